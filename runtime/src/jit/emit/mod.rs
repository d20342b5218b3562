//! Writes a region as Cranelift IR.
//!
//! An inlined instruction does its op's work for the commonest operands. It makes all its checks
//! before it changes anything, so a failed guard can leave the whole instruction to the interpreter.

mod aggregate;
mod bounds;
mod boxed;
mod call;
mod exit;
mod helper;
mod ir;
mod iterator;
mod knowledge;
mod machine;
mod named;
mod native;
mod park;
mod poll;
mod select;
mod text;
mod version;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use conure_pbc::{Item, Kind, Operand, Register, Sub};
use cranelift_codegen::ir::{
    AbiParam, Block, FuncRef, Function, InstBuilder, MemFlagsData, Signature, Type, Value, types,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use indexmap::IndexSet;

use super::feedback::Seen;
use super::instruction::{Inst, Tier, Use};
use super::liveness::Registers;
use super::region::{Planner, Region};
use super::state::Cause;
use super::support::Handover;
use crate::code::Pc;
use crate::heap::layout;
use crate::interp::Shape;
use knowledge::{Knowledge, Passed};
pub use named::is_made_inline;

/// Writes one instruction's common case.
type Inliner = fn(&mut Emitter);

#[derive(Clone, Copy)]
pub struct Inline {
    write: Inliner,
    /// Whether its operands can do without their boxes.
    takes_unboxed: bool,
}

/// The inliners match on a letter for each operand: those of the op table, with a subscript of one part
/// in lower case, and `k` for a subscript of two ints.
pub fn inliner(shape: &Shape, sub: &Sub, pc: Pc, seen: &Seen) -> Option<Inline> {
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
    let on_boxes = native::inliner(op, letters)
        .or_else(|| machine::inliner(op, letters, &shape.operands))
        .or_else(|| text::inliner(op, letters))
        .or_else(|| iterator::inliner(op, letters, seen))
        .or_else(|| aggregate::inliner(op, letters, seen))
        .or_else(|| named::inliner(op, letters, pc, seen));
    let on_numbers = || boxed::inliner(op, letters, seen).map(|write| Inline { write, takes_unboxed: true });
    on_boxes.map(|write| Inline { write, takes_unboxed: false }).or_else(on_numbers)
}

/// The arguments before any parameters: the VM, the frame or else the Sub, and the room for nesting.
const FIXED_ARGS: usize = 3;

fn words(convention: CallConv, params: usize, returns: usize) -> Signature {
    let word = AbiParam::new(types::I64);
    Signature { params: vec![word; params], returns: vec![word; returns], ..Signature::new(convention) }
}

fn frameless_signature(params: impl Iterator<Item = Kind>) -> Signature {
    let mut signature = words(CallConv::Tail, FIXED_ARGS, 2);
    signature.params.extend(params.map(|kind| AbiParam::new(type_of(kind))));
    signature
}

pub fn signature(region: &Region, convention: CallConv) -> Signature {
    if region.is_frameless() {
        frameless_signature(region.code.signature.get().kinds())
    } else {
        words(convention, FIXED_ARGS, 1)
    }
}

/// Fills `function` with a [`Gateway`](super::state::Gateway) to frameless code with these parameters.
pub fn gateway(params: crate::code::Signature, function: &mut Function, target: TargetFrontendConfig) {
    function.signature = words(target.default_call_conv, FIXED_ARGS + 2, 2);
    let (memory, mut context) = (ir::any_memory(function).with_aligned(), FunctionBuilderContext::new());
    let mut builder = FunctionBuilder::new(function, &mut context);
    let mut args = enter(&mut builder);
    let [callee, words] = [args[FIXED_ARGS], args[FIXED_ARGS + 1]];
    args.truncate(FIXED_ARGS);
    args.extend(
        params
            .kinds()
            .zip((0..).step_by(layout::WORD))
            .map(|(kind, at)| builder.ins().load(type_of(kind), memory, words, at)),
    );
    let signature = builder.import_signature(frameless_signature(params.kinds()));
    let call = builder.ins().call_indirect(signature, callee, &args);
    let results = builder.inst_results(call).to_vec();
    builder.ins().return_(&results);
    builder.seal_all_blocks();
    builder.finalize(target);
}

/// Starts a function, and gives its arguments.
fn enter(builder: &mut FunctionBuilder) -> Vec<Value> {
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.block_params(entry).to_vec()
}

pub struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    /// What the function is compiled for.
    root: &'a Region,
    itself: FuncRef,
    /// That of the functions in Rust that compiled code calls.
    host_convention: CallConv,
    /// See [`ir::any_memory`].
    aligned: MemFlagsData,
    unaligned: MemFlagsData,
    vm: Value,
    /// The epoch of the answers that are built in.
    epoch: u64,
    speculates: bool,
    /// The address of the flag, if the code is to poll.
    poll_flag: Option<usize>,
    /// How many instructions have been written.
    written: usize,
    handovers: Vec<Rc<Handover>>,
    /// The addresses of the Subs that are built in.
    known_subs: IndexSet<usize>,

    /// The root, or a sub that is being inlined in it. The rest describe this one.
    region: &'a Region,
    inst: &'a Inst,
    /// The frame, or for frameless code the Sub.
    owner: Value,
    /// How many more calls may nest.
    room: Value,
    scope: Scope,
}

