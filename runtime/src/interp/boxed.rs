//! Short cuts for Integer and Float PMCs. Whatever overflows is left alone.
//!
//! Each case goes straight from its tests to its store, as joining the cases up in between costs more than
//! the arithmetic.

use conure_pbc::{Op, Type};

use super::native::{done, pure};
use super::shortcut::Group;
use super::{Shortcuts, aggregate};
use crate::Vm;
use crate::code::{Operands, Register};
use crate::heap::Pmc;
use crate::ops::Branch;
use crate::ops::binding::Param;

/// An operand that may hold a number.
trait Numeric: Param + Copy {
    /// The value of an int or an Integer.
    fn whole(self) -> Option<i64>;

    /// The value of any number, as a num.
    fn real(self) -> Option<f64>;
}

impl Numeric for i64 {
    #[inline(always)]
    fn whole(self) -> Option<i64> {
        Some(self)
    }

    #[inline(always)]
    fn real(self) -> Option<f64> {
        Some(self as f64)
    }
}

impl Numeric for f64 {
    #[inline(always)]
    fn whole(self) -> Option<i64> {
        None
    }

    #[inline(always)]
    fn real(self) -> Option<f64> {
        Some(self)
    }
}

impl Numeric for Pmc {
    #[inline(always)]
    fn whole(self) -> Option<i64> {
        self.is(Type::Integer).then(|| self.int())
    }

    #[inline(always)]
    fn real(self) -> Option<f64> {
        if self.is(Type::Float) { Some(self.num()) } else { self.whole()?.real() }
    }
}

/// Where a result goes.
trait Destination {
    type Done;

    fn put(self, pmc_type: Type, bits: i64) -> Option<Self::Done>;
}

/// An Integer, Float or Undef takes the type of the number.
impl Destination for Pmc {
    type Done = ();

    #[inline(always)]
    fn put(self, pmc_type: Type, bits: i64) -> Option<()> {
        if self.is(pmc_type) {
            return done(|| self.set_bits(bits));
        }
        std::hint::cold_path();
        (self.is(Type::Undef) || self.real().is_some()).then(|| self.become_plain(pmc_type, bits))
    }
}

/// A new box.
impl Destination for &mut Vm {
    type Done = Pmc;

    #[inline(always)]
    fn put(self, pmc_type: Type, bits: i64) -> Option<Pmc> {
        self.heap.try_new_plain(pmc_type, bits)
    }
}

#[inline(always)]
fn put_int<D: Destination>(int: i64, destination: D) -> Option<D::Done> {
    destination.put(Type::Integer, int)
}

#[inline(always)]
fn put_num<D: Destination>(num: f64, destination: D) -> Option<D::Done> {
    destination.put(Type::Float, num.to_bits() as i64)
}

trait Arithmetic {
    const KEEPS_INTS: bool;

    fn ints(a: i64, b: i64) -> Option<i64>;
    fn nums(a: f64, b: f64) -> Option<f64>;

    #[inline(always)]
    fn apply<D: Destination>(is_redefined: bool, left: Pmc, right: impl Numeric, to: D) -> Option<D::Done> {
        if is_redefined {
            return None;
        } else if let (true, Some(a), Some(b)) = (Self::KEEPS_INTS, left.whole(), right.whole()) {
            return put_int(Self::ints(a, b)?, to);
        } else if left.is(Type::Float) {
            return put_num(Self::nums(left.num(), right.real()?)?, to);
        }
        std::hint::cold_path();
        put_num(Self::nums(left.whole()? as f64, right.real()?)?, to)
    }
}

macro_rules! arithmetic {
    ($($name:ident $keeps_ints:literal |$a:ident, $b:ident| $ints:expr, $nums:expr;)*) => {$(
        struct $name;

        impl Arithmetic for $name {
            const KEEPS_INTS: bool = $keeps_ints;

            #[inline(always)]
            fn ints($a: i64, $b: i64) -> Option<i64> {
                $ints
            }

            #[inline(always)]
            fn nums($a: f64, $b: f64) -> Option<f64> {
                $nums
            }
        }
    )*};
}

arithmetic! {
    Sum true |a, b| a.checked_add(b), Some(a + b);
    Difference true |a, b| a.checked_sub(b), Some(a - b);
    Product true |a, b| a.checked_mul(b), Some(a * b);
    Quotient false |_a, _b| None, (_b != 0.0).then_some(_a / _b);
    Remainder true |_a, _b| (_b > 0).then(|| _a.rem_euclid(_b)), None;
    TruncatedRemainder true |_a, _b| _a.checked_rem(_b), None;
    CommonBits true |_a, _b| Some(_a & _b), None;
}

