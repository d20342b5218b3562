//! Marking and sweeping.

use std::ptr::NonNull;
use std::time::{Duration, Instant};

use conure_pbc::Kind;

use super::body::Erased;
use super::cell::{HAS_PROPERTIES, Header, PmcCell, STRING_TAG, Storage, WATCHED};
use super::pin::Pin;
use super::space::Space;
use super::text::StrCell;
use super::trim::{Wasteful, wastes_buffer, wastes_room};
use super::vector::Vector;
use super::{Frame, FrameFlags, Heap, NURSERY, Pmc, Str};
use crate::value::Value;

/// A major collection waits until the old generation has doubled, and grown by at least this much.
const LEAST_GROWTH: usize = 2 << 20;
/// The nursery grows, by up to this much, while more than one part in this many survives.
const MOST_EXTRA_NURSERY: usize = 8 << 20;
const HIGH_SURVIVAL: usize = 16;
/// It also grows by this many bytes for each old place that a minor collection has to go through, so that those
/// visits take time in proportion to what the program allocates.
const NURSERY_FOR_A_VISIT: usize = 32;
/// Going through this many costs no more than the call or the store that made it necessary.
const FEW_VISITS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    /// Visits only what is new since the last collection.
    Minor,
    Major,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct GcStats {
    pub minor_collections: u64,
    pub major_collections: u64,
    /// How many of those only `--gc-debug` asked for.
    pub debugging_collections: u64,
    pub total_time: Duration,
    pub longest_pause: Duration,
    /// Bytes in the old generation after the latest collection.
    pub old_bytes: usize,
}

impl std::fmt::Display for GcStats {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let GcStats { minor_collections: minor, major_collections: major, total_time, longest_pause, .. } =
            self;
        write!(
            out,
            "gc: {minor} minor, {major} major, {total_time:.2?} in all, longest pause {longest_pause:.2?}"
        )
    }
}

/// Something that may hold handles.
pub trait Trace {
    fn trace(&self, tracer: &mut Tracer);
}

/// Marks what it is shown, and later, without recursion, what that refers to.
pub struct Tracer<'a> {
    space: &'a mut Space,
    properties: &'a foldhash::HashMap<Pmc, Pmc>,
    collection: Collection,
    cells: Vec<NonNull<Header>>,
    frames: Vec<Frame>,
    outside: usize,
    /// What [`Tracer::count_owned`] was told, and has not been added to `outside`.
    owned: usize,
    /// How many places have been gone through, other than those of new cells.
    visits: usize,
    wasteful: Wasteful,
    /// What a cache found in any other epoch is not kept alive. The roots set this.
    pub epoch: u64,
}

