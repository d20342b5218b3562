//! The `.pbc` file: a header, then sections. `docs/format.md` gives the layout.

mod codec;
mod records;
#[cfg(test)]
mod tests;

use byteorder::{ByteOrder, LittleEndian};

use crate::Module;
use codec::{Codec, Reader, Writer};

pub const FORMAT_VERSION: u32 = 1;

/// The line ends and the high byte show a file that was mangled as text.
const MAGIC: &[u8; 8] = b"\x89CNR\r\n\x1a\n";
const PARROT_MAGIC: &[u8] = b"\xfePBC";
/// Parrot's files before 0.5 have this number after a header of 16 bytes.
const EARLY_PARROT_MAGIC: u32 = 0x0131_55a1;
const VERSION_AT: usize = 8;
const CHECKSUM_AT: usize = 12;
const HEADER_LEN: usize = 16;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("not a Conure bytecode file")]
    NotBytecode,
    #[error("this bytecode was made by Parrot; assemble its source again with `conure -o FILE.pbc FILE.pir`")]
    MadeByParrot,
    #[error(
        "this bytecode has format version {0}, which needs a newer Conure (this one reads up to {FORMAT_VERSION})"
    )]
    NewerVersion(u32),
    #[error("this bytecode uses the {0} '{1}', which needs a newer Conure")]
    Unknown(&'static str, String),
    #[error("damaged bytecode: {0}")]
    Damaged(&'static str),
}

fn made_by_parrot(bytes: &[u8]) -> bool {
    let early = [EARLY_PARROT_MAGIC.to_le_bytes(), EARLY_PARROT_MAGIC.to_be_bytes()];
    bytes.starts_with(PARROT_MAGIC)
        || bytes.get(16..20).is_some_and(|word| early.iter().any(|magic| magic == word))
}

/// Whether these bytes are bytecode, ours or Parrot's, and not source text.
pub fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..4]) || made_by_parrot(bytes)
}

/// Encodes a module. The same module always gives the same bytes.
pub fn write(module: &Module) -> Vec<u8> {
    let mut writer = Writer::default();
    let rest = [
        (b"STRS", writer.encode(&module.strings)),
        (b"CNST", writer.encode(&module.constants)),
        (b"LIBS", writer.encode(&module.libraries)),
        (b"MAPS", writer.encode(&module.type_maps)),
        (b"SUBS", writer.encode(&module.subs)),
        (b"LINK", writer.encode(&module.linked)),
    ];
    let op_names: Vec<String> = writer.ops.iter().map(|op| op.name().to_owned()).collect();

    let mut file = MAGIC.to_vec();
    file.resize(HEADER_LEN, 0);
    for (tag, body) in [(b"OPNM", writer.encode(&op_names))].into_iter().chain(rest) {
        file.extend(tag);
        file.extend((body.len() as u64).to_le_bytes());
        file.extend(body);
    }
    let checksum = crc32fast::hash(&file[HEADER_LEN..]);
    LittleEndian::write_u32(&mut file[VERSION_AT..], FORMAT_VERSION);
    LittleEndian::write_u32(&mut file[CHECKSUM_AT..], checksum);
    file
}

/// Decodes a module, which must still be verified.
pub fn read(file: &[u8]) -> Result<Module, ReadError> {
    let mut reader = Reader::new(checked_body(file)?);
    for name in section::<Vec<String>>(&mut reader, b"OPNM")? {
        reader.ops.push(crate::Op::named(&name).ok_or(ReadError::Unknown("op", name))?);
    }
    let module = Module {
        strings: section(&mut reader, b"STRS")?,
        constants: section(&mut reader, b"CNST")?,
        libraries: section(&mut reader, b"LIBS")?,
        type_maps: section(&mut reader, b"MAPS")?,
        subs: section(&mut reader, b"SUBS")?,
        linked: section(&mut reader, b"LINK")?,
    };
    if reader.rest.is_empty() { Ok(module) } else { Err(ReadError::Damaged("bytes follow the last section")) }
}

fn checked_body(file: &[u8]) -> Result<&[u8], ReadError> {
    if !file.starts_with(&MAGIC[..4]) {
        return Err(if made_by_parrot(file) { ReadError::MadeByParrot } else { ReadError::NotBytecode });
    }
    let (header, body) = file.split_at_checked(HEADER_LEN).ok_or(ReadError::Damaged("it ends too soon"))?;
    if !header.starts_with(MAGIC) {
        return Err(ReadError::Damaged("its line ends were converted, as if it were text"));
    }
    match LittleEndian::read_u32(&header[VERSION_AT..]) {
        0 => Err(ReadError::Damaged("there is no format version 0")),
        version if version > FORMAT_VERSION => Err(ReadError::NewerVersion(version)),
        _ if LittleEndian::read_u32(&header[CHECKSUM_AT..]) != crc32fast::hash(body) => {
            Err(ReadError::Damaged("the checksum is wrong"))
        }
        _ => Ok(body),
    }
}

fn section<T: Codec>(reader: &mut Reader, tag: &[u8; 4]) -> Result<T, ReadError> {
    if reader.take(4)? != tag {
        return Err(ReadError::Damaged("a section is missing"));
    }
    let len = LittleEndian::read_u64(reader.take(8)?);
    let before = reader.rest.len();
    let value = T::read(reader)?;
    let consumed = (before - reader.rest.len()) as u64;
    if consumed == len { Ok(value) } else { Err(ReadError::Damaged("a section has the wrong length")) }
}
