//! Writes a region as Cranelift IR.
//!
//! An inlined instruction does what its short cut in [`interp`](crate::interp) does, under the same
//! conditions. It checks them all before it changes anything, so a failed guard can leave the whole
//! instruction to the interpreter.

mod aggregate;
mod boxed;
mod call;
mod exit;
mod ir;
mod machine;
mod named;
mod native;
mod poll;
mod view;

use std::collections::BTreeMap;
use std::rc::Rc;

use conure_pbc::{Item, Kind, Operand, Register, Sub};
use cranelift_codegen::ir::{AbiParam, Block, FuncRef, Function, InstBuilder, Signature, Type, Value, types};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};

use super::instruction::{Inst, Tier, Use};
use super::liveness::Registers;
use super::region::Region;
use super::state::Cause;
use super::support::{self, Handover};
use crate::code::{Pc, Step};
use crate::heap::layout;
use crate::interp::Shape;

/// Writes one instruction's common case.
pub type Inliner = fn(&mut Emitter);

/// The inliners match on a letter for each operand: those of the op table, with a subscript of one part
/// in lower case, and `k` for a subscript of two ints.
pub fn inliner(shape: &Shape, sub: &Sub, pc: Pc) -> Option<Inliner> {
    let is_int = |part: &Item| part.flags.is_empty() && part.value.kind() == Some(Kind::Int);
    let letter = |(position, operand): (usize, &Operand)| match (*operand, operand.kind()) {
        (_, Some(kind)) if shape.subscript == Some(position) => kind.letter().to_ascii_lowercase() as u8,
        (_, Some(kind)) => kind.letter() as u8,
        (Operand::Key(parts), _) if parts.len == 2 && sub.list(parts).iter().all(is_int) => b'k',
        (Operand::Label(_), _) => b'L',
        _ => b'?',
    };
    let letters: Vec<u8> = shape.operands.iter().enumerate().map(letter).collect();
    let (op, letters) = (shape.op, letters.as_slice());
    native::inliner(op, letters)
        .or_else(|| machine::inliner(op, letters, &shape.operands))
        .or_else(|| boxed::inliner(op, letters))
        .or_else(|| aggregate::inliner(op, letters))
        .or_else(|| named::inliner(op, letters, pc))
}

/// The arguments before a frameless function's parameters: the VM, the Sub, and the room for nesting.
const FRAMELESS_ARGS: usize = 3;

fn words(convention: CallConv, params: usize, returns: usize) -> Signature {
    let word = AbiParam::new(types::I64);
    Signature { params: vec![word; params], returns: vec![word; returns], ..Signature::new(convention) }
}

pub fn signature(region: &Region, convention: CallConv) -> Signature {
    if region.frameless {
        words(convention, FRAMELESS_ARGS + region.code.signature.get().len(), 2)
    } else {
        words(convention, 2, 1)
    }
}

pub struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    region: &'a Region,
    inst: &'a Inst,
    itself: FuncRef,
    vm: Value,
    /// The frame, or for frameless code the Sub.
    owner: Value,
    /// How many more native calls may nest.
    room: Value,
    variables: Vec<Variable>,
    views: Vec<view::ArrayView>,
    /// The block of each instruction that is jumped to.
    blocks: BTreeMap<usize, Block>,
    /// The registers that are newer than the frame before the current instruction.
    unsaved: Registers,
    /// Where the current instruction's guards lead, once one needs it.
    fallback: Option<Block>,
    /// The first instruction since the latest look at the poll flag.
    unpolled_from: usize,
    exits: Vec<exit::PendingExit>,
    handovers: Vec<Rc<Handover>>,
}

/// Fills `function`, and gives the data that its code points at.
pub fn function(
    region: &Region,
    function: &mut Function,
    itself: FuncRef,
    target: TargetFrontendConfig,
) -> Vec<Rc<Handover>> {
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let args = builder.block_params(entry).to_vec();
    let variables =
        region.tracked.among(Registers::MAX).map(|each| builder.declare_var(type_of(each.kind))).collect();
    let targets = region.insts.values().filter_map(Inst::label).chain([region.start]);
    let blocks = targets
        .filter(|index| region.insts.contains_key(index))
        .map(|index| (index, builder.create_block()))
        .collect();
    let mut emitter = Emitter {
        builder,
        region,
        inst: &region.insts[&region.start],
        itself,
        vm: args[0],
        owner: args[1],
        room: args[args.len().min(FRAMELESS_ARGS) - 1],
        variables,
        views: Vec::new(),
        blocks,
        unsaved: 0,
        fallback: None,
        unpolled_from: 0,
        exits: Vec::new(),
        handovers: Vec::new(),
    };
    emitter.prologue(args.get(FRAMELESS_ARGS..).unwrap_or_default());
    emitter.body();
    emitter.write_exits();
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(target);
    emitter.handovers
}

