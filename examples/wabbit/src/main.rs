//! A compiler for Wabbit: source, tokens, a syntax tree, a typed tree, and then PIR.

#![forbid(unsafe_code)]

mod check;
mod generate;
mod lexer;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod typed;

use conure::kit::{self, Diagnostic, Program, Source};

type Result<T> = std::result::Result<T, Diagnostic>;

fn compile(source: &Source) -> Result<Program> {
    let statements = parser::parse(source)?;
    Ok(generate::generate(&check::check(&statements)?))
}

fn main() -> std::process::ExitCode {
    kit::main("wabbit", env!("CARGO_PKG_VERSION"), compile)
}
