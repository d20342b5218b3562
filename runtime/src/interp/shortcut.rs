//! Turns a safe Rust function into handlers, as [`binding`](crate::ops::binding) turns one into a step.
//!
//! A short cut takes the VM, its instruction and its operands, and returns `None` to leave the work to
//! the general handler. A subscript of one part is an ordinary parameter.

use conure_pbc::{Op, Operand};

use super::dispatch::{dispatch, dispatch_after_jump, dispatch_or_collect, general};
use super::{Shape, cache};
use crate::Vm;
use crate::code::{Handler, Operands, Pc, Step};
use crate::heap::Frame;
use crate::ops::binding::{Direct, DirectOutcome, Needs, Outcome, Param, conjure, direct};
use crate::ops::registry::Overloads;

pub trait Shortcut<Marker>: Copy {
    const NEEDS: Needs;
    const JUMPS: bool;
    /// Whether it can be called as a [`Direct`], and if so whether it has a result.
    const DIRECT: Option<bool>;

    /// # Safety
    /// It can be called so, and the words are operands that meet `NEEDS`.
    unsafe fn run_direct(self, vm: &mut Vm, at: Operands, words: [u64; Direct::MAX_WORDS]) -> Option<u64>;

    /// # Safety
    /// The instruction's operands meet `NEEDS`.
    unsafe fn run(self, vm: &mut Vm, at: Operands) -> Option<Pc>;
}

macro_rules! shortcut {
    ($($param:ident $position:literal)*; $count:literal) => {
        impl<F, R: Outcome, $($param: Param),*> Shortcut<(R, $($param),*)> for F
        where
            F: Fn(&mut Vm, Operands, $($param),*) -> Option<R> + Copy,
        {
            const NEEDS: Needs = &[R::FIRST, $(Some($param::NEED),)* R::LAST];
            const JUMPS: bool = R::JUMPS;
            const DIRECT: Option<bool> = direct::<R>($count, true $(&& $param::IS_WORD)*);

            #[inline(always)]
            #[allow(unused_unsafe, reason = "there may be no parameter")]
            unsafe fn run_direct(self, vm: &mut Vm, at: Operands, _words: [u64; Direct::MAX_WORDS]) -> Option<u64> {
                // SAFETY: the contract.
                unsafe { self(vm, at, $($param::from_word(_words[$position])),*) }.map(R::to_word)
            }

            #[inline(always)]
            unsafe fn run(self, vm: &mut Vm, at: Operands) -> Option<Pc> {
                let first = usize::from(R::FIRST.is_some());
                // SAFETY: the contract.
                unsafe { Some(self(vm, at, $($param::fetch(at, first + $position)),*)?.finish(at, first + $count)) }
            }
        }
    };
}

shortcut!(; 0);
shortcut!(A 0; 1);
shortcut!(A 0 B 1; 2);
shortcut!(A 0 B 1 C 2; 3);
shortcut!(A 0 B 1 C 2 D 3; 4);

/// A bit for each operand that is a constant, or [`UNKNOWN`].
type Constants = u8;
const UNKNOWN: Constants = u8::MAX;

/// The bits of the operands that are values, and of those that may be constants.
const fn value_operands(needs: Needs) -> (Constants, Constants) {
    let (mut values, mut constants, mut bit, mut rest) = (0, 0, 1, needs);
    while let [need, others @ ..] = rest {
        if let Some(need) = need {
            values |= if need.is_value() { bit } else { 0 };
            constants |= if need.allows_constant() { bit } else { 0 };
            bit <<= 1;
        }
        rest = others;
    }
    (values, constants)
}

/// Runs a short cut, having told the compiler which operands are constants so that it need not test.
#[inline(always)]
unsafe fn attempt<F: Shortcut<M>, M, const CONSTANTS: Constants>(vm: &mut Vm, at: Operands) -> Option<Pc> {
    let values = const { value_operands(F::NEEDS).0 };
    // SAFETY: `Shortcuts::find` chose this by the operands, and was given a value of `F`.
    unsafe {
        let assume = |operand: usize| {
            if CONSTANTS != UNKNOWN && values >> operand & 1 != 0 {
                std::hint::assert_unchecked((at.pc.operands[operand] < 0) == (CONSTANTS >> operand & 1 != 0));
            }
        };
        assume(0);
        assume(1);
        assume(2);
        assume(3);
        conjure::<F>().run(vm, at)
    }
}

#[inline(always)]
unsafe fn miss<const CACHED: bool>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler.
    unsafe { if CACHED { cache::refill(vm, pc, frame) } else { general(vm, pc, frame) } }
}

unsafe fn inline_handler<F: Shortcut<M>, M, const CONSTANTS: Constants, const CACHED: bool>(
    vm: &mut Vm,
    pc: Pc,
    frame: Frame,
) {
    // SAFETY: the contract of a handler.
    unsafe {
        match attempt::<F, M, CONSTANTS>(vm, Operands { pc, frame }) {
            Some(next) if F::JUMPS && next != pc.next() => {
                dispatch_after_jump(vm, Operands { pc: next, frame })
            }
            Some(pc) => dispatch(vm, Operands { pc, frame }),
            None => miss::<CACHED>(vm, pc, frame),
        }
    }
}

