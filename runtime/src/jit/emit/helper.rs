//! Instructions that compiled code runs by calling the function that the interpreter calls.

use conure_pbc::{Kind, Operand};
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::Emitter;
use super::knowledge::Knowledge;
use crate::code::Step;
use crate::jit::instruction::Use;
use crate::jit::support;
use crate::ops::binding::Direct;

impl Emitter<'_> {
    pub(super) fn call_shortcut(&mut self, step: Step, direct: Option<Direct>) {
        let has = |kind| self.inst.operands.iter().any(|operand| operand.kind() == Some(kind));
        let (has_pmc, has_string) = (has(Kind::Pmc), has(Kind::Str));
        let outcome = match direct {
            Some(direct) => self.call_direct(direct),
            None => {
                self.save(self.scope.unsaved & self.region.used(self.inst, |how| how != Use::Write));
                let next = self.call_with_frame(step as usize);
                self.guard(next);
                next
            }
        };
        if has_pmc {
            self.forget_numbers();
            self.refresh_views();
        }
        match (direct, self.inst.operands.first()) {
            (None, _) => self.take_outcome(outcome),
            (Some(Direct { has_result: true, .. }), Some(&Operand::Register(result))) => {
                self.assign_bits(result, outcome)
            }
            _ => self.branch(outcome),
        }
        if (has_pmc || has_string) && self.inst.falls_through() {
            self.collect_if_due();
        }
    }

    fn call_direct(&mut self, direct: Direct) -> Value {
        let mut args = vec![self.vm, self.int(self.inst.pc.address() as i64)];
        let values = self.inst.operands.iter().filter(|operand| operand.kind().is_some()).count();
        for position in usize::from(direct.has_result)..values {
            let value = self.get(position);
            args.push(self.cast(types::I64, value));
        }
        args.resize(2 + Direct::MAX_WORDS, self.vm);
        let function = self.int(direct.function as usize as i64);
        let [word, succeeded] = self.call_address(function, &args);
        self.guard(succeeded);
        word
    }

    pub(super) fn call_step(&mut self) {
        let live = self.region.live.before(self.inst.index);
        self.make_boxes(live);
        self.update_frame(self.scope.unsaved, live);
        let next = self.call_with_frame(support::step as *const () as usize);
        self.scope.known = Knowledge::default();
        let elsewhere = self.exit_unwound();
        let targets = [Some(self.inst.index + 1), self.inst.label()].into_iter().flatten();
        let mut expected = self.builder.ins().iconst(types::I8, 0);
        for pc in targets.filter_map(|index| self.region.code.pc_at(index)) {
            let is_this = self.equals(next, pc.address() as i64);
            expected = self.builder.ins().bor(expected, is_this);
        }
        self.unless_goto(expected, elsewhere);
        self.refresh_views();
        self.take_outcome(next);
    }

    fn call_with_frame(&mut self, function: usize) -> Value {
        let (pc, frame) = (self.int(self.inst.pc.address() as i64), self.frame());
        self.call_host(function, &[self.vm, pc, frame])
    }

    /// Picks up what a function that ran the instruction wrote, and follows it if it branched.
    fn take_outcome(&mut self, next: Value) {
        self.reload(self.region.used(self.inst, |how| how != Use::Read));
        if let Some(label) = self.inst.label().and_then(|label| self.region.code.pc_at(label)) {
            let taken = self.equals(next, label.address() as i64);
            self.branch(taken);
        }
    }
}
