//! A cursor over the tokens of one line, and the errors for a token that does not belong.

use conure_pbc::StrId;

use crate::assembler::fault::{Fault, Result, fault};
use crate::assembler::lexer::{Lexeme, Mark, Token};
use crate::assembler::macros::{Expander, spell};
use crate::assembler::names::{Keyword, Symbol};
use crate::assembler::sources::Place;
use crate::assembler::{Dialect, Tables};

/// The directives that a misspelt one is compared with.
const DIRECTIVES: &str = "sub end local param return yield const globalconst lex namespace include macro endm \
    macro_const macro_local get_results tailcall begin_call end_call arg result call meth_call invocant \
    begin_return end_return begin_yield end_yield loadlib pragma HLL HLL_map";

pub struct Line<'a> {
    /// The last token is a newline, and `at` never passes it.
    pub tokens: &'a [Token],
    pub at: usize,
    pub dialect: Dialect,
    pub tables: &'a mut Tables,
    pub expander: &'a Expander<'a>,
    pub declared: &'a dyn Fn(Symbol) -> bool,
}

impl Line<'_> {
    pub fn peek(&self) -> Lexeme {
        self.tokens[self.at].lexeme
    }

    pub fn ahead(&self, distance: usize) -> Lexeme {
        self.tokens.get(self.at + distance).map_or(Lexeme::Newline, |token| token.lexeme)
    }

    pub fn place(&self) -> Place {
        self.tokens[self.at].place
    }

    pub fn at_end(&self) -> bool {
        matches!(self.peek(), Lexeme::Newline)
    }

    pub fn is_mark(&self, distance: usize, mark: Mark) -> bool {
        matches!(self.ahead(distance), Lexeme::Mark(found) if found == mark)
    }

    pub fn keyword(&self, distance: usize) -> Option<Keyword> {
        match self.ahead(distance) {
            Lexeme::Word(word) => self.tables.names.keyword(word),
            _ => None,
        }
    }

    pub fn eat(&mut self, mark: Mark) -> bool {
        let found = self.is_mark(0, mark);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, mark: Mark) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("'{}'", mark.spelling()))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.at_end() {
            return Ok(());
        }
        let error = self.expected("the end of the line");
        Err(match (self.at.checked_sub(1).map(|last| self.tokens[last].lexeme), self.peek()) {
            (Some(last @ Lexeme::Word(name)), Lexeme::Word(_)) if self.at > 1 && !(self.declared)(name) => {
                let last = spell(last, self.tables);
                error.help(format!("it follows the undefined identifier '{last}'; text needs quotes"))
            }
            _ => error,
        })
    }

    /// Moves past the current token, which stands for `value`.
    pub fn take<T>(&mut self, value: T) -> Result<T> {
        self.at += 1;
        Ok(value)
    }

    pub fn word(&mut self, what: &str) -> Result<Symbol> {
        match self.peek() {
            Lexeme::Word(word) => self.take(word),
            _ => Err(self.expected(what)),
        }
    }

    pub fn string(&mut self, what: &str) -> Result<StrId> {
        match self.peek() {
            Lexeme::Text { id, .. } => self.take(id),
            _ => Err(self.expected(&format!("{what} in quotes"))),
        }
    }

    /// A name that may be quoted, or that of a built-in type.
    pub fn name(&mut self, what: &str) -> Result<StrId> {
        let id = match self.peek() {
            Lexeme::Text { id, .. } => id,
            Lexeme::Word(word) => self.tables.texts.intern_str(self.tables.names.spelling(word)),
            Lexeme::Type(built_in) => self.tables.texts.intern_str(built_in.name()),
            _ => return Err(self.expected(what)),
        };
        self.take(id)
    }

    /// Reads `(a, b, ...)`, which may be empty.
    pub fn list<T>(&mut self, mut member: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect(Mark::OpenParen)?;
        let mut members = Vec::new();
        while !self.eat(Mark::CloseParen) {
            if !members.is_empty() && !self.eat(Mark::Comma) {
                return Err(self.expected("',' or ')'"));
            }
            members.push(member(self)?);
        }
        Ok(members)
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Box<Fault> {
        let (place, found) = (self.place(), spell(self.peek(), self.tables));
        let message = match self.peek() {
            Lexeme::Dotted(name) if self.tables.names.keyword(name).is_none() => {
                return self.unknown_directive(name);
            }
            Lexeme::Dollar(_) => {
                return fault(place, format!("'{found}' is not a valid register name"))
                    .help("a register is $I, $N, $S or $P followed by digits");
            }
            Lexeme::Unique(_) => format!("'{found}' belongs in the body of a macro"),
            Lexeme::Stray(_) => format!("syntax error: unexpected character '{found}'"),
            Lexeme::Newline => format!("syntax error: expected {what}, found the end of the line"),
            Lexeme::Text { .. } => format!("syntax error: expected {what}, found a string"),
            _ => format!("syntax error: expected {what}, found '{found}'"),
        };
        let error = fault(place, message);
        if self.is_mark(0, Mark::Colon) && matches!(self.ahead(1), Lexeme::Text { .. }) {
            return error.help("the charsets are ascii, binary, iso-8859-1 and unicode");
        }
        error
    }

    pub fn unknown_directive(&self, name: Symbol) -> Box<Fault> {
        let names = &self.tables.names;
        let known = self.expander.macro_names().map(|name| names.spelling(name));
        let name = names.spelling(name);
        fault(self.place(), format!("unknown macro or directive '.{name}'"))
            .suggest(name, known.chain(DIRECTIVES.split_whitespace()))
    }
}
