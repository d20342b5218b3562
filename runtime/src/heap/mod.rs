//! The collected heap: a precise, generational, non-moving collector, and the storage of every value.
//!
//! The raw pointers of PMCs, strings and frames stay inside this folder. Each way of storing a handle
//! applies the write barrier itself, so code outside cannot forget it.

mod body;
mod budget;
mod cell;
mod collect;
mod frame;
mod frame_pool;
#[cfg(feature = "jit")]
pub mod layout;
mod pin;
mod poison;
mod space;
mod stack;
mod text;
mod trim;
mod vector;

use std::alloc::{Layout, handle_alloc_error};
use std::ptr::NonNull;

pub use body::{Body, HotBody};
pub use budget::Loan;
pub use cell::{Pmc, Storage};
pub use collect::{Collection, GcStats, Trace, Tracer};
pub use frame::{Frame, FrameFlags, FrameShape, Link};
pub use pin::Outset;
pub use stack::{Stack, release_room};
pub use text::Str;
pub use vector::{Element, MAX_ELEMENTS};

use crate::value::Value;
use body::Erased;
use cell::{HAS_PROPERTIES, Header, WATCHED};
use frame_pool::FramePool;
use space::Space;

/// A minor collection comes after this many bytes, which a second-level cache about holds.
const NURSERY: usize = 512 << 10;

#[derive(Default)]
pub struct Heap {
    space: Space,
    pub frames: FramePool,
    /// Old cells that may point at young ones, and young cells that old ones point at.
    remembered: Vec<NonNull<Header>>,
    promoted: Vec<NonNull<Header>>,
    /// Bodies that need dropping. The first `old_finalisers` have survived a collection.
    finalisers: Vec<Erased>,
    old_finalisers: usize,
    properties: foldhash::HashMap<Pmc, Pmc>,
    /// The keys of `properties` that were added since the last collection.
    new_property_owners: Vec<Pmc>,
    /// The PMCs that `needs_destroy` has marked. This does not keep them alive.
    pub impatient: foldhash::HashSet<Pmc>,
    hash_seed: text::HashSeed,
    /// Bytes that were live after the last major collection.
    live_after_major: usize,
    /// Bytes that marked bodies and frames own outside the space.
    outside: usize,
    minors_since_major: usize,
    /// How much longer than usual the next minor collection waits, as much has been surviving them or is visited by each.
    extra_nursery: usize,
    /// How many roots, and places in old containers, the latest marking went through.
    revisited: usize,
    /// While this is not 0, nothing is collected.
    pub bans: usize,
    /// See [`pin`].
    holds: usize,
    pins: Vec<pin::Pin>,
    needs_major: bool,
    /// What was allocated before the latest collection, and since then up to the latest that could not be made.
    allocated_earlier: usize,
    put_off_until: usize,
    /// Asks the run loop to collect at its next safe point.
    pub collection_due: bool,
    pub stats: GcStats,
    pub budget: budget::Budget,
}

impl Heap {
    #[inline(always)]
    fn allocate(&mut self, size: usize) -> NonNull<u8> {
        self.space.bump(size).unwrap_or_else(|| self.allocate_slowly(size))
    }

    #[inline(never)]
    fn allocate_slowly(&mut self, size: usize) -> NonNull<u8> {
        self.try_allocate(size).unwrap_or_else(|| handle_alloc_error(Layout::new::<u8>()))
    }

    #[inline]
    fn try_allocate(&mut self, size: usize) -> Option<NonNull<u8>> {
        self.space.bump(size).or_else(|| {
            let place = self.space.allocate(size);
            self.charge(0);
            place
        })
    }

    /// Counts memory from outside the heap toward the next collection.
    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.space.allocated += bytes;
        let budget = if self.space.stingy { 0 } else { NURSERY + self.extra_nursery };
        self.collection_due = self.space.allocated > self.put_off_until + budget;
    }

    /// Counts memory that a body has taken since it was made. No minor collection counts that of an old one.
    #[inline]
    pub fn charge_growth(&mut self, owner: Pmc, bytes: usize) {
        match bytes {
            0 => {}
            _ if self.has_survived(owner) => self.charge_as_old(bytes),
            _ => self.charge(bytes),
        }
    }

    /// Bytes allocated since the last collection.
    pub fn young_bytes(&self) -> usize {
        self.space.allocated
    }

    /// Collects at every safe point that follows an allocation, poisons what is freed, and checks the heap from time
    /// to time.
    pub fn set_debug(&mut self, debug: bool) {
        self.space.stingy = debug;
    }

    /// Notes that `owner` may now point at young cells.
    #[inline(always)]
    pub fn barrier(&mut self, owner: Pmc) {
        if let Some(cell) = owner.cell() {
            self.barrier_on(&cell.header);
        }
    }

    #[inline(always)]
    fn barrier_on(&mut self, header: &Header) {
        if header.flags.get() & WATCHED != 0 {
            self.remember(header);
        }
    }

    #[cold]
    #[inline(never)]
    fn remember(&mut self, header: &Header) {
        header.flags.update(|flags| flags & !WATCHED);
        self.remembered.push(header.into());
    }

    /// Notes that `owner` now points at `value`. The value survives the next minor collection,
    /// which then need not look at the rest of the owner.
    #[inline(always)]
    pub fn barrier_by_value(&mut self, owner: Pmc, value: Value) {
        let watched = |header: &Header| header.flags.get() & WATCHED != 0;
        let header = match &value {
            Value::Pmc(pmc) => pmc.cell().map(|cell| &cell.header),
            Value::Str(text) => text.cell().map(|cell| &cell.header),
            Value::Int(_) | Value::Num(_) => None,
        };
        if let Some(header) = header.filter(|header| !watched(header))
            && owner.cell().is_some_and(|cell| watched(&cell.header))
        {
            self.promote(header.into());
        }
    }

    #[inline(never)]
    fn promote(&mut self, header: NonNull<Header>) {
        self.promoted.push(header);
        // Storing one young value again and again must not grow the list for ever.
        self.charge(size_of::<usize>());
    }

    /// The hash of a PMC's properties, or null.
    pub fn properties(&self, owner: Pmc) -> Pmc {
        let has_some = owner.cell().is_some_and(|cell| cell.header.flags.get() & HAS_PROPERTIES != 0);
        if has_some { self.properties.get(&owner).copied().unwrap_or_default() } else { Pmc::NULL }
    }

    pub fn set_properties(&mut self, owner: Pmc, properties: Pmc) {
        let Some(cell) = owner.cell() else { return };
        self.barrier(owner);
        cell.header.flags.update(|flags| flags | HAS_PROPERTIES);
        if self.properties.insert(owner, properties).is_none() {
            self.new_property_owners.push(owner);
            self.charge(2 * size_of::<(Pmc, Pmc)>());
        }
    }

    /// Lets every body that owns a resource flush it.
    pub fn at_exit(&mut self) {
        // SAFETY: the list holds bodies that have not been dropped.
        self.finalisers.iter().for_each(|&body| unsafe { (body.class().at_exit)(body) });
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        // SAFETY: the list holds bodies that have not been dropped, and the space outlives this.
        self.finalisers.drain(..).for_each(|body| unsafe { (body.class().drop)(body) });
    }
}
