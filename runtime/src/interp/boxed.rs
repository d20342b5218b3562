//! Short cuts for Integer and Float PMCs. Whatever overflows, morphs or mixes types is left alone.

use conure_pbc::{Op, Type};

use super::Shortcuts;
use super::native::{done, pure};
use super::shortcut::Group;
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

    /// Stores the number in a PMC that is of its type already.
    #[inline(always)]
    fn store(self, target: Pmc) -> Option<()> {
        match self {
            Number::Int(int) => target.is(Type::Integer).then(|| target.set_bits(int)),
            Number::Num(num) => target.is(Type::Float).then(|| target.set_bits(num.to_bits() as i64)),
        }
    }
}

trait Arithmetic {
    fn ints(a: i64, b: i64) -> Option<i64>;
    fn nums(a: f64, b: f64) -> Option<f64>;

    #[inline(always)]
    fn apply(vm: &Vm, left: Pmc, right: impl Numeric) -> Option<Number> {
        match (left.number()?, right.number()?) {
            _ if vm.operators_redefined => None,
            (Number::Int(a), Number::Int(b)) => Self::ints(a, b).map(Number::Int),
            (Number::Num(a), b) => Self::nums(a, b.as_num()).map(Number::Num),
            (Number::Int(_), Number::Num(_)) => None,
        }
    }
}

macro_rules! arithmetic {
    ($($name:ident |$a:ident, $b:ident| $ints:expr, $nums:expr;)*) => {$(
        struct $name;

        impl Arithmetic for $name {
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
    Sum |a, b| a.checked_add(b), Some(a + b);
    Difference |a, b| a.checked_sub(b), Some(a - b);
    Product |a, b| a.checked_mul(b), Some(a * b);
    Quotient |_a, _b| None, (_b != 0.0).then_some(_a / _b);
    Remainder |_a, _b| (_b > 0).then(|| _a.rem_euclid(_b)), None;
}

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    pure! { group;
        Set |pmc: Pmc| pmc.number().map(Number::as_int);
        Set |pmc: Pmc| pmc.number().map(Number::as_num);
        Set |pmc: Pmc, num: f64| Number::Num(num).store(pmc);
        Inc |pmc: Pmc| Number::Int(pmc.int().checked_add(1)?).store(pmc);
        Dec |pmc: Pmc| Number::Int(pmc.int().checked_sub(1)?).store(pmc);
        If |pmc: Pmc| pmc.is(Type::Integer).then(|| Branch(pmc.int() != 0));
        Unless |pmc: Pmc| pmc.is(Type::Integer).then(|| Branch(pmc.int() == 0));
        Assign |target: Pmc, value: Pmc| value.number()?.store(target);
        Exchange |a: Register<Pmc>, b: Register<Pmc>| done(|| b.set(a.replace(b.get())));
    }
    group.calling(Op::Set, |vm: &mut Vm, _: Operands, pmc: Pmc, int: i64| {
        Number::Int(int).store(pmc).or_else(|| super::aggregate::size_new_array(&mut vm.heap, pmc, int))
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
                (Number::Num(a), Number::Num(b)) if !a.is_nan() && !b.is_nan() => Some(Branch(a $holds b)),
                _ => None,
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
