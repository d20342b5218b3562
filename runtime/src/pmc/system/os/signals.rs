//! The two signals whose dispositions decide how child processes behave.
//!
//! A signal that is ignored stays so across `exec`, and one that is caught goes back to its default. Rust ignores SIGPIPE,
//! which the commands that a program runs do not expect. Catching it and doing nothing is the same to this process.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::ffi::c_int;
use std::mem::zeroed;
use std::ptr::{null, null_mut};

use libc::{SIG_DFL, SIG_IGN, SIGCHLD, SIGPIPE, sigaction, sighandler_t};

use crate::limits::Permit;

enum Disposition {
    Default,
    Ignored,
    Caught,
}

extern "C" fn do_nothing(_: c_int) {}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeroes are a valid action, and the call only fills it in.
    unsafe {
        let mut action: sigaction = zeroed();
        sigaction(signal, null(), &mut action) == 0 && action.sa_sigaction == SIG_IGN
    }
}

fn set(signal: c_int, disposition: Disposition) {
    let handler = match disposition {
        Disposition::Default => SIG_DFL,
        Disposition::Ignored => SIG_IGN,
        Disposition::Caught => do_nothing as extern "C" fn(c_int) as sighandler_t,
    };
    // SAFETY: zeroes are a valid action, and each of the handlers is safe at any moment.
    unsafe {
        let mut action: sigaction = zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_RESTART);
        sigaction(signal, &action, null_mut());
    }
}

/// For a process that is the program's own, and whose children may also be started by C.
pub fn prepare_for_children(_: Permit) {
    // The system throws away the status of each child while this is ignored, as a parent may have left it.
    if is_ignored(SIGCHLD) {
        set(SIGCHLD, Disposition::Default);
    }
    if is_ignored(SIGPIPE) {
        set(SIGPIPE, Disposition::Caught);
    }
}

/// Attempts an `exec`. At no moment before or after a failure can a closed pipe kill a process that ignored it.
pub fn around_exec<T>(_: Permit, exec: impl FnOnce() -> T) -> T {
    if !is_ignored(SIGPIPE) {
        return exec();
    }
    set(SIGPIPE, Disposition::Caught);
    let failure = exec();
    set(SIGPIPE, Disposition::Ignored);
    failure
}
