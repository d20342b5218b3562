//! Formatted text: C's `sprintf`, with its arguments in an array.
//!
//! A directive is `%`, flags, a width, a precision, size letters and a conversion. Beyond C's
//! conversions there are `b` and `B` for binary, and `r` for a PMC's `get_repr`. There is no `a`,
//! as Parrot's tests require it to be refused.

use std::fmt::Write;

use conure_pbc::Kind;

use super::number::{FloatStyle, write_float};
use super::{StrBuilder, View, check_length};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::Heap;
use crate::heap::{Pmc, Str};

/// More decimals than any num has that are not zero.
const MAX_DECIMALS: usize = 3072;

#[derive(Clone, Copy, Default)]
struct Directive {
    left: bool,
    plus: bool,
    space: bool,
    zeros: bool,
    alternate: bool,
    width: usize,
    precision: Option<usize>,
    /// The last of the size letters.
    size: Option<char>,
    /// Whether that and the one before it are both `h`.
    is_byte: bool,
}

impl Directive {
    fn sign(&self, negative: bool) -> &'static str {
        match (negative, self.plus, self.space) {
            (true, ..) => "-",
            (_, true, _) => "+",
            (.., true) => " ",
            _ => "",
        }
    }
}

struct Formatter<'a> {
    vm: &'a mut Vm,
    template: View<'a>,
    at: usize,
    args: Pmc,
    args_used: i64,
    out: StrBuilder,
    /// Holds a number's digits until it is known how much padding goes before them.
    digits: String,
}

impl Vm {
    pub(crate) fn sprintf(&mut self, template: Str, args: Pmc) -> Res<Str> {
        // An argument's override could edit the template in place.
        let template = self.heap.frozen(template);
        let (out, template) = (StrBuilder::new(template.format()), template.view());
        let mut formatter =
            Formatter { vm: self, template, at: 0, args, args_used: 0, out, digits: String::new() };
        while let Some(percent) = template.find(View::Narrow(b"%"), formatter.at) {
            formatter.out.push_view(template.slice(formatter.at..percent));
            formatter.at = percent + 1;
            formatter.expand()?;
        }
        formatter.out.push_view(template.slice(formatter.at..template.len()));
        check_length(formatter.out.view().len())?;
        Ok(formatter.out.finish(&mut formatter.vm.heap))
    }
}

