//! Going on after an error, so that one run reports several, and none that only follows from another.

use super::Lowering;
use crate::assembler::Dialect;
use crate::assembler::fault::{Fault, Result};
use crate::assembler::parser::{Harm, Parser};
use crate::assembler::sources::Place;
use crate::assembler::syntax::Statement;

const MOST_ERRORS: usize = 20;
/// This counts the errors that go unreported too, as each may have searched for a suggestion.
const MOST_FAULTS: usize = 200;

impl Lowering<'_> {
    /// Lowers all the statements. It fails with an error after which there is no going on.
    pub(super) fn take_statements(&mut self, parser: &mut Parser) -> Result<()> {
        // Whether the rest of this sub is passed over.
        let mut skipping = false;
        let mut faults = 0;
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
            let harm = parser.skip_line(&fault, self.tables);
            let spoils_sub = harm == Harm::Sub || self.block.is_some() || self.open.is_none();
            // In PASM, any sub may use the labels of another.
            if fault.is_fatal || harm == Harm::File || spoils_sub && self.open == Some(Dialect::Pasm) {
                return Err(fault);
            }
            if !skipping {
                skipping = spoils_sub;
                self.note(fault)?;
            }
            faults += 1;
            if let Some(last) = self.errors.pop_if(|_| faults == MOST_FAULTS) {
                return Err(Box::new(last));
            }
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
        self.block = None;
        self.close_sub();
    }
}
