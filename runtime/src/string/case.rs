//! Letter case and Unicode composition.

use conure_pbc::Charset;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::View;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Heap, Str};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Upper,
    Lower,
    /// Upper case at the start, and lower case after it. In Unicode text past ASCII, each word is a start.
    Title,
}

/// One byte in the other case, if its charset has that.
fn recase_byte(byte: u8, upper: bool, charset: Charset) -> u8 {
    const CASE_BIT: u8 = 0x20;
    let has_twin = match byte | CASE_BIT {
        b'a'..=b'z' => true,
        0xe0..=0xf6 | 0xf8..=0xfe => charset == Charset::Latin1,
        _ => false,
    };
    match (has_twin, upper) {
        (false, _) => byte,
        (true, true) => byte & !CASE_BIT,
        (true, false) => byte | CASE_BIT,
    }
}

fn push_titled(character: char, out: &mut String) {
    match character {
        // Only these digraphs have a third case of their own.
        'Ǆ'..='ǆ' => out.push('ǅ'),
        'Ǉ'..='ǉ' => out.push('ǈ'),
        'Ǌ'..='ǌ' => out.push('ǋ'),
        'Ǳ'..='ǳ' => out.push('ǲ'),
        _ => {
            let mut upper = character.to_uppercase();
            out.extend(upper.next());
            out.extend(upper.flat_map(char::to_lowercase));
        }
    }
}

fn title_words(text: &str) -> String {
    let (mut titled, mut in_word) = (String::with_capacity(text.len()), false);
    for character in text.to_lowercase().chars() {
        if in_word {
            titled.push(character);
        } else {
            push_titled(character, &mut titled);
        }
        let continues_word = is_combining_mark(character) || matches!(character, '_' | '\'' | '’');
        in_word = character.is_alphanumeric() || (in_word && continues_word);
    }
    titled
}

fn require_text(text: Str, action: &str) -> Res<()> {
    if text.format().charset == Charset::Binary {
        return fail(ErrorType::InvalidChartype, format!("Can't {action} binary data"));
    }
    Ok(())
}

impl Heap {
    pub fn recase(&mut self, text: Str, case: Case) -> Res<Str> {
        require_text(text, ["upcase", "downcase", "titlecase"][case as usize])?;
        self.afford(text.view().bytes())?;
        let (format, view) = (text.format(), text.view());
        if let Some(bytes) =
            view.narrowed().filter(|bytes| format.charset != Charset::Unicode || bytes.is_ascii())
        {
            let is_upper = |index| case == Case::Upper || (case == Case::Title && index == 0);
            let recased = |(index, &byte)| recase_byte(byte, is_upper(index), format.charset);
            let bytes: Vec<u8> = bytes.iter().enumerate().map(recased).collect();
            return Ok(self.new_str(format, View::Narrow(&bytes)));
        }
        let recased = match case {
            Case::Upper => view.to_string().to_uppercase(),
            Case::Lower => view.to_string().to_lowercase(),
            Case::Title => title_words(&view.to_string()),
        };
        self.afford_text(recased.chars().count(), recased.chars().any(|character| character > '\u{ff}'))?;
        Ok(self.str_from_codes(format, recased.chars().map(u32::from)))
    }

    /// The text in Unicode's normal form C.
    pub fn compose(&mut self, text: Str) -> Res<Str> {
        require_text(text, "compose")?;
        self.afford(text.view().bytes())?;
        Ok(match text.format().charset {
            Charset::Unicode => self.str_from_codes(text.format(), text.view().chars().nfc().map(u32::from)),
            _ => self.copy_str(text),
        })
    }
}
