//! Where an exception was first thrown, which the backtrace of a later throw does not show.

use super::Exception;
use super::backtrace::CURRENT;
use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::heap::{Pmc, Str, Trace, Tracer};

const FIRST_THROWN: &str = "first thrown at ";

#[derive(Clone, Copy)]
pub enum Origin {
    At(CodeRef, Pc),
    /// The exception has been through a host's code, which keeps only text.
    Described(Str),
}

impl Trace for Origin {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Origin::At(code, _) => tracer.visit(code),
            Origin::Described(text) => tracer.visit(text),
        }
    }
}

impl Vm {
    pub(crate) fn origin_of(&self, exception: Pmc) -> Option<Origin> {
        self.heap.try_body::<Exception>(self.builtin_within(exception).unwrap_or(exception))?.origin
    }

    /// Any PMC can be thrown, but only an Exception, or an object of a subclass, remembers this.
    pub(crate) fn set_origin(&mut self, exception: Pmc, origin: Option<Origin>) {
        let inner = self.builtin_within(exception).unwrap_or(exception);
        if self.heap.try_body::<Exception>(inner).is_some()
            && let Ok(body) = self.heap.body_mut::<Exception>(inner)
        {
            body.origin = origin;
        }
    }

    /// Makes the current instruction the origin of an exception that has none.
    pub(super) fn note_origin(&mut self, exception: Pmc) {
        if self.origin_of(exception).is_none() {
            self.set_origin(exception, self.blamed_instruction().map(|(code, pc)| Origin::At(code, pc)));
        }
    }

    /// The earliest place that an uncaught exception's backtrace names.
    pub(crate) fn origin_in(&mut self, backtrace: &str) -> Option<Origin> {
        let after = |lead| backtrace.lines().find_map(|line| line.strip_prefix(lead));
        after(FIRST_THROWN)
            .or_else(|| after(CURRENT))
            .map(|place| Origin::Described(self.heap.str_from(place)))
    }

    /// The line that names an exception's origin, unless the backtrace starts there.
    pub(super) fn origin_line(&self, exception: Pmc) -> Option<String> {
        let place = match self.origin_of(exception)? {
            Origin::At(code, pc) if self.blamed_instruction() == Some((code, pc)) => return None,
            Origin::At(code, pc) => Self::describe_call(code, pc),
            Origin::Described(place) => place.to_string(),
        };
        Some(format!("{FIRST_THROWN}{place}\n"))
    }
}
