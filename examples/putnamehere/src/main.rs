//! A compiler for PUTNAMEHERE: source, tokens, an expression tree, a typed tree, and then PIR.

#![forbid(unsafe_code)]

mod check;
mod generate;
mod lexer;
mod notation;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod typed;
mod types;

use conure::kit::{self, Diagnostic, Location, Program, Source};

type Result<T> = std::result::Result<T, Diagnostic>;

fn refuse<T>(at: &Location, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(at, message))
}

fn compile(source: &Source) -> Result<Program> {
    let tree = parser::parse(source)?;
    Ok(generate::generate(&check::check(&tree)?))
}

fn main() -> std::process::ExitCode {
    kit::main("putnamehere", env!("CARGO_PKG_VERSION"), compile)
}
