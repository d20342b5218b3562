//! Where compiled code finds things. Each number comes from the definition that it describes.

use std::mem::offset_of;

use super::cell::{self, Header, PmcCell};
use super::frame::FrameHeader;
use super::{Body, FrameFlags, Heap, Pmc, Str, body, space, text, vector};
use crate::Vm;

pub const WORD: usize = size_of::<u64>();

// In the VM.
pub const CURSOR: usize = offset_of!(Vm, heap.space) + space::CURSOR_AT;
pub const LIMIT: usize = offset_of!(Vm, heap.space) + space::LIMIT_AT;
pub const COLLECTION_DUE: usize = offset_of!(Vm, heap.collection_due);
/// The most that may be taken between the cursor and the limit at once.
pub const MAX_BUMPED: usize = space::SMALL;

// In a cell. A header can be written as one little-endian word.
pub const CELL_SIZE: usize = size_of::<PmcCell>();
pub const TAG: usize = offset_of!(Header, tag);
pub const FLAGS: usize = offset_of!(Header, flags);
pub const DETAIL: usize = offset_of!(Header, detail);
pub const COUNT: usize = offset_of!(Header, count);
pub const CELL_WORD: usize = offset_of!(PmcCell, word);
pub const WATCHED: u8 = cell::WATCHED;

// In a string.
pub const STR_DATA: usize = text::DATA_AT;
pub const STR_LEN: usize = text::LEN_AT;
pub const STR_WIDE: u16 = text::WIDE;

// Before the elements of an array, or the slots of an object.
pub const ROOM_SIZE: usize = size_of::<vector::Room>();
pub const ROOM_CAPACITY: usize = offset_of!(vector::Room, from);

// In a frame.
pub const FRAME_CODE: usize = offset_of!(FrameHeader, code);
pub const FRAME_OUTER: usize = offset_of!(FrameHeader, outer);
pub const FRAME_FLAGS: usize = offset_of!(FrameHeader, flags);
/// A store into a frame needs the barrier when, of these flags, just those of `FRAME_WATCHED` are set.
pub const FRAME_AGE: u32 = FrameFlags::MARKED.union(FrameFlags::REMEMBERED).bits();
pub const FRAME_WATCHED: u32 = FrameFlags::MARKED.bits();

/// Where a body starts, from what the cell's word points at.
pub const fn body<T: Body>() -> usize {
    offset_of!(body::Boxed<T>, value)
}

impl Pmc {
    /// The address, for compiled code to name the PMC by.
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }
}

impl Heap {
    /// Memory for compiled code to fill at once, or null if a collection should come first.
    pub fn allocate_unless_due(&mut self, size: usize) -> *mut u8 {
        if self.collection_due { std::ptr::null_mut() } else { self.allocate(size).as_ptr() }
    }

    /// The write barrier for a handle that compiled code has stored in an array or an object. A
    /// string may pass for a PMC here, as only the header is looked at.
    pub fn note_store_of(&mut self, owner: Pmc, value: Pmc) {
        if self.elements::<Pmc>(owner).len().max(self.elements::<Str>(owner).len()) <= vector::RETRACED_LEN {
            self.barrier(owner);
        } else {
            self.barrier_by_value(owner, value.into());
        }
    }
}
