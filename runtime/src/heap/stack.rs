//! A stack outside the heap, of which a minor collection visits only what has been pushed since the last.

use std::cell::Cell;

use super::{Heap, Trace, Tracer};
use crate::error::Res;

/// Room for this many entries is kept however few there are.
const KEPT_ROOM: usize = 64;

/// Gives back most of a list's room once three quarters are unused, which takes amortised constant time.
#[inline]
pub fn release_room<T>(list: &mut Vec<T>) {
    if list.capacity() > KEPT_ROOM && list.len() < list.capacity() / 4 {
        list.shrink_to(2 * list.len());
    }
}

pub struct Stack<T> {
    entries: Vec<T>,
    /// A collection has visited this many from the bottom, so all that they hold is old.
    visited: Cell<usize>,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { entries: Vec::new(), visited: Cell::new(0) }
    }
}

impl<T> Stack<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn push(&mut self, heap: &mut Heap, entry: T) -> Res<()> {
        heap.push_outside(&mut self.entries, entry)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let entry = self.entries.pop();
        self.visited.update(|visited| visited.min(self.entries.len()));
        release_room(&mut self.entries);
        entry
    }
}

impl<T: Trace> Trace for Stack<T> {
    fn trace(&self, tracer: &mut Tracer) {
        let visited = self.visited.replace(self.entries.len());
        tracer.count_owned(self.entries.capacity() * size_of::<T>());
        tracer.visit_all(&self.entries[if tracer.is_major() { 0 } else { visited }..]);
    }
}
