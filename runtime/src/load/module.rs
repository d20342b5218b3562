//! Loading a module: making its subs, entering them in namespaces, and running those that ask to be run.

use std::path::Path;
use std::rc::Rc;

use conure_pbc::{ConstId, Constant, Module, Operand, Outer, StrId, SubFlags, SubId, Type, Verified};

use super::{Dialect, FileRole, FoundFile};
use crate::Vm;
use crate::code::{CodeRef, Unit};
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::value::{Value, Values};

/// About how much memory it takes to assemble or decode a file.
const BYTES_FOR_A_BYTE_OF_CODE: usize = 8;

/// Why a module is loaded, which decides the subs that run once its `:immediate` ones have.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// It is the program.
    Program,
    /// It is about to be written as bytecode.
    Output,
    Library,
    /// It was compiled from a string.
    Eval,
}

impl Occasion {
    fn phases(self) -> &'static [SubFlags] {
        match self {
            Occasion::Program => &[SubFlags::POSTCOMP, SubFlags::INIT],
            Occasion::Output => &[SubFlags::POSTCOMP],
            Occasion::Library => &[SubFlags::LOAD],
            Occasion::Eval => &[SubFlags::INIT],
        }
    }
}

impl Vm {
    /// Loads a module, and gives its unit and its Subs. Garbage may be collected meanwhile.
    pub(crate) fn load(&mut self, module: Verified, occasion: Occasion) -> Res<(Pmc, Vec<Pmc>)> {
        let roots = self.kept.len();
        let loaded = self.load_and_keep(module, occasion);
        self.kept.truncate(roots);
        loaded
    }

    fn load_and_keep(&mut self, module: Verified, occasion: Occasion) -> Res<(Pmc, Vec<Pmc>)> {
        let joined = module.linked.iter().filter(|linked| linked.is_joined() && occasion != Occasion::Output);
        let joined: Vec<_> =
            joined.map(|linked| self.module_from(linked.into(), Dialect::Pir)).collect::<Res<_>>()?;
        let mut waiting = Vec::new();
        let (unit, subs) = self.install(module, &mut waiting)?;
        let first_joined = waiting.len();
        for module in joined {
            self.install(module, &mut waiting)?;
        }
        if occasion == Occasion::Program {
            // To a program, its joined modules are libraries that have already been loaded.
            for (flags, sub) in &mut waiting[first_joined..] {
                if flags.contains(SubFlags::LOAD) {
                    *flags = SubFlags::empty();
                    self.call_collecting(*sub, Values::default(), &[])?;
                }
            }
        }
        for &phase in occasion.phases() {
            for &(_, sub) in waiting.iter().filter(|(flags, _)| flags.contains(phase)) {
                self.call_collecting(sub, Values::default(), &[])?;
            }
        }
        Ok((unit, subs))
    }

    /// Enters a module's subs in their namespaces, and runs the `:immediate` ones. Those that run at
    /// some later phase are added to `waiting`. The unit and its Subs are left in `kept`.
    fn install(&mut self, module: Verified, waiting: &mut Vec<(SubFlags, Pmc)>) -> Res<(Pmc, Vec<Pmc>)> {
        let (unit, subs) = self.make_unit(module)?;
        let module = Rc::clone(&self.heap.body::<Unit>(unit)?.module);
        let all_subs = self.heap.new_array(Type::FixedPmcArray, &subs)?;
        self.kept.extend([unit, all_subs].map(Value::from));
        if !module.linked.is_empty() {
            self.linked_modules.push(Rc::clone(&module));
        }

        for (index, (definition, &sub)) in module.subs.iter().zip(&subs).enumerate() {
            self.checkpoint()?;
            self.install_sub(sub)?;
            let replacement = if let Some(image) = &definition.replacement {
                Some(self.thaw_for(unit, image)?.into())
            } else if definition.flags.contains(SubFlags::IMMEDIATE) {
                self.call_collecting(sub, Values::default(), &[])?.first()
            } else {
                None
            };
            if let Some(value) =
                replacement.map(|value| value.to_pmc(self)).transpose()?.and_then(Pmc::non_null)
            {
                self.heap.body_mut::<Unit>(unit)?.subs[index] = value;
            }
            if definition.flags.intersects(SubFlags::POSTCOMP | SubFlags::INIT | SubFlags::LOAD) {
                waiting.push((definition.flags, sub));
            }
        }
        Ok((unit, subs))
    }

