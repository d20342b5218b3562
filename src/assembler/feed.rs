//! Assembles statements that were made without text. They join the stages after the parser.

use conure_pbc::{Module, StrId, Text};
use foldhash::HashMap;

use super::lower::Lowering;
use super::macros::Expander;
use super::names::Symbol;
use super::parser::Parser;
use super::sources::{OriginId, Place};
use super::syntax::Statement;
use super::{Dialect, Error, Includes, Settings, Source, Tables, emit};

/// Takes statements, and interns the names and strings that they hold.
pub struct Feed<'a> {
    lowering: Lowering<'a>,
    origins: HashMap<StrId, OriginId>,
}

impl Feed<'_> {
    pub fn name(&mut self, identifier: &str) -> Symbol {
        self.lowering.tables.names.intern(identifier.as_bytes())
    }

    pub fn text(&mut self, text: &Text) -> StrId {
        self.lowering.tables.texts.intern(text.charset, text.encoding, &text.bytes)
    }

    pub fn place(&mut self, file: &str, line: u32) -> Place {
        let Tables { texts, sources, .. } = self.lowering.tables;
        let file = texts.intern_str(file);
        let origin =
            self.origins.entry(file).or_insert_with(|| sources.add_renamed(OriginId::default(), file));
        Place { origin: *origin, offset: 0, line }
    }

    /// An error is only a message and advice, as there is no line to show.
    pub fn statement(&mut self, statement: Statement, place: Place) -> Result<(), String> {
        self.lowering.statement_or_first_error(statement, place).map_err(|fault| match fault.help {
            Some(help) => format!("{}; {help}", fault.message),
            None => fault.message,
        })
    }
}

/// Assembles what `supply` feeds, followed by the PIR in `rest`. Both kinds of error are text for a user.
pub fn assemble_fed(
    supply: impl FnOnce(&mut Feed) -> Result<(), String>,
    rest: Source,
    includes: &dyn Includes,
    settings: Settings,
) -> Result<Module, String> {
    let mut tables = Tables::default();
    let parser = Parser::new(Expander::new(rest, includes, &mut tables), Dialect::Pir);
    let mut feed = Feed { lowering: Lowering::new(settings, &mut tables), origins: HashMap::default() };
    supply(&mut feed)?;
    match feed.lowering.finish(parser) {
        Ok((program, _)) => Ok(emit::emit(program, tables.texts)),
        Err(faults) => Err(format!("in the support code:\n{}", Error::new(faults, &tables).render(false))),
    }
}
