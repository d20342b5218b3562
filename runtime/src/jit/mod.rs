//! The JIT. `docs/jit.md` describes it.
//!
//! Hot loops and subs are compiled a region at a time, in one of two ways. *Framed* code works on the
//! interpreter's frame, and keeps its registers in machine registers between exits. *Frameless* code is
//! a whole sub as a native function, which builds a frame only if it must hand over to the interpreter.

mod backend;
mod callee;
mod emit;
mod enter;
mod feedback;
mod instruction;
mod liveness;
mod region;
mod state;
mod support;
mod tier;

pub use state::{Jit, JitCode};
pub use tier::watch;
