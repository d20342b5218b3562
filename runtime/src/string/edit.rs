//! Taking strings apart and putting them together, by position.

use conure_pbc::Kind;

use super::{Format, StrBuilder, View, check_length};
use crate::Vm;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Heap, Pmc, Storage, Str};

impl Str {
    /// The position that an offset names, if it is not before the start. A negative one counts from the end.
    #[inline(always)]
    fn position(self, offset: i64) -> Option<usize> {
        usize::try_from(if offset < 0 { offset + self.len() as i64 } else { offset }).ok()
    }

    /// What `ord` gives.
    #[inline]
    pub fn code_at(self, offset: i64) -> Res<i64> {
        let problem = match self.position(offset).map(|position| self.view().get(position)) {
            Some(Some(code)) => return Ok(code.into()),
            _ if self.is_empty() => "Cannot get character of empty string",
            Some(None) => "Cannot get character past end of string",
            None => "Cannot get character before beginning of string",
        };
        fail(ErrorType::OrdOutOfString, problem)
    }

    /// Whether this is a sign, perhaps, and then nothing but decimal digits.
    pub fn is_integer(self) -> bool {
        let view = self.view();
        let signed = view.chars().next().is_some_and(|first| matches!(first, '+' | '-'));
        self.len() > signed.into() && view.chars().skip(signed.into()).all(|digit| digit.is_ascii_digit())
    }
}

impl Heap {
    #[inline]
    pub fn empty_str(&mut self) -> Str {
        self.new_str(Format::ASCII, View::Narrow(&[]))
    }

    /// One character, in the smallest charset that has it.
    #[inline]
    pub fn str_from_code(&mut self, code: i64) -> Res<Str> {
        Ok(match u8::try_from(code) {
            Ok(byte @ ..0x80) => self.new_str(Format::ASCII, View::Narrow(&[byte])),
            Ok(byte) => self.new_str(Format::LATIN1, View::Narrow(&[byte])),
            Err(_) => self.new_str(Format::UTF8, View::Wide(&[character(code)?.into()])),
        })
    }

    /// What `substr` gives: up to `count` characters from `offset`.
    #[inline]
    pub fn part_of(&mut self, text: Str, offset: i64, count: i64) -> Res<Str> {
        match text.position(offset) {
            Some(start) if start < text.len() && count > 0 => Ok(self.substring(text, start, count as usize)),
            start if start == Some(text.len()) || count <= 0 => Ok(self.empty_str()),
            _ => fail(ErrorType::SubstrOutOfString, "Cannot take substr outside string"),
        }
    }

    /// A new string with `new` in place of `count` characters from `offset`, or of all the rest if
    /// `count` is negative.
    pub fn replace_part(&mut self, text: Str, offset: i64, count: i64, new: Str) -> Res<Str> {
        let Some(start) = text.position(offset).filter(|&start| start <= text.len()) else {
            let problem = "Can only replace inside string or index after end of string";
            return fail(ErrorType::SubstrOutOfString, problem);
        };
        let end = start.saturating_add(count as usize).min(text.len());
        check_length(text.len() - (end - start) + new.len())?;
        let (format, old) = (text.format().joined(new.format()), text.view());
        if start == text.len() {
            return self.append(format, text, new.view());
        } else if start == 0 && new.is_empty() {
            return Ok(self.substring(text, end, usize::MAX));
        } else if end == 0 {
            return self.adjoin(format, new, text);
        } else if end == text.len() && new.is_empty() {
            return Ok(self.substring(text, 0, start));
        }
        self.afford_text(text.len() - (end - start) + new.len(), old.is_wide() || new.view().is_wide())?;
        Ok(self.assemble(format, &[old.slice(0..start), new.view(), old.slice(end..text.len())], 0))
    }

    /// As `replace_part`, but for everyone who holds `text`. Gives what [`Heap::overwrite`] does.
    pub fn replace_in_place(&mut self, text: Str, offset: i64, count: i64, new: Str) -> Res<Str> {
        let same_shape = count == new.len() as i64 && text.format().joined(new.format()) == text.format();
        if same_shape && text.position(offset).is_some_and(|start| self.patch(text, start, new)) {
            return Ok(text);
        }
        let rest = text.position(offset).and_then(|start| text.len().checked_sub(start));
        if new.is_empty()
            && rest.is_some_and(|rest| (1..=count as usize).contains(&rest) && self.take_back(text, rest))
        {
            return Ok(text);
        }
        let changed = self.replace_part(text, offset, count, new)?;
        Ok(self.overwrite(text, changed))
    }

    /// The text without its last `count` characters. A negative count says how many to keep.
    pub fn chop(&mut self, text: Str, count: i64) -> Str {
        let size = count.unsigned_abs() as usize;
        self.substring(text, 0, if count < 0 { size } else { text.len().saturating_sub(size) })
    }

    pub fn repeat_str(&mut self, text: Str, count: i64) -> Res<Str> {
        let Ok(count) = usize::try_from(count) else {
            return fail(ErrorType::NegRepeat, "Cannot repeat with negative arg");
        };
        self.afford_text(text.len().saturating_mul(count), text.view().is_wide())?;
        Ok(match text.view() {
            View::Narrow(bytes) => self.new_str(text.format(), View::Narrow(&bytes.repeat(count))),
            View::Wide(codes) => self.new_str(text.format(), View::Wide(&codes.repeat(count))),
        })
    }

    pub fn reversed(&mut self, text: Str) -> Res<Str> {
        self.afford(text.view().bytes())?;
        Ok(self.str_from_codes(text.format(), text.view().codes().rev()))
    }

    /// A new string of these characters, in `format` if that can hold them.
    pub fn str_from_codes(&mut self, format: Format, codes: impl Iterator<Item = u32>) -> Str {
        let mut builder = StrBuilder::new(format);
        codes.for_each(|code| builder.push(code));
        builder.finish(self)
    }
}

impl Vm {
    /// Replaces each character by the int at its code in `table`, unless that is 0 or missing.
    pub(crate) fn translate_str(&mut self, text: Str, table: Pmc) -> Res<Str> {
        let converted: Vec<i64>;
        let table = if table.storage() == Storage::Vector(Kind::Int) {
            self.heap.elements(table)
        } else {
            converted = table.to_list(self)?;
            &converted
        };
        self.heap.afford_text(text.len(), text.view().is_wide())?;
        let mut result = StrBuilder::new(text.format());
        for code in text.view().codes() {
            match table.get(code as usize) {
                None | Some(0) => result.push(code),
                Some(&entry) => {
                    if entry > u8::MAX.into() && !result.view().is_wide() {
                        self.heap.afford_text(text.len(), true)?;
                    }
                    result.push(character(entry)?.into());
                }
            }
        }
        Ok(result.finish(&mut self.heap))
    }
}

#[inline]
fn character(code: i64) -> Res<char> {
    let invalid = || error(ErrorType::InvalidCharacter, "Invalid character for UTF-8 encoding");
    u32::try_from(code).ok().and_then(char::from_u32).ok_or_else(invalid)
}
