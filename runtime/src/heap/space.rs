//! Raw collected memory: bump allocation through the holes between marked objects.
//!
//! Objects never move. A mark stays set until the next major collection, so "marked" means "old",
//! and whatever is unmarked after a collection is free without being visited.

use std::alloc::{Layout, alloc, alloc_zeroed, dealloc, handle_alloc_error, realloc};
use std::ptr::{NonNull, null_mut};

use super::poison::{poison, unpoison};

const GRANULE: usize = 16;
const BLOCK: usize = 32 << 10;
const GRANULES: usize = BLOCK / GRANULE;
const MAX_HOLES: usize = 48;
/// A chunk is one huge page.
const BLOCKS_PER_CHUNK: usize = 64;
const CHUNK: Layout = match Layout::from_size_align(BLOCK * BLOCKS_PER_CHUNK, BLOCK * BLOCKS_PER_CHUNK) {
    Ok(layout) => layout,
    Err(_) => unreachable!(),
};
/// Up to this size, an object is likely to fit the next hole.
pub const SMALL: usize = 128;
/// Past this size, an object comes from the system allocator.
pub const LARGE: usize = 4 << 10;

/// Blocks with fair room are sorted by the mean size of their holes: below twice [`SMALL`], and then by doublings.
const HOLE_CLASSES: usize = (LARGE / SMALL).ilog2() as usize + 1;

/// The start of each block: a bit for each granule that a marked object covers.
type Marks = [u64; GRANULES / 64];
const FIRST_GRANULE: usize = size_of::<Marks>() / GRANULE;

/// A `BLOCK`-aligned piece of a chunk that the space owns.
#[derive(Clone, Copy)]
struct Block(*mut Marks);

impl Block {
    fn holding(address: *mut u8) -> (Block, usize) {
        (Block(address.map_addr(|at| at & !(BLOCK - 1)).cast()), address.addr() % BLOCK / GRANULE)
    }

    fn marks<'a>(self) -> &'a mut Marks {
        // SAFETY: the block is live, and no caller keeps the reference across another call of this.
        unsafe { &mut *self.0 }
    }

    /// The first granule from `start` on whose mark is `wanted`, or the end of the block.
    fn find(self, start: usize, wanted: bool) -> usize {
        let flip = if wanted { 0 } else { !0 };
        let mut ignored = start % 64;
        for (index, word) in self.marks().iter().enumerate().skip(start / 64) {
            let bits = (word ^ flip) >> ignored << ignored;
            if bits != 0 {
                return index * 64 + bits.trailing_zeros() as usize;
            }
            ignored = 0;
        }
        GRANULES
    }

    fn count_holes(self) -> usize {
        // Each hole but the one at the start follows an object.
        let (mut holes, mut before) = (usize::from(self.find(FIRST_GRANULE, false) == FIRST_GRANULE), 0);
        for &word in self.marks().iter() {
            holes += (!word & (word << 1 | before >> 63)).count_ones() as usize;
            before = word;
        }
        holes
    }

    fn address(self, granule: usize) -> *mut u8 {
        self.0.cast::<u8>().wrapping_add(granule * GRANULE)
    }

    /// # Safety
    /// What is unmarked is dead.
    unsafe fn poison_holes(self) {
        let mut start = self.find(FIRST_GRANULE, false);
        while start < GRANULES {
            let end = self.find(start, true);
            // SAFETY: the contract.
            unsafe { poison(self.address(start), (end - start) * GRANULE) };
            start = self.find(end, false);
        }
    }
}

/// The hole that is being filled, and where to look for the next.
struct Lane {
    cursor: *mut u8,
    limit: *mut u8,
    rest: Option<(Block, usize)>,
}

impl Default for Lane {
    fn default() -> Self {
        Lane { cursor: null_mut(), limit: null_mut(), rest: None }
    }
}

