//! The frame of a running sub: a header, then its registers.

use std::cell::Cell;
use std::ptr::NonNull;

use bitflags::bitflags;
use conure_pbc::{Kind, Register};

use super::{Pmc, Tracer};
use crate::code::{CodeRef, Pc};
use crate::control::Extras;

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct FrameFlags: u32 {
        /// A collection found the frame on the stack.
        const SEEN = 1;
        /// Something holds the frame, so the collector frees it, and not its return.
        const OWNED = 1 << 1;
        /// A continuation can re-enter the frame. It and all its callers are owned, and keep their links.
        const CONTINUED = 1 << 2;
        /// Owned, and old.
        const MARKED = 1 << 3;
        /// Old, and in the remembered set.
        const REMEMBERED = 1 << 4;
        /// The frame's [`Extras`] are in use.
        const HAS_EXTRAS = 1 << 5;
        /// The frame has no caller: native code started it, and its return ends that run.
        const ROOT = 1 << 6;
        const COROUTINE = 1 << 7;
    }
}

#[repr(C)]
pub(super) struct FrameHeader {
    pub code: Cell<CodeRef>,
    /// In a free frame, the next free one.
    pub caller: Cell<Option<Frame>>,
    pub call: Cell<Option<Pc>>,
    pub sub: Cell<Pmc>,
    pub outer: Cell<Option<Frame>>,
    pub depth: Cell<u32>,
    pub flags: Cell<FrameFlags>,
    /// Kept, empty, when the frame is reused.
    pub extras: Cell<Option<NonNull<Extras>>>,
    pub size_class: u32,
    /// In a root frame, the number of its run.
    pub run: Cell<u32>,
}

pub(super) const HEADER_WORDS: usize = size_of::<FrameHeader>() / 8;

/// Where a sub's registers stand in its frames: PMCs and strings first, so that the roots are together.
#[derive(Clone, Copy)]
pub struct FrameShape {
    /// The word at which the registers of each kind start.
    starts: [u32; 4],
    handles: u32,
    /// The number of registers, rounded up to a multiple of 4.
    pub(super) words: u32,
    pub(super) size_class: u32,
}

impl FrameShape {
    pub fn new([ints, nums, strings, pmcs]: [u32; 4]) -> FrameShape {
        let (first, handles) = (HEADER_WORDS as u32, pmcs + strings);
        let words = (handles + ints + nums).max(1).next_multiple_of(4);
        let starts = [first + handles, first + handles + ints, first + pmcs, first];
        FrameShape { starts, handles, words, size_class: super::frame_pool::size_class(words) }
    }

    pub fn slot(&self, register: Register) -> i32 {
        (self.starts[register.kind as usize] + register.number) as i32
    }

    pub fn kind_of(&self, slot: i32) -> Kind {
        let from_last = [Kind::Num, Kind::Int, Kind::Str];
        from_last.into_iter().find(|&kind| slot as u32 >= self.starts[kind as usize]).unwrap_or(Kind::Pmc)
    }
}

/// Where a frame returns to.
#[derive(Clone, Copy)]
pub enum Link {
    /// The caller, and its instruction that made the call.
    Caller(Frame, Pc),
    /// The native code that started the run with this number.
    Native(u32),
}

/// A frame.
///
/// Contract: a handle is valid while the frame is on a stack. One that is kept for longer is first
/// given to [`Heap::own_frame`](super::Heap::own_frame), and is then traced like a [`Pmc`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Frame(pub(super) NonNull<FrameHeader>);

impl Frame {
    #[inline(always)]
    pub(super) fn header<'a>(self) -> &'a FrameHeader {
        // SAFETY: the contract of the handle.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn code(self) -> CodeRef {
        self.header().code.get()
    }

    /// The PMC that was called.
    #[inline(always)]
    pub fn sub(self) -> Pmc {
        self.header().sub.get()
    }

    /// The frame in which the sub's lexicals continue.
    #[inline(always)]
    pub fn outer(self) -> Option<Frame> {
        self.header().outer.get()
    }

    #[inline(always)]
    pub fn caller(self) -> Option<Frame> {
        self.header().caller.get()
    }

    #[inline(always)]
    pub fn depth(self) -> u32 {
        self.header().depth.get()
    }

    /// The caller and its call. Only a frame that is not on a stack, or is a root, has none.
    #[inline(always)]
    pub fn return_point(self) -> Option<(Frame, Pc)> {
        self.caller().zip(self.header().call.get())
    }

    /// Links a frame that is fresh from the pool.
    #[inline(always)]
    pub fn called_from(self, caller: Frame, call: Pc, depth: u32) {
        self.header().caller.set(Some(caller));
        self.header().call.set(Some(call));
        self.header().depth.set(depth);
    }

    pub fn link(self) -> Link {
        self.return_point()
            .map_or(Link::Native(self.header().run.get()), |(caller, call)| Link::Caller(caller, call))
    }

    #[inline(always)]
    pub fn set_link(self, link: Link, depth: u32) {
        let header = self.header();
        header.depth.set(depth);
        self.lower(FrameFlags::ROOT | FrameFlags::SEEN);
        match link {
            Link::Caller(caller, call) => {
                header.caller.set(Some(caller));
                header.call.set(Some(call));
            }
            Link::Native(run) => {
                header.caller.set(None);
                header.run.set(run);
                self.raise(FrameFlags::ROOT);
            }
        }
    }

    /// Whether any of these flags is set.
    #[inline(always)]
    pub fn has(self, flags: FrameFlags) -> bool {
        self.header().flags.get().intersects(flags)
    }

    /// Whether leaving the frame takes nothing but putting it back on its free list.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.header().flags.get().bits() & !FrameFlags::SEEN.bits() == 0
    }

    #[inline(always)]
    pub fn raise(self, flags: FrameFlags) {
        self.header().flags.update(|old| old | flags);
    }

    #[inline(always)]
    pub(super) fn lower(self, flags: FrameFlags) {
        self.header().flags.update(|old| old - flags);
    }

    /// The address of a word of the frame. [`FrameShape::slot`] says which are registers.
    #[inline(always)]
    pub fn word(self, slot: i32) -> *mut u64 {
        self.0.as_ptr().cast::<u64>().wrapping_offset(slot as isize)
    }

    #[inline(always)]
    pub(super) fn extras_address(self) -> Option<NonNull<Extras>> {
        self.header().extras.get().filter(|_| self.has(FrameFlags::HAS_EXTRAS))
    }

    pub(super) fn size(self) -> usize {
        super::frame_pool::layout(self.header().size_class).size()
    }

    pub(super) fn trace_contents(self, tracer: &mut Tracer) {
        tracer.visit(&self.code());
        tracer.visit(&self.sub());
        tracer.visit(&self.outer());
        if self.has(FrameFlags::CONTINUED) {
            tracer.visit(&self.caller());
        }
        // SAFETY: a frame owns its extras, and the shape says how many handles follow the header.
        unsafe {
            // Those that are not in use hold no handle, but do take room.
            if let Some(extras) = self.header().extras.get() {
                tracer.visit(extras.as_ref());
            }
            tracer.count_visits(self.code().shape.handles as usize);
            for slot in HEADER_WORDS..HEADER_WORDS + self.code().shape.handles as usize {
                tracer.visit_handle(self.word(slot as i32).cast::<*mut super::Header>().read());
            }
        }
    }
}
