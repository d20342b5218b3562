//! Arithmetic, bits and comparison on ints and nums. Ints wrap around.

use std::cmp::Ordering;

use conure_pbc::Op;

use super::{Branch, Registry};
use crate::Vm;
use crate::code::Register;
use crate::error::{ErrorType, Res, fail};
use crate::heap::Str;

pub fn register(ops: &mut Registry) {
    register_arithmetic(ops);
    register_functions(ops);
    register_bits(ops);
    register_comparisons::<i64>(ops);
    register_comparisons::<f64>(ops);
    register_comparisons::<Str>(ops);
}

fn register_arithmetic(ops: &mut Registry) {
    ops.add(Op::Add, i64::wrapping_add);
    ops.add(Op::Add, |a: f64, b: f64| a + b);
    ops.add(Op::Sub, i64::wrapping_sub);
    ops.add(Op::Sub, |a: f64, b: f64| a - b);
    ops.add(Op::Mul, i64::wrapping_mul);
    ops.add(Op::Mul, |a: f64, b: f64| a * b);
    ops.add(Op::Div, |_: &mut Vm, a: i64, b: i64| Ok(a.wrapping_div(nonzero(b)?)));
    ops.add(Op::Div, |_: &mut Vm, a: f64, b: f64| Ok(a / nonzero(b)?));
    ops.add(Op::Fdiv, |_: &mut Vm, a: i64, b: i64| Ok(floor_divide(a, nonzero(b)?)));
    ops.add(Op::Fdiv, |_: &mut Vm, a: f64, b: f64| Ok((a / nonzero(b)?).floor()));
    ops.add(Op::Mod, int_modulus);
    ops.add(Op::Mod, num_modulus);
    ops.add(Op::Cmod, |_: &mut Vm, a: i64, b: i64| Ok(a.wrapping_rem(nonzero(b)?)));
    ops.add(Op::Cmod, |_: &mut Vm, a: f64, b: f64| Ok(a % nonzero(b)?));
    ops.add(Op::Pow, int_power);
    ops.add(Op::Pow, f64::powf);
    ops.add(Op::Pow, |base: f64, exponent: i64| base.powf(exponent as f64));
    ops.add(Op::Inc, |it: Register<i64>| it.set(it.get().wrapping_add(1)));
    ops.add(Op::Inc, |it: Register<f64>| it.set(it.get() + 1.0));
    ops.add(Op::Dec, |it: Register<i64>| it.set(it.get().wrapping_sub(1)));
    ops.add(Op::Dec, |it: Register<f64>| it.set(it.get() - 1.0));
    ops.add(Op::Abs, i64::wrapping_abs);
    ops.add(Op::Abs, f64::abs);
    ops.add(Op::Neg, i64::wrapping_neg);
    ops.add(Op::Neg, |a: f64| -a);
    ops.add(Op::Ceil, f64::ceil);
    ops.add(Op::Ceil, |a: f64| a.ceil() as i64);
    ops.add(Op::Floor, f64::floor);
    ops.add(Op::Floor, |a: f64| a.floor() as i64);
    ops.add(Op::Gcd, |a: i64, b: i64| bezout(a, b).0);
    ops.add(Op::Gcd, |a: f64, b: f64| bezout(a as i64, b as i64).0);
    ops.add(Op::Gcd, |x: Register<i64>, y: Register<i64>, a: i64, b: i64| {
        let (divisor, of_a, of_b) = bezout(a, b);
        x.set(of_a);
        y.set(of_b);
        divisor
    });
    ops.add(Op::Lcm, |a: i64, b: i64| {
        a.checked_div(bezout(a, b).0).unwrap_or(0).wrapping_mul(b).wrapping_abs()
    });
    // Past these bounds, the int has wrapped to 0 and the num is infinite.
    ops.add(Op::Fact, |n: i64| (1..=n.min(66)).fold(1, i64::wrapping_mul));
    ops.add(Op::Fact, |n: i64| (1..=n.min(171)).rev().map(|factor| factor as f64).product::<f64>());
}

fn register_functions(ops: &mut Registry) {
    ops.add(Op::Sqrt, f64::sqrt);
    ops.add(Op::Exp, f64::exp);
    ops.add(Op::Ln, f64::ln);
    ops.add(Op::Log10, f64::log10);
    ops.add(Op::Log2, f64::log2);
    ops.add(Op::Sin, f64::sin);
    ops.add(Op::Cos, f64::cos);
    ops.add(Op::Tan, f64::tan);
    ops.add(Op::Sec, |a: f64| a.cos().recip());
    ops.add(Op::Asin, f64::asin);
    ops.add(Op::Acos, f64::acos);
    ops.add(Op::Atan, f64::atan);
    ops.add(Op::Atan, f64::atan2);
    ops.add(Op::Asec, |a: f64| a.recip().acos());
    ops.add(Op::Sinh, f64::sinh);
    ops.add(Op::Cosh, f64::cosh);
    ops.add(Op::Tanh, f64::tanh);
    ops.add(Op::Sech, |a: f64| a.cosh().recip());
    ops.add(Op::Covers, |a: f64| 1.0 - a.sin());
    ops.add(Op::Exsec, |a: f64| a.cos().recip() - 1.0);
    ops.add(Op::Hav, |a: f64| (1.0 - a.cos()) / 2.0);
    ops.add(Op::Vers, |a: f64| 1.0 - a.cos());
}

