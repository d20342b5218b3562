//! Turns an ordinary Rust function into the [`Step`](crate::code::Step) of an op. The function's types say which
//! operands it takes, and it is only ever attached to an instruction whose operands are those.
//!
//! | Parameter | Operand | Result | Effect |
//! |---|---|---|---|
//! | `i64`, `f64`, `Str`, `Pmc` | register or constant | the same, or `bool` | written to the first operand |
//! | `Value` | one of any kind | `()` | none |
//! | `Register<T>`, `Place` | register to write | `Branch` | takes the label that is the last operand |
//! | `Subscript`, `Label`, `Arguments`, `Targets` | as named | `Pc` | goes there, in `vm.frame` |

use conure_pbc::{Kind, MAX_OPERANDS, Operand, Shape};
use smallvec::SmallVec;

use crate::Vm;
use crate::code::{Instr, List, Operands, Pc, Place, Register};
use crate::error::{ErrorType, Res, error};
use crate::heap::{Frame, Pmc, Str};
use crate::value::{Scalar, Value};

/// What a function asks of one operand.
#[derive(Clone, Copy)]
pub struct Need {
    shape: Shape,
    register: bool,
}

impl Need {
    const fn read(shape: Shape) -> Need {
        Need { shape, register: false }
    }

    const fn write(shape: Shape) -> Need {
        Need { shape, register: true }
    }

    /// Whether the operand is a value that may be a constant.
    pub const fn allows_constant(self) -> bool {
        matches!(self.shape, Shape::Value(_) | Shape::Any) && !self.register
    }

    pub const fn is_value(self) -> bool {
        matches!(self.shape, Shape::Value(_) | Shape::Any)
    }

    pub(super) const fn is_native(self) -> bool {
        matches!(self.shape, Shape::Value(Kind::Int | Kind::Num | Kind::Str))
    }

    pub(super) fn accepts(self, operand: Operand) -> bool {
        self.shape.accepts(operand.shape()) && (!self.register || matches!(operand, Operand::Register(_)))
    }
}

pub trait Param: Sized {
    const NEED: Need;
    /// Whether it is just the bits of its operand.
    const IS_WORD: bool = matches!(Self::NEED, Need { shape: Shape::Value(_), register: false });

    /// # Safety
    /// The operand meets `NEED`.
    unsafe fn fetch(at: Operands, operand: usize) -> Self;

    /// # Safety
    /// It is a word, and these are the bits of an operand that meets `NEED`.
    #[inline(always)]
    unsafe fn from_word(word: u64) -> Self {
        // SAFETY: the contract.
        unsafe { std::mem::transmute_copy(&word) }
    }
}

pub trait Outcome {
    /// What it asks of the operand before the parameters, and of the one after them.
    const FIRST: Option<Need> = None;
    const LAST: Option<Need> = None;
    const JUMPS: bool = false;
    /// Whether [`Outcome::to_word`] says it all.
    const IS_WORD: bool = true;

    fn to_word(self) -> u64;

    /// # Safety
    /// The first operand, and the one numbered `last`, meet those needs.
    unsafe fn finish(self, at: Operands, last: usize) -> Pc;
}

macro_rules! param {
    ($type:ty, $need:expr, |$at:ident, $operand:ident| $fetch:expr) => {
        impl Param for $type {
            const NEED: Need = $need;

            #[inline(always)]
            unsafe fn fetch($at: Operands, $operand: usize) -> Self {
                // SAFETY: the operand meets the need.
                unsafe { $fetch }
            }
        }
    };
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        param!($type, Need::read(Shape::Value(<$type>::KIND)), |at, operand| at.read(operand));
        param!(Register<$type>, Need::write(Shape::Value(<$type>::KIND)), |at, operand| at.register(operand));

        impl Outcome for $type {
            const FIRST: Option<Need> = Some(Register::<$type>::NEED);

            #[inline(always)]
            fn to_word(self) -> u64 {
                // SAFETY: a scalar is one word.
                unsafe { std::mem::transmute_copy(&self) }
            }

            #[inline(always)]
            unsafe fn finish(self, at: Operands, _: usize) -> Pc {
                // SAFETY: the operand meets the need.
                unsafe { at.register(0) }.set(self);
                at.pc.next()
            }
        }
    )*};
}

