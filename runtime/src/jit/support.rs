//! The functions that compiled code calls.

use super::state::Cause;
use crate::Vm;
use crate::code::{CodeRef, Operands, Pc};
use crate::control::Sub;
use crate::heap::{Frame, FrameFlags, Pmc};

/// What frameless code needs, at one of its exits, to build its frame.
pub struct Handover {
    pub code: CodeRef,
    pub pc: Pc,
    pub cause: Cause,
    /// The registers that it has put in the scratch frame.
    pub slots: Box<[i32]>,
}

pub extern "C" fn hand_over(vm: &mut Vm, handover: &Handover, sub: Pmc) {
    let outer = vm.heap.try_body::<Sub>(sub).and_then(|sub| sub.outer);
    let frame = vm.heap.new_frame(handover.code, sub, outer);
    for &slot in &handover.slots {
        // SAFETY: the slot is a register of this code, and the scratch frame has a value of its kind there.
        unsafe { frame.word(slot).write(vm.jit.scratch[slot as usize]) };
    }
    if vm.jit.unwound.is_empty() {
        vm.jit.unwound_because = handover.cause;
    }
    vm.jit.unwound.push(Operands { pc: handover.pc, frame });
}

/// Runs one instruction in full generality. It gives the next if compiled code may go on, and
/// otherwise leaves the state in the VM.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
pub unsafe extern "C" fn step(vm: &mut Vm, pc: Pc, frame: Frame) -> Option<Pc> {
    (vm.pc, vm.frame) = (pc, frame);
    let was_continued = frame.has(FrameFlags::CONTINUED);
    if pc.site().is_some() {
        vm.refill_site();
    }
    // SAFETY: the contract.
    vm.pc = unsafe { (pc.step)(vm, pc, frame) }?;
    let undisturbed = vm.frame == frame && frame.has(FrameFlags::CONTINUED) == was_continued;
    (undisturbed && !vm.heap.collection_due).then_some(vm.pc)
}

/// Memory for compiled code to fill, or null if a collection should come first.
pub extern "C" fn allocate(vm: &mut Vm, size: usize) -> *mut u8 {
    vm.heap.allocate_unless_due(size)
}

/// The write barrier, for an array or object that is old.
pub extern "C" fn note_store(vm: &mut Vm, owner: Pmc, value: Pmc) {
    vm.heap.note_store_of(owner, value);
}
