//! Building a string piece by piece, outside the heap.

use super::{Format, View};
use crate::heap::{Heap, Str};

#[derive(Clone, Default)]
pub struct StrBuilder {
    pub format: Format,
    narrow: Vec<u8>,
    /// Takes over from `narrow` at the first character that needs it.
    wide: Option<Vec<u32>>,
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
                self.format = self.format.joined(Format::UTF8);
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

    pub fn push_text(&mut self, text: &str) {
        text.chars().for_each(|character| self.push(character.into()));
    }

    pub fn finish(&self, heap: &mut Heap) -> Str {
        heap.new_str(self.format, self.view())
    }
}
