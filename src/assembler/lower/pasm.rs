//! Splits PASM into subs at `.pcc_sub`.
//!
//! PASM can branch or fall from one sub's code into another's, and stays in its own frame when it does.
//! So a sub gets a copy of each segment that it can reach that way.

use std::collections::hash_map::Entry;

use conure_pbc::{Op, Operand, SubFlags};
use foldhash::{HashMap, HashMapExt};

use super::Lowering;
use crate::assembler::Dialect;
use crate::assembler::fault::{Fault, Result, fault};
use crate::assembler::ir::Unit;
use crate::assembler::names::Symbol;
use crate::assembler::sources::Place;
use crate::assembler::syntax::Header;

/// The most instructions, operands, labels and variables that may be copied. Subs that each fall into the next need
/// quadratically many.
const MAX_COPIED: usize = 1 << 23;

/// The number of the label that starts each segment.
const ENTRY: u32 = 0;

/// How the code from one `.pcc_sub` to the next connects with the rest.
pub struct Segment {
    defined: Vec<(Symbol, u32)>,
    /// Labels that are not its own, and the error for when they are nobody's.
    foreign: Vec<(Symbol, u32, Box<Fault>)>,
    /// The label that stands for the next segment, if control falls into that.
    next: Option<u32>,
}

/// A segment's `label` stands for `target_label` of the segment `target`.
struct Crossing {
    label: u32,
    target: usize,
    target_label: u32,
}

impl Lowering<'_> {
    /// Opens the sub that holds any code before the first `.pcc_sub`.
    pub fn begin_pasm(&mut self, place: Place) -> Result<()> {
        let name = self.tables.texts.intern_str("(null)");
        self.begin_segment(&Header { name, flags: SubFlags::ANON, ..Header::default() }, place)
    }

    pub fn pasm_sub(&mut self, header: &Header, place: Place) -> Result<()> {
        // Only the entry label means that this is the unnamed sub, and that nothing is in it.
        if self.unit.labels.len() == 1 && self.unit.pc() == 0 {
            self.scope.leave_sub();
        } else {
            self.end_segment(true);
        }
        self.begin_segment(header, place)
    }

    fn begin_segment(&mut self, header: &Header, place: Place) -> Result<()> {
        self.begin_sub(header, Dialect::Pasm, place)?;
        let entry = self.unit.label();
        self.unit.place(entry);
        header.label.map_or(Ok(()), |name| self.define_label(name, place))
    }

    fn end_segment(&mut self, another_follows: bool) {
        let next = (self.unit.is_open() && another_follows).then(|| self.unit.label());
        match next {
            Some(next) => self.unit.push(Op::Branch, &[Operand::Label(next)]),
            None if self.unit.is_open() => self.unit.push(Op::End, &[]),
            None => {}
        }
        let defined = |name| {
            self.labels.get(name).filter(|label| label.defined.is_some()).map(|label| (name, label.id))
        };
        let defined = self.labels.symbols().filter_map(defined).collect();
        let foreign = self.undefined_labels().into_iter();
        let foreign =
            foreign.map(|(name, label, place)| (name, label.id, self.undefined_label(name, place))).collect();
        self.segments.push(Segment { defined, foreign, next });
        self.close_sub();
    }

    pub fn end_pasm(&mut self) -> Result<()> {
        // Between subs, control passes in ways that the warnings do not follow.
        if self.settings.warnings && self.segments.is_empty() {
            self.lint();
        }
        self.end_segment(false);
        let first = self.program.units.len() - self.segments.len();
        let crossings = crossings(std::mem::take(&mut self.segments))?;
        let units = &mut self.program.units[first..];
        let mut budget = MAX_COPIED;
        let mut completed = Vec::new();
        for index in (0..units.len()).filter(|&index| !crossings[index].is_empty()) {
            let unit = complete(index, units, &crossings, &mut budget);
            let too_much =
                || fault(self.headers[first + index], "too many subs branch or fall into one another");
            let unit = unit.ok_or_else(too_much)?;
            super::check_size(&unit, self.headers[first + index])?;
            completed.push((index, unit));
        }
        completed.into_iter().for_each(|(index, unit)| units[index] = unit);
        Ok(())
    }
}

/// The crossings out of each segment.
fn crossings(segments: Vec<Segment>) -> Result<Vec<Vec<Crossing>>> {
    let mut owners = HashMap::new();
    for (index, segment) in segments.iter().enumerate() {
        for &(name, label) in &segment.defined {
            owners.entry(name).or_insert((index, label));
        }
    }
    let out_of = |(index, segment): (usize, Segment)| {
        let falling =
            segment.next.map(|label| Ok(Crossing { label, target: index + 1, target_label: ENTRY }));
        let branching = segment.foreign.into_iter().map(|(name, label, undefined)| {
            let &(target, target_label) = owners.get(&name).ok_or(undefined)?;
            Ok(Crossing { label, target, target_label })
        });
        branching.chain(falling).collect()
    };
    segments.into_iter().enumerate().map(out_of).collect()
}

/// One segment followed by all that it reaches, or `None` if the copies would overspend the budget.
fn complete(root: usize, units: &[Unit], crossings: &[Vec<Crossing>], budget: &mut usize) -> Option<Unit> {
    let mut unit = units[root].clone();
    let mut label_offsets = HashMap::from_iter([(root, 0)]);
    let mut work = vec![root];
    while let Some(segment) = work.pop() {
        for &Crossing { label, target, target_label } in &crossings[segment] {
            if let Entry::Vacant(offset) = label_offsets.entry(target) {
                let Unit { sub, labels, variables, .. } = &units[target];
                *budget = budget.checked_sub(sub.size() + labels.len() + variables.len())?;
                offset.insert(unit.append(&units[target]));
                work.push(target);
            }
            let address = unit.labels[(label_offsets[&target] + target_label) as usize];
            unit.labels[(label_offsets[&segment] + label) as usize] = address;
        }
    }
    Some(unit)
}
