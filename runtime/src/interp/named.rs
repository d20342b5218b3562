//! Short cuts for what is found by name and then cached: attributes, globals, lexicals and classes.

use conure_pbc::{Op, Type};

use super::Shortcuts;
use super::cache::{NEW_DETAILS, ONLY};
use super::shortcut::Group;
use crate::Vm;
use crate::code::{Operands, Register};
use crate::heap::{Frame, Pmc, Storage, Str};
use crate::ops::binding::{Outcome, Param};
use crate::value::{Scalar, Value};

pub fn register(shortcuts: &mut Shortcuts) {
    let mut cached = shortcuts.cached();
    cached.inline(Op::Getattribute, |vm: &mut Vm, at: Operands, object: Pmc, _: Str| {
        vm.heap.slots(object).get(attribute_slot(vm, at, object)?).copied()
    });
    cached.inline(Op::Setattribute, |vm: &mut Vm, at: Operands, object: Pmc, _: Str, value: Pmc| {
        let slot = attribute_slot(vm, at, object).filter(|_| !object.is_read_only())?;
        vm.heap.set_slot(object, slot, value).then_some(())
    });
    for op in [Op::GetGlobal, Op::GetHllGlobal, Op::GetRootGlobal, Op::FindGlobal] {
        cached.inline(op, |vm: &mut Vm, at: Operands, _: Str| binding(vm, at).map(Pmc::referent));
        cached.inline(op, |vm: &mut Vm, at: Operands, _: Value, _: Str| binding(vm, at).map(Pmc::referent));
    }
    for op in [Op::SetGlobal, Op::SetHllGlobal, Op::SetRootGlobal, Op::StoreGlobal] {
        cached.calling(op, |vm: &mut Vm, at: Operands, _: Str, value: Pmc| set_global(vm, at, value));
        cached
            .calling(op, |vm: &mut Vm, at: Operands, _: Value, _: Str, value: Pmc| set_global(vm, at, value));
    }
    cached.calling(Op::New, |vm: &mut Vm, at: Operands, class: Pmc| new(vm, at, class));
    cached.calling(Op::New, |vm: &mut Vm, at: Operands, _: Value| new(vm, at, Pmc::NULL));

    let mut plain = shortcuts.plain();
    register_lexicals::<Pmc>(&mut plain);
    register_lexicals::<i64>(&mut plain);
    register_lexicals::<f64>(&mut plain);
}

#[inline(always)]
fn attribute_slot(vm: &Vm, at: Operands, object: Pmc) -> Option<usize> {
    Some(at.pc.site()?.answer(vm.epoch, object.class_number())?.number as usize)
}

#[inline(always)]
fn binding(vm: &Vm, at: Operands) -> Option<Pmc> {
    at.pc.site()?.answer(vm.epoch, ONLY)?.target.non_null()
}

#[inline(always)]
fn set_global(vm: &mut Vm, at: Operands, value: Pmc) -> Option<()> {
    let binding = binding(vm, at)
        .filter(|binding| Vm::is_plain_data(binding.referent()) && Vm::is_plain_data(value))?;
    vm.heap.become_reference(binding, Type::Ref, value);
    Some(())
}

/// `class` is the operand if that is a PMC, and otherwise null.
#[inline(always)]
pub fn new(vm: &mut Vm, at: Operands, class: Pmc) -> Option<Pmc> {
    let answer = at.pc.site()?.answer(vm.epoch, ONLY)?;
    if !answer.target.is_null() {
        return new_object(vm, at, class, ONLY);
    }
    match Type::numbered(answer.number.into())? {
        Type::Hash => Some(vm.heap.new_hash()),
        other => is_blank(other).then(|| vm.heap.new_blank(other)),
    }
}

/// An object of the class that the site has under this key.
#[inline(always)]
pub fn new_object(vm: &mut Vm, at: Operands, class: Pmc, key: u32) -> Option<Pmc> {
    let site = at.pc.site()?;
    let answer =
        site.answer(vm.epoch, key).filter(|answer| at.pc.operands[1] < 0 || class == answer.target)?;
    let attributes = site.answers[(key + NEW_DETAILS) as usize].get().number as usize;
    Some(vm.heap.new_object(answer.target, answer.number, attributes))
}

/// Whether a new PMC of this type is just a tag.
#[inline(always)]
pub fn is_blank(pmc_type: Type) -> bool {
    matches!(Storage::of(pmc_type), Storage::Plain | Storage::Vector(_) | Storage::Bytes)
        && pmc_type != Type::Null
}

/// The frame and the register of the lexical that the instruction names.
#[inline(always)]
fn lexical<T: Scalar>(at: Operands) -> Option<(Frame, Register<T>)> {
    let path = at.pc.site()?.lexical.get()?;
    let frame = (0..path.hops)
        .try_fold(at.frame, |frame, _| frame.outer())
        .filter(|frame| frame.code() == path.owner)?;
    // SAFETY: the slot is a register of that code, and was found to be of the operand's kind.
    Some((frame, unsafe { Register::at(frame, path.slot) }))
}

fn register_lexicals<T: Scalar + Param + Outcome>(group: &mut Group<false>) {
    group.inline(Op::FindLex, |_: &mut Vm, at: Operands, _: Str| Some(lexical::<T>(at)?.1.get()));
    group.inline(Op::StoreLex, |vm: &mut Vm, at: Operands, _: Str, value: T| {
        let (frame, register) = lexical(at)?;
        register.set(value);
        vm.heap.frames.barrier(frame);
        Some(())
    });
}