impl Lane {
    #[inline(always)]
    fn bump(&mut self, size: usize) -> Option<NonNull<u8>> {
        let (start, end) = (self.cursor, self.cursor.wrapping_add(size));
        if end > self.limit {
            return None;
        }
        self.cursor = end;
        // SAFETY: a lane with room in it points into a block.
        Some(unsafe { NonNull::new_unchecked(start) })
    }

    /// Moves to the next hole of the current block that holds `size` bytes.
    fn advance(&mut self, size: usize) -> bool {
        while let Some((block, from)) = self.rest {
            let start = block.find(from, false);
            let end = block.find(start, true);
            self.rest = (end < GRANULES).then_some((block, end));
            if (end - start) * GRANULE >= size {
                (self.cursor, self.limit) = (block.address(start), block.address(end));
                return true;
            }
        }
        false
    }
}

/// What stands before an object from the system allocator.
#[repr(C, align(16))]
struct Large {
    size: usize,
    /// Where it is in [`Space::large`].
    index: u32,
    marked: bool,
}

impl Large {
    fn layout(size: usize) -> Option<Layout> {
        Layout::from_size_align(size.checked_add(size_of::<Large>())?, GRANULE).ok()
    }

    fn before(object: NonNull<u8>) -> *mut Large {
        object.as_ptr().cast::<Large>().wrapping_sub(1)
    }
}

/// All the memory that may have held an object at some moment.
pub struct Occupancy {
    marks: Vec<(Block, Marks)>,
    large: usize,
}

#[derive(Default)]
pub struct Space {
    small: Lane,
    medium: Lane,
    chunks: Vec<*mut u8>,
    blocks: Vec<Block>,
    /// Blocks that are nearly empty, blocks with fair room, and those allocated in since the last collection.
    roomy: Vec<Block>,
    holed: [Vec<Block>; HOLE_CLASSES],
    used: Vec<Block>,
    /// The first `old_large` of these have survived a collection.
    large: Vec<*mut Large>,
    old_large: usize,
    /// Bytes handed out since the last collection.
    pub allocated: usize,
    /// Bytes in marked objects, and in holes that are set aside.
    pub marked: usize,
    /// Makes every allocation take the slow path, where the owner can ask for a collection.
    pub stingy: bool,
}

#[cfg(feature = "jit")]
pub const CURSOR_AT: usize = std::mem::offset_of!(Space, small.cursor);
#[cfg(feature = "jit")]
pub const LIMIT_AT: usize = std::mem::offset_of!(Space, small.limit);

/// Spares a large heap most of its page faults and TLB misses.
fn prefer_huge_pages(_chunk: *mut u8) {
    // SAFETY: advice about memory of ours changes none of it.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::madvise(_chunk.cast(), CHUNK.size(), libc::MADV_HUGEPAGE);
    }
}

const fn rounded(size: usize) -> usize {
    size.next_multiple_of(GRANULE)
}

impl Space {
    /// Uninitialised memory aligned to 16 bytes, if it can be had in a few instructions. `size` is not 0.
    #[inline(always)]
    pub fn bump(&mut self, size: usize) -> Option<NonNull<u8>> {
        if size <= SMALL { self.small.bump(rounded(size)) } else { None }
    }

    /// As `bump`, but it fails only when the system has no memory.
    pub fn allocate(&mut self, size: usize) -> Option<NonNull<u8>> {
        if size > LARGE {
            return self.allocate_large(size, false);
        }
        let (size, is_small) = (rounded(size), size <= SMALL);
        loop {
            let lane = if is_small { &mut self.small } else { &mut self.medium };
            if let Some(object) = lane.bump(size) {
                return Some(object);
            }
            if !lane.advance(size) {
                let fitting = size.div_ceil(SMALL).next_power_of_two().ilog2() as usize;
                let holed = self.holed[fitting..].iter_mut().find_map(Vec::pop);
                let block = holed.or_else(|| self.roomy.pop()).unwrap_or_else(|| self.new_block());
                self.used.push(block);
                (if is_small { &mut self.small } else { &mut self.medium }).rest =
                    Some((block, FIRST_GRANULE));
                continue;
            }
            if self.stingy {
                lane.limit = lane.cursor.wrapping_add(size);
                unpoison(lane.cursor, size);
                let (block, granule) = Block::holding(lane.cursor);
                lane.rest = Some((block, granule + size / GRANULE));
            }
            self.allocated += lane.limit.addr() - lane.cursor.addr();
        }
    }

