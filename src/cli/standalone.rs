//! `--exe`: a copy of the running executable with a module appended, which the copy runs in place of its command line.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use clap::{Args, FromArgMatches};
use conure_pbc::Module;

use super::{Failure, Options, output};

/// Sixteen arbitrary bytes by which this is found in the file, then the length of the appended module. Setting
/// the length in the copy means that an executable with no module learns so without opening a file.
static MARKER: [u8; 24] = *b"\xc7\x1eConure\x93\x5b\x08\xe2\x7d\xa4\x31\xf6\0\0\0\0\0\0\0\0";
const LENGTH_AT: usize = 16;

fn marker() -> [u8; 24] {
    // SAFETY: a reference is valid to read. The read is volatile so that the compiler neither assumes that the
    // length is 0 nor puts a second copy of the bytes in the file.
    unsafe { std::ptr::read_volatile(&MARKER) }
}

/// The running executable. Linux can open it even when its name has been removed, or given to another file.
fn own_file() -> io::Result<File> {
    File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))
}

/// Writes an executable that runs this bytecode.
pub fn write(path: &Path, bytecode: &[u8]) -> Result<(), Failure> {
    let image = copy_with(bytecode).map_err(|fault| Failure::about("cannot copy this executable", fault))?;
    output::write_executable(path, &image)
}

fn copy_with(bytecode: &[u8]) -> io::Result<Vec<u8>> {
    let (mut image, marker) = (Vec::new(), marker());
    own_file()?.read_to_end(&mut image)?;
    let places: Vec<usize> = memchr::memmem::find_iter(&image, &marker).collect();
    let [place] = places[..] else { return Err(io::Error::other("it has been packed or altered")) };
    image[place + LENGTH_AT..place + marker.len()].copy_from_slice(&(bytecode.len() as u64).to_le_bytes());
    image.extend(bytecode);
    Ok(image)
}

/// The module that was appended to this executable, if any, and options that give it every argument.
pub fn program() -> Option<Result<(Module, Options), Failure>> {
    let length = u64::from_le_bytes(*marker().last_chunk()?);
    (length != 0).then(|| {
        let arguments = ["conure".into(), "--".into()].into_iter().chain(std::env::args_os());
        let matches = Options::augment_args(clap::Command::new("conure")).try_get_matches_from(arguments);
        let options = matches.and_then(|matches| Options::from_arg_matches(&matches));
        let options = options.map_err(|fault| Failure(fault.to_string()))?;
        Ok((read_module(length, options.file())?, options))
    })
}

fn read_module(length: u64, name: &Path) -> Result<Module, Failure> {
    let mut bytecode = Vec::new();
    let read = own_file().and_then(|mut file| {
        let start = file.metadata()?.len().saturating_sub(length);
        file.seek(SeekFrom::Start(start))?;
        file.read_to_end(&mut bytecode)
    });
    read.map_err(|fault| Failure::about(name, fault))?;
    conure_pbc::read(&bytecode).map_err(|fault| {
        Failure::about(name, format!("the program in this executable is lost, as after `strip` ({fault})"))
    })
}
