//! Short cuts for Integer and Float PMCs. Whatever overflows is left alone.

use conure_pbc::{Op, Type};

use super::native::{done, pure};
use super::shortcut::Group;
use super::{Shortcuts, aggregate};
use crate::Vm;
use crate::code::{Operands, Register};
use crate::heap::Pmc;
use crate::ops::Branch;
use crate::ops::binding::Param;

/// The content of an Integer or a Float.
#[derive(Clone, Copy)]
enum Number {
    Int(i64),
    Num(f64),
}

/// An operand that may hold a number.
trait Numeric: Param + Copy {
    fn number(self) -> Option<Number>;
}

impl Numeric for i64 {
    #[inline(always)]
    fn number(self) -> Option<Number> {
        Some(Number::Int(self))
    }
}

impl Numeric for f64 {
    #[inline(always)]
    fn number(self) -> Option<Number> {
        Some(Number::Num(self))
    }
}

impl Numeric for Pmc {
    #[inline(always)]
    fn number(self) -> Option<Number> {
        if self.is(Type::Integer) {
            Some(Number::Int(self.int()))
        } else {
            self.is(Type::Float).then(|| Number::Num(self.num()))
        }
    }
}

impl Number {
    #[inline(always)]
    fn as_num(self) -> f64 {
        match self {
            Number::Int(int) => int as f64,
            Number::Num(num) => num,
        }
    }

    #[inline(always)]
    fn as_int(self) -> i64 {
        match self {
            Number::Int(int) => int,
            Number::Num(num) => num as i64,
        }
    }

    #[inline(always)]
    fn boxed(self, vm: &mut Vm) -> Option<Pmc> {
        match self {
            Number::Int(int) => vm.heap.try_new_plain(Type::Integer, int),
            Number::Num(num) => vm.heap.try_new_plain(Type::Float, num.to_bits() as i64),
        }
    }

    /// Stores the number in an Integer, Float or Undef, which takes its type.
    #[inline(always)]
    fn store(self, target: Pmc) -> Option<()> {
        let (own, other, bits) = match self {
            Number::Int(int) => (Type::Integer, Type::Float, int),
            Number::Num(num) => (Type::Float, Type::Integer, num.to_bits() as i64),
        };
        if target.is(own) {
            return done(|| target.set_bits(bits));
        }
        (target.is(Type::Undef) || target.is(other)).then(|| target.become_plain(own, bits))
    }
}

trait Arithmetic {
    const KEEPS_INTS: bool;

    fn ints(a: i64, b: i64) -> Option<i64>;
    fn nums(a: f64, b: f64) -> Option<f64>;

    #[inline(always)]
    fn apply(vm: &Vm, left: Pmc, right: impl Numeric) -> Option<Number> {
        match (left.number()?, right.number()?) {
            _ if vm.operators_redefined => None,
            (Number::Int(a), Number::Int(b)) if Self::KEEPS_INTS => Self::ints(a, b).map(Number::Int),
            (a, b) => Self::nums(a.as_num(), b.as_num()).map(Number::Num),
        }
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
}

#[inline(always)]
fn is_true(vm: &Vm, pmc: Pmc) -> Option<bool> {
    if pmc.is(Type::Integer) { Some(pmc.int() != 0) } else { aggregate::has_any(&vm.heap, pmc) }
}

#[inline(always)]
fn step(pmc: Pmc, by: i64) -> Option<()> {
    Number::Int(pmc.int().checked_add(by).filter(|_| pmc.is(Type::Integer))?).store(pmc)
}

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    pure! { group;
        Set |pmc: Pmc| pmc.number().map(Number::as_num);
        Set |pmc: Pmc, num: f64| Number::Num(num).store(pmc);
        Inc |pmc: Pmc| step(pmc, 1);
        Dec |pmc: Pmc| step(pmc, -1);
        Assign |target: Pmc, value: Pmc| value.number()?.store(target);
        Assign |target: Pmc, int: i64| Number::Int(int).store(target);
        Assign |target: Pmc, num: f64| Number::Num(num).store(target);
        Exchange |a: Register<Pmc>, b: Register<Pmc>| done(|| b.set(a.replace(b.get())));
    }
    group.inline(Op::Set, |vm: &mut Vm, _: Operands, pmc: Pmc| {
        pmc.number().map(Number::as_int).or_else(|| aggregate::length(&vm.heap, pmc))
    });
    group.inline(Op::If, |vm: &mut Vm, _: Operands, pmc: Pmc| is_true(vm, pmc).map(Branch));
    group.inline(Op::Unless, |vm: &mut Vm, _: Operands, pmc: Pmc| {
        is_true(vm, pmc).map(|truth| Branch(!truth))
    });
    group.inline(Op::Cmp, |vm: &mut Vm, _: Operands, left: Pmc, right: Pmc| {
        let are_plain = left.is(Type::Integer) && right.is(Type::Integer) && !vm.operators_redefined;
        are_plain.then(|| left.int().cmp(&right.int()) as i64)
    });
    group.calling(Op::Set, |vm: &mut Vm, _: Operands, pmc: Pmc, int: i64| {
        Number::Int(int).store(pmc).or_else(|| aggregate::size_new_array(&mut vm.heap, pmc, int))
    });
    register_with::<i64>(&mut group);
    register_with::<f64>(&mut group);
    register_with::<Pmc>(&mut group);
    group.inline(Op::Box, |vm: &mut Vm, _: Operands, int: i64| Number::Int(int).boxed(vm));
    group.inline(Op::Box, |vm: &mut Vm, _: Operands, num: f64| Number::Num(num).boxed(vm));
}

/// The operators whose right operand is an `R`.
fn register_with<R: Numeric>(group: &mut Group<false>) {
    register_arithmetic::<Sum, R>(group, Op::Add, Op::NAdd);
    register_arithmetic::<Difference, R>(group, Op::Sub, Op::NSub);
    register_arithmetic::<Product, R>(group, Op::Mul, Op::NMul);
    register_arithmetic::<Quotient, R>(group, Op::Div, Op::NDiv);
    register_arithmetic::<Remainder, R>(group, Op::Mod, Op::NMod);
    macro_rules! relations {
        ($($op:ident $holds:tt)*) => {$(
            group.inline(Op::$op, |vm: &mut Vm, _: Operands, left: Pmc, right: R| match (left.number()?, right.number()?) {
                _ if vm.operators_redefined => None,
                (Number::Int(a), Number::Int(b)) => Some(Branch(a $holds b)),
                (a, b) => Some(Branch(a.as_num() $holds b.as_num())),
            });
        )*};
    }
    relations!(Eq == Ne != Lt < Le <= Gt > Ge >=);
}

fn register_arithmetic<A: Arithmetic, R: Numeric>(group: &mut Group<false>, op: Op, making_new: Op) {
    group.inline(op, |vm: &mut Vm, _: Operands, left: Pmc, right: R| A::apply(vm, left, right)?.store(left));
    group.inline(op, |vm: &mut Vm, _: Operands, target: Pmc, left: Pmc, right: R| {
        A::apply(vm, left, right)?.store(target)
    });
    group.inline(making_new, |vm: &mut Vm, _: Operands, left: Pmc, right: R| {
        A::apply(vm, left, right)?.boxed(vm)
    });
}
