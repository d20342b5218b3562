//! The error that the assembler returns.

use conure_pbc::{visible, visible_lines};

use super::Tables;
use super::fault::Fault;
use super::sources::{Entry, Place};
use crate::report::{Report, Severity, Site};

/// How many macro uses and includes are shown. Runaway recursion has hundreds.
const LONGEST_CHAIN: usize = 6;

/// Why a source file was refused: one error or more. The message, file and line are those of the first.
#[derive(Clone, Debug)]
pub struct Error(Vec<Report>);

impl Error {
    pub(super) fn new(faults: Vec<Fault>, tables: &Tables) -> Error {
        let mut reports: Vec<Report> =
            faults.into_iter().map(|fault| report(fault, Severity::Error, tables)).collect();
        if let Some((first, overrun)) = reports.first_mut().zip(tables.overruns.0.first()) {
            first.notes.push((overrun.message.clone(), site_of(overrun.place, tables)));
            first.notes.extend(overrun.related.map(|(place, what)| (what.into(), site_of(place, tables))));
        }
        Error(reports)
    }

    pub fn reports(&self) -> &[Report] {
        &self.0
    }

    pub fn message(&self) -> &str {
        &self.0[0].message
    }

    pub fn file(&self) -> &str {
        &self.0[0].site.file
    }

    /// The line at fault. For an error inside a macro, that of the outermost use.
    pub fn line(&self) -> u32 {
        self.0[0].site.line
    }

    /// Each message with its source lines and advice, as for a terminal. It ends with no newline.
    pub fn render(&self, colour: bool) -> String {
        self.0.iter().map(|report| report.render(colour)).collect::<Vec<_>>().join("\n\n")
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}: {}", visible(self.file()), self.line(), visible_lines(self.message()))
    }
}

impl std::error::Error for Error {}

/// Attaches the source lines to a fault.
pub(super) fn report(fault: Fault, severity: Severity, tables: &Tables) -> Report {
    let sources = &tables.sources;
    let note = |text: String, place| (text, site_of(place, tables));
    let mut notes = Vec::new();
    let mut place = fault.place;
    while let Entry::Macro(name, used_at) = sources.origin(place.origin).entry {
        if notes.len() < LONGEST_CHAIN {
            notes.push(note(format!("in macro '.{}'", tables.names.spelling(name)), place));
        }
        place = used_at;
    }
    notes.reverse();
    let site = site_of(place, tables);
    notes.extend(fault.related.map(|(place, what)| note(what.into(), place)));
    let includer = |place: &Place| match sources.origin(place.origin).entry {
        Entry::Include(from) => Some(sources.blamed(from)),
        _ => None,
    };
    let includers = std::iter::successors(includer(&place), includer).take(LONGEST_CHAIN);
    notes.extend(includers.map(|from| note("included from here".into(), from)));
    Report { severity, message: fault.message, help: site.hidden_cause.clone().or(fault.help), site, notes }
}

fn site_of(place: Place, tables: &Tables) -> Site {
    let file = tables.texts.get(tables.sources.origin(place.origin).name).to_string();
    Site::new(file, place.line, &tables.sources.file(place).bytes, place.offset as usize, token_length)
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