/// The state of writing one region.
#[derive(Default)]
struct Scope {
    /// For each tracked register, its value; and what its box would hold, as an int and as a num.
    variables: Vec<Variable>,
    contents: Vec<[Variable; 2]>,
    views: Vec<view::ArrayView>,
    /// The later instructions of this run whose indexes have been checked, and their arrays.
    within_bounds: Vec<(usize, Register)>,
    /// The first instruction since the latest join.
    run_start: usize,
    parking: Option<park::Parking>,
    known: Knowledge,
    labels: BTreeSet<usize>,
    loop_headers: BTreeSet<usize>,
    /// The paths that have yet to be joined to an instruction, and the versions written of each.
    arrivals: BTreeMap<usize, Vec<version::Arrival>>,
    versions: BTreeMap<usize, Vec<version::Version>>,
    /// The registers that are newer than the frame before each instruction, and before the current one.
    unsaved_before: BTreeMap<usize, Registers>,
    unsaved: Registers,
    /// Where the current instruction's guards lead, once one needs it.
    fallback: Option<version::Entry>,
    exits: Vec<exit::PendingExit>,
    caller: Option<call::Caller>,
    /// Whether anything written so far may change a number's type, or an array's length.
    has_morphed: bool,
    has_resized: bool,
    /// The first instruction since the latest look at the poll flag.
    unpolled_from: usize,
}

impl Scope {
    fn new(builder: &mut FunctionBuilder, region: &Region) -> Scope {
        let registers = || region.tracked.among(Registers::MAX);
        Scope {
            variables: registers().map(|register| builder.declare_var(type_of(register.kind))).collect(),
            contents: registers()
                .map(|_| [types::I64, types::F64].map(|of| builder.declare_var(of)))
                .collect(),
            labels: region.insts.values().filter_map(Inst::label).collect(),
            loop_headers: region.loops().into_keys().collect(),
            unsaved_before: region.unsaved(),
            ..Scope::default()
        }
    }
}

/// Fills `function`, and gives the data that its code points at.
pub fn function(
    region: &Region,
    planner: &Planner,
    function: &mut Function,
    itself: FuncRef,
    target: TargetFrontendConfig,
) -> Vec<Rc<Handover>> {
    let (memory, mut context) = (ir::any_memory(function), FunctionBuilderContext::new());
    let mut builder = FunctionBuilder::new(function, &mut context);
    let args = enter(&mut builder);
    let mut emitter = Emitter {
        scope: Scope::new(&mut builder, region),
        builder,
        root: region,
        itself,
        host_convention: target.default_call_conv,
        aligned: memory.with_aligned(),
        unaligned: memory,
        vm: args[0],
        epoch: planner.vm.epoch,
        speculates: planner.speculates,
        poll_flag: planner.vm.observation.flag_address(),
        written: 0,
        handovers: Vec::new(),
        known_subs: IndexSet::new(),
        region,
        inst: &region.insts[&region.start],
        owner: args[1],
        room: args[2],
    };
    emitter.prologue(&args[FIXED_ARGS..]);
    emitter.write_region();
    emitter.builder.seal_all_blocks();
    debug_assert!(ir::every_access_names_its_region(emitter.builder.func));
    emitter.builder.finalize(target);
    emitter.handovers
}

