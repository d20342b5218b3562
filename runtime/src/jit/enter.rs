//! The handlers through which the interpreter enters compiled code, and goes on after it.

use conure_pbc::Kind;

use super::state::{Cause, Exit};
use super::support::Stop;
use crate::Vm;
use crate::code::{Handler, Instr, Operands, Pc, Place, ResultMode};
use crate::control::Sub;
use crate::heap::{Frame, FrameFlags};
use crate::interp::continue_with;
use crate::observe::Interrupted;
use crate::value::Values;

/// Counts an arrival, and interprets the instruction.
///
/// # Safety
/// That of a [`Handler`].
pub unsafe fn count(vm: &mut Vm, pc: Pc, frame: Frame) {
    let code = frame.code();
    let Some(point) = code.point(pc) else { return };
    // SAFETY: the contract.
    unsafe {
        match point.ticks.get().checked_sub(1) {
            Some(ticks) => {
                point.ticks.set(ticks);
                if ticks == vm.jit.warm_up || point.runs_to_record.get() > 0 {
                    vm.record(Operands { pc, frame }, point);
                }
                point.original.get()(vm, pc, frame);
            }
            None => enter(vm, pc, frame, become_hot),
        }
    }
}

/// Runs `work`, which leaves `vm.pc` and `vm.frame` at the place to go on from, and gives the handler
/// to go on with, or `None` for the run loop to decide.
#[inline(always)]
unsafe fn enter(vm: &mut Vm, pc: Pc, frame: Frame, work: unsafe fn(&mut Vm, Operands) -> Option<Handler>) {
    (vm.pc, vm.frame) = (pc, frame);
    // SAFETY: the contract of a handler, and that of `work`.
    unsafe {
        if let Some(handler) = work(vm, Operands { pc, frame }) {
            continue_with(handler, vm);
        }
    }
}

#[inline(never)]
fn become_hot(vm: &mut Vm, at: Operands) -> Option<Handler> {
    vm.compile_at(at);
    None
}

/// # Safety
/// That of a [`Handler`].
pub unsafe fn enter_framed(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract.
    unsafe { enter(vm, pc, frame, run_framed) }
}

/// # Safety
/// That of a [`Handler`]; also, the frame is new.
pub unsafe fn enter_frameless(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract.
    unsafe { enter(vm, pc, frame, run_frameless) }
}

#[inline(never)]
unsafe fn run_framed(vm: &mut Vm, Operands { pc, frame }: Operands) -> Option<Handler> {
    let code = frame.code();
    let point = code.point(pc).filter(|_| !vm.heap.collection_due)?;
    if frame.has(FrameFlags::CONTINUED) && !point.keeps_all.get() {
        vm.discard_code(code);
        return Some(point.original.get());
    }
    let revision = code.jit.revisions.get();
    let room = vm.room_below(frame);
    // SAFETY: the function was compiled for this instruction of this code.
    let exit: Exit = unsafe { point.function.get()?(vm, frame, room) };
    let pc = code.pc_with_address(exit.address())?;
    (vm.pc, vm.frame) = (pc, frame);
    match exit.cause() {
        Cause::Edge if vm.heap.collection_due => None,
        Cause::Edge => Some(pc.handler.get()),
        Cause::Callee => vm.adopt_unwound(frame, pc),
        Cause::Poll => vm.stopped_for_poll(),
        cause => {
            let point = code.point(pc)?;
            if matches!(cause, Cause::Guard | Cause::Stale | Cause::Bounds) {
                vm.note_stop(Operands { pc, frame }, point, Stop { cause, root: code, revision });
            }
            Some(point.original.get())
        }
    }
}

