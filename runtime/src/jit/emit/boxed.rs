//! Integer and Float PMCs.

use conure_pbc::{Kind, Op, Type};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Inliner};
use crate::heap::layout;

pub fn inliner(op: Op, letters: &[u8]) -> Option<Inliner> {
    use Op::*;
    if !letters.iter().all(|letter| b"INPL".contains(letter)) {
        return None;
    }
    Some(match (op, letters) {
        (Set, b"IP") => |this| this.compute(|this, [pmc]| this.unbox_int(pmc)),
        (Set, b"NP") => |this| {
            let num = this.operand_as_num(1);
            this.set(0, num);
        },
        (Set, b"PI") => |this| {
            let (pmc, int) = (this.get(0), this.get(1));
            let tag = this.tag_of(pmc);
            let is_integer = this.equals(tag, Type::Integer as i64);
            this.either(is_integer, |this| this.set_word(pmc, int), |this| this.size_new_array(pmc, tag));
        },
        (Set, b"PN") => |this| {
            let (pmc, num) = (this.get(0), this.get(1));
            this.guard_type(pmc, Type::Float);
            this.set_word(pmc, num);
        },
        (Box, _) => |this| this.compute(|this, [value]| this.boxed(this.kind(1), value)),
        (Inc | Dec, b"P") => |this| {
            let (pmc, one) = (this.get(0), this.int(1));
            let int = this.integer_in(pmc);
            let stepped = this.int_arithmetic(if this.inst.op == Inc { Add } else { Sub }, int, one);
            this.set_word(pmc, stepped);
        },
        (If | Unless, b"PL") => |this| {
            let (pmc, zero) = (this.get(0), this.int(0));
            let int = this.integer_in(pmc);
            let holds = this.relation(int, zero);
            this.branch(holds);
        },
        (Eq | Ne | Lt | Le | Gt | Ge, [b'P', _, b'L']) => |this| this.compare_boxed(),
        (Add | Sub | Mul | Div | Mod, [b'P', ..]) => |this| {
            let [tag, bits] = this.boxed_arithmetic(this.inst.op);
            let target = this.get(0);
            let old = this.tag_of(target);
            this.guard_that(old, IntCC::Equal, tag);
            this.set_word(target, bits);
        },
        (NAdd | NSub | NMul | NDiv | NMod, _) => |this| {
            let plain = Op::named(this.inst.op.name().trim_start_matches("n_")).unwrap_or(Add);
            let [tag, bits] = this.boxed_arithmetic(plain);
            let result = this.new_cell(tag, bits);
            this.set(0, result);
        },
        _ => return None,
    })
}

pub(super) fn box_type(kind: Kind) -> Type {
    if kind == Kind::Int { Type::Integer } else { Type::Float }
}