/// A short cut as a plain function. Nothing that it does with its locals can stop a handler's tail call.
#[inline(never)]
unsafe extern "C" fn work<F: Shortcut<M>, M>(vm: &mut Vm, pc: Pc, frame: Frame) -> Option<Pc> {
    // SAFETY: the contract of a handler.
    unsafe { attempt::<F, M, UNKNOWN>(vm, Operands { pc, frame }) }
}

unsafe extern "C" fn direct_work<F: Shortcut<M>, M>(
    vm: &mut Vm,
    pc: Pc,
    a: u64,
    b: u64,
    c: u64,
    d: u64,
) -> DirectOutcome {
    // No short cut that compiled code calls looks at the frame.
    let at = Operands { pc, frame: vm.host_frame };
    // SAFETY: as for `attempt`; and this is offered only if `F` can be called so.
    unsafe { conjure::<F>().run_direct(vm, at, [a, b, c, d]) }.into()
}

unsafe fn calling_handler<F: Shortcut<M>, M, const CACHED: bool>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler.
    unsafe {
        match work::<F, M>(vm, pc, frame) {
            Some(pc) => dispatch_or_collect(vm, Operands { pc, frame }),
            None => miss::<CACHED>(vm, pc, frame),
        }
    }
}

fn specialise<F: Shortcut<M>, M, const CACHED: bool>(constants: Constants) -> Handler {
    let possible = const { value_operands(F::NEEDS).1 };
    match constants {
        0 => inline_handler::<F, M, 0, CACHED>,
        1 if possible & 1 != 0 => inline_handler::<F, M, 1, CACHED>,
        2 if possible & 2 != 0 => inline_handler::<F, M, 2, CACHED>,
        4 if possible & 4 != 0 => inline_handler::<F, M, 4, CACHED>,
        _ => inline_handler::<F, M, UNKNOWN, CACHED>,
    }
}

/// What makes a short cut's handler, and the short cut as functions for compiled code.
type Chooser = (fn(Constants) -> Handler, Step, Option<Direct>);

pub struct Shortcuts {
    plain: Overloads<Chooser>,
    keyed: Overloads<Chooser>,
    /// These stand apart, as `a[b] = c` and `a = b[c]` can have operands of the same kinds.
    keyed_stores: Overloads<Chooser>,
}

/// Adds short cuts of one sort. With `CACHED`, one that fails has its site refilled.
pub struct Group<'a, const CACHED: bool>(&'a mut Overloads<Chooser>);

impl<const CACHED: bool> Group<'_, CACHED> {
    /// Adds a short cut of a few instructions, which allocates only through `try_new_plain`.
    #[inline(always)]
    pub fn inline<F: Shortcut<M>, M>(&mut self, op: Op, _function: F) {
        self.0.push(op, F::NEEDS, (specialise::<F, M, CACHED>, work::<F, M>, None));
    }

    /// Adds a short cut that may allocate or call helpers, but runs no PIR and throws nothing.
    #[inline(always)]
    pub fn calling<F: Shortcut<M>, M>(&mut self, op: Op, _function: F) {
        let direct = if const { F::DIRECT.is_some() } {
            Some(Direct { function: direct_work::<F, M>, has_result: F::DIRECT == Some(true) })
        } else {
            None
        };
        self.0.push(op, F::NEEDS, (|_| calling_handler::<F, M, CACHED>, work::<F, M>, direct));
    }
}

impl Shortcuts {
    pub fn new() -> Shortcuts {
        let mut shortcuts = Shortcuts {
            plain: Overloads::with_capacity(256),
            keyed: Overloads::with_capacity(32),
            keyed_stores: Overloads::with_capacity(16),
        };
        super::register(&mut shortcuts);
        shortcuts
    }

    pub fn plain(&mut self) -> Group<'_, false> {
        Group(&mut self.plain)
    }

    /// For instructions whose first operand has a subscript.
    pub fn keyed_stores(&mut self) -> Group<'_, false> {
        Group(&mut self.keyed_stores)
    }

    /// For instructions with a subscript elsewhere.
    pub fn keyed(&mut self) -> Group<'_, false> {
        Group(&mut self.keyed)
    }

    pub fn cached(&mut self) -> Group<'_, true> {
        Group(&mut self.plain)
    }

    pub fn find(&self, shape: &Shape) -> Option<Chooser> {
        let table = match shape.subscript {
            None => &self.plain,
            Some(1) => &self.keyed_stores,
            Some(_) => &self.keyed,
        };
        table.find(shape.op, &shape.operands).filter(|_| shape.allows_shortcuts)
    }

    pub(super) fn handler(&self, shape: &Shape) -> Option<Handler> {
        let is_constant =
            |operand: &Operand| operand.kind().is_some() && !matches!(operand, Operand::Register(_));
        let constants =
            shape.operands.iter().rev().fold(0, |bits, operand| bits << 1 | u8::from(is_constant(operand)));
        Some(self.find(shape)?.0(constants))
    }
}
