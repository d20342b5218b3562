//! Puts checksums right, so that a mutation reaches the code behind them.

use conure_pbc::Module;

const MODULE_MAGIC: &[u8] = b"\x89CNR";
const MODULE_HEADER: usize = 16;
const IMAGE_HEADER: usize = 9;
const SECTIONS: usize = 7;

/// Either header ends with the checksum of what follows it.
fn seal(file: &mut [u8], header_len: usize) {
    if let Some((header, body)) = file.split_at_mut_checked(header_len) {
        header[header_len - 4..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
}

/// Reads a module, and seals the images and modules that it holds.
pub fn module(file: &[u8]) -> Option<Module> {
    let mut file = file.to_vec();
    seal(&mut file, MODULE_HEADER);
    let mut module = conure_pbc::read(&file).ok()?;
    module.subs.iter_mut().flat_map(|sub| &mut sub.replacement).for_each(|held| *held = image(held));
    module.linked.iter_mut().for_each(|linked| seal(&mut linked.bytecode, MODULE_HEADER));
    Some(module)
}

/// An image, with the modules that it holds.
pub fn image(image: &[u8]) -> Vec<u8> {
    let mut image = image.to_vec();
    for start in (0..image.len()).rev() {
        if let Some(len) = module_len(&image[start..]) {
            seal(&mut image[start..start + len], MODULE_HEADER);
        }
    }
    seal(&mut image, IMAGE_HEADER);
    image
}

/// The length of the module that these bytes start with.
fn module_len(bytes: &[u8]) -> Option<usize> {
    let mut rest = bytes.get(MODULE_HEADER..).filter(|_| bytes.starts_with(MODULE_MAGIC))?;
    for _ in 0..SECTIONS {
        let (len, content) = rest.get(4..)?.split_first_chunk()?;
        rest = content.get(usize::from_le_bytes(*len)..)?;
    }
    Some(bytes.len() - rest.len())
}
