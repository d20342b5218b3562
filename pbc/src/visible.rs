//! Text from a program or a file, made safe to show on a terminal.

use std::borrow::Cow;

/// Whether a terminal may act on a character, or reorder the text around it. A tab does no harm.
pub fn is_terminal_control(character: char) -> bool {
    let reorders = matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    reorders || character.is_control() && character != '\t'
}

/// The text on one line, with an escape such as `\r` or `\u{1b}` for each control character.
pub fn visible(text: &str) -> Cow<'_, str> {
    escaped(text, is_terminal_control)
}

/// As [`visible`], but the text keeps its lines.
pub fn visible_lines(text: &str) -> Cow<'_, str> {
    escaped(text, |character| character != '\n' && is_terminal_control(character))
}

fn escaped(text: &str, needs_escape: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(needs_escape) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if needs_escape(character) { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown.into()
}