scalars!(i64, f64, Str, Pmc);
param!(Value, Need::read(Shape::Any), |at, operand| at.place(operand).get());
param!(Place, Need::write(Shape::Any), |at, operand| at.place(operand));
param!(Label, Need::read(Shape::Label), |at, operand| Label(at.pc.label(operand)));
param!(Arguments, Need::read(Shape::Args), |at, operand| Arguments(at.list(operand)));
param!(Targets, Need::read(Shape::Targets), |at, operand| Targets(at.list(operand)));
param!(Subscript, Need::read(Shape::Key), |at, operand| match at.pc.kinds & Instr::NESTED_KEY {
    0 => Subscript::One(at.place(operand).get()),
    _ => Subscript::Many(at.list(operand)),
});

pub struct Label(pub Pc);
pub struct Arguments(pub List);
pub struct Targets(pub List);
pub struct Branch(pub bool);

#[derive(Clone, Copy)]
pub enum Subscript {
    One(Value),
    /// Several parts, or a slice.
    Many(List),
}

impl Subscript {
    pub fn to_key(self, vm: &mut Vm) -> Pmc {
        vm.new_key(&self.parts())
    }

    #[inline]
    pub fn parts(self) -> crate::pmc::key::Parts {
        match self {
            Subscript::One(part) => SmallVec::from_elem((part, conure_pbc::ItemFlags::empty()), 1),
            Subscript::Many(list) => list.iter().map(|part| (part.place.get(), part.flags)).collect(),
        }
    }
}

impl Outcome for () {
    #[inline(always)]
    fn to_word(self) -> u64 {
        0
    }

    #[inline(always)]
    unsafe fn finish(self, at: Operands, _: usize) -> Pc {
        at.pc.next()
    }
}

impl Outcome for bool {
    const FIRST: Option<Need> = Some(Need::write(Shape::Value(Kind::Int)));

    #[inline(always)]
    fn to_word(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    unsafe fn finish(self, at: Operands, last: usize) -> Pc {
        // SAFETY: the need is that of an int.
        unsafe { i64::from(self).finish(at, last) }
    }
}

impl Outcome for Branch {
    const LAST: Option<Need> = Some(Label::NEED);
    const JUMPS: bool = true;

    #[inline(always)]
    fn to_word(self) -> u64 {
        self.0.into()
    }

    #[inline(always)]
    unsafe fn finish(self, at: Operands, last: usize) -> Pc {
        // SAFETY: the operand meets the need.
        if self.0 { keep_branch(unsafe { at.pc.label(last) }) } else { at.pc.next() }
    }
}

/// Stops the compiler from making a branch a conditional move, which the processor could not predict past.
#[inline(always)]
fn keep_branch(taken: Pc) -> Pc {
    // SAFETY: it does nothing.
    #[cfg(tail_calls)]
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
    taken
}

impl Outcome for Pc {
    const JUMPS: bool = true;
    const IS_WORD: bool = false;

    fn to_word(self) -> u64 {
        0
    }

    #[inline(always)]
    unsafe fn finish(self, _: Operands, _: usize) -> Pc {
        self
    }
}

/// A short cut or a step as compiled code calls it: with the operands in machine registers, and no frame.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "jit"), expect(dead_code))]
pub struct Direct {
    pub function: unsafe extern "C" fn(&mut Vm, Pc, u64, u64, u64, u64) -> DirectOutcome,
    /// Whether the first operand takes the result, and so is not passed.
    pub has_result: bool,
}

impl Direct {
    pub const MAX_WORDS: usize = 4;
}

/// The result, or whether to branch; and 0 if the function declined or failed, having changed nothing.
#[repr(C)]
pub struct DirectOutcome(u64, u64);

impl From<Option<u64>> for DirectOutcome {
    #[inline(always)]
    fn from(word: Option<u64>) -> Self {
        DirectOutcome(word.unwrap_or(0), word.is_some().into())
    }
}

/// A function that can be an op. `Marker` only tells the implementations apart.
pub trait OpFunction<Marker>: Copy {
    const NEEDS: Needs;
    const IS_PURE: bool = false;
    /// Whether it can be called as a [`Direct`], and if so whether it has a result.
    const DIRECT: Option<bool>;

    /// # Safety
    /// It can be called so, and the words are operands that meet `NEEDS`.
    unsafe fn run_direct(self, vm: &mut Vm, words: [u64; MAX_OPERANDS]) -> Option<u64>;

