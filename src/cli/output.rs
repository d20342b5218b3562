//! Writing an output file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::Failure;

/// Writes to a file, or to standard output for `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let written = match fs::metadata(path) {
        _ if path == "-" => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        // A device or pipe cannot be replaced.
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        _ => replace(&fs::canonicalize(path).unwrap_or(path.into()), bytes),
    };
    match written {
        Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => Err(Failure::about(path, fault)),
        _ => Ok(()),
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
    // Creating the draft as any other file is created gives it the permissions that the user expects.
    let mut draft = tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
    draft.write_all(bytes)?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
