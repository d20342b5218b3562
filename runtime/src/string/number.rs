//! Numbers to text and back, as C does it.

use std::fmt::Write;

use super::View;

/// Whether the text starts with a minus sign, and what follows any white space and sign.
fn split_sign(text: View<'_>) -> (bool, View<'_>) {
    let start = text.codes().take_while(|code| matches!(code, 0x09..=0x0d | 0x20)).count();
    let sign = text.get(start).and_then(char::from_u32).filter(|sign| matches!(sign, '+' | '-'));
    (sign == Some('-'), text.slice(start + usize::from(sign.is_some())..usize::MAX))
}

/// The values of the digits that stand at `start`.
fn digits_at(text: View<'_>, start: usize, radix: u32) -> impl Iterator<Item = u32> {
    text.slice(start..usize::MAX).chars().map_while(move |digit| digit.to_digit(radix))
}

/// The length of `word` if it stands at `start` in either case, and otherwise 0.
fn word_at(text: View, start: usize, word: &str) -> usize {
    let there = text.slice(start..start + word.len()).chars().map(|letter| letter.to_ascii_lowercase());
    if there.eq(word.chars()) { word.len() } else { 0 }
}

/// The decimal integer that the text starts with, or 0. One too large wraps, as arithmetic does.
pub fn parse_int(text: View) -> i64 {
    let (negative, rest) = split_sign(text);
    let size =
        digits_at(rest, 0, 10).fold(0_i64, |size, digit| size.wrapping_mul(10).wrapping_add(digit.into()));
    if negative { size.wrapping_neg() } else { size }
}

/// The decimal or hexadecimal number, infinity or NaN that the text starts with, or 0.
pub fn parse_num(text: View) -> f64 {
    let (negative, rest) = split_sign(text);
    let size = match rest.chars().next() {
        Some('0') if word_at(rest, 1, "x") > 0 => parse_hexadecimal(rest.slice(2..usize::MAX)),
        Some('0'..='9' | '.') => parse_decimal(rest).unwrap_or(0.0),
        _ if word_at(rest, 0, "inf") > 0 => f64::INFINITY,
        _ if word_at(rest, 0, "nan") > 0 => f64::NAN,
        _ => 0.0,
    };
    if negative { -size } else { size }
}

/// Where the whole part, the fraction and the exponent of a numeral end. Each may be missing.
fn numeral_ends(text: View, radix: u32, exponent_mark: &str) -> [usize; 3] {
    let past_digits = |start, radix| start + digits_at(text, start, radix).count();
    let whole = past_digits(0, radix);
    let fraction = past_digits(whole + word_at(text, whole, "."), radix);
    if word_at(text, fraction, exponent_mark) == 0 {
        return [whole, fraction, fraction];
    }
    let digits = fraction + 1 + word_at(text, fraction + 1, "+") + word_at(text, fraction + 1, "-");
    let end = past_digits(digits, 10);
    [whole, fraction, if end > digits { end } else { fraction }]
}

fn parse_decimal(text: View) -> Option<f64> {
    let [.., end] = numeral_ends(text, 10, "e");
    str::from_utf8(&text.slice(0..end).narrowed()?).ok()?.parse().ok()
}

fn parse_hexadecimal(text: View) -> f64 {
    let [whole, fraction, end] = numeral_ends(text, 16, "p");
    let (negative, power) = split_sign(text.slice(fraction + 1..end));
    // No text has digits enough to make up for an exponent beyond this.
    let power = digits_at(power, 0, 10).fold(0, |size, digit| (size * 10 + i64::from(digit)).min(1 << 48));
    let mut exponent = if negative { -power } else { power } - 4 * fraction.saturating_sub(whole + 1) as i64;
    let mut mantissa = 0_u64;
    for digit in text.slice(0..fraction).chars().filter_map(|digit| digit.to_digit(16)) {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // Digits this far down can only break a tie, which the last bit does for them.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    nearest_num(mantissa, exponent)
}

/// The num nearest to `mantissa` times two to the `exponent`; of two, the even one. It rounds only once, which
/// multiplying would not do for a subnormal result.
fn nearest_num(mantissa: u64, exponent: i64) -> f64 {
    const FRACTION_BITS: i64 = f64::MANTISSA_DIGITS as i64 - 1;
    const LEAST_EXPONENT: i64 = f64::MIN_EXP as i64 - 1 - FRACTION_BITS;
    let Some(top_bit) = mantissa.checked_ilog2().map(|bit| exponent + i64::from(bit)) else { return 0.0 };
    if top_bit >= f64::MAX_EXP.into() {
        return f64::INFINITY;
    } else if top_bit < LEAST_EXPONENT - 1 {
        return 0.0;
    }
    let last_bit = (top_bit - FRACTION_BITS).max(LEAST_EXPONENT);
    // The bits that are kept come to lie in the upper half, and those that are rounded off in the lower.
    let aligned = u128::from(mantissa) << (64 + exponent - last_bit);
    let (kept, rest) = ((aligned >> 64) as u64, aligned as u64);
    let rounds_up = rest > 1 << 63 || rest == 1 << 63 && kept & 1 == 1;
    // The leading bit, and any carry, add themselves to the exponent's field.
    f64::from_bits((((last_bit - LEAST_EXPONENT) as u64) << FRACTION_BITS) + kept + u64::from(rounds_up))
}

/// C's `%f`, `%e` and `%g`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FloatStyle {
    Fixed,
    Scientific,
    General,
}

