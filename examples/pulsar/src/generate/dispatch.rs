//! Tests of type, made only where inference leaves a doubt, and run-time errors.

use conure::kit::{Kind, Label, Operand, Relation, Value, Var};

use super::routine::{Flow, Generator, Stop};
use super::stack::Item;
use crate::types::Type;

pub struct Failure {
    message: String,
    /// The values whose types the message goes on to name.
    culprits: Vec<Item>,
}

/// What `typeof` gives for the box of each type. Conure never changes these numbers.
pub fn type_number(of: Type) -> i64 {
    match of {
        Type::DOUBLE => 25,
        Type::INTEGER => 26,
        Type::STRING => 29,
        Type::LIST => 66,
        Type::REFERENCE => 65,
        _ => 74,
    }
}

/// Errors.
impl Generator<'_, '_> {
    fn failure(&mut self, message: &str, culprits: &[Item]) -> Label {
        let label = self.sub.label("error");
        self.failures.push((
            label,
            self.position,
            Failure { message: message.into(), culprits: culprits.into() },
        ));
        label
    }

    pub fn fail<T>(&mut self, message: &str) -> Flow<T> {
        self.sub.op("die", [message]);
        Err(Stop)
    }

    pub fn fail_if(
        &mut self,
        left: impl Into<Value>,
        relation: Relation,
        right: impl Into<Value>,
        message: &str,
    ) {
        let failure = self.failure(message, &[]);
        self.sub.goto_if(left, relation, right, failure);
    }

    pub fn place_failures(&mut self) {
        for (label, position, Failure { message, culprits }) in std::mem::take(&mut self.failures) {
            self.position = position;
            self.sub.at(self.location());
            self.sub.place(label);
            let mut message = Value::from(message);
            if !culprits.is_empty() {
                let boxes = culprits.iter().map(|item| Operand::from(self.boxed(item)));
                let arguments: Vec<Operand> = [message.into()].into_iter().chain(boxes).collect();
                let described = self.sub.temp(Kind::Str);
                self.sub.call("(name types)", arguments, [described]);
                message = described.into();
            }
            self.sub.op("die", [message]);
        }
    }
}

/// Types.
impl Generator<'_, '_> {
    /// Makes code for each of the `cases` that the operands may fit, and returns what it yields. A case is a type
    /// for each operand. If none fits at run time, the error says what the instruction `needs`.
    pub fn dispatch<const IN: usize, const OUT: usize>(
        &mut self,
        needs: &str,
        operands: &[Item; IN],
        cases: &[[Type; IN]],
        mut code: impl FnMut(&mut Self, [Item; IN]) -> Flow<[Item; OUT]>,
    ) -> Flow<[Item; OUT]> {
        let fits = |case: &&[Type; IN]| operands.iter().zip(*case).all(|(item, &of)| item.of.may_be(of));
        let cases: Vec<&[Type; IN]> = cases.iter().filter(fits).collect();
        let is_sure = |case: &[Type; IN]| operands.iter().zip(case).all(|(item, &of)| item.of.is(of));
        if let Some(case) = cases.first().filter(|case| is_sure(case)) {
            let operands = std::array::from_fn(|index| self.narrowed(&operands[index], case[index]));
            return code(self, operands);
        }

        let failure = self.failure(needs, operands);
        if cases.is_empty() {
            self.sub.goto(failure);
        }
        let (mut numbers, mut outcomes) = ([None; IN], Vec::new());
        for (index, item) in operands.iter().enumerate() {
            if cases.iter().any(|case| !item.of.is(case[index])) {
                numbers[index] = Some(self.sub.compute(Kind::Int, "typeof", [&item.value]));
            }
        }
        for (index, case) in cases.iter().enumerate() {
            let next = (index + 1 < cases.len()).then(|| self.sub.label("next_case"));
            for ((item, &of), number) in operands.iter().zip(*case).zip(numbers) {
                if let Some(number) = number.filter(|_| !item.of.is(of)) {
                    self.goto_unless_typed(number, item.of.narrowed(of), next.unwrap_or(failure));
                }
            }
            let operands = std::array::from_fn(|index| self.narrowed(&operands[index], case[index]));
            if let Ok(results) = code(self, operands) {
                let finish = next.map(|_| self.sub.label("finish_case"));
                finish.into_iter().for_each(|finish| self.sub.goto(finish));
                outcomes.push((finish, results));
            }
            next.into_iter().for_each(|next| self.sub.place(next));
        }
        self.unite(outcomes)
    }

    /// Brings the results of the cases into the same registers, now that all their types are known. Each case
    /// has jumped to its label, but the last falls in.
    fn unite<const OUT: usize>(
        &mut self,
        mut outcomes: Vec<(Option<Label>, [Item; OUT])>,
    ) -> Flow<[Item; OUT]> {
        if outcomes.len() <= 1 || OUT == 0 {
            outcomes.iter().filter_map(|(finish, _)| *finish).for_each(|finish| self.sub.place(finish));
            return outcomes.pop().map(|(_, results)| results).ok_or(Stop);
        }
        let united: [(Var, Type); OUT] = std::array::from_fn(|index| {
            let of = outcomes.iter().fold(Type::NONE, |all, (_, results)| all | results[index].of);
            (self.sub.temp(of.kind()), of)
        });
        let done = self.sub.label("done");
        while let Some((finish, results)) = outcomes.pop() {
            finish.into_iter().for_each(|finish| self.sub.place(finish));
            for (result, &(register, of)) in results.iter().zip(&united) {
                let value = self.widened(result, of);
                self.sub.set(register, value);
            }
            if !outcomes.is_empty() {
                self.sub.goto(done);
            }
        }
        self.sub.place(done);
        Ok(united.map(|(register, of)| Item::new(register, of)))
    }

    /// Pops operands, dispatches on them, and pushes the results.
    pub fn apply<const IN: usize, const OUT: usize>(
        &mut self,
        needs: &str,
        cases: &[[Type; IN]],
        code: impl FnMut(&mut Self, [Item; IN]) -> Flow<[Item; OUT]>,
    ) -> Flow {
        let operands = self.pop_several()?;
        self.dispatch(needs, &operands, cases, code).map(|results| self.push_all(results))
    }

    /// As [`apply`](Self::apply), but the deepest operand stays on the stack, below the result.
    pub fn inspect<const IN: usize>(
        &mut self,
        needs: &str,
        cases: &[[Type; IN]],
        code: impl FnMut(&mut Self, [Item; IN]) -> Flow<[Item; 1]>,
    ) -> Flow {
        let operands = self.pop_several()?;
        self.state.stack.push(operands[0].clone());
        let [result] = self.dispatch(needs, &operands, cases, code)?;
        self.state.stack.pop();
        let kept = self.narrowed(&operands[0], cases.iter().fold(Type::NONE, |all, case| all | case[0]));
        self.push_all([kept, result]);
        Ok(())
    }

    fn goto_unless_typed(&mut self, number: Var, of: Type, otherwise: Label) {
        let mut wanted: Vec<i64> = of.members().map(type_number).collect();
        let (last, fits) = (wanted.pop().unwrap_or_default(), self.sub.label("fits"));
        wanted.iter().for_each(|&wanted| self.sub.goto_if(number, Relation::Eq, wanted, fits));
        self.sub.goto_if(number, Relation::Ne, last, otherwise);
        if !wanted.is_empty() {
            self.sub.place(fits);
        }
    }
}