#[inline(never)]
unsafe fn run_frameless(vm: &mut Vm, Operands { pc, frame }: Operands) -> Option<Handler> {
    if vm.heap.collection_due {
        return None;
    }
    let (code, sub) = (frame.code(), frame.sub());
    let closure_is_bound = vm.heap.try_body::<Sub>(sub).is_some_and(|sub| sub.outer == frame.outer());
    let Some((caller, call)) =
        frame.return_point().filter(|_| frame.is_plain() && closure_is_bound && !code.is_outer())
    else {
        return Some(code.point(pc)?.original.get());
    };
    let (room, result) = (vm.room_below(frame), code.jit.interface.get().result());
    let (mut args, slots) = ([0; _], code.param_slots.as_array_of_cells());
    // SAFETY: the slots are the parameters, and the gateway suits the function, which takes these arguments.
    let returned = unsafe {
        let params = args.iter_mut().zip(slots).take(code.signature.get().len());
        params.for_each(|(arg, slot)| *arg = frame.word(slot.get()).read());
        code.jit.gateway.get()?(vm, sub, room, code.jit.function.get(), &args)
    };
    if returned.unwound != 0 {
        vm.heap.frames.put_back(frame);
        return vm.adopt_unwound(caller, call);
    }
    if result.is_some_and(|kind| call.result == ResultMode::One(kind)) {
        // SAFETY: in this mode, that operand is a register of the result's kind.
        unsafe { caller.word(call.operands[Instr::RESULT]).write(returned.bits) };
        vm.heap.frames.put_back(frame);
        (vm.pc, vm.frame) = (call.next(), caller);
        return Some(vm.pc.handler.get()).filter(|_| !vm.heap.collection_due);
    }
    // SAFETY: the bits are a value of that kind.
    unsafe { return_generally(vm, result, returned.bits) }
}

/// # Safety
/// The bits are a value of this kind.
#[inline(never)]
unsafe fn return_generally(vm: &mut Vm, kind: Option<Kind>, mut bits: u64) -> Option<Handler> {
    let mut values = Values::default();
    // SAFETY: the contract.
    values.positional.extend(kind.map(|kind| unsafe { Place::holding(&mut bits, kind).get() }));
    match vm.return_values(&mut values) {
        Ok(pc) => vm.pc = pc,
        Err(unwind) => vm.unwinding = Some(unwind),
    }
    None
}

/// What compiled code leaves of the native stack, for one more frame and the helpers that that calls.
const STACK_RESERVE: usize = 64 << 10;
/// What is assumed to be left of a stack whose size the system does not tell.
const UNKNOWN_STACK: usize = 256 << 10;

impl Vm {
    /// Sets the bound on the native stack, and gives how many calls the recursion limit allows below a frame.
    #[inline]
    fn room_below(&mut self, frame: Frame) -> usize {
        let (here, left) =
            (std::ptr::from_ref(&frame).addr(), stacker::remaining_stack().unwrap_or(UNKNOWN_STACK));
        self.jit.stack_limit = here.saturating_sub(left).saturating_add(STACK_RESERVE);
        self.recursion_limit.saturating_sub(frame.depth()) as usize
    }

    #[cold]
    fn stopped_for_poll(&mut self) -> Option<Handler> {
        let ([first, last], frame) = (self.jit.suspects, self.frame);
        self.answer_poll(Interrupted {
            code: frame.code(),
            instructions: first..=last,
            depth: frame.depth(),
        });
        None
    }

    /// Puts the frames that frameless code built on the stack, above the call that started it.
    fn adopt_unwound(&mut self, caller: Frame, call: Pc) -> Option<Handler> {
        let mut at = Operands { pc: call, frame: caller };
        while let Some(callee) = self.jit.unwound.pop() {
            callee.frame.called_from(at.frame, at.pc, at.frame.depth() + 1);
            at = callee;
        }
        (self.pc, self.frame) = (at.pc, at.frame);
        let (code, stop) = (at.frame.code(), self.jit.unwound_because.take()?);
        if stop.cause == Cause::Poll {
            return self.stopped_for_poll();
        }
        let point = code.point(at.pc)?;
        if stop.cause != Cause::Routine {
            self.note_stop(at, point, stop);
        }
        Some(point.original.get())
    }
}
