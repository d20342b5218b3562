//! Conure's virtual machine. `docs/architecture.md` is its map.
//!
//! This crate is internal to `conure`. Any release may change it, so depend on `conure` instead.

#[macro_use]
mod constants;

mod code;
mod control;
mod error;
mod freeze;
mod heap;
pub mod host;
mod interp;
#[cfg(feature = "jit")]
mod jit;
mod limits;
mod load;
mod observe;
mod ops;
mod pmc;
#[cfg(test)]
mod reference;
mod scope;
mod string;
mod suggestion;
mod table;
mod value;
mod vm;

pub use control::native_stack::with_ample_main_stack;
pub use error::Stop;
pub use heap::GcStats;
pub use limits::{Allowance, Limit, Limits};
pub use load::{Assembler, Dialect, FileRole, FoundFile, SearchPath};
pub use observe::{Inspector, Location, Observer, Profile, SubRef};
pub use pmc::system::io::Blocking;
pub use suggestion::suggestion;
pub use vm::{JitMode, Options, Vm};
