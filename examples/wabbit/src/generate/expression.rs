//! Expressions, as values or as branches.
//!
//! An operand may stay in its variable's register while later operands are worked out, since no expression
//! assigns, and a call changes only boxes.

use conure::kit::{Kind, Label, Relation, Value, Var};

use super::variables::Home;
use super::{Generator, bytes_of, kind_of, whole};
use crate::syntax::{Connective, Step, Type};
use crate::typed::{Expression, ExpressionKind};

impl Generator<'_> {
    pub fn value(&mut self, expression: &Expression) -> Value {
        self.evaluate(expression, None)
    }

    pub fn assign(&mut self, target: Var, expression: &Expression) {
        let value = self.evaluate(expression, Some(target));
        self.sub.set(target, value);
    }

    /// A new value goes into `target` if there is one, but only once every operand has been read.
    fn evaluate(&mut self, expression: &Expression, target: Option<Var>) -> Value {
        let &Expression { ref kind, of_type, at } = expression;
        let result = target.unwrap_or_else(|| self.sub.temp(kind_of(of_type)));
        match kind {
            ExpressionKind::Whole(value) => return whole(of_type, *value),
            ExpressionKind::Float(value) => return (*value).into(),
            ExpressionKind::Variable(id) => match self.home(*id) {
                Home::Constant(value) => return value,
                Home::Register(register) => return register.into(),
                Home::Boxed(pmc) => self.sub.set(result, pmc),
            },
            ExpressionKind::Call(function, arguments) => {
                let arguments: Vec<Value> = arguments.iter().map(|argument| self.value(argument)).collect();
                self.sub.at(at);
                match function.body {
                    Some(_) => self.sub.call(&function.name.text, arguments, [result]),
                    None => self.call_import(function, arguments, result),
                }
            }
            ExpressionKind::Cast(operand) => return self.cast(operand, of_type, result),
            ExpressionKind::Negate(operand) => match self.value(operand) {
                Value::Num(value) => return (-value).into(),
                value if of_type == Type::Int => return self.operate('-', 0.into(), value, result),
                value => self.sub.op("neg", (result, value)),
            },
            ExpressionKind::Not(operand) => {
                let value = self.value(operand);
                self.sub.op("not", (result, value));
            }
            ExpressionKind::Load(address) => {
                let operands = (result, self.memory, self.value(address), bytes_of(of_type));
                self.sub.at(at);
                self.sub.op(if of_type == Type::Char { "buffer_uload" } else { "buffer_load" }, operands);
                if of_type == Type::Bool {
                    self.sub.compare(result, result, Relation::Ne, 0);
                }
            }
            ExpressionKind::Grow(amount) => {
                let amount = self.value(amount);
                self.sub.at(at);
                return self.grow(amount).into();
            }
            ExpressionKind::Arithmetic(first, steps) => return self.arithmetic(first, steps, result),
            ExpressionKind::Compare(relation, operands) => {
                let (left, right) = (self.value(&operands[0]), self.value(&operands[1]));
                self.sub.compare(result, left, *relation, right);
            }
            ExpressionKind::Logic(..) => {
                let [is_false, end] = ["is_false", "end_logic"].map(|name| self.sub.label(name));
                self.branch(expression, false, is_false);
                self.sub.set(result, true);
                self.sub.goto(end);
                self.sub.place(is_false);
                self.sub.set(result, false);
                self.sub.place(end);
            }
        }
        result.into()
    }

    /// Goes to a label if a bool is as `wanted`.
    pub fn branch(&mut self, condition: &Expression, wanted: bool, label: Label) {
        match &condition.kind {
            ExpressionKind::Not(operand) => self.branch(operand, !wanted, label),
            ExpressionKind::Compare(relation, operands) => {
                let (left, right) = (self.value(&operands[0]), self.value(&operands[1]));
                self.sub.at(condition.at);
                match wanted {
                    true => self.sub.goto_if(left, *relation, right, label),
                    false => self.sub.goto_unless(left, *relation, right, label),
                }
            }
            // Any one operand can give the outcome that is wanted.
            ExpressionKind::Logic(connective, operands) if wanted == (*connective == Connective::Or) => {
                operands.iter().for_each(|operand| self.branch(operand, wanted, label));
            }
            ExpressionKind::Logic(_, operands) => {
                let (decided, last) = (self.sub.label("decided"), operands.len() - 1);
                operands[..last].iter().for_each(|operand| self.branch(operand, !wanted, decided));
                self.branch(&operands[last], wanted, label);
                self.sub.place(decided);
            }
            _ => match self.value(condition) {
                Value::Int(known) if (known != 0) == wanted => self.sub.goto(label),
                Value::Int(_) => {}
                value => self.sub.op(if wanted { "if" } else { "unless" }, (value, label)),
            },
        }
    }

    fn arithmetic(&mut self, first: &Expression, steps: &[Step<Expression>], result: Var) -> Value {
        let (mut left, partial) = (self.value(first), self.sub.temp(result.kind()));
        for (count, step) in (1..).zip(steps) {
            let right = self.value(&step.operand);
            self.sub.at(&step.at);
            left =
                self.operate(step.operator, left, right, if count == steps.len() { result } else { partial });
        }
        left
    }

    fn operate(&mut self, operator: char, left: Value, right: Value, result: Var) -> Value {
        if let Some(folded) = fold(operator, &left, &right) {
            return folded;
        }
        let (on_ints, on_nums) = match operator {
            '+' => ("add32", "add"),
            '-' => ("sub32", "sub"),
            '*' => ("mul32", "mul"),
            _ => ("div", "quiet_div"),
        };
        let is_int = result.kind() == Kind::Int;
        // Only the least int over -1 has a quotient that needs wrapping.
        let may_overflow = is_int && operator == '/' && matches!(right, Value::Var(_) | Value::Int(-1));
        self.sub.op(if is_int { on_ints } else { on_nums }, (result, left, right));
        if may_overflow {
            self.sub.op("sign_extend", (result, result, 32));
        }
        result.into()
    }

    fn cast(&mut self, operand: &Expression, to: Type, result: Var) -> Value {
        let (from, value) = (operand.of_type, self.value(operand));
        match (from, to) {
            _ if from == to => return value,
            (_, Type::Float) if let Value::Int(known) = value => return (known as f64).into(),
            (_, Type::Float) => self.sub.set(result, value),
            (_, Type::Bool) => self.sub.compare(result, value, Relation::Ne, whole(from, 0)),
            (Type::Float, _) => {
                self.sub.op("saturate", (result, value, 32));
                if to == Type::Char {
                    self.sub.op("band", (result, result, 0xff));
                }
            }
            (Type::Int, _) => self.sub.op("band", (result, value, 0xff)),
            (Type::Char | Type::Bool, _) => return value,
        }
        result.into()
    }

    /// Gives the size of the memory afterwards.
    fn grow(&mut self, amount: Value) -> Var {
        let (size, grown) = (self.sub.compute(Kind::Int, "elements", [self.memory]), self.sub.label("grown"));
        self.sub.goto_if(&amount, Relation::Le, 0, grown);
        self.sub.op("add", (size, size, amount));
        self.sub.set(self.memory, size);
        self.sub.place(grown);
        size
    }
}

/// The result of arithmetic on two constants, unless it is a run-time error.
fn fold(operator: char, left: &Value, right: &Value) -> Option<Value> {
    match (left, right) {
        (&Value::Int(left), &Value::Int(right)) => {
            let exact = match operator {
                '+' => left + right,
                '-' => left - right,
                '*' => left * right,
                _ => left.checked_div(right)?,
            };
            Some((exact as i32).into())
        }
        (Value::Num(left), Value::Num(right)) => Some(Value::Num(match operator {
            '+' => left + right,
            '-' => left - right,
            '*' => left * right,
            _ => left / right,
        })),
        _ => None,
    }
}
