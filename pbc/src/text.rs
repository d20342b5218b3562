//! String constants.

crate::named_enum! {
    /// The characters that a string may hold.
    Charset: u8 { Ascii "ascii" Latin1 "iso-8859-1" Binary "binary" Unicode "unicode" }
}

crate::named_enum! {
    /// How a string's characters become bytes.
    Encoding: u8 { Fixed8 "fixed_8" Utf8 "utf8" Ucs2 "ucs2" Utf16 "utf16" }
}

/// A string constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Text {
    pub charset: Charset,
    pub encoding: Encoding,
    /// UTF-8 when the charset is Unicode, whatever the encoding; otherwise a byte per character.
    pub bytes: Box<[u8]>,
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        let (charset, encoding) = if text.is_ascii() {
            (Charset::Ascii, Encoding::Fixed8)
        } else {
            (Charset::Unicode, Encoding::Utf8)
        };
        Text { charset, encoding, bytes: text.as_bytes().into() }
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&String::from_utf8_lossy(&self.bytes))
    }
}