    fn new_block(&mut self) -> Block {
        let place = self.blocks.len() % BLOCKS_PER_CHUNK;
        if place == 0 {
            // SAFETY: the layout is not empty.
            let chunk = unsafe { alloc(CHUNK) };
            if chunk.is_null() {
                handle_alloc_error(CHUNK);
            }
            // A small program should not pay for a whole huge page.
            if self.chunks.len() >= 4 {
                prefer_huge_pages(chunk);
            }
            self.chunks.push(chunk);
        }
        let block = Block(self.chunks[self.chunks.len() - 1].wrapping_add(place * BLOCK).cast());
        // SAFETY: the block lies within the last chunk.
        unsafe { block.0.write([0; _]) };
        self.blocks.push(block);
        block
    }

    /// `size` is larger than [`LARGE`].
    pub fn allocate_large_zeroed(&mut self, size: usize) -> Option<NonNull<u8>> {
        self.allocate_large(size, true)
    }

    fn allocate_large(&mut self, size: usize, zeroed: bool) -> Option<NonNull<u8>> {
        let layout = Large::layout(size)?;
        // SAFETY: the layout is not empty, and has room for the header and the object after it.
        unsafe {
            let header =
                NonNull::new(if zeroed { alloc_zeroed(layout) } else { alloc(layout) })?.cast::<Large>();
            header.write(Large { size, index: self.large.len() as u32, marked: false });
            self.large.push(header.as_ptr());
            self.allocated += size;
            Some(header.add(1).cast())
        }
    }

    /// Enlarges a large object, which may move. On failure it is left as it was.
    ///
    /// # Safety
    /// `object` is live, is larger than [`LARGE`], and has one owner, who takes the new address.
    pub unsafe fn enlarge(&mut self, object: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
        // SAFETY: by the contract there is a header, which records the layout of the allocation.
        unsafe {
            let old = Large::before(object);
            let moved = realloc(old.cast(), Large::layout((*old).size)?, Large::layout(size)?.size());
            let mut header = NonNull::new(moved)?.cast::<Large>();
            let large = header.as_mut();
            let growth = size - std::mem::replace(&mut large.size, size);
            *(if large.marked { &mut self.marked } else { &mut self.allocated }) += growth;
            self.large[large.index as usize] = header.as_ptr();
            Some(header.add(1).cast())
        }
    }

    /// Marks an object, and says whether it was unmarked.
    ///
    /// # Safety
    /// `object` is live, and was allocated here with this `size`.
    #[inline(always)]
    pub unsafe fn mark(&mut self, object: NonNull<u8>, size: usize) -> bool {
        // SAFETY: the same contract.
        if unsafe { self.is_marked(object, size) } {
            return false;
        }
        self.marked += rounded(size);
        if size > LARGE {
            // SAFETY: an object of this size has a header.
            unsafe { (*Large::before(object)).marked = true };
            return true;
        }
        let (block, mut granule) = Block::holding(object.as_ptr());
        let mut left = size.div_ceil(GRANULE);
        while left > 0 {
            let count = left.min(64 - granule % 64);
            block.marks()[granule / 64 % (GRANULES / 64)] |= !0 >> (64 - count) << (granule % 64);
            (granule, left) = (granule + count, left - count);
        }
        true
    }

