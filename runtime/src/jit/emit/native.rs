//! Ints, nums, moves and branches.

use conure_pbc::{Kind, Op};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Inliner};

pub fn inliner(op: Op, letters: &[u8]) -> Option<Inliner> {
    use Op::*;
    Some(match (op, letters) {
        (Noop, _) => |_| {},
        (Set, b"II" | b"NN") => |this| this.compute(|_, [a]| a),
        (Set, b"NI") => |this| this.compute(|this, [a]| this.int_as_num(a)),
        (Set, b"IN") => |this| this.compute(|this, [a]| this.num_as_int(a)),
        (Null, _) => |this| {
            let zero = this.int(0);
            let zero = this.cast(super::type_of(this.kind(0)), zero);
            this.set(0, zero);
        },
        (Exchange, _) => |this| {
            let (first, second) = (this.get(0), this.get(1));
            this.set(0, second);
            this.set(1, first);
        },

        (Branch, _) => |this| {
            let target = this.block_of(this.inst.label().unwrap_or_default());
            this.builder.ins().jump(target, &[]);
        },
        (If | Unless, b"IL" | b"NL") | (IfNull | UnlessNull, _) => |this| this.branch_on_zero(),
        (Eq | Ne | Lt | Le | Gt | Ge, b"IIL" | b"NNL") => |this| {
            let (a, b) = (this.get(0), this.get(1));
            let holds = this.relation(a, b);
            this.branch(holds);
        },
        (Iseq | Isne | Islt | Isle | Isgt | Isge, b"III" | b"INN") => |this| {
            this.compute(|this, [a, b]| {
                let holds = this.relation(a, b);
                this.flag(holds)
            });
        },
        (Not, b"II") | (Isnull, _) => |this| {
            this.compute(|this, [a]| {
                let zero = this.is_zero(a);
                this.flag(zero)
            });
        },
        (And, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().select(a, b, a)),
        (Or, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().select(a, a, b)),

        (Add, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().iadd(a, b)),
        (Sub, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().isub(a, b)),
        (Mul, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().imul(a, b)),
        (Div | Fdiv | Mod | Cmod, b"III") => {
            |this| this.compute(|this, [a, b]| this.divide(this.inst.op, a, b))
        }
        (Neg, b"II") => |this| this.compute(|this, [a]| this.builder.ins().ineg(a)),
        (Abs, b"II") => |this| this.compute(|this, [a]| this.builder.ins().iabs(a)),
        (Band, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().band(a, b)),
        (Bor, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().bor(a, b)),
        (Bxor, b"III") => |this| this.compute(|this, [a, b]| this.builder.ins().bxor(a, b)),
        (Bnot, b"II") => |this| this.compute(|this, [a]| this.builder.ins().bnot(a)),
        (Shl | Shr | Lsr, b"III") => |this| this.compute(|this, [a, count]| this.shift(a, count)),
        (Inc | Dec, b"I" | b"N") => |this| this.step_by_one(),

        (Add | Sub | Mul | Div, b"NNN") => {
            |this| this.compute(|this, [a, b]| this.num_arithmetic(this.inst.op, a, b))
        }
        (Mod, b"NNN") => |this| {
            this.compute(|this, [a, b]| {
                let quotient = this.num_arithmetic(Div, a, b);
                let whole = this.builder.ins().floor(quotient);
                let multiple = this.builder.ins().fmul(b, whole);
                this.builder.ins().fsub(a, multiple)
            });
        },
        (Neg, b"NN") => |this| this.compute(|this, [a]| this.builder.ins().fneg(a)),
        (Abs, b"NN") => |this| this.compute(|this, [a]| this.builder.ins().fabs(a)),
        (Sqrt, b"NN") => |this| this.compute(|this, [a]| this.builder.ins().sqrt(a)),
        (Floor | Ceil, b"NN" | b"IN") => |this| {
            this.compute(|this, [a]| {
                let whole = if this.inst.op == Floor {
                    this.builder.ins().floor(a)
                } else {
                    this.builder.ins().ceil(a)
                };
                if this.kind(0) == Kind::Int { this.num_as_int(whole) } else { whole }
            });
        },
        _ => return None,
    })
}

