//! Where an exception was first thrown, which the backtrace of a later throw does not show.

use conure_pbc::Type;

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
    /// Any PMC can be thrown, but only an Exception, or the one within an object of a subclass, remembers an origin.
    #[inline]
    fn origin_keeper(&self, thrown: Pmc) -> Option<Pmc> {
        let is_exception = |pmc: &Pmc| pmc.is(Type::Exception);
        Some(thrown).filter(is_exception).or_else(|| self.builtin_within(thrown).filter(is_exception))
    }

    pub(crate) fn origin_of(&self, exception: Pmc) -> Option<Origin> {
        self.heap.try_body::<Exception>(self.origin_keeper(exception)?)?.origin
    }

    /// Gives an origin to an exception that has none.
    #[inline(always)]
    pub(crate) fn offer_origin(&mut self, exception: Pmc, origin: Option<Origin>) {
        if let Some(keeper) = self.origin_keeper(exception)
            && let Ok(body) = self.heap.body_mut::<Exception>(keeper)
        {
            body.origin = body.origin.or(origin);
        }
    }

    /// Offers the current instruction. Every throw that is caught comes here.
    #[inline]
    pub(super) fn note_origin(&mut self, exception: Pmc) {
        self.offer_origin(exception, self.blamed_instruction().map(|(code, pc)| Origin::At(code, pc)));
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
