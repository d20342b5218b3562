//! Matches text against the rules of a macro.
//!
//! A grammar repeats by recursion, a level for each byte, so the matcher keeps a stack of its own. It remembers
//! the outcome of each costly match, so backtracking never takes exponential time.

use std::ops::Range;

use foldhash::HashMap;

use super::grammar::{Action, Alternative, Item, Macro, Rule};

const DEPTH_LIMIT: usize = 1 << 21;
/// A match that took fewer steps is cheaper to repeat than to remember.
const WORTH_REMEMBERING: usize = 64;

pub enum Mismatch {
    /// No alternative could read the byte at this offset.
    At(usize),
    Missing(Rule),
    LeftRecursive(Rule),
    TooDeep,
}

#[derive(Clone)]
pub enum Event<'a> {
    /// An action and its capture.
    Act(&'a Action, Range<usize>),
    /// All that one rule did, as a run of [`Match::events`].
    Group(Range<usize>),
}

/// The actions of a successful match, as a tree.
pub struct Match<'a> {
    pub root: Range<usize>,
    pub events: Vec<Event<'a>>,
}

/// A rule that matched: where it ended, and its run of events.
#[derive(Clone)]
struct Success {
    end: usize,
    events: Range<usize>,
}

/// A rule that is being tried.
struct Attempt<'a> {
    rule: Rule,
    start: usize,
    /// The current alternative, and those after it.
    alternatives: &'a [Alternative],
    /// How many items of the current alternative have matched.
    done: usize,
    pending_before: usize,
    steps_before: usize,
    /// How many of the attempts that led to this one have the same start.
    stalled: usize,
}

struct Matcher<'a, 'text> {
    grammar: &'a Macro,
    text: &'text [u8],
    position: usize,
    furthest: usize,
    steps: usize,
    attempts: Vec<Attempt<'a>>,
    /// The events of the open attempts.
    pending: Vec<Event<'a>>,
    events: Vec<Event<'a>>,
    outcomes: HashMap<(Rule, usize), Option<Success>>,
}

/// Matches the whole of `text`.
pub fn run<'a>(grammar: &'a Macro, text: &[u8]) -> Result<Match<'a>, Mismatch> {
    let (attempts, pending, events, outcomes) = Default::default();
    let mut matcher =
        Matcher { grammar, text, position: 0, furthest: 0, steps: 0, attempts, pending, events, outcomes };
    match matcher.outcome()? {
        Some(success) if success.end == text.len() => {
            Ok(Match { root: success.events, events: matcher.events })
        }
        _ => Err(Mismatch::At(matcher.furthest)),
    }
}

impl<'a> Matcher<'a, '_> {
    fn outcome(&mut self) -> Result<Option<Success>, Mismatch> {
        self.enter(self.grammar.start)?;
        let mut outcome = None;
        while let Some(attempt) = self.attempts.last() {
            self.steps += 1;
            match attempt.alternatives.first().map(|items| items.get(attempt.done)) {
                Some(Some(item)) => self.try_item(item, attempt.start)?,
                ended => {
                    outcome = self.leave(ended.is_some());
                    self.resume(outcome.clone());
                }
            }
        }
        Ok(outcome)
    }

    fn try_item(&mut self, item: &'a Item, start: usize) -> Result<(), Mismatch> {
        let rest = &self.text[self.position..];
        let len = match item {
            Item::Rule(rule) | Item::Not(rule) => {
                let Some(outcome) = self.outcomes.get(&(*rule, self.position)) else {
                    return self.enter(*rule);
                };
                self.resume(outcome.clone());
                return Ok(());
            }
            Item::Text(text) => rest.starts_with(text).then_some(text.len()),
            Item::Byte(fits) => rest.first().is_some_and(fits).then_some(1),
            Item::End => rest.is_empty().then_some(0),
            Item::Action(action) => {
                self.pending.push(Event::Act(action, start..self.position));
                Some(0)
            }
        };
        self.advance(len.map(|len| self.position + len));
        Ok(())
    }

    fn enter(&mut self, rule: Rule) -> Result<(), Mismatch> {
        let alternatives = self.grammar.rules.get(&rule).ok_or(Mismatch::Missing(rule))?;
        let (start, caller) = (self.position, self.attempts.last());
        let stalled = caller.filter(|caller| caller.start == start).map_or(0, |caller| caller.stalled + 1);
        if stalled > self.grammar.rules.len() {
            return Err(Mismatch::LeftRecursive(rule));
        }
        if self.attempts.len() == DEPTH_LIMIT {
            return Err(Mismatch::TooDeep);
        }
        let (pending_before, steps_before) = (self.pending.len(), self.steps);
        self.attempts.push(Attempt {
            rule,
            start,
            alternatives,
            done: 0,
            pending_before,
            steps_before,
            stalled,
        });
        Ok(())
    }

    /// Ends the innermost attempt, and goes back to where it started.
    fn leave(&mut self, has_matched: bool) -> Option<Success> {
        let attempt = self.attempts.pop()?;
        let first = self.events.len();
        self.events.extend(self.pending.drain(attempt.pending_before..));
        let outcome = has_matched.then_some(Success { end: self.position, events: first..self.events.len() });
        if self.steps - attempt.steps_before >= WORTH_REMEMBERING {
            self.outcomes.insert((attempt.rule, attempt.start), outcome.clone());
        }
        self.position = attempt.start;
        outcome
    }

    /// Gives the innermost attempt the outcome of the rule that its current item names.
    fn resume(&mut self, outcome: Option<Success>) {
        let Some(attempt) = self.attempts.last() else { return };
        let end = if matches!(attempt.alternatives[0][attempt.done], Item::Not(_)) {
            (outcome.is_none() && self.position < self.text.len()).then_some(self.position + 1)
        } else {
            outcome.map(|Success { end, events }| {
                self.pending.extend((!events.is_empty()).then_some(Event::Group(events)));
                end
            })
        };
        self.advance(end);
    }

    /// Goes on to the next item if the current one has an end, and otherwise to the next alternative.
    fn advance(&mut self, end: Option<usize>) {
        let Some(attempt) = self.attempts.last_mut() else { return };
        if let Some(end) = end {
            attempt.done += 1;
            self.position = end;
            self.furthest = self.furthest.max(end);
        } else {
            (attempt.alternatives, attempt.done) = (&attempt.alternatives[1..], 0);
            self.position = attempt.start;
            self.pending.truncate(attempt.pending_before);
        }
    }
}
