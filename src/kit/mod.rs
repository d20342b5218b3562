//! A kit for writing compilers that target Conure. `docs/kit.md` is its tutorial.
//!
//! A compiler is a function from a [`Source`] to a [`Program`], or to a [`Diagnostic`] that points at a
//! [`Location`]. It builds each [`Sub`] out of ops, [`Var`]s and [`Label`]s. [`main`] gives it a command line.
//!
//! ```no_run
//! use conure::kit::{self, Diagnostic, Program, Source, Sub};
//!
//! /// A language in which a program prints itself.
//! fn compile(source: &Source) -> Result<Program, Diagnostic> {
//!     let mut main = Sub::new("main");
//!     main.at(&source.at(0..0));
//!     main.op("print", [source.text()?]);
//!     let mut program = Program::new();
//!     program.add_main(main);
//!     Ok(program)
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     kit::main("echo", "1.0", compile)
//! }
//! ```

#![forbid(unsafe_code)]

mod builder;
mod command;
mod diagnostic;
mod nesting;
mod source;

pub use builder::{BuildError, Kind, Label, Operand, Operands, Program, Relation, Sub, Value, Var};
pub use command::{compile_in_sandbox, main};
pub use diagnostic::Diagnostic;
pub use nesting::{Level, Nesting};
pub use source::{Location, Source};
