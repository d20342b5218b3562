//! One check for the indexes of several instructions, where those differ by constants.
//!
//! `c[i] = a[i - 1] + b[i + 1]` needs only that `i - 1` is below a limit which comes from the three lengths.
//! Cranelift moves that limit out of the loop, which then holds one value where it held three.

use std::collections::HashMap;

use conure_pbc::{Kind, Op, Operand, Register};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use super::view::ArrayView;
use crate::jit::instruction::{Inst, Tier, Use};
use crate::jit::state::Cause;

/// A constant that is larger is not followed, so that sums of them cannot overflow.
const MAX_CONSTANT: i64 = 1 << 20;

/// An unknown int, by a number that stands for it, and a constant that is added.
#[derive(Clone, Copy)]
struct Sum {
    unknown: usize,
    plus: i64,
}

/// What the int registers hold, in a run of instructions.
#[derive(Default)]
struct Sums {
    of: HashMap<Register, Sum>,
    /// The unknowns count from 1, and 0 stands for zero.
    unknowns: usize,
}

impl Sums {
    fn get(&mut self, operand: Operand) -> Option<Sum> {
        match operand {
            Operand::Int(plus) => (0..MAX_CONSTANT).contains(&plus).then_some(Sum { unknown: 0, plus }),
            Operand::Register(register) if register.kind == Kind::Int => {
                self.unknowns += 1;
                Some(*self.of.entry(register).or_insert(Sum { unknown: self.unknowns, plus: 0 }))
            }
            _ => None,
        }
    }

    fn follow(&mut self, inst: &Inst) {
        // `store_lex` writes a register that is not among its operands.
        if !matches!(inst.tier, Tier::Inline(_)) || inst.op == Op::StoreLex {
            return self.of.clear();
        }
        let result = self.result_of(inst);
        inst.for_each_use(|register, how| {
            if how != Use::Read {
                self.of.remove(&register);
            }
        });
        if let Some((register, sum)) = result {
            self.of.insert(register, sum);
        }
    }

    fn result_of(&mut self, inst: &Inst) -> Option<(Register, Sum)> {
        let (from, constant) = match (inst.op, &inst.operands[..]) {
            (Op::Inc, &[from]) => (from, 1),
            (Op::Dec, &[from]) => (from, -1),
            (Op::Set, &[_, from]) => (from, 0),
            (Op::Add, &[from, Operand::Int(int)] | &[_, from, Operand::Int(int)]) => (from, int),
            (Op::Sub, &[from, Operand::Int(int)] | &[_, from, Operand::Int(int)]) => {
                (from, int.checked_neg()?)
            }
            _ => return None,
        };
        let Operand::Register(register @ Register { kind: Kind::Int, .. }) = inst.operands[0] else {
            return None;
        };
        let sum = self.get(from).filter(|_| (-MAX_CONSTANT..MAX_CONSTANT).contains(&constant))?;
        Some((register, Sum { plus: sum.plus + constant, ..sum }))
    }
}

/// An instruction that indexes a view, and by how much its index exceeds the current instruction's.
struct Neighbour {
    inst: usize,
    view: ArrayView,
    distance: i64,
}

/// The subscript of an instruction that indexes a view.
fn index_of(inst: &Inst) -> Operand {
    inst.operands[if inst.operands[0].kind() == Some(Kind::Pmc) { 1 } else { 2 }]
}

impl Emitter<'_> {
    /// The current instruction, and those that are sure to follow it with a related index.
    fn neighbours(&self) -> Option<Vec<Neighbour>> {
        let (insts, mut sums) = (&self.region.insts, Sums::default());
        insts.range(self.scope.run_start..self.inst.index).for_each(|(_, inst)| sums.follow(inst));
        let first = sums.get(index_of(self.inst))?;
        let goes_straight_on =
            |inst: &&Inst| matches!(inst.tier, Tier::Inline(_)) && !inst.unreliable && inst.label().is_none();
        let later = (self.inst.index + 1..).take_while(|index| !self.scope.labels.contains(index));
        let run = [self.inst.index].into_iter().chain(later).map_while(|index| insts.get(&index));

        let (mut neighbours, mut written) = (Vec::new(), 0);
        for inst in run.take_while(goes_straight_on) {
            if let Some(view) =
                self.view_for(inst).filter(|view| written & self.region.tracked.bit(view.array) == 0)
                && let Some(index) = sums.get(index_of(inst)).filter(|index| index.unknown == first.unknown)
            {
                neighbours.push(Neighbour { inst: inst.index, view, distance: index.plus - first.plus });
            }
            sums.follow(inst);
            written |= self.region.used(inst, |how| how != Use::Read);
        }
        Some(neighbours)
    }

    /// Whether the current instruction's index is known to be within its view, if need be by a check written now.
    pub(super) fn check_with_neighbours(&mut self, index: Value) -> bool {
        if self.scope.within_bounds.iter().any(|&(inst, _)| inst == self.inst.index) {
            return true;
        }
        let is_allowed = self.speculates && !self.root.code.jit.checks_indexes_singly.get();
        let Some(neighbours) = self.neighbours().filter(|all| is_allowed && all.len() > 1) else {
            return false;
        };

        let least = neighbours.iter().fold(0, |least, each| least.min(each.distance));
        let mut rooms = Vec::new();
        for Neighbour { inst, view, distance } in neighbours {
            let len = self.builder.use_var(view.len);
            rooms.push(self.plus(len, least - distance));
            self.scope.within_bounds.push((inst, view.array));
        }
        let (zero, lowest) = (self.int(0), self.plus(index, least));
        let limit = rooms[1..].iter().fold(rooms[0], |limit, &room| self.builder.ins().smin(limit, room));
        let limit = self.builder.ins().smax(limit, zero);
        let all_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, lowest, limit);
        let exit = self.exit_here(Cause::Bounds);
        self.unless_goto(all_within, exit);
        true
    }
}
