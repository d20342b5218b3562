//! Functions, and how they are called.
//!
//! The VM is quickest with a few arguments and one result, so the other atoms go through two global arrays, each at
//! its own index. A function returns the first atom of its output, or 0 if there is none. To fail it returns an
//! unlikely value instead. Where that could also be a true result, it sets a flag, which the caller clears.
//!
//! So all functions with one output type return alike, whether or not they can fail, and any can end in a tail
//! call of another.

use conure::kit::{Kind, Label, Relation, Sub, Value, Var};

use super::Generator;
use super::condition::Outcome;
use super::pipeline::Context;
use crate::types::{Atom, Type};

const DIRECT_ARGUMENTS: usize = 8;
const DIRECT_RESULTS: usize = 1;

const FAILED_INT: i64 = -0x6661_696C;
const FAILED_NUM: f64 = -6.661696e300;
/// The flag's index in the array of ints. No atom goes there, as the first is always passed directly.
const FLAG: i64 = 0;

/// The most steps in a function that is generated in place, and in all of those in one sub.
const INLINE_SIZE: usize = 80;
const INLINE_BUDGET: usize = 400;
/// How many such functions may be open at once. Without this, each of a chain of tiny ones would use the whole budget.
const INLINE_DEPTH: usize = 5;

/// The called side.
impl Generator<'_> {
    pub fn function(mut self, index: usize) -> Sub {
        let function = &self.module.functions[index];
        self.sub.at(&function.at);
        let atoms = self.module.types[function.input].atoms.iter().enumerate();
        let variables: Vec<Var> = atoms
            .map(|(index, atom)| match index {
                ..DIRECT_ARGUMENTS => self.sub.param(atom.kind(), &format!("in{index}")),
                _ => self.sub.temp(atom.kind()),
            })
            .collect();
        self.load_rest(&variables, DIRECT_ARGUMENTS);

        self.block(index, variables);

        if self.place_if_reached(self.failed).is_some() {
            let (failure, needs_flag) = self.failure_of(function.body.output);
            if needs_flag {
                let ints = self.passing_array(Kind::Int);
                self.sub.set_element(ints, FLAG, 1);
            }
            self.sub.ret([failure]);
        }
        self.sub
    }

    pub fn succeed(&mut self, output: &[Value]) {
        let first = self.store_rest(output, DIRECT_RESULTS).first();
        self.sub.ret([first.unwrap_or(&Value::Int(0))]);
    }

    /// What a function with this output returns to fail, and whether it sets the flag too.
    fn failure_of(&self, output: Type) -> (Value, bool) {
        match self.module.types[output].atoms.first() {
            Some(Atom::Real) => (Value::Num(FAILED_NUM), true),
            Some(Atom::Int | Atom::UInt) => (Value::Int(FAILED_INT), true),
            Some(Atom::Bool | Atom::Sym) | None => (Value::Int(FAILED_INT), false),
        }
    }
}

/// The calling side.
impl Generator<'_> {
    /// The context's input is the argument.
    pub fn call(&mut self, index: usize, context: Context) -> Option<Outcome> {
        let (callee, can_fail) = (&self.module.functions[index], self.shared.can_fail[index]);
        let is_tail = context.is_tail && (context.on_failure == self.failed || !can_fail);
        if is_tail && self.jump(index, context.input) {
            return None;
        }

        let is_small = callee.size <= INLINE_SIZE && self.inlined_size + callee.size <= INLINE_BUDGET;
        let is_recursive = callee.callees.contains(&index) || self.inlining.contains(&index);
        if is_small && !is_recursive && self.inlining.len() < INLINE_DEPTH {
            self.inlined_size += callee.size;
            self.inlining.push(index);
            let outcome = self.body(&callee.body, context);
            self.inlining.pop();
            return outcome;
        }

        if self.shared.called.insert(index) {
            self.shared.to_generate.push(index);
        }
        let arguments = self.store_rest(context.input, DIRECT_ARGUMENTS);
        if is_tail {
            self.sub.tail_call(&callee.title, arguments);
            return None;
        }

        let output = self.temps(callee.body.output);
        let first = output.first().copied().or_else(|| can_fail.then(|| self.sub.temp(Kind::Int)));
        self.sub.call(&callee.title, arguments, first.as_slice());
        if let Some(first) = first.filter(|_| can_fail) {
            self.check_result(first, callee.body.output, context.on_failure);
        }
        self.load_rest(&output, DIRECT_RESULTS);
        Some(output.into_iter().map(Value::from).collect())
    }

    fn check_result(&mut self, result: Var, output: Type, on_failure: Label) {
        let ((failure, has_flag), on_failure) = (self.failure_of(output), self.reach(on_failure));
        if !has_flag {
            return self.sub.goto_if(result, Relation::Eq, failure, on_failure);
        }
        let succeeded = self.sub.label("succeeded");
        self.sub.goto_if(result, Relation::Ne, failure, succeeded);
        let (ints, flag) = (self.passing_array(Kind::Int), self.sub.temp(Kind::Int));
        self.sub.get_element(flag, ints, FLAG);
        self.sub.set_element(ints, FLAG, 0);
        self.sub.op("if", (flag, on_failure));
        self.sub.place(succeeded);
    }

    /// New variables for a value of this type.
    pub fn temps(&mut self, of: Type) -> Vec<Var> {
        self.module.types[of].atoms.iter().map(|atom| self.sub.temp(atom.kind())).collect()
    }
}

/// The global arrays.
impl Generator<'_> {
    pub fn make_passing_arrays(&mut self) {
        let longest = self.module.types.iter().map(|definition| definition.atoms.len()).max();
        for (kind, class) in [(Kind::Int, "FixedIntegerArray"), (Kind::Num, "FixedFloatArray")] {
            let array = self.sub.compute(Kind::Pmc, "new", [class]);
            self.sub.set(array, longest.unwrap_or(1) as i64);
            self.sub.op("set_global", (array_name(kind), array));
        }
    }

    fn passing_array(&mut self, kind: Kind) -> Var {
        self.sub.compute(Kind::Pmc, "get_global", [array_name(kind)])
    }

    /// Stores the values after the first `direct`, and gives those first ones.
    fn store_rest<'v>(&mut self, values: &'v [Value], direct: usize) -> &'v [Value] {
        self.for_rest(values, direct, Value::kind, |sub, array, index, value| {
            sub.set_element(array, index, value)
        });
        &values[..direct.min(values.len())]
    }

    fn load_rest(&mut self, variables: &[Var], direct: usize) {
        self.for_rest(
            variables,
            direct,
            |var| var.kind(),
            |sub, array, index, &var| sub.get_element(var, array, index),
        );
    }

    /// Visits each atom after the first `direct`, with the array and index that it is passed in.
    fn for_rest<T>(
        &mut self,
        atoms: &[T],
        direct: usize,
        kind_of: fn(&T) -> Kind,
        visit: fn(&mut Sub, Var, i64, &T),
    ) {
        for kind in [Kind::Int, Kind::Num] {
            let mut array = None;
            for (index, atom) in (0..).zip(atoms).skip(direct).filter(|(_, atom)| kind_of(atom) == kind) {
                let array = *array.get_or_insert_with(|| self.passing_array(kind));
                visit(&mut self.sub, array, index, atom);
            }
        }
    }
}

fn array_name(kind: Kind) -> &'static str {
    if kind == Kind::Num { "passed_nums" } else { "passed_ints" }
}
