//! How much memory is in use, and whether more may be taken: by the host's limit, and by what the system has.

use super::Heap;
use crate::error::{ErrorType, Res, Unwind, error};
use crate::limits::Limit;

/// A smaller request is left to the check that follows each collection.
const LARGE_REQUEST: usize = 1 << 20;
/// An op may hold this many copies of what it makes.
const COPIES: usize = 2;
/// What the system must still have to give, so that no small allocation fails, and how often it is asked.
const HEADROOM: usize = 32 << 20;
const GROWTH_BETWEEN_PROBES: usize = 8 << 20;

#[derive(Default)]
pub struct Budget {
    pub limit: Option<usize>,
    /// The segments that have been added to the native stack.
    pub stack_bytes: usize,
    /// The least that has been in use since the system was asked for headroom, and had it.
    probed_at: usize,
}

/// Whether the system would give this much now. No page is touched.
fn system_has(bytes: usize) -> bool {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the mapping is new, and is given back unused.
    unsafe {
        let mapping = libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0);
        mapping != libc::MAP_FAILED && libc::munmap(mapping, bytes) == 0
    }
}

#[cold]
fn out_of_memory() -> Unwind {
    error(ErrorType::MemoryError, "out of memory")
}

impl Heap {
    /// It includes garbage that has yet to be collected.
    pub fn bytes_in_use(&self) -> usize {
        self.space.marked
            + self.space.allocated
            + self.outside
            + self.frames.bytes()
            + self.budget.stack_bytes
    }

    pub fn is_over_budget(&self) -> bool {
        self.budget.limit.is_some_and(|limit| self.bytes_in_use() > limit)
    }

    /// Whether the limit allows this much more within an op. Garbage cannot be collected there, so as much again as
    /// the limit is allowed for it.
    pub fn fits_budget(&self, bytes: usize) -> Result<(), Limit> {
        match self.budget.limit {
            Some(limit) if bytes > limit || (self.bytes_in_use() + bytes) / 2 > limit => Err(Limit::Memory),
            _ => Ok(()),
        }
    }

    /// Ask this before making something whose size the program chooses, by means that cannot fail.
    #[inline(always)]
    pub fn afford(&self, bytes: usize) -> Res<()> {
        if bytes < LARGE_REQUEST { Ok(()) } else { self.afford_large(bytes) }
    }

    #[cold]
    fn afford_large(&self, bytes: usize) -> Res<()> {
        self.fits_budget(bytes)?;
        if system_has(bytes.saturating_mul(COPIES).saturating_add(HEADROOM)) {
            Ok(())
        } else {
            Err(out_of_memory())
        }
    }

    /// Pushes onto a stack that lies outside the heap.
    pub fn push_outside<T>(&mut self, stack: &mut Vec<T>, entry: T) -> Res<()> {
        if stack.len() == stack.capacity() && size_of_val(&stack[..]) >= LARGE_REQUEST {
            self.fits_budget(size_of_val(&stack[..]))?;
            stack.try_reserve_exact(stack.len()).map_err(|_| out_of_memory())?;
            self.charge_as_old(size_of_val(&stack[..]));
        }
        stack.push(entry);
        Ok(())
    }

    /// As [`Heap::charge`], for memory that only a major collection counts.
    pub fn charge_as_old(&mut self, bytes: usize) {
        self.outside += bytes;
        self.charge(bytes);
    }

    /// Whether the heap has grown to where the system has little more to give.
    pub fn system_is_short(&mut self) -> bool {
        let in_use = self.bytes_in_use();
        // What is freed of one sort may be of no use for another.
        self.budget.probed_at = self.budget.probed_at.min(in_use);
        if in_use < self.budget.probed_at + GROWTH_BETWEEN_PROBES {
            return false;
        }
        // The collector's own lists grow with the heap, and aligning a chunk can take twice its size.
        let is_short = !system_has(HEADROOM + in_use / 4 + 2 * self.extra_nursery);
        if !is_short {
            self.budget.probed_at = in_use;
        }
        is_short
    }

    /// What can be said where no collection can be made.
    pub fn check_uncollected(&self, is_short: bool) -> Res<()> {
        self.fits_budget(0)?;
        if is_short { Err(out_of_memory()) } else { Ok(()) }
    }

    /// Fails if too much has survived a major collection, together with `more` that is held elsewhere.
    pub fn check_survivors(&mut self, more: usize, was_short: bool) -> Res<()> {
        if self.budget.limit.is_some_and(|limit| self.bytes_in_use() + more > limit) {
            return Err(Limit::Memory.into());
        }
        if was_short && self.system_is_short() { Err(out_of_memory()) } else { Ok(()) }
    }
}
