//! Building a string piece by piece, outside the heap.

use conure_pbc::Charset;

use super::check_length;
use super::{Format, View};
use crate::error::Res;
use crate::heap::{Heap, Loan, Str};

/// Text of this length takes less memory than a level of recursion does, so the heap is not asked for it.
const TRIFLING: usize = 256;

#[derive(Default)]
pub struct StrBuilder {
    pub format: Format,
    narrow: Vec<u8>,
    /// Takes over from `narrow` at the first character that needs it.
    wide: Option<Vec<u32>>,
    /// Up to this many bytes, the heap need not be asked again.
    afforded: usize,
    loan: Loan,
}

impl StrBuilder {
    pub fn new(format: Format) -> Self {
        StrBuilder { format, ..Self::default() }
    }

    pub fn view(&self) -> View<'_> {
        self.wide.as_deref().map_or(View::Narrow(&self.narrow), View::Wide)
    }

    #[inline]
    pub fn push(&mut self, code: u32) {
        match (&mut self.wide, u8::try_from(code)) {
            (Some(wide), _) => wide.push(code),
            (None, Ok(byte)) => self.narrow.push(byte),
            (None, Err(_)) => {
                self.wide = Some(self.narrow.drain(..).map(u32::from).chain([code]).collect());
                if self.format.charset != Charset::Unicode {
                    self.format = Format::UTF8;
                }
            }
        }
    }

    #[inline]
    pub fn push_view(&mut self, chars: View) {
        match chars {
            View::Narrow(bytes) if self.wide.is_none() => self.narrow.extend_from_slice(bytes),
            _ => chars.codes().for_each(|code| self.push(code)),
        }
    }

    /// Appends a string, and widens the format to cover it.
    #[inline]
    pub fn push_str(&mut self, text: Str) {
        self.format = self.format.joined(text.format());
        self.push_view(text.view());
    }

    /// Call this before pushing characters whose number the program chooses.
    #[inline(always)]
    pub fn expect_more(&mut self, heap: &Heap, count: usize, wide: bool) -> Res<()> {
        let len = self.view().len().saturating_add(count);
        if len <= TRIFLING { Ok(()) } else { self.expect_length(heap, len, wide || self.wide.is_some()) }
    }

    fn expect_length(&mut self, heap: &Heap, len: usize, wide: bool) -> Res<()> {
        check_length(len)?;
        let bytes = len * if wide { size_of::<u32>() } else { 1 };
        if bytes > self.afforded {
            self.loan = Loan::default();
            self.loan = heap.lend(bytes)?;
            self.afforded = bytes + bytes / 8;
        }
        Ok(())
    }

    /// As `push_str`, within the limits.
    #[inline]
    pub fn append(&mut self, heap: &Heap, text: Str) -> Res<()> {
        self.expect_more(heap, text.len(), text.view().is_wide()).map(|()| self.push_str(text))
    }

    pub fn push_text(&mut self, text: &str) {
        text.chars().for_each(|character| self.push(character.into()));
    }

    pub fn finish(&self, heap: &mut Heap) -> Str {
        heap.new_str(self.format, self.view())
    }
}
