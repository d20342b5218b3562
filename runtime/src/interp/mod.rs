//! The interpreter.

use conure_pbc::Op;

use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Frame, Pmc, Str};

pub fn has_site(_op: Op) -> bool {
    false
}

pub fn choose_handlers(_vm: &mut Vm, _code: CodeRef) {}

pub unsafe fn general(vm: &mut Vm, pc: Pc, frame: Frame) {
    (vm.pc, vm.frame) = (pc, frame);
    // SAFETY: the contract of a handler.
    if let Some(next) = unsafe { (pc.step)(vm, pc, frame) } {
        vm.pc = next;
    }
}

impl Vm {
    pub(crate) fn find_sub(&mut self, name: Str) -> Res<Pmc> {
        match self.find_name(name)?.non_null() {
            Some(sub) => Ok(sub),
            None => fail(ErrorType::GlobalNotFound, format!("Could not find non-existent sub {name}")),
        }
    }

    pub(crate) fn method_for_call(&mut self, object: Pmc, name: Str) -> Res<Pmc> {
        object.find_method(self, name)
    }
}
