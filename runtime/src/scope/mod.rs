//! Where names live: HLLs, namespaces and lexicals.

mod builtin;
mod hll;
mod lexical;
mod namespace;

pub use hll::{Hll, HllId};
pub use namespace::{Entry, Namespace};
