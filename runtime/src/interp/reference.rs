//! The reference engine, against which the others are checked. It runs only each op's full implementation.

use super::general;
use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::heap::Frame;

/// Makes a newly translated sub run on this engine.
pub fn take_over(code: CodeRef) {
    code.pcs().for_each(|pc| pc.handler.set(run_uncached));
}

/// An op's implementation caches lookups too, so all that earlier ops found out is forgotten first.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
unsafe fn run_uncached(vm: &mut Vm, pc: Pc, frame: Frame) {
    vm.invalidate_classes();
    // SAFETY: the contract.
    unsafe { general(vm, pc, frame) }
}
