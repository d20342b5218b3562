//! The inline assembly functions: arithmetic, logic and conversions.

use conure::kit::{Kind, Relation, Value};

use super::Generator;
use super::condition::Outcome;
use crate::typed::{Binary, Unary};
use crate::types::Atom::{self, Bool, Int, Real, Sym, UInt};

impl Generator<'_> {
    pub fn unary(&mut self, op: Unary, atom: Atom, operand: Outcome) -> Outcome {
        if let (Unary::Not, Bool) = (op, atom) {
            return operand.negated();
        }
        let value = self.values(operand).remove(0);
        let result = match (op, atom) {
            (Unary::Negate, _) => self.sub.compute(atom.kind(), "neg", [value]),
            (Unary::Not, _) => self.sub.compute(Kind::Int, "bnot", [value]),
            (Unary::Convert(Bool), _) => return Outcome::comparison(value, Relation::Ne, Value::Int(0)),
            (Unary::Convert(Sym), _) => self.call_support(Kind::Int, "symbol_of_byte", [value]),
            (Unary::Convert(Real), Int) => self.sub.compute(Kind::Num, "set", [value]),
            (Unary::Convert(Real), _) => self.sub.compute(Kind::Num, "uset", [value]),
            (Unary::Convert(Int), Real) => {
                self.sub.compute(Kind::Int, "saturate", (value, i64::from(i64::BITS)))
            }
            (Unary::Convert(UInt), Real) => self.sub.compute(Kind::Int, "uset", [value]),
            (Unary::Convert(Int | UInt), _) => return value.into(),
        };
        Value::Var(result).into()
    }

    pub fn binary(&mut self, op: Binary, atom: Atom, left: Outcome, right: Outcome) -> Outcome {
        if atom == Bool {
            return self.connect(op == Binary::And, left, right);
        }
        let (left, right) = (self.values(left).remove(0), self.values(right).remove(0));
        let (name, right) = match (op, atom, &right) {
            (Binary::Compare(relation), UInt, _) if relation != Relation::Eq => {
                // Flipping the top bit turns the unsigned order into the signed one.
                let [left, right] = [left, right].map(|side| self.fold("bxor", |a, b| a ^ b, side, i64::MIN));
                return Outcome::comparison(left, relation, right);
            }
            (Binary::Compare(relation), ..) => return Outcome::comparison(left, relation, right),
            (Binary::Add, ..) => ("add", right),
            (Binary::Subtract, ..) => ("sub", right),
            (Binary::Multiply, ..) => ("mul", right),
            (Binary::Divide, UInt, &Value::Int(by)) if by.count_ones() == 1 => {
                ("lsr", Value::Int(by.trailing_zeros().into()))
            }
            (Binary::Remainder, UInt, &Value::Int(by)) if by.count_ones() == 1 => {
                ("band", Value::Int(by.wrapping_sub(1)))
            }
            (Binary::Divide, UInt, _) => ("udiv", right),
            (Binary::Remainder, UInt, _) => ("umod", right),
            (Binary::Divide, Real, _) => ("quiet_div", right),
            (Binary::Divide, ..) => ("div", right),
            (Binary::Remainder, ..) => ("cmod", right),
            (Binary::And, ..) => ("band", right),
            (Binary::Or, ..) => ("bor", right),
            (Binary::Xor, ..) => ("bxor", right),
            (Binary::ShiftLeft, ..) => ("shl", self.shift_count(right)),
            (Binary::ShiftRight, ..) => ("lsr", self.shift_count(right)),
        };
        Value::Var(self.sub.compute(atom.kind(), name, [left, right])).into()
    }

    fn shift_count(&mut self, count: Value) -> Value {
        self.fold("band", |a, b| a & b, count, i64::from(i64::BITS - 1))
    }

    /// An op on ints, or its `meaning` if both operands are constants.
    fn fold(&mut self, op: &str, meaning: fn(i64, i64) -> i64, left: Value, right: i64) -> Value {
        match left {
            Value::Int(left) => Value::Int(meaning(left, right)),
            _ => self.sub.compute(Kind::Int, op, (left, right)).into(),
        }
    }
}