impl Emitter<'_> {
    /// Sets the first operand to a function of the others.
    pub(super) fn compute<const N: usize>(&mut self, function: impl FnOnce(&mut Self, [Value; N]) -> Value) {
        let operands = std::array::from_fn(|index| self.get(index + 1));
        let value = function(self, operands);
        self.set(0, value);
    }

    pub(super) fn int_as_num(&mut self, int: Value) -> Value {
        self.builder.ins().fcvt_from_sint(F64, int)
    }

    pub(super) fn num_as_int(&mut self, num: Value) -> Value {
        self.builder.ins().fcvt_to_sint_sat(I64, num)
    }

    /// The comparison that the current op makes, on two ints or two nums.
    pub(super) fn relation(&mut self, a: Value, b: Value) -> Value {
        let (of_ints, of_nums) = match self.inst.op {
            Op::Eq | Op::Iseq | Op::Unless | Op::IfNull => (IntCC::Equal, FloatCC::Equal),
            Op::Lt | Op::Islt => (IntCC::SignedLessThan, FloatCC::LessThan),
            Op::Le | Op::Isle => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Op::Gt | Op::Isgt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Op::Ge | Op::Isge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
            _ => (IntCC::NotEqual, FloatCC::NotEqual),
        };
        if self.builder.func.dfg.value_type(a) == F64 {
            self.builder.ins().fcmp(of_nums, a, b)
        } else {
            self.builder.ins().icmp(of_ints, a, b)
        }
    }

    fn branch_on_zero(&mut self) {
        let (value, zero) = (self.get(0), self.int(0));
        let zero = self.cast(super::type_of(self.kind(0)), zero);
        let holds = self.relation(value, zero);
        self.branch(holds);
    }

    fn step_by_one(&mut self) {
        let (value, step) = (self.get(0), if self.inst.op == Op::Inc { 1 } else { -1 });
        let value = if self.kind(0) == Kind::Int {
            self.plus(value, step)
        } else {
            let step = self.builder.ins().f64const(step as f64);
            self.builder.ins().fadd(value, step)
        };
        self.set(0, value);
    }

    /// Any of the four divisions, by a positive int.
    pub(super) fn divide(&mut self, op: Op, a: Value, b: Value) -> Value {
        let positive = self.compare(IntCC::SignedGreaterThan, b, 0);
        self.guard(positive);
        let result = if matches!(op, Op::Div | Op::Fdiv) {
            self.builder.ins().sdiv(a, b)
        } else {
            self.builder.ins().srem(a, b)
        };
        if matches!(op, Op::Div | Op::Cmod) {
            return result;
        }
        // For a dividend that is not negative, rounding down is rounding toward zero.
        let natural = self.compare(IntCC::SignedGreaterThanOrEqual, a, 0);
        let round_down = |this: &mut Self| {
            let (remainder, top_bit) = (this.builder.ins().srem(a, b), this.int(63));
            let minus_one_if_inexact = this.builder.ins().sshr(remainder, top_bit);
            let correction = if op == Op::Fdiv {
                minus_one_if_inexact
            } else {
                this.builder.ins().band(minus_one_if_inexact, b)
            };
            [this.builder.ins().iadd(result, correction)]
        };
        self.usually(natural, |_| [result], round_down)[0]
    }

    pub(super) fn num_arithmetic(&mut self, op: Op, a: Value, b: Value) -> Value {
        match op {
            Op::Add => self.builder.ins().fadd(a, b),
            Op::Sub => self.builder.ins().fsub(a, b),
            Op::Mul => self.builder.ins().fmul(a, b),
            _ => {
                let zero = self.builder.ins().f64const(0.0);
                let nonzero = self.builder.ins().fcmp(FloatCC::NotEqual, b, zero);
                self.guard(nonzero);
                self.builder.ins().fdiv(a, b)
            }
        }
    }

    fn shift(&mut self, value: Value, count: Value) -> Value {
        let in_range = self.compare(IntCC::UnsignedLessThan, count, i64::BITS.into());
        self.guard(in_range);
        match self.inst.op {
            Op::Shl => self.builder.ins().ishl(value, count),
            Op::Shr => self.builder.ins().sshr(value, count),
            _ => self.builder.ins().ushr(value, count),
        }
    }
}
