//! An error on its way out of a stage, before the source lines are attached.

use super::sources::Place;

pub type Result<T> = std::result::Result<T, Box<Fault>>;

#[derive(Debug)]
pub struct Fault {
    pub place: Place,
    pub message: String,
    pub help: Option<String>,
    /// Another place that bears on the error, and what it is.
    pub related: Option<(Place, &'static str)>,
    /// From the lexer or the macro layer: whether the lines that follow still mean what they did.
    pub spares_later_lines: bool,
    /// A limit has been reached, so that going on would only repeat the error.
    pub is_fatal: bool,
}

#[cold]
pub fn fault(place: Place, message: impl Into<String>) -> Box<Fault> {
    Box::new(Fault {
        place,
        message: message.into(),
        help: None,
        related: None,
        spares_later_lines: false,
        is_fatal: false,
    })
}

impl Fault {
    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    pub fn related(mut self: Box<Self>, place: Place, what: &'static str) -> Box<Self> {
        self.related = Some((place, what));
        self
    }

    pub fn sparing_later_lines(mut self: Box<Self>, spares: bool) -> Box<Self> {
        self.spares_later_lines = spares;
        self
    }

    pub fn fatal(mut self: Box<Self>) -> Box<Self> {
        self.is_fatal = true;
        self
    }

    /// Offers the first of the candidates that are closest to a misspelt name, if any is close.
    pub fn suggest<'a>(
        self: Box<Self>,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Box<Self> {
        match crate::report::suggestion(name, candidates) {
            Some(help) => self.help(help),
            None => self,
        }
    }
}
