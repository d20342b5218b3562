//! Writing an instruction once for each type or class that it expects. Each path knows its own case.

use conure_pbc::Type;
use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::SmallVec;

use super::Emitter;
use super::knowledge::Fact;
use crate::heap::layout;
use crate::jit::callee::Classes;

impl Emitter<'_> {
    /// Writes a path for when a condition holds, and goes on with the path for when it does not.
    pub(super) fn fork(&mut self, condition: Value, is_likely: bool, path: impl FnOnce(&mut Self)) {
        let known = self.scope.known.clone();
        let otherwise = if is_likely { self.cold_block() } else { self.new_block() };
        self.unless_goto(condition, otherwise);
        path(self);
        self.finish_path();
        self.resume_in(otherwise);
        self.scope.known = known;
    }

    /// Writes a path for each case. Should the test of the last fail too, so does the instruction's guard.
    fn switch<T>(
        &mut self,
        cases: &[T],
        test: impl Fn(&mut Self, &T) -> Value,
        path: impl Fn(&mut Self, &T),
    ) {
        let Some((last, others)) = cases.split_last() else { return self.give_up() };
        for case in others {
            let holds = test(self, case);
            self.fork(holds, false, |this| path(this, case));
        }
        let holds = test(self, last);
        self.guard(holds);
        path(self, last);
    }

    /// Writes a path for each of these types of a PMC that is in no register.
    pub(super) fn by_tag(&mut self, pmc: Value, types: &[Type], path: &dyn Fn(&mut Self, Type)) {
        let tag = self.tag_of(pmc);
        self.switch(types, |this, &each| this.equals(tag, each as i64), |this, &each| path(this, each));
    }

    /// Writes a path for each of the `possible` types that an operand is known, or has been seen, to have.
    /// If the instruction has never run, the first `guesses` of them are taken.
    pub(super) fn by_type(
        &mut self,
        position: usize,
        possible: &[Type],
        guesses: usize,
        path: &dyn Fn(&mut Self, Type),
    ) {
        let (operand, seen) = (self.inst.operands[position], self.inst.seen.types[position]);
        if let Some(known) = self.fact(operand).map(Fact::pmc_type) {
            return if possible.contains(&known) { path(self, known) } else { self.give_up() };
        }
        let is_expected = |&(rank, &each): &(usize, &Type)| {
            !self.speculates || seen.contains(each) || seen.is_empty() && rank < guesses
        };
        let expected: SmallVec<[Type; 4]> =
            possible.iter().enumerate().filter(is_expected).map(|(_, &each)| each).collect();
        let pmc = self.get(position);
        self.by_tag(pmc, &expected, &|this, each| {
            this.learn(operand, Fact::Is(each));
            path(this, each);
        });
    }

    /// Writes a path for each group of classes that an operand may be an instance of.
    pub(super) fn by_class<T>(
        &mut self,
        position: usize,
        groups: Vec<(Classes, T)>,
        path: impl Fn(&mut Self, &T),
    ) {
        let (operand, object) = (self.inst.operands[position], self.get(position));
        let mut groups = groups;
        if let Some(Fact::InstanceOf(known)) = self.fact(operand) {
            groups.iter_mut().for_each(|(classes, _)| classes.retain(|class| known.contains(class)));
            groups.retain(|(classes, _)| !classes.is_empty());
            if let [(classes, only)] = &groups[..]
                && classes.len() == known.len()
            {
                return path(self, only);
            }
        } else {
            self.guard_type(object, Type::Object);
        }
        let class = self.load_u32(object, layout::COUNT);
        let is_among = |this: &mut Self, (classes, _): &(Classes, T)| {
            let tests: Vec<Value> = classes.iter().map(|&each| this.equals(class, each.into())).collect();
            tests[1..].iter().fold(tests[0], |any, &test| this.builder.ins().bor(any, test))
        };
        self.switch(&groups, is_among, |this, (classes, case)| {
            let mut classes = classes.clone();
            classes.sort_unstable();
            this.learn(operand, Fact::InstanceOf(classes));
            path(this, case);
        });
    }
}
