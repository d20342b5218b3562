//! Integer and Float PMCs. A new one is only a value until something needs the box.

use std::mem::offset_of;

use conure_pbc::{Kind, Op, Operand, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::knowledge::{Checked, Fact, NUMBERS_OR_UNDEF, Passed};
use super::{Emitter, Inliner};
use crate::Vm;
use crate::heap::layout;
use crate::jit::feedback::Seen;

pub const NUMBERS: [Type; 2] = [Type::Integer, Type::Float];

/// What an Integer or a Float holds, or a native operand.
#[derive(Clone, Copy)]
pub enum Number {
    Int(Value),
    Num(Value),
}

impl Number {
    pub fn of(kind: Kind, value: Value) -> Number {
        if kind == Kind::Num { Number::Num(value) } else { Number::Int(value) }
    }

    fn parts(self) -> (Type, Value) {
        match self {
            Number::Int(int) => (Type::Integer, int),
            Number::Num(num) => (Type::Float, num),
        }
    }

    /// The number as a PMC whose box has yet to be made.
    pub fn unboxed(self) -> Passed {
        let (pmc_type, value) = self.parts();
        Passed { value, kind: Kind::Pmc, fact: Some(Fact::Unboxed(pmc_type)) }
    }
}

/// These inliners, unlike the others, take operands that are unboxed.
pub fn inliner(op: Op, letters: &[u8], seen: &Seen) -> Option<Inliner> {
    use Op::*;
    let are_numbers = |from: usize| seen.types[from..].iter().all(|types| types.suggests(&NUMBERS));
    let takes_number = seen.types[0].suggests(&NUMBERS_OR_UNDEF);
    if !letters.iter().all(|letter| b"INPL".contains(letter)) {
        return None;
    }
    Some(match (op, letters) {
        (Set, b"PP") => |this| this.copy_register(),
        (Set, b"IP" | b"NP") if are_numbers(0) => |this| {
            this.with_number(1, &|this, number| {
                let value = this.number_as(this.kind(0), number);
                this.set(0, value);
            });
        },
        (Set, b"PI" | b"PN") | (Assign, b"PI" | b"PN") if takes_number => {
            |this| this.with_number(1, &|this, number| this.store_number(number))
        }
        (Assign, b"PP") if takes_number && are_numbers(1) => {
            |this| this.with_number(1, &|this, number| this.store_number(number))
        }
        (Box, b"PI" | b"PN") | (Clone, b"PP") if are_numbers(0) => {
            |this| this.with_number(1, &|this, number| this.new_number(number))
        }
        (Inc | Dec, b"P") if are_numbers(0) => |this| {
            this.with_number(0, &|this, number| {
                let (op, one) = (if this.inst.op == Inc { Add } else { Sub }, this.int(1));
                this.operate(op, number, Number::Int(one), Emitter::store_number);
            });
        },
        (If | Unless, b"PL") if are_numbers(0) => |this| {
            this.with_number(0, &|this, number| {
                let zero = this.int(0);
                this.conclude_comparison(number, Number::Int(zero));
            });
        },
        (Eq | Ne | Lt | Le | Gt | Ge, [b'P', _, b'L'])
        | (Iseq | Isne | Islt | Isle | Isgt | Isge, [b'I', b'P', _])
            if are_numbers(0) =>
        {
            |this| this.with_numbers(usize::from(this.inst.label().is_none()), Emitter::conclude_comparison)
        }
        (_, [b'P', _]) if is_operator(op) && are_numbers(0) => {
            |this| this.with_numbers(0, |this, a, b| this.operate(this.inst.op, a, b, Emitter::store_number))
        }
        (_, [b'P', b'P', _]) if is_operator(op) && takes_number && are_numbers(1) => {
            |this| this.with_numbers(1, |this, a, b| this.operate(this.inst.op, a, b, Emitter::store_number))
        }
        (_, [b'P', b'P', _]) if without_new(op).is_some_and(is_operator) && are_numbers(1) => |this| {
            this.with_numbers(1, |this, a, b| {
                this.operate(without_new(this.inst.op).unwrap_or(Add), a, b, Emitter::new_number);
            });
        },
        _ => return None,
    })
}

fn is_operator(op: Op) -> bool {
    use Op::*;
    matches!(op, Add | Sub | Mul | Div | Fdiv | Mod | Cmod | Band | Bor | Bxor | Shr)
}

/// For an op that makes a new PMC, the one that does not.
fn without_new(op: Op) -> Option<Op> {
    Op::named(op.name().strip_prefix("n_")?)
}

impl Emitter<'_> {
    /// A box moves if its register is not read again. Otherwise two would share it, so it must exist.
    fn copy_register(&mut self) {
        let (source, used) =
            (self.inst.operands[1], self.region.used(self.inst, |how| how == super::Use::Read));
        self.make_boxes(used & self.region.live.before(self.inst.index + 1));
        let passed = self.passed(source, self.inst.pc.operands[1]);
        self.set_passed(0, passed);
    }

    pub(super) fn set_passed(&mut self, position: usize, passed: Passed) {
        if let Operand::Register(register) = self.inst.operands[position] {
            let is_tracked = self.region.tracked.position(register).is_some();
            let passed = if is_tracked { passed } else { self.with_box_made(passed, Self::new_cell) };
            self.receive(register, passed);
        }
    }

    pub(super) fn new_number(&mut self, number: Number) {
        self.set_passed(0, number.unboxed());
    }

    /// The content of a PMC that is known to be an Integer or a Float.
    pub(super) fn content_of(&mut self, pmc: &Passed, pmc_type: Type) -> Number {
        let kind = if pmc_type == Type::Float { Kind::Num } else { Kind::Int };
        if matches!(pmc.fact, Some(Fact::Unboxed(_))) {
            return Number::of(kind, pmc.value);
        }
        Number::of(kind, self.load(super::type_of(kind), pmc.value, layout::CELL_WORD))
    }

    /// An int or a num from a PMC of which nothing is known.
    pub(super) fn unbox_as(&mut self, kind: Kind, pmc: Value) -> Value {
        let (tag, likelier) = (self.tag_of(pmc), usize::from(kind == Kind::Num));
        let read = |pmc_type: Type| {
            move |this: &mut Self| {
                this.guard_equals(tag, pmc_type as i64);
                let number = this.content_of(&Passed { value: pmc, kind: Kind::Pmc, fact: None }, pmc_type);
                [this.number_as(kind, number)]
            }
        };
        let is_likelier = self.equals(tag, NUMBERS[likelier] as i64);
        self.either(is_likelier, read(NUMBERS[likelier]), read(NUMBERS[1 - likelier]))[0]
    }

    pub(super) fn number_as(&mut self, kind: Kind, number: Number) -> Value {
        match (number, kind) {
            (Number::Int(int), Kind::Num) => self.int_as_num(int),
            (Number::Num(num), Kind::Int) => self.num_as_int(num),
            _ => number.parts().1,
        }
    }

    /// Writes a path for each sort of number that an operand is expected to be.
    fn with_number(&mut self, position: usize, path: &dyn Fn(&mut Self, Number)) {
        let (operand, slot) = (self.inst.operands[position], self.inst.pc.operands[position]);
        if self.kind(position) != Kind::Pmc {
            let value = self.get(position);
            return path(self, Number::of(self.kind(position), value));
        }
        self.by_type(position, &NUMBERS, 1, &|this, pmc_type| {
            let pmc = this.passed(operand, slot);
            let number = this.content_of(&pmc, pmc_type);
            path(this, number);
        });
    }

    /// The same, for the two operands of an operator that the program may have redefined.
    fn with_numbers(&mut self, left: usize, path: fn(&mut Self, Number, Number)) {
        self.check_once(Checked::OPERATORS, |this| {
            let redefined = this.load_byte(this.vm, offset_of!(Vm, operators_redefined));
            this.guard_equals(redefined, 0);
        });
        self.with_number(left, &|this, a| this.with_number(left + 1, &|this, b| path(this, a, b)));
    }

    /// Puts a number in the PMC that is the first operand, which takes its type.
    fn store_number(&mut self, number: Number) {
        let (target, (new_type, value)) = (self.inst.operands[0], number.parts());
        if matches!(self.fact(target), Some(Fact::Unboxed(_))) {
            return self.new_number(number);
        }
        self.by_type(0, &NUMBERS_OR_UNDEF, NUMBERS_OR_UNDEF.len(), &|this, old_type| {
            let pmc = this.get(0);
            this.store(pmc, layout::CELL_WORD, value);
            if old_type != new_type {
                let tag = this.int(new_type as i64);
                this.store_byte(pmc, layout::TAG, tag);
                this.forget_numbers();
                this.learn(target, Fact::Is(new_type));
            }
        });
    }

    fn operate(&mut self, op: Op, a: Number, b: Number, finish: fn(&mut Self, Number)) {
        let result = match (a, b) {
            (Number::Int(a), Number::Int(b)) if op != Op::Div => Number::Int(self.int_arithmetic(op, a, b)),
            _ if matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div) => {
                let [a, b] = [a, b].map(|number| self.number_as(Kind::Num, number));
                Number::Num(self.num_arithmetic(op, a, b))
            }
            _ => return self.give_up(),
        };
        finish(self, result);
    }

    fn int_arithmetic(&mut self, op: Op, a: Value, b: Value) -> Value {
        let (result, overflowed) = match op {
            Op::Add => self.builder.ins().sadd_overflow(a, b),
            Op::Sub => self.builder.ins().ssub_overflow(a, b),
            Op::Mul => self.builder.ins().smul_overflow(a, b),
            Op::Band => return self.builder.ins().band(a, b),
            Op::Bor => return self.builder.ins().bor(a, b),
            Op::Bxor => return self.builder.ins().bxor(a, b),
            Op::Shr => {
                let bits = self.int(i64::BITS.into());
                self.guard_that(b, IntCC::UnsignedLessThan, bits);
                return self.builder.ins().sshr(a, b);
            }
            _ => return self.divide(op, a, b),
        };
        let (fallback, next) = (self.fallback(), self.new_block());
        self.builder.ins().brif(overflowed, fallback, &[], next, &[]);
        self.resume_in(next);
        result
    }

    /// Branches on the current op's relation, or sets its first operand to it.
    fn conclude_comparison(&mut self, a: Number, b: Number) {
        let kind = if matches!((a, b), (Number::Int(_), Number::Int(_))) { Kind::Int } else { Kind::Num };
        let [a, b] = [a, b].map(|number| self.number_as(kind, number));
        let holds = self.relation(a, b);
        if self.inst.label().is_some() {
            self.branch(holds);
        } else {
            let flag = self.flag(holds);
            self.set(0, flag);
        }
    }
}
