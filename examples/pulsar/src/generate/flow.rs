//! Labels and jumps. Where paths meet, each must leave the stack and the locals in the same registers.

use std::collections::{BTreeMap, HashSet};

use conure::kit::{Label, Sub, Value};

use super::routine::{Flow, Generator, Stop};
use super::stack::{Item, Place, State};
use super::widen_all;
use crate::code::{Instruction, LabelId, LocalId, Routine};
use crate::types::Type;

/// The types that all the paths to a label fit.
#[derive(Clone)]
pub struct Join {
    spilt: Type,
    /// The values that every path has in registers.
    stack: Vec<Type>,
    locals: BTreeMap<LocalId, Type>,
}

impl Join {
    fn of(state: &State) -> Join {
        Join {
            spilt: state.spilt,
            stack: state.stack.iter().map(|item| item.of).collect(),
            locals: state.locals.iter().map(|(&local, item)| (local, item.of)).collect(),
        }
    }

    /// Makes room for another path, and returns whether that changed anything.
    fn widen(&mut self, mut path: Join) -> bool {
        let depth = self.stack.len().min(path.stack.len());
        let mut has_grown = depth < self.stack.len();
        let lower =
            self.stack.drain(..self.stack.len() - depth).chain(path.stack.drain(..path.stack.len() - depth));
        has_grown |= self.spilt.widen(lower.fold(path.spilt, |all, one| all | one));
        has_grown |= widen_all(&mut self.stack, &path.stack);
        for (known, more) in self.locals.values_mut().zip(path.locals.into_values()) {
            has_grown |= known.widen(more);
        }
        has_grown
    }

    /// Each place that is in a register, in the order of [`items`].
    fn places(&self) -> impl Iterator<Item = (Place, Type)> {
        let slots = self.stack.iter().enumerate().map(|(slot, &of)| (Place::Slot(slot), of));
        slots.chain(self.locals.iter().map(|(&local, &of)| (Place::Local(local), of)))
    }
}

fn items(state: &State) -> impl Iterator<Item = &Item> {
    state.stack.iter().chain(state.locals.values())
}

pub struct Target {
    label: Label,
    /// The index of its instruction.
    pub position: usize,
    /// How many paths lead here. With one, the label is no join, and inherits the state of that path.
    paths: usize,
    inherited: Option<State>,
    is_reached: bool,
}

impl Target {
    pub fn all(routine: &Routine, sub: &mut Sub) -> Vec<Target> {
        let target = |name| Target {
            label: sub.label(name),
            position: 0,
            paths: 0,
            inherited: None,
            is_reached: false,
        };
        let mut targets: Vec<Target> = routine.label_names.iter().copied().map(target).collect();
        let mut falls_in = true;
        for (position, (instruction, _)) in routine.code.iter().enumerate() {
            if let Instruction::Label(label) = *instruction {
                targets[label].position = position;
                targets[label].paths += usize::from(falls_in);
            } else if let Some(label) = instruction.target() {
                targets[label].paths += 1;
            }
            falls_in = instruction.falls_through();
        }
        targets
    }
}

impl Generator<'_, '_> {
    /// Returns whether any path gets here.
    pub fn place(&mut self, id: LabelId, falls_in: bool) -> bool {
        if self.targets[id].paths == 1 && falls_in {
            return true;
        } else if falls_in {
            self.arrive(id);
        }
        let target = &mut self.targets[id];
        if !target.is_reached {
            return false;
        }
        self.sub.place(target.label);
        self.state = match target.inherited.take() {
            Some(state) => state,
            None => self.state_at(id),
        };
        true
    }

    pub fn jump(&mut self, id: LabelId) -> Flow {
        self.arrive(id);
        self.sub.goto(self.targets[id].label);
        Err(Stop)
    }

    /// The label for a conditional jump: the target's own, or that of a detour which fills its registers.
    pub fn label_for_branch(&mut self, id: LabelId) -> Label {
        let path = self.note_path(id, self.state.clone());
        if self.targets[id].paths == 1 || self.is_in_place(&path, id) {
            return self.targets[id].label;
        }
        let detour = self.sub.label("detour");
        self.detours.push((detour, id, path));
        detour
    }

    pub fn place_detours(&mut self) {
        for (detour, id, path) in std::mem::take(&mut self.detours) {
            self.sub.place(detour);
            self.state = path;
            self.move_into_place(id);
            self.sub.goto(self.targets[id].label);
        }
    }

    fn arrive(&mut self, id: LabelId) {
        let state = std::mem::take(&mut self.state);
        self.state = self.note_path(id, state);
        if self.targets[id].paths != 1 {
            self.move_into_place(id);
        }
    }

    /// Returns the state without the locals that the target does not need.
    fn note_path(&mut self, id: LabelId, mut path: State) -> State {
        path.locals.retain(|local, _| self.liveness.at_label[id].contains(local));
        self.targets[id].is_reached = true;
        if self.targets[id].paths == 1 {
            self.targets[id].inherited = Some(path.clone());
        } else if self.layout.joins.entry(id).or_insert_with(|| Join::of(&path)).widen(Join::of(&path)) {
            self.redo();
        }
        path
    }

    fn state_at(&mut self, id: LabelId) -> State {
        let join = self.layout.joins[&id].clone();
        let mut state = State { spilt: join.spilt, ..State::default() };
        for (place, of) in join.places() {
            let item = Item::new(self.home(place, of.kind()), of);
            match place {
                Place::Slot(_) => state.stack.push(item),
                Place::Local(local) => state.locals.extend([(local, item)]),
            }
        }
        state
    }

    fn is_in_place(&mut self, path: &State, id: LabelId) -> bool {
        let wanted = self.state_at(id);
        path.stack.len() == wanted.stack.len()
            && items(path).zip(items(&wanted)).all(|(a, b)| a.value == b.value)
    }

    fn move_into_place(&mut self, id: LabelId) {
        let join = self.layout.joins[&id].clone();
        self.spill_all_but(join.stack.len());
        let path = std::mem::take(&mut self.state);
        let (mut seen, mut moves) = (HashSet::new(), Vec::new());
        for (item, (place, of)) in items(&path).zip(join.places()) {
            // Past the label, nothing remembers that two places hold one list.
            if matches!(item.value, Value::Var(var) if !seen.insert(var)) {
                self.share(item);
            }
            let (home, value) = (self.home(place, of.kind()), self.widened(item, of));
            moves.extend((value != home.into()).then_some((home, value)));
        }
        let mut written = HashSet::new();
        for (home, value) in &mut moves {
            if matches!(*value, Value::Var(var) if written.contains(&var)) {
                *value = self.sub.compute(value.kind(), "set", [&*value]).into();
            }
            written.insert(*home);
        }
        moves.into_iter().for_each(|(home, value)| self.sub.set(home, value));
    }
}
