//! Turns expanded text into tokens.

use conure::kit::{Diagnostic, Location, Source};
use logos::{Lexer, Logos};

use crate::Result;
use crate::macros::Text;
use crate::syntax::Literal;

type Scanned<T> = std::result::Result<T, Option<&'static str>>;

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(utf8 = false, error = Option<&'static str>, skip r"[ \t\n\x0c]+")]
#[logos(skip(br"#[^\n]*", allow_greedy = true))]
#[logos(skip(r"/\*", comment))]
pub enum Token {
    #[regex("[a-z][A-Za-z0-9_]*", |lexer| word(lexer.slice()))]
    Name(String),
    #[regex("[A-Z][A-Za-z0-9_]*", |lexer| word(lexer.slice()))]
    TypeName(String),
    #[regex(r"\\[a-z][A-Za-z0-9_]*", |lexer| word(&lexer.slice()[1..]))]
    Field(String),
    #[regex(r"\$[a-z][A-Za-z0-9_]*", |lexer| word(&lexer.slice()[1..]))]
    Assembly(String),
    /// `@add(`, from an infix operator.
    #[regex(r"@[a-z]+\(", |lexer| word(&lexer.slice()[1..lexer.slice().len() - 1]))]
    Operator(String),
    #[regex("-?[0-9]+", |lexer| number(lexer.slice(), Literal::Int))]
    #[regex("[0-9]+u", |lexer| number(lexer.slice(), Literal::UInt))]
    #[regex(r"-?[0-9]+(f|\.[0-9]+)", |lexer| number(lexer.slice(), Literal::Real))]
    #[token("true", |_| Literal::Bool(true))]
    #[token("false", |_| Literal::Bool(false))]
    #[token("nil", |_| Literal::Sym(None))]
    #[token("'", symbol)]
    #[token("\"", |_| Scanned::<Literal>::Err(Some("a symbol is written in single quotes")))]
    Literal(Literal),

    #[token("def")]
    Def,
    #[token("fail")]
    Fail,
    #[token(r"\\")]
    Input,
    #[token("->")]
    Arrow,
    #[token(":-")]
    Neck,
    /// The `;` at the end of a `case`.
    #[token("@;")]
    TrailingSemicolon,
    #[regex(r"[{}\[\]()=?;.:]", |lexer| char::from(lexer.slice()[0]))]
    Mark(char),
    End,
}

/// The last token is [`Token::End`].
pub fn tokens(text: &Text, source: &Source) -> Result<Vec<(Token, Location)>> {
    let mut tokens = Vec::new();
    for (token, span) in Token::lexer(text.bytes()).spanned() {
        let location = text.locate(span, source);
        let is_forged = source.bytes().get(location.span().start) == Some(&b'@');
        let token = token.and_then(|token| if is_forged { Err(None) } else { Ok(token) });
        let refuse =
            |why: Option<_>| Diagnostic::new(&location, why.unwrap_or("this has no meaning in Piccol"));
        tokens.push((token.map_err(refuse)?, location));
    }
    tokens.push((Token::End, source.end()));
    Ok(tokens)
}

fn word(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

fn number<T: std::str::FromStr>(spelling: &[u8], literal: fn(T) -> Literal) -> Scanned<Literal> {
    let parsed = word(spelling).trim_end_matches(['u', 'f']).parse();
    parsed.map(literal).map_err(|_| Some("this number does not fit in 64 bits"))
}

fn symbol(lexer: &mut Lexer<Token>) -> Scanned<Literal> {
    let (text, len) = unquote(lexer.remainder(), b'\'').ok_or(Some("this symbol is never closed"))?;
    lexer.bump(len);
    str::from_utf8(&text).map_err(|_| Some("this symbol is not UTF-8: save the file as UTF-8"))?;
    Ok(Literal::Sym(Some(text)))
}

fn comment(lexer: &mut Lexer<Token>) -> Scanned<()> {
    lexer.bump(comment_len(lexer.remainder()).ok_or(Some("this comment is never closed"))?);
    Ok(())
}

/// For what follows a `/*`, the length up to and including the `*/`.
pub fn comment_len(text: &[u8]) -> Option<usize> {
    text.array_windows().position(|pair| pair == b"*/").map(|index| index + 2)
}

/// For what follows an opening quote, the bytes that it stands for, and its length including `close`.
pub fn unquote(text: &[u8], close: u8) -> Option<(Vec<u8>, usize)> {
    let (mut bytes, mut rest) = (Vec::new(), text.iter());
    loop {
        bytes.push(match *rest.next()? {
            b'\\' => match *rest.next()? {
                b'n' => b'\n',
                b't' => b'\t',
                escaped => escaped,
            },
            byte if byte == close => return Some((bytes, text.len() - rest.len())),
            byte => byte,
        });
    }
}