    /// # Safety
    /// The instruction's operands meet `NEEDS`.
    unsafe fn run(self, vm: &mut Vm, at: Operands) -> Res<Pc>;
}

/// Marks a function of the operands alone, which cannot fail.
pub struct Pure;
/// Marks a function that takes the VM first, and returns a [`Res`].
pub struct Effectful;

/// Whether a function with this result and these parameters can be a [`Direct`], and then has a result.
pub const fn direct<R: Outcome>(params: usize, are_words: bool) -> Option<bool> {
    let is_possible = cfg!(feature = "jit") && are_words && R::IS_WORD && params <= Direct::MAX_WORDS;
    if is_possible { Some(R::FIRST.is_some()) } else { None }
}

macro_rules! op_function {
    ($($param:ident $position:literal)*; $count:literal) => {
        impl<F: Fn(&mut Vm, $($param),*) -> Res<R> + Copy, R: Outcome, $($param: Param),*> OpFunction<(Effectful, R, $($param),*)> for F {
            const NEEDS: Needs = &[R::FIRST, $(Some($param::NEED),)* R::LAST];
            const DIRECT: Option<bool> = direct::<R>($count, true $(&& $param::IS_WORD && $param::NEED.is_native())*);

            #[inline(always)]
            #[allow(unused_unsafe, reason = "there may be no parameter")]
            unsafe fn run_direct(self, vm: &mut Vm, _words: [u64; MAX_OPERANDS]) -> Option<u64> {
                // SAFETY: the contract.
                unsafe { self(vm, $($param::from_word(_words[$position])),*) }.ok().map(R::to_word)
            }

            #[inline(always)]
            unsafe fn run(self, vm: &mut Vm, at: Operands) -> Res<Pc> {
                let first = usize::from(R::FIRST.is_some());
                // SAFETY: the contract.
                unsafe { Ok(self(vm, $($param::fetch(at, first + $position)),*)?.finish(at, first + $count)) }
            }
        }

        impl<F: Fn($($param),*) -> R + Copy, R: Outcome, $($param: Param),*> OpFunction<(Pure, R, $($param),*)> for F {
            const IS_PURE: bool = true;
            const NEEDS: Needs = &[R::FIRST, $(Some($param::NEED),)* R::LAST];
            const DIRECT: Option<bool> = direct::<R>($count, true $(&& $param::IS_WORD)*);

            #[inline(always)]
            #[allow(unused_unsafe, reason = "there may be no parameter")]
            unsafe fn run_direct(self, _: &mut Vm, _words: [u64; MAX_OPERANDS]) -> Option<u64> {
                // SAFETY: the contract.
                Some(unsafe { self($($param::from_word(_words[$position])),*) }.to_word())
            }

            #[inline(always)]
            unsafe fn run(self, _: &mut Vm, at: Operands) -> Res<Pc> {
                let first = usize::from(R::FIRST.is_some());
                // SAFETY: the contract.
                unsafe { Ok(self($($param::fetch(at, first + $position)),*).finish(at, first + $count)) }
            }
        }
    };
}

op_function!(; 0);
op_function!(A 0; 1);
op_function!(A 0 B 1; 2);
op_function!(A 0 B 1 C 2; 3);
op_function!(A 0 B 1 C 2 D 3; 4);
op_function!(A 0 B 1 C 2 D 3 E 4; 5);

pub(super) unsafe extern "C" fn step<F: OpFunction<M>, M>(vm: &mut Vm, pc: Pc, frame: Frame) -> Option<Pc> {
    // SAFETY: `Registry::add` was given a value of `F`, and `Registry::find` checked the operands.
    let outcome = unsafe { conjure::<F>().run(vm, Operands { pc, frame }) };
    outcome.map_err(|unwind| vm.unwinding = Some(unwind)).ok()
}

pub(super) unsafe extern "C" fn direct_step<F: OpFunction<M>, M>(
    vm: &mut Vm,
    _: Pc,
    a: u64,
    b: u64,
    c: u64,
    d: u64,
) -> DirectOutcome {
    // SAFETY: as for `step`; and this is offered only if `F` can be called so.
    unsafe { conjure::<F>().run_direct(vm, [a, b, c, d, 0]) }.into()
}

/// The step of an op that the runtime leaves out.
pub unsafe extern "C" fn unimplemented(vm: &mut Vm, pc: Pc, frame: Frame) -> Option<Pc> {
    let name = frame.code().instruction(pc).map_or("", |instruction| instruction.op.name());
    vm.unwinding = Some(error(
        ErrorType::Unimplemented,
        format!("the op '{name}' is not implemented for these operands"),
    ));
    None
}

pub type Needs = &'static [Option<Need>];

/// The one value of a function that captures nothing.
///
/// # Safety
/// A value of `F` has existed.
#[inline(always)]
pub unsafe fn conjure<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "an op captures nothing: use a type or const parameter") };
    // SAFETY: a value with no size is read from any aligned address.
    unsafe { std::ptr::NonNull::dangling().read() }
}
