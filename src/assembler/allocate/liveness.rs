//! Finds when each variable is live, and which variables can share no register.
//!
//! Control can arrive at any time after an instruction that can resume, or at a label whose address is
//! taken. A variable that is live at such a point is *kept*: it has its register to itself. All others
//! are dead wherever those edges lead, so branches alone decide their liveness.

use conure_pbc::{Access, Item, ItemFlags, Op, Operand, Span};

use super::flow::{Graph, can_resume};
use crate::assembler::ir::{Placement, Unit};

/// How many edges the search may follow for each instruction. Past that, variables are kept unexamined.
const STEPS_PER_INSTRUCTION: usize = 32;

/// A moment in a sub. Entry is 0, and each instruction reads at one moment and writes at the next.
fn reading(pc: u32) -> u32 {
    2 * pc + 1
}

/// Where a variable is live.
#[derive(Clone, Copy)]
pub struct Life {
    /// No moment before `start` or after `end` matters. If the variable is never used, `start > end`.
    pub start: u32,
    pub end: u32,
    pub kept: bool,
    writes: u32,
    /// The latest of its visits.
    visit: Option<u32>,
}

impl Life {
    /// The instructions before which the variable has its register, in a sub that has `len` of them.
    pub fn span(&self, len: u32) -> Span {
        let (start, end) = if self.kept { (0, len) } else { (self.start / 2, len.min(self.end / 2 + 1)) };
        Span { start, len: end.saturating_sub(start) }
    }

    fn cover(&mut self, moment: u32) {
        self.start = self.start.min(moment);
        self.end = self.end.max(moment);
    }
}

/// What one block does with one variable.
#[derive(Clone, Copy)]
struct Visit {
    block: u32,
    /// Whether it is read before it is written.
    needed: bool,
    overwritten: bool,
    /// The epoch in which the block last wrote it, or else that in which the block starts.
    since: u32,
    previous: Option<u32>,
}

/// What the search for one variable knows of a block. Each stamp is that variable's number plus one.
#[derive(Clone, Copy, Default)]
struct Marks {
    live_in: u32,
    overwritten: u32,
    /// If `overwritten`, the epoch in which it last was.
    since: u32,
}

#[derive(Default)]
pub struct Liveness {
    pub lives: Vec<Life>,
    visits: Vec<Visit>,
    /// An epoch is a count of the instructions so far that can resume. This has that at the start of
    /// each block, and lastly that at the end.
    epochs: Vec<u32>,
    epoch: u32,
    /// The indices of the result targets that have been taken for true writes.
    cleared: Vec<usize>,
    marks: Vec<Marks>,
    work: Vec<usize>,
}

impl Liveness {
    /// Also flags the result targets that hold nothing worth keeping as `CLEARED`.
    pub fn analyse(&mut self, unit: &mut Unit, graph: &Graph) {
        self.lives.clear();
        self.lives.extend(unit.variables.iter().map(|variable| Life {
            start: u32::MAX,
            end: 0,
            kept: variable.placement != Placement::Shared,
            writes: 0,
            visit: None,
        }));
        self.visits.clear();
        self.epochs.clear();
        self.epoch = 0;
        for item in unit.sub.list(unit.sub.params.unwrap_or_default()) {
            self.keep(item.name);
            self.touch(item.value, 0, true);
        }
        for block in &graph.blocks {
            self.epochs.push(self.epoch);
            for pc in block.start..block.end {
                self.instruction(unit, graph, pc, block.repeats);
            }
        }
        self.epochs.push(self.epoch);
        self.confirm_cleared(&mut unit.sub.items);

        self.marks.clear();
        self.marks.resize(graph.blocks.len(), Marks::default());
        let mut steps = STEPS_PER_INSTRUCTION * unit.sub.code.len() + 4096;
        for variable in 0..self.lives.len() {
            if !self.lives[variable].kept {
                self.lives[variable].kept = self.search(variable, graph, &mut steps).is_none();
            }
        }
    }

    fn instruction(&mut self, unit: &Unit, graph: &Graph, pc: u32, repeats: bool) {
        let sub = &unit.sub;
        let (op, now) = (sub.code[pc as usize].op, reading(pc));
        let operands = &sub.operands[sub.code[pc as usize].operands.range()];
        let accesses = || {
            operands
                .iter()
                .zip(graph.forms[pc as usize].params())
                .map(|(&operand, param)| (operand, param.access))
        };
        let values = |span: Span| {
            sub.items[span.range()].iter().flat_map(|item| item.name.into_iter().chain([item.value]))
        };
        for (operand, access) in accesses() {
            match operand {
                Operand::Register(_) if access != Access::Write => self.read(operand, now),
                // These ops name registers that a later op reads or writes.
                Operand::Args(span) | Operand::Targets(span)
                    if matches!(op, Op::SetArgs | Op::SetReturns | Op::GetResults) =>
                {
                    values(span).for_each(|value| self.keep(Some(value)))
                }
                Operand::Key(span) | Operand::Args(span) => {
                    values(span).for_each(|value| self.read(value, now))
                }
                _ => {}
            }
        }
        self.epoch += u32::from(can_resume(op, operands));
        for (operand, access) in accesses() {
            match (operand, access) {
                (Operand::Targets(span), _) => {
                    span.range().for_each(|index| self.target(&sub.items, index, now + 1, repeats));
                }
                (_, Access::Write) => {
                    self.touch(operand, now + 1, true);
                    self.overwrite(operand);
                }
                (_, Access::Update) => self.touch(operand, now + 1, true),
                _ => {}
            }
        }
    }