impl Tracer<'_> {
    #[inline(always)]
    pub fn visit(&mut self, value: &(impl Trace + ?Sized)) {
        value.trace(self);
    }

    #[inline]
    pub fn visit_all<'v, T: Trace + 'v>(&mut self, values: impl IntoIterator<Item = &'v T>) {
        let count = values.into_iter().map(|value| value.trace(self)).fold(0, |count, ()| count + 1);
        self.count_visits(count);
    }

    pub fn is_major(&self) -> bool {
        self.collection == Collection::Major
    }

    /// Notes that each collection goes through this many places, if that is not by way of `visit_all`.
    #[inline(always)]
    pub fn count_visits(&mut self, count: usize) {
        if count > FEW_VISITS {
            self.visits += count;
        }
    }

    /// Visits a running frame and its callers. A frame that an earlier collection saw here has not
    /// returned since, so its callers have not run, and a minor collection stops at it.
    pub fn visit_stack(&mut self, top: Frame) {
        let mut next = Some(top);
        while let Some(frame) = next {
            let seen = frame.has(FrameFlags::SEEN);
            if frame.has(FrameFlags::OWNED) && !frame.has(FrameFlags::MARKED) {
                self.outside += frame.size();
                frame.raise(FrameFlags::MARKED);
            }
            frame.raise(FrameFlags::SEEN);
            frame.trace_contents(self);
            next = frame.caller().filter(|_| !seen || self.collection == Collection::Major);
        }
    }

    /// Counts memory outside the heap that no [`Body::outside_bytes`](super::Body::outside_bytes) reports.
    #[inline]
    pub fn count_owned(&mut self, bytes: usize) {
        self.owned += bytes;
    }

    pub(super) fn count_outside(&mut self, bytes: usize) {
        self.outside += bytes;
    }

    /// Visits a register or element that holds a string, a PMC or null.
    #[inline(always)]
    pub(super) fn visit_handle(&mut self, handle: *mut Header) {
        let Some(handle) = NonNull::new(handle) else { return };
        // SAFETY: a traced handle is live. A string's header is longer, which `scan` sees to, so that
        // nothing need be read from the cell here.
        if unsafe { self.space.mark(handle.cast(), size_of::<PmcCell>()) } {
            self.cells.push(handle);
        }
    }

    /// Visits what a marked cell refers to.
    #[inline(always)]
    fn scan(&mut self, handle: NonNull<Header>) {
        // SAFETY: the cell is live, and its tag says what its word points at.
        unsafe {
            let header = handle.as_ref();
            header.flags.update(|flags| flags | WATCHED);
            if header.tag.get() == STRING_TAG {
                self.space.mark(
                    handle.cast::<PmcCell>().add(1).cast(),
                    size_of::<StrCell>() - size_of::<PmcCell>(),
                );
                let text = Str(handle.as_ptr().cast());
                if let Some(buffer) = text.buffer() {
                    let size = buffer.as_ref().size();
                    if wastes_buffer(text.view().bytes(), size)
                        && self.is_major()
                        && !self.space.is_marked(buffer.cast(), size)
                    {
                        self.wasteful.strings.push(text);
                    } else {
                        self.space.mark(buffer.cast(), size);
                    }
                }
                return;
            }
            let (pmc, cell) = (Pmc(handle.as_ptr().cast()), handle.cast::<PmcCell>().as_ref());
            if header.flags.get() & HAS_PROPERTIES != 0 {
                self.visit(&self.properties.get(&pmc).copied());
            }
            match pmc.storage() {
                Storage::Plain => {}
                Storage::String | Storage::Pmc => self.visit_handle(cell.word.get().cast()),
                Storage::Bytes | Storage::Buffer => self.scan_array(Vector::<u8>::new(cell), false),
                Storage::Vector(Kind::Int | Kind::Num) => self.scan_array(Vector::<i64>::new(cell), false),
                Storage::Vector(_) => self.scan_array(Vector::<Pmc>::new(cell), true),
                Storage::Slots => {
                    self.scan_vector(Vector::<Pmc>::new(cell), Vector::<Pmc>::new(cell).capacity())
                }
                Storage::Boxed => {
                    let body = Erased(NonNull::new_unchecked(cell.word.get()));
                    let (class, outside, owned, visits) =
                        (body.class(), self.outside, self.owned, self.visits);
                    let unmarked = self.space.mark(body.0, class.size);
                    (class.trace)(body, self);
                    if unmarked {
                        self.outside += std::mem::replace(&mut self.owned, owned) - owned;
                        self.visits = visits;
                    } else {
                        // An old body that is traced again has been counted already.
                        (self.outside, self.owned) = (outside, owned);
                    }
                }
            }
        }
    }

    /// # Safety
    /// With `has_handles`, the elements are strings or PMCs.
    #[inline(always)]
    unsafe fn scan_array<T: Copy>(&mut self, vector: Vector<T>, has_handles: bool) {
        let Some((_, size)) = vector.allocation() else { return };
        let kept = if self.is_major() { vector.prune_spare() } else { vector.traced() };
        let handles = if has_handles { kept } else { 0 };
        // SAFETY: the contract.
        unsafe {
            if wastes_room(kept * size_of::<T>(), size) && self.is_major() {
                self.wasteful.arrays.push((vector.owner(), size_of::<T>(), kept));
                self.visit_elements(vector, handles);
            } else {
                self.scan_vector(vector, handles);
            }
        }
    }

    /// # Safety
    /// The first `handles` elements are strings or PMCs.
    #[inline(always)]
    unsafe fn scan_vector<T: Copy>(&mut self, vector: Vector<T>, handles: usize) {
        let Some((start, size)) = vector.allocation() else { return };
        // SAFETY: the allocation is the vector's own, and the contract covers the elements.
        unsafe {
            if !self.space.mark(start, size) {
                self.count_visits(handles);
            }
            self.visit_elements(vector, handles);
        }
    }

    /// # Safety
    /// That of `scan_vector`.
    #[inline(always)]
    unsafe fn visit_elements<T: Copy>(&mut self, vector: Vector<T>, handles: usize) {
        let elements = vector.data().cast::<*mut Header>();
        // SAFETY: the contract.
        (0..handles).for_each(|index| self.visit_handle(unsafe { elements.add(index).read() }));
    }

    fn finish(&mut self, mut note: impl FnMut(NonNull<Header>)) {
        loop {
            while let Some(cell) = self.cells.pop() {
                if let Some(&soon) = self.cells.get(self.cells.len().wrapping_sub(8)) {
                    prefetch(soon);
                }
                note(cell);
                self.scan(cell);
            }
            let Some(frame) = self.frames.pop() else { return };
            frame.trace_contents(self);
        }
    }
}

