//! The error that the assembler returns, and how it is shown.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::Tables;
use super::fault::Fault;
use super::sources::{Entry, Place};

/// How many macro uses and includes are shown. Runaway recursion has hundreds.
const LONGEST_CHAIN: usize = 6;

/// Why a source file was refused.
#[derive(Clone, Debug)]
pub struct Error(Box<Report>);

#[derive(Clone, Debug)]
struct Report {
    message: String,
    site: Site,
    help: Option<String>,
    notes: Vec<(String, Site)>,
}

/// A line of source with a token marked.
#[derive(Clone, Debug)]
struct Site {
    file: String,
    line: u32,
    text: String,
    marked: Range<usize>,
}

impl Error {
    pub(super) fn new(fault: Fault, tables: &Tables) -> Error {
        let sources = &tables.sources;
        let note = |text: String, place| (text, Site::new(place, tables));
        let mut notes = Vec::new();
        let mut place = fault.place;
        while let Entry::Macro(name, used_at) = sources.origin(place.origin).entry {
            if notes.len() < LONGEST_CHAIN {
                notes.push(note(format!("in macro '.{}'", tables.names.spelling(name)), place));
            }
            place = used_at;
        }
        notes.reverse();
        let site = Site::new(place, tables);
        notes.extend(fault.related.map(|(place, what)| note(what.into(), place)));
        let includer = |place: &Place| match sources.origin(place.origin).entry {
            Entry::Include(from) => Some(sources.blamed(from)),
            _ => None,
        };
        let includers = std::iter::successors(includer(&place), includer).take(LONGEST_CHAIN);
        notes.extend(includers.map(|from| note("included from here".into(), from)));
        Error(Box::new(Report { message: fault.message, site, help: fault.help, notes }))
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn file(&self) -> &str {
        &self.0.site.file
    }

    /// The line at fault. For an error inside a macro, that of the outermost use.
    pub fn line(&self) -> u32 {
        self.0.site.line
    }

    /// The message with its source lines and advice, as for a terminal. It ends with no newline.
    pub fn render(&self, colour: bool) -> String {
        let Report { message, site, help, notes } = &*self.0;
        let main = Level::ERROR.primary_title(message).element(site.snippet());
        let mut groups: Vec<Group> = vec![main.elements(help.iter().map(|help| Level::HELP.message(help)))];
        groups.extend(
            notes.iter().map(|(text, site)| Level::NOTE.secondary_title(text).element(site.snippet())),
        );
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups)
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}: {}", self.file(), self.line(), self.message())
    }
}

impl std::error::Error for Error {}

impl Site {
    fn new(place: Place, tables: &Tables) -> Site {
        let bytes = &tables.sources.file(place).bytes;
        let (before, after) = bytes.split_at(bytes.len().min(place.offset as usize));
        let before = &before[memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1)..];
        let after = after[..memchr::memchr(b'\n', after).unwrap_or(after.len())].trim_ascii_end();
        let (before, after) = (String::from_utf8_lossy(before), String::from_utf8_lossy(after));
        Site {
            file: tables.texts.get(tables.sources.origin(place.origin).name).to_string(),
            line: place.line,
            marked: before.len()..before.len() + token_length(&after),
            text: format!("{before}{after}"),
        }
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        Snippet::source(&self.text)
            .path(&self.file)
            .line_start(self.line as usize)
            .annotation(AnnotationKind::Primary.span(self.marked.clone()))
    }
}

/// Roughly how long the token at the start of `text` is: enough for an underline.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let rest = &text[first.len_utf8()..];
    let length = match first {
        '"' | '\'' => rest.find(first).map(|quote| quote + 1),
        '(' | ')' | '[' | ']' | ',' => Some(0),
        _ => rest.find(|next: char| !next.is_alphanumeric() && next != '_'),
    };
    first.len_utf8() + length.unwrap_or(rest.len())
}