    /// A result target keeps its value if none arrives, so as a rule it does not overwrite its variable.
    fn target(&mut self, items: &[Item], index: usize, moment: u32, repeats: bool) {
        let Item { value, flags, name } = items[index];
        self.keep(name);
        if flags.intersects(ItemFlags::SPREAD | ItemFlags::OPTIONAL | ItemFlags::OPT_FLAG) {
            self.overwrite(value);
        } else if !repeats && self.life(value).is_some_and(|life| life.writes == 0) {
            self.cleared.push(index);
            self.overwrite(value);
        }
        self.touch(value, moment, true);
    }

    /// A variable that is written only there holds zero until then, so clearing it changes nothing.
    /// Any other write may come first, by way of `ret` or a continuation.
    fn confirm_cleared(&mut self, items: &mut [Item]) {
        while let Some(index) = self.cleared.pop() {
            if let Some(life) = self.life(items[index].value) {
                life.kept |= life.writes > 1;
                items[index].flags.set(ItemFlags::CLEARED, !life.kept);
            }
        }
    }

    fn life(&mut self, operand: Operand) -> Option<&mut Life> {
        let Operand::Register(register) = operand else { return None };
        Some(&mut self.lives[register.number as usize])
    }

    fn keep(&mut self, operand: Option<Operand>) {
        if let Some(life) = operand.and_then(|operand| self.life(operand)) {
            life.kept = true;
        }
    }

    fn touch(&mut self, operand: Operand, moment: u32, writes: bool) {
        if let Some(life) = self.life(operand) {
            life.cover(moment);
            life.writes += u32::from(writes);
        }
    }

    /// The current block's visit to a variable that may still share a register.
    fn visit(&mut self, operand: Operand) -> Option<&mut Visit> {
        let (block, next) = (self.epochs.len() - 1, self.visits.len() as u32);
        let previous = self.life(operand).filter(|life| !life.kept)?.visit;
        if let Some(index) = previous.filter(|&index| self.visits[index as usize].block == block as u32) {
            return Some(&mut self.visits[index as usize]);
        }
        self.life(operand)?.visit = Some(next);
        let since = self.epochs[block];
        self.visits.push(Visit { block: block as u32, needed: false, overwritten: false, since, previous });
        self.visits.last_mut()
    }

    fn read(&mut self, operand: Operand, moment: u32) {
        self.touch(operand, moment, false);
        let epoch = self.epoch;
        if let Some(visit) = self.visit(operand) {
            visit.needed |= !visit.overwritten;
            if visit.since != epoch {
                self.keep(Some(operand));
            }
        }
    }

    fn overwrite(&mut self, operand: Operand) {
        let epoch = self.epoch;
        if let Some(visit) = self.visit(operand) {
            visit.overwritten = true;
            visit.since = epoch;
        }
    }

    /// Stretches a life back from the blocks that need the variable to those that write it.
    /// Gives `None` as soon as the variable proves to be kept, or `steps` runs out.
    fn search(&mut self, variable: usize, graph: &Graph, steps: &mut usize) -> Option<()> {
        let (life, stamp) = (&mut self.lives[variable], variable as u32 + 1);
        self.work.clear();
        let visit = |index: Option<u32>| index.map(|index| &self.visits[index as usize]);
        for visit in std::iter::successors(visit(life.visit), |later| visit(later.previous)) {
            let marks = &mut self.marks[visit.block as usize];
            if visit.overwritten {
                (marks.overwritten, marks.since) = (stamp, visit.since);
            }
            if visit.needed {
                marks.live_in = stamp;
                self.work.push(visit.block as usize);
            }
        }
        while let Some(block) = self.work.pop() {
            if graph.blocks[block].address_taken {
                return None;
            }
            life.cover(reading(graph.blocks[block].start) - u32::from(block == 0));
            for before in graph.predecessors(block) {
                *steps = steps.checked_sub(1)?;
                life.cover(reading(graph.blocks[before].end) - 1);
                let marks = &mut self.marks[before];
                let overwritten = marks.overwritten == stamp;
                let since = if overwritten { marks.since } else { self.epochs[before] };
                if since != self.epochs[before + 1] {
                    return None;
                }
                if !overwritten && marks.live_in != stamp {
                    marks.live_in = stamp;
                    self.work.push(before);
                }
            }
        }
        Some(())
    }
}
