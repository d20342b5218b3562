//! The functions that compiled code calls.

use conure_pbc::{Kind, Type};

use super::state::Cause;
use crate::Vm;
use crate::code::{CodeRef, Operands, Pc};
use crate::control::Sub;
use crate::heap::{Frame, FrameFlags, Pmc, Storage, Str};

/// Why compiled code stopped, and whose it was.
#[derive(Clone, Copy)]
pub struct Stop {
    pub cause: Cause,
    /// The sub that the function was compiled for. The one that stopped may be inlined in it.
    pub root: CodeRef,
    /// The revision of the sub that stopped, when the function was compiled.
    pub revision: u32,
}

/// What frameless code needs, at one of its exits, to build its frame.
pub struct Handover {
    pub code: CodeRef,
    pub pc: Pc,
    pub stop: Stop,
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
        vm.jit.unwound_because = Some(handover.stop);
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
    let (was_continued, interruptions) = (frame.has(FrameFlags::CONTINUED), vm.jit.interruptions);
    if pc.site().is_some() {
        vm.refill_site();
    }
    // The op may run compiled code on another stack.
    let stack_limit = vm.jit.stack_limit;
    // SAFETY: the contract.
    vm.pc = unsafe { (pc.step)(vm, pc, frame) }?;
    vm.jit.stack_limit = stack_limit;
    let undisturbed = vm.frame == frame
        && frame.has(FrameFlags::CONTINUED) == was_continued
        && vm.jit.interruptions == interruptions;
    (undisturbed && !vm.heap.collection_due).then_some(vm.pc)
}

/// Runs a step that reaches only the heap. Should it fail, it is left to the interpreter to fail again.
///
/// # Safety
/// The frame, or what stands in for it, holds the instruction's operands.
pub unsafe extern "C" fn attempt_step(vm: &mut Vm, pc: Pc, frame: Frame) -> Option<Pc> {
    // SAFETY: the contract.
    unsafe { (pc.step)(vm, pc, frame) }.or_else(|| vm.unwinding.take().and(None))
}

/// Memory for compiled code to fill, or null if a collection should come first.
pub extern "C" fn allocate(vm: &mut Vm, size: usize) -> *mut u8 {
    vm.heap.allocate_unless_due(size)
}

/// Makes a box that compiled code has done without until now.
pub extern "C" fn new_box(vm: &mut Vm, tag: i64, bits: i64) -> Pmc {
    vm.heap.new_plain(Type::numbered(tag).unwrap_or(Type::Undef), bits)
}

/// Sets the length of an array. It gives 0 if a collection should come first, or the array cannot grow.
pub extern "C" fn resize(vm: &mut Vm, array: Pmc, len: usize) -> usize {
    let resized = match array.storage() {
        _ if vm.heap.collection_due => return 0,
        Storage::Vector(Kind::Int) => vm.heap.resize::<i64>(array, len),
        Storage::Vector(Kind::Num) => vm.heap.resize::<f64>(array, len),
        Storage::Vector(Kind::Str) => vm.heap.resize::<Str>(array, len),
        Storage::Vector(Kind::Pmc) => vm.heap.resize::<Pmc>(array, len),
        _ => vm.heap.resize::<bool>(array, len),
    };
    resized.is_ok().into()
}

pub extern "C" fn are_equal(a: Str, b: Str) -> usize {
    (a.view() == b.view()).into()
}

/// The write barrier, for an array or object that is old.
pub extern "C" fn note_store(vm: &mut Vm, owner: Pmc, value: Pmc) {
    vm.heap.note_store_of(owner, value);
}
