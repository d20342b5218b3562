//! Reads a string constant.

use logos::Lexer;

use super::{Scanned, Token, fault, terminator};
use crate::syntax::Literal;

pub fn scan<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Scanned<Literal> {
    let (text, after) = read(lexer.remainder())?;
    lexer.bump(lexer.remainder().len() - after.len());
    Ok(Literal::Text(text))
}

/// Starts after the opening quote, and gives the string and the source that follows it.
fn read(source: &str) -> Scanned<(String, &str)> {
    let (mut text, mut rest) = (String::new(), source.chars());
    loop {
        text.push(match rest.next() {
            None | Some('\n' | '\r') => return fault("this string does not end on its line"),
            Some('"') => return Ok((text, rest.as_str())),
            Some('\\') => match rest.next() {
                Some('t') => '\t',
                Some('n') => '\n',
                Some('r') => '\r',
                Some(itself @ ('\\' | '"')) => itself,
                Some('x') => match coded(&mut rest, 2)? {
                    ascii if ascii.is_ascii() => ascii,
                    _ => return fault(r"a \x escape goes up to 7f; use \u for other characters"),
                },
                Some('u') => coded(&mut rest, 4)?,
                Some('U') => coded(&mut rest, 8)?,
                Some('(') => return raw(rest.as_str()).map(|(raw, after)| (text + raw, after)),
                _ => return fault(r#"unknown escape: there are \t \n \r \\ \" \x \u \U and \("#),
            },
            Some(plain) => plain,
        });
    }
}

fn coded(rest: &mut std::str::Chars, digits: usize) -> Scanned<char> {
    let Some(code) = (0..digits).try_fold(0, |code, _| Some(code << 4 | rest.next()?.to_digit(16)?)) else {
        return fault(format!("an escape in this string needs {digits} hexadecimal digits"));
    };
    char::from_u32(code).ok_or_else(|| Some(format!("U+{code:X} is not a Unicode character")))
}

fn raw(source: &str) -> Scanned<(&str, &str)> {
    let Some((terminator, body)) = terminator(source, ')') else {
        return fault(r"raw mode needs a terminator, as in \(END)");
    };
    match body.split_once(terminator) {
        Some((raw, after)) => Ok((raw, after.strip_prefix('"').unwrap_or(after))),
        None => fault(format!("this string is never ended by '{terminator}'")),
    }
}
