//! Returning, and the other ways in which a frame leaves the stack.

use super::extras::RareExtras;
use super::{Binding, Continuation, Dynamic, ErrorChecks, Linkage};
use crate::Vm;
use crate::code::{Instr, Operands, Pc, ResultMode};
use crate::error::{ErrorType, Reason, Res, fail};
use crate::heap::{Frame, FrameFlags, Link, Pmc};
use crate::value::Values;

impl Vm {
    /// Returns from the current sub.
    pub(crate) fn return_values(&mut self, values: &mut Values) -> Res<Pc> {
        self.run_actions(0, false)?;
        self.hand_back(values)
    }

    /// Leaves the current frame, and gives values to whoever called it.
    pub(super) fn hand_back(&mut self, values: &mut Values) -> Res<Pc> {
        let frame = self.frame;
        if let Some(continuation) = self.rare_extras(frame).and_then(|rare| rare.continuation.non_null()) {
            if self.heap.try_body::<Continuation>(continuation).is_none() {
                // A sub that stands in for a continuation returns in its turn, to the real caller.
                self.extras().rare_mut().continuation = Pmc::NULL;
            }
            return self.deeper(|vm| vm.invoke(continuation, values, Linkage::Tail));
        }
        let Link::Caller(caller, call) = frame.link() else {
            self.outgoing.clone_from(values);
            return Err(Reason::Returned.into());
        };
        self.leave(frame);
        (self.frame, self.pc) = (caller, call);
        self.deliver(values)
    }

    /// Gives the current instruction the results of the call that it made.
    pub(super) fn deliver(&mut self, values: &Values) -> Res<Pc> {
        let (frame, pc) = (self.frame, self.pc);
        let at = Operands { pc, frame };
        let checked = self.error_checks.contains(ErrorChecks::RESULT_COUNT);
        let targets = match pc.result {
            ResultMode::One(_) | ResultMode::None if checked && frame.targets_at(pc).is_some() => {
                frame.targets_at(pc)
            }
            ResultMode::None => None,
            ResultMode::One(_) => {
                // SAFETY: in this mode, that operand is a register.
                let place = unsafe { at.place(Instr::RESULT) };
                match values.first() {
                    Some(value) => self.store(place, value)?,
                    None if pc.kinds & Instr::CLEARS_RESULT != 0 => place.clear(),
                    None => {}
                }
                None
            }
            // SAFETY: in this mode, that operand is a list.
            ResultMode::List => Some(unsafe { at.list(Instr::RESULT) }),
            ResultMode::Pending => self.pending_results(),
        };
        if let Some(targets) = targets {
            self.bind(values, targets, Binding::Results)?;
        }
        Ok(pc.next())
    }

    /// The targets of the current frame's latest `get_results`.
    pub(super) fn pending_results(&self) -> Option<crate::code::List> {
        self.frame.targets_at(self.rare_extras(self.frame)?.pending_results?)
    }

    /// Whether returning from a frame takes no more than passing values and [`Vm::leave`].
    #[inline(always)]
    pub(crate) fn can_leave_plainly(&self, frame: Frame) -> bool {
        let has_no_say = |rare: &RareExtras| rare.continuation.is_null() && rare.callers_switches.is_none();
        !frame.has(FrameFlags::CONTINUED)
            && !self.actions_in_use
            && self.rare_extras(frame).is_none_or(has_no_say)
    }

    /// Takes a frame off the stack. The caller of this sees to `self.frame`.
    #[inline]
    pub(crate) fn leave(&mut self, frame: Frame) {
        if frame.has(FrameFlags::COROUTINE) {
            self.finish_coroutine(frame);
        }
        if let Some(switches) = self.rare_extras(frame).and_then(|rare| rare.callers_switches) {
            self.set_switches(switches);
        }
        self.restore_callers_dynamic(frame);
        self.heap.frames.release(frame);
    }

    /// Takes the frames of the current run off the stack. The caller of this sees to `self.frame`.
    pub(super) fn abandon_stack(&mut self) {
        let mut next = Some(self.frame);
        while let Some(frame) = next {
            if frame.has(FrameFlags::CONTINUED) {
                // It and its callers stay as they are, and got their barriers when they were captured.
                return self.heap.frames.barrier(frame);
            }
            next = frame.caller();
            self.leave(frame);
        }
    }

    /// Pops the current frame's dynamic entries down to `depth`, and runs the actions among them.
    #[inline(always)]
    pub(crate) fn run_actions(&mut self, depth: usize, by_exception: bool) -> Res<()> {
        if self.actions_in_use { self.pop_and_run_actions(depth, by_exception) } else { Ok(()) }
    }

    fn pop_and_run_actions(&mut self, depth: usize, by_exception: bool) -> Res<()> {
        while self.dynamic_of(self.frame).len() > depth {
            if let Some(Dynamic::Action(action)) = self.extras().dynamic.pop() {
                self.call(action, &[by_exception.into()])?;
            }
        }
        Ok(())
    }

    pub(crate) fn pop_mark(&mut self, mark: i64) -> Res<()> {
        let Some(depth) = self.dynamic_of(self.frame).iter().rposition(|&entry| entry == Dynamic::Mark(mark))
        else {
            return fail(ErrorType::SystemExit, format!("Mark {mark} not found."));
        };
        self.run_actions(depth, false)?;
        self.extras().dynamic.truncate(depth);
        Ok(())
    }
}
