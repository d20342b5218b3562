//! The state that only some frames need.

use super::ErrorChecks;
use crate::Vm;
use crate::code::Pc;
use crate::error::Res;
use crate::heap::{Frame, Pmc, Stack, Trace, Tracer, release_room};
use crate::value::{Value, Values};

/// How many entries the other stacks may have for each call that the recursion limit allows, and at least.
const ENTRIES_FOR_A_CALL: usize = 64;
const FEWEST_ENTRIES: usize = 1 << 16;
/// A frame keeps room for up to this many for its next use.
const MOST_KEPT_ENTRIES: usize = 1 << 12;

/// One entry in a frame's stack of things that a continuation or a handler rewinds.
#[derive(Clone, Copy, PartialEq)]
pub enum Dynamic {
    /// `push_eh label`.
    Handler(Pc),
    /// `push_eh` of a continuation.
    HandlerPmc(Pmc),
    /// Where `ret` goes.
    ReturnAddress(Pc),
    Mark(i64),
    Action(Pmc),
}

impl Dynamic {
    #[inline(always)]
    pub fn is_handler(&self) -> bool {
        matches!(self, Dynamic::Handler(_) | Dynamic::HandlerPmc(_))
    }
}

impl Trace for Dynamic {
    fn trace(&self, tracer: &mut Tracer) {
        if let Dynamic::HandlerPmc(pmc) | Dynamic::Action(pmc) = self {
            tracer.visit(pmc);
        }
    }
}

/// Every `Pc` here is in the frame's own code, but for those of `callers_dynamic`.
#[derive(Default)]
pub struct Extras {
    pub dynamic: Vec<Dynamic>,
    /// Where a suspended coroutine goes on.
    pub resume_at: Option<Pc>,
    pub rare: Option<Box<RareExtras>>,
}

#[derive(Default)]
pub struct RareExtras {
    /// In a continued frame, the caller's stack as it was during this call.
    pub callers_dynamic: Vec<Dynamic>,
    /// The continuation that a return invokes, if the caller gave one.
    pub continuation: Pmc,
    /// The latest `get_results`.
    pub pending_results: Option<Pc>,
    /// What `get_params` takes.
    pub arguments: Values,
    /// The object of a step-by-step method call, which need not be among the arguments.
    pub invocant: Pmc,
    /// What `.receive` takes.
    pub arrived: Values,
    /// What each `saveall` saved.
    pub saved_registers: Stack<Vec<Value>>,
    /// A Hash of the lexicals that were added while the sub ran.
    pub added_lexicals: Pmc,
    /// The frame's LexPad, once a program has asked for it.
    pub pad: Pmc,
    /// The warnings and checks to go back to, if the sub has changed them.
    pub callers_switches: Option<(i64, ErrorChecks)>,
}

impl Extras {
    pub fn rare_mut(&mut self) -> &mut RareExtras {
        self.rare.get_or_insert_default()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.dynamic.clear();
        if self.dynamic.capacity() > MOST_KEPT_ENTRIES {
            self.dynamic = Vec::new();
        }
        self.resume_at = None;
        self.rare = None;
    }
}

impl Trace for Extras {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.count_owned(size_of::<Extras>());
        tracer.visit(&self.dynamic);
        if let Some(rare) = &self.rare {
            tracer.count_owned(size_of::<RareExtras>());
            tracer.visit(&rare.callers_dynamic);
            tracer.visit_all(&[rare.continuation, rare.added_lexicals, rare.pad, rare.invocant]);
            tracer.visit_all([&rare.arguments, &rare.arrived]);
            tracer.visit(&rare.saved_registers);
        }
    }
}

impl Vm {
    pub(crate) fn dynamic_of(&self, frame: Frame) -> &[Dynamic] {
        self.heap.frames.extras(frame).map_or(&[], |extras| &extras.dynamic)
    }

    pub(crate) fn rare_extras(&self, frame: Frame) -> Option<&RareExtras> {
        self.heap.frames.extras(frame)?.rare.as_deref()
    }

    /// Endless `save`, `saveall`, `bsr` or `push_eh` throws at this depth, long before memory runs out.
    pub(crate) fn most_stack_entries(&self) -> usize {
        (self.recursion_limit as usize * ENTRIES_FOR_A_CALL).max(FEWEST_ENTRIES)
    }

    pub(crate) fn push_dynamic(&mut self, entry: Dynamic) -> Res<()> {
        if self.dynamic_of(self.frame).len() >= self.most_stack_entries() {
            return super::call::too_deep();
        }
        let mut dynamic = std::mem::take(&mut self.extras().dynamic);
        let pushed = self.heap.push_outside(&mut dynamic, entry);
        self.extras().dynamic = dynamic;
        pushed
    }

    /// Gives back the room of entries that have been popped, which the ops that pop them take no time for.
    pub(crate) fn release_room_of_stacks(&mut self) {
        let frames = self.stack().map(|(frame, _)| frame);
        let used: Vec<Frame> = frames.filter(|&frame| self.heap.frames.extras(frame).is_some()).collect();
        used.into_iter().for_each(|frame| release_room(&mut self.heap.frames.extras_mut(frame).dynamic));
    }

    pub(crate) fn set_switches(&mut self, switches: (i64, ErrorChecks)) {
        (self.warnings, self.error_checks) = switches;
        self.invalidate_caches();
    }

    /// The extras of the running frame.
    #[inline(always)]
    pub(crate) fn extras(&mut self) -> &mut Extras {
        self.heap.frames.extras_mut(self.frame)
    }
}
