//! Where frames come from and go back to: free lists, or the collector once something holds one.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::ptr::NonNull;

use super::frame::{FrameHeader, HEADER_WORDS};
use super::{Collection, Frame, FrameFlags, FrameShape, Heap, Pmc};
use crate::code::CodeRef;
use crate::control::Extras;

/// Sizes go in steps of four registers up to this many classes, and then double.
const STEPPED_CLASSES: u32 = 64;
const CLASSES: usize = 128;

pub(super) fn size_class(words: u32) -> u32 {
    if words / 4 < STEPPED_CLASSES { words / 4 } else { STEPPED_CLASSES + words.next_power_of_two().ilog2() }
}

pub(super) fn layout(size_class: u32) -> Layout {
    let words = size_class.checked_sub(STEPPED_CLASSES).map_or(size_class as usize * 4, |power| 1 << power);
    Layout::array::<u64>(HEADER_WORDS + words).expect("the verifier limits the number of registers")
}

pub struct FramePool {
    free: [Option<Frame>; CLASSES],
    /// The first `old_owned` of these have survived a collection.
    owned: Vec<Frame>,
    old_owned: usize,
    remembered: Vec<Frame>,
    bytes: usize,
}

impl Default for FramePool {
    fn default() -> Self {
        FramePool { free: [None; CLASSES], owned: Vec::new(), old_owned: 0, remembered: Vec::new(), bytes: 0 }
    }
}

impl FramePool {
    /// A frame with zeroed registers and no link yet, if a free one is at hand.
    ///
    /// # Safety
    /// The shape is the code's.
    #[inline(always)]
    pub unsafe fn try_take(
        &mut self,
        code: CodeRef,
        shape: FrameShape,
        sub: Pmc,
        outer: Option<Frame>,
    ) -> Option<Frame> {
        let list = &mut self.free[shape.size_class as usize % CLASSES];
        let frame = (*list)?;
        *list = frame.caller();
        let header = frame.header();
        header.code.set(code);
        header.sub.set(sub);
        header.outer.set(outer);
        header.flags.set(FrameFlags::empty());
        let registers = frame.word(HEADER_WORDS as i32).cast::<[u64; 4]>();
        // SAFETY: a frame of this class has room for `words` registers, a multiple of 4 that is not 0.
        unsafe {
            registers.write([0; 4]);
            if shape.words > 4 {
                registers.add(1).write([0; 4]);
                // Volatile stores keep this a loop: a call to memset would cost every caller its spills.
                (8..shape.words as usize).step_by(4).for_each(|word| {
                    (word..word + 4).for_each(|word| registers.cast::<u64>().add(word).write_volatile(0));
                });
            }
        }
        Some(frame)
    }

    /// A frame with zeroed registers and no link yet.
    pub fn take(&mut self, code: CodeRef, sub: Pmc, outer: Option<Frame>) -> Frame {
        loop {
            // SAFETY: it is the code's own shape.
            if let Some(frame) = unsafe { self.try_take(code, code.shape, sub, outer) } {
                frame.header().caller.set(None);
                return frame;
            }
            let size_class = code.shape.size_class;
            let layout = layout(size_class);
            // SAFETY: the layout is not empty.
            let place =
                NonNull::new(unsafe { alloc(layout) }).unwrap_or_else(|| handle_alloc_error(layout)).cast();
            let header = FrameHeader {
                code: code.into(),
                caller: None.into(),
                call: None.into(),
                sub: sub.into(),
                outer: None.into(),
                depth: 0.into(),
                flags: FrameFlags::empty().into(),
                extras: None.into(),
                size_class,
                run: 0.into(),
            };
            // SAFETY: the place is new, and starts with room for a header.
            unsafe { place.write(header) };
            self.bytes += layout.size();
            self.put_back(Frame(place));
        }
    }

    /// Frees a frame that is plain, or whose extras are cleared.
    #[inline(always)]
    pub fn put_back(&mut self, frame: Frame) {
        let list = &mut self.free[frame.header().size_class as usize % CLASSES];
        frame.header().caller.set(list.replace(frame));
    }

    fn recycle(&mut self, frame: Frame) {
        if let Some(mut extras) = frame.extras_address() {
            // SAFETY: extras that are in use are live, and the pool is borrowed mutably.
            unsafe { extras.as_mut().clear() };
        }
        self.put_back(frame);
    }

    /// Takes a frame off its stack: frees it, or leaves it to the collector.
    #[inline]
    pub fn release(&mut self, frame: Frame) {
        if !frame.has(FrameFlags::OWNED) {
            return self.recycle(frame);
        }
        self.barrier(frame);
        if !frame.has(FrameFlags::CONTINUED) {
            frame.header().caller.set(None);
        }
    }

