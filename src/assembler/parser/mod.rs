//! Turns lines of tokens into statements. A statement never spans lines, and nothing in it nests.

mod directive;
mod instruction;
mod line;
mod term;

use super::fault::Result;
use super::lexer::{Lexeme, Mark, Token};
use super::macros::Expander;
use super::names::Symbol;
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
}

impl<'a> Parser<'a> {
    pub fn new(expander: Expander<'a>, dialect: Dialect) -> Self {
        Parser { expander, dialect, tokens: Vec::new(), at: 0 }
    }

    /// `declared` tells whether a word is a variable, for where its position cannot: `x = time`.
    pub fn next(
        &mut self,
        tables: &mut Tables,
        declared: &dyn Fn(Symbol) -> bool,
    ) -> Result<Option<(Statement, Place)>> {
        if self.at + 1 >= self.tokens.len() {
            self.at = 0;
            if !self.expander.read_line(&mut self.tokens, tables)? {
                return Ok(None);
            }
        }
        let Parser { expander, dialect, tokens, at } = self;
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
