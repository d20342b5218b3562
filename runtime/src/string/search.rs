//! Finding one text in another.

use std::ops::Range;

use conure_pbc::Charset;
use memchr::{memchr, memmem};

use super::{StrBuilder, View};
use crate::error::Res;
use crate::heap::{Heap, Str};

/// What each field of a split takes: a header, and its places in two lists.
const FIELD_BYTES: usize = 48;
/// A wide needle up to this long is simply tried at each place.
const SHORT_NEEDLE: usize = 16;

/// Knuth, Morris and Pratt's search, which takes linear time whatever the texts are.
fn find_linearly(text: &[u32], needle: View) -> Option<usize> {
    if needle.len() > text.len() {
        return None;
    }
    let needle: Vec<u32> = needle.codes().collect();
    let extend = |borders: &[usize], mut matched: usize, code: u32| {
        while matched > 0 && needle[matched] != code {
            matched = borders[matched - 1];
        }
        matched + usize::from(needle[matched] == code)
    };
    let mut borders = vec![0];
    for &code in &needle[1..] {
        borders.push(extend(&borders, borders[borders.len() - 1], code));
    }
    let mut matched = 0;
    let last = text.iter().position(|&code| {
        matched = extend(&borders, matched, code);
        matched == needle.len()
    });
    last.map(|last| last + 1 - needle.len())
}

impl View<'_> {
    /// The first place at or after `start` where `needle` is. An empty needle is nowhere.
    #[inline]
    pub fn find(self, needle: View, start: usize) -> Option<usize> {
        let first = needle.get(0)?;
        let distance = match self.slice(start..usize::MAX) {
            View::Narrow(bytes) if needle.len() == 1 => memchr(u8::try_from(first).ok()?, bytes),
            View::Narrow(bytes) => memmem::find(bytes, &needle.narrowed()?),
            View::Wide(codes) if needle.len() > SHORT_NEEDLE => find_linearly(codes, needle),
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
    pub fn split(&mut self, text: Str, separator: Str) -> Res<Vec<Str>> {
        if text.is_empty() || separator.is_empty() {
            self.afford(text.len() * FIELD_BYTES)?;
            return Ok((0..text.len()).map(|start| self.substring(text, start, 1)).collect());
        }
        let mut fields = Vec::new();
        for field in text.view().fields(separator.view()) {
            if fields.len() == fields.capacity() {
                self.afford(fields.len() * FIELD_BYTES)?;
            }
            fields.push(self.substring(text, field.start, field.len()));
        }
        Ok(fields)
    }

    pub fn replace_all(&mut self, text: Str, old: Str, new: Str) -> Res<Str> {
        let mut result = StrBuilder::new(text.format());
        for field in text.view().fields(old.view()) {
            if field.start > 0 {
                result.append(self, new)?;
            }
            result.expect_more(self, field.len(), text.view().is_wide())?;
            result.push_view(text.view().slice(field));
        }
        Ok(result.finish(self))
    }
}
