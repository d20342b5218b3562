//! Builds a program in memory. `feed.rs` hands it to the assembler, and `print.rs` writes the same as PIR.

mod feed;
mod operand;
mod print;
mod program;
mod sub;
#[cfg(test)]
mod tests;

pub use operand::{Kind, Label, Operand, Operands, Relation, Value, Var};
pub use program::{BuildError, Program};
pub use sub::Sub;
