//! Turns lines of tokens into statements. A statement never spans lines, and nothing in it nests.

mod directive;
mod instruction;
mod line;
mod term;

use super::fault::{Fault, Result};
use super::lexer::{Lexeme, Mark, Token, foreign_character};
use super::macros::Expander;
use super::names::{Keyword, Symbol};
use super::sources::Place;
use super::syntax::Statement;
use super::{Dialect, Tables};
use line::Line;

pub struct Parser<'a> {
    expander: Expander<'a>,
    dialect: Dialect,
    tokens: Vec<Token>,
    /// How much of `tokens` is used. Labels can leave part of a line for the next statement.
    at: usize,
    /// Where in `tokens` the latest statement starts.
    start: usize,
    /// False when the lexer or the macro layer gave up on the line.
    line_is_whole: bool,
}

/// How far the harm of a faulty line goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Harm {
    Line,
    /// It may have declared what later lines of its sub use, or opened what they close.
    Sub,
    File,
}

impl<'a> Parser<'a> {
    pub fn new(expander: Expander<'a>, dialect: Dialect) -> Self {
        Parser { expander, dialect, tokens: Vec::new(), at: 0, start: 0, line_is_whole: false }
    }

    /// Drops the rest of a line that has an error.
    pub fn skip_line(&mut self, fault: &Fault, tables: &Tables) -> Harm {
        self.at = self.tokens.len();
        if !self.line_is_whole {
            self.expander.abandon_line();
            return if fault.spares_later_lines { Harm::Sub } else { Harm::File };
        }
        let statement: Vec<Lexeme> = self.tokens[self.start..].iter().map(|token| token.lexeme).collect();
        match statement[..] {
            [Lexeme::Dotted(name), ref rest @ ..] => match (tables.names.keyword(name), rest) {
                (Some(Keyword::Return | Keyword::Yield | Keyword::Tailcall), _) => Harm::Line,
                // The use of an unknown macro.
                (None, [Lexeme::Mark(Mark::OpenParen), .., Lexeme::Mark(Mark::CloseParen), _]) => Harm::Line,
                _ => Harm::Sub,
            },
            _ => Harm::Line,
        }
    }

    /// `declared` tells whether a word is a variable, for where its position cannot: `x = time`.
    pub fn next(
        &mut self,
        tables: &mut Tables,
        declared: &dyn Fn(Symbol) -> bool,
    ) -> Result<Option<(Statement, Place)>> {
        if self.at + 1 >= self.tokens.len() {
            (self.at, self.line_is_whole) = (0, false);
            if !self.expander.read_line(&mut self.tokens, tables)? {
                return Ok(None);
            }
        }
        (self.start, self.line_is_whole) = (self.at, true);
        self.statement(tables, declared).map_err(|fault| foreign_character(&self.tokens).unwrap_or(fault))
    }

    #[inline]
    fn statement(
        &mut self,
        tables: &mut Tables,
        declared: &dyn Fn(Symbol) -> bool,
    ) -> Result<Option<(Statement, Place)>> {
        let Parser { expander, dialect, tokens, at, .. } = self;
        let mut line = Line { tokens, at: *at, dialect: *dialect, tables, expander, declared };
        let place = line.place();
        let statement = match (line.peek(), line.ahead(1)) {
            (Lexeme::Word(name), Lexeme::Mark(Mark::Colon)) => {
                line.at += 2;
                Statement::Label(name)
            }
            (Lexeme::Dotted(name), _) => line.directive(name)?,
            _ => line.instruction()?,
        };
        if !matches!(statement, Statement::Label(_) | Statement::PasmSub(_) | Statement::EndSub) {
            line.expect_end()?;
        }
        *at = line.at;
        match statement {
            Statement::BeginPasm => *dialect = Dialect::Pasm,
            Statement::EndPasm => *dialect = Dialect::Pir,
            _ => {}
        }
        Ok(Some((statement, place)))
    }
}
