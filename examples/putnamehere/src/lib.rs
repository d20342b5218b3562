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

use conure::kit::{Diagnostic, Location, Program, Source};

type Result<T> = std::result::Result<T, Diagnostic>;

fn refuse<T>(at: &Location, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(at, message))
}

pub fn compile(source: &Source) -> Result<Program> {
    let text = lexer::readable(source);
    let tree = parser::parse(&text, source)?;
    Ok(generate::generate(&check::check(&tree)?))
}