#[inline(always)]
fn is_true(vm: &Vm, pmc: Pmc) -> Option<bool> {
    if pmc.is(Type::Integer) { Some(pmc.int() != 0) } else { aggregate::has_any(&vm.heap, pmc) }
}

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    pure! { group;
        Set |pmc: Pmc| pmc.real();
        Set |pmc: Pmc, num: f64| put_num(num, pmc);
        Inc |pmc: Pmc| put_int(pmc.whole()?.checked_add(1)?, pmc);
        Dec |pmc: Pmc| put_int(pmc.whole()?.checked_sub(1)?, pmc);
        Assign |target: Pmc, value: Pmc| match value.whole() {
            Some(int) => put_int(int, target),
            None => put_num(value.real()?, target),
        };
        Assign |target: Pmc, int: i64| put_int(int, target);
        Assign |target: Pmc, num: f64| put_num(num, target);
        Exchange |a: Register<Pmc>, b: Register<Pmc>| done(|| b.set(a.replace(b.get())));
    }
    group.inline(Op::Set, |vm: &mut Vm, _: Operands, pmc: Pmc| {
        pmc.whole().or_else(|| aggregate::length(&vm.heap, pmc)).or_else(|| Some(pmc.real()? as i64))
    });
    group.inline(Op::If, |vm: &mut Vm, _: Operands, pmc: Pmc| is_true(vm, pmc).map(Branch));
    group.inline(Op::Unless, |vm: &mut Vm, _: Operands, pmc: Pmc| {
        is_true(vm, pmc).map(|truth| Branch(!truth))
    });
    group.inline(Op::Cmp, |vm: &mut Vm, _: Operands, left: Pmc, right: Pmc| {
        (!vm.operators_redefined).then_some(left.whole()?.cmp(&right.whole()?) as i64)
    });
    group.calling(Op::Set, |vm: &mut Vm, _: Operands, pmc: Pmc, int: i64| {
        put_int(int, pmc).or_else(|| aggregate::size_new_array(&mut vm.heap, pmc, int))
    });
    register_with::<i64>(&mut group);
    register_with::<f64>(&mut group);
    register_with::<Pmc>(&mut group);
    group.inline(Op::Box, |vm: &mut Vm, _: Operands, int: i64| put_int(int, vm));
    group.inline(Op::Box, |vm: &mut Vm, _: Operands, num: f64| put_num(num, vm));
}

/// The operators whose right operand is an `R`.
fn register_with<R: Numeric>(group: &mut Group<false>) {
    register_arithmetic::<Sum, R>(group, Op::Add, Op::NAdd);
    register_arithmetic::<Difference, R>(group, Op::Sub, Op::NSub);
    register_arithmetic::<Product, R>(group, Op::Mul, Op::NMul);
    register_arithmetic::<Quotient, R>(group, Op::Div, Op::NDiv);
    register_arithmetic::<Remainder, R>(group, Op::Mod, Op::NMod);
    register_arithmetic::<TruncatedRemainder, R>(group, Op::Cmod, Op::NCmod);
    register_arithmetic::<CommonBits, R>(group, Op::Band, Op::NBand);
    macro_rules! relations {
        ($($op:ident $holds:tt)*) => {$(
            group.inline(Op::$op, |vm: &mut Vm, _: Operands, left: Pmc, right: R| match (left.whole(), right.whole()) {
                _ if vm.operators_redefined => None,
                (Some(a), Some(b)) => Some(Branch(a $holds b)),
                _ => Some(Branch(left.real()? $holds right.real()?)),
            });
        )*};
    }
    relations!(Eq == Ne != Lt < Le <= Gt > Ge >=);
}

fn register_arithmetic<A: Arithmetic, R: Numeric>(group: &mut Group<false>, op: Op, making_new: Op) {
    group.inline(op, |vm: &mut Vm, _: Operands, left: Pmc, right: R| {
        A::apply(vm.operators_redefined, left, right, left)
    });
    group.inline(op, |vm: &mut Vm, _: Operands, target: Pmc, left: Pmc, right: R| {
        A::apply(vm.operators_redefined, left, right, target)
    });
    group.inline(making_new, |vm: &mut Vm, _: Operands, left: Pmc, right: R| {
        A::apply(vm.operators_redefined, left, right, vm)
    });
}
