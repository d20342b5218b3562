//! What the JIT keeps for each VM, each sub and each instruction.

use std::cell::{Cell, OnceCell, RefCell};
use std::time::Instant;

use conure_pbc::Kind;

use super::backend::{Backend, Compiled};
use super::feedback::Seen;
use super::support::Stop;
use crate::code::{CodeRef, Handler, Operands, Pc, Signature};
use crate::heap::{Frame, Pmc, Trace, Tracer};
use crate::{JitMode, Vm};

/// A frameless sub has at most this many registers.
pub const MAX_FRAMELESS_REGISTERS: u32 = 48;
/// A frameless function takes at most this much of the native stack.
pub const MAX_NATIVE_FRAME: usize = 8 << 10;

pub struct Jit {
    pub mode: JitMode,
    /// See [`JitMode::warm_up`].
    pub(super) warm_up: u32,
    /// Made at the first compilation. `None` inside if this machine cannot run compiled code.
    pub(super) backend: OnceCell<Option<Backend>>,
    /// Stands in for a frame when frameless code calls a short cut or hands over its registers.
    pub(super) scratch: [u64; 2 * MAX_FRAMELESS_REGISTERS as usize],
    /// The frames built by frameless code that is handing over, innermost first, and not yet linked.
    pub(super) unwound: Vec<Operands>,
    /// Why the innermost of those stopped.
    pub(super) unwound_because: Option<Stop>,
    /// After a stop for the poll flag, the first and last of the instructions that may have been running.
    pub(super) suspects: [usize; 2],
    /// Below this address, the running code makes no native call.
    pub(super) stack_limit: usize,
    pub(super) started: OnceCell<Instant>,
    /// Rises when code is thrown away that may be waiting for an op to end.
    pub(super) interruptions: u64,
}

impl Jit {
    pub fn new(mode: JitMode) -> Jit {
        Jit {
            mode,
            warm_up: mode.warm_up(),
            backend: OnceCell::new(),
            scratch: [0; _],
            unwound: Vec::new(),
            unwound_because: None,
            suspects: [0; 2],
            stack_limit: usize::MAX,
            started: OnceCell::new(),
            interruptions: 0,
        }
    }
}

/// Why compiled code stopped at an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Cause {
    /// The instruction lies outside the region, and may start another.
    Edge,
    /// The instruction is one that compiled code leaves to the interpreter.
    Unsupported,
    /// The instruction's values were not those that its code expects.
    Guard,
    /// A collection is due, or native calls are too deep.
    Routine,
    /// The poll flag is up.
    Poll,
    /// The epoch has ended whose answers the code has built in.
    Stale,
    /// An index of this instruction or of one soon after it is not within its array.
    Bounds,
    /// The instruction is a call, and frameless code below it has handed over.
    Callee,
}

/// How framed code ended: a `Pc` with a [`Cause`] in its low bits, or 0 if `vm.pc` and `vm.frame`
/// already say where to go on.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Exit(pub usize);

impl Exit {
    pub const ELSEWHERE: Exit = Exit(0);

    pub fn at(pc: Pc, cause: Cause) -> Exit {
        Exit(pc.address() | cause as usize)
    }

    pub fn address(self) -> usize {
        self.0 & !7
    }

    pub fn cause(self) -> Cause {
        use Cause::*;
        [Edge, Unsupported, Guard, Routine, Poll, Stale, Bounds, Callee][self.0 & 7]
    }
}

/// The last argument is how many calls may nest.
pub type FramedFn = unsafe extern "C" fn(&mut Vm, Frame, usize) -> Exit;

/// Calls a frameless function, whose convention allows tail calls and so is not C's. It is given the VM,
/// the Sub, how many calls may nest, the function, and the bits of the arguments.
pub type Gateway = unsafe extern "C" fn(&mut Vm, Pmc, usize, usize, &[u64; Signature::MAX_LEN]) -> Returned;

/// What frameless code returns.
#[repr(C)]
pub struct Returned {
    pub bits: u64,
    /// Not 0 if it has handed over instead, leaving its frames in [`Jit::unwound`].
    pub unwound: u64,
}

/// The parameters and result of a frameless sub, in one word for a caller to compare. 0 means none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Interface(pub u32);

impl Interface {
    /// The bits that a caller who ignores the result compares.
    pub const PARAMS: u32 = !7;

    pub fn new(params: Signature, result: Option<Kind>) -> Interface {
        Interface(params.bits() << 3 | result.map_or(4, |kind| kind as u32))
    }

    pub fn result(self) -> Option<Kind> {
        Kind::ALL.get(self.0 as usize & 7).copied()
    }
}

#[derive(Default)]
pub struct JitCode {
    pub(super) interface: Cell<Interface>,
    /// The address of the frameless function, if there is an interface.
    pub(super) function: Cell<usize>,
    pub(super) gateway: Cell<Option<Gateway>>,
    pub(super) stays_framed: Cell<bool>,
    pub(super) points: OnceCell<Box<[Point]>>,
    /// All code ever made for the sub, since some that is no longer entered may still be running.
    pub(super) compiled: RefCell<Vec<Compiled>>,
    /// The other subs that any of that code names.
    pub(super) named_subs: RefCell<Vec<CodeRef>>,
    /// Whether the frameless function saves more than it costs to enter from the interpreter.
    pub(super) repays_entry: Cell<bool>,
    /// What each instruction has met, once the sub is warm.
    pub(super) seen: OnceCell<Box<[Cell<Seen>]>>,
    pub(super) revisions: Cell<u32>,
    pub(super) epochs_outlived: Cell<u32>,
    /// Whether a check of several indexes at once has failed.
    pub(super) checks_indexes_singly: Cell<bool>,
}

impl Trace for JitCode {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&*self.named_subs.borrow());
        self.seen.get().into_iter().flatten().for_each(|seen| tracer.visit(&seen.get().callee));
    }
}

impl JitCode {
    /// About what a compiled function takes, with its pages and their bookkeeping.
    pub(super) const FUNCTION_BYTES: usize = 12 << 10;

    /// Whether the sub's compiled code has any such other sub built in.
    pub fn names_any(&self, is_wanted: impl Fn(CodeRef) -> bool) -> bool {
        self.named_subs.borrow().iter().any(|&named| is_wanted(named))
    }

    pub fn bytes(&self) -> usize {
        self.compiled.borrow().len() * Self::FUNCTION_BYTES
    }
}

/// What is known about one instruction.
pub struct Point {
    /// Its handler in the interpreter.
    pub original: Cell<Handler>,
    /// Whether a region may start here.
    pub watched: bool,
    pub function: Cell<Option<FramedFn>>,
    /// Whether the function stores even the registers that only a continuation could read again.
    pub keeps_all: Cell<bool>,
    /// How many more arrivals until it is hot.
    pub ticks: Cell<u32>,
    /// Stops here, and when their count was last looked at, in microseconds.
    pub stops: Cell<(u32, u32)>,
    /// Whether its guards have proved to fail often.
    pub unreliable: Cell<bool>,
    pub runs_to_record: Cell<u8>,
}

impl crate::code::Code {
    #[inline(always)]
    pub(super) fn point(&self, pc: Pc) -> Option<&Point> {
        self.jit.points.get()?.get(self.index_of(pc))
    }

    /// Changes the handler that the JIT's own handlers go on with.
    pub fn set_interpreters_handler(&self, pc: Pc, handler: Handler) {
        self.point(pc).inspect(|point| point.original.set(handler));
    }

    pub(super) fn seen(&self, pc: Pc) -> Option<&Cell<Seen>> {
        self.jit.seen.get()?.get(self.index_of(pc))
    }
}
