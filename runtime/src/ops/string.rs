//! Ops on strings.

use super::Registry;

pub fn register(_ops: &mut Registry) {}
