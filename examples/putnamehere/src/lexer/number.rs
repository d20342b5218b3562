//! Reads a number in any of the four bases.

use logos::Lexer;

use super::{Scanned, Token, fault};
use crate::syntax::Literal;
use crate::types::{FloatType, IntType};

/// The parts of a number. Its magnitude is `whole.fraction` times the base to the `exponent`.
struct Numeral {
    negative: bool,
    base: u32,
    whole: String,
    fraction: String,
    exponent: i64,
    suffix: String,
}

pub fn scan<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Scanned<Literal> {
    let mut rest = &lexer.source()[lexer.span().start..];
    let numeral = Numeral::read(&mut rest);
    lexer.bump(lexer.remainder().len() - rest.len());
    match numeral.suffix.chars().next() {
        Some(digit @ '0'..='9') => fault(format!("{digit} is not a digit in base {}", numeral.base)),
        _ if numeral.whole.is_empty() => fault("this number has no digits"),
        _ if numeral.fraction.is_empty() && numeral.exponent >= 0 => numeral.integer(),
        _ => numeral.float(),
    }
}

fn skip(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).inspect(|after| *rest = after).is_some()
}

/// Takes the wanted characters, and drops the underscores among them.
fn take(rest: &mut &str, wanted: impl Fn(char) -> bool) -> String {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|next| next != '_' && !wanted(next)).unwrap_or(rest.len()));
    taken.replace('_', "")
}

fn base(rest: &mut &str) -> u32 {
    let starts_with_digit =
        |text: &str| text.trim_start_matches('_').starts_with(|next: char| next.is_ascii_digit());
    if skip(rest, "0x") {
        16
    } else if skip(rest, "0b") {
        2
    } else if rest.strip_prefix('0').is_some_and(starts_with_digit) {
        8
    } else {
        10
    }
}

fn exponent(rest: &mut &str, base: u32) -> Option<i64> {
    let mut after = rest.strip_prefix(if base == 16 { ['x', 'X'] } else { ['e', 'E'] })?;
    let negative = !skip(&mut after, "+") && skip(&mut after, "-");
    let digits = Some(take(&mut after, |next| next.is_ascii_digit())).filter(|digits| !digits.is_empty())?;
    *rest = after;
    let magnitude = i64::from(digits.parse().unwrap_or(u32::MAX));
    Some(if negative { -magnitude } else { magnitude })
}

impl Numeral {
    fn read(rest: &mut &str) -> Numeral {
        let (negative, base) = (skip(rest, "-"), base(rest));
        let is_digit = |next: char| next.is_digit(base);
        let whole = take(rest, is_digit);
        let has_point = rest.strip_prefix('.').is_some_and(|after| after.starts_with(is_digit));
        let fraction = if has_point && skip(rest, ".") { take(rest, is_digit) } else { String::new() };
        let exponent = exponent(rest, base).unwrap_or(0);
        Numeral { negative, base, whole, fraction, exponent, suffix: take(rest, char::is_alphanumeric) }
    }

    fn integer(&self) -> Scanned<Literal> {
        let suffix = if self.suffix.is_empty() { "w64" } else { &self.suffix };
        let Some(of_type) = IntType::all().find(|of_type| of_type.suffix() == suffix) else {
            return fault(format!("'{suffix}' is not a size: an integer takes w8 to w128, or u8 to u128"));
        };
        let limit = match (self.negative, of_type.signed) {
            (false, _) => of_type.max(),
            (true, true) => of_type.max() + 1,
            (true, false) => 0,
        };
        match self.magnitude().filter(|&magnitude| magnitude <= limit) {
            Some(magnitude) if self.negative => Ok(Literal::Int(of_type, magnitude.wrapping_neg())),
            Some(magnitude) => Ok(Literal::Int(of_type, magnitude)),
            None => fault(format!("this number does not fit in {of_type}")),
        }
    }

    fn magnitude(&self) -> Option<u128> {
        match u128::from_str_radix(&self.whole, self.base).ok()? {
            0 => Some(0),
            whole => whole.checked_mul(u128::from(self.base).checked_pow(self.exponent.try_into().ok()?)?),
        }
    }

    fn float(&self) -> Scanned<Literal> {
        let of_type = match &self.suffix[..] {
            "w32" => FloatType::Single,
            "w64" | "" => FloatType::Double,
            other => return fault(format!("'{other}' is not a size: a float takes w32 or w64")),
        };
        let decimal = format!("{}.{}e{}", self.whole, self.fraction, self.exponent);
        let magnitude = match (self.base, of_type) {
            (10, FloatType::Single) => decimal.parse::<f32>().expect("it is well formed").into(),
            (10, FloatType::Double) => decimal.parse().expect("it is well formed"),
            (_, FloatType::Single) => f64::from(self.rounded(24, -149) as f32),
            (_, FloatType::Double) => self.rounded(53, -1074),
        };
        Ok(Literal::Float(of_type, if self.negative { -magnitude } else { magnitude }))
    }

    /// In a base that is a power of two: the nearest value of `precision` bits, none worth less than 2^`least`.
    fn rounded(&self, precision: i64, least: i64) -> f64 {
        let step = self.base.ilog2();
        let (mut bits, mut scale) = (0_u128, (self.exponent - self.fraction.len() as i64) * i64::from(step));
        for digit in self.whole.chars().chain(self.fraction.chars()).filter_map(|digit| digit.to_digit(16)) {
            if bits >> 100 == 0 {
                bits = bits << step | u128::from(digit);
            } else {
                // This far down, a digit only breaks a tie.
                bits |= u128::from(digit != 0);
                scale += i64::from(step);
            }
        }
        let excess = (i64::from(128 - bits.leading_zeros()) - precision).max(least - scale).clamp(0, 127);
        if excess > 0 {
            let (half, odd) = (1 << (excess - 1), bits >> excess & 1);
            bits = (bits + half - 1 + odd) >> excess;
        }
        // Each half of the scale is a normal float, so the product is exact until it overflows.
        let scale = (scale + excess).clamp(-2000, 2000);
        let two_to = |power: i64| f64::from_bits(((power + 1023) as u64) << 52);
        bits as f64 * two_to(scale / 2) * two_to(scale - scale / 2)
    }
}
