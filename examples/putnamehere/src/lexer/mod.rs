//! Turns source into tokens.

mod number;
mod string;

use conure::kit::{Location, Source};
use logos::{FilterResult, Lexer, Logos};

use crate::syntax::{Bracket, Literal};
use crate::{Result, refuse};

/// The error is absent for a character that starts no token.
type Scanned<T> = std::result::Result<T, Option<String>>;

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(error = Option<String>, skip r"[ \t\r\n\x0b\x0c]+")]
pub enum Token<'a> {
    #[regex("/?[A-Za-z_][A-Za-z0-9_/]*")]
    Name(&'a str),
    #[regex(r"[!$%&'*+,\-./:;<=>?@\\^`|~]", operator)]
    Operator(&'a str),
    #[regex("-?[0-9]", number::scan)]
    #[token("\"", string::scan)]
    Literal(Literal),
    #[token("(", |_| Bracket::Round)]
    #[token("[", |_| Bracket::Square)]
    #[token("{", |_| Bracket::Curly)]
    Open(Bracket),
    #[token(")", |_| Bracket::Round)]
    #[token("]", |_| Bracket::Square)]
    #[token("}", |_| Bracket::Curly)]
    Close(Bracket),
    /// No token: the callback skips a comment, and [`tokens`] puts this last.
    #[token("#", comment)]
    End,
}

/// The source with a `?` for each byte that is not UTF-8, which only a comment may hold.
pub fn readable(source: &Source) -> String {
    let mut text = String::new();
    for chunk in source.bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

/// All the tokens of a [`readable`] text, but a `,` or `;` that stands before a closing bracket or the end.
pub fn tokens<'a>(text: &'a str, source: &Source) -> Result<Vec<(Token<'a>, Location)>> {
    let mut tokens = Vec::new();
    let end = (Ok(Token::End), source.end().span());
    for (token, span) in Token::lexer(text).spanned().chain([end]) {
        if let Err(fault) = str::from_utf8(&source.bytes()[span.clone()]) {
            let start = span.start + fault.valid_up_to();
            return refuse(&source.at(start..start + 1), "this is not UTF-8 text");
        }
        let at = source.at(span);
        let token =
            token.or_else(|fault| refuse(&at, fault.unwrap_or("this character has no meaning".into())))?;
        if matches!(token, Token::Close(_) | Token::End) {
            tokens.pop_if(|(last, _)| matches!(last, Token::Operator("," | ";")));
        }
        tokens.push((token, at));
    }
    Ok(tokens)
}

pub fn is_operator_character(character: char) -> bool {
    r"!$%&'*+,-./:;<=>?@\^`|~".contains(character)
}

fn fault<T>(message: impl Into<String>) -> Scanned<T> {
    Err(Some(message.into()))
}

/// An operator stops where a negative number or a name with a leading slash starts.
fn operator<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> &'a str {
    loop {
        match lexer.remainder().as_bytes() {
            [b'-', b'0'..=b'9', ..] | [b'/', b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => return lexer.slice(),
            [next, ..] if is_operator_character(char::from(*next)) => lexer.bump(1),
            _ => return lexer.slice(),
        }
    }
}

fn comment<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> FilterResult<(), Option<String>> {
    let rest = lexer.remainder();
    let Some((terminator, body)) = rest.strip_prefix('#').and_then(|rest| terminator(rest, '#')) else {
        lexer.bump(rest.find('\n').unwrap_or(rest.len()));
        return FilterResult::Skip;
    };
    let Some((_, after)) = body.split_once(terminator) else {
        return FilterResult::Error(Some(format!("this comment is never ended by '{terminator}'")));
    };
    lexer.bump(rest.len() - after.len());
    FilterResult::Skip
}

/// The sequence that is to end a long comment or a raw string, and the text after its `delimiter`.
fn terminator(text: &str, delimiter: char) -> Option<(&str, &str)> {
    let length = text.find(|next: char| next == delimiter || next.is_control())?;
    Some((&text[..length], text[length..].strip_prefix(delimiter)?)).filter(|_| length > 0)
}
