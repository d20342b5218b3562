//! The gate through which a program reaches anything but its VM and its standard streams.
//!
//! Whatever leads out takes a [`Permit`], and only [`Vm::permit`] makes one. `clippy.toml` refuses the system's own
//! functions in any other code, so a new way out cannot be added by oversight.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::Str;

#[derive(Clone, Copy)]
pub enum Outside {
    Files,
    Sockets,
    Processes,
    Environment,
    NativeCode,
}

/// Proof that the VM is not in a sandbox.
#[derive(Clone, Copy)]
pub struct Permit(());

impl Permit {
    /// A path, command or variable as the system takes it: the string's bytes in its own encoding.
    pub fn name(self, text: Str) -> OsString {
        OsString::from_vec(text.bytes().into_owned())
    }
}

impl Vm {
    pub(crate) fn permit(&self, outside: Outside) -> Res<Permit> {
        let what = match outside {
            _ if !self.limits.sandbox => return Ok(Permit(())),
            Outside::Files => "files",
            Outside::Sockets => "sockets",
            Outside::Processes => "other processes",
            Outside::Environment => "the environment",
            Outside::NativeCode => "native code",
        };
        fail(ErrorType::EnvironmentError, format!("the sandbox allows no access to {what}"))
    }
}