    /// Gives a module its unit and its Subs, none of which is entered in a namespace or run.
    pub(crate) fn make_unit(&mut self, module: Verified) -> Res<(Pmc, Vec<Pmc>)> {
        let unit = self.heap.new_unit(module);
        let module = Rc::clone(&self.heap.body::<Unit>(unit)?.module);
        self.apply_directives(unit, &module)?;
        Ok((unit, self.make_subs(unit, &module)?))
    }

    /// A loaded module as it is written to a file: its `:immediate` and `:postcomp` subs do not run
    /// again, and its constants are what they returned.
    pub(crate) fn module_to_store(&mut self, unit: Pmc, subs: &[Pmc]) -> Res<Module> {
        let body = self.heap.body::<Unit>(unit)?;
        let (mut module, constants) = (Module::clone(&body.module), body.subs.clone());
        for ((definition, &sub), constant) in module.subs.iter_mut().zip(subs).zip(constants) {
            if constant != sub && definition.replacement.is_none() {
                definition.replacement = Some(self.freeze_for(unit, constant)?.bytes().into_owned());
            }
            definition.flags -= SubFlags::IMMEDIATE | SubFlags::POSTCOMP;
        }
        Ok(module)
    }

    fn apply_directives(&mut self, unit: Pmc, module: &Module) -> Res<()> {
        for &library in &module.libraries {
            let name = self.heap.unit_string(unit, library);
            self.load_native_library(name)?;
        }
        for map in &module.type_maps {
            let [hll, core, user] = [map.hll, map.core, map.user].map(|id| self.heap.unit_string(unit, id));
            let Some(core) = Type::named(&core.to_string()) else {
                return fail(ErrorType::NoClass, format!(".HLL_map: '{core}' is not a built-in type"));
            };
            let hll = self.hll_named(hll)?;
            self.map_type(hll, core, user);
        }
        Ok(())
    }

    fn make_subs(&mut self, unit: Pmc, module: &Rc<Verified>) -> Res<Vec<Pmc>> {
        let mut codes = Vec::with_capacity(module.subs.len());
        for (definition, id) in module.subs.iter().zip(0..) {
            let hll = self.heap.unit_string(unit, definition.hll);
            let hll = self.hll_named(hll)?;
            let mut namespace = self.hll(hll).namespace;
            for &name in &definition.namespace {
                let name = self.heap.unit_string(unit, name);
                namespace = self.make_child_namespace(namespace, name)?;
            }
            codes.push(CodeRef::new(&mut self.heap, unit, module, SubId(id), hll, namespace));
        }
        let mut subs = Vec::with_capacity(codes.len());
        for &code in &codes {
            match code.definition().outer {
                Some(Outer::Local(outer)) => code.set_outer(&mut self.heap, codes[outer.0 as usize]),
                Some(Outer::Running(name)) => self.nest_in_running_sub(code, name)?,
                None => {}
            }
            subs.push(self.new_sub(code));
        }
        let body = self.heap.body_mut::<Unit>(unit)?;
        (body.codes, body.subs) = (codes, subs.clone());
        Ok(subs)
    }

    fn nest_in_running_sub(&mut self, inner: CodeRef, name: StrId) -> Res<()> {
        let name = inner.module.text(name);
        let named = |code: CodeRef| {
            let definition = code.definition();
            definition
                .lexid
                .into_iter()
                .chain([definition.name])
                .any(|id| code.module.text(id).bytes == name.bytes)
        };
        let Some((frame, _)) = self.stack().find(|(frame, _)| named(frame.code())) else {
            return fail(ErrorType::SyntaxError, format!("Undefined :outer sub '{name}'."));
        };
        self.nest(inner, frame.code());
        frame.code().set_latest_frame(&mut self.heap, frame);
        Ok(())
    }

