//! What a host may forbid or ration: the world outside, memory and time. `docs/limits.md` has the promises.

mod folders;
mod meter;
mod sandbox;

use std::time::Duration;

pub use folders::Folders;
pub use meter::{Allowance, Deadline, Meter};
pub use sandbox::{Outside, Permit};

use crate::error::{Reason, Stop, Unwind};

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub sandbox: bool,
    /// In bytes.
    pub memory: Option<usize>,
    /// For each request of the host's.
    pub time: Option<Duration>,
}

/// A limit that the host set, and a program ran into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// It needed too much memory.
    Memory,
    /// It ran for too long.
    Time,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} limit exceeded", if *self == Limit::Memory { "memory" } else { "time" })
    }
}

/// This ends the program, so no handler or action sees it. The run loop adds the backtrace.
impl From<Limit> for Unwind {
    #[cold]
    fn from(limit: Limit) -> Unwind {
        Reason::Stop(Stop::Limit(limit, String::new())).into()
    }
}
