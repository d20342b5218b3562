//! What is known at a point in compiled code, so that it need not be checked again, and the boxes
//! that have not been made yet.

use std::collections::BTreeMap;

use bitflags::bitflags;
use conure_pbc::{Kind, Operand, Register, Type};
use cranelift_codegen::ir::Value;

use super::Emitter;
use crate::heap::Pmc;
use crate::jit::callee::Classes;
use crate::jit::liveness::Registers;

/// What is known of the PMC in a register.
#[derive(Clone, PartialEq)]
pub enum Fact {
    /// It is writable, and of this type.
    Is(Type),
    /// It is a writable object of one of these classes, which are in order.
    InstanceOf(Classes),
    /// It is an Integer, Float or Undef that nothing else refers to, and so far only its value exists.
    Unboxed(Type),
}

impl Fact {
    pub fn pmc_type(&self) -> Type {
        match *self {
            Fact::Is(pmc_type) | Fact::Unboxed(pmc_type) => pmc_type,
            Fact::InstanceOf(_) => Type::Object,
        }
    }

    /// What holds if either does, once any box has been made that only one does without.
    fn meet(&self, other: &Fact) -> Option<Fact> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Fact::InstanceOf(these), Fact::InstanceOf(those)) => {
                let mut classes: Classes = these.iter().chain(those).copied().collect();
                classes.sort_unstable();
                classes.dedup();
                Some(Fact::InstanceOf(classes))
            }
            _ => (self.pmc_type() == other.pmc_type()).then(|| Fact::Is(self.pmc_type())),
        }
    }
}

bitflags! {
    /// The state of the VM that has been checked. Only a step can change any of it.
    #[derive(Clone, Copy, Default, PartialEq)]
    pub struct Checked: u32 {
        const EPOCH = 1;
        const OPERATORS = 1 << 1;
        const RESULT_COUNT = 1 << 2;
        /// The recursion limit allows one more call, and so does the native stack.
        const ROOM = 1 << 3;
        const STACK = 1 << 4;
        /// Each of the other bits says that one of the `known_subs` is still a Sub with the expected code.
        const _ = !0;
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Knowledge {
    /// By the position of the register among those tracked.
    pub facts: BTreeMap<usize, Fact>,
    pub checked: Checked,
}

impl Knowledge {
    pub fn meet(&self, other: &Knowledge) -> Knowledge {
        let common =
            |(&position, fact): (&usize, &Fact)| Some((position, fact.meet(other.facts.get(&position)?)?));
        Knowledge {
            facts: self.facts.iter().filter_map(common).collect(),
            checked: self.checked & other.checked,
        }
    }

    pub fn of(&self, registers: Registers) -> Knowledge {
        let mut part = self.clone();
        part.facts.retain(|position, _| registers >> position & 1 != 0);
        part
    }

    pub fn unboxed(&self) -> Registers {
        let unboxed = self.facts.iter().filter(|(_, fact)| matches!(fact, Fact::Unboxed(_)));
        unboxed.fold(0, |set, (position, _)| set | 1 << position)
    }
}

/// The types whose PMCs compiled code may turn into one another.
pub const NUMBERS_OR_UNDEF: [Type; 3] = [Type::Integer, Type::Float, Type::Undef];

/// A value on its way from one register to another. If it is unboxed, this is what the box would hold.
#[derive(Clone)]
pub struct Passed {
    pub value: Value,
    pub kind: Kind,
    pub fact: Option<Fact>,
}

impl Emitter<'_> {
    pub(super) fn fact(&self, operand: Operand) -> Option<&Fact> {
        let Operand::Register(register) = operand else { return None };
        self.scope.known.facts.get(&self.region.tracked.position(register)?)
    }

    pub(super) fn learn(&mut self, operand: Operand, fact: Fact) {
        if let Operand::Register(register) = operand
            && let Some(position) = self.region.tracked.position(register)
        {
            self.scope.known.facts.insert(position, fact);
        }
    }

    /// Call this after anything that may have turned a number, which any register may share, into another.
    pub(super) fn forget_numbers(&mut self) {
        self.scope.has_morphed = true;
        self.scope
            .known
            .facts
            .retain(|_, fact| !matches!(fact, Fact::Is(known) if NUMBERS_OR_UNDEF.contains(known)));
    }

    /// Writes a check unless it has been made on every path to here.
    pub(super) fn check_once(&mut self, what: Checked, check: impl FnOnce(&mut Self)) {
        if !self.scope.known.checked.contains(what) {
            check(self);
            self.scope.known.checked |= what;
        }
    }

    /// As `check_once`, for a check on a Sub that is built into the code.
    pub(super) fn check_sub_once(&mut self, sub: Pmc, check: impl FnOnce(&mut Self)) {
        let (position, _) = self.known_subs.insert_full(sub.address());
        match (Checked::STACK.bits() << 1).unbounded_shl(position as u32) {
            0 => check(self),
            bit => self.check_once(Checked::from_bits_retain(bit), check),
        }
    }

    /// The variable for what the box in a tracked register would hold.
    fn content(&self, position: usize, pmc_type: Type) -> cranelift_frontend::Variable {
        self.scope.contents[position][usize::from(pmc_type == Type::Float)]
    }

    /// A register or constant as it is, with no box made.
    pub(super) fn passed(&mut self, operand: Operand, slot: i32) -> Passed {
        let (kind, fact) = (operand.kind().unwrap_or(Kind::Int), self.fact(operand).cloned());
        let value = match (operand, &fact) {
            (Operand::Register(register), &Some(Fact::Unboxed(pmc_type)))
                if let Some(position) = self.region.tracked.position(register) =>
            {
                self.builder.use_var(self.content(position, pmc_type))
            }
            _ => self.value_of(operand, slot),
        };
        Passed { value, kind, fact }
    }

    /// Puts a value in a register of its kind. One that is not tracked gets its box, even if a collection is due.
    pub(super) fn receive(&mut self, register: Register, passed: Passed) {
        let passed = match (self.region.tracked.position(register), &passed.fact) {
            (Some(position), &Some(Fact::Unboxed(pmc_type))) => {
                self.builder.def_var(self.content(position, pmc_type), passed.value);
                Passed { value: self.int(0), ..passed }
            }
            _ => self.with_box_made(passed, Self::new_cell_by_call),
        };
        self.assign(register, passed.value);
        passed.fact.into_iter().for_each(|fact| self.learn(Operand::Register(register), fact));
    }

    /// `allocate` is given the box's header and its word.
    pub(super) fn with_box_made(
        &mut self,
        passed: Passed,
        allocate: fn(&mut Self, Value, Value) -> Value,
    ) -> Passed {
        let Some(Fact::Unboxed(pmc_type)) = passed.fact else { return passed };
        let tag = self.int(pmc_type as i64);
        Passed { value: allocate(self, tag, passed.value), kind: Kind::Pmc, fact: Some(Fact::Is(pmc_type)) }
    }

    /// Makes the boxes that these registers lack. The current instruction must not have begun.
    pub(super) fn make_boxes(&mut self, registers: Registers) {
        self.make_boxes_by(registers, Self::new_cell);
    }

    pub(super) fn make_boxes_by(
        &mut self,
        registers: Registers,
        allocate: fn(&mut Self, Value, Value) -> Value,
    ) {
        for register in self.region.tracked.among(registers & self.scope.known.unboxed()) {
            debug_assert!(self.scope.fallback.is_none(), "a guard has been written that expects no box");
            let content = self.passed(Operand::Register(register), 0);
            let boxed = self.with_box_made(content, allocate);
            self.receive(register, boxed);
        }
    }
}
