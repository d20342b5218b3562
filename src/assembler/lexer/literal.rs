//! The values of number and string literals.

use conure_pbc::{Charset, Encoding, StrId};

use super::Lexeme;
use crate::assembler::ir::Texts;

/// The value of a whole number in any base. Those with a base prefix may fill all 64 bits.
pub fn integer(spelling: &[u8]) -> Result<Lexeme, String> {
    let (negative, signed, digits) = match spelling {
        [sign @ (b'-' | b'+'), digits @ ..] => (*sign == b'-', true, digits),
        digits => (false, false, digits),
    };
    let (radix, digits) = match digits {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'o' | b'O', digits @ ..] => (8, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        _ => (10, digits),
    };
    let magnitude = digits.iter().try_fold(0u64, |value, &digit| {
        value.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    });
    match magnitude {
        Some(magnitude) if radix != 10 || magnitude <= i64::MAX as u64 + u64::from(negative) => {
            let value = if negative { magnitude.wrapping_neg() } else { magnitude } as i64;
            Ok(Lexeme::Int { value, signed })
        }
        _ if radix == 10 => Ok(Lexeme::Huge(float(spelling))),
        _ => Err("integer overflow: this number needs more than 64 bits".into()),
    }
}

pub fn float(spelling: &[u8]) -> f64 {
    // The lexer's pattern admits only what Rust parses.
    str::from_utf8(spelling).ok().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

/// What stands before a string's opening quote.
#[derive(Clone, Copy)]
pub enum Prefix {
    None,
    /// `charset:`. An escape gives a character.
    Charset(Charset),
    /// `encoding:charset:`. An escape gives a byte of the encoded text.
    Encoded(Encoding, Charset),
}

impl Prefix {
    /// The prefix that starts `text`, if a quote follows it, and its length.
    pub fn read(text: &[u8]) -> Option<(Prefix, usize)> {
        let after = |text: &[u8], name: &str| {
            text.strip_prefix(name.as_bytes())?.starts_with(b":").then_some(name.len() + 1)
        };
        let encoding = Encoding::ALL.iter().find_map(|&known| Some((known, after(text, known.name())?)));
        let start = encoding.map_or(0, |(_, length)| length);
        let charset =
            Charset::ALL.iter().find_map(|&known| Some((known, after(&text[start..], known.name())?)));
        let end = start + charset.map_or(0, |(_, length)| length);
        let prefix = match (encoding, charset) {
            (Some((encoding, _)), Some((charset, _))) => Prefix::Encoded(encoding, charset),
            (None, Some((charset, _))) => Prefix::Charset(charset),
            (Some((Encoding::Utf8, _)), None) => Prefix::Charset(Charset::Unicode),
            _ => return None,
        };
        matches!(text.get(end), Some(b'"' | b'\'')).then_some((prefix, end))
    }
}

/// Interns the string whose source between the quotes is `body`. Double quotes honour `escapes`.
pub fn string(prefix: Prefix, body: &[u8], escapes: bool, texts: &mut Texts) -> Result<StrId, String> {
    let unescaped;
    let bytes = if escapes && body.contains(&b'\\') {
        unescaped = unescape(body, prefix)?;
        &unescaped
    } else {
        body
    };
    match prefix {
        Prefix::None if !escapes => Ok(texts.intern(Charset::Ascii, Encoding::Fixed8, bytes)),
        Prefix::None | Prefix::Charset(Charset::Ascii) if !bytes.is_ascii() => {
            Err(if str::from_utf8(body).is_ok() {
                NOT_ASCII.into()
            } else {
                format!("Malformed string: {NOT_UTF8}")
            })
        }
        Prefix::None => Ok(texts.intern(Charset::Ascii, Encoding::Fixed8, bytes)),
        Prefix::Encoded(encoding @ (Encoding::Utf16 | Encoding::Ucs2), Charset::Unicode) => {
            let (units, odd) = bytes.as_chunks();
            let text = char::decode_utf16(units.iter().map(|&unit| u16::from_le_bytes(unit)));
            match text.collect::<Result<String, _>>() {
                Ok(text) if odd.is_empty() => Ok(texts.intern(Charset::Unicode, encoding, text.as_bytes())),
                _ => Err("Malformed UTF-16 string".into()),
            }
        }
        Prefix::Charset(Charset::Unicode) | Prefix::Encoded(_, Charset::Unicode) => {
            match str::from_utf8(bytes) {
                Ok(_) => Ok(texts.intern(Charset::Unicode, Encoding::Utf8, bytes)),
                Err(_) if str::from_utf8(body).is_ok() => Err("Malformed UTF-8 string".into()),
                Err(_) => Err(format!("Malformed UTF-8 string: {NOT_UTF8}")),
            }
        }
        Prefix::Charset(charset) | Prefix::Encoded(_, charset) => {
            Ok(texts.intern(charset, Encoding::Fixed8, bytes))
        }
    }
}

const NOT_UTF8: &str =
    "this text is not UTF-8; save the file as UTF-8, or declare its charset, as in iso-8859-1:\"...\"";
const NOT_ASCII: &str = "Malformed string: text outside ASCII needs a prefix, as in unicode:\"...\"";

fn unescape(mut rest: &[u8], prefix: Prefix) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some(backslash) = memchr::memchr(b'\\', rest) {
        bytes.extend_from_slice(&rest[..backslash]);
        rest = &rest[backslash + 1..];
        // An unknown escape gives its character, and one outside ASCII is already encoded.
        if rest.first().is_some_and(|byte| !byte.is_ascii()) {
            continue;
        }
        let code = escape(&mut rest).ok_or("Illegal escape sequence in a string")?;
        match (prefix, u8::try_from(code)) {
            (Prefix::Charset(Charset::Unicode), _)
            | (Prefix::Encoded(Encoding::Utf8, Charset::Unicode), Err(_)) => {
                let character =
                    char::from_u32(code).ok_or(format!("U+{code:X} is not a Unicode character"))?;
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            (_, Ok(byte)) => bytes.push(byte),
            (Prefix::None, Err(_)) => return Err(NOT_ASCII.into()),
            (_, Err(_)) => return Err(format!("Malformed string: {code:#x} does not fit in a byte")),
        }
    }
    bytes.extend_from_slice(rest);
    Ok(bytes)
}

/// Reads what follows a backslash.
fn escape(rest: &mut &[u8]) -> Option<u32> {
    if matches!(rest.first()?, b'0'..=b'7') {
        return digits(rest, 8, 1, 3);
    }
    Some(match *rest.split_off_first()? {
        b'x' if rest.starts_with(b"{") => {
            rest.split_off_first();
            digits(rest, 16, 1, 8).filter(|_| rest.split_off_first() == Some(&b'}'))?
        }
        b'x' => digits(rest, 16, 1, 2)?,
        b'u' => digits(rest, 16, 4, 4)?,
        b'U' => digits(rest, 16, 8, 8)?,
        b'c' => u32::from(rest.split_off_first()?.to_ascii_uppercase() ^ 64),
        b'a' => 7,
        b'b' => 8,
        b't' => 9,
        b'n' => 10,
        b'v' => 11,
        b'f' => 12,
        b'r' => 13,
        b'e' => 27,
        other => other.into(),
    })
}

fn digits(rest: &mut &[u8], radix: u32, fewest: usize, most: usize) -> Option<u32> {
    let digits = rest.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
    let (count, value) = digits.fold((0, 0), |(count, value), digit| (count + 1, value * radix + digit));
    *rest = &rest[count..];
    (count >= fewest).then_some(value)
}