fn register_bits(ops: &mut Registry) {
    ops.add(Op::Band, |a: i64, b: i64| a & b);
    ops.add(Op::Bor, |a: i64, b: i64| a | b);
    ops.add(Op::Bxor, |a: i64, b: i64| a ^ b);
    ops.add(Op::Bnot, |a: i64| !a);
    ops.add(Op::Shl, shift_left);
    ops.add(Op::Shr, shift_right);
    ops.add(Op::Lsr, shift_right_logically);
    ops.add(Op::Rot, rotate);
    ops.add(Op::And, |a: i64, b: i64| if a == 0 { a } else { b });
    ops.add(Op::Or, |a: i64, b: i64| if a == 0 { b } else { a });
    ops.add(Op::Xor, |a: i64, b: i64| if a == 0 || b == 0 { a | b } else { 0 });
    ops.add(Op::Not, |a: i64| a == 0);
}

/// A kind of register that has an order of its own.
pub trait Ordered: super::binding::Param + Copy {
    fn order(self, other: Self) -> Option<Ordering>;

    fn equals(self, other: Self) -> bool {
        self.order(other) == Some(Ordering::Equal)
    }
}

impl Ordered for i64 {
    fn order(self, other: i64) -> Option<Ordering> {
        self.partial_cmp(&other)
    }
}

impl Ordered for f64 {
    fn order(self, other: f64) -> Option<Ordering> {
        self.partial_cmp(&other)
    }
}

impl Ordered for Str {
    fn order(self, other: Str) -> Option<Ordering> {
        self.view().partial_cmp(&other.view())
    }

    #[inline(always)]
    fn equals(self, other: Str) -> bool {
        self.view() == other.view()
    }
}

fn register_comparisons<T: Ordered>(ops: &mut Registry) {
    macro_rules! relation {
        ($branch:ident, $test:ident, $holds:expr) => {
            ops.add(Op::$branch, |a: T, b: T| Branch($holds(a, b)));
            ops.add(Op::$test, |a: T, b: T| -> bool { $holds(a, b) });
        };
    }
    relation!(Eq, Iseq, T::equals);
    relation!(Ne, Isne, |a: T, b| !a.equals(b));
    relation!(Lt, Islt, |a: T, b| a.order(b).is_some_and(Ordering::is_lt));
    relation!(Le, Isle, |a: T, b| a.order(b).is_some_and(Ordering::is_le));
    relation!(Gt, Isgt, |a: T, b| a.order(b).is_some_and(Ordering::is_gt));
    relation!(Ge, Isge, |a: T, b| a.order(b).is_some_and(Ordering::is_ge));
    ops.add(Op::Cmp, |a: T, b: T| a.order(b).map_or(0, |order| order as i64));
}

#[inline]
pub fn nonzero<T: Default + PartialEq>(divisor: T) -> Res<T> {
    if divisor == T::default() { divide_by_zero() } else { Ok(divisor) }
}

pub fn divide_by_zero<T>() -> Res<T> {
    fail(ErrorType::ZeroDivisionError, "Divide by zero")
}

/// The divisor is not 0.
#[inline(always)]
pub fn floor_divide(a: i64, b: i64) -> i64 {
    a.wrapping_div(b) - i64::from(a.wrapping_rem(b) != 0 && (a < 0) != (b < 0))
}

/// The remainder with the sign of the divisor. As Knuth defines it, a number modulo 0 is that number.
#[inline(always)]
pub fn int_modulus(a: i64, b: i64) -> i64 {
    let remainder = if b == 0 { return a } else { a.wrapping_rem(b) };
    if remainder != 0 && (remainder < 0) != (b < 0) { remainder + b } else { remainder }
}

#[inline(always)]
pub fn num_modulus(a: f64, b: f64) -> f64 {
    if b == 0.0 { a } else { a - b * (a / b).floor() }
}

/// A negative exponent gives the whole part of the fraction.
pub fn int_power(base: i64, exponent: i64) -> i64 {
    if exponent < 0 && base.unsigned_abs() != 1 {
        return 0;
    }
    let bits = (0..u64::BITS).rev().map(|bit| exponent.unsigned_abs() >> bit & 1 != 0).skip_while(|set| !set);
    bits.fold(1_i64, |power, set| power.wrapping_mul(power).wrapping_mul(if set { base } else { 1 }))
}

/// The greatest common divisor `d`, and `x` and `y` such that `d = x * a + y * b`.
fn bezout(a: i64, b: i64) -> (i64, i64, i64) {
    let (mut old, mut new) = ([i128::from(a).abs(), 1, 0], [i128::from(b).abs(), 0, 1]);
    while new[0] != 0 {
        let quotient = old[0] / new[0];
        (old, new) = (new, [0, 1, 2].map(|column| old[column] - quotient * new[column]));
    }
    let signed = |coefficient: i128, of: i64| if of < 0 { -coefficient } else { coefficient } as i64;
    (old[0] as i64, signed(old[1], a), signed(old[2], b))
}

#[inline(always)]
pub fn shift_left(value: i64, count: i64) -> i64 {
    match count {
        0..64 => value << count,
        -63..0 => value >> -count,
        _ => 0,
    }
}

#[inline(always)]
pub fn shift_right(value: i64, count: i64) -> i64 {
    if let 0..64 = count { value >> count } else { shift_left(value, count.saturating_neg()) }
}

#[inline(always)]
pub fn shift_right_logically(value: i64, count: i64) -> i64 {
    if let 0..64 = count { (value as u64 >> count) as i64 } else { shift_right(value, count) }
}

fn rotate(_: &mut Vm, value: i64, count: i64, width: i64) -> Res<i64> {
    if !(1..=64).contains(&width) {
        return fail(ErrorType::InvalidOperation, format!("cannot rotate within {width} bits"));
    }
    let (mask, count) = (u64::MAX >> (64 - width), count.rem_euclid(width) as u32);
    let bits = value as u64 & mask;
    Ok(((bits << count | bits.unbounded_shr(width as u32 - count)) & mask) as i64)
}
