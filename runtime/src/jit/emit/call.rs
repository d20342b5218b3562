//! Calls of frameless code, native or inlined, and returns from it.

use std::mem::offset_of;

use conure_pbc::{Kind, Op, Operand};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::boxed::{NUMBERS, Number};
use super::knowledge::{Checked, Fact, Passed};
use super::{Emitter, Scope};
use crate::Vm;
use crate::code::{Answer, Code, Signature};
use crate::control::{ErrorChecks, Sub};
use crate::heap::{HotBody, layout};
use crate::jit::callee::{Callee, Way};
use crate::jit::instruction::Use;
use crate::jit::liveness::Registers;
use crate::jit::region::Region;
use crate::jit::state::{Cause, Interface};

/// How an inlined sub gets back to its caller.
pub struct Caller {
    /// Where to go once the sub has handed over.
    pub unwound: Block,
    returns: Vec<(Block, Vec<Passed>, Checked)>,
}

impl<'a> Emitter<'a> {
    /// The operands that the instruction passes, with their slots.
    fn outgoing(&self) -> Vec<(Operand, i32)> {
        let inst = self.inst;
        let invocant =
            matches!(inst.op, Op::CallMethod | Op::TailCallMethod | Op::New).then(|| inst.operands[0]);
        let operands = invocant.into_iter().chain(inst.items().iter().map(|item| item.value));
        operands.zip(inst.pc.site().map(|site| site.args).unwrap_or_default()).collect()
    }

    /// Makes the box of each operand that would otherwise be in two places: it is passed twice, or
    /// is one of the registers that are `kept`.
    fn box_shared_operands(&mut self, kept: Registers) {
        let (mut once, mut twice) = (0, 0);
        self.inst.for_each_use(|register, how| {
            let bit = if how == Use::Read { self.region.tracked.bit(register) } else { 0 };
            (once, twice) = (once | bit, twice | once & bit);
        });
        self.make_boxes(twice | once & kept);
    }

    /// A value as another kind. Only unboxing can fail.
    fn convert(&mut self, passed: Passed, kind: Kind) -> Passed {
        let known = passed.fact.as_ref().map(Fact::pmc_type);
        let number = match (passed.kind, known) {
            _ if passed.kind == kind => return passed,
            (Kind::Pmc, Some(pmc_type)) if NUMBERS.contains(&pmc_type) => self.content_of(&passed, pmc_type),
            // An Undef with no box fails as null does.
            (Kind::Pmc, _) => {
                let pmc =
                    if matches!(passed.fact, Some(Fact::Unboxed(_))) { self.int(0) } else { passed.value };
                Number::of(kind, self.unbox_as(kind, pmc))
            }
            (native, _) => Number::of(native, passed.value),
        };
        if kind == Kind::Pmc {
            number.unboxed()
        } else {
            Passed { value: self.number_as(kind, number), kind, fact: None }
        }
    }

    fn outgoing_as(&mut self, kinds: impl Iterator<Item = Kind>) -> Vec<Passed> {
        let outgoing = self.outgoing();
        let each = |((operand, slot), kind)| {
            let passed = self.passed(operand, slot);
            self.convert(passed, kind)
        };
        outgoing.into_iter().zip(kinds).map(each).collect()
    }

    fn check_results_are_uncounted(&mut self) {
        self.check_once(Checked::RESULT_COUNT, |this| {
            let checks = this.load_word(this.vm, offset_of!(Vm, error_checks));
            let counts_results = this.masked(checks, ErrorChecks::RESULT_COUNT.bits());
            this.guard_equals(counts_results, 0);
        });
    }

    /// Whether what the current return or tail call gives is the function's own result.
    fn returns_natively(&self) -> bool {
        !self.inst.falls_through() && self.region.results.as_ref().is_some_and(|results| results.exactly)
    }

    /// The kinds that the current call or return must give.
    fn wanted(&self) -> Vec<Kind> {
        match &self.region.results {
            Some(results) if !self.inst.falls_through() => results.kinds.to_vec(),
            _ => self.inst.targets().iter().filter_map(|target| target.value.kind()).collect(),
        }
    }

    pub(super) fn return_values(&mut self) {
        self.box_shared_operands(if self.returns_natively() { Registers::MAX } else { 0 });
        let wanted = self.wanted();
        if self.inst.items().len() > wanted.len() {
            self.check_results_are_uncounted();
        }
        let values = self.outgoing_as(wanted.into_iter());
        self.deliver(values);
    }

