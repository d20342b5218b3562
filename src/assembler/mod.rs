//! The assembler: PIR or PASM source in, a [`Module`] out. `docs/assembler.md` explains the stages.

#![forbid(unsafe_code)]

mod allocate;
mod emit;
mod error;
mod fault;
mod feed;
mod ir;
mod lexer;
mod lower;
mod macros;
mod names;
mod near_miss;
mod parser;
mod sources;
pub mod syntax;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use conure_pbc::Module;

use crate::report::{Report, Severity};
pub use error::Error;
pub use feed::{Feed, assemble_fed};
pub use macros::{number_literal, quote};
pub use names::is_plain_name;
pub use sources::Place;

/// Warnings stop when they have quoted this many bytes, as one long line may have a warning for each of its words.
const MOST_QUOTED: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Pir,
    Pasm,
}

/// The contents of a source file, and the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Finds what `.include` names.
pub trait Includes {
    /// `from` is the name of the including file.
    fn find(&self, name: &str, from: &str) -> Option<Source>;

    /// Advice for when `find` has found nothing.
    fn why_missing(&self, _name: &str) -> Option<String> {
        None
    }

    /// Whether to go on, with about this many bytes in use. If not, the source seems to end, and the result means nothing.
    fn allows(&self, _bytes: usize) -> bool {
        true
    }
}

/// What a tool may ask of the assembler.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// Looks for code that is allowed, but probably wrong.
    pub warnings: bool,
    /// Gives each variable a register of its own, so that a debugger can show it anywhere in its sub.
    pub keep_variables: bool,
}

/// What the stages that read text share.
#[derive(Default)]
struct Tables {
    names: names::Names,
    texts: ir::Texts,
    sources: sources::Sources,
    overruns: near_miss::Overruns,
}

/// Assembles a file. Nothing runs: `:immediate` and `:postcomp` subs wait for the module to be loaded.
pub fn assemble(source: Source, dialect: Dialect, includes: &dyn Includes) -> Result<Module, Error> {
    assemble_with(source, dialect, includes, Settings::default()).map(|(module, _)| module)
}

/// As [`assemble`], and gives the warnings too.
pub fn assemble_with(
    source: Source,
    dialect: Dialect,
    includes: &dyn Includes,
    settings: Settings,
) -> Result<(Module, Vec<Report>), Error> {
    let mut tables = Tables::default();
    let tokens = macros::Expander::new(source, includes, &mut tables);
    match lower::lower(parser::Parser::new(tokens, dialect), dialect, settings, &mut tables) {
        Ok((program, warnings)) => {
            let overruns = std::mem::take(&mut tables.overruns.0).into_iter().filter(|_| settings.warnings);
            let warnings =
                overruns.chain(warnings).map(|fault| error::report(fault, Severity::Warning, &tables));
            let mut quoted = 0;
            let has_room = |warning: &Report| {
                quoted += warning.site.quoted_len();
                quoted <= MOST_QUOTED + warning.site.quoted_len()
            };
            let warnings = warnings.take_while(has_room).collect();
            Ok((emit::emit(program, tables.texts), warnings))
        }
        Err(faults) => Err(Error::new(faults, &tables)),
    }
}

/// Expands includes and macros, and returns source that assembles to the same program.
pub fn preprocess(source: Source, _dialect: Dialect, includes: &dyn Includes) -> Result<String, Error> {
    // Both dialects have the same tokens and the same macros.
    let mut tables = Tables::default();
    let tokens = macros::Expander::new(source, includes, &mut tables);
    macros::print(tokens, &mut tables).map_err(|fault| Error::new(vec![*fault], &tables))
}

/// A variable's name as it was written, without the ending that makes a macro's local unique.
pub(crate) fn written_name(name: &str) -> &str {
    name.split('@').find(|stem| !stem.is_empty()).unwrap_or(name)
}
