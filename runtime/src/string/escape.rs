//! Writing text as it would stand between double quotes in PIR.

use super::{StrBuilder, View};
use crate::error::Res;
use crate::heap::Heap;

impl StrBuilder {
    /// Appends printable ASCII as it is, and everything else as an escape. Tells whether any
    /// character had to be given by its number.
    pub fn push_escaped(&mut self, heap: &Heap, text: View) -> Res<bool> {
        let mut numbered = false;
        for code in text.codes() {
            self.expect_more(heap, 1, false)?;
            match code {
                0x07 => self.push_text(r"\a"),
                0x08 => self.push_text(r"\b"),
                0x09 => self.push_text(r"\t"),
                0x0a => self.push_text(r"\n"),
                0x0c => self.push_text(r"\f"),
                0x0d => self.push_text(r"\r"),
                0x1b => self.push_text(r"\e"),
                0x22 => self.push_text(r#"\""#),
                0x5c => self.push_text(r"\\"),
                0x20..0x7f => self.push(code),
                _ => {
                    numbered = true;
                    self.push_text(&match code {
                        0x100..0x10000 => format!(r"\u{code:04x}"),
                        _ => format!(r"\x{{{code:x}}}"),
                    });
                }
            }
        }
        Ok(numbered)
    }
}
