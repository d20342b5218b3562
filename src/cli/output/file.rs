//! Writing an ordinary file whole or not at all.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD};
use rustix::io::Errno;
use tempfile::NamedTempFile;

use super::folder_of;

#[derive(Clone, Copy)]
pub enum Purpose {
    Data,
    Executable,
}

impl Purpose {
    /// The mode for a file that had this one. Whoever may read an executable may run it. The set-ID bits vouched for
    /// other contents, and are dropped.
    fn mode(self, before: u32) -> u32 {
        match self {
            Purpose::Data => before & 0o777,
            Purpose::Executable => before & 0o777 | (before & 0o444) >> 2,
        }
    }
}

pub fn create(path: &Path, bytes: &[u8], purpose: Purpose) -> io::Result<()> {
    // Creating the draft as any other file is created gives it the permissions that the user expects.
    commit(new_draft(path, purpose.mode(0o666))?, path, bytes)
}

/// Gives a file new contents, and changes nothing else about it.
pub fn update(path: &Path, old: &Metadata, bytes: &[u8], purpose: Purpose) -> io::Result<()> {
    // Renaming asks only the folder, and would get round the file's own protection.
    if let Err(refusal @ Errno::ACCESS) = rustix::fs::accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS)
    {
        return Err(refusal.into());
    }
    let mode = purpose.mode(old.mode());
    if old.nlink() == 1 {
        match faithful_draft(path, old, mode).and_then(|draft| commit(draft, path, bytes)) {
            Err(fault) if cannot_be_replaced(&fault) => {}
            outcome => return outcome,
        }
    }
    match overwrite(path, old, bytes, mode) {
        // A program that is running can only be replaced, whatever that loses.
        Err(fault) if fault.kind() == ErrorKind::ExecutableFileBusy => {
            commit(new_draft(path, mode)?, path, bytes)
        }
        outcome => outcome,
    }
}

/// The folder is closed to us, or the owner or attributes cannot be matched, or the file is a mount point.
fn cannot_be_replaced(fault: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(
        fault.kind(),
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices | InvalidInput | Unsupported
    )
}

/// An empty file beside the path, which is removed when it is dropped.
fn new_draft(path: &Path, mode: u32) -> io::Result<NamedTempFile> {
    let create = |draft: &Path| File::options().write(true).create_new(true).mode(mode).open(draft);
    tempfile::Builder::new().make_in(folder_of(path), create)
}

/// A draft that is like the old file. It is private until then, as whoever opened it could read on afterwards.
fn faithful_draft(path: &Path, old: &Metadata, mode: u32) -> io::Result<NamedTempFile> {
    let draft = new_draft(path, 0o600)?;
    let made = draft.as_file().metadata()?;
    if (made.uid(), made.gid()) != (old.uid(), old.gid()) {
        fchown(&draft, Some(old.uid()), Some(old.gid()))?;
    }
    draft.as_file().set_permissions(Permissions::from_mode(mode))?;
    if attributes(draft.path()) == attributes(path) { Ok(draft) } else { Err(ErrorKind::Unsupported.into()) }
}

/// The extended attributes, among which is any access control list.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn attributes(path: &Path) -> std::collections::BTreeMap<Vec<u8>, Vec<u8>> {
    use rustix::buffer::spare_capacity;
    // Linux has no longer list or value.
    let [mut names, mut value] = [(); 2].map(|()| Vec::with_capacity(64 << 10));
    _ = rustix::fs::listxattr(path, spare_capacity(&mut names));
    let attribute = |name: &[u8]| {
        value.clear();
        _ = rustix::fs::getxattr(path, name, spare_capacity(&mut value));
        (name.to_vec(), value.clone())
    };
    names.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(attribute).collect()
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn attributes(_: &Path) -> Vec<u8> {
    Vec::new()
}

/// The contents reach the disk before the name does, or a crash could leave an empty file in place of the old one.
fn commit(mut draft: NamedTempFile, path: &Path, bytes: &[u8]) -> io::Result<()> {
    draft.as_file_mut().write_all(bytes)?;
    sync(draft.as_file())?;
    draft.persist(path).map_err(|failure| failure.error)?;
    // A folder that may be written but not read cannot be synced.
    File::open(folder_of(path)).map_or(Ok(()), |folder| sync(&folder))
}

/// Some file systems have no way to do this, and nothing better can be done on those.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(fault) if matches!(fault.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome,
    }
}

/// Writes into the file itself. Nothing is cut off until all is written, so after a failure the old bytes can go back.
fn overwrite(path: &Path, old: &Metadata, bytes: &[u8], mode: u32) -> io::Result<()> {
    let (file, mut covered) = (File::options().write(true).open(path)?, Vec::new());
    _ = File::open(path).and_then(|file| file.take(bytes.len() as u64).read_to_end(&mut covered));
    if let Err(fault) = file.write_all_at(bytes, 0) {
        _ = file.set_len(old.len());
        _ = file.write_all_at(&covered, 0);
        return Err(fault);
    }
    file.set_len(bytes.len() as u64)?;
    if old.mode() & 0o7777 != mode {
        // Only the owner may. For anyone else the system has dropped the set-ID bits.
        _ = file.set_permissions(Permissions::from_mode(mode));
    }
    sync(&file)
}