#[inline(always)]
fn prefetch(_cell: NonNull<Header>) {
    // SAFETY: a prefetch has no effect but on the cache.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(_cell.as_ptr().cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

impl Trace for Pmc {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_handle(self.0.cast());
    }
}

impl Trace for Str {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_handle(self.0.cast());
    }
}

impl Trace for Value {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Value::Str(text) => text.trace(tracer),
            Value::Pmc(pmc) => pmc.trace(tracer),
            Value::Int(_) | Value::Num(_) => {}
        }
    }
}

/// Only a frame that the collector owns is held by anything but its callee.
impl Trace for Frame {
    fn trace(&self, tracer: &mut Tracer) {
        debug_assert!(self.has(FrameFlags::OWNED));
        if !self.has(FrameFlags::MARKED) {
            self.raise(FrameFlags::MARKED);
            tracer.outside += self.size();
            tracer.frames.push(*self);
        }
    }
}

impl<T: Trace> Trace for Option<T> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self);
    }
}

impl<T: Trace> Trace for Vec<T> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.count_owned(self.capacity() * size_of::<T>());
        tracer.visit_all(self);
    }
}

impl<A: Trace, B: Trace> Trace for (A, B) {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
        self.1.trace(tracer);
    }
}

impl Heap {
    /// Frees what `roots` does not reach. With `None`, the heap chooses how far to look.
    pub fn collect(&mut self, collection: Option<Collection>, roots: impl Fn(&mut Tracer)) {
        if !self.may_collect() {
            (self.put_off_until, self.collection_due) = (self.space.allocated, false);
            return;
        }
        let started = Instant::now();
        self.stats.debugging_collections += u64::from(collection.is_none() && self.space.stingy);
        let is_forced = std::mem::take(&mut self.needs_major);
        let collection =
            if is_forced { Collection::Major } else { collection.unwrap_or_else(|| self.next_collection()) };
        let (young, old) = (self.space.allocated, self.space.marked + self.outside);
        (self.allocated_earlier, self.put_off_until) = (self.allocated_earlier + young, 0);
        let wasteful = if collection == Collection::Major && self.space.stingy && !is_forced {
            self.mark_and_check(&roots)
        } else {
            self.mark(collection, &roots)
        };
        self.trim_across(wasteful, |heap| heap.sweep(collection));

        self.stats.old_bytes = self.space.marked + self.outside;
        if collection == Collection::Major {
            (self.live_after_major, self.minors_since_major) = (self.stats.old_bytes, 0);
            self.stats.major_collections += 1;
        } else {
            self.fit_nursery(young, self.stats.old_bytes.saturating_sub(old));
            self.minors_since_major += 1;
            self.stats.minor_collections += 1;
        }
        let pause = started.elapsed();
        self.stats.total_time += pause;
        self.stats.longest_pause = self.stats.longest_pause.max(pause);
    }

    /// Waiting longer lets more die young, at the price of leaving the cache.
    fn fit_nursery(&mut self, young: usize, promoted: usize) {
        let wanted = if promoted > young / HIGH_SURVIVAL { 2 * young } else { self.extra_nursery / 2 };
        let for_survivors = wanted.min(self.live_after_major / 4).min(MOST_EXTRA_NURSERY);
        let for_visits =
            ((self.revisited + self.impatient.len()) * NURSERY_FOR_A_VISIT).saturating_sub(NURSERY);
        self.extra_nursery = for_survivors.max(for_visits.min(self.budget.limit.unwrap_or(usize::MAX) / 4));
    }

    fn next_collection(&self) -> Collection {
        let old = self.space.marked + self.outside;
        let grown = old > self.live_after_major + self.live_after_major.max(LEAST_GROWTH);
        // Spacing the checks by the size of the heap and the stack keeps a debugging run linear.
        let check_due = self.space.stingy && self.minors_since_major > (old + self.frames.bytes()) / 1024;
        if grown || check_due { Collection::Major } else { Collection::Minor }
    }

