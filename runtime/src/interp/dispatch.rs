//! Getting from one handler to the next.

use crate::Vm;
use crate::code::{Operands, Pc};
use crate::heap::Frame;

/// Goes on with the next instruction: by a jump where the build makes tail calls, and otherwise by way
/// of the run loop. A handler must end with this, and take the address of none of its locals.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
#[inline(always)]
pub unsafe fn dispatch(vm: &mut Vm, next: Operands) {
    if cfg!(tail_calls) {
        // SAFETY: the contract.
        unsafe { next.pc.handler.get()(vm, next.pc, next.frame) }
    } else {
        (vm.pc, vm.frame) = (next.pc, next.frame);
    }
}

/// As `dispatch`, after a jump, call or return. Should the compiler have made some handler's tail call
/// an ordinary one, this goes back to the run loop before the native stack can fill.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
#[inline(always)]
pub unsafe fn dispatch_after_jump(vm: &mut Vm, next: Operands) {
    if stack_pointer() < vm.stack_floor {
        std::hint::cold_path();
        (vm.pc, vm.frame) = (next.pc, next.frame);
    } else {
        // SAFETY: the contract.
        unsafe { dispatch(vm, next) }
    }
}

/// As `dispatch_after_jump`, after something that may have allocated: this is a safe point for the collector.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
#[inline(always)]
pub unsafe fn dispatch_or_collect(vm: &mut Vm, next: Operands) {
    if vm.heap.collection_due {
        std::hint::cold_path();
        (vm.pc, vm.frame) = (next.pc, next.frame);
    } else {
        // SAFETY: the contract.
        unsafe { dispatch_after_jump(vm, next) }
    }
}

/// Goes on at `vm.pc` and `vm.frame`, with a handler that suits that instruction.
///
/// # Safety
/// That of a [`Handler`].
#[cfg(feature = "jit")]
#[inline(always)]
pub unsafe fn continue_with(handler: crate::code::Handler, vm: &mut Vm) {
    // Only the instruction's own handler can be left to the run loop. Any other is the interpreter's.
    if (cfg!(tail_calls) && stack_pointer() >= vm.stack_floor)
        || !std::ptr::fn_addr_eq(handler, vm.pc.handler.get())
    {
        // SAFETY: the contract.
        unsafe { handler(vm, vm.pc, vm.frame) }
    }
}

/// Where the stack may grow to while the run loop that calls this is away.
#[inline(always)]
pub fn stack_floor() -> usize {
    stack_pointer().saturating_sub(16 << 10)
}

/// Without tail calls, handlers do not deepen the stack.
#[inline(always)]
fn stack_pointer() -> usize {
    if cfg!(tail_calls) { stack_position() } else { usize::MAX }
}

#[inline(always)]
pub fn stack_position() -> usize {
    let pointer: usize;
    // SAFETY: it only copies a register.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    // SAFETY: it only copies a register.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        pointer = std::ptr::from_ref(std::hint::black_box(&mut 0_u8)).addr();
    }
    pointer
}

/// The handler that runs any instruction.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
#[inline(never)]
pub unsafe fn general(vm: &mut Vm, pc: Pc, frame: Frame) {
    (vm.pc, vm.frame) = (pc, frame);
    // SAFETY: the contract; and a step leaves `vm.frame` running the code that its result is in.
    unsafe {
        if let Some(pc) = (pc.step)(vm, pc, frame) {
            dispatch_or_collect(vm, Operands { pc, frame: vm.frame });
        }
    }
}
