//! LexPad, DynLexPad and LexInfo.

use conure_pbc::{Kind, SubFlags, Type};

use super::element_as;
use crate::Vm;
use crate::code::CodeRef;
use crate::control::{NativeFn, Sub};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Frame, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::value::{Value, Values};

struct Pad(Frame);

impl Body for Pad {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.0);
    }
}

struct Declarations {
    code: CodeRef,
    /// A Hash from each name to the number of its register.
    registers: Pmc,
}

impl Body for Declarations {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.code);
        tracer.visit(&self.registers);
    }
}

fn needs_initialiser(pmc_type: Type) -> Res<Pmc> {
    fail(
        ErrorType::InvalidOperation,
        format!("Cannot create a {} PMC without an initializer", pmc_type.name()),
    )
}

/// The lexicals of one call of a sub, as a hash. A DynLexPad also takes names that were not declared.
pub struct LexPads;

impl Vtable for LexPads {
    fn create(&self, _: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        needs_initialiser(pmc_type)
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, info: Pmc) -> Res<Pmc> {
        let code = vm.heap.body::<Declarations>(info)?.code;
        let frame = vm.heap.frames.take(code, Pmc::NULL, None);
        vm.heap.own_frame(frame);
        Ok(vm.heap.new_boxed(pmc_type, Pad(frame)))
    }

    fn provides(&self, pmc_type: Type) -> &'static [&'static str] {
        if pmc_type == Type::LexPad { &["hash"] } else { &["lexpad", "hash"] }
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[("get_lexinfo", |vm, args| {
            let pad = args.get(vm, 0)?;
            declarations(vm, frame_of(vm, pad)?.code()).map(Values::one)
        })]
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(true)
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let frame = frame_of(vm, pmc)?;
        // No name is added that the sub declares.
        let added = vm.added_lexicals(frame).map_or(Ok(0), |added| added.elements(vm))?;
        Ok(declared_registers(vm, frame.code())?.elements(vm)? + added)
    }

    /// Iterates over the names that there are now. A name as a key gives the value that it has then.
    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let names = names(vm, pmc)?;
        let names: Vec<Str> = vm.heap.hash_entries(names).map(|(name, _)| name).collect();
        vm.new_key_iterator(pmc, &names)
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let value = look_up(vm, pmc, key)?;
        element_as(vm, value.unwrap_or_default(), wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let name = key.to_str(vm)?;
        let stored = vm.set_lexical_in(frame_of(vm, pmc)?, name, value, pmc.pmc_type() == Type::DynLexPad)?;
        if stored { Ok(()) } else { Vm::no_lexical(name) }
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        Ok(look_up(vm, pmc, key)?.is_some())
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        let value = look_up(vm, pmc, key)?.unwrap_or_default().to_pmc(vm)?;
        Ok(!value.is_null() && value.defined(vm)?)
    }
}

fn frame_of(vm: &Vm, pad: Pmc) -> Res<Frame> {
    Ok(vm.heap.body::<Pad>(pad)?.0)
}

fn look_up(vm: &mut Vm, pad: Pmc, key: Value) -> Res<Option<Value>> {
    let name = key.to_str(vm)?;
    vm.lexical_in(frame_of(vm, pad)?, name)
}

/// A Hash whose keys are all the names in a pad.
fn names(vm: &mut Vm, pad: Pmc) -> Res<Pmc> {
    let frame = frame_of(vm, pad)?;
    let names = declared_registers(vm, frame.code())?;
    if let Some(added) = vm.added_lexicals(frame) {
        for (name, value) in added.flatten_named(vm)? {
            names.set_keyed(vm, name.into(), value)?;
        }
    }
    Ok(names)
}

fn declared_registers(vm: &mut Vm, code: CodeRef) -> Res<Pmc> {
    let registers = vm.new_pmc(Type::Hash)?;
    for &(name, register) in &code.definition().lexicals {
        let name = vm.heap.unit_string(code.unit, name);
        registers.set_keyed(vm, name.into(), i64::from(register.number).into())?;
    }
    Ok(registers)
}

fn declarations(vm: &mut Vm, code: CodeRef) -> Res<Pmc> {
    let registers = declared_registers(vm, code)?;
    Ok(vm.heap.new_boxed(Type::LexInfo, Declarations { code, registers }))
}

/// The lexicals that a sub declares, as a hash from each name to the number of its register.
/// Changing it does not change the sub.
pub struct LexInfos;

impl Vtable for LexInfos {
    fn create(&self, _: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        needs_initialiser(pmc_type)
    }

    fn create_from(&self, vm: &mut Vm, _: Type, sub: Pmc) -> Res<Pmc> {
        declarations(vm, vm.heap.body::<Sub>(sub)?.code)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["hash"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[("declare_lex_preg", |vm, args| {
            let (info, name, register) = (args.get::<Pmc>(vm, 0)?, args.get(vm, 1)?, args.get(vm, 2)?);
            info.set_keyed(vm, Value::Str(name), Value::Int(register)).map(|()| Values::default())
        })]
    }

    fn delegate(&self, vm: &mut Vm, pmc: Pmc) -> Option<Pmc> {
        vm.heap.try_body::<Declarations>(pmc).map(|info| info.registers)
    }

    fn type_name(&self, vm: &mut Vm, _: Pmc) -> Res<Str> {
        Ok(vm.heap.str_from(Type::LexInfo.name()))
    }

    fn find_method(&self, vm: &mut Vm, _: Pmc, name: Str) -> Res<Pmc> {
        vm.find_builtin_method(Type::LexInfo, name)
    }
}

fn has_pad(code: CodeRef) -> bool {
    let sub = code.definition();
    !sub.lexicals.is_empty() || sub.flags.contains(SubFlags::LEX) || code.outer.get().is_some()
}

impl Vm {
    /// The LexInfo of a sub, or null if it has no pad.
    pub(super) fn lex_info(&mut self, code: CodeRef) -> Res<Pmc> {
        if has_pad(code) { declarations(self, code) } else { Ok(Pmc::NULL) }
    }

    /// The pad of a frame that is running or owned, or null if its sub has none.
    pub(super) fn pad_of(&mut self, frame: Frame) -> Pmc {
        let known = self.rare_extras(frame).map_or(Pmc::NULL, |rare| rare.pad);
        if !known.is_null() || !has_pad(frame.code()) {
            return known;
        }
        self.heap.own_frame(frame);
        let pmc_type = if self.has_dynamic_pad(&frame.code()) { Type::DynLexPad } else { Type::LexPad };
        let pad = self.heap.new_boxed(pmc_type, Pad(frame));
        self.heap.frames.extras_mut(frame).rare_mut().pad = pad;
        pad
    }
}