    /// Gives values of the wanted kinds to the current call's targets, or else to the sub's caller.
    fn deliver(&mut self, values: Vec<Passed>) {
        if self.inst.falls_through() {
            let mut may_allocate = false;
            for (target, passed) in self.inst.targets().iter().zip(values) {
                if let Operand::Register(register) = target.value {
                    may_allocate |= self.region.tracked.position(register).is_none();
                    self.receive(register, passed);
                }
            }
            if may_allocate {
                self.collect_if_due();
            }
        } else if let Some(caller) = &mut self.scope.caller {
            let block = self.builder.create_block();
            self.builder.ins().jump(block, &[]);
            caller.returns.push((block, values, self.scope.known.checked));
        } else {
            let zero = self.int(0);
            let bits = values.into_iter().next().map_or(zero, |passed| self.cast(I64, passed.value));
            self.builder.ins().return_(&[bits, zero]);
        }
    }

    /// The registers that are needed again if the current call returns, or throws.
    fn live_during_call(&self) -> Registers {
        let replaced = self.region.used(self.inst, |how| how == Use::Write && self.inst.op != Op::New);
        if self.inst.falls_through() { self.region.live.during_call(self.inst.index, replaced) } else { 0 }
    }

    pub(super) fn call_sub(&mut self) {
        let (callees, invocant) = (&self.inst.callees, self.inst.operands[0]);
        let called =
            if let Operand::Register(register) = invocant { self.region.tracked.bit(register) } else { 0 };
        let is_native = callees.iter().any(|callee| matches!(callee.way, Way::Native(_)));
        self.box_shared_operands(if is_native { Registers::MAX } else { called | self.live_during_call() });
        if callees[0].sub.is_some() {
            self.check_epoch();
        }
        if self.inst.op == Op::New {
            self.new_object_to_initialise();
        }
        if matches!(self.inst.op, Op::CallMethod | Op::TailCallMethod) && callees[0].sub.is_some() {
            let groups = callees.iter().map(|callee| (callee.classes.clone(), callee)).collect();
            self.by_class(0, groups, |this, callee| this.call(callee));
        } else {
            self.call(&callees[0]);
        }
    }

    /// The PMC that is called.
    fn find(&mut self, callee: &Callee) -> Value {
        match (callee.sub, self.inst.op) {
            (Some(sub), _) => self.int(sub.address() as i64),
            (_, Op::CallPmc | Op::TailCall) => self.get(0),
            (_, Op::CallNamed | Op::TailCallNamed) => self.only_target(),
            _ => {
                let object = self.get(0);
                let answer = self.answer_for(object);
                self.load_word(answer, offset_of!(Answer, target))
            }
        }
    }

    /// The code of a PMC, once it has proved to be a Sub that is as the callee was planned.
    fn checked_code(&mut self, sub: Value, callee: &Callee) -> Value {
        if callee.sub.is_none() {
            self.guard(sub);
        }
        let detail = self.load_u16(sub, layout::DETAIL);
        self.guard_equals(detail, HotBody::Sub as i64);
        let body = self.load_word(sub, layout::CELL_WORD);
        let code = self.load_word(body, layout::body::<Sub>() + offset_of!(Sub, code));
        if let Some(expected) = callee.code {
            self.guard_equals(code, expected.address() as i64);
        }
        if callee.code.is_none_or(|code| code.outer.get().is_some()) {
            self.guard_bound_if_nested(body, code);
        }
        code
    }

    fn call(&mut self, callee: &'a Callee) {
        let sub = self.find(callee);
        let code = match (callee.sub.or(self.inst.constant_callee()), callee.code) {
            (Some(known), Some(code)) if code.outer.get().is_none() => {
                self.check_sub_once(known, |this| _ = this.checked_code(sub, callee));
                self.int(code.address() as i64)
            }
            _ => self.checked_code(sub, callee),
        };
        let params =
            callee.code.map(|code| code.signature.get()).or(self.inst.pc.site().map(|site| site.signature));
        let params = params.unwrap_or(Signature::SPECIAL_ARGS);
        let args = self.outgoing_as(params.kinds());
        match &callee.way {
            Way::Restart => {
                self.guard_that(sub, IntCC::Equal, self.owner);
                self.start_sub(args);
                self.go_to(0);
            }
            Way::Inlined(region) => self.call_inlined(region, sub, args),
            &Way::Native(result) => {
                let is_itself = callee.code == Some(self.root.code)
                    && self.root.is_frameless()
                    && result == self.root.result();
                let function = (!is_itself).then(|| self.function_of(code, params, result));
                self.call_native(function, sub, args, result);
            }
        }
    }

    fn room_for_callee(&mut self) -> Value {
        self.check_once(Checked::ROOM, |this| {
            let too_deep = this.exit_here(Cause::Routine);
            this.unless_goto(this.room, too_deep);
        });
        self.plus(self.room, -1)
    }

