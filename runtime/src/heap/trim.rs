//! Giving back the memory that a string or an array no longer uses.
//!
//! A part of a string shares its source's buffer, and an array keeps its room as it shrinks, so neither op copies.
//! A major collection leaves such storage unmarked. What is still in use is copied out before the sweep, and gets
//! storage of its own size after it. Less is copied than is freed, so the work is paid for by the allocation.

use std::ptr::NonNull;

use super::text::Buffer;
use super::{Heap, Pmc, Str};

/// Storage up to this size is not worth the trouble.
const NEGLIGIBLE: usize = 256;

/// Strings that together use less than half of a buffer leave it. Appending never leaves that much spare.
#[inline(always)]
pub(super) fn wastes_buffer(used: usize, size: usize) -> bool {
    size > NEGLIGIBLE && used < size / 2
}

/// An array that has just grown uses a half of its room, so it must shrink a good deal before it is trimmed.
#[inline(always)]
pub(super) fn wastes_room(used: usize, size: usize) -> bool {
    size > NEGLIGIBLE && used < size / 4
}

/// The live strings and arrays whose storage the marking has passed over.
#[derive(Default)]
pub(super) struct Wasteful {
    pub strings: Vec<Str>,
    /// Each with the size of an element, and how many places to keep.
    pub arrays: Vec<(Pmc, usize, usize)>,
}

impl Heap {
    /// Ends the marking: keeps the storage that is well used after all, or that a pin holds.
    pub(super) fn settle_wasteful(&mut self, mut wasteful: Wasteful) -> Wasteful {
        let space = &mut self.space;
        // SAFETY: the strings and arrays are live, and nothing has been swept.
        unsafe {
            let size = |buffer: NonNull<Buffer>| buffer.as_ref().size();
            let mut used = foldhash::HashMap::<NonNull<Buffer>, usize>::default();
            for (buffer, bytes) in
                wasteful.strings.iter().filter_map(|text| Some((text.buffer()?, text.view().bytes())))
            {
                if !space.is_marked(buffer.cast(), size(buffer)) {
                    *used.entry(buffer).or_default() += bytes;
                }
            }
            for (buffer, _) in used.into_iter().filter(|&(buffer, used)| !wastes_buffer(used, size(buffer))) {
                space.mark(buffer.cast(), size(buffer));
            }
            let is_free = |(start, size): (NonNull<u8>, usize)| !space.is_marked(start, size);
            wasteful.strings.retain(|text| text.buffer().is_some_and(|at| is_free((at.cast(), size(at)))));
            wasteful.arrays.retain(|&(array, width, _)| array.allocation(width).is_some_and(is_free));
        }
        wasteful
    }

    /// Runs a sweep that frees the storage of these strings and arrays, and gives them new storage.
    pub(super) fn trim_across(&mut self, wasteful: Wasteful, sweep: impl FnOnce(&mut Heap)) {
        let mut saved = Vec::new();
        for text in &wasteful.strings {
            saved.extend_from_slice(text.stored_bytes());
        }
        for &(array, width, kept) in &wasteful.arrays {
            // SAFETY: the marking counted that many places of that width.
            saved.extend_from_slice(unsafe { array.stored_bytes(kept * width) });
        }
        sweep(self);
        let mut rest = &saved[..];
        // SAFETY: each gets back the bytes that were taken from it, and the handles among them were marked.
        unsafe {
            wasteful.strings.into_iter().for_each(|text| self.rehouse_string(text, &mut rest));
            for (array, width, kept) in wasteful.arrays {
                self.rehouse_array(array, width, rest.split_off(..kept * width).unwrap_or_default());
            }
        }
    }
}