/// Appends the part before the exponent in scientific notation, and gives the exponent.
fn write_mantissa(out: &mut String, value: f64, decimals: usize) -> isize {
    let _ = write!(out, "{value:.decimals$e}");
    let mark = out.rfind('e').unwrap_or_default();
    let exponent = out[mark + 1..].parse().unwrap_or_default();
    out.truncate(mark);
    exponent
}

/// Appends a num. `alternate` is C's `#` flag: it keeps the point and any zeros after it.
pub fn write_float(out: &mut String, value: f64, style: FloatStyle, precision: usize, alternate: bool) {
    if !value.is_finite() {
        return out.push_str(if value.is_nan() {
            "nan"
        } else if value < 0.0 {
            "-inf"
        } else {
            "inf"
        });
    }
    let (start, general) = (out.len(), style == FloatStyle::General);
    let mut decimals = precision.saturating_sub(general.into());
    let mut exponent = (style != FloatStyle::Fixed).then(|| write_mantissa(out, value, decimals));
    if let Some(small) = exponent.take_if(|exponent| general && (-4..=decimals as isize).contains(exponent)) {
        out.truncate(start);
        decimals = decimals.saturating_add_signed(-small);
    }
    if exponent.is_none() {
        let _ = write!(out, "{value:.decimals$}");
    }
    if alternate && decimals == 0 {
        out.push('.');
    } else if general && !alternate && decimals > 0 {
        out.truncate(out.trim_end_matches('0').trim_end_matches('.').len());
    }
    if let Some(exponent) = exponent {
        let _ = write!(out, "e{exponent:+03}");
    }
}

/// C's `%g`, with this many significant digits.
pub fn format_general(value: f64, digits: usize) -> String {
    let mut text = String::with_capacity(24);
    write_float(&mut text, value, FloatStyle::General, digits, false);
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_from_the_start_of_the_text() {
        let view = |text: &'static str| View::Narrow(text.as_bytes());
        assert_eq!(["  42 apples", "-7.9", "pears", "+3"].map(|text| parse_int(view(text))), [42, -7, 0, 3]);
        assert_eq!(parse_int(view("-9223372036854775808")), i64::MIN);
        let nums = ["1.5e2x", "-.5", "3e", "1e+", "e5", "-Inf", "2.5.1"].map(|text| parse_num(view(text)));
        assert_eq!(nums, [150.0, -0.5, 3.0, 1.0, 0.0, f64::NEG_INFINITY, 2.5]);
        let nums = ["0x1F", "-0X.8", "0x3p-1", "0x1.8p", "0xg", ".", "+-1"].map(|text| parse_num(view(text)));
        assert_eq!(nums, [31.0, -0.5, 1.5, 1.5, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn hexadecimal_numbers_round_as_in_c() {
        let zeros = "0".repeat(300);
        let ties = ["", "7", "8", "80", "800000001", "f"];
        let mut mantissas: Vec<String> =
            ["0", "1", "3", ".", ".1", "10", "1.8", "1.7f", "FfFf"].map(String::from).into();
        for start in
            ["1.0000000000000", "1.0000000000001", "1.fffffffffffff", "f.ffffffffffff", "20000000000001"]
        {
            mantissas.extend(ties.map(|tie| format!("{start}{tie}")));
        }
        mantissas.extend([format!("1{zeros}"), format!(".{zeros}1"), format!("1.00000000000008{zeros}1")]);
        let powers = (-1080..-1015)
            .chain(-3..3)
            .chain(960..1030)
            .chain([-1200, 1204])
            .map(|power| format!("p{power}"));
        let odd = [
            "",
            "p",
            "P+",
            "p+2x",
            "p99999999999999999999",
            "p-99999999999999999999",
            "p18446744073709551617",
        ];
        for power in powers.chain(odd.map(String::from)) {
            for mantissa in &mantissas {
                let text = format!(" -0x{mantissa}{power}\0");
                // SAFETY: the text ends with a NUL, and the second argument may be null.
                let expected = unsafe { libc::strtod(text.as_ptr().cast(), std::ptr::null_mut()) };
                // Some C libraries round a subnormal twice.
                if expected.abs() > f64::MIN_POSITIVE {
                    assert_eq!(parse_num(View::Narrow(text.as_bytes())), expected, "{text}");
                }
            }
        }
    }

    #[test]
    fn a_hexadecimal_subnormal_is_rounded_once() {
        for (text, bits) in [
            ("0x1p-1074", 1),
            ("0x10p-1078", 1),
            ("0x1p-1075", 0),
            ("0x20000000000001p-1128", 1),
            ("0x3p-1075", 2),
            ("0x5p-1075", 2),
            ("0x2.7ffffffffffffffffp-1074", 2),
            ("0x2.80000000000000001p-1074", 3),
            ("0x1.fffffffffffffp-1023", 1 << 52),
            ("0x1p-18446744073709551617", 0),
            ("0x0p99999", 0),
        ] {
            assert_eq!(parse_num(View::Narrow(text.as_bytes())).to_bits(), bits, "{text}");
        }
    }

    #[test]
    fn the_general_format_is_that_of_c() {
        let texts =
            [0.0, 1.0 / 3.0, 1234567.0, 100000.0, 999999.5, 0.0001, 0.00001234].map(|n| format_general(n, 6));
        assert_eq!(texts, ["0", "0.333333", "1.23457e+06", "100000", "1e+06", "0.0001", "1.234e-05"]);
    }
}
