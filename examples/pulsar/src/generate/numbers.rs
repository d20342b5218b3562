//! Arithmetic and comparison.

use conure::kit::{Kind, Relation, Value};

use super::routine::{Flow, Generator};
use super::stack::Item;
use crate::code::{LabelId, Operator};
use crate::types::Type;

const INTEGERS: [Type; 2] = [Type::INTEGER; 2];
const STRINGS: [Type; 2] = [Type::STRING; 2];
const NUMBERS: [[Type; 2]; 3] = [INTEGERS, [Type::DOUBLE, Type::NUMBER], [Type::INTEGER, Type::DOUBLE]];

/// Below this size, converting between Integer and Double changes no comparison.
const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

impl Generator<'_, '_> {
    pub fn operator(&mut self, operator: Operator) -> Flow {
        let (symbol, on_integers, on_doubles) = match operator {
            Operator::Add => ('+', "add", Some("add")),
            Operator::Subtract => ('-', "sub", Some("sub")),
            Operator::Multiply => ('*', "mul", Some("mul")),
            Operator::Divide => ('/', "div", Some("quiet_div")),
            Operator::Remainder => ('%', "cmod", None),
            Operator::And => ('&', "band", None),
            Operator::Or => ('|', "bor", None),
            Operator::Xor => ('^', "bxor", None),
            Operator::Not => {
                return self.apply("'~' needs an Integer", &[[Type::INTEGER]], |this, [operand]| {
                    Ok([this.result(Type::INTEGER, "bnot", [operand.value])])
                });
            }
        };
        let (cases, what) =
            if on_doubles.is_some() { (&NUMBERS[..], "numbers") } else { (&NUMBERS[..1], "Integers") };
        self.apply(&format!("'{symbol}' needs two {what}"), cases, |this, operands| {
            Ok([this.arithmetic(on_integers, on_doubles.unwrap_or_default(), operands)])
        })
    }

    fn arithmetic(&mut self, on_integers: &str, on_doubles: &str, [left, right]: [Item; 2]) -> Item {
        if (left.of | right.of).is(Type::INTEGER) {
            return self.result(Type::INTEGER, on_integers, [left.value, right.value]);
        }
        let operands = [self.double(left.value), self.double(right.value)];
        self.result(Type::DOUBLE, on_doubles, operands)
    }

    fn double(&mut self, number: Value) -> Value {
        match number {
            Value::Int(constant) => Value::Num(constant as f64),
            _ if number.kind() == Kind::Num => number,
            _ => self.sub.compute(Kind::Num, "set", [number]).into(),
        }
    }

    /// `floor` and `ceil`, which both round toward zero.
    pub fn truncate(&mut self, needs: &str, adds_one: bool) -> Flow {
        self.apply(needs, &[[Type::INTEGER], [Type::DOUBLE]], |this, [mut number]| {
            if number.of.is(Type::INTEGER) {
                return Ok([number]);
            } else if adds_one {
                number.value = this.sub.compute(Kind::Num, "add", (number.value, 1.0)).into();
            }
            Ok([this.result(Type::INTEGER, "saturate", (number.value, 64))])
        })
    }

    pub fn compare(&mut self) -> Flow {
        let cases = [&NUMBERS[..], &[STRINGS]].concat();
        self.apply("'compare' needs two numbers or two Strings", &cases, |this, operands| {
            Ok([match operands[0].of {
                Type::STRING => {
                    this.support(Type::INTEGER, "(compare strings)", operands.map(|item| item.value))
                }
                _ => this.arithmetic("sub", "sub", operands),
            }])
        })
    }

    pub fn branch(&mut self, relation: Relation, when: bool, target: LabelId) -> Flow {
        let operands = self.pop_several()?;
        let (integer, double) = (Type::INTEGER, Type::DOUBLE);
        let cases = [INTEGERS, [double; 2], STRINGS, [integer, double], [double, integer]];
        let mut label = None;
        let needs = "a condition needs two numbers or two Strings";
        let [] = self.dispatch(needs, &operands, &cases, |this, [left, right]| {
            let label = *label.get_or_insert_with(|| this.label_for_branch(target));
            let (left, right) = this.comparable(left.value, right.value);
            match when {
                true => this.sub.goto_if(left, relation, right, label),
                false => this.sub.goto_unless(left, relation, right, label),
            }
            Ok([])
        })?;
        Ok(())
    }

    /// Two values of one kind that stand in the same relation as these.
    fn comparable(&mut self, left: Value, right: Value) -> (Value, Value) {
        let is_small = |number: &Value| match *number {
            Value::Int(constant) => constant.unsigned_abs() < EXACT,
            Value::Num(constant) => constant.abs() < EXACT as f64,
            _ => false,
        };
        if left.kind() == right.kind() {
            return (left, right);
        } else if is_small(&left) || is_small(&right) {
            return (self.double(left), self.double(right));
        }
        let excess = self.sub.temp(Kind::Num);
        let (arguments, operands) = match left.kind() {
            Kind::Int => ((left, right), (excess.into(), 0.0.into())),
            _ => ((right, left), (0.0.into(), excess.into())),
        };
        self.sub.call("(excess)", arguments, [excess]);
        operands
    }
}
