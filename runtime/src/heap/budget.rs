//! How much memory is in use, and whether more may be taken: by the host's limit, and by what the system has.

use std::cell::Cell;
use std::rc::Rc;

use super::Heap;
use crate::error::{ErrorType, Res, Unwind, error};
use crate::limits::Limit;

/// A smaller request is left to the check that follows each collection.
const LARGE_REQUEST: usize = 1 << 20;
/// A stack of this size is counted with the frame that has it.
const SMALL_STACK: usize = 256;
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
    /// The sum of the loans.
    lent: Rc<Cell<usize>>,
}

/// Memory outside the heap that an op works in, counted until this is dropped. An op that calls back or recurses
/// needs one, as each level would otherwise be allowed its own copies.
#[derive(Default)]
pub struct Loan(Option<(Rc<Cell<usize>>, usize)>);

impl Drop for Loan {
    #[inline]
    fn drop(&mut self) {
        if let Some((lent, bytes)) = &self.0 {
            lent.update(|lent| lent - bytes);
        }
    }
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

    /// As [`Heap::afford`], for working memory that is held for as long as the loan is.
    #[inline(always)]
    pub fn lend(&self, bytes: usize) -> Res<Loan> {
        self.afford(bytes)?;
        self.budget.limit.map_or(Ok(Loan::default()), |limit| self.lend_within(limit, bytes))
    }

    #[inline(never)]
    fn lend_within(&self, limit: usize, bytes: usize) -> Res<Loan> {
        let lent = self.budget.lent.get() + bytes;
        if lent / COPIES > limit {
            return Err(Limit::Memory.into());
        }
        self.budget.lent.set(lent);
        Ok(Loan(Some((Rc::clone(&self.budget.lent), bytes))))
    }

    /// Pushes onto a stack that lies outside the heap.
    #[inline]
    pub fn push_outside<T>(&mut self, stack: &mut Vec<T>, entry: T) -> Res<()> {
        if stack.len() == stack.capacity() && size_of_val(&stack[..]) >= SMALL_STACK {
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
        // The frames that have just been found dead are waiting to be used again.
        if self.budget.limit.is_some_and(|limit| self.bytes_in_use() + more > limit) {
            self.frames.free_unused();
        }
        if self.budget.limit.is_some_and(|limit| self.bytes_in_use() + more > limit) {
            return Err(Limit::Memory.into());
        }
        if was_short && self.system_is_short() { Err(out_of_memory()) } else { Ok(()) }
    }
}
