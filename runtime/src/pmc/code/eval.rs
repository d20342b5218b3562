//! Eval, and the compilers that make one.

use conure_pbc::{Kind, Type, Verified};

use super::element_as;
use crate::Vm;
use crate::control::{Invoked, NativeFn, NativeSub};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::load::{Dialect, FoundFile, Occasion};
use crate::pmc::Vtable;
use crate::string::{Format, View};
use crate::value::{Value, Values};

/// The body of an Eval. One that `new` made has no unit and no subs.
#[derive(Clone, Default)]
pub struct Eval {
    pub unit: Pmc,
    pub subs: Vec<Pmc>,
}

impl Eval {
    pub fn sub(&self, index: usize) -> Pmc {
        self.subs.get(index).copied().unwrap_or_default()
    }
}

impl Body for Eval {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.unit);
        tracer.visit_all(&self.subs);
    }

    fn outside_bytes(&self) -> usize {
        self.subs.capacity() * size_of::<Pmc>()
    }
}

/// Code that was compiled at run time: an array of its subs, of which a call runs the first. As a
/// string, it is the content of a `.pbc` file.
pub struct Evals;

impl Vtable for Evals {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Eval::default()))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Sub)
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let copy = vm.heap.body::<Eval>(pmc)?.clone();
        Ok(vm.heap.new_boxed(Type::Eval, copy))
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        *vm.heap.body_mut(pmc)? = vm.heap.body::<Eval>(source)?.clone();
        Ok(())
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(true)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let Eval { unit, subs } = vm.heap.body::<Eval>(pmc)?.clone();
        let module = if unit.is_null() { Default::default() } else { vm.module_to_store(unit, &subs)? };
        Ok(vm.heap.new_str(Format::BINARY, View::Narrow(&conure_pbc::write(&module))))
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<Eval>(pmc)?.subs.len() as i64)
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let index = usize::try_from(key.to_int(vm)?).unwrap_or(usize::MAX);
        let sub = vm.heap.body::<Eval>(pmc)?.sub(index);
        element_as(vm, sub.into(), wanted)
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, _: &mut Values) -> Res<Invoked> {
        match vm.heap.body::<Eval>(pmc)?.sub(0).non_null() {
            Some(first) => Ok(Invoked::Forward(first)),
            None => fail(ErrorType::InvalidOperation, "this compiled code has no sub to call"),
        }
    }
}

impl Vm {
    /// Loads a module as an Eval. Garbage may be collected meanwhile.
    pub(crate) fn load_eval(&mut self, module: Verified, occasion: Occasion) -> Res<Pmc> {
        let (unit, subs) = self.load(module, occasion)?;
        Ok(self.heap.new_boxed(Type::Eval, Eval { unit, subs }))
    }

    /// The compilers that `compreg` knows from the start.
    pub(super) fn built_in_compilers(&mut self) -> [(&'static str, Value); 2] {
        let compilers: [(_, NativeFn); _] = [
            ("PASM", |vm, args| compile(vm, args, Dialect::Pasm)),
            ("PIR", |vm, args| compile(vm, args, Dialect::Pir)),
        ];
        compilers.map(|(name, function)| {
            (name, self.heap.new_boxed(Type::Nci, NativeSub { name, function }).into())
        })
    }
}

fn compile(vm: &mut Vm, args: &Values, dialect: Dialect) -> Res<Values> {
    let source: Str = args.get(vm, 0)?;
    let is_wide =
        matches!(source.format().encoding, conure_pbc::Encoding::Ucs2 | conure_pbc::Encoding::Utf16);
    let bytes = if is_wide { source.to_string().into_bytes() } else { source.bytes().into_owned() };
    vm.types.code.evals_compiled += 1;
    let name = format!("EVAL_{}", vm.types.code.evals_compiled);
    vm.adopt_library_paths()?;
    let module = vm.module_from(FoundFile { name, bytes }, dialect)?;
    vm.load_eval(module, Occasion::Eval).map(Values::one)
}
