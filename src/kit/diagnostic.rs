//! The error that a compiler gives for a program that it refuses.

use std::fmt;

use conure_pbc::visible_lines;

use super::Location;
use crate::report::{Report, Severity, suggestion};

/// Why a program is refused. It is shown as the assembler shows its own errors.
///
/// ```
/// use conure::kit::{Diagnostic, Source};
///
/// let source = Source::new("sum.calc", "total = 1\nprint totl\n");
/// let error = Diagnostic::new(&source.at(16..20), "unknown name 'totl'").suggest("totl", ["total"]);
/// assert_eq!(error.render(false), "\
/// error: unknown name 'totl'
///  --> sum.calc:2:7
///   |
/// 2 | print totl
///   |       ^^^^
///   |
///   = help: did you mean 'total'?");
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    location: Location,
    message: String,
    help: Option<String>,
    notes: Vec<(String, Location)>,
}

impl Diagnostic {
    /// An error at a place. By custom the message starts in lower case and has no full stop.
    pub fn new(location: &Location, message: impl Into<String>) -> Diagnostic {
        let (location, message) = (location.clone(), message.into());
        Diagnostic(Box::new(Parts { location, message, help: None, notes: Vec::new() }))
    }

    /// Sets the advice that follows the source line.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the candidate that is closest to a misspelt name, if any is close.
    #[must_use]
    pub fn suggest<'a>(mut self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        self.0.help = suggestion(name, candidates).or(self.0.help);
        self
    }

    /// Shows another place that bears on the error.
    #[must_use]
    pub fn note(mut self, location: &Location, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push((note.into(), location.clone()));
        self
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong.
    pub fn location(&self) -> &Location {
        &self.0.location
    }

    /// The message with its source lines and advice, as for a terminal. It ends with no newline.
    pub fn render(&self, colour: bool) -> String {
        self.report().render(colour)
    }

    pub(crate) fn report(&self) -> Report {
        let Parts { location, message, help, notes } = (*self.0).clone();
        let notes = notes.into_iter().map(|(note, location)| (note, location.site())).collect();
        let site = location.site();
        Report { severity: Severity::Error, message, help: site.hidden_cause.clone().or(help), site, notes }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.location(), visible_lines(self.message()))
    }
}

impl std::error::Error for Diagnostic {}
