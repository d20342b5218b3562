//! Conure: a PIR assembler and register virtual machine, in the line of Parrot.
//!
//! A [`Vm`] runs [`Module`]s inside a Rust program, and [`kit`] is for writing compilers.
//!
#![doc = include_str!("../docs/embedding.md")]
#![warn(missing_docs)]

mod assembler;
// Public only for the executable and the tests. It is no part of the interface.
#[doc(hidden)]
pub mod cli;
mod embed;
pub mod kit;
mod report;
mod saved_text;
mod toolchain;

pub use conure_runtime::Limit;
pub use conure_runtime::host::{Context, Error, Handle, Value};
pub use embed::{Builder, Module, Vm};
