//! Gives each variable a register: liveness, then a linear scan. A frame grows as needed, so nothing spills.

#[cfg(test)]
mod check;
mod flow;
mod liveness;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use conure_pbc::{Kind, Op, Span};

use super::ir::{Placement, Unit};
use flow::Graph;
use liveness::Liveness;

/// How many registers `seti_ind` and its like can reach, though the sub never names them.
const INDIRECT_REGISTERS: u32 = 32;

#[derive(Default)]
pub struct Allocation {
    /// The register number of each variable.
    pub numbers: Vec<u32>,
    /// How many registers of each kind there are.
    pub counts: [u32; 4],
    /// The instructions before which each variable has its register.
    pub spans: Vec<Span>,
}

/// Working memory, which serves one sub after another.
#[derive(Default)]
pub struct Allocator {
    graph: Graph,
    liveness: Liveness,
    allocation: Allocation,
    /// The start and the index of each variable that can share.
    waiting: Vec<(u32, u32)>,
    /// For each kind, the moment until which each shared register is in use, and its number.
    busy: [BinaryHeap<Reverse<(u32, u32)>>; 4],
}

impl Allocator {
    pub fn allocate(&mut self, unit: &mut Unit) -> &Allocation {
        self.reserve_fixed(unit);
        self.graph.build(unit);
        self.liveness.analyse(unit, &self.graph);
        self.scan(unit);
        &self.allocation
    }

    /// Sets aside the registers that are named by number, so that all others come after them.
    fn reserve_fixed(&mut self, unit: &mut Unit) {
        let mut counts = [0; 4];
        let mut restores_all = false;
        for instruction in &unit.sub.code {
            match instruction.op {
                Op::SetiInd => counts[Kind::Int as usize] = INDIRECT_REGISTERS,
                Op::SetnInd => counts[Kind::Num as usize] = INDIRECT_REGISTERS,
                Op::SetsInd => counts[Kind::Str as usize] = INDIRECT_REGISTERS,
                Op::SetpInd => counts[Kind::Pmc as usize] = INDIRECT_REGISTERS,
                Op::Saveall | Op::Restoreall => restores_all = true,
                _ => {}
            }
        }
        for variable in &mut unit.variables {
            let count = &mut counts[variable.kind as usize];
            match variable.placement {
                Placement::Fixed(number) => *count = (*count).max(number + 1),
                // `restoreall` revives the value that each register had, whoever owned it.
                Placement::Shared if restores_all => variable.placement = Placement::Pinned,
                _ => {}
            }
        }
        self.allocation.counts = counts;
    }

    fn scan(&mut self, unit: &Unit) {
        let Allocation { numbers, counts, spans } = &mut self.allocation;
        let mut fresh = |kind: usize| {
            counts[kind] += 1;
            counts[kind] - 1
        };
        numbers.clear();
        spans.clear();
        spans.extend(self.liveness.lives.iter().map(|life| life.span(unit.pc())));
        self.waiting.clear();
        for (index, (variable, life)) in (0..).zip(unit.variables.iter().zip(&self.liveness.lives)) {
            numbers.push(match variable.placement {
                Placement::Fixed(number) => number,
                _ if life.kept => fresh(variable.kind as usize),
                _ => {
                    self.waiting.extend((life.start <= life.end).then_some((life.start, index)));
                    0
                }
            });
        }
        self.waiting.sort_unstable();
        self.busy.iter_mut().for_each(BinaryHeap::clear);
        for &(start, index) in &self.waiting {
            let (kind, end) =
                (unit.variables[index as usize].kind as usize, self.liveness.lives[index as usize].end);
            let busy = &mut self.busy[kind];
            let free =
                busy.peek().is_some_and(|&Reverse((until, _))| until < start).then(|| busy.pop()).flatten();
            let number = free.map_or_else(|| fresh(kind), |Reverse((_, number))| number);
            busy.push(Reverse((end, number)));
            numbers[index as usize] = number;
        }
    }
}
