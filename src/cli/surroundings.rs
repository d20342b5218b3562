//! What a program can change about the process, and the command needs again afterwards.

use std::os::fd::OwnedFd;

use rustix::fs::{Mode, OFlags};
use rustix::process::{fchdir, umask};

/// Where the system has a way to hold a folder that may not be listed, it is used.
#[cfg(target_os = "linux")]
const HOLD: OFlags = OFlags::PATH;
#[cfg(not(target_os = "linux"))]
const HOLD: OFlags = OFlags::RDONLY;

/// Above the numbers that scripts and programs choose for themselves, and within the table that Linux starts with.
const FIRST_ASIDE: i32 = 60;

/// Renumbers a descriptor that the command holds while a program runs, if there is room.
pub fn set_aside(descriptor: OwnedFd) -> OwnedFd {
    rustix::io::fcntl_dupfd_cloexec(&descriptor, FIRST_ASIDE).unwrap_or(descriptor)
}

/// Runs PIR, and then undoes its `chdir` and `umask`, so that the command line means what it did at the start.
pub fn restored_after<T>(run: impl FnOnce() -> T) -> T {
    let folder =
        rustix::fs::open(".", HOLD | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty()).map(set_aside);
    // The mask can be read only by setting it.
    let mask = umask(Mode::RWXG | Mode::RWXO);
    umask(mask);
    let outcome = run();
    umask(mask);
    // Either call fails only if the folder may not be searched, and then no relative path was of any use.
    _ = folder.and_then(fchdir);
    outcome
}
