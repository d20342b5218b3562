//! How far the program is to run, and when it has come to a new line.

use conure_pbc::Flow;
use conure_runtime::Location;

#[derive(Clone, Copy)]
pub enum Pace {
    /// Until a breakpoint.
    Free,
    /// Until a new line that is no deeper in calls than this.
    NewLine(usize),
    /// Until any instruction that is less deep than this.
    Above(usize),
    /// The user has seen the exception that ends this run.
    Doomed,
}

impl Pace {
    pub fn stops(self, arrival: Arrival, depth: usize) -> bool {
        match self {
            Pace::Free | Pace::Doomed => false,
            Pace::NewLine(deepest) => depth <= deepest && arrival != Arrival::SameLine,
            Pace::Above(start) => depth < start,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    /// At the start of a sub that has just been called.
    Call,
    /// From another line, or round a loop.
    NewLine,
    /// As when a call comes back to the middle of a line.
    SameLine,
}

/// The latest instruction at each depth of calls.
#[derive(Default)]
pub struct Trail(Vec<Option<Location>>);

impl Trail {
    pub fn arrive(&mut self, here: &Location, depth: usize) -> Arrival {
        self.0.resize(depth + 1, None);
        let before = self.0[depth].replace(here.clone());
        let has_left = |before: &Location| before.instruction().op.flow() == Flow::Leave && here.pc == 0;
        match before.filter(|before| before.sub == here.sub && !has_left(before)) {
            None if here.pc == 0 => Arrival::Call,
            Some(before)
                if before.pc < here.pc && before.instruction().position == here.instruction().position =>
            {
                Arrival::SameLine
            }
            _ => Arrival::NewLine,
        }
    }
}