fn type_of(kind: Kind) -> Type {
    if kind == Kind::Num { types::F64 } else { types::I64 }
}

impl Emitter<'_> {
    fn prologue(&mut self, params: &[Value]) {
        let region = self.region;
        if region.frameless {
            for register in region.tracked.among(Registers::MAX) {
                let zero = self.int(0);
                self.assign_bits(register, zero);
            }
            let sub = region.code.definition();
            for (item, &bits) in sub.list(sub.params.unwrap_or_default()).iter().zip(params) {
                if let Operand::Register(register) = item.value {
                    self.assign_bits(register, bits);
                }
            }
        } else {
            self.reload(region.live.before(region.start));
            self.room = self.room_below_frame();
        }
        self.declare_views();
        self.refresh_views();
        self.builder.ins().jump(self.blocks[&region.start], &[]);
    }

    fn body(&mut self) {
        let region = self.region;
        for (inst, unsaved) in region.insts.values().zip(region.unsaved().into_values()) {
            if let Some(&block) = self.blocks.get(&inst.index) {
                self.builder.switch_to_block(block);
            }
            (self.inst, self.unsaved) = (inst, unsaved);
            self.poll();
            match inst.tier {
                Tier::Inline(inline) => inline(self),
                Tier::Shortcut(shortcut) => self.call_shortcut(shortcut),
                Tier::Step => self.call_step(),
                Tier::Call(callee) => self.call_sub(callee),
                Tier::Return => self.return_value(),
                Tier::Exit => {
                    let exit = self.exit_here(Cause::Unsupported);
                    self.builder.ins().jump(exit, &[]);
                    continue;
                }
            }
            self.finish_instruction();
        }
    }

    /// Goes on to the next instruction, and writes what the current one does when a guard fails.
    fn finish_instruction(&mut self) {
        let (inst, next) = (self.inst, self.inst.index + 1);
        let fallback = self.fallback.take().filter(|_| self.has_second_try());
        if fallback.is_some() && inst.falls_through() && self.region.insts.contains_key(&next) {
            self.blocks.entry(next).or_insert_with(|| self.builder.create_block());
        }
        self.fall_through();
        if let Some(fallback) = fallback {
            self.builder.switch_to_block(fallback);
            self.call_step();
            self.fall_through();
        }
    }

    fn fall_through(&mut self) {
        let next = self.inst.index + 1;
        if self.inst.falls_through()
            && (self.blocks.contains_key(&next) || !self.region.insts.contains_key(&next))
        {
            let block = self.block_of(next);
            self.builder.ins().jump(block, &[]);
        }
    }

    /// Whether a failed guard leads to the op's full implementation, and not out of compiled code.
    fn has_second_try(&self) -> bool {
        self.inst.unreliable && !self.region.frameless
    }

    /// Where to go, after the current instruction, to run another.
    fn block_of(&mut self, index: usize) -> Block {
        self.blocks.get(&index).copied().unwrap_or_else(|| self.exit_after(index))
    }

    /// Where the current instruction goes if its values are not as expected.
    fn fallback(&mut self) -> Block {
        let block = self.fallback.unwrap_or_else(|| {
            if self.has_second_try() { self.builder.create_block() } else { self.exit_here(Cause::Guard) }
        });
        *self.fallback.insert(block)
    }

    fn guard(&mut self, holds: Value) {
        let fallback = self.fallback();
        self.unless_goto(holds, fallback);
    }

    /// Takes the instruction's label if the condition holds.
    fn branch(&mut self, condition: Value) {
        let Some(label) = self.inst.label() else { return };
        let (taken, next) = (self.block_of(label), self.builder.create_block());
        self.builder.ins().brif(condition, taken, &[], next, &[]);
        self.resume_in(next);
    }

    /// The frame, or for frameless code the scratch that stands in for one.
    fn frame(&mut self) -> Value {
        if self.region.frameless {
            self.offset(self.vm, std::mem::offset_of!(crate::Vm, jit.scratch))
        } else {
            self.owner
        }
    }

    fn place_of(&self, register: Register) -> usize {
        self.region.code.shape.slot(register) as usize * layout::WORD
    }

    fn value_of(&mut self, operand: Operand, slot: i32) -> Value {
        match operand {
            Operand::Register(register) => match self.region.tracked.position(register) {
                Some(position) => self.builder.use_var(self.variables[position]),
                None => self.load_register(register),
            },
            Operand::Num(num) => self.builder.ins().f64const(num),
            // SAFETY: an operand that is no register is a word of the pool, which never changes.
            _ => self.int(unsafe { self.inst.pc.word(slot).read() } as i64),
        }
    }

    /// The value of an operand of the current instruction.
    fn get(&mut self, operand: usize) -> Value {
        self.value_of(self.inst.operands[operand], self.inst.pc.operands[operand])
    }

    fn set(&mut self, operand: usize, value: Value) {
        if let Operand::Register(register) = self.inst.operands[operand] {
            self.assign(register, value);
        }
    }

    fn kind(&self, operand: usize) -> Kind {
        self.inst.operands[operand].kind().unwrap_or(Kind::Int)
    }

    fn assign(&mut self, register: Register, value: Value) {
        match self.region.tracked.position(register) {
            Some(position) => self.builder.def_var(self.variables[position], value),
            None => self.store(self.owner, self.place_of(register), value),
        }
        self.refresh_views_of(register);
    }

    fn assign_bits(&mut self, register: Register, bits: Value) {
        let value = self.cast(type_of(register.kind), bits);
        self.assign(register, value);
    }

    fn load_register(&mut self, register: Register) -> Value {
        let frame = self.frame();
        self.load(type_of(register.kind), frame, self.place_of(register))
    }

    fn save(&mut self, registers: Registers) {
        for register in self.region.tracked.among(registers) {
            let (frame, value) = (self.frame(), self.value_of(Operand::Register(register), 0));
            self.store(frame, self.place_of(register), value);
        }
    }

    fn reload(&mut self, registers: Registers) {
        for register in self.region.tracked.among(registers) {
            let value = self.load_register(register);
            self.assign(register, value);
        }
    }

    fn call_shortcut(&mut self, shortcut: Step) {
        self.save(self.unsaved & self.region.used(self.inst, |how| how != Use::Write));
        let next = self.call_with_frame(shortcut as usize);
        self.guard(next);
        self.take_outcome(next);
        let native = |operand: &Operand| !matches!(operand.kind(), Some(Kind::Str | Kind::Pmc));
        if !self.inst.operands.iter().all(native) && self.inst.falls_through() {
            let due = self.load_byte(self.vm, layout::COLLECTION_DUE);
            let (quiet, exit) = (self.is_zero(due), self.exit_to_collect());
            self.unless_goto(quiet, exit);
        }
    }

    fn call_step(&mut self) {
        self.save(self.unsaved & self.region.live.before(self.inst.index));
        let next = self.call_with_frame(support::step as *const () as usize);
        let elsewhere = self.exit_elsewhere();
        let targets = [Some(self.inst.index + 1), self.inst.label()].into_iter().flatten();
        let mut expected = self.builder.ins().iconst(types::I8, 0);
        for pc in targets.filter_map(|index| self.region.code.pc_at(index)) {
            let is_this = self.equals(next, pc.address() as i64);
            expected = self.builder.ins().bor(expected, is_this);
        }
        self.unless_goto(expected, elsewhere);
        self.take_outcome(next);
    }

    fn call_with_frame(&mut self, function: usize) -> Value {
        let (pc, frame) = (self.int(self.inst.pc.address() as i64), self.frame());
        self.call_host(function, &[self.vm, pc, frame])
    }

    /// Picks up what a function that ran the instruction wrote, and follows it if it branched.
    fn take_outcome(&mut self, next: Value) {
        self.reload(self.region.used(self.inst, |how| how != Use::Read));
        self.refresh_views();
        if let Some(label) = self.inst.label().and_then(|label| self.region.code.pc_at(label)) {
            let taken = self.equals(next, label.address() as i64);
            self.branch(taken);
        }
    }
}
