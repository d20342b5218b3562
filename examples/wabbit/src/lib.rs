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

use conure::kit::{Diagnostic, Program, Source};

type Result<T> = std::result::Result<T, Diagnostic>;

pub fn compile(source: &Source) -> Result<Program> {
    let statements = parser::parse(source)?;
    Ok(generate::generate(&check::check(&statements)?))
}
