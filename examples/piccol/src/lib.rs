//! A compiler for Piccol: source, expanded text, tokens, a syntax tree, a typed tree, and then PIR.

#![forbid(unsafe_code)]

mod check;
mod generate;
mod lexer;
mod macros;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod typed;
mod types;

use conure::kit::{Diagnostic, Program, Source};

type Result<T> = std::result::Result<T, Diagnostic>;

pub fn compile(source: &Source) -> Result<Program> {
    let tokens = lexer::tokens(&macros::expand(source)?, source)?;
    Ok(generate::generate(&check::check(&parser::parse(&tokens)?)?))
}
