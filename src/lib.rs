//! Conure: a PIR assembler and register virtual machine, in the line of Parrot.

mod assembler;
#[doc(hidden)]
pub mod cli;
pub mod kit;
mod report;
mod saved_text;
mod toolchain;
