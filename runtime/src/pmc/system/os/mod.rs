//! The operating system: files by name, the environment, commands, the clock and the platform.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::process::Command;

use crate::Vm;
use crate::heap::Str;

/// A string as the system takes it: its bytes in its own encoding.
pub fn os_string(text: Str) -> OsString {
    OsString::from_vec(text.bytes().into_owned())
}

/// A command line for the shell to run.
pub fn shell(line: &OsStr) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(line);
    command
}

/// The system's message, without the number that Rust appends.
pub fn describe(error: &io::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" (os error").unwrap_or(message.len()));
    message
}

pub fn describe_errno(errno: i32) -> String {
    describe(&io::Error::from_raw_os_error(errno))
}

impl Vm {
    /// Keeps an error for the `err` op.
    pub(crate) fn note_error(&mut self, error: &io::Error) {
        self.types.system.errno = error.raw_os_error().unwrap_or(libc::EINVAL);
    }

    /// For an op that does not throw: the result, or nothing, with the reason left for `err`.
    pub(crate) fn noting_error<T>(&mut self, outcome: io::Result<T>) -> Option<T> {
        outcome.inspect_err(|error| self.note_error(error)).ok()
    }
}