    /// Notes that a frame may have been written to while the next collection would not scan it.
    /// Registers have no barrier of their own, so a frame gets this whenever it stops running.
    #[inline(always)]
    pub fn barrier(&mut self, frame: Frame) {
        if frame.header().flags.get() & (FrameFlags::MARKED | FrameFlags::REMEMBERED) == FrameFlags::MARKED {
            self.remember(frame);
        }
    }

    #[cold]
    #[inline(never)]
    fn remember(&mut self, frame: Frame) {
        frame.raise(FrameFlags::REMEMBERED);
        self.remembered.push(frame);
    }

    #[inline(always)]
    pub fn extras(&self, frame: Frame) -> Option<&Extras> {
        // SAFETY: extras that are in use are live, and only a borrow of the pool reaches them.
        frame.extras_address().map(|extras| unsafe { extras.as_ref() })
    }

    /// The extras of a frame that is running or owned.
    #[inline(always)]
    pub fn extras_mut(&mut self, frame: Frame) -> &mut Extras {
        self.barrier(frame);
        frame.raise(FrameFlags::HAS_EXTRAS);
        let mut extras = frame.header().extras.get().unwrap_or_else(|| Self::attach_extras(frame));
        // SAFETY: the frame owns its extras, and only a borrow of the pool reaches them.
        unsafe { extras.as_mut() }
    }

    #[cold]
    #[inline(never)]
    fn attach_extras(frame: Frame) -> NonNull<Extras> {
        let extras = NonNull::from(Box::leak(Box::default()));
        frame.header().extras.set(Some(extras));
        extras
    }

    /// In the order in which they were handed over.
    pub(super) fn owned(&self) -> &[Frame] {
        &self.owned
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn take_remembered(&mut self) -> Vec<Frame> {
        self.remembered.iter().for_each(|frame| frame.lower(FrameFlags::REMEMBERED));
        std::mem::take(&mut self.remembered)
    }

    pub(super) fn unmark_all(&mut self) {
        self.owned.iter().for_each(|frame| frame.lower(FrameFlags::MARKED));
        self.old_owned = 0;
    }

    pub(super) fn all_marks(&self) -> impl Iterator<Item = u64> {
        self.owned.iter().map(|frame| u64::from(frame.has(FrameFlags::MARKED)))
    }

    pub(super) fn sweep(&mut self, collection: Collection) {
        if collection == Collection::Major {
            self.free_unused();
        }
        let mut owned = std::mem::take(&mut self.owned);
        owned
            .extract_if(self.old_owned.., |frame| !frame.has(FrameFlags::MARKED))
            .for_each(|dead| self.recycle(dead));
        self.old_owned = owned.len();
        self.owned = owned;
    }

    pub(super) fn free_unused(&mut self) {
        for list in &mut self.free {
            while let Some(frame) = *list {
                *list = frame.caller();
                self.bytes -= frame.size();
                // SAFETY: nothing holds a free frame. It and its extras came from these allocators.
                unsafe {
                    drop(frame.header().extras.get().map(|extras| Box::from_raw(extras.as_ptr())));
                    dealloc(frame.0.as_ptr().cast(), layout(frame.header().size_class));
                }
            }
        }
    }
}

impl Drop for FramePool {
    fn drop(&mut self) {
        std::mem::take(&mut self.owned).into_iter().for_each(|frame| self.put_back(frame));
        self.free_unused();
    }
}

impl Heap {
    /// As [`FramePool::take`]. A stack that grows brings collections, and so the checks of memory that follow them.
    #[inline]
    pub fn new_frame(&mut self, code: CodeRef, sub: Pmc, outer: Option<Frame>) -> Frame {
        let before = self.frames.bytes;
        let frame = self.frames.take(code, sub, outer);
        if self.frames.bytes > before {
            self.charge(frame.size());
        }
        frame
    }

    /// Hands a frame to the collector, so that a handle to it may be stored.
    #[inline]
    pub fn own_frame(&mut self, frame: Frame) {
        if frame.has(FrameFlags::OWNED) {
            return;
        }
        frame.raise(FrameFlags::OWNED);
        self.frames.owned.push(frame);
        self.charge(frame.size());
        // A minor collection may stop short of a frame that it has seen, so that one counts as old.
        if frame.has(FrameFlags::SEEN) {
            frame.raise(FrameFlags::MARKED);
            self.outside += frame.size();
            self.frames.barrier(frame);
        }
    }
}
