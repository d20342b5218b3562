//! Character classes: from a table for 8-bit codes, and by Unicode's general category for the rest.

use conure_pbc::Charset;
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::View;
use crate::heap::Str;

constants! {
    /// A class of characters. Several, joined by `|`, match a character that is in any of them.
    CharClass {
        Any "CCLASS_ANY" = 0xffff,
        Nothing "CCLASS_NONE" = 0,
        Uppercase "CCLASS_UPPERCASE" = 0x1,
        Lowercase "CCLASS_LOWERCASE" = 0x2,
        Alphabetic "CCLASS_ALPHABETIC" = 0x4,
        Numeric "CCLASS_NUMERIC" = 0x8,
        Hexadecimal "CCLASS_HEXADECIMAL" = 0x10,
        Whitespace "CCLASS_WHITESPACE" = 0x20,
        Printing "CCLASS_PRINTING" = 0x40,
        Graphical "CCLASS_GRAPHICAL" = 0x80,
        Blank "CCLASS_BLANK" = 0x100,
        Control "CCLASS_CONTROL" = 0x200,
        Punctuation "CCLASS_PUNCTUATION" = 0x400,
        Alphanumeric "CCLASS_ALPHANUMERIC" = 0x800,
        Newline "CCLASS_NEWLINE" = 0x1000,
        Word "CCLASS_WORD" = 0x2000,
    }
}

macro_rules! classes {
    ($($class:ident)*) => { 0 $(| CharClass::$class as u16)* };
}

/// A bit that every character has and only [`CharClass::Any`] asks for.
const EXISTS: u16 = 0x8000;
const VISIBLE: u16 = classes!(Printing Graphical);
const LETTER: u16 = VISIBLE | classes!(Alphabetic Alphanumeric Word);
const DIGIT: u16 = VISIBLE | classes!(Numeric Hexadecimal Alphanumeric Word);

const fn latin1_classes(byte: u8) -> u16 {
    match byte {
        b'\t' => classes!(Control Whitespace Blank),
        b'\x0b' => classes!(Control Whitespace),
        b'\n' | b'\x0c' | b'\r' | 0x85 => classes!(Control Whitespace Newline),
        0..0x20 | 0x7f..0xa0 => classes!(Control),
        b' ' => classes!(Printing Whitespace Blank),
        0xa0 => VISIBLE | classes!(Whitespace Punctuation),
        b'_' => VISIBLE | classes!(Punctuation Word),
        b'0'..=b'9' => DIGIT,
        b'A'..=b'F' => LETTER | classes!(Uppercase Hexadecimal),
        b'a'..=b'f' => LETTER | classes!(Lowercase Hexadecimal),
        b'G'..=b'Z' | 0xc0..=0xd6 | 0xd8..=0xde => LETTER | classes!(Uppercase),
        b'g'..=b'z' | 0xb5 | 0xdf..=0xf6 | 0xf8.. => LETTER | classes!(Lowercase),
        0xaa | 0xba => LETTER,
        _ => VISIBLE | classes!(Punctuation),
    }
}

/// The classes of each byte. Without `latin1`, those past ASCII can only be white space.
const fn table(latin1: bool) -> [u16; 256] {
    let mut table = [EXISTS; 256];
    let mut byte = 0;
    while byte < 256 {
        let possible = if latin1 || byte < 128 { u16::MAX } else { classes!(Whitespace Newline) };
        table[byte] |= latin1_classes(byte as u8) & possible;
        byte += 1;
    }
    table
}

static ASCII: [u16; 256] = table(false);
static LATIN1: [u16; 256] = table(true);

#[inline(never)]
fn unicode_classes(code: u32) -> u16 {
    let Some(character) = char::from_u32(code) else { return EXISTS };
    let fullwidth_hex = matches!(character, '\u{ff21}'..='\u{ff26}' | '\u{ff41}'..='\u{ff46}');
    let by_category = match character.general_category() {
        GeneralCategory::UppercaseLetter => LETTER | classes!(Uppercase),
        GeneralCategory::LowercaseLetter => LETTER | classes!(Lowercase),
        GeneralCategory::DecimalNumber => DIGIT,
        GeneralCategory::SpaceSeparator => classes!(Printing Whitespace Blank),
        // Programs know the Mongolian vowel separator as a space, which it was until Unicode 6.3.
        GeneralCategory::Format if character == '\u{180e}' => classes!(Printing Whitespace Blank),
        GeneralCategory::Format => classes!(Control),
        GeneralCategory::PrivateUse => classes!(Graphical),
        _ => match character.general_category_group() {
            GeneralCategoryGroup::Letter => LETTER,
            GeneralCategoryGroup::Punctuation => VISIBLE | classes!(Punctuation),
            GeneralCategoryGroup::Separator => classes!(Printing Whitespace Control Newline),
            GeneralCategoryGroup::Other => 0,
            _ => VISIBLE,
        },
    };
    EXISTS | by_category | if fullwidth_hex { classes!(Hexadecimal) } else { 0 }
}

#[inline(always)]
fn is_member(table: &[u16; 256], classes: i64, code: u32) -> bool {
    table.get(code as usize).copied().unwrap_or_else(|| unicode_classes(code)) & classes as u16 != 0
}

impl Str {
    #[inline(always)]
    fn class_table(self) -> &'static [u16; 256] {
        if matches!(self.format().charset, Charset::Latin1 | Charset::Unicode) { &LATIN1 } else { &ASCII }
    }

    /// Whether there is a character at `offset`, and it is in one of the classes.
    #[inline(always)]
    pub fn is_in_class(self, classes: i64, offset: i64) -> bool {
        self.view().get(offset as usize).is_some_and(|code| is_member(self.class_table(), classes, code))
    }

    /// Where the first of `count` characters from `offset` lies whose membership of the classes is
    /// `MEMBER`, or else where they end. A null string gives -1.
    #[inline]
    pub fn find_class<const MEMBER: bool>(self, classes: i64, offset: i64, count: i64) -> i64 {
        if self.is_null() {
            return -1;
        }
        let (start, end) = (offset as usize, self.len().min(offset.wrapping_add(count) as usize));
        let table = self.class_table();
        let wanted = |code| is_member(table, classes, code) == MEMBER;
        let found = match self.view().slice(start..end) {
            View::Narrow(bytes) => bytes.iter().position(|&byte| wanted(byte.into())),
            View::Wide(codes) => codes.iter().position(|&code| wanted(code)),
        };
        found.map_or(end, |distance| start + distance) as i64
    }
}