fn type_of(kind: Kind) -> Type {
    if kind == Kind::Num { types::F64 } else { types::I64 }
}

impl Emitter<'_> {
    fn prologue(&mut self, params: &[Value]) {
        let region = self.region;
        self.declare_views();
        self.declare_parking();
        if region.is_frameless() {
            let arg = |(kind, &value)| Passed { value, kind, fact: None };
            let args = region.code.signature.get().kinds().zip(params).map(arg).collect();
            self.start_sub(args);
        } else {
            self.reload(region.live.before(region.start));
        }
        self.refresh_views();
    }

    fn write_instruction(&mut self) {
        self.poll();
        let operands = self.region.used(self.inst, |how| how != Use::Write);
        match self.inst.tier {
            Tier::Inline(Inline { write, takes_unboxed }) => {
                self.make_boxes(if takes_unboxed { 0 } else { operands });
                write(self);
            }
            Tier::Shortcut(step, direct) => {
                self.make_boxes(operands);
                self.call_shortcut(step, direct);
            }
            Tier::Step => self.call_step(),
            Tier::Call => self.call_sub(),
            Tier::Return => self.return_values(),
            Tier::Exit => {
                let exit = self.exit_here(Cause::Unsupported);
                self.builder.ins().jump(exit, &[]);
            }
        }
        if let Some(fallback) = self.scope.fallback.take().filter(|_| self.has_second_try()) {
            self.finish_path();
            self.builder.switch_to_block(fallback.block);
            self.scope.known = fallback.known;
            self.call_step();
        }
    }

    /// Whether a failed guard leads to the op's full implementation, and not out of compiled code.
    fn has_second_try(&self) -> bool {
        self.inst.unreliable && !self.region.is_frameless()
    }

    /// Where the current instruction goes if its values are not as expected.
    fn fallback(&mut self) -> Block {
        if let Some(fallback) = &self.scope.fallback {
            return fallback.block;
        }
        let block = if self.has_second_try() { self.new_block() } else { self.exit_here(Cause::Guard) };
        self.scope.fallback = Some(version::Entry { block, known: self.scope.known.clone() });
        block
    }

    fn guard(&mut self, holds: Value) {
        let fallback = self.fallback();
        self.unless_goto(holds, fallback);
    }

    /// Ends the path as if a guard had failed.
    fn give_up(&mut self) {
        let fallback = self.fallback();
        self.builder.ins().jump(fallback, &[]);
    }

    /// Takes the instruction's label if the condition holds.
    fn branch(&mut self, condition: Value) {
        let Some(label) = self.inst.label() else { return };
        let (taken, next) = (self.block_of(label), self.new_block());
        // Cranelift lays out the second of the two next. Any moves that go round a loop belong in it.
        match self.opposite(condition).filter(|_| label <= self.inst.index) {
            Some(opposite) => self.builder.ins().brif(opposite, next, &[], taken, &[]),
            None => self.builder.ins().brif(condition, taken, &[], next, &[]),
        };
        self.resume_in(next);
    }

    /// The frame, or for frameless code the scratch that stands in for one.
    fn frame(&mut self) -> Value {
        if self.region.is_frameless() {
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
                Some(position) => self.builder.use_var(self.scope.variables[position]),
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
            Some(position) => {
                self.builder.def_var(self.scope.variables[position], value);
                self.scope.known.facts.remove(&position);
                self.park(register, value);
            }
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

    /// Stores what will be read again. The frame must not keep alive a PMC that has been let go of.
    fn update_frame(&mut self, unsaved: Registers, live: Registers) {
        self.save(unsaved & live);
        let dead = self.region.tracked.among(if self.region.is_frameless() { 0 } else { unsaved & !live });
        for register in dead.filter(|register| register.kind == Kind::Pmc) {
            let null = self.int(0);
            self.store(self.owner, self.place_of(register), null);
        }
    }

    fn reload(&mut self, registers: Registers) {
        for register in self.region.tracked.among(registers) {
            let value = self.load_register(register);
            self.assign(register, value);
        }
    }
}
