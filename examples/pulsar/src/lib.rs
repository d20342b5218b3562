//! A compiler for Pulsar: source, tokens, stack code with its names resolved, and then PIR.

#![forbid(unsafe_code)]

mod code;
mod generate;
mod lexer;
mod liveness;
mod parser;
mod types;

use conure::kit::{Diagnostic, Program, Source};

type Result<T> = std::result::Result<T, Diagnostic>;

pub fn compile(source: &Source) -> Result<Program> {
    Ok(generate::generate(&parser::parse(source)?))
}
