//! The slow operations on whole numbers, in pieces between which a time limit can end them.
//!
//! The library's own algorithms cannot be stopped, so under a limit it is given only operands that it is quick with.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{Num, One};

use crate::error::Res;
use crate::limits::Deadline;

#[derive(Clone, Copy)]
pub struct Stepwise {
    deadline: Deadline,
    /// The most bits in an operand that the library gets whole.
    piece: u64,
}

/// Reading digits takes the library quadratic time, so it never gets more than this many.
const DIGITS_IN_A_PIECE: usize = 2000;

fn split(whole: &BigUint, bits: u64) -> (BigUint, BigUint) {
    let high = whole >> bits;
    let low = whole - (&high << bits);
    (high, low)
}

impl Stepwise {
    pub fn new(deadline: Deadline) -> Stepwise {
        Stepwise { deadline, piece: if deadline.is_set() { 1 << 18 } else { u64::MAX } }
    }

    #[inline]
    pub fn multiply(self, a: &BigInt, b: &BigInt) -> Res<BigInt> {
        Ok(BigInt::from_biguint(a.sign() * b.sign(), self.product(a.magnitude(), b.magnitude())?))
    }

    fn product(self, a: &BigUint, b: &BigUint) -> Res<BigUint> {
        let (long, short) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
        if long.bits() <= self.piece || short.bits() <= u64::BITS.into() {
            return Ok(a * b);
        }
        self.deadline.check()?;
        let half = long.bits() / 2;
        let (long_high, long_low) = split(long, half);
        if short.bits() <= half {
            return Ok((self.product(&long_high, short)? << half) + self.product(&long_low, short)?);
        }
        // Karatsuba's three products.
        let (short_high, short_low) = split(short, half);
        let (high, low) = (self.product(&long_high, &short_high)?, self.product(&long_low, &short_low)?);
        let middle = self.product(&(long_high + long_low), &(short_high + short_low))? - &high - &low;
        Ok((high << (2 * half)) + (middle << half) + low)
    }

    pub fn power(self, base: &BigInt, exponent: &BigUint) -> Res<BigInt> {
        let mut bits = (0..exponent.bits()).rev().map(|bit| exponent.bit(bit));
        bits.try_fold(BigInt::one(), |power, is_set| {
            let square = self.multiply(&power, &power)?;
            if is_set { self.multiply(&square, base) } else { Ok(square) }
        })
    }

    /// The quotient, rounded toward zero, and the remainder. `b` is not zero.
    pub fn divide(self, a: &BigInt, b: &BigInt) -> Res<(BigInt, BigInt)> {
        let (quotient, remainder) = self.quotient(a.magnitude(), b.magnitude())?;
        Ok((BigInt::from_biguint(a.sign() * b.sign(), quotient), BigInt::from_biguint(a.sign(), remainder)))
    }

    /// As `divide`, but the quotient is rounded down.
    pub fn divide_down(self, a: &BigInt, b: &BigInt) -> Res<(BigInt, BigInt)> {
        let (quotient, remainder) = self.divide(a, b)?;
        let is_over = remainder.sign() * b.sign() == Sign::Minus;
        Ok(if is_over { (quotient - 1, remainder + b) } else { (quotient, remainder) })
    }

    fn quotient(self, a: &BigUint, b: &BigUint) -> Res<(BigUint, BigUint)> {
        let length = a.bits().saturating_sub(b.bits());
        if a.bits() <= self.piece || length.min(b.bits()) <= u64::BITS.into() {
            return Ok(a.div_rem(b));
        }
        self.deadline.check()?;
        if let Some(ignored @ 1..) = b.bits().checked_sub(length + 8) {
            // The leading bits give the quotient, or one more than it.
            let (guess, _) = self.quotient(&(a >> ignored), &(b >> ignored))?;
            let product = self.product(&guess, b)?;
            return Ok(if product > *a { (guess - 1_u8, a + b - product) } else { (guess, a - product) });
        }
        let (high, low) = split(a, length / 2);
        let (upper, carried) = self.quotient(&high, b)?;
        let (lower, remainder) = self.quotient(&((carried << (length / 2)) + low), b)?;
        Ok(((upper << (length / 2)) + lower, remainder))
    }

    pub fn digits(self, whole: &BigInt, radix: u32) -> Res<String> {
        if whole.bits() <= self.piece {
            return Ok(whole.to_str_radix(radix));
        }
        let count = (whole.bits() as f64 / f64::from(radix).log2() / 2.0) as usize;
        let (high, low) = self.divide(whole, &self.power(&radix.into(), &count.into())?)?;
        let low = self.digits(&low.into_parts().1.into(), radix)?;
        Ok(self.digits(&high, radix)? + &"0".repeat(count - low.len()) + &low)
    }

    /// `digits` has nothing else. None gives zero.
    pub fn parse(self, digits: &str, radix: u32) -> Res<BigInt> {
        if digits.len() <= DIGITS_IN_A_PIECE {
            return Ok(BigInt::from_str_radix(digits, radix).unwrap_or_default());
        }
        self.deadline.check()?;
        let (high, low) = digits.split_at(digits.len() / 2);
        let scale = self.power(&radix.into(), &low.len().into())?;
        Ok(self.multiply(&self.parse(high, radix)?, &scale)? + self.parse(low, radix)?)
    }
}

#[cfg(test)]
mod tests {
    use num_traits::Pow;

    use super::*;

    #[test]
    fn pieces_give_what_the_library_does() {
        let steps = Stepwise { deadline: Deadline::default(), piece: 200 };
        let power = |base: i32, exponent: u32| Pow::pow(BigInt::from(base), exponent);
        let numbers = [
            power(0, 1),
            power(-7, 41),
            power(3, 700),
            power(-5, 1501),
            power(2, 900),
            power(2, 1800) - 1,
            power(10, 2500),
        ];
        for a in &numbers {
            let digits = steps.digits(a, 10).ok().unwrap();
            assert_eq!(digits, a.to_string());
            assert_eq!(
                steps.parse(digits.trim_start_matches('-'), 10).ok().unwrap().magnitude(),
                a.magnitude()
            );
            assert_eq!(steps.power(a, &3_u8.into()).ok(), Some(a * a * a));
            for b in &numbers[1..] {
                assert_eq!(steps.multiply(a, b).ok(), Some(a * b));
                assert_eq!(steps.divide(a, b).ok(), Some(a.div_rem(b)));
                assert_eq!(steps.divide_down(a, b).ok(), Some(a.div_mod_floor(b)));
                assert_eq!(steps.divide(&(a * b - 1), b).ok(), Some((a * b - 1_u8).div_rem(b)));
            }
        }
    }
}
