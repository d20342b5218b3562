//! Warnings about a sub that is allowed, but probably wrong.

use conure_pbc::{Access, Flow, Op, Operand, Register, Use};

use super::Lowering;
use crate::assembler::fault::fault;
use crate::assembler::ir::Unit;
use crate::assembler::sources::Place;

/// Each suspect read costs a search of its sub, so only this many in one are followed up.
const MOST_SUSPECTS: usize = 100;

/// These set registers that they do not name.
const SET_OTHERS: [Op; 9] = {
    use Op::*;
    [Restoreall, SetiInd, SetnInd, SetsInd, SetpInd, Cleari, Clearn, Clears, Clearp]
};

impl Lowering<'_> {
    /// Looks over the open sub, which has all its own instructions and no others.
    pub(super) fn lint(&mut self) {
        let (unit, places) = (&self.unit, &self.state.places);
        let mut found: Vec<(Place, String)> = Vec::new();
        let (mut mentioned, suspects) = first_mentions(unit);

        let reached = reach(unit, [0], None);
        let can_tell = !unit.sub.code.iter().any(|instruction| SET_OTHERS.contains(&instruction.op));
        for (pc, variable) in
            suspects.into_iter().filter(|&(pc, _)| can_tell && reached[pc]).take(MOST_SUSPECTS)
        {
            if let Some(name) = self.source_name(variable).filter(|_| !may_be_set_first(unit, variable, pc)) {
                found.push((self.mention(&name, places[pc]), format!("'{name}' is read before it is set")));
            }
        }

        for &(variable, place) in &self.state.locals {
            if !std::mem::replace(&mut mentioned[variable.number as usize], true) {
                found.extend(
                    self.source_name(variable)
                        .map(|name| (place, format!("the local '{name}' is never used"))),
                );
            }
        }

        let first_of_each_run = (1..reached.len()).filter(|&pc| reached[pc - 1] && !reached[pc]);
        found.extend(first_of_each_run.map(|pc| (places[pc], "this code is unreachable".into())));

        found.sort_by_key(|&(place, _)| self.tables.sources.blamed(place).line);
        self.warnings.extend(found.into_iter().map(|(place, message)| *fault(place, message)));
    }

    fn source_name(&self, variable: Register) -> Option<String> {
        let name = self.tables.texts.get(self.unit.variables[variable.number as usize].name?).to_string();
        Some(crate::assembler::written_name(&name).into())
    }

    /// The last place where a statement's line has a name, which is where an assignment reads it.
    fn mention(&self, name: &str, statement: Place) -> Place {
        let rest =
            self.tables.sources.file(statement).bytes.get(statement.offset as usize..).unwrap_or_default();
        let code = &rest[..memchr::memchr2(b'\n', b'#', rest).unwrap_or(rest.len())];
        let in_word =
            |at: usize| code.get(at).is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let is_whole = |&at: &usize| !in_word(at.wrapping_sub(1)) && !in_word(at + name.len());
        let column = memchr::memmem::rfind_iter(code, name).find(is_whole).unwrap_or(0);
        Place { offset: statement.offset + column as u32, ..statement }
    }
}

/// Visits the variables that an instruction uses in one way.
fn visit(unit: &Unit, pc: usize, wanted: Use, mut visit: impl FnMut(Register)) {
    let (op, operands) = (unit.sub.code[pc].op, unit.sub.operands_of(&unit.sub.code[pc]));
    for (&operand, param) in operands.iter().zip(op.form_of(operands).map_or(&[][..], |form| form.params())) {
        unit.sub.visit_registers(operand, param.access, &mut |variable, how| {
            if how == wanted {
                visit(variable);
            }
        });
    }
}

/// Which variables are mentioned at all, and each first mention that is a read.
fn first_mentions(unit: &Unit) -> (Vec<bool>, Vec<(usize, Register)>) {
    let mut mentioned = vec![false; unit.variables.len()];
    let mut is_first =
        |variable: Register| !std::mem::replace(&mut mentioned[variable.number as usize], true);
    // Parameters are set from the start, and inner subs may set and use lexicals.
    let lexicals = unit.sub.lexicals.iter().map(|&(_, variable)| Operand::Register(variable));
    for operand in lexicals.chain(unit.sub.params.map(Operand::Targets)) {
        unit.sub.visit_registers(operand, Access::Write, &mut |variable, _| _ = is_first(variable));
    }
    let mut reads = Vec::new();
    for (pc, instruction) in unit.sub.code.iter().enumerate() {
        // Asking whether a variable is set is no mistake, and these lists are read by a later op.
        let is_innocent =
            matches!(instruction.op, Op::IfNull | Op::UnlessNull | Op::Isnull | Op::SetArgs | Op::SetReturns);
        visit(unit, pc, Use::Read, |variable| {
            reads.extend((is_first(variable) && !is_innocent).then_some((pc, variable)))
        });
        visit(unit, pc, Use::Write, |variable| _ = is_first(variable));
    }
    (mentioned, reads)
}

/// Whether control can pass a later instruction that sets the variable, before it first comes to the read.
fn may_be_set_first(unit: &Unit, variable: Register, read: usize) -> bool {
    let uses = |pc, how| {
        let mut found = false;
        visit(unit, pc, how, |each| found |= each == variable);
        found
    };
    let earlier = reach(unit, [0], Some(read));
    let sets = |&pc: &usize| earlier[pc] && uses(pc, Use::Write) && !uses(pc, Use::Read);
    let writes: Vec<usize> = (read + 1..earlier.len()).filter(sets).collect();
    let after_a_write = reach(unit, writes.iter().copied(), None);
    // An indirect jump may lead anywhere, and so may whatever throws if the read is under a taken address.
    let jumps =
        (0..earlier.len()).any(|pc| after_a_write[pc] && unit.sub.code[pc].op.flow() == Flow::Indirect);
    let taken = (0..earlier.len())
        .filter_map(|pc| label_of(unit, pc).filter(|&(_, access)| access == Access::Address));
    after_a_write[read]
        || jumps
        || !writes.is_empty() && reach(unit, taken.map(|(target, _)| target), None)[read]
}

/// Where an instruction's label is, and whether it branches there or takes the address.
fn label_of(unit: &Unit, pc: usize) -> Option<(usize, Access)> {
    let (op, operands) = (unit.sub.code[pc].op, unit.sub.operands_of(&unit.sub.code[pc]));
    let &Operand::Label(label) = operands.last()? else { return None };
    Some((unit.labels[label as usize]? as usize, op.form_of(operands)?.params().last()?.access))
}

/// Which instructions these lead to, by falling through and by any label, without going past the barrier.
fn reach(unit: &Unit, starts: impl IntoIterator<Item = usize>, barrier: Option<usize>) -> Vec<bool> {
    let mut reached = vec![false; unit.sub.code.len()];
    let mut work = Vec::from_iter(starts);
    while let Some(pc) = work.pop() {
        if reached.get_mut(pc).is_some_and(|reached| !std::mem::replace(reached, true)) && barrier != Some(pc)
        {
            work.extend(unit.sub.code[pc].op.flow().falls_through().then_some(pc + 1));
            work.extend(label_of(unit, pc).map(|(target, _)| target));
        }
    }
    reached
}
