//! The timers of a scheduler, in the order in which they go off.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::heap::Pmc;

/// When a timer is due, and a number that keeps those of one moment in the order in which they were set.
type Place = (Instant, u64);

/// A timer that has gone off or been morphed keeps its place until it is set again.
#[derive(Default)]
pub struct TimerQueue {
    timers: BTreeMap<Place, Pmc>,
    /// By the identity of the timer.
    places: BTreeMap<usize, Place>,
    latest: u64,
}

impl TimerQueue {
    /// Adds or moves a timer, or with `None` removes it.
    pub fn set(&mut self, timer: Pmc, due: Option<Instant>) {
        if let Some(place) = self.places.remove(&timer.identity()) {
            self.timers.remove(&place);
        }
        if let Some(due) = due {
            self.latest += 1;
            self.timers.insert((due, self.latest), timer);
            self.places.insert(timer.identity(), (due, self.latest));
        }
    }

    pub fn first(&self) -> Option<(Instant, Pmc)> {
        self.timers.first_key_value().map(|(&(due, _), &timer)| (due, timer))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Pmc> {
        self.timers.values()
    }

    /// There are two trees, whose nodes may be only half full.
    pub fn bytes(&self) -> usize {
        4 * self.timers.len() * size_of::<(Place, Pmc)>()
    }
}
