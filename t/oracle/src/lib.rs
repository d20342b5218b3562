//! The oracle: it generates programs, runs each on every engine, and shrinks one on which they differ.
//! `docs/oracle.md` describes it.

#![forbid(unsafe_code)]

mod choices;
mod engines;
mod fixtures;
mod generate;
mod program;
mod shrink;

pub use choices::bytes_of_seed;
pub use engines::{ENGINES, Engine, Finding, compare};
pub use generate::{every_statement, generate};
pub use program::Program;
pub use shrink::shrink;
