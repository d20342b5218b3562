//! A whole program: built subs, and support code in PIR.

use std::fmt;

use conure_pbc::{Module, SubFlags};
use conure_runtime::SearchPath;
use foldhash::HashSet;

use super::{Kind, Sub, feed, print};
use crate::assembler::{Settings, Source, assemble_fed};
use crate::toolchain::Search;

/// The file name of code that has no position.
pub(super) const NO_FILE: &str = "(support code)";
/// The directive that gives code no position.
pub(super) const NO_LINE: &str = ".line 0 :hold\n";

/// Subs and support code. It displays as PIR that assembles to the same program.
///
/// ```
/// use conure::kit::{Program, Sub};
///
/// let mut main = Sub::new("main");
/// main.call("greet", ["world"], ());
///
/// let mut program = Program::new();
/// program.add_main(main);
/// program.add_support(".sub greet\n .param string name\n print 'Hello, '\n say name\n.end");
/// assert!(program.to_bytecode().is_ok());
/// ```
#[derive(Debug, Default)]
pub struct Program {
    subs: Vec<(Sub, SubFlags)>,
    support: String,
}

/// A mistake in building a [`Program`]: the fault of the compiler, and not of its user.
///
/// ```
/// use conure::kit::{Program, Sub};
///
/// let mut main = Sub::new("main");
/// main.op("inc", [1]);
/// let mut program = Program::new();
/// program.add_main(main);
/// assert_eq!(program.to_bytecode().unwrap_err().to_string(), "in sub 'main': a constant cannot be changed");
/// ```
#[derive(Clone, Debug)]
pub struct BuildError(String);

impl Program {
    /// A program with no subs.
    pub fn new() -> Program {
        Program::default()
    }

    /// Adds a sub. No two may have one name, and their order does not matter.
    pub fn add(&mut self, sub: Sub) {
        self.subs.push((sub, SubFlags::empty()));
    }

    /// Adds the sub that the program starts in. It may have one PMC parameter, for the command's arguments.
    pub fn add_main(&mut self, sub: Sub) {
        self.subs.push((sub, SubFlags::MAIN));
    }

    /// Adds subs that are written in PIR, which built subs call by name and the other way round. They have no
    /// source position, so an error in one is reported at the line of the call that led to it.
    pub fn add_support(&mut self, pir: &str) {
        self.support.extend(["\n", pir.trim_end(), "\n"]);
    }

    /// Lets calls nest this deep, in place of the 250,000 that the VM allows. Each takes about 100 bytes, and 8
    /// for each register of its sub.
    pub fn set_recursion_limit(&mut self, calls: u32) {
        let mut sub = Sub::new("(recursion limit)");
        self.subs.retain(|(other, _)| other.name != sub.name);
        let interpreter = sub.compute(Kind::Pmc, "getinterp", ());
        sub.call_method(interpreter, "recursion_limit", [i64::from(calls)], ());
        self.subs.push((sub, SubFlags::INIT | SubFlags::ANON));
    }

    /// The content of a `.pbc` file.
    pub fn to_bytecode(&self) -> Result<Vec<u8>, BuildError> {
        let module = self.assemble(&SearchPath::default(), Settings::default())?.verify();
        Ok(conure_pbc::write(&module.map_err(|fault| BuildError(fault.to_string()))?.into_inner()))
    }

    pub(crate) fn assemble(&self, search: &SearchPath, settings: Settings) -> Result<Module, BuildError> {
        let mut names = HashSet::default();
        if let Some((twin, _)) = self.subs.iter().find(|(sub, _)| !names.insert(&sub.name)) {
            return Err(BuildError(format!("two subs are called '{}'", twin.name)));
        }
        let support = Source { name: NO_FILE.into(), bytes: [NO_LINE, &self.support].concat().into() };
        let supply = |feed: &mut crate::assembler::Feed| {
            self.subs.iter().try_for_each(|(sub, flags)| {
                feed::sub(sub, *flags, feed).map_err(|fault| format!("in sub '{}': {fault}", sub.name))
            })
        };
        assemble_fed(supply, support, &Search(search), settings).map_err(BuildError)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = print::Printer::new(out);
        self.subs.iter().try_for_each(|(sub, flags)| printer.sub(sub, *flags))?;
        printer.support(&self.support)
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for BuildError {}
