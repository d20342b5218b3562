//! Arithmetic, logic and comparison on PMCs.

use super::Registry;

pub fn register(_ops: &mut Registry) {}
