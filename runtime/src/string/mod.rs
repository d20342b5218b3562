//! Text: views of characters, and the algorithms that the string ops and types share.

mod bitwise;
mod builder;
mod case;
mod class;
mod convert;
mod edit;
mod escape;
mod number;
mod search;
mod sprintf;
mod view;

use conure_pbc::{Charset, Encoding, Text};

pub use builder::StrBuilder;
pub use case::Case;
pub use class::CharClass;
pub use number::{format_general, parse_int, parse_num};
pub use view::View;

use crate::error::{ErrorType, Res, fail};
use crate::heap::{Heap, Str};

/// The most characters that a string may have.
pub const MAX_CHARS: usize = 1 << 30;

pub fn check_length(len: usize) -> Res<()> {
    if len > MAX_CHARS {
        return fail(
            ErrorType::MemoryError,
            format!("a string cannot have more than {MAX_CHARS} characters"),
        );
    }
    Ok(())
}

/// The labels on a string. They decide its bytes on output, and not how it is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub charset: Charset,
    pub encoding: Encoding,
}

impl Format {
    pub const ASCII: Format = Format { charset: Charset::Ascii, encoding: Encoding::Fixed8 };
    pub const LATIN1: Format = Format { charset: Charset::Latin1, encoding: Encoding::Fixed8 };
    pub const BINARY: Format = Format { charset: Charset::Binary, encoding: Encoding::Fixed8 };
    pub const UTF8: Format = Format { charset: Charset::Unicode, encoding: Encoding::Utf8 };

    /// The format of a string that joins text of both formats.
    #[inline(always)]
    pub fn joined(self, other: Format) -> Format {
        if self == other || other.charset < self.charset {
            self
        } else if self.charset < other.charset {
            other
        } else {
            Format { charset: self.charset, encoding: Encoding::Utf16 }
        }
    }
}

impl Default for Format {
    fn default() -> Self {
        Format::ASCII
    }
}

impl Str {
    /// The empty string and "0" are false.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        self.len() > 1 || self.view().get(0).is_some_and(|code| code != '0'.into())
    }

    /// Whether the characters are those of `text`.
    pub fn is(self, text: &str) -> bool {
        self.view().codes().eq(text.chars().map(u32::from))
    }

    /// The text as the name of a file of code. Bytes that nothing has decoded, as between single quotes, are UTF-8.
    pub fn to_file_name(self) -> String {
        let is_undecoded = matches!(self.format().charset, Charset::Ascii | Charset::Binary);
        let decoded = is_undecoded.then(|| String::from_utf8(self.bytes().into_owned()).ok());
        decoded.flatten().unwrap_or_else(|| self.to_string())
    }

    /// The text in the string's encoding, as it is written to a file.
    pub fn bytes(&self) -> std::borrow::Cow<'_, [u8]> {
        self.view().encoded(self.format().encoding)
    }
}

impl Heap {
    /// Ask this before making a string whose length the program chooses.
    #[inline]
    pub fn afford_text(&self, len: usize, wide: bool) -> Res<()> {
        check_length(len)?;
        self.afford(len * if wide { size_of::<u32>() } else { 1 })
    }

    /// A string of this text: ASCII if it can be, and otherwise Unicode.
    pub fn str_from(&mut self, text: &str) -> Str {
        if text.is_ascii() {
            return self.new_str(Format::ASCII, View::Narrow(text.as_bytes()));
        }
        let mut builder = StrBuilder::new(Format::UTF8);
        builder.push_text(text);
        builder.finish(self)
    }

    pub fn str_from_constant(&mut self, text: &Text) -> Str {
        let format = Format { charset: text.charset, encoding: text.encoding };
        if text.charset != Charset::Unicode {
            return self.new_str(format, View::Narrow(&text.bytes));
        }
        let mut builder = StrBuilder::new(format);
        builder.push_text(&String::from_utf8_lossy(&text.bytes));
        builder.finish(self)
    }

    /// What `set` puts in a register. A constant is copied, so that an edit in place reaches every
    /// register that shares the copy.
    #[inline(always)]
    pub fn for_register(&mut self, text: Str) -> Str {
        if text.is_frozen() { self.copy_str(text) } else { text }
    }

    pub fn str_from_int(&mut self, value: i64) -> Str {
        self.new_str(Format::ASCII, View::Narrow(itoa::Buffer::new().format(value).as_bytes()))
    }

    pub fn str_from_num(&mut self, value: f64) -> Str {
        self.str_from(&format_general(value, 6))
    }

    /// A new string: `left`, then `right`. It is null only if both are.
    #[inline(always)]
    pub fn concat(&mut self, left: Str, right: Str) -> Res<Str> {
        if left.is_empty() && !right.is_null() {
            return Ok(self.copy_str(right));
        } else if right.is_empty() {
            return Ok(self.copy_str(left));
        }
        check_length(left.len() + right.len())?;
        self.adjoin(left.format().joined(right.format()), left, right)
    }
}
