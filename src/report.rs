//! How an error in a source file is shown, whatever the file's language.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

/// Longer names get no suggestion, as comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 64;
/// Each of many errors in generated code could be compared with each of its many names.
const MOST_COMPARED: usize = 10_000;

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
        let main = level.primary_title(message).element(site.snippet());
        let mut groups: Vec<Group> = vec![main.elements(help.iter().map(|help| Level::HELP.message(help)))];
        groups.extend(
            notes.iter().map(|(text, site)| Level::NOTE.secondary_title(text).element(site.snippet())),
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
        Snippet::source(&self.text)
            .path(&self.file)
            .line_start(self.line as usize)
            .annotation(AnnotationKind::Primary.span(self.marked.clone()))
    }
}

/// Advice that offers the first of the candidates that are closest to a misspelt name, if any is close.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let tolerance = name.len().div_ceil(3).min(name.len().saturating_sub(1));
    let (distance, closest) = candidates
        .into_iter()
        .filter(|other| name.len() <= LONGEST_COMPARED && other.len().abs_diff(name.len()) <= tolerance)
        .filter(|&other| other != name)
        .take(MOST_COMPARED)
        .map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other))
        .min_by_key(|&(distance, _)| distance)?;
    (distance <= tolerance).then(|| format!("did you mean '{closest}'?"))
}
