//! Going on after an error, so that one run reports several, and none that only follows from another.

use super::Lowering;
use crate::assembler::Dialect;
use crate::assembler::fault::{Fault, Result};
use crate::assembler::names::Keyword;
use crate::assembler::parser::{Parser, Skipped};
use crate::assembler::sources::Place;
use crate::assembler::syntax::Statement;

const MOST_ERRORS: usize = 20;

impl Lowering<'_> {
    /// Lowers all the statements. It fails with an error after which there is no going on.
    pub(super) fn take_statements(&mut self, parser: &mut Parser) -> Result<()> {
        // Whether the rest of this sub is passed over.
        let mut skipping = false;
        loop {
            let outcome = match parser.next(self.tables, &|name| self.scope.find(name).is_some()) {
                Ok(None) if skipping => {
                    self.abandon_sub();
                    return Ok(());
                }
                Ok(None) => return Ok(()),
                Ok(Some((statement, place))) if !skipping => self.statement(statement, place),
                Ok(Some((statement @ (Statement::Sub(_) | Statement::EndSub), place))) => {
                    self.abandon_sub();
                    skipping = false;
                    if matches!(statement, Statement::EndSub) {
                        Ok(())
                    } else {
                        self.statement(statement, place)
                    }
                }
                Ok(Some(_)) => Ok(()),
                Err(fault) => Err(fault),
            };
            let Err(fault) = outcome else { continue };
            // A directive may have declared what later lines use, or opened what they close.
            let affects_others = match parser.skip_line() {
                Skipped::Unreadable => return Err(fault),
                _ if skipping => continue,
                Skipped::Instruction => false,
                Skipped::Directive(name) => {
                    let keyword = self.tables.names.keyword(name);
                    !matches!(keyword, Some(Keyword::Return | Keyword::Yield | Keyword::Tailcall))
                }
            };
            skipping = affects_others || self.block.is_some() || self.open.is_none();
            self.note(fault)?;
        }
    }

    /// Lowers one statement for a caller who does not go on after any error.
    pub fn statement_or_first_error(&mut self, statement: Statement, place: Place) -> Result<()> {
        let outcome = self.statement(statement, place);
        if self.errors.is_empty() { outcome } else { Err(Box::new(self.errors.remove(0))) }
    }

    /// Records an error, unless it repeats one of this sub. It gives back the one that is to be the last.
    pub(super) fn note(&mut self, fault: Box<Fault>) -> Result<()> {
        let of_this_sub = &self.errors[self.state.errors_before..];
        if of_this_sub
            .iter()
            .any(|earlier| earlier.message == fault.message && fault.message.starts_with("undefined"))
        {
            return Ok(());
        }
        if self.errors.len() + 1 >= MOST_ERRORS {
            return Err(fault);
        }
        self.errors.push(*fault);
        Ok(())
    }

    fn abandon_sub(&mut self) {
        if self.open == Some(Dialect::Pasm) {
            self.segments.clear();
        }
        self.block = None;
        self.close_sub();
    }
}
