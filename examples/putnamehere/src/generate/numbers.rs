//! Arithmetic and conversion for the twelve numeric types.

use conure::kit::{Kind, Relation, Value};

use super::Generator;
use crate::typed::Arithmetic::{self, *};
use crate::types::{FloatType, IntType, Shape, Type};

const NEGATIVE_COUNT: &str = "the right side of a shift or a power is negative";

impl Generator<'_> {
    pub(super) fn whole(&mut self, bits: u128, of_type: &Type) -> Value {
        match of_type.int() {
            Some(int @ IntType { bits: 128, .. }) => {
                self.support(Kind::Pmc, "wide:parse", [int.digits(bits)])
            }
            _ => (bits as i64).into(),
        }
    }

    /// `of_type` is that of the left operand and of the result.
    pub(super) fn arithmetic(
        &mut self,
        arithmetic: Arithmetic,
        sides: [Value; 2],
        of_type: &Type,
        right_type: &Type,
    ) -> Value {
        match (of_type.shape(), right_type.int()) {
            (Shape::Int(int @ IntType { bits: 128, .. }), Some(right)) => {
                self.wide_arithmetic(arithmetic, sides, *int, right)
            }
            (Shape::Int(int), Some(right)) => self.int_arithmetic(arithmetic, sides, *int, right),
            (Shape::Float(float), _) => {
                let op = if arithmetic == Divide { "quiet_div" } else { op_name(arithmetic) };
                let exact = self.compute(Kind::Num, op, sides);
                self.round(exact, *float)
            }
            _ => self.compute(Kind::Str, "concat", sides),
        }
    }

    fn int_arithmetic(
        &mut self,
        arithmetic: Arithmetic,
        sides: [Value; 2],
        int: IntType,
        right_type: IntType,
    ) -> Value {
        let [left, mut right] = sides;
        if matches!(arithmetic, ShiftLeft | ShiftRight | Power) {
            right = self.count(right, right_type);
        }
        let op = match (arithmetic, int.signed) {
            (Divide, false) => "udiv",
            (Remainder, false) => "umod",
            (ShiftRight, false) => "lsr",
            (ShiftRight, true) => {
                // From 64 on, `shr` would shift the sign out too.
                right = self.bounded(right, Relation::Le, 63);
                "shr"
            }
            _ => op_name(arithmetic),
        };
        let result = self.compute(Kind::Int, op, [left, right]);
        if matches!(arithmetic, Remainder | Or | And | ShiftRight) { result } else { self.wrap(result, int) }
    }

    fn wide_arithmetic(
        &mut self,
        arithmetic: Arithmetic,
        sides: [Value; 2],
        int: IntType,
        right_type: IntType,
    ) -> Value {
        let [left, right] = sides;
        let exact = match arithmetic {
            Divide => self.support(Kind::Pmc, "wide:divide", [left, right]),
            Power => {
                self.refuse_negative(&right, right_type);
                let exponent = self.widen(right, right_type);
                self.support(Kind::Pmc, "wide:power", [left, exponent])
            }
            ShiftLeft | ShiftRight => {
                let count = self.count(right, right_type);
                let count = self.bounded(count, Relation::Le, 128);
                let routine = if arithmetic == ShiftLeft { "wide:shift_left" } else { "wide:shift_right" };
                self.support(Kind::Pmc, routine, [left, count])
            }
            _ => self.compute(Kind::Pmc, &format!("n_{}", op_name(arithmetic)), [left, right]),
        };
        self.support(Kind::Pmc, "wide:wrap", (exact, int.signed))
    }

    /// The right side of a shift or of a power of up to 64 bits, as an int that has the same effect.
    fn count(&mut self, value: Value, int: IntType) -> Value {
        self.refuse_negative(&value, int);
        if fits_an_int(int) {
            return value;
        }
        let wide = self.widen(value, int);
        self.support(Kind::Int, "wide:count", [wide])
    }

    fn refuse_negative(&mut self, value: &Value, int: IntType) {
        if int.signed && !matches!(value, Value::Int(0..)) {
            let fine = self.sub.label("not_negative");
            self.sub.goto_if(value, Relation::Ge, 0, fine);
            self.sub.op("die", [NEGATIVE_COUNT]);
            self.sub.place(fine);
        }
    }

    /// The int if it has the relation to the bound, and otherwise the bound.
    fn bounded(&mut self, value: Value, relation: Relation, bound: i64) -> Value {
        if let (Value::Int(constant), Relation::Le) = (&value, relation) {
            return bound.min(*constant).into();
        }
        let (result, within) = (self.sub.compute(Kind::Int, "set", [value]), self.sub.label("within"));
        self.sub.goto_if(result, relation, bound, within);
        self.sub.set(result, bound);
        self.sub.place(within);
        result.into()
    }

    /// Keeps the low bits of an int.
    fn wrap(&mut self, value: Value, int: IntType) -> Value {
        match int {
            IntType { bits: 64, .. } => value,
            IntType { bits, signed: true } => {
                self.compute(Kind::Int, "sign_extend", (value, i64::from(bits)))
            }
            IntType { signed: false, .. } => self.compute(Kind::Int, "band", (value, int.max() as i64)),
        }
    }

    fn round(&mut self, value: Value, float: FloatType) -> Value {
        if float == FloatType::Single { self.compute(Kind::Num, "round32", [value]) } else { value }
    }

    /// Any integer as a BigInt.
    pub(super) fn widen(&mut self, value: Value, int: IntType) -> Value {
        if int.bits == 128 { value } else { self.support(Kind::Pmc, "wide:from_int", (value, int.signed)) }
    }

    pub(super) fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        let pointer = Shape::Int(IntType::UINT64);
        match (from.shape(), if to.is_number() { to.shape() } else { &pointer }) {
            (from, to) if from == to => value,
            (Shape::Int(from), Shape::Int(to)) => self.int_to_int(value, *from, *to),
            (Shape::Int(from), Shape::Float(to)) => self.int_to_float(value, *from, *to),
            (_, Shape::Int(to)) => self.float_to_int(value, *to),
            (_, Shape::Float(to)) => self.round(value, *to),
            _ => unreachable!("only numbers are converted"),
        }
    }

    fn int_to_int(&mut self, value: Value, from: IntType, to: IntType) -> Value {
        if to.bits == 128 {
            let wide = self.widen(value, from);
            return self.support(Kind::Pmc, "wide:wrap", (wide, to.signed));
        }
        let low = if from.bits == 128 { self.support(Kind::Int, "wide:low_bits", [value]) } else { value };
        self.wrap(low, to)
    }

    fn int_to_float(&mut self, value: Value, from: IntType, to: FloatType) -> Value {
        let near = match (from, to) {
            (IntType { bits: 64.., .. }, FloatType::Single) => {
                let wide = self.widen(value, from);
                self.support(Kind::Num, "wide:round_to_odd", [wide])
            }
            (IntType::UINT64, _) => self.compute(Kind::Num, "uset", [value]),
            _ => self.compute(Kind::Num, "set", [value]),
        };
        self.round(near, to)
    }

    fn float_to_int(&mut self, value: Value, to: IntType) -> Value {
        match to {
            IntType { bits: 128, signed } => self.support(Kind::Pmc, "wide:saturate", (value, signed)),
            IntType::UINT64 => self.compute(Kind::Int, "uset", [value]),
            IntType { bits, signed: true } => self.compute(Kind::Int, "saturate", (value, i64::from(bits))),
            IntType { bits, signed: false } => {
                let signed = self.compute(Kind::Int, "saturate", (value, i64::from(bits) + 1));
                self.bounded(signed, Relation::Ge, 0)
            }
        }
    }
}

/// Whether an int register holds each value of the type as that same number.
pub fn fits_an_int(int: IntType) -> bool {
    int.max() <= IntType::INT64.max()
}

fn op_name(arithmetic: Arithmetic) -> &'static str {
    match arithmetic {
        Add => "add",
        Subtract => "sub",
        Multiply => "mul",
        Divide => "div",
        Remainder => "cmod",
        Or => "bor",
        And => "band",
        ShiftLeft => "shl",
        ShiftRight => "shr",
        Power => "pow",
    }
}
