//! A borrowed run of characters, at either width.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::ops::Range;

use conure_pbc::Encoding;

/// Code points. Views compare by those alone, whatever their width.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u32]),
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            View::Narrow(bytes) => bytes.len(),
            View::Wide(codes) => codes.len(),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<u32> {
        match self {
            View::Narrow(bytes) => bytes.get(index).map(|&byte| byte.into()),
            View::Wide(codes) => codes.get(index).copied(),
        }
    }

    /// The part of `range` that lies within the view.
    #[inline(always)]
    pub fn slice(self, range: Range<usize>) -> View<'a> {
        let end = range.end.min(self.len());
        let range = range.start.min(end)..end;
        match self {
            View::Narrow(bytes) => View::Narrow(&bytes[range]),
            View::Wide(codes) => View::Wide(&codes[range]),
        }
    }

    #[inline]
    pub fn codes(self) -> impl DoubleEndedIterator<Item = u32> + ExactSizeIterator + Clone + 'a {
        (0..self.len()).map(move |index| self.get(index).unwrap_or_default())
    }

    /// The characters, with U+FFFD for a code that is none.
    pub fn chars(self) -> impl DoubleEndedIterator<Item = char> + Clone + 'a {
        self.codes().map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    /// A byte for each character, if they all fit.
    #[inline]
    pub fn narrowed(self) -> Option<Cow<'a, [u8]>> {
        match self {
            View::Narrow(bytes) => Some(Cow::Borrowed(bytes)),
            View::Wide(codes) => codes.iter().map(|&code| u8::try_from(code).ok()).collect(),
        }
    }

    pub fn encoded(self, encoding: Encoding) -> Cow<'a, [u8]> {
        match (encoding, self) {
            (Encoding::Fixed8, View::Narrow(bytes)) => Cow::Borrowed(bytes),
            (Encoding::Utf8, View::Narrow(bytes)) if bytes.is_ascii() => Cow::Borrowed(bytes),
            (Encoding::Fixed8, _) => self.codes().map(|code| code as u8).collect(),
            (Encoding::Utf8, _) => Cow::Owned(self.to_string().into_bytes()),
            (Encoding::Ucs2 | Encoding::Utf16, _) => {
                self.to_string().encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
        }
    }
}

impl PartialEq for View<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (View::Narrow([left]), View::Narrow([right])) => left == right,
            (View::Narrow(left), View::Narrow(right)) => left == right,
            _ => self.len() == other.len() && self.cmp(other).is_eq(),
        }
    }
}

impl Eq for View<'_> {}

impl Ord for View<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (View::Narrow(left), View::Narrow(right)) => left.cmp(right),
            _ => self.codes().cmp(other.codes()),
        }
    }
}

impl PartialOrd for View<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for View<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|character| out.write_char(character))
    }
}

impl View<'_> {
    pub fn is_wide(self) -> bool {
        matches!(self, View::Wide(_))
    }

    /// The memory that the characters take.
    pub fn bytes(self) -> usize {
        self.len() * if self.is_wide() { size_of::<u32>() } else { 1 }
    }
}
