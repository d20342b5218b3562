//! What the name of an output leads to.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};

use super::folder_of;

/// Linux follows no more than this.
const MOST_LINKS: usize = 40;
/// The folders that list the process's own descriptors.
const DESCRIPTOR_FOLDERS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];

pub enum Destination {
    /// A copy of one of the process's descriptors. Opening its name again would lose its position and its mode.
    Descriptor(OwnedFd),
    /// What only the system can reach by that name, and no file can replace: a device, a FIFO, another process's descriptor.
    Special,
    /// A name that is free, at the end of any symbolic links.
    New(PathBuf),
    /// An ordinary file, at the end of any symbolic links.
    Existing(PathBuf, Metadata),
}

impl Destination {
    pub fn of(name: &Path) -> io::Result<Destination> {
        if name == "-" {
            return io::stdout().as_fd().try_clone_to_owned().map(Destination::Descriptor);
        }
        // The system decides whether the links may be followed at all.
        let found = match fs::metadata(name) {
            Err(fault) if fault.kind() != ErrorKind::NotFound => return Err(fault),
            found => found.ok(),
        };
        let mut path = name.to_owned();
        for _ in 0..=MOST_LINKS {
            let folder = fs::canonicalize(folder_of(&path)).unwrap_or_default();
            if found.is_some()
                && let Some(descriptor) = own_descriptor(&folder, &path)
            {
                return descriptor.map(Destination::Descriptor);
            } else if folder.starts_with("/proc") && folder.ends_with("fd") {
                return Ok(Destination::Special);
            }
            match (fs::read_link(&path), &found) {
                (Ok(target), _) => path = folder_of(&path).join(target),
                (Err(_), None) => return Ok(Destination::New(path)),
                (Err(_), Some(file)) if file.is_file() => {
                    return Ok(Destination::Existing(path, file.clone()));
                }
                (Err(_), Some(_)) => return Ok(Destination::Special),
            }
        }
        Err(rustix::io::Errno::LOOP.into())
    }
}

/// A copy of the descriptor that a path which exists stands for, if it stands for one.
fn own_descriptor(folder: &Path, path: &Path) -> Option<io::Result<OwnedFd>> {
    let number = path.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
    let is_own = DESCRIPTOR_FOLDERS.iter().any(|own| fs::canonicalize(own).is_ok_and(|own| own == folder));
    // SAFETY: the descriptor is open, as it is listed, and is borrowed only to be copied.
    is_own.then(|| unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned())
}
