//! Getting a running program's attention: another thread raises a flag, and the VM answers it.
//!
//! Nothing looks at the flag until [`Vm::poll_flag`] has been asked for it. From then on the interpreter looks after
//! each straight run of instructions, and code that is compiled looks before each branch, call and return, and after
//! each op that it does not inline. So no loop escapes, and the VM knows which instructions were running.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use conure_pbc::Operand;

use crate::Vm;
use crate::code::{CodeRef, Pc};

/// What was running when the flag went up.
pub struct Interrupted {
    pub code: CodeRef,
    /// It was one of these.
    pub instructions: RangeInclusive<usize>,
    /// How many callers the sub had.
    pub depth: u32,
}

impl Vm {
    /// Turns polling on for good. Call it before the program runs, as code that is already compiled does not poll.
    pub(crate) fn poll_flag(&mut self) -> &Arc<AtomicBool> {
        self.observation.is_active = true;
        self.observation.flag.get_or_insert_default()
    }

    #[inline(always)]
    pub(crate) fn flag_is_up(&self) -> bool {
        self.observation.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Does what the flag was raised for. The caller then goes back to the run loop, so this may set `unwinding`.
    #[cold]
    pub(crate) fn answer_poll(&mut self, interrupted: Interrupted) {
        self.sample(interrupted);
        if let Some(flag) = &self.observation.flag {
            flag.store(false, Ordering::Relaxed);
        }
        self.enforce_limits();
    }

    /// Runs handlers until the flag has been answered, or the run loop has something to do.
    pub(super) fn run_polled(&mut self) {
        // With this floor, a handler comes back after each jump, call, return and op that has no short cut.
        self.stack_floor = usize::MAX;
        if self.flag_is_up() {
            self.answer_poll(self.latest_instruction());
        }
        while self.unwinding.is_none() && !self.observation.tracing {
            let (frame, start) = (self.frame, self.pc);
            let (code, depth) = (frame.code(), frame.depth());
            // SAFETY: `pc` is always in the code of `frame`.
            unsafe { start.handler.get()(self, start, frame) };
            if self.flag_is_up() {
                let instructions = self.straight_run(code, start, depth);
                return self.answer_poll(Interrupted { code, instructions, depth });
            }
            if self.heap.collection_due {
                return;
            }
        }
    }

    /// The instruction that led to the current one. It answers for time between two, such as a collection's.
    pub(super) fn latest_instruction(&self) -> Interrupted {
        let before = self.frame.code().index_of(self.pc).checked_sub(1);
        let caller = self.stack().nth(1).map(|(frame, pc)| (frame, frame.code().index_of(pc)));
        let (frame, index) = before.map(|index| (self.frame, index)).or(caller).unwrap_or((self.frame, 0));
        Interrupted { code: frame.code(), instructions: index..=index, depth: frame.depth() }
    }

    /// The instructions that took the time of a run that began at `start` and has just ended.
    fn straight_run(&self, code: CodeRef, start: Pc, depth: u32) -> RangeInclusive<usize> {
        let (sub, first) = (code.definition(), code.index_of(start));
        let own = self.stack().take(2).find(|(frame, _)| frame.depth() == depth && frame.code() == code);
        let now = own.map(|(_, pc)| code.index_of(pc));
        let in_call = self.frame.depth() > depth || self.unwinding.is_some();
        for (index, instruction) in sub.code.iter().enumerate().skip(first) {
            let last_operand = sub.operands_of(instruction).last();
            let jumped = now.is_some_and(|now| last_operand == Some(&Operand::Label(now as u32)));
            if !in_call && !jumped && now == Some(index + 1) {
                // Only an op with no short cut ends a run like this, and it is far slower than the rest.
                return index..=index;
            }
            if (if in_call { now == Some(index) } else { jumped }) || !instruction.op.flow().falls_through() {
                return first..=index;
            }
        }
        first..=first
    }
}
