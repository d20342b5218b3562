//! Joins the assembler to the runtime, neither of which knows the other.

use conure_pbc::Module;
use conure_runtime::{Allowance, Assembler, Dialect, FileRole, FoundFile, SearchPath};

use crate::assembler::{self, Error, Includes, Settings, Source};
use crate::report::Report;

pub struct Toolchain {
    /// Whether diagnostics are coloured.
    pub colour: bool,
}

pub struct Search<'a>(pub &'a SearchPath);

impl Includes for Search<'_> {
    fn find(&self, name: &str, from: &str) -> Option<Source> {
        let beside = || std::path::Path::new(from).with_file_name(name).to_string_lossy().into_owned();
        let on_disk = |name: &str| self.0.find_on_disk(FileRole::Include, name);
        on_disk(name)
            .or_else(|| on_disk(&beside()))
            .or_else(|| FoundFile::built_in(FileRole::Include, name))
            .map(source)
    }

    fn why_missing(&self, name: &str) -> Option<String> {
        self.0.why_missing(FileRole::Include, name)
    }
}

/// A search that also holds the assembler to a VM's limits.
struct Metered<'a>(Search<'a>, &'a Allowance);

impl Includes for Metered<'_> {
    fn find(&self, name: &str, from: &str) -> Option<Source> {
        self.0.find(name, from)
    }

    fn why_missing(&self, name: &str) -> Option<String> {
        self.0.why_missing(name)
    }

    fn allows(&self, bytes: usize) -> bool {
        self.1.covers(bytes)
    }
}

fn source(FoundFile { name, bytes }: FoundFile) -> Source {
    Source { name, bytes }
}

fn syntax(dialect: Dialect) -> assembler::Dialect {
    match dialect {
        Dialect::Pir => assembler::Dialect::Pir,
        Dialect::Pasm => assembler::Dialect::Pasm,
    }
}

pub fn preprocess(file: FoundFile, dialect: Dialect, search: &SearchPath) -> Result<String, Error> {
    assembler::preprocess(source(file), syntax(dialect), &Search(search))
}

/// Gives the module and its warnings.
pub fn assemble(
    file: FoundFile,
    dialect: Dialect,
    search: &SearchPath,
    settings: Settings,
) -> Result<(Module, Vec<Report>), Error> {
    assembler::assemble_with(source(file), syntax(dialect), &Search(search), settings)
}

impl Assembler for Toolchain {
    fn assemble(
        &self,
        file: FoundFile,
        dialect: Dialect,
        search: &SearchPath,
        allowance: &Allowance,
    ) -> Result<Module, String> {
        assembler::assemble(source(file), syntax(dialect), &Metered(Search(search), allowance))
            .map_err(|error| error.render(self.colour))
    }
}