    /// # Safety
    /// `object` was allocated here with this `size`, and was live at the last sweep or is newer.
    #[inline(always)]
    pub unsafe fn is_marked(&self, object: NonNull<u8>, size: usize) -> bool {
        if size > LARGE {
            // SAFETY: an object of this size has a header.
            return unsafe { (*Large::before(object)).marked };
        }
        let (block, granule) = Block::holding(object.as_ptr());
        block.marks()[granule / 64] >> (granule % 64) & 1 != 0
    }

    /// Starts a major collection: everything is young again.
    pub fn unmark_all(&mut self) {
        self.blocks.iter().for_each(|block| block.marks().fill(0));
        // SAFETY: the list holds live headers.
        self.large.iter().for_each(|&large| unsafe { (*large).marked = false });
        self.roomy.clear();
        self.holed.iter_mut().for_each(Vec::clear);
        self.used.clone_from(&self.blocks);
        (self.old_large, self.marked) = (0, 0);
    }

    pub fn occupancy(&self) -> Occupancy {
        let mut full: Marks = [!0; _];
        full[0] <<= FIRST_GRANULE;
        let old = self.blocks.iter().map(|&block| (block, *block.marks()));
        Occupancy {
            marks: old.chain(self.used.iter().map(|&block| (block, full))).collect(),
            large: self.large.len(),
        }
    }

    /// No sweep since the occupancy was taken may have come without this.
    pub fn mark_all_of(&mut self, occupancy: &Occupancy) {
        for (block, marks) in &occupancy.marks {
            for (word, added) in block.marks().iter_mut().zip(marks) {
                self.marked += (added & !*word).count_ones() as usize * GRANULE;
                *word |= added;
            }
        }
        for &large in &self.large[..occupancy.large] {
            // SAFETY: the list holds live headers.
            let large = unsafe { &mut *large };
            if !std::mem::replace(&mut large.marked, true) {
                self.marked += large.size;
            }
        }
    }

    /// Ends a collection: whatever is unmarked becomes free. Unless it was `thorough`, a block of tiny
    /// holes is set aside: they are slow to fill, and what lies between them is often dead.
    pub fn sweep(&mut self, thorough: bool) {
        (self.small, self.medium, self.allocated) = (Lane::default(), Lane::default(), 0);
        for block in self.used.drain(..).rev() {
            if self.stingy {
                // SAFETY: marking is over, and the dead bodies have been dropped.
                unsafe { block.poison_holes() };
            }
            let live: u32 = block.marks().iter().map(|word| word.count_ones()).sum();
            let holes = block.count_holes();
            match live as usize * 8 / GRANULES {
                _ if !thorough && holes > MAX_HOLES => self.marked += BLOCK - live as usize * GRANULE,
                0 => self.roomy.push(block),
                1..=5 => {
                    let mean = (GRANULES - FIRST_GRANULE - live as usize) * GRANULE / holes.max(1);
                    self.holed[((mean / SMALL).max(1).ilog2() as usize).min(HOLE_CLASSES - 1)].push(block);
                }
                _ => {}
            }
        }
        for large in self.large.split_off(self.old_large) {
            // SAFETY: the list holds live headers, and an unmarked object has no holder.
            unsafe {
                if (*large).marked {
                    (*large).index = self.large.len() as u32;
                    self.large.push(large);
                } else if let Some(layout) = Large::layout((*large).size) {
                    dealloc(large.cast(), layout);
                }
            }
        }
        self.old_large = self.large.len();
    }

    /// Every mark, in an order that holds until the next sweep. The heap checker compares two of these.
    pub fn all_marks(&self) -> Vec<u64> {
        // SAFETY: the list holds live headers.
        let large = self.large.iter().map(|&large| u64::from(unsafe { (*large).marked }));
        self.blocks.iter().flat_map(|block| *block.marks()).chain(large).collect()
    }
}

impl Drop for Space {
    fn drop(&mut self) {
        self.stingy = false;
        self.unmark_all();
        self.sweep(true);
        // SAFETY: each chunk came from `alloc` with this layout.
        self.chunks.iter().for_each(|&chunk| unsafe { dealloc(chunk, CHUNK) });
    }
}
