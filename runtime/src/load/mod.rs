//! Getting code into the VM: finding files, and loading modules.

mod builtin;
mod module;
mod search;

use conure_pbc::Module;

use crate::limits::Allowance;

pub use module::Occasion;
pub use search::{FileRole, FoundFile, SearchPath};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Pir,
    Pasm,
}

impl Dialect {
    pub fn of_file(name: &str) -> Dialect {
        if name.ends_with(".pasm") { Dialect::Pasm } else { Dialect::Pir }
    }
}

/// How the runtime, which knows no syntax, turns source into a module.
pub trait Assembler {
    /// The error is the whole diagnostic, as it is shown to the user.
    fn assemble(
        &self,
        source: FoundFile,
        dialect: Dialect,
        search: &SearchPath,
        allowance: &Allowance,
    ) -> Result<Module, String>;
}