impl Emitter<'_> {
    fn set_word(&mut self, pmc: Value, word: Value) -> [Value; 0] {
        self.store(pmc, layout::CELL_WORD, word);
        []
    }

    /// An int or a num in a new box, or a PMC as it is.
    pub(super) fn boxed(&mut self, kind: Kind, value: Value) -> Value {
        if kind == Kind::Pmc {
            return value;
        }
        let tag = self.int(box_type(kind) as i64);
        self.new_cell(tag, value)
    }

    fn integer_in(&mut self, pmc: Value) -> Value {
        self.guard_type(pmc, Type::Integer);
        self.load_word(pmc, layout::CELL_WORD)
    }

    fn float_in(&mut self, pmc: Value, tag: Value) -> Value {
        self.guard_equals(tag, Type::Float as i64);
        self.load(F64, pmc, layout::CELL_WORD)
    }

    fn unbox_int(&mut self, pmc: Value) -> Value {
        let tag = self.tag_of(pmc);
        let is_integer = self.equals(tag, Type::Integer as i64);
        let truncate = |this: &mut Self| {
            let num = this.float_in(pmc, tag);
            [this.num_as_int(num)]
        };
        self.usually(is_integer, |this| [this.load_word(pmc, layout::CELL_WORD)], truncate)[0]
    }

    fn operand_as_int(&mut self, operand: usize) -> Value {
        let value = self.get(operand);
        match self.kind(operand) {
            Kind::Pmc => self.integer_in(value),
            Kind::Int => value,
            _ => self.give_up(I64),
        }
    }

    fn operand_as_num(&mut self, operand: usize) -> Value {
        let value = self.get(operand);
        match self.kind(operand) {
            Kind::Int => self.int_as_num(value),
            Kind::Pmc => {
                let tag = self.tag_of(value);
                let is_integer = self.equals(tag, Type::Integer as i64);
                let widen = |this: &mut Self| {
                    let int = this.load_word(value, layout::CELL_WORD);
                    [this.int_as_num(int)]
                };
                self.either(is_integer, widen, |this| [this.float_in(value, tag)])[0]
            }
            _ => value,
        }
    }

    /// A guard that always fails, and a value for the code after it, which never runs.
    pub(super) fn give_up(&mut self, of: cranelift_codegen::ir::Type) -> Value {
        let zero = self.int(0);
        self.guard(zero);
        self.cast(of, zero)
    }

    fn int_arithmetic(&mut self, op: Op, a: Value, b: Value) -> Value {
        let (result, overflowed) = match op {
            Op::Add => self.builder.ins().sadd_overflow(a, b),
            Op::Sub => self.builder.ins().ssub_overflow(a, b),
            Op::Mul => self.builder.ins().smul_overflow(a, b),
            Op::Mod => return self.divide(op, a, b),
            _ => return self.give_up(I64),
        };
        let (fallback, next) = (self.fallback(), self.builder.create_block());
        self.builder.ins().brif(overflowed, fallback, &[], next, &[]);
        self.resume_in(next);
        result
    }

    /// Writes one thing for a left operand that is an Integer, and another for a Float.
    fn by_left_type<const N: usize>(
        &mut self,
        left: usize,
        of_ints: impl FnOnce(&mut Self, Value, Value) -> [Value; N],
        of_float: impl FnOnce(&mut Self, Value) -> [Value; N],
    ) -> [Value; N] {
        let redefined = self.load_byte(self.vm, std::mem::offset_of!(crate::Vm, operators_redefined));
        self.guard_equals(redefined, 0);
        let pmc = self.get(left);
        let tag = self.tag_of(pmc);
        let is_integer = self.equals(tag, Type::Integer as i64);
        let ints = |this: &mut Self| {
            let (a, b) = (this.load_word(pmc, layout::CELL_WORD), this.operand_as_int(left + 1));
            of_ints(this, a, b)
        };
        self.either(is_integer, ints, |this| {
            let a = this.float_in(pmc, tag);
            of_float(this, a)
        })
    }

    /// The tag and the bits of the result for the last two operands.
    fn boxed_arithmetic(&mut self, op: Op) -> [Value; 2] {
        let left = self.inst.operands.len() - 2;
        let of_ints = |this: &mut Self, a, b| [this.int(Type::Integer as i64), this.int_arithmetic(op, a, b)];
        self.by_left_type(left, of_ints, |this, a| {
            let b = this.operand_as_num(left + 1);
            let num = if op == Op::Mod { this.give_up(F64) } else { this.num_arithmetic(op, a, b) };
            [this.int(Type::Float as i64), this.cast(I64, num)]
        })
    }

    fn compare_boxed(&mut self) {
        let [holds] = self.by_left_type(
            0,
            |this, a, b| [this.relation(a, b)],
            |this, a| {
                let b = match (this.kind(1), this.get(1)) {
                    (Kind::Num, num) => num,
                    (Kind::Pmc, pmc) => {
                        let tag = this.tag_of(pmc);
                        this.float_in(pmc, tag)
                    }
                    _ => this.give_up(F64),
                };
                let ordered = this.builder.ins().fcmp(FloatCC::Ordered, a, b);
                this.guard(ordered);
                [this.relation(a, b)]
            },
        );
        self.branch(holds);
    }
}
