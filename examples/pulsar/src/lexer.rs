//! Turns source into tokens.

use conure::kit::{Diagnostic, Location, Relation, Source};
use logos::{Lexer, Logos};

use crate::Result;
use crate::code::Operator;

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(utf8 = false, error = Option<&'static str>, skip r"[ \t\r\n\x0b\x0c;]+")]
pub enum Token {
    #[regex("[a-zA-Z_][-a-zA-Z0-9_<=>?+*/!]*", |lexer| text(lexer.slice()))]
    Name(String),
    #[regex("#[a-zA-Z_][-a-zA-Z0-9_<=>?+*/!]*", |lexer| text(&lexer.slice()[1..]))]
    Directive(String),
    #[regex("[-+]?[0-9]+", |lexer| integer(lexer, 0, 10))]
    #[regex("0x[0-9a-fA-F]+", |lexer| integer(lexer, 2, 16))]
    #[regex("0o[0-7]+", |lexer| integer(lexer, 2, 8))]
    #[regex("0b[01]+", |lexer| integer(lexer, 2, 2))]
    #[token("'", character)]
    Integer(i64),
    #[regex(r"[-+]?[0-9]+\.[0-9]+", double)]
    Double(f64),
    #[token("\"", string)]
    String(Vec<u8>),

    #[token("break")]
    Break,
    #[token("const")]
    Const,
    #[token("continue")]
    Continue,
    #[token("do")]
    Do,
    #[token("else")]
    Else,
    #[token("end")]
    End,
    #[token("global")]
    Global,
    #[token("if")]
    If,
    #[token("while")]
    While,

    #[token("=", |_| Relation::Eq)]
    #[token("!=", |_| Relation::Ne)]
    #[token("<", |_| Relation::Lt)]
    #[token("<=", |_| Relation::Le)]
    #[token(">", |_| Relation::Gt)]
    #[token(">=", |_| Relation::Ge)]
    Relation(Relation),
    #[token("+", |_| Operator::Add)]
    #[token("-", |_| Operator::Subtract)]
    #[regex("[-+]0[xob]", sign_before_a_base)]
    #[token("*", |_| Operator::Multiply)]
    #[token("/", |_| Operator::Divide)]
    #[token("%", |_| Operator::Remainder)]
    #[token("&", |_| Operator::And)]
    #[token("|", |_| Operator::Or)]
    #[token("^", |_| Operator::Xor)]
    #[token("~", |_| Operator::Not)]
    Operator(Operator),
    #[token("->")]
    RightArrow,
    #[token("<-")]
    LeftArrow,
    #[token("<->")]
    BothArrows,
    #[token("<&")]
    Reference,
    #[regex(r"[()\[\],:.!]", |lexer| char::from(lexer.slice()[0]))]
    Mark(char),

    #[token("//", comment)]
    Comment,
    EndOfFile,
}

pub const STAR: Token = Token::Operator(Operator::Multiply);

/// The tokens of a file, scanned one ahead of the parser so that the first mistake is the one reported.
pub struct Tokens<'a> {
    source: &'a Source,
    lexer: Lexer<'a, Token>,
    pub next: Token,
    /// Where `next` is.
    pub at: Location,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Result<Tokens<'a>> {
        let lexer = Token::lexer(source.bytes());
        let mut tokens = Tokens { source, lexer, next: Token::EndOfFile, at: source.at(0..0) };
        tokens.advance()?;
        Ok(tokens)
    }

    pub fn advance(&mut self) -> Result<(Token, Location)> {
        let (token, at) = match self.lexer.find(|token| *token != Ok(Token::Comment)) {
            // `sign_before_a_base` leaves a span that starts with the file.
            Some(sign @ Ok(Token::Operator(_))) => {
                (sign, self.source.at(self.lexer.span().end - 1..self.lexer.span().end))
            }
            Some(token) => (token, self.source.at(self.lexer.span())),
            None => (Ok(Token::EndOfFile), self.source.at(self.at.span().end..self.at.span().end)),
        };
        let stray = "this character has no meaning here";
        let token = token.map_err(|fault| Diagnostic::new(&at, fault.unwrap_or(stray)))?;
        Ok((std::mem::replace(&mut self.next, token), std::mem::replace(&mut self.at, at)))
    }

    /// Passes the next token if it is this one.
    pub fn accept(&mut self, token: &Token) -> Result<bool> {
        Ok(self.next == *token && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, mark: char) -> Result<()> {
        if self.accept(&Token::Mark(mark))? { Ok(()) } else { Err(self.expected(&format!("'{mark}'"))) }
    }

    pub fn name(&mut self, what: &str) -> Result<(String, Location)> {
        let Token::Name(name) = self.next.clone() else { return Err(self.expected(what)) };
        Ok((name, self.advance()?.1))
    }

    pub fn integer(&mut self) -> Result<Option<i64>> {
        let Token::Integer(value) = self.next else { return Ok(None) };
        self.advance().map(|_| Some(value))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.next {
            Token::EndOfFile => "the end of the file".into(),
            Token::String(_) => "a string".into(),
            _ => format!("'{}'", text(&self.source.bytes()[self.at.span()])),
        };
        Diagnostic::new(&self.at, format!("expected {what}, found {found}"))
    }
}