    /// The PMC that a constant of a unit stands for.
    pub(crate) fn constant(&mut self, unit: Pmc, id: ConstId) -> Res<Pmc> {
        let body = self.heap.body::<Unit>(unit)?;
        if let Some(known) = body.constants[id.0 as usize].non_null() {
            return Ok(known);
        }
        let module = Rc::clone(&body.module);
        let pmc = match &module.constants[id.0 as usize] {
            Constant::Sub(sub) => return Ok(body.subs[sub.0 as usize]),
            Constant::Parsed(pmc_type, text) => {
                let text = self.heap.unit_string(unit, *text);
                crate::pmc::vtable_of(*pmc_type).parse(self, *pmc_type, text)?
            }
            Constant::Key(items) => {
                let part = |item: &conure_pbc::Item| match item.value {
                    Operand::Int(int) => (Value::Int(int), item.flags),
                    Operand::Num(num) => (Value::Num(num), item.flags),
                    Operand::Str(id) => (self.heap.unit_string(unit, id).into(), item.flags),
                    _ => (Value::default(), item.flags),
                };
                let parts: Vec<_> = items.iter().map(part).collect();
                self.new_key(&parts)
            }
        };
        self.heap.body_storing::<Unit>(unit, &[pmc.into()])?.constants[id.0 as usize] = pmc;
        Ok(pmc)
    }

    /// The inner error is the diagnostic.
    pub(crate) fn assemble(&self, file: FoundFile, dialect: Dialect) -> Res<Result<Module, String>> {
        self.heap.afford(file.bytes.len() * BYTES_FOR_A_BYTE_OF_CODE)?;
        let allowance = self.allowance();
        let assembled = self.assembler.assemble(file, dialect, &self.search, &allowance);
        allowance.outcome()?;
        Ok(assembled)
    }

    /// Assembles or decodes a file, whichever it needs.
    pub(crate) fn module_from(&self, file: FoundFile, dialect: Dialect) -> Res<Verified> {
        let name = file.name.clone();
        let refuse = |fault: &dyn std::fmt::Display| {
            error(ErrorType::LibraryNotLoadedError, format!("{name}: {fault}"))
        };
        let module = if file.is_bytecode() {
            self.heap.afford(file.bytes.len() * BYTES_FOR_A_BYTE_OF_CODE)?;
            conure_pbc::read(&file.bytes).map_err(|fault| refuse(&fault))?
        } else {
            self.assemble(file, dialect)?.map_err(|report| error(ErrorType::SyntaxError, report))?
        };
        module.verify().map_err(|fault| refuse(&fault))
    }

    /// Loads a library, unless it has been loaded as source or as bytecode.
    pub(crate) fn load_bytecode(&mut self, name: Str) -> Res<()> {
        let name = name.to_file_name();
        let stem = |name: &str| Path::new(name).with_extension("");
        if self.loaded_libraries.contains_key(&stem(&name)) {
            return Ok(());
        }
        self.adopt_library_paths()?;
        let mut all_linked = self.linked_modules.iter().flat_map(|module| &module.linked);
        let waiting = all_linked.clone().find(|linked| !linked.is_joined() && linked.answers_to(&name));
        if waiting.is_none() && all_linked.any(|joined| joined.answers_to(&name)) {
            return Ok(());
        }
        let Some(file) = waiting.map(FoundFile::from).or_else(|| self.search.find(FileRole::Library, &name))
        else {
            #[expect(clippy::disallowed_methods, reason = "it has a permit")]
            let is_folder = self.permit(Outside::Files).map(|_| Path::new(&name).is_dir());
            let message = if is_folder.is_err() {
                format!("\"load_bytecode\" couldn't find file '{name}' in the sandbox's folders")
            } else if matches!(is_folder, Ok(true)) {
                format!("\"load_bytecode\": '{name}' is a directory")
            } else {
                format!("\"load_bytecode\" couldn't find file '{name}'")
            };
            return fail(ErrorType::LibraryNotLoadedError, message);
        };
        let found = stem(&file.name);
        if !self.loaded_libraries.contains_key(&found) {
            let (dialect, path) = (Dialect::of_file(&file.name), file.name.clone());
            let module = self.module_from(file, dialect)?;
            self.loaded_libraries.extend([(found, path.clone()), (stem(&name), path)]);
            self.load(module, Occasion::Library)?;
        }
        Ok(())
    }
}
