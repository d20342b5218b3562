//! Collecting during a call that an op makes in mid-course.
//!
//! The op holds handles that the collector cannot see, so at first nothing is collected. If the call goes on to
//! allocate much, everything that exists by then is *pinned*: it survives until the call is over, and only what is
//! newer gets collected. That is sound because the op's handles are all older than the pin, and
//! - what the program could not reach at the pin cannot change, so it refers only to pinned objects;
//! - what it could reach is traced by each major collection, even when the program has dropped it since.
//!
//! The first sort is marked without being traced, and has no write barrier. So once the op may run again, the next
//! collection is a major one.

use std::ptr::NonNull;

use super::cell::Header;
use super::space::Occupancy;
use super::{Frame, Heap};

/// A call is pinned once it has allocated this much, and enough to pay for two major collections.
const LEAST_FOR_A_PIN: usize = 2 << 20;

pub(super) struct Pin {
    /// The pin serves at this count of holds, until the run at this depth ends.
    holds: usize,
    run: usize,
    pub occupancy: Occupancy,
    pub owned_frames: usize,
    /// What the program could reach. The collection that follows the pin fills this in.
    pub reached: Option<(Vec<NonNull<Header>>, Vec<Frame>)>,
}

/// The state of the heap when a run began.
#[derive(Clone, Copy)]
pub struct Outset {
    pub holds: usize,
    allocated: usize,
}

impl Heap {
    /// Says that native code holds handles which the collector cannot see, until [`Heap::release_hold`].
    #[inline]
    pub fn hold(&mut self) {
        self.holds += 1;
    }

    #[inline]
    pub fn release_hold(&mut self) {
        self.holds -= 1;
        self.put_off_until = 0;
        self.charge(0);
    }

    pub fn may_collect(&self) -> bool {
        self.bans == 0 && self.holds == self.pins.last().map_or(0, |pin| pin.holds)
    }

    pub fn is_pinned(&self) -> bool {
        !self.pins.is_empty()
    }

    #[inline]
    pub fn outset(&self) -> Outset {
        Outset { holds: self.holds, allocated: self.allocated_earlier + self.space.allocated }
    }

    /// Between two ops of a held run, makes collection possible if that is worth while. `run` is the depth of the
    /// outermost run under the latest hold, and `outset` is its own.
    pub fn consider_pinning(&mut self, run: usize, outset: Outset) {
        let worth = match self.budget.limit {
            _ if self.space.stingy => self.stats.old_bytes / 16,
            limit => (self.stats.old_bytes / 2).max(LEAST_FOR_A_PIN).min(limit.unwrap_or(usize::MAX) / 4),
        };
        if self.bans == 0 && self.outset().allocated - outset.allocated > worth {
            let (occupancy, owned_frames) = (self.space.occupancy(), self.frames.owned().len());
            self.pins.push(Pin { holds: self.holds, run, occupancy, owned_frames, reached: None });
            self.needs_major = true;
        }
    }

    /// Notes that only this many runs are still in progress.
    #[inline]
    pub fn unpin_above(&mut self, runs: usize) {
        if self.pins.pop_if(|pin| pin.run >= runs).is_some() {
            self.needs_major = true;
        }
    }
}
