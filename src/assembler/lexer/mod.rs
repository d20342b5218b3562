//! Turns the bytes of one file into tokens, a line at a time.

mod literal;
mod token;
mod verbatim;

use std::rc::Rc;

use conure_pbc::{Charset, StrId};
use logos::Logos;

use super::fault::{Fault, Result, fault};
use super::names::{Keyword, register_kind};
use super::sources::{Entry, OriginId, Place};
use super::{Source, Tables};
use crate::saved_text;
use literal::Prefix;
pub use token::{DOT, Lexeme, Mark, Token, operator_spelling};

/// The start of a token. Strings, heredocs and comments are finished by hand.
#[derive(Logos, Clone, Copy)]
#[logos(utf8 = false, skip r"[ \t\r\x0c\x1a]+")]
enum Start {
    #[regex(r"[a-zA-Z_@]([a-zA-Z0-9_@]|::)*")]
    Word,
    #[regex(r"\.[a-zA-Z_@][a-zA-Z0-9_@]*")]
    Dotted,
    #[regex(r"\$[a-zA-Z0-9_]+")]
    Dollar,
    #[regex(r"\.\$[a-zA-Z0-9_]+")]
    DotDollar,
    #[regex(r"[-+]?([0-9]+|0[xX][0-9a-fA-F]+|0[oO][0-7]+|0[bB][01]+)")]
    Int,
    #[regex(r"[-+]?[0-9]+L")]
    BigInt,
    #[regex(r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)")]
    Num,
    #[regex(r#"["']"#)]
    Quote,
    #[regex(r#"<<["']"#)]
    Heredoc,
    #[regex(r"[-+*/%&|~.!<>]|//|\*\*|<<|>>>?|&&|\|\||~~|[=!<>]=")]
    Operator,
    #[regex(r"([-+*/%&|~.]|//|\*\*|<<|>>>?)=")]
    Compound,
    #[token("=", |_| Mark::Assign)]
    #[token("=>", |_| Mark::Arrow)]
    #[token(",", |_| Mark::Comma)]
    #[token(":", |_| Mark::Colon)]
    #[token(";", |_| Mark::Semicolon)]
    #[token("..", |_| Mark::Range)]
    #[token("(", |_| Mark::OpenParen)]
    #[token(")", |_| Mark::CloseParen)]
    #[token("[", |_| Mark::OpenBracket)]
    #[token("]", |_| Mark::CloseBracket)]
    #[token("{", |_| Mark::OpenBrace)]
    #[token("}", |_| Mark::CloseBrace)]
    Mark(Mark),
    #[token("#")]
    Comment,
}

pub struct Lexer {
    source: Rc<Source>,
    /// The start of the first line that has not been read, as code or as the body of a heredoc.
    next: Cursor,
}

#[derive(Clone, Copy)]
struct Cursor {
    origin: OriginId,
    offset: usize,
    line: u32,
    /// Whether `.line ... :hold` has stopped the count of lines.
    held: bool,
}

impl Cursor {
    /// Takes a line, without its line ending.
    fn take_line<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let rest = bytes.get(self.offset..).filter(|rest| !rest.is_empty())?;
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        self.offset += line.len() + 1;
        self.line = self.line.saturating_add(u32::from(!self.held));
        Some(line.strip_suffix(b"\r").unwrap_or(line))
    }

    fn place(self, column: usize) -> Place {
        Place { origin: self.origin, offset: (self.offset + column) as u32, line: self.line }
    }

    fn rename(&mut self, name: StrId, tables: &mut Tables) {
        self.origin = tables.sources.add_renamed(self.origin, name);
    }
}

impl Lexer {
    pub fn new(mut source: Source, entry: Entry, tables: &mut Tables) -> Lexer {
        source.bytes = saved_text::clean(source.bytes);
        let name = tables.texts.intern_str(&source.name);
        let source = Rc::new(source);
        let origin = tables.sources.add_file(source.clone(), name, entry);
        Lexer { source, next: Cursor { origin, offset: 0, line: 1, held: false } }
    }

    /// Fills the empty `tokens` with the next line that has any, newline included. Gives false at the end.
    pub fn read_line(&mut self, tokens: &mut Vec<Token>, tables: &mut Tables) -> Result<bool> {
        let bytes = &self.source.bytes;
        loop {
            let start = self.next;
            let Some(text) = self.next.take_line(bytes) else { return Ok(false) };
            if text.starts_with(b"=") {
                self.next = start.after_pod(bytes, &mut tables.overruns);
            } else if let Some((line, file)) = line_comment(text) {
                (self.next.line, self.next.held) = (line, false);
                self.next.rename(tables.texts.intern_str(&String::from_utf8_lossy(file)), tables);
            } else {
                let scanned =
                    Line { text, start, column: 0, bytes, next: &mut self.next, tables }.scan(tokens);
                // The body of a heredoc could be taken for code.
                let spares = || !text.windows(2).any(|two| two == b"<<");
                scanned.map_err(|fault| {
                    foreign_character(tokens).unwrap_or(fault).sparing_later_lines(spares())
                })?;
                if tokens.len() > 1 && !obey_line_directive(tokens, &mut self.next, tables)? {
                    return Ok(true);
                }
                tokens.clear();
            }
        }
    }
}