    fn check_stack(&mut self) {
        self.check_once(Checked::STACK, |this| {
            let (pointer, limit) = (
                this.builder.ins().get_stack_pointer(I64),
                this.load_word(this.vm, offset_of!(Vm, jit.stack_limit)),
            );
            let (has_room, too_deep) = (
                this.builder.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit),
                this.exit_here(Cause::Routine),
            );
            this.unless_goto(has_room, too_deep);
        });
    }

    /// Where to go if the callee hands over. A tail call leaves no frame, so it has nothing to add.
    fn when_unwound(&mut self) -> Block {
        if self.inst.falls_through() {
            self.exit_in_call(self.live_during_call())
        } else {
            self.exit_unwound()
        }
    }

    /// The frameless function of some code, which must have this interface.
    fn function_of(&mut self, code: Value, params: Signature, result: Option<Kind>) -> Value {
        let mask =
            if self.wanted().is_empty() && !self.returns_natively() { Interface::PARAMS } else { u32::MAX };
        let interface = self.load_u32(code, offset_of!(Code, jit.interface));
        let interface = self.masked(interface, mask.into());
        self.guard_equals(interface, (Interface::new(params, result).0 & mask).into());
        self.load_word(code, offset_of!(Code, jit.function))
    }

    /// With no `function`, the one being compiled calls itself.
    fn call_native(&mut self, function: Option<Value>, sub: Value, args: Vec<Passed>, result: Option<Kind>) {
        let wanted = self.wanted();
        let is_tail = self.returns_natively();
        if wanted.is_empty() && !is_tail {
            self.check_results_are_uncounted();
        }
        if !is_tail {
            self.check_stack();
        }
        let mut words = vec![self.vm, sub, if is_tail { self.room } else { self.room_for_callee() }];
        let signature = super::frameless_signature(args.iter().map(|arg| arg.kind));
        let signature = self.builder.import_signature(signature);
        words.extend(args.into_iter().map(|arg| self.with_box_made(arg, Self::new_cell).value));
        let call = match function {
            Some(function) if is_tail => self.builder.ins().return_call_indirect(signature, function, &words),
            None if is_tail => self.builder.ins().return_call(self.itself, &words),
            Some(function) => self.builder.ins().call_indirect(signature, function, &words),
            None => self.builder.ins().call(self.itself, &words),
        };
        let &[bits, unwound] = self.builder.inst_results(call) else { return };
        let (returned, exit) = (self.is_zero(unwound), self.when_unwound());
        self.unless_goto(returned, exit);
        self.forget_numbers();
        self.refresh_views();
        let each = |(kind, wanted)| {
            let value = self.cast(super::type_of(kind), bits);
            self.convert(Passed { value, kind, fact: None }, wanted)
        };
        let values = result.into_iter().zip(wanted).map(each).collect();
        self.deliver(values);
    }

    fn call_inlined(&mut self, region: &'a Region, sub: Value, args: Vec<Passed>) {
        let room = if self.inst.falls_through() { self.room_for_callee() } else { self.room };
        let unwound = self.when_unwound();
        let mut scope = Scope::new(&mut self.builder, region);
        scope.caller = Some(Caller { unwound, returns: Vec::new() });
        scope.known.checked = self.scope.known.checked - Checked::ROOM;

        let outer = (self.region, self.inst, self.owner, self.room);
        std::mem::swap(&mut self.scope, &mut scope);
        (self.region, self.inst, self.owner, self.room) = (region, &region.insts[&0], sub, room);
        self.start_sub(args);
        self.write_region();
        (self.region, self.inst, self.owner, self.room) = outer;
        std::mem::swap(&mut self.scope, &mut scope);

        let known = self.scope.known.of(self.live_during_call());
        for (block, values, checked) in scope.caller.into_iter().flat_map(|caller| caller.returns) {
            self.finish_path();
            self.resume_in(block);
            self.scope.known = known.clone();
            self.scope.known.checked |= checked - Checked::ROOM;
            if scope.has_morphed {
                self.forget_numbers();
            }
            if scope.has_resized {
                self.refresh_views();
            }
            self.deliver(values);
        }
    }

    /// Gives a frameless sub's registers the values that they start with.
    pub(super) fn start_sub(&mut self, args: Vec<Passed>) {
        let (region, zero) = (self.region, self.int(0));
        region.tracked.among(Registers::MAX).for_each(|register| self.assign_bits(register, zero));
        let sub = region.code.definition();
        for (param, passed) in sub.list(sub.params.unwrap_or_default()).iter().zip(args) {
            if let Operand::Register(register) = param.value {
                self.receive(register, passed);
            }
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