type Scanned<T> = std::result::Result<T, Option<&'static str>>;

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

fn end_of_number(lexer: &Lexer<Token>) -> Scanned<()> {
    match lexer.remainder() {
        [next, ..] if next.is_ascii_alphanumeric() || *next == b'_' => Err(Some("this number is malformed")),
        _ => Ok(()),
    }
}

/// The value modulo 2^64. Whatever is no digit is skipped.
fn value_of(digits: &[u8], radix: u32) -> i64 {
    let digits = digits.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
    digits.fold(0, |value, digit| value.wrapping_mul(radix.into()).wrapping_add(digit.into()))
}

fn integer(lexer: &Lexer<Token>, prefix: usize, radix: u32) -> Scanned<i64> {
    end_of_number(lexer)?;
    let value = value_of(&lexer.slice()[prefix..], radix);
    Ok(if lexer.slice()[0] == b'-' { value.wrapping_neg() } else { value })
}

fn double(lexer: &mut Lexer<Token>) -> Scanned<f64> {
    end_of_number(lexer)?;
    text(lexer.slice()).parse().map_err(|_| None)
}

/// Only a decimal number has a sign, so the `-` of `-0xFF` is an operator, and the rest is scanned again.
fn sign_before_a_base(lexer: &mut Lexer<Token>) -> Operator {
    let operator = if lexer.slice()[0] == b'-' { Operator::Subtract } else { Operator::Add };
    let after_sign = lexer.span().start + 1;
    *lexer = Token::lexer(lexer.source());
    lexer.bump(after_sign);
    operator
}

/// The byte that starts the inside of a literal, and how long its spelling is.
fn literal_byte(rest: &[u8]) -> Option<(u8, usize)> {
    Some(match *rest {
        [] | [b'\n', ..] | [b'\\'] | [b'\\', b'\n', ..] => return None,
        [b'\\', b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            let end = 3 + usize::from(rest.get(3).is_some_and(u8::is_ascii_hexdigit));
            (value_of(&rest[2..end], 16) as u8, end + usize::from(rest.get(end) == Some(&b';')))
        }
        [b'\\', b'n', ..] => (b'\n', 2),
        [b'\\', b'r', ..] => (b'\r', 2),
        [b'\\', b't', ..] => (b'\t', 2),
        [b'\\', byte, ..] => (byte, 2),
        [byte, ..] => (byte, 1),
    })
}

fn character(lexer: &mut Lexer<Token>) -> Scanned<i64> {
    let rest = lexer.remainder();
    let (byte, length) = literal_byte(rest)
        .filter(|&(_, length)| rest.get(length) == Some(&b'\''))
        .ok_or("a character literal is exactly one byte between quotes")?;
    lexer.bump(length + 1);
    require_utf8(lexer).map(|()| byte.into())
}

/// Which bytes the author of any other text meant cannot be told.
fn require_utf8(lexer: &Lexer<Token>) -> Scanned<()> {
    let advice = r"this is not UTF-8: save the file as UTF-8, or write its bytes as \xhh";
    str::from_utf8(lexer.slice()).map(drop).map_err(|_| Some(advice))
}

fn string(lexer: &mut Lexer<Token>) -> Scanned<Vec<u8>> {
    let mut bytes = Vec::new();
    while !lexer.remainder().starts_with(b"\"") {
        let (byte, length) = literal_byte(lexer.remainder()).ok_or("this string does not end on its line")?;
        bytes.push(byte);
        lexer.bump(length);
    }
    lexer.bump(1);
    require_utf8(lexer).map(|()| bytes)
}

fn comment(lexer: &mut Lexer<Token>) {
    lexer.bump(lexer.remainder().iter().take_while(|&&byte| byte != b'\n').count());
}
