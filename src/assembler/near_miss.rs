//! Lines that were probably meant to close a heredoc, Pod or a macro, and do not.

use super::fault::{Fault, fault};
use super::sources::Place;

/// A file can have any number of them, and only the first few help.
const MOST_KEPT: usize = 20;

/// How a line differs from the one that was wanted. The likelier a slip, the earlier it is here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    TrailingBlank,
    CarriageReturn,
    Indented,
    Invisible,
    BlankInDelimiter,
    Case,
    Surrounded,
}

impl Slip {
    /// Compares a line with a word that must stand alone on one.
    pub fn between(line: &[u8], wanted: &[u8]) -> Option<Slip> {
        let (line, wanted) = (String::from_utf8_lossy(line), String::from_utf8_lossy(wanted));
        let is_unseen = |character: char| {
            character.is_whitespace()
                || conure_pbc::is_terminal_control(character)
                || matches!(
                    character,
                    '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' | char::REPLACEMENT_CHARACTER
                )
        };
        let word = if line.contains(&*wanted) { &wanted } else { wanted.trim_matches(is_unseen) };
        let seen = if line.trim_ascii() == word { word } else { line.trim_matches(is_unseen) };
        let is_blank = |text: &str| text.chars().all(|character| " \t".contains(character));
        let unquoted = seen.trim_start_matches(['"', '\'']);
        let starts_no_word =
            |rest: &str| !rest.trim_start().starts_with(char::is_alphanumeric) && !rest.starts_with('_');
        Some(match line.split_once(word) {
            _ if word.is_empty() => return None,
            _ if seen != word && seen.eq_ignore_ascii_case(word) => Slip::Case,
            _ if seen != word => {
                return unquoted
                    .strip_prefix(word)
                    .filter(|rest| starts_no_word(rest))
                    .map(|_| Slip::Surrounded);
            }
            _ if word != wanted => Slip::BlankInDelimiter,
            Some(("", after)) if is_blank(after) => Slip::TrailingBlank,
            Some(("", after)) if after.contains('\r') => Slip::CarriageReturn,
            Some((before, _)) if !before.is_empty() && is_blank(before) => Slip::Indented,
            _ => Slip::Invisible,
        })
    }

    /// What to say of the line that has this slip.
    pub fn description(self) -> &'static str {
        match self {
            Slip::TrailingBlank => {
                "this line does not close it, as it has a trailing blank (a space or a tab)"
            }
            Slip::CarriageReturn => "this line does not close it, as it has a trailing carriage return",
            Slip::Indented => "this line does not close it, as it is indented; remove the leading blanks",
            Slip::Invisible => {
                "this line does not close it, as it has an invisible character or a special space"
            }
            Slip::BlankInDelimiter => {
                "this line does not close it, as the delimiter has a blank inside its quotes"
            }
            Slip::Case => "this line does not close it, as upper and lower case differ",
            Slip::Surrounded => "this line does not close it, as there is more on the line",
        }
    }
}

/// Whether a word in the body of a macro that never ends was probably meant for `.endm`.
pub fn resembles_endm(word: &str) -> bool {
    ["endm", "endmacro", "end_macro", "mend", "edm", "enm", "ednm", "endn", "enmd", "endmm"]
        .iter()
        .any(|slip| word.eq_ignore_ascii_case(slip))
}

/// Heredocs and Pod that seem to have swallowed code. That is allowed, so they are warnings, and they are shown with
/// any error, of which they are the likely cause.
#[derive(Default)]
pub struct Overruns(pub Vec<Fault>);

impl Overruns {
    pub fn note(&mut self, start: Place, message: &str, (line, what): (Place, &'static str)) {
        if self.0.len() < MOST_KEPT {
            self.0.push(*fault(start, message).related(line, what));
        }
    }
}
