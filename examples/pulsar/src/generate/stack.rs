//! The stack and the locals, as far as they are known while compiling.
//!
//! Pushing a local, storing one, `dup` and `swap` only change which register a place is known to be in, and make
//! no code. Where the depth is not known, the lower part of the stack is *spilt* into an array.

use std::collections::BTreeMap;

use conure::kit::{Kind, Operands, Relation, Value, Var};

use super::routine::{Flow, Generator};
use crate::code::{Constant, Instruction, LocalId};
use crate::types::Type;

/// The most values of the stack that are kept in registers.
pub const MOST_IN_REGISTERS: usize = 64;

const TOO_FEW: &str = "there are too few values on the stack";

/// A value. It is in a register of its type's kind, or is a constant.
#[derive(Clone)]
pub struct Item {
    pub value: Value,
    pub of: Type,
}

impl Item {
    pub fn new(value: impl Into<Value>, of: Type) -> Item {
        Item { value: value.into(), of }
    }
}

impl From<&Constant> for Item {
    fn from(constant: &Constant) -> Item {
        match constant {
            Constant::Integer(value) => Item::new(*value, Type::INTEGER),
            Constant::Double(value) => Item::new(*value, Type::DOUBLE),
            Constant::String(bytes) => Item::new(bytes.clone(), Type::STRING),
            Constant::Reference(callee) => Item::new(callee.number(), Type::reference_to(*callee)),
            Constant::Void => Item::new(0, Type::VOID),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Local(LocalId),
    /// Counted from the lowest value that is not spilt.
    Slot(usize),
}

#[derive(Clone, Default)]
pub struct State {
    /// The type of the spilt values. It is `NONE` if there are sure to be none.
    pub spilt: Type,
    pub stack: Vec<Item>,
    /// Only those that may still be read.
    pub locals: BTreeMap<LocalId, Item>,
}

impl State {
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.spilt == Type::NONE
    }

    pub fn holds(&self, value: &Value) -> bool {
        self.stack.iter().chain(self.locals.values()).any(|item| item.value == *value)
    }
}

/// Pushing and popping.
impl Generator<'_, '_> {
    pub fn push(&mut self, item: Item) {
        self.state.stack.push(item);
        self.spill_all_but(MOST_IN_REGISTERS);
    }

    pub fn push_all(&mut self, items: impl IntoIterator<Item = Item>) {
        self.state.stack.extend(items);
        self.spill_all_but(MOST_IN_REGISTERS);
    }

    pub fn pop(&mut self) -> Flow<Item> {
        if let Some(item) = self.state.stack.pop() {
            return Ok(item);
        }
        let (spill, _) = self.need_spilt(1)?;
        let boxed = self.sub.compute(Kind::Pmc, "pop", [spill]);
        Ok(self.unboxed(boxed, self.state.spilt))
    }

    /// Pops a value that is to be stored or passed on.
    pub fn pop_to_give(&mut self) -> Flow<Item> {
        let item = self.pop()?;
        self.give(&item);
        Ok(item)
    }

    /// The values come deepest first.
    pub fn pop_several<const COUNT: usize>(&mut self) -> Flow<[Item; COUNT]> {
        let mut items = std::array::from_fn(|_| Item::from(&Constant::Void));
        for item in items.iter_mut().rev() {
            *item = self.pop()?;
        }
        Ok(items)
    }

    /// Checks that so many values are spilt. Returns the array, and how many it holds.
    pub fn need_spilt(&mut self, count: usize) -> Flow<(Var, Var)> {
        if self.state.spilt == Type::NONE {
            return self.fail(TOO_FEW);
        }
        let spill = self.spill();
        let depth = self.sub.compute(Kind::Int, "elements", [spill]);
        self.fail_if(depth, Relation::Lt, count as i64, TOO_FEW);
        Ok((spill, depth))
    }

    pub fn spill_all_but(&mut self, kept: usize) {
        while self.state.stack.len() > kept {
            let item = self.state.stack.remove(0);
            self.give(&item);
            let (spill, boxed) = (self.spill(), self.boxed(&item));
            self.sub.op("push", (spill, boxed));
            self.state.spilt |= item.of;
        }
    }

    /// Calls a support routine with the whole stack as an array.
    pub fn pass_stack(&mut self, routine: &str) {
        self.spill_all_but(0);
        let spill = self.spill();
        self.sub.call(routine, [spill], ());
    }

