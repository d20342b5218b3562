//! Carries out the actions of a match, to make the text of an expansion.

use std::ops::Range;

use super::grammar::Action;
use super::matcher::{Event, Match};
use super::{SIZE_LIMIT, Text};

/// Gives `None` if that is too much work. `end` is the offset in the source at which `argument` ends.
pub fn perform(matched: &Match, argument: &Text, end: usize) -> Option<Text> {
    let mut machine = Machine::default();
    let mut open = vec![matched.root.clone()];
    while let Some(group) = open.last_mut() {
        match group.next().map(|index| &matched.events[index]) {
            Some(Event::Act(action, capture)) => {
                machine.act(action, argument, capture.clone(), argument.origin(capture.start).unwrap_or(end));
            }
            Some(Event::Group(inner)) => open.push(inner.clone()),
            None => drop(open.pop()),
        }
        machine.work += 1;
        if machine.work > SIZE_LIMIT {
            return None;
        }
    }
    Some(machine.output)
}

#[derive(Default)]
struct Machine {
    output: Text,
    /// Where each emitted piece starts in the output.
    pieces: Vec<usize>,
    stack: Vec<Text>,
    /// Events visited and bytes copied.
    work: usize,
}

impl Machine {
    /// Text that the action makes up is said to come from `origin`.
    fn act(&mut self, action: &Action, argument: &Text, capture: Range<usize>, origin: usize) {
        let Machine { output, pieces, stack, work } = self;
        let before = output.bytes().len();
        let mut stacked = 0;
        let has_emitted = match (action, stack.last_mut(), pieces.last().copied()) {
            (Action::Emit(text), ..) => {
                output.push_made_up(text, origin);
                true
            }
            (Action::Capture, ..) => {
                output.push_part(argument, capture);
                true
            }
            (Action::Top | Action::Pop, Some(top), _) => {
                output.push(top);
                stack.pop_if(|_| matches!(action, Action::Pop));
                true
            }
            (Action::TopHere, Some(top), _) => {
                output.push_made_up(top.bytes(), origin);
                true
            }
            (Action::Push, ..) => {
                stacked = capture.len();
                stack.push_mut(Text::default()).push_part(argument, capture);
                false
            }
            (Action::Append, Some(top), _) => {
                stacked = capture.len();
                top.push_part(argument, capture);
                false
            }
            (Action::Combine | Action::CombineKeep, Some(top), Some(piece)) => {
                stacked = before - piece;
                top.push_part(output, piece..before);
                if matches!(action, Action::Combine) {
                    output.truncate(piece);
                    pieces.pop();
                }
                false
            }
            (Action::Rot, ..) => {
                stack.last_chunk_mut::<2>().into_iter().for_each(|pair| pair.reverse());
                false
            }
            _ => false,
        };
        pieces.extend(has_emitted.then_some(before));
        *work += stacked + output.bytes().len().saturating_sub(before);
    }
}
