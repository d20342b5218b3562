//! Coroutines: a sub whose frame outlives its `.yield`.

use conure_pbc::Op;

use super::Sub;
use crate::Vm;
use crate::code::{Operands, Pc};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Frame, FrameFlags, Link, Pmc};
use crate::value::Values;

#[derive(Clone, Copy, PartialEq)]
pub enum CoroutineState {
    /// Not called yet. A sub that is no coroutine stays so.
    Fresh,
    Running,
    Suspended(Frame),
    Finished,
}

impl Vm {
    #[inline(always)]
    fn set_coroutine_state(&mut self, coroutine: Pmc, state: CoroutineState) {
        if let Ok(sub) = self.heap.body_mut::<Sub>(coroutine) {
            sub.coroutine = state;
        }
    }

    pub(super) fn start_coroutine(&mut self, coroutine: Pmc, frame: Frame) {
        self.heap.own_frame(frame);
        frame.raise(FrameFlags::COROUTINE);
        self.set_coroutine_state(coroutine, CoroutineState::Running);
    }

    pub(super) fn wake_coroutine(&mut self, coroutine: Pmc, state: CoroutineState) -> Res<(Frame, Pc)> {
        // A continuation can put a suspended frame back on the stack, where it must not be twice.
        let on_stack =
            |frame: Frame| frame.has(FrameFlags::CONTINUED) && self.stack().any(|(other, _)| other == frame);
        match state {
            CoroutineState::Suspended(frame) if !on_stack(frame) => {
                if let Some(pc) = self.heap.frames.extras(frame).and_then(|extras| extras.resume_at) {
                    self.set_coroutine_state(coroutine, CoroutineState::Running);
                    return Ok((frame, pc));
                }
            }
            CoroutineState::Finished => {}
            _ => return fail(ErrorType::Exception, "Cannot resume a coroutine that is running."),
        }
        fail(ErrorType::Exception, "Cannot resume dead coroutine.")
    }

    pub(crate) fn yield_values(&mut self, values: &mut Values) -> Res<Pc> {
        let frame = self.frame;
        if !frame.has(FrameFlags::COROUTINE) {
            return fail(ErrorType::InvalidOperation, "only a coroutine can yield");
        }
        self.suspend(frame, self.pc);
        if self.rare_extras(frame).is_some_and(|rare| !rare.continuation.is_null()) {
            return self.yield_past_continuation(values);
        }
        self.hand_back(values)
    }

    /// A continuation that the caller gave is for the coroutine's return. A yield goes to the call.
    #[cold]
    fn yield_past_continuation(&mut self, values: &mut Values) -> Res<Pc> {
        self.extras().rare_mut().continuation = Pmc::NULL;
        let next = self.hand_back(values)?;
        // The long form of such a call takes its results in an instruction of their own.
        if self.frame.code().instruction(next).is_some_and(|next| next.op == Op::Receive) {
            self.extras().rare_mut().arrived.clone_from(values);
        }
        Ok(next)
    }

    /// Notes that a coroutine's frame yields at `pc`.
    #[inline(always)]
    fn suspend(&mut self, frame: Frame, pc: Pc) {
        self.heap.frames.extras_mut(frame).resume_at = Some(pc.next());
        self.set_coroutine_state(frame.sub(), CoroutineState::Suspended(frame));
    }

    /// Takes a yielding frame off the stack, if [`Vm::can_leave_plainly`].
    #[inline(never)]
    pub(crate) fn suspend_plainly(&mut self, frame: Frame, pc: Pc) {
        self.suspend(frame, pc);
        self.heap.frames.release(frame);
    }

    /// Resumes a suspended coroutine for a call, if that takes only linking its frame.
    #[inline(always)]
    pub(crate) fn wake_plainly(&mut self, coroutine: Pmc, call: Operands, depth: u32) -> Option<Operands> {
        let sub = self.heap.try_body::<Sub>(coroutine)?;
        let CoroutineState::Suspended(frame) = sub.coroutine else { return None };
        let pc = self.heap.frames.extras(frame)?.resume_at.filter(|_| self.can_leave_plainly(frame))?;
        self.set_coroutine_state(coroutine, CoroutineState::Running);
        frame.set_link(Link::Caller(call.frame, call.pc), depth);
        Some(Operands { pc, frame })
    }

    /// A coroutine's frame is leaving the stack, for good unless it has just yielded.
    pub(super) fn finish_coroutine(&mut self, frame: Frame) {
        if self.heap.try_body::<Sub>(frame.sub()).is_some_and(|sub| sub.coroutine == CoroutineState::Running)
        {
            self.set_coroutine_state(frame.sub(), CoroutineState::Finished);
        }
    }
}