    pub fn discard(&mut self, count: usize) -> Flow {
        let in_registers = count.min(self.state.stack.len());
        self.state.stack.truncate(self.state.stack.len() - in_registers);
        if count > in_registers {
            let (spill, depth) = self.need_spilt(count - in_registers)?;
            self.sub.op("sub", (depth, depth, (count - in_registers) as i64));
            self.sub.set(spill, depth);
        }
        Ok(())
    }

    pub fn duplicate(&mut self, copies: usize) -> Flow {
        let item = self.pop()?;
        if copies < MOST_IN_REGISTERS {
            self.push_all(vec![item; copies + 1]);
        } else {
            self.share(&item);
            self.push(item);
            self.spill_all_but(0);
            let spill = self.spill();
            self.sub.call("(duplicate)", (spill, copies as i64), ());
        }
        Ok(())
    }
}

/// Registers and boxes.
impl Generator<'_, '_> {
    /// The register in which a place is kept where paths meet.
    pub fn home(&mut self, place: Place, kind: Kind) -> Var {
        *self.homes.entry((place, kind)).or_insert_with(|| match place {
            Place::Local(local) => self.sub.local(kind, &self.routine.local_names[local]),
            Place::Slot(_) => self.sub.temp(kind),
        })
    }

    /// A register for the value that the current instruction pushes last: if it is free, the one that the value
    /// would have to be moved to. It may be that of an operand, so write it last.
    pub fn destination(&mut self, kind: Kind) -> Var {
        let place = match self.routine.code[self.position + 1..] {
            [(Instruction::Store(local), _), ..]
            | [(Instruction::Dup(1), _), (Instruction::Store(local), _), ..] => Place::Local(local),
            _ => Place::Slot(self.state.stack.len()),
        };
        let home = self.home(place, kind);
        if self.state.holds(&home.into()) { self.sub.temp(kind) } else { home }
    }

    /// Adds the op that gives the current instruction its result.
    pub fn result(&mut self, of: Type, op: &str, operands: impl Operands) -> Item {
        let (result, mut operands) = (self.destination(of.kind()), operands.into_vec());
        operands.insert(0, result.into());
        self.sub.op(op, operands);
        Item::new(result, of)
    }

    /// Calls the support routine that gives the current instruction its result.
    pub fn support(&mut self, of: Type, routine: &str, arguments: impl Operands) -> Item {
        let result = self.destination(of.kind());
        self.sub.call(routine, arguments, [result]);
        Item::new(result, of)
    }

    pub fn boxed(&mut self, item: &Item) -> Var {
        match item.value {
            Value::Var(var) if var.kind() == Kind::Pmc => var,
            _ if item.of.is(Type::VOID) => self.sub.compute(Kind::Pmc, "new", ["Undef"]),
            _ if item.of.is(Type::REFERENCE) => {
                let boxed = self.sub.compute(Kind::Pmc, "new", ["ResizableIntegerArray"]);
                self.sub.op("push", (boxed, &item.value));
                boxed
            }
            _ => self.sub.compute(Kind::Pmc, "box", [&item.value]),
        }
    }

    /// The content of a box that is known to have this type.
    pub fn unboxed(&mut self, boxed: Var, of: Type) -> Item {
        if of.kind() == Kind::Pmc {
            return Item::new(boxed, of);
        }
        let content = self.sub.temp(of.kind());
        if of.is(Type::REFERENCE) {
            self.sub.get_element(content, boxed, 0)
        } else {
            self.sub.set(content, boxed)
        }
        Item::new(content, of)
    }

    /// The value as a register of a wider type holds it.
    pub fn widened(&mut self, item: &Item, to: Type) -> Value {
        if to.kind() == Kind::Pmc { self.boxed(item).into() } else { item.value.clone() }
    }

    /// The value, once it has turned out to have one of these types.
    pub fn narrowed(&mut self, item: &Item, to: Type) -> Item {
        match item.value {
            Value::Var(var) if var.kind() == Kind::Pmc => self.unboxed(var, item.of.narrowed(to)),
            _ => item.clone(),
        }
    }

    /// Reads an element of an array of boxes.
    pub fn element(&mut self, array: Var, index: Value, of: Type) -> Item {
        let is_plain = !of.is(Type::REFERENCE);
        let element = self.sub.temp(if is_plain { of.kind() } else { Kind::Pmc });
        self.sub.get_element(element, array, index);
        if is_plain { Item::new(element, of) } else { self.unboxed(element, of) }
    }
}
