//! Writing an output file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Failure, Options};

/// Refuses to write over an input, unless that is bytecode, which can be made again.
pub fn spare_sources(options: &Options) -> Result<(), Failure> {
    options
        .output
        .iter()
        .chain(&options.profile_out)
        .try_for_each(|output| spare_sources_from(output, options))
}

fn spare_sources_from(output: &Path, options: &Options) -> Result<(), Failure> {
    let Ok(output) = fs::canonicalize(output) else { return Ok(()) };
    let is_source = output.is_file() && output.extension() != Some("pbc".as_ref());
    let mut inputs = [options.file()].into_iter().chain(options.other_files());
    match inputs.find(|input| is_source && fs::canonicalize(input).is_ok_and(|input| input == output)) {
        Some(input) => Err(Failure::about(input, "the output would replace this source file")),
        None => Ok(()),
    }
}

/// Writes to a file, or to standard output for `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    write_with_mode(path, bytes, 0o666)
}

pub fn write_executable(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    write_with_mode(path, bytes, 0o777)
}

fn write_with_mode(path: &Path, bytes: &[u8], mode: u32) -> Result<(), Failure> {
    let written = match fs::metadata(path) {
        _ if path == "-" => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        // A device or pipe cannot be replaced.
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        _ => replace(&fs::canonicalize(path).unwrap_or(path.into()), bytes, mode),
    };
    match written {
        Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => Err(Failure::about(path, fault)),
        _ => Ok(()),
    }
}

fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
    // Otherwise a limit on the size of files would kill the process, and leave the draft behind.
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::new(AtomicBool::new(false)))?;
    // Creating the draft as any other file is created gives it the permissions that the user expects.
    let create = |draft: &Path| fs::File::options().write(true).create_new(true).mode(mode).open(draft);
    let mut draft = tempfile::Builder::new().make_in(folder, create)?;
    draft.write_all(bytes)?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
