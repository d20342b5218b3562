//! Warnings about a sub that is allowed, but probably wrong.

use conure_pbc::{Access, Op, Operand, Register, Use};

use super::Lowering;
use crate::assembler::fault::fault;
use crate::assembler::ir::{Placement, Unit};
use crate::assembler::sources::Place;

impl Lowering<'_> {
    /// Looks over the open sub, which has all its own instructions and no others.
    pub(super) fn lint(&mut self) {
        let (unit, places) = (&self.unit, &self.state.places);
        let mut found: Vec<(Place, String)> = Vec::new();
        let name_of = |variable: Register| {
            let name = self.tables.texts.get(unit.variables[variable.number as usize].name?).to_string();
            // What follows an @ only makes a macro's local unique.
            name.split('@').find(|stem| !stem.is_empty()).map(str::to_owned)
        };

        // Parameters are set from the start, and inner subs may set and use lexicals.
        let mut seen = vec![false; unit.variables.len()];
        let params = unit.sub.params.map(Operand::Targets).into_iter();
        let lexicals = unit.sub.lexicals.iter().map(|&(_, variable)| Operand::Register(variable));
        for operand in params.chain(lexicals) {
            unit.sub.visit_registers(operand, Access::Write, &mut |variable, _| {
                seen[variable.number as usize] = true
            });
        }

        // Forward edges pass only earlier instructions, so along them a first mention finds its variable unset.
        let directly_reached = reached(unit, |from, to, access| to > from && access == Access::Read);
        for (pc, instruction) in unit.sub.code.iter().enumerate() {
            let operands = unit.sub.operands_of(instruction);
            let params = instruction.op.form_of(operands).map_or(&[][..], |form| form.params());
            for wanted in [Use::Read, Use::Write] {
                let mut visit = |variable: Register, how| {
                    let number = variable.number as usize;
                    if how == wanted
                        && !std::mem::replace(&mut seen[number], true)
                        && how == Use::Read
                        && directly_reached[pc]
                        && !matches!(instruction.op, Op::IfNull | Op::UnlessNull | Op::Isnull)
                        && !matches!(unit.variables[number].placement, Placement::Fixed(_))
                        && let Some(name) = name_of(variable)
                    {
                        found.push((places[pc], format!("'{name}' is read before it is set")));
                    }
                };
                for (&operand, param) in operands.iter().zip(params) {
                    unit.sub.visit_registers(operand, param.access, &mut visit);
                }
            }
        }

        for &(variable, place) in &self.state.locals {
            if !std::mem::replace(&mut seen[variable.number as usize], true) {
                found.extend(
                    name_of(variable).map(|name| (place, format!("the local '{name}' is never used"))),
                );
            }
        }

        let reached = reached(unit, |_, _, _| true);
        let first_of_each_run = (1..reached.len()).filter(|&pc| reached[pc - 1] && !reached[pc]);
        found.extend(first_of_each_run.map(|pc| (places[pc], "this code is unreachable".into())));

        found.sort_by_key(|&(place, _)| self.tables.sources.blamed(place).line);
        self.warnings.extend(found.into_iter().map(|(place, message)| *fault(place, message)));
    }
}

/// Which instructions the entry leads to, by falling through and by the labels that `follows` allows.
fn reached(unit: &Unit, follows: impl Fn(usize, usize, Access) -> bool) -> Vec<bool> {
    let mut reached = vec![false; unit.sub.code.len()];
    let mut work = vec![0];
    while let Some(pc) = work.pop() {
        if reached.get_mut(pc).is_none_or(|reached| std::mem::replace(reached, true)) {
            continue;
        }
        let instruction = &unit.sub.code[pc];
        let operands = unit.sub.operands_of(instruction);
        work.extend(instruction.op.flow().falls_through().then_some(pc + 1));
        if let Some(&Operand::Label(label)) = operands.last()
            && let Some(target) = unit.labels[label as usize]
            && let Some(param) = instruction.op.form_of(operands).and_then(|form| form.params().last())
            && follows(pc, target as usize, param.access)
        {
            work.push(target as usize);
        }
    }
    reached
}
