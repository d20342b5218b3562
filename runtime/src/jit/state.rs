//! What the JIT keeps for each VM, each sub and each instruction.

use std::cell::{Cell, OnceCell, RefCell};
use std::time::Instant;

use conure_pbc::Kind;

use super::backend::{Backend, Compiled};
use crate::code::{Handler, Operands, Pc, Signature};
use crate::heap::Frame;
use crate::{JitMode, Vm};

/// A frameless sub has at most this many registers, which bounds its native frame.
pub const MAX_FRAMELESS_REGISTERS: u32 = 48;
/// How deep frameless calls nest before they are turned into frames. That many native frames fit
/// within the margin that a nested run keeps on the stack.
pub const MAX_FRAMELESS_DEPTH: u32 = 300;

pub struct Jit {
    pub mode: JitMode,
    /// Made at the first compilation. `None` inside if this machine cannot run compiled code.
    pub(super) backend: OnceCell<Option<Backend>>,
    /// Stands in for a frame when frameless code calls a short cut or hands over its registers.
    pub(super) scratch: [u64; 2 * MAX_FRAMELESS_REGISTERS as usize],
    /// The frames built by frameless code that is handing over, innermost first, and not yet linked.
    pub(super) unwound: Vec<Operands>,
    /// Why the innermost of those stopped.
    pub(super) unwound_because: Cause,
    /// After a stop for the poll flag, the first and last of the instructions that may have been running.
    pub(super) suspects: [usize; 2],
    pub(super) started: OnceCell<Instant>,
}

impl Jit {
    pub fn new(mode: JitMode) -> Jit {
        Jit {
            mode,
            backend: OnceCell::new(),
            scratch: [0; _],
            unwound: Vec::new(),
            unwound_because: Cause::Routine,
            suspects: [0; 2],
            started: OnceCell::new(),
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
        [Cause::Edge, Cause::Unsupported, Cause::Guard, Cause::Routine, Cause::Poll]
            .get(self.0 & 7)
            .copied()
            .unwrap_or(Cause::Callee)
    }
}

pub type FramedFn = unsafe extern "C" fn(&mut Vm, Frame) -> Exit;

/// What frameless code returns. Its arguments are the VM, the Sub, how many more levels may nest, and
/// the bits of each parameter.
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
    pub(super) stays_framed: Cell<bool>,
    pub(super) points: OnceCell<Box<[Point]>>,
    /// All code ever made for the sub, since some that is no longer entered may still be running.
    pub(super) compiled: RefCell<Vec<Compiled>>,
    pub(super) revisions: Cell<u32>,
}

impl JitCode {
    /// About what a compiled function takes, with its pages and their bookkeeping.
    pub(super) const FUNCTION_BYTES: usize = 12 << 10;

    pub fn bytes(&self) -> usize {
        self.compiled.borrow().len() * Self::FUNCTION_BYTES
    }
}

/// What is known about one instruction.
pub struct Point {
    /// Its handler in the interpreter.
    pub original: Handler,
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
}

impl crate::code::Code {
    #[inline(always)]
    pub(super) fn point(&self, pc: Pc) -> Option<&Point> {
        self.jit.points.get()?.get(self.index_of(pc))
    }
}
