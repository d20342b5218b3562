//! The strings of a module, each kept once.

use conure_pbc::{Charset, Encoding, StrId, Text};
use foldhash::fast::RandomState;
use indexmap::{Equivalent, IndexSet};

#[derive(Default)]
pub struct Texts(IndexSet<Text, RandomState>);

/// A borrowed [`Text`]. It has the same fields in the same order, so it hashes alike.
#[derive(Hash)]
struct TextRef<'a>(Charset, Encoding, &'a [u8]);

impl Equivalent<Text> for TextRef<'_> {
    fn equivalent(&self, text: &Text) -> bool {
        (self.0, self.1, self.2) == (text.charset, text.encoding, &text.bytes)
    }
}

impl Texts {
    pub fn intern(&mut self, charset: Charset, encoding: Encoding, bytes: &[u8]) -> StrId {
        let known = self.0.get_index_of(&TextRef(charset, encoding, bytes));
        StrId(known.unwrap_or_else(|| self.0.insert_full(Text { charset, encoding, bytes: bytes.into() }).0)
            as u32)
    }

    pub fn intern_ascii(&mut self, text: &[u8]) -> StrId {
        self.intern(Charset::Ascii, Encoding::Fixed8, text)
    }

    pub fn intern_str(&mut self, text: &str) -> StrId {
        if text.is_ascii() {
            self.intern_ascii(text.as_bytes())
        } else {
            self.intern(Charset::Unicode, Encoding::Utf8, text.as_bytes())
        }
    }

    /// The name of a sub. As in Parrot, single quotes around it within the string are not part of it.
    pub fn unquoted(&mut self, name: StrId) -> StrId {
        let text = self.get(name);
        match &*text.bytes {
            [b'\'', inner @ .., b'\''] if !inner.is_empty() => {
                let (charset, encoding, inner) = (text.charset, text.encoding, inner.to_vec());
                self.intern(charset, encoding, &inner)
            }
            _ => name,
        }
    }

    pub fn get(&self, id: StrId) -> &Text {
        &self.0[id.0 as usize]
    }

    pub fn into_vec(self) -> Vec<Text> {
        self.0.into_iter().collect()
    }
}
