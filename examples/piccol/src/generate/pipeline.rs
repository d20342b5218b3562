//! Branches, and the steps in them.

use conure::kit::{Label, Location, Value};

use super::condition::Outcome;
use super::{Generator, zero};
use crate::syntax::Literal;
use crate::typed::{self, Body, Pipeline, Step};

/// The surroundings of a piece of code.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// `\\`
    pub input: &'a [Value],
    pub on_failure: Label,
    /// Whether its result is the sub's. If so, it returns that itself.
    pub is_tail: bool,
}

impl Generator<'_> {
    pub fn body(&mut self, body: &Body, context: Context) -> Option<Outcome> {
        if let [only] = &body.branches[..] {
            return self.pipeline(only, context);
        }
        let (mut join, last) = (None, body.branches.len() - 1);
        for (index, branch) in body.branches.iter().enumerate() {
            let on_failure = if index == last { context.on_failure } else { self.sub.label("next") };
            if let Some(outcome) = self.pipeline(branch, Context { on_failure, ..context }) {
                let values = self.values(outcome);
                let (results, done) =
                    join.get_or_insert_with(|| (self.temps(body.output), self.sub.label("done")));
                results.iter().zip(values).for_each(|(&result, value)| self.sub.set(result, value));
                if index != last {
                    self.sub.goto(*done);
                }
            }
            if index != last && self.place_if_reached(on_failure).is_none() {
                break;
            }
        }
        let (results, done) = join?;
        self.sub.place(done);
        Some(results.into_iter().map(Value::from).collect())
    }

    fn pipeline(&mut self, steps: &Pipeline, context: Context) -> Option<Outcome> {
        let (mut pending, mut current) = (None, Outcome::VOID);
        for (index, (step, at)) in steps.iter().enumerate() {
            if matches!(step, Step::Value(_)) && !current.is_empty() {
                pending = Some(std::mem::replace(&mut current, Outcome::VOID));
            }
            let is_tail = context.is_tail && index + 1 == steps.len() && pending.is_none();
            self.sub.at(at);
            current = self.step(step, at, current, Context { is_tail, ..context })?;
        }
        let result = pending.unwrap_or(current);
        if !context.is_tail {
            return Some(result);
        }
        let values = self.values(result);
        self.succeed(&values);
        None
    }

    fn step(&mut self, step: &Step, at: &Location, taken: Outcome, context: Context) -> Option<Outcome> {
        let inner = Context { is_tail: false, ..context };
        Some(match step {
            Step::Value(value) => self.value(value, inner)?,
            Step::Modify(changes) => {
                let mut values = self.values(taken);
                for (offset, value) in changes {
                    let field = self.member(value, inner)?;
                    values[*offset..][..field.len()].clone_from_slice(&field);
                }
                Outcome::Values(values)
            }
            Step::Select(span) => self.values(taken).drain(span.clone()).collect(),
            Step::Call(callee) => {
                let input = &self.values(taken);
                self.call(*callee, Context { input, ..context })?
            }
            Step::Lambda(body) => {
                let input = &self.values(taken);
                self.body(body, Context { input, ..context })?
            }
            Step::Builtin(builtin) => {
                let arguments = self.values(taken);
                self.builtin(*builtin, &arguments, context.on_failure).into_iter().collect()
            }
            Step::Unary(op, atom) => self.unary(*op, *atom, taken),
            Step::Binary(op, atom, Some(right)) => {
                let right = self.pipeline(right, inner)?;
                self.sub.at(at);
                self.binary(*op, *atom, taken, right)
            }
            Step::Binary(op, atom, None) => {
                let pair = self.values(taken);
                self.binary(*op, *atom, pair[0].clone().into(), pair[1].clone().into())
            }
            Step::Test => {
                let otherwise = self.reach(context.on_failure);
                self.require(taken, otherwise);
                Outcome::VOID
            }
            Step::Fail => {
                let next = self.reach(context.on_failure);
                self.sub.goto(next);
                return None;
            }
        })
    }

    fn value(&mut self, value: &typed::Value, context: Context) -> Option<Outcome> {
        Some(match value {
            typed::Value::Literal(literal) => Outcome::from(match literal {
                Literal::Int(int) => Value::Int(*int),
                Literal::UInt(uint) => Value::Int(uint.cast_signed()),
                Literal::Real(real) => Value::Num(*real),
                Literal::Bool(truth) => Value::from(*truth),
                Literal::Sym(text) => Value::Int(self.shared.symbols.number(text.as_deref())),
            }),
            typed::Value::Input(span) => Outcome::Values(context.input[span.clone()].into()),
            typed::Value::Default(of) => self.module.types[*of].atoms.iter().copied().map(zero).collect(),
            typed::Value::Tuple(members) if members.len() == 1 => self.pipeline(&members[0], context)?,
            typed::Value::Tuple(members) => {
                let members = members.iter().map(|member| self.member(member, context));
                Outcome::Values(members.collect::<Option<Vec<_>>>()?.concat())
            }
        })
    }

    fn member(&mut self, pipeline: &Pipeline, context: Context) -> Option<Vec<Value>> {
        self.pipeline(pipeline, context).map(|outcome| self.values(outcome))
    }
}