/// The error for an unusual character outside any string. Whatever else is wrong with its line follows from it.
pub fn foreign_character(line: &[Token]) -> Option<Box<Fault>> {
    let is_foreign =
        |token: &&Token| matches!(token.lexeme, Lexeme::Stray(byte) if saved_text::is_unusual(byte));
    line.iter().find(is_foreign).map(|token| fault(token.place, "syntax error: unexpected character"))
}

/// The number and the file name in `#line 12 "file"`.
fn line_comment(text: &[u8]) -> Option<(u32, &[u8])> {
    let mut parts = text.strip_prefix(b"#line ")?.splitn(3, |&byte| byte == b'"');
    let (number, file, _after_quote) = (parts.next()?, parts.next()?, parts.next()?);
    Some((str::from_utf8(number.trim_ascii()).ok()?.parse().ok()?, file))
}

/// Carries out `.line`, `setline` or `setfile`, if that is what the line holds.
fn obey_line_directive(tokens: &[Token], next: &mut Cursor, tables: &mut Tables) -> Result<bool> {
    let (Lexeme::Dotted(name) | Lexeme::Word(name)) = tokens[0].lexeme else { return Ok(false) };
    let dotted = matches!(tokens[0].lexeme, Lexeme::Dotted(_));
    let line = match (dotted, tables.names.keyword(name), tokens[1].lexeme) {
        (true, Some(Keyword::Line), Lexeme::Int { value, .. })
        | (false, Some(Keyword::Setline), Lexeme::Int { value, .. }) => Some(value),
        (false, Some(Keyword::Setfile), Lexeme::Text { .. }) => None,
        _ => return Ok(false),
    };
    let mut rest = &tokens[1..];
    if let Some(line) = line {
        next.line = line.try_into().map_err(|_| fault(rest[0].place, "this line number is out of range"))?;
        rest = &rest[1 + usize::from(rest[1].lexeme == Lexeme::Mark(Mark::Comma))..];
    }
    if let Lexeme::Text { id, .. } = rest[0].lexeme {
        next.rename(id, tables);
        rest = &rest[1..];
    }
    if line.is_some() {
        next.held = rest[0].lexeme == Lexeme::Mark(Mark::Colon)
            && matches!(rest[1].lexeme, Lexeme::Word(flag) if tables.names.spelling(flag) == "hold");
        rest = &rest[2 * usize::from(next.held)..];
    }
    match rest[0].lexeme {
        Lexeme::Newline => Ok(true),
        _ => Err(fault(rest[0].place, "expected a file name in quotes, or the end of the line")),
    }
}

/// The state of scanning one line.
struct Line<'a> {
    text: &'a [u8],
    start: Cursor,
    /// The end of the latest token.
    column: usize,
    /// The whole file, and where in it the body of the next heredoc starts.
    bytes: &'a [u8],
    next: &'a mut Cursor,
    tables: &'a mut Tables,
}

type Scanned = std::result::Result<Lexeme, String>;

impl<'a> Line<'a> {
    fn scan(&mut self, tokens: &mut Vec<Token>) -> Result<()> {
        loop {
            let mut starts = Start::lexer(&self.text[self.column..]);
            let Some(start) = starts.next().filter(|start| !matches!(start, Ok(Start::Comment))) else {
                break;
            };
            let from = self.column + starts.span().start;
            self.column += starts.span().end;
            let place = self.start.place(from);
            let lexeme = match start {
                Ok(Start::Heredoc) => self.heredoc(place)?,
                Ok(start) => self.finish(start, from).map_err(|message| fault(place, message))?,
                Err(()) => Lexeme::Stray(self.text[from]),
            };
            tokens.push(Token { lexeme, place });
        }
        tokens.push(Token { lexeme: Lexeme::Newline, place: self.start.place(self.column) });
        Ok(())
    }