impl Formatter<'_> {
    fn peek(&self) -> Option<char> {
        self.template.get(self.at).and_then(char::from_u32)
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        self.peek().filter(|&next| wanted(next)).inspect(|_| self.at += 1)
    }

    fn argument(&mut self) -> Res<Pmc> {
        self.args_used += 1;
        self.args.element(self.vm, self.args_used - 1, Kind::Pmc)?.to_pmc(self.vm)
    }

    fn int_argument(&mut self) -> Res<i64> {
        self.argument()?.get_integer(self.vm)
    }

    /// A width or precision: digits, which may be none. `*` gives `None`, and asks for an argument.
    fn count(&mut self) -> Option<i64> {
        if self.take(|next| next == '*').is_some() {
            return None;
        }
        let digits = std::iter::from_fn(|| self.take(|next| next.is_ascii_digit())?.to_digit(10));
        Some(digits.fold(0_i64, |count, digit| count.saturating_mul(10).saturating_add(digit.into())))
    }

    /// Reads a directive and its conversion. A bad one is reported before any argument is asked for.
    fn directive(&mut self) -> Res<(Directive, char)> {
        let mut directive = Directive::default();
        while let Some(flag) = self.take(|next| matches!(next, '-' | '+' | ' ' | '0' | '#')) {
            *match flag {
                '-' => &mut directive.left,
                '+' => &mut directive.plus,
                ' ' => &mut directive.space,
                '0' => &mut directive.zeros,
                _ => &mut directive.alternate,
            } = true;
        }
        let width = self.count();
        let precision = if self.take(|next| next == '.').is_some() { self.count() } else { Some(-1) };
        while let Some(size) = self.take(|next| "hlLHvOPS".contains(next)) {
            directive.is_byte = directive.size.replace(size) == Some('h') && size == 'h';
        }
        // C's other sizes are those of an int. Before anything else, it is they that are reported.
        if self
            .template
            .get(self.at + 1)
            .and_then(char::from_u32)
            .is_some_and(|next| "diuoxXbB".contains(next))
        {
            self.take(|next| matches!(next, 'j' | 'z' | 't'));
        }
        let conversion = match self.take(|next| "diuoxXpbBeEfFgGcrs".contains(next)) {
            Some(conversion) => conversion,
            // These two sizes make a directive by themselves.
            None if matches!(directive.size, Some('P' | 'S')) => 's',
            None => {
                let problem = format!("'{}' is not a valid sprintf format", self.peek().unwrap_or('%'));
                return fail(ErrorType::InvalidCharacter, problem);
            }
        };
        let width = width.map_or_else(|| self.int_argument(), Ok)?;
        directive.left |= width < 0;
        directive.width = width.unsigned_abs() as usize;
        directive.precision = usize::try_from(precision.map_or_else(|| self.int_argument(), Ok)?).ok();
        Ok((directive, conversion))
    }

    /// Expands the directive whose `%` has just been read.
    fn expand(&mut self) -> Res<()> {
        if self.take(|next| next == '%').is_some() {
            self.out.push('%'.into());
            return Ok(());
        }
        let (directive, conversion) = self.directive()?;
        match conversion {
            'e' | 'E' | 'f' | 'F' | 'g' | 'G' => self.num(directive, conversion),
            'c' => {
                let code = self.int_argument()?;
                let text = self.vm.heap.str_from_code(code)?;
                self.text(Directive { precision: None, ..directive }, text)
            }
            'r' => self.argument()?.get_repr(self.vm).and_then(|text| self.text(directive, text)),
            's' => self.argument()?.get_string(self.vm).and_then(|text| self.text(directive, text)),
            _ => self.int(directive, conversion),
        }
    }

    fn text(&mut self, directive: Directive, text: Str) -> Res<()> {
        self.out.format = self.out.format.joined(text.format());
        let shown = text.view().slice(0..directive.precision.unwrap_or(usize::MAX));
        let signed = directive.zeros && shown.chars().next().is_some_and(|first| matches!(first, '+' | '-'));
        let sign = usize::from(signed);
        pad(
            &self.vm.heap,
            &mut self.out,
            directive,
            &[shown.slice(0..sign)],
            0,
            shown.slice(sign..usize::MAX),
        )
    }

    fn int(&mut self, mut directive: Directive, conversion: char) -> Res<()> {
        let (value, signed) = (self.int_argument()?, matches!(conversion, 'd' | 'i' | 'B'));
        let value = match (directive.size, signed) {
            (_, true) if directive.is_byte => (value as i8).into(),
            (_, false) if directive.is_byte => (value as u8).into(),
            (Some('h'), true) => (value as i16).into(),
            (Some('h'), false) => (value as u16).into(),
            _ => value,
        };
        let size = if signed { value.unsigned_abs() } else { value as u64 };
        let digits = &mut self.digits;
        digits.clear();
        let (_, radix_mark) = match conversion {
            'o' => (write!(digits, "{size:o}"), "0"),
            'x' | 'p' => (write!(digits, "{size:x}"), "0x"),
            'X' => (write!(digits, "{size:X}"), "0X"),
            'b' => (write!(digits, "{size:b}"), "0b"),
            'B' => (write!(digits, "{size:b}"), "0B"),
            _ => (digits.write_str(itoa::Buffer::new().format(size)), ""),
        };
        if size == 0 && directive.precision == Some(0) {
            digits.clear();
        }
        directive.zeros &= directive.precision.is_none();
        let zeros = directive.precision.unwrap_or(0).saturating_sub(digits.len());
        // Octal's mark only sees to it that the first digit is a zero.
        let wants_mark = if conversion == 'o' { zeros == 0 && !digits.starts_with('0') } else { size != 0 };
        let marked = directive.alternate && wants_mark;
        let prefix =
            [if signed { directive.sign(value < 0) } else { "" }, if marked { radix_mark } else { "" }];
        pad(&self.vm.heap, &mut self.out, directive, &prefix.map(ascii), zeros, ascii(digits))
    }

    fn num(&mut self, mut directive: Directive, conversion: char) -> Res<()> {
        let value = self.argument()?.get_number(self.vm)?;
        let value = if directive.size == Some('h') { (value as f32).into() } else { value };
        let style = match conversion {
            'f' | 'F' => FloatStyle::Fixed,
            'e' | 'E' => FloatStyle::Scientific,
            _ => FloatStyle::General,
        };
        let precision = directive.precision.unwrap_or(6);
        self.digits.clear();
        write_float(&mut self.digits, value.abs(), style, precision.min(MAX_DECIMALS), directive.alternate);
        let keeps_zeros = value.is_finite() && (style != FloatStyle::General || directive.alternate);
        if keeps_zeros && precision > MAX_DECIMALS {
            self.out.expect_more(&self.vm.heap, precision, false)?;
            let end = self.digits.find('e').unwrap_or(self.digits.len());
            self.digits.insert_str(end, &"0".repeat(precision - MAX_DECIMALS));
        }
        if conversion.is_ascii_uppercase() {
            self.digits.make_ascii_uppercase();
        }
        directive.zeros &= value.is_finite();
        let sign = directive.sign(value.is_sign_negative() && !value.is_nan());
        pad(&self.vm.heap, &mut self.out, directive, &[ascii(sign)], 0, ascii(&self.digits))
    }
}

fn ascii(text: &str) -> View<'_> {
    View::Narrow(text.as_bytes())
}

/// Appends the prefix, at least `zeros` zeros and the body, filled out to the directive's width.
fn pad(
    heap: &Heap,
    out: &mut StrBuilder,
    directive: Directive,
    prefix: &[View],
    zeros: usize,
    body: View,
) -> Res<()> {
    let len = prefix.iter().map(|part| part.len()).sum::<usize>() + zeros + body.len();
    out.expect_more(heap, len.max(directive.width), body.is_wide())?;
    let fill = directive.width.saturating_sub(len);
    let (before, zeros, after) = match (directive.left, directive.zeros) {
        (true, _) => (0, zeros, fill),
        (false, true) => (0, zeros + fill, 0),
        (false, false) => (fill, zeros, 0),
    };
    let repeat = |out: &mut StrBuilder, filler: char, count| (0..count).for_each(|_| out.push(filler.into()));
    repeat(out, ' ', before);
    prefix.iter().for_each(|&part| out.push_view(part));
    repeat(out, '0', zeros);
    out.push_view(body);
    repeat(out, ' ', after);
    Ok(())
}

// C leaves some of what they compare to the library.
#[cfg(all(test, target_env = "gnu"))]
mod tests;
