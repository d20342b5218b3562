//! How an error in a source file is shown, whatever the file's language.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use conure_pbc::{is_terminal_control, visible, visible_lines};
pub use conure_runtime::suggestion;

#[derive(Clone, Copy, Debug)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    pub site: Site,
    pub help: Option<String>,
    pub notes: Vec<(String, Site)>,
}

/// A line of source with a token marked.
#[derive(Clone, Debug)]
pub struct Site {
    pub file: String,
    pub line: u32,
    text: String,
    marked: Range<usize>,
    /// Advice that goes before any other, as the marked text is not what it seems to be.
    pub hidden_cause: Option<String>,
}

impl Report {
    /// The text ends with no newline.
    pub fn render(&self, colour: bool) -> String {
        let Report { severity, message, site, help, notes } = self;
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let main = level.primary_title(visible_lines(message)).element(site.snippet());
        let help = help.iter().map(|help| Level::HELP.message(visible_lines(help)));
        let mut groups: Vec<Group> = vec![main.elements(help)];
        groups.extend(
            notes
                .iter()
                .map(|(text, site)| Level::NOTE.secondary_title(visible_lines(text)).element(site.snippet())),
        );
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups)
    }
}

impl Site {
    /// The line of `bytes` that holds `offset`. `length` says how much of the rest of that line to mark.
    pub fn new(file: String, line: u32, bytes: &[u8], offset: usize, length: impl Fn(&str) -> usize) -> Site {
        let (before, after) = bytes.split_at(bytes.len().min(offset));
        let before = &before[memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1)..];
        let after = after[..memchr::memchr(b'\n', after).unwrap_or(after.len())].trim_ascii_end();
        let (rest, before, after) = (after, String::from_utf8_lossy(before), String::from_utf8_lossy(after));
        let marked = before.len()..before.len() + after.ceil_char_boundary(length(&after));
        let hidden_cause = crate::saved_text::hidden_cause(rest, marked.len().min(rest.len()));
        Site { file, line, marked, hidden_cause, text: format!("{before}{after}") }
    }

    pub fn quoted_len(&self) -> usize {
        self.text.len()
    }

    /// The columns of the marked token, in characters from 1.
    pub fn columns(&self) -> Range<usize> {
        let column = |offset| self.text[..offset].chars().count() + 1;
        column(self.marked.start)..column(self.marked.end)
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        let offset = |original| defused(&self.text[..original]).len();
        Snippet::source(defused(&self.text))
            .path(visible(&self.file))
            .line_start(self.line as usize)
            .annotation(AnnotationKind::Primary.span(offset(self.marked.start)..offset(self.marked.end)))
    }
}

/// Source with one character that does no harm in place of each control character, so that columns stay as they are.
fn defused(source: &str) -> String {
    const PICTURES_OF_CONTROLS: u32 = 0x2400;
    let harmless = |character: char| match character {
        _ if !is_terminal_control(character) => Some(character),
        '\0'..' ' => char::from_u32(PICTURES_OF_CONTROLS + u32::from(character)),
        _ => None,
    };
    source.chars().map(|character| harmless(character).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
