//! Writing an output file. `docs/format.md` has the promises.

mod destination;
mod file;

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;

use conure_runtime::Blocking;

use super::{Failure, Options};
use destination::Destination;
use file::Purpose;

/// Refuses to write over an input, unless that is bytecode, which can be made again.
pub fn spare_sources(options: &Options) -> Result<(), Failure> {
    let mut outputs = options.output.iter().chain(&options.profile_out).filter(|&output| output != "-");
    outputs.try_for_each(|output| spare_sources_from(output, options))
}

fn spare_sources_from(output: &Path, options: &Options) -> Result<(), Failure> {
    let identity =
        |path: &Path| fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
    let Some(output) = identity(output) else { return Ok(()) };
    let is_at_risk = |input: &&Path| {
        let input = if *input == "-" { "/dev/stdin".as_ref() } else { *input };
        identity(input) == Some(output)
            && !fs::canonicalize(input).is_ok_and(|it| it.extension() == Some("pbc".as_ref()))
    };
    match [options.file()].into_iter().chain(options.other_files()).find(is_at_risk) {
        Some(input) => Err(Failure::about(input, "the output would replace this source file")),
        None => Ok(()),
    }
}

/// Writes to a file, or to standard output for `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    write_for(Purpose::Data, path, bytes)
}

pub fn write_executable(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    write_for(Purpose::Executable, path, bytes)
}

fn write_for(purpose: Purpose, path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    // Otherwise a limit on the size of files would kill the process, and leave the work half done.
    let guarded = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let written = guarded.and_then(|_| match Destination::of(path)? {
        Destination::Descriptor(descriptor) => Blocking(descriptor).write_all(bytes),
        Destination::Special => File::options().write(true).truncate(true).open(path)?.write_all(bytes),
        Destination::New(path) => file::create(&path, bytes, purpose),
        Destination::Existing(path, old) => file::update(&path, &old, bytes, purpose),
    });
    match written {
        Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => Err(Failure::about(path, fault)),
        _ => Ok(()),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref())
}
