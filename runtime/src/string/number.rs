//! Numbers to text and back, as C does it.

use super::View;

/// The characters after any leading white space, for as long as they are ASCII.
fn ascii_start(text: View<'_>) -> impl Iterator<Item = u8> {
    let bytes = text.codes().map_while(|code| u8::try_from(code).ok().filter(u8::is_ascii));
    bytes.skip_while(|&byte| byte.is_ascii_whitespace() || byte == b'\x0b')
}

/// The decimal integer that the text starts with, or 0. One too large saturates.
pub fn parse_int(text: View) -> i64 {
    let mut bytes = ascii_start(text).peekable();
    let sign = if bytes.next_if(|byte| b"+-".contains(byte)) == Some(b'-') { -1 } else { 1 };
    let digits = bytes.take_while(u8::is_ascii_digit).map(|digit| i64::from(digit - b'0'));
    digits.fold(0_i64, |value, digit| value.saturating_mul(10).saturating_add(sign * digit))
}

/// The decimal number, infinity or NaN that the text starts with, or 0.
pub fn parse_num(text: View) -> f64 {
    let possible = |byte: &u8| byte.is_ascii_digit() || b"+-.einfa".contains(&byte.to_ascii_lowercase());
    let text: String = ascii_start(text).take_while(possible).map(char::from).collect();
    let bytes = text.as_bytes();
    let skip_one =
        |at: usize, of: &[u8]| at + usize::from(bytes.get(at).is_some_and(|byte| of.contains(byte)));
    let skip_digits = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let sign = skip_one(0, b"+-");
    let mantissa = skip_digits(skip_one(skip_digits(sign), b"."));
    let exponent = match skip_one(mantissa, b"eE") {
        after if after > mantissa => skip_digits(skip_one(after, b"+-")),
        _ => mantissa,
    };
    [exponent, mantissa, sign + 3].into_iter().find_map(|end| text.get(..end)?.parse().ok()).unwrap_or(0.0)
}

/// C's `%g`, with this many significant digits.
pub fn format_general(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return value.to_string().to_lowercase();
    }
    let trim = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let decimals = digits.max(1) - 1;
    let scientific = format!("{value:.decimals$e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<isize>().unwrap_or(0) {
        exponent if exponent < -4 || exponent > decimals as isize => {
            format!("{}e{exponent:+03}", trim(mantissa))
        }
        exponent => trim(&format!("{value:.*}", (decimals as isize - exponent) as usize)),
    }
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
    }

    #[test]
    fn the_general_format_is_that_of_c() {
        let texts =
            [0.0, 1.0 / 3.0, 1234567.0, 100000.0, 999999.5, 0.0001, 0.00001234].map(|n| format_general(n, 6));
        assert_eq!(texts, ["0", "0.333333", "1.23457e+06", "100000", "1e+06", "0.0001", "1.234e-05"]);
    }
}
