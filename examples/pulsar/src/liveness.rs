//! Finds where locals are still needed, so that the last copy of a list is a move, and a dead local costs nothing.

use std::collections::BTreeSet;

use crate::code::{Instruction, LocalId, Routine};

pub type Locals = BTreeSet<LocalId>;

pub struct Liveness {
    /// For each label, the locals that may be read after it.
    pub at_label: Vec<Locals>,
    /// For each instruction, the locals whose values are not needed once it has passed control to the next.
    pub dead_after: Vec<Vec<LocalId>>,
    pub at_entry: Locals,
}

impl Liveness {
    pub fn of(routine: &Routine) -> Liveness {
        let mut liveness = Liveness {
            at_label: vec![Locals::new(); routine.label_names.len()],
            dead_after: vec![Vec::new(); routine.code.len()],
            at_entry: Locals::new(),
        };
        while liveness.sweep(routine) {}
        liveness
    }

    /// Goes backwards through the code, and returns whether it learnt anything.
    fn sweep(&mut self, routine: &Routine) -> bool {
        let (mut live, mut has_grown) = (Locals::new(), false);
        for ((instruction, _), dead) in routine.code.iter().zip(&mut self.dead_after).rev() {
            dead.clear();
            match *instruction {
                Instruction::Load(local) => dead.extend(live.insert(local).then_some(local)),
                Instruction::Store(local) => dead.extend((!live.remove(&local)).then_some(local)),
                Instruction::Label(label) if self.at_label[label] != live => {
                    self.at_label[label].clone_from(&live);
                    has_grown = true;
                }
                Instruction::Jump(target) => live.clone_from(&self.at_label[target]),
                Instruction::Branch { target, .. } => {
                    dead.extend(self.at_label[target].iter().filter(|&&local| live.insert(local)));
                }
                Instruction::Return => live.clear(),
                _ => {}
            }
        }
        self.at_entry = live;
        has_grown
    }
}