    #[inline]
    fn finish(&mut self, start: Start, from: usize) -> Scanned {
        let (spelling, rest) = (&self.text[from..self.column], &self.text[self.column..]);
        let names = &mut self.tables.names;
        let operator = |spelling| token::operator_named(spelling).ok_or("unknown operator");
        Ok(match start {
            Start::Word => return self.word(from),
            Start::Dollar => match register_kind(&spelling[1..]) {
                Some(kind) => Lexeme::Temporary(kind, names.intern(spelling)),
                None => Lexeme::Dollar(names.intern(&spelling[1..])),
            },
            // In `object.name(` and `object.$S0(` the dot stands alone, whatever macros there are.
            Start::Dotted if rest.starts_with(b"(") && ends_value(&self.text[..from]) => self.dot(from),
            Start::DotDollar if register_kind(&spelling[2..]).is_some() => self.dot(from),
            Start::Dotted => Lexeme::Dotted(names.intern(&spelling[1..])),
            Start::DotDollar => Lexeme::Unique(names.intern(&spelling[2..])),
            Start::Int => literal::integer(spelling)?,
            Start::Num if spelling.ends_with(b".") && rest.starts_with(b".") => {
                // `1..3` is a range.
                self.column -= 1;
                literal::integer(&spelling[..spelling.len() - 1])?
            }
            Start::Num => {
                Lexeme::Num { value: literal::float(spelling), signed: b"+-".contains(&spelling[0]) }
            }
            Start::BigInt => self.constant(Prefix::None, &spelling[..spelling.len() - 1], b'\'', false)?,
            Start::Quote if wants_file_name(&self.text[..from]) && names_in_utf8(spelling, rest) => {
                self.string(Prefix::Charset(Charset::Unicode))?
            }
            Start::Quote => self.string(Prefix::None)?,
            Start::Operator => Lexeme::Operator(operator(spelling)?),
            Start::Compound => Lexeme::Compound(operator(&spelling[..spelling.len() - 1])?),
            Start::Mark(mark) => Lexeme::Mark(mark),
            // The caller deals with these.
            Start::Comment | Start::Heredoc => Lexeme::Newline,
        })
    }

    fn dot(&mut self, from: usize) -> Lexeme {
        self.column = from + 1;
        DOT
    }

    fn word(&mut self, from: usize) -> Scanned {
        let (word, rest) = (&self.text[from..self.column], &self.text[self.column..]);
        if let [b':' | b'-', _, ..] = rest
            && let Some((prefix, length)) = Prefix::read(&self.text[from..])
        {
            self.column = from + length + 1;
            return self.string(prefix);
        }
        let symbol = self.tables.names.intern(word);
        if rest.starts_with(b"$") && !rest.get(1).is_some_and(u8::is_ascii_alphanumeric) {
            self.column += 1;
            return Ok(Lexeme::Unique(symbol));
        }
        Ok(Lexeme::Word(symbol))
    }

    /// Reads on from an opening quote, and returns the quote and what it encloses.
    fn quoted(&mut self) -> std::result::Result<(u8, &'a [u8]), String> {
        let (quote, rest) = (self.text[self.column - 1], &self.text[self.column..]);
        let mut length = 0;
        loop {
            match rest.get(length) {
                None => return Err("this string has no closing quote on its line".into()),
                Some(&byte) if byte == quote => break,
                Some(b'\\') if quote == b'"' => length += 2,
                Some(_) => length += 1,
            }
        }
        self.column += length + 1;
        Ok((quote, &rest[..length]))
    }

    fn string(&mut self, prefix: Prefix) -> Scanned {
        let (quote, body) = self.quoted()?;
        self.constant(prefix, body, quote, false)
    }

    fn heredoc(&mut self, place: Place) -> Result<Lexeme> {
        let (quote, delimiter) = self.quoted().map_err(|message| fault(place, message))?;
        if delimiter.is_empty() {
            return Err(fault(place, "the delimiter of a heredoc cannot be empty"));
        }
        let body = self.next.take_heredoc(self.bytes, delimiter, place, &mut self.tables.overruns)?;
        self.constant(Prefix::None, &body, quote, true).map_err(|message| fault(place, message))
    }

    fn constant(&mut self, prefix: Prefix, body: &[u8], quote: u8, heredoc: bool) -> Scanned {
        Ok(Lexeme::Text {
            id: literal::string(prefix, body, quote == b'"', &mut self.tables.texts)?,
            heredoc,
        })
    }
}

fn wants_file_name(before: &[u8]) -> bool {
    let before = before.trim_ascii_end();
    before.ends_with(b".include") || before.ends_with(b"load_bytecode") || before.ends_with(b".loadlib")
}

/// Whether a string that opens with this quote has UTF-8 beyond ASCII, for which a file's name needs no prefix.
fn names_in_utf8(quote: &[u8], rest: &[u8]) -> bool {
    let name = rest.split(|&byte| byte == b'"').next().unwrap_or_default();
    quote == b"\"" && !name.is_ascii() && str::from_utf8(name).is_ok()
}

fn ends_value(before: &[u8]) -> bool {
    before.last().is_some_and(|byte| byte.is_ascii_alphanumeric() || b"_\"'".contains(byte))
}

#[cfg(test)]
mod tests;
