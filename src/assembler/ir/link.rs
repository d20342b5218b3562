//! Settles what needs the whole file: which sub a name means, and which subs take their parameters from the stack.

use conure_pbc::{Constant, Op, Operand, Outer, StrId, SubId};
use foldhash::{HashMap, HashMapExt};

use super::{Home, Program, Reference, Unit};

#[derive(Debug)]
pub enum LinkError {
    /// Following `:outer` from this sub leads back to it.
    NestedInItself(SubId),
}

/// The first sub that goes by each name.
struct Directory {
    in_home: HashMap<(Home, StrId), SubId>,
    /// By the path of its namespace, whatever its HLL.
    in_any_hll: HashMap<(u32, StrId), SubId>,
    by_lexid: HashMap<StrId, SubId>,
}

impl Program {
    /// Binds references, and each [`Outer::Running`] that names a sub of this program.
    pub fn link(&mut self) -> Result<(), LinkError> {
        let mut directory = Directory {
            in_home: HashMap::with_capacity(self.units.len()),
            in_any_hll: HashMap::new(),
            by_lexid: HashMap::new(),
        };
        for (id, unit) in (0..).map(SubId).zip(&self.units) {
            directory.in_home.entry((unit.home, unit.sub.name)).or_insert(id);
            directory.in_any_hll.entry((unit.home.path, unit.sub.name)).or_insert(id);
            if let Some(lexid) = unit.sub.lexid {
                directory.by_lexid.entry(lexid).or_insert(id);
            }
        }
        let mut constants = vec![None; self.units.len()];
        let mut stack_called = vec![false; self.units.len()];
        for index in 0..self.units.len() {
            for reference in std::mem::take(&mut self.units[index].references) {
                let op = self.units[index].sub.code[reference.pc as usize].op;
                let Some(id) = self.referent(reference, op, &directory) else { continue };
                let constant =
                    *constants[id.0 as usize].get_or_insert_with(|| self.constant(Constant::Sub(id)));
                self.units[index].bind(reference.pc, constant);
                stack_called[id.0 as usize] |= op == Op::StackCall;
            }
        }
        for (unit, stack_called) in self.units.iter_mut().zip(stack_called) {
            if stack_called || unit.returns_by_ret() {
                unit.pop_parameters();
            }
        }
        self.bind_outers(&directory);
        self.check_nesting()
    }

    fn referent(&self, reference: Reference, op: Op, directory: &Directory) -> Option<SubId> {
        let Reference { name, home, .. } = reference;
        let id = match (directory.in_home.get(&(home, name)), directory.by_lexid.get(&name)) {
            (Some(&id), _) => id,
            (None, Some(&id)) if op == Op::FindSubNotNull => return Some(id),
            // Parrot compares only the namespaces' names, and programs call across HLLs in that way.
            (None, _) => *directory.in_any_hll.get(&(home.path, name))?,
        };
        // Only the namespace has all the variants of a multi sub.
        self.units[id.0 as usize].sub.multi.is_none().then_some(id)
    }

    fn bind_outers(&mut self, directory: &Directory) {
        if self.units.iter().all(|unit| unit.sub.outer.is_none()) {
            return;
        }
        let ids = (0..self.units.len() as u32).map(SubId);
        let anywhere: HashMap<_, _> =
            self.units.iter().map(|unit| unit.sub.name).zip(ids.clone()).rev().collect();
        for (id, unit) in ids.zip(&mut self.units) {
            if let Some(Outer::Running(name)) = unit.sub.outer {
                let candidates = [
                    directory.by_lexid.get(&name),
                    directory.in_home.get(&(unit.home, name)),
                    anywhere.get(&name),
                ];
                if let Some(&outer) = candidates.into_iter().flatten().find(|&&outer| outer != id) {
                    unit.sub.outer = Some(Outer::Local(outer));
                }
            }
        }
    }

    fn check_nesting(&self) -> Result<(), LinkError> {
        let mut reached_from = vec![None; self.units.len()];
        for start in 0..self.units.len() {
            let mut at = start;
            while let (None, Some(Outer::Local(outer))) = (reached_from[at], self.units[at].sub.outer) {
                reached_from[at] = Some(start);
                at = outer.0 as usize;
                if reached_from[at] == Some(start) {
                    return Err(LinkError::NestedInItself(outer));
                }
            }
        }
        Ok(())
    }
}

impl Unit {
    /// Makes an instruction that looks up a sub use a constant instead.
    fn bind(&mut self, pc: u32, sub: Operand) {
        let instruction = &mut self.sub.code[pc as usize];
        let (op, name_index) = match instruction.op {
            Op::CallNamed => (Op::CallPmc, 0),
            Op::TailCallNamed => (Op::TailCall, 0),
            Op::FindSubNotNull => (Op::Set, 1),
            other => (other, 0),
        };
        instruction.op = op;
        self.sub.operands[instruction.operands.range()][name_index] = sub;
    }

    /// A `ret` with no `bsr` marks a sub that is meant for `call`, perhaps from another file.
    fn returns_by_ret(&self) -> bool {
        let has = |op| self.sub.code.iter().any(|instruction| instruction.op == op);
        self.sub.params.is_some() && has(Op::Ret) && !has(Op::Bsr) && !has(Op::Jsr)
    }

    /// Replaces the parameters by pops at the start of the sub.
    fn pop_parameters(&mut self) {
        let Some(params) = self.sub.params.take() else { return };
        self.position = self.start;
        for index in params.range() {
            self.push(Op::Restore, &[self.sub.items[index].value]);
        }
        self.sub.code.rotate_right(params.len as usize);
        self.labels.iter_mut().flatten().for_each(|pc| *pc += params.len);
    }
}
