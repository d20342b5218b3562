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
            _ => return Err(ErrorKind::InvalidInput.into()),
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
    /// A file or a socket.
    Owned(File),
    /// The near end of a pipe, and the command at the other.
    Pipe(File, Child),
}

impl Device {
    pub fn standard(which: Standard) -> Device {
        // SAFETY: the standard descriptors are open for the life of the process, and this never closes one.
        Device::Standard(ManuallyDrop::new(unsafe { File::from_raw_fd(which as RawFd) }))
    }

    /// Opens a file, or starts a command.
    pub fn open(permit: Permit, name: Str, mode: Mode) -> io::Result<Device> {
        if let Mode::FromCommand | Mode::ToCommand = mode {
            return Device::start(permit, name, mode);
        }
        let Access { reads, writes } = mode.access();
        let mut options = File::options();
        options.read(reads).write(writes).create(writes).append(mode == Mode::Append);
        options
            .truncate(matches!(mode, Mode::Write | Mode::Rewrite))
            .open(permit.name(name))
            .map(Device::Owned)
    }

    fn start(permit: Permit, command: Str, mode: Mode) -> io::Result<Device> {
        let (reader, writer) = io::pipe()?;
        let (near, child): (OwnedFd, _) = match mode {
            Mode::ToCommand => (writer.into(), shell(permit, command).stdin(reader).spawn()?),
            _ => (reader.into(), shell(permit, command).stderr(writer.try_clone()?).stdout(writer).spawn()?),
        };
        Ok(Device::Pipe(near.into(), child))
    }

    pub fn file(&self) -> &File {
        match self {
            Device::Standard(file) => file,
            Device::Owned(file) | Device::Pipe(file, _) => file,
        }
    }

    /// Closes a pipe, so that its command can end, and waits for that.
    pub fn wait(&mut self) -> io::Result<()> {
        if let Device::Pipe(near, child) = self {
            *near = File::open("/dev/null")?;
            child.wait()?;
        }
        Ok(())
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
