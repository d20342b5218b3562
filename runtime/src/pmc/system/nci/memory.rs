//! Memory that C can see: the only place where an address becomes a pointer that Rust follows.
//!
//! An address that C supplied is taken on trust, as it is in any foreign function interface. It is
//! checked against null; one within a [`Block`] is checked against the block's end too.

use std::cell::Cell;
use std::ffi::CStr;
use std::ptr;

use crate::error::{ErrorType, Res, fail};
use crate::heap::release_room;

/// The most bytes that a ManagedStruct may have.
pub const LARGEST_BLOCK: usize = 1 << 30;

/// Some bytes at an address. Use it within one op, with no call of program code after it is made.
#[derive(Clone, Copy)]
pub struct Region {
    pub address: usize,
    /// `None` for memory that C owns.
    len: Option<usize>,
}

impl Region {
    pub fn foreign(address: usize) -> Region {
        Region { address, len: None }
    }

    /// The rest of the region from an offset, which must leave at least `size` bytes.
    pub fn at(self, offset: usize, size: usize) -> Res<Region> {
        let len = self.len.map(|len| len.checked_sub(offset).filter(|&rest| rest >= size));
        match (self.address, len) {
            (_, Some(None)) => fail(ErrorType::OutOfBounds, "the field lies outside the struct's memory"),
            (0, _) => fail(ErrorType::NullRegAccess, "the struct is a null pointer"),
            (address, len) => Ok(Region { address: address.wrapping_add(offset), len: len.flatten() }),
        }
    }

    /// The first 1, 2, 4 or 8 bytes, as a number.
    pub fn load(self, size: usize) -> Res<u64> {
        let pointer = ptr::with_exposed_provenance::<u8>(self.at(0, size)?.address);
        // SAFETY: the bytes are within a live block, or C vouches for them.
        Ok(unsafe {
            match size {
                1 => pointer.read().into(),
                2 => pointer.cast::<u16>().read_unaligned().into(),
                4 => pointer.cast::<u32>().read_unaligned().into(),
                _ => pointer.cast::<u64>().read_unaligned(),
            }
        })
    }

    pub fn store(self, size: usize, bits: u64) -> Res<()> {
        let pointer = ptr::with_exposed_provenance_mut::<u8>(self.at(0, size)?.address);
        // SAFETY: as in `load`; a block consists of cells, so it may be written through any handle.
        unsafe {
            match size {
                1 => pointer.write(bits as u8),
                2 => pointer.cast::<u16>().write_unaligned(bits as u16),
                4 => pointer.cast::<u32>().write_unaligned(bits as u32),
                _ => pointer.cast::<u64>().write_unaligned(bits),
            }
        }
        Ok(())
    }
}

/// A copy of the C string at an address, unless that is null.
pub fn c_string_at(address: usize) -> Option<Vec<u8>> {
    // SAFETY: C vouches for the string.
    (address != 0).then(|| unsafe { CStr::from_ptr(ptr::with_exposed_provenance(address)) }.to_bytes().into())
}

/// Zeroed memory, aligned for any C type, that stays where it is until it is resized or dropped.
#[derive(Clone, Default)]
pub struct Block {
    /// Rounding up to these leaves room for the padding that C puts at the end of a struct.
    units: Vec<Cell<u128>>,
    len: usize,
}

impl Block {
    /// These bytes, then a zero.
    pub fn c_string(bytes: &[u8]) -> Block {
        let unit = |chunk: &[u8]| std::array::from_fn(|index| chunk.get(index).copied().unwrap_or(0));
        let chunks = bytes.chunks(size_of::<u128>()).chain([&[][..]]);
        Block {
            units: chunks.map(|chunk| u128::from_ne_bytes(unit(chunk)).into()).collect(),
            len: bytes.len(),
        }
    }

    pub fn resize(&mut self, len: usize) -> Res<()> {
        if len > LARGEST_BLOCK {
            return fail(ErrorType::MemoryError, format!("a struct cannot have {len} bytes"));
        }
        self.units.resize(len.div_ceil(size_of::<u128>()), 0.into());
        release_room(&mut self.units);
        self.len = len;
        Ok(())
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.units.iter().flat_map(|unit| unit.get().to_ne_bytes()).take(self.len).collect()
    }

    /// An empty block is at the null address.
    pub fn region(&self) -> Region {
        let address = if self.units.is_empty() { 0 } else { self.units.as_ptr().expose_provenance() };
        Region { address, len: Some(self.len) }
    }
}
