//! Turns source into tokens.

use conure::kit::{Diagnostic, Location, Relation, Source};
use logos::{Lexer, Logos};

use crate::Result;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(utf8 = false, error = Option<&'static str>, skip r"[ \t\r\n\x0c]+")]
pub enum Token {
    #[regex(b"[a-zA-Z_\x80-\xff][a-zA-Z0-9_\x80-\xff]*", name)]
    Name,
    #[regex("[0-9]+", |lexer| integer(lexer.slice(), 10))]
    #[regex("0[xX][0-9a-fA-F]+", |lexer| integer(&lexer.slice()[2..], 16))]
    Int(i32),
    #[regex(r"[0-9]+\.[0-9]*|\.[0-9]+", |lexer| String::from_utf8_lossy(lexer.slice()).parse().ok())]
    Float(f64),
    #[token("'", character)]
    Char(u8),
    #[token("true", |_| true)]
    #[token("false", |_| false)]
    Bool(bool),

    #[token("break")]
    Break,
    #[token("const")]
    Const,
    #[token("continue")]
    Continue,
    #[token("else")]
    Else,
    #[token("func")]
    Func,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("print")]
    Print,
    #[token("return")]
    Return,
    #[token("var")]
    Var,
    #[token("while")]
    While,

    #[token("==", |_| Relation::Eq)]
    #[token("!=", |_| Relation::Ne)]
    #[token("<", |_| Relation::Lt)]
    #[token("<=", |_| Relation::Le)]
    #[token(">", |_| Relation::Gt)]
    #[token(">=", |_| Relation::Ge)]
    Relation(Relation),
    #[token("&&")]
    And,
    #[token("||")]
    Or,
    #[regex(r"[-+*/!^`=(){},;]", |lexer| char::from(lexer.slice()[0]))]
    Mark(char),

    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,
    End,
}

type Scanned<T> = std::result::Result<T, Option<&'static str>>;

/// The last token is [`Token::End`].
pub fn tokens(source: &Source) -> Result<Vec<(Token, Location)>> {
    let mut tokens = Vec::new();
    for (token, span) in Token::lexer(source.bytes()).spanned() {
        match (token, source.at(span)) {
            (Ok(Token::Comment), _) => {}
            (Ok(token), at) => tokens.push((token, at)),
            (Err(fault), at) => return Err(Diagnostic::new(&at, fault.unwrap_or(STRAY))),
        }
    }
    let end = tokens.last().map_or(0, |(_, at)| at.span().end);
    tokens.push((Token::End, source.at(end..end)));
    Ok(tokens)
}

const STRAY: &str = "this character has no meaning here";

fn name(lexer: &mut Lexer<Token>) -> Scanned<()> {
    let name = str::from_utf8(lexer.slice()).map_err(|_| STRAY)?;
    let is_name = name.chars().all(|letter| letter == '_' || letter.is_alphanumeric());
    if is_name && !name.starts_with(char::is_numeric) { Ok(()) } else { Err(Some(STRAY)) }
}

/// The value modulo 2^32.
fn integer(digits: &[u8], radix: u32) -> i32 {
    let digits = digits.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
    digits.fold(0_u32, |value, digit| value.wrapping_mul(radix).wrapping_add(digit)) as i32
}

fn character(lexer: &mut Lexer<Token>) -> Scanned<u8> {
    let (byte, length) = match *lexer.remainder() {
        [b'\\', b'x', high, low, b'\'', ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
            (integer(&[high, low], 16) as u8, 5)
        }
        [b'\\', b'n', b'\'', ..] => (b'\n', 3),
        [b'\\', b't', b'\'', ..] => (b'\t', 3),
        [b'\\', b'r', b'\'', ..] => (b'\r', 3),
        [b'\\', b'0', b'\'', ..] => (0, 3),
        [b'\\', byte @ (b'\\' | b'\'' | b'"'), b'\'', ..] => (byte, 3),
        [b'\\', ..] => return Err(Some(r#"this is not one of the escapes \n \t \r \0 \\ \' \" and \xhh"#)),
        [0x80..=0xff, 0..=0x7f, ..] => {
            return Err(Some(r"this is not UTF-8; write a byte outside ASCII as \xhh"));
        }
        [byte, b'\'', ..] if byte != b'\'' && byte != b'\n' => (byte, 2),
        _ => return Err(Some("a character literal is exactly one byte between quotes")),
    };
    lexer.bump(length);
    Ok(byte)
}

fn line_comment(lexer: &mut Lexer<Token>) {
    lexer.bump(lexer.remainder().iter().take_while(|&&byte| byte != b'\n').count());
}

fn block_comment(lexer: &mut Lexer<Token>) -> Scanned<()> {
    let end = lexer.remainder().windows(2).position(|pair| pair == b"*/");
    lexer.bump(end.ok_or("this comment is never closed")? + 2);
    Ok(())
}
