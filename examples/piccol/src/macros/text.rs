//! Text that remembers where in the source each of its bytes came from.

use std::ops::Range;

use conure::kit::{Location, Source};

#[derive(Clone, Default)]
pub struct Text {
    bytes: Vec<u8>,
    origins: Vec<usize>,
}

impl Text {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The offset in the source that a byte came from.
    pub fn origin(&self, index: usize) -> Option<usize> {
        self.origins.get(index).copied()
    }

    /// The place in the source of a run of bytes, which is one byte wide if a macro made them up.
    pub fn locate(&self, span: Range<usize>, source: &Source) -> Location {
        let Some(start) = self.origin(span.start) else { return source.end() };
        let copied = self.origins[span].iter().zip(start..).take_while(|&(&origin, next)| origin == next);
        source.at(start..start + copied.count())
    }

    pub(super) fn push_source(&mut self, source: &Source, span: Range<usize>) {
        self.bytes.extend(&source.bytes()[span.clone()]);
        self.origins.extend(span);
    }

    pub(super) fn push_made_up(&mut self, bytes: &[u8], origin: usize) {
        self.bytes.extend(bytes);
        self.origins.resize(self.bytes.len(), origin);
    }

    pub(super) fn push_part(&mut self, other: &Text, span: Range<usize>) {
        self.bytes.extend(&other.bytes[span.clone()]);
        self.origins.extend(&other.origins[span]);
    }

    pub(super) fn push(&mut self, other: &Text) {
        self.push_part(other, 0..other.bytes.len());
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.bytes.truncate(len);
        self.origins.truncate(len);
    }

    pub(super) fn set_origin(&mut self, origin: usize) {
        self.origins.fill(origin);
    }
}
