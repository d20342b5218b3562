//! Converting strings between charsets and encodings.

use conure_pbc::{Charset, Encoding};

use super::{Format, View};
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Heap, Str};

impl Str {
    /// The length of [`Str::bytes`].
    pub fn byte_len(self) -> usize {
        match self.format().encoding {
            Encoding::Fixed8 => self.len(),
            Encoding::Utf8 => self.view().chars().map(char::len_utf8).sum(),
            Encoding::Ucs2 | Encoding::Utf16 => 2 * self.view().chars().map(char::len_utf16).sum::<usize>(),
        }
    }

    fn is_below(self, limit: u32) -> bool {
        self.view().codes().all(|code| code < limit)
    }
}

impl Heap {
    /// Unicode text becomes binary as the bytes of its encoding.
    pub fn convert_charset(&mut self, text: Str, charset: Charset) -> Res<Str> {
        self.afford(text.view().bytes())?;
        let from = text.format().charset;
        match charset {
            _ if charset == from || text.is_null() => Ok(self.copy_str(text)),
            Charset::Unicode => self.convert_encoding(text, Encoding::Utf8),
            Charset::Ascii if !text.is_below(0x80) => fail(
                ErrorType::LossyConversion,
                if from == Charset::Latin1 {
                    "lossy conversion to ascii"
                } else {
                    "can't convert unicode string to ascii"
                },
            ),
            Charset::Binary => {
                self.afford_text(text.byte_len(), false)?;
                Ok(self.new_str(Format::BINARY, View::Narrow(&text.bytes())))
            }
            _ => match text.view().narrowed() {
                Some(bytes) => Ok(self.new_str(Format { charset, ..Format::ASCII }, View::Narrow(&bytes))),
                None => fail(ErrorType::LossyConversion, "lossy conversion to iso-8859-1"),
            },
        }
    }

    pub fn convert_encoding(&mut self, text: Str, encoding: Encoding) -> Res<Str> {
        self.afford(text.view().bytes())?;
        let (from, unicode) = (text.format(), Format { charset: Charset::Unicode, encoding });
        match encoding {
            _ if encoding == from.encoding || text.is_null() => Ok(self.copy_str(text)),
            Encoding::Fixed8 => {
                self.convert_charset(text, if text.is_below(0x80) { Charset::Ascii } else { Charset::Latin1 })
            }
            Encoding::Ucs2 if !text.is_below(0x10000) => {
                fail(ErrorType::UnicodeError, "can't convert string with surrogates to ucs2")
            }
            // Input that nothing has decoded is labelled ASCII, whatever its bytes.
            Encoding::Utf8 if from.charset == Charset::Ascii && !text.is_below(0x80) => {
                let bytes = text.bytes();
                let malformed = |_| error(ErrorType::MalformedUtf8, "Malformed UTF-8 string");
                Ok(self.str_from(str::from_utf8(&bytes).map_err(malformed)?))
            }
            _ => Ok(self.new_str(unicode, text.view())),
        }
    }
}
