//! Ops that load code, and that inspect or steer the VM.

use super::Registry;

pub fn register(_ops: &mut Registry) {}