    fn mark(&mut self, collection: Collection, roots: &impl Fn(&mut Tracer)) -> Wasteful {
        let mut frames = self.frames.take_remembered();
        if collection == Collection::Major {
            self.space.unmark_all();
            self.frames.unmark_all();
            self.remembered.clear();
            self.promoted.clear();
            frames.clear();
            self.outside = 0;
        }
        let cells = std::mem::take(&mut self.remembered);
        let mut tracer = Tracer {
            space: &mut self.space,
            properties: &self.properties,
            collection,
            cells,
            frames,
            outside: 0,
            owned: 0,
            visits: 0,
            wasteful: Wasteful::default(),
            epoch: 0,
        };
        self.promoted.drain(..).for_each(|handle| tracer.visit_handle(handle.as_ptr()));
        roots(&mut tracer);
        let pins = if collection == Collection::Major { &mut self.pins[..] } else { &mut [] };
        for (cells, frames) in pins.iter().filter_map(|pin| pin.reached.as_ref()) {
            cells.iter().for_each(|cell| tracer.visit_handle(cell.as_ptr()));
            tracer.visit_all(frames);
        }
        match pins.last_mut() {
            Some(Pin { reached: reached @ None, .. }) => {
                let mut cells = Vec::new();
                tracer.finish(|cell| cells.push(cell));
                let frames = self.frames.owned().iter().filter(|frame| frame.has(FrameFlags::MARKED));
                *reached = Some((cells, frames.copied().collect()));
            }
            _ => tracer.finish(|_| ()),
        }
        // A minor collection meets the lists of roots and frames again and again.
        self.outside += tracer.outside + if tracer.is_major() { tracer.owned } else { 0 };
        let wasteful = tracer.wasteful;
        (self.remembered, self.revisited) = (tracer.cells, tracer.visits);
        if let Some(pin) = pins.last() {
            self.space.mark_all_of(&pin.occupancy);
            self.frames.owned()[..pin.owned_frames].iter().for_each(|frame| frame.raise(FrameFlags::MARKED));
        }
        self.settle_wasteful(wasteful)
    }

    /// Whether a PMC that was live before the collection that has just ended still is.
    pub fn has_survived(&self, pmc: Pmc) -> bool {
        // SAFETY: a cell lies in a block, whose marks outlast it.
        NonNull::new(pmc.0).is_some_and(|cell| unsafe { self.space.is_marked(cell.cast(), 1) })
    }

    /// The heap checker: a minor collection must have kept everything that a major one reaches.
    fn mark_and_check(&mut self, roots: &impl Fn(&mut Tracer)) -> Wasteful {
        let all_marks =
            |heap: &Heap| heap.space.all_marks().into_iter().chain(heap.frames.all_marks()).collect();
        self.mark(Collection::Minor, roots);
        let kept: Vec<u64> = all_marks(self);
        let wasteful = self.mark(Collection::Major, roots);
        let reached: Vec<u64> = all_marks(self);
        let complete = kept.iter().zip(&reached).all(|(kept, reached)| reached & !kept == 0);
        assert!(complete, "heap check: a store into an old object bypassed the write barrier");
        wasteful
    }

    fn sweep(&mut self, collection: Collection) {
        let space = &self.space;
        // SAFETY: the owners of properties were live at the last sweep, or are newer.
        let lives =
            |pmc: &Pmc| NonNull::new(pmc.0).is_some_and(|cell| unsafe { space.is_marked(cell.cast(), 1) });
        for owner in self.new_property_owners.drain(..).filter(|owner| !lives(owner)) {
            self.properties.remove(&owner);
        }
        self.impatient.retain(lives);
        if collection == Collection::Major {
            self.properties.retain(|owner, _| lives(owner));
            self.old_finalisers = 0;
            self.properties.shrink_to(2 * self.properties.len());
            self.impatient.shrink_to(2 * self.impatient.len());
            self.outside += 2 * size_of::<Pmc>() * (2 * self.properties.len() + self.impatient.len());
        }
        // SAFETY: a listed body has not been dropped, and its memory is not reused before the space sweeps.
        unsafe {
            let dead = |body: &mut Erased| !space.is_marked(body.0, body.class().size);
            self.finalisers
                .extract_if(self.old_finalisers.., dead)
                .for_each(|body| (body.class().drop)(body));
        }
        self.old_finalisers = self.finalisers.len();
        self.frames.sweep(collection);
        self.space.sweep(collection == Collection::Major);
        self.collection_due = false;
    }
}
