//! Proves an allocation the slow, plain way: with an edge for every pair and a set for every point.
//!
//! It shares with the allocator only the op table and the list of instructions that can resume.

use std::collections::BTreeSet;

use conure_pbc::{Access, Flow, Item, ItemFlags, Operand};

use super::Allocation;
use super::flow::can_resume;
use crate::assembler::ir::{Placement, Unit};

type Variables = BTreeSet<usize>;

/// Half an instruction. The first half reads, and the second writes and moves on.
#[derive(Default)]
struct Point {
    reads: Variables,
    writes: Variables,
    /// The writes that are certain to happen.
    kills: Variables,
    successors: Vec<usize>,
    /// Where a continuation that is invoked here can lead.
    resumptions: Vec<usize>,
}

fn variable(operand: Operand) -> Option<usize> {
    let Operand::Register(register) = operand else { return None };
    Some(register.number as usize)
}

/// Point 0 is the entry, and each instruction has the next two.
fn points(unit: &Unit) -> Vec<Point> {
    let sub = &unit.sub;
    let params: Variables =
        sub.list(sub.params.unwrap_or_default()).iter().filter_map(|item| variable(item.value)).collect();
    let mut points =
        vec![Point { writes: params.clone(), kills: params, successors: vec![1], ..Point::default() }];
    let (mut addresses, mut resumable, mut escapes) = (Vec::new(), Vec::new(), Vec::new());
    for instruction in &sub.code {
        let (op, operands, at) = (instruction.op, sub.operands_of(instruction), points.len());
        let form = op.form_of(operands).unwrap();
        let (mut first, mut second) =
            (Point { successors: vec![at + 1], ..Point::default() }, Point::default());
        for (&operand, param) in operands.iter().zip(form.params()) {
            match operand {
                Operand::Label(label) => {
                    let leads =
                        if param.access == Access::Address { &mut addresses } else { &mut second.successors };
                    leads.push(2 * unit.labels[label as usize].unwrap() as usize + 1);
                }
                Operand::Key(span) | Operand::Args(span) => {
                    let parts = sub.list(span).iter().flat_map(|item| [Some(item.value), item.name]);
                    first.reads.extend(parts.flatten().filter_map(variable));
                }
                Operand::Targets(span) => {
                    for &Item { value, flags, name } in sub.list(span) {
                        second.reads.extend(name.and_then(variable));
                        second.writes.extend(variable(value));
                        second
                            .kills
                            .extend(variable(value).filter(|_| !(flags - ItemFlags::NAMED).is_empty()));
                    }
                }
                _ => {
                    first.reads.extend(variable(operand).filter(|_| param.access != Access::Write));
                    second.writes.extend(variable(operand).filter(|_| param.needs_register()));
                    second.kills.extend(variable(operand).filter(|_| param.access == Access::Write));
                }
            }
        }
        second.successors.extend(op.flow().falls_through().then_some(at + 2));
        resumable.extend(can_resume(op, operands).then_some(at + 1));
        escapes.extend((op.can_throw(form) || op.flow() == Flow::Indirect).then_some(at));
        points.extend([first, second]);
    }
    for at in escapes {
        points[at].successors.extend(&addresses);
        points[at].resumptions.extend(&resumable);
    }
    points
}

/// The variables that are live after each point.
fn live_after(points: &[Point]) -> Vec<Variables> {
    let mut live = vec![Variables::new(); points.len()];
    loop {
        let before = |&at: &usize| &(&live[at] - &points[at].kills) | &points[at].reads;
        let next = points
            .iter()
            .map(|point| point.successors.iter().chain(&point.resumptions).flat_map(before).collect());
        let next: Vec<Variables> = next.collect();
        if next == live {
            return live;
        }
        live = next;
    }
}

pub fn check(unit: &Unit, allocation: &Allocation) -> Result<(), String> {
    let points = points(unit);
    let register = |variable: usize| (unit.variables[variable].kind, allocation.numbers[variable]);
    let pinned: Variables = (0..unit.variables.len())
        .filter(|&index| unit.variables[index].placement != Placement::Shared)
        .collect();
    for (at, (point, live)) in points.iter().zip(live_after(&points)).enumerate() {
        for &written in &point.writes {
            let mut others = live.iter().chain(&point.writes).chain(&pinned);
            if let Some(other) =
                others.find(|&&other| other != written && register(other) == register(written))
            {
                return Err(format!("at point {at}, variable {written} overwrites variable {other}"));
            }
        }
    }
    check_cleared(unit, &points)
}

/// A target may be cleared only if nothing else writes it, and no branch or handler leads back to it.
fn check_cleared(unit: &Unit, points: &[Point]) -> Result<(), String> {
    for item in unit.sub.items.iter().filter(|item| item.flags.contains(ItemFlags::CLEARED)) {
        let target = variable(item.value).unwrap();
        let writers: Vec<_> = (0..points.len()).filter(|&at| points[at].writes.contains(&target)).collect();
        let (mut reached, mut work) = (BTreeSet::new(), vec![writers[0]]);
        while let Some(at) = work.pop() {
            work.extend(points[at].successors.iter().filter(|&&next| reached.insert(next)));
        }
        if writers.len() > 1 || reached.contains(&writers[0]) {
            return Err(format!("clearing variable {target} can lose a value"));
        }
    }
    Ok(())
}
