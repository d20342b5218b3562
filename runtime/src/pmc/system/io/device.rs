//! What a stream is open on, and the modes of `open`.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::fs::File;
use std::io::{self, ErrorKind};
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, OwnedFd, RawFd};
use std::process::Child;

use super::Standard;
use crate::heap::Str;
use crate::limits::Permit;
use crate::pmc::system::os::Environment;
use crate::pmc::system::os::process::shell;

#[derive(Clone, Copy)]
pub struct Access {
    pub reads: bool,
    pub writes: bool,
}

impl Access {
    pub const READ: Access = Access { reads: true, writes: false };
    pub const WRITE: Access = Access { reads: false, writes: true };
    pub const BOTH: Access = Access { reads: true, writes: true };
}

/// A mode of `open`, as Perl spells it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    Append,
    Update,
    Rewrite,
    FromCommand,
    ToCommand,
}

impl Mode {
    pub fn parse(text: &[u8]) -> io::Result<Mode> {
        Ok(match text {
            b"<" => Mode::Read,
            b">" => Mode::Write,
            b">>" => Mode::Append,
            b"+<" => Mode::Update,
            b"+>" => Mode::Rewrite,
            b"-|" => Mode::FromCommand,
            b"|-" => Mode::ToCommand,
            _ => {
                return Err(io::Error::new(
                    ErrorKind::InvalidInput,
                    "the modes are <, >, >>, +<, +>, -| and |-",
                ));
            }
        })
    }

    pub fn access(self) -> Access {
        match self {
            Mode::Read | Mode::FromCommand => Access::READ,
            Mode::Write | Mode::Append | Mode::ToCommand => Access::WRITE,
            Mode::Update | Mode::Rewrite => Access::BOTH,
        }
    }
}

pub enum Device {
    /// One of the process's own descriptors, which is never closed.
    Standard(ManuallyDrop<File>),
    /// A file, or a copy of any descriptor.
    Owned(File),
    /// A socket of the program's own. If it does not block, the program has asked for that.
    Socket(File),
    /// The near end of a pipe, and the command at the other. They are dropped in that order, so the command can end.
    Pipe(File, PipedCommand),
}

/// A process that is reaped when this is dropped, or as soon afterwards as it ends.
pub struct PipedCommand {
    child: Option<Child>,
    /// Whether dropping this waits for the end.
    pub is_awaited: bool,
}

impl Drop for PipedCommand {
    /// Waiting fails only if the process has been reaped already, as it is where SIGCHLD is ignored.
    fn drop(&mut self) {
        let Some(mut child) = self.child.take() else { return };
        if self.is_awaited {
            _ = child.wait();
        } else if let Ok(None) = child.try_wait() {
            _ = std::thread::Builder::new().stack_size(64 << 10).spawn(move || child.wait());
        }
    }
}

impl Device {
    pub fn standard(which: Standard) -> Device {
        // SAFETY: the standard descriptors are open for the life of the process, and this never closes one.
        Device::Standard(ManuallyDrop::new(unsafe { File::from_raw_fd(which as RawFd) }))
    }

    /// Opens a file, or starts a command.
    pub fn open(permit: Permit, environment: &Environment, name: Str, mode: Mode) -> io::Result<Device> {
        if let Mode::FromCommand | Mode::ToCommand = mode {
            return Device::start(permit, environment, name, mode);
        }
        let Access { reads, writes } = mode.access();
        let mut options = File::options();
        options.read(reads).write(writes).create(writes).append(mode == Mode::Append);
        options
            .truncate(matches!(mode, Mode::Write | Mode::Rewrite))
            .open(permit.name(name))
            .map(Device::Owned)
    }

    fn start(permit: Permit, environment: &Environment, line: Str, mode: Mode) -> io::Result<Device> {
        let ((reader, writer), mut shell) = (io::pipe()?, shell(permit, environment, &permit.name(line)));
        let (near, child): (OwnedFd, _) = match mode {
            Mode::ToCommand => (writer.into(), shell.stdin(reader).spawn()?),
            _ => (reader.into(), shell.stderr(writer.try_clone()?).stdout(writer).spawn()?),
        };
        // A command that is written to has work to finish. One that is read from may run for ever.
        Ok(Device::Pipe(
            near.into(),
            PipedCommand { child: Some(child), is_awaited: mode == Mode::ToCommand },
        ))
    }

    pub fn file(&self) -> &File {
        match self {
            Device::Standard(file) => file,
            Device::Owned(file) | Device::Socket(file) | Device::Pipe(file, _) => file,
        }
    }
}

/// A new descriptor for whatever the program's number refers to.
pub fn duplicate(_: Permit, descriptor: i64) -> io::Result<File> {
    // SAFETY: the call touches no memory, and refuses a number that is not an open descriptor.
    match unsafe { libc::fcntl(descriptor.try_into().unwrap_or(-1), libc::F_DUPFD_CLOEXEC, 3) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, so nothing else owns it.
        copy => Ok(unsafe { File::from_raw_fd(copy) }),
    }
}
