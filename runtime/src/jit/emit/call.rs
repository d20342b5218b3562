//! Native calls to frameless code, and returns from it.

use std::mem::offset_of;

use conure_pbc::{Op, Operand};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use crate::Vm;
use crate::code::{Answer, Code, CodeRef, Signature};
use crate::control::{ErrorChecks, Sub};
use crate::heap::{HotBody, layout};
use crate::jit::instruction::Use;
use crate::jit::state::{Cause, Interface, MAX_FRAMELESS_DEPTH};

impl Emitter<'_> {
    /// How many native calls may nest below the frame.
    pub(super) fn room_below_frame(&mut self) -> Value {
        let limit = self.load_u32(self.vm, offset_of!(Vm, recursion_limit));
        let depth = self.load_u32(self.owner, layout::FRAME_DEPTH);
        let (room, least, most) =
            (self.builder.ins().isub(limit, depth), self.int(0), self.int(MAX_FRAMELESS_DEPTH.into()));
        let room = self.builder.ins().smax(room, least);
        self.builder.ins().smin(room, most)
    }

    /// The bits of the values that the instruction passes.
    fn passed_values(&mut self) -> Vec<Value> {
        let inst = self.inst;
        let invocant = matches!(inst.op, Op::CallMethod | Op::TailCallMethod).then(|| inst.operands[0]);
        let operands = invocant.into_iter().chain(inst.items().iter().map(|item| item.value));
        let slots = inst.pc.site().map(|site| site.args).unwrap_or_default();
        let bits = |(operand, slot)| {
            let value = self.value_of(operand, slot);
            self.cast(I64, value)
        };
        operands.zip(slots).map(bits).collect()
    }

    pub(super) fn return_value(&mut self) {
        let zero = self.int(0);
        let bits = self.passed_values().first().copied().unwrap_or(zero);
        self.builder.ins().return_(&[bits, zero]);
    }

    fn callee(&mut self) -> Value {
        match self.inst.op {
            Op::CallPmc | Op::TailCall => self.get(0),
            Op::CallNamed | Op::TailCallNamed => self.only_target(),
            _ => {
                let object = self.get(0);
                let answer = self.answer_for(object);
                self.load_word(answer, offset_of!(Answer, target))
            }
        }
    }

    pub(super) fn call_sub(&mut self, likely: Option<CodeRef>) {
        let (inst, region) = (self.inst, self.region);
        let sub = self.callee();
        self.guard(sub);
        let detail = self.load_u16(sub, layout::DETAIL);
        self.guard_equals(detail, HotBody::Sub as i64);
        let body = self.load_word(sub, layout::CELL_WORD);
        let code = self.load_word(body, layout::body::<Sub>() + offset_of!(Sub, code));

        let result =
            if inst.falls_through() { inst.result().map(|register| register.kind) } else { region.result };
        let ignores_result = inst.falls_through() && result.is_none();
        if ignores_result {
            let checks = self.load_word(self.vm, offset_of!(Vm, error_checks));
            let checks_results = self.masked(checks, ErrorChecks::RESULT_COUNT.bits());
            self.guard_equals(checks_results, 0);
        }
        let params = inst.pc.site().map_or(Signature::SPECIAL_ARGS, |site| site.signature);
        let is_constant = !matches!(inst.operands[0], Operand::Register(_));
        let is_recursive = is_constant
            && likely == Some(region.code)
            && region.frameless
            && params == region.code.signature.get()
            && (ignores_result || result == region.result);
        if is_recursive {
            self.guard_equals(code, region.code.address() as i64);
        } else {
            let mask = if ignores_result { Interface::PARAMS } else { u32::MAX };
            let interface = self.load_u32(code, offset_of!(Code, jit.interface));
            let interface = self.masked(interface, mask.into());
            self.guard_equals(interface, (Interface::new(params, result).0 & mask).into());
        }
        if !is_recursive || region.code.outer.get().is_some() {
            self.guard_bound_if_nested(body, code);
        }
        let too_deep = self.exit_here(Cause::Routine);
        self.unless_goto(self.room, too_deep);

        let mut args = vec![self.vm, sub, self.plus(self.room, -1)];
        args.extend(self.passed_values());
        let [bits, unwound] = if is_recursive {
            let call = self.builder.ins().call(self.itself, &args);
            [0, 1].map(|index| self.builder.inst_results(call)[index])
        } else {
            let function = self.load_word(code, offset_of!(Code, jit.function));
            self.call_address(function, &args)
        };
        if !inst.falls_through() {
            // A tail call leaves no frame, so there is nothing to add if the callee has handed over.
            self.builder.ins().return_(&[bits, unwound]);
            return;
        }
        let (returned, exit) =
            (self.is_zero(unwound), self.exit_in_call(region.used(inst, |how| how == Use::Write)));
        self.unless_goto(returned, exit);
        self.refresh_views();
        if let Some(register) = inst.result() {
            self.assign_bits(register, bits);
        }
    }

    /// An inner sub that is no closure finds its outer frame through its caller's, which may not exist.
    fn guard_bound_if_nested(&mut self, body: Value, code: Value) {
        let outer_code = self.load_word(code, offset_of!(Code, outer));
        let not_nested = self.is_zero(outer_code);
        self.either(
            not_nested,
            |_| [],
            |this| {
                let outer_frame = this.load_word(body, layout::body::<Sub>() + offset_of!(Sub, outer));
                this.guard(outer_frame);
                []
            },
        );
    }
}
