//! Finding one text in another.

use std::ops::Range;

use conure_pbc::Charset;
use memchr::{memchr, memmem};

use super::{StrBuilder, View, check_length};
use crate::error::Res;
use crate::heap::{Heap, Str};

impl View<'_> {
    /// The first place at or after `start` where `needle` is. An empty needle is nowhere.
    #[inline]
    pub fn find(self, needle: View, start: usize) -> Option<usize> {
        let first = needle.get(0)?;
        let distance = match self.slice(start..usize::MAX) {
            View::Narrow(bytes) if needle.len() == 1 => memchr(u8::try_from(first).ok()?, bytes),
            View::Narrow(bytes) => memmem::find(bytes, &needle.narrowed()?),
            View::Wide(codes) => {
                codes.windows(needle.len()).position(|there| there[0] == first && View::Wide(there) == needle)
            }
        };
        Some(start + distance?)
    }

    /// The stretches before, between and after the separators.
    pub fn fields(self, separator: View) -> impl Iterator<Item = Range<usize>> {
        let field_at = move |start| start..self.find(separator, start).unwrap_or(self.len());
        std::iter::successors(Some(field_at(0)), move |last| {
            (last.end < self.len()).then(|| field_at(last.end + separator.len()))
        })
    }
}

impl Str {
    /// What `index` gives: a position, or -1. As in Parrot, it finds nothing in binary data.
    #[inline]
    pub fn index_of(self, needle: Str, start: i64) -> i64 {
        if self.format().charset == Charset::Binary {
            return -1;
        }
        self.view().find(needle.view(), start as usize).map_or(-1, |position| position as i64)
    }
}

impl Heap {
    /// The fields of a text, or its characters if the separator is empty. An empty text has none.
    pub fn split(&mut self, text: Str, separator: Str) -> Vec<Str> {
        if text.is_empty() || separator.is_empty() {
            return (0..text.len()).map(|start| self.substring(text, start, 1)).collect();
        }
        text.view()
            .fields(separator.view())
            .map(|field| self.substring(text, field.start, field.len()))
            .collect()
    }

    pub fn replace_all(&mut self, text: Str, old: Str, new: Str) -> Res<Str> {
        let mut result = StrBuilder::new(text.format());
        for field in text.view().fields(old.view()) {
            if field.start > 0 {
                check_length(result.view().len() + new.len() + field.len())?;
                result.push_str(new);
            }
            result.push_view(text.view().slice(field));
        }
        Ok(result.finish(self))
    }
}
