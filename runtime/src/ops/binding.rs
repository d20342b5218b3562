//! Turns an ordinary Rust function into the [`Step`] of an op. The function's types say which
//! operands it takes, and it is only ever attached to an instruction whose operands are those.
//!
//! | Parameter | Operand | Result | Effect |
//! |---|---|---|---|
//! | `i64`, `f64`, `Str`, `Pmc` | register or constant | the same, or `bool` | written to the first operand |
//! | `Value` | one of any kind | `()` | none |
//! | `Register<T>`, `Place` | register to write | `Branch` | takes the label that is the last operand |
//! | `Subscript`, `Label`, `Arguments`, `Targets` | as named | `Pc` | goes there, in `vm.frame` |

use conure_pbc::{Kind, Op, Operand, Shape};
use smallvec::SmallVec;

use crate::Vm;
use crate::code::{Instr, List, Operands, Pc, Place, Register, Step};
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

    fn accepts(self, operand: Operand) -> bool {
        self.shape.accepts(operand.shape()) && (!self.register || matches!(operand, Operand::Register(_)))
    }
}

pub trait Param: Sized {
    const NEED: Need;

    /// # Safety
    /// The operand meets `NEED`.
    unsafe fn fetch(at: Operands, operand: usize) -> Self;
}

pub trait Outcome {
    /// What it asks of the operand before the parameters, and of the one after them.
    const FIRST: Option<Need> = None;
    const LAST: Option<Need> = None;
    const JUMPS: bool = false;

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
    unsafe fn finish(self, at: Operands, _: usize) -> Pc {
        at.pc.next()
    }
}

impl Outcome for bool {
    const FIRST: Option<Need> = Some(Need::write(Shape::Value(Kind::Int)));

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

    #[inline(always)]
    unsafe fn finish(self, _: Operands, _: usize) -> Pc {
        self
    }
}

/// A function that can be an op. `Marker` only tells the implementations apart.
pub trait OpFunction<Marker>: Copy {
    const NEEDS: Needs;
    const IS_PURE: bool = false;

    /// # Safety
    /// The instruction's operands meet `NEEDS`.
    unsafe fn run(self, vm: &mut Vm, at: Operands) -> Res<Pc>;
}

/// Marks a function of the operands alone, which cannot fail.
pub struct Pure;
/// Marks a function that takes the VM first, and returns a [`Res`].
pub struct Effectful;

macro_rules! op_function {
    ($($param:ident $position:literal)*; $count:literal) => {
        impl<F: Fn(&mut Vm, $($param),*) -> Res<R> + Copy, R: Outcome, $($param: Param),*> OpFunction<(Effectful, R, $($param),*)> for F {
            const NEEDS: Needs = &[R::FIRST, $(Some($param::NEED),)* R::LAST];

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

unsafe extern "C" fn step<F: OpFunction<M>, M>(vm: &mut Vm, pc: Pc, frame: Frame) -> Option<Pc> {
    // SAFETY: `Registry::add` was given a value of `F`, and `Registry::find` checked the operands.
    let outcome = unsafe { conjure::<F>().run(vm, Operands { pc, frame }) };
    outcome.map_err(|unwind| vm.unwinding = Some(unwind)).ok()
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

/// For each op, the things of type `T` that can run it, by the operands that they need.
pub struct Overloads<T> {
    /// Each with the index of the next one for the same op.
    entries: Vec<(Needs, T, Option<u16>)>,
    /// For each op, the indices of its first and last entries.
    ends: [Option<(u16, u16)>; Op::ALL.len()],
}

impl<T: Copy> Overloads<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Overloads { entries: Vec::with_capacity(capacity), ends: [None; _] }
    }

    #[inline(never)]
    pub fn push(&mut self, op: Op, needs: Needs, value: T) {
        let index = self.entries.len() as u16;
        self.entries.push((needs, value, None));
        let (_, last) = self.ends[op as usize].get_or_insert((index, index));
        if *last != index {
            self.entries[std::mem::replace(last, index) as usize].2 = Some(index);
        }
    }

    /// The first one added that fits these operands.
    pub fn find(&self, op: Op, operands: &[Operand]) -> Option<T> {
        let entry = |index: u16| &self.entries[index as usize];
        let fits = |needs: Needs| {
            let mut needs = needs.iter().flatten();
            operands.iter().all(|&operand| needs.next().is_some_and(|need| need.accepts(operand)))
                && needs.next().is_none()
        };
        let first = self.ends[op as usize].map(|(first, _)| entry(first));
        std::iter::successors(first, |each| each.2.map(entry)).find(|each| fits(each.0)).map(|each| each.1)
    }
}

/// The implementations of every op.
pub struct Registry(Overloads<(Step, bool)>);

impl Registry {
    pub fn new() -> Registry {
        let mut ops = Registry(Overloads::with_capacity(800));
        super::register(&mut ops);
        ops
    }

    /// Implements one or more forms of an op. Where several functions fit, the first added is used.
    #[inline(always)]
    pub fn add<F: OpFunction<M>, M>(&mut self, op: Op, _function: F) {
        self.0.push(op, F::NEEDS, (step::<F, M>, F::IS_PURE));
    }

    pub fn find(&self, op: Op, operands: &[Operand]) -> Option<Step> {
        self.0.find(op, operands).map(|(step, _)| step)
    }

    /// The step, if it looks at nothing but its operands and cannot fail.
    #[cfg(feature = "jit")]
    pub fn find_pure(&self, op: Op, operands: &[Operand]) -> Option<Step> {
        self.0.find(op, operands).and_then(|(step, is_pure)| is_pure.then_some(step))
    }
}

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
