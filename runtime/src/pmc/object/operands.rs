//! Objects as the left operand of arithmetic and comparisons.

use std::cmp::Ordering;

use conure_pbc::{Kind, Slot, Type};

use super::operators::Operator;
use super::overrides::Override;
use crate::Vm;
use crate::error::Res;
use crate::heap::Pmc;
use crate::pmc::operator::{BinaryOp, Comparison, Destination, UnaryOp};
use crate::pmc::unsupported;
use crate::value::Value;

const EQUALITY: [Slot; 3] = [Slot::IsEqual, Slot::IsEqualNum, Slot::IsEqualString];
const ORDERING: [Slot; 3] = [Slot::Cmp, Slot::CmpNum, Slot::CmpString];

impl Vm {
    /// Calls an operator's override. It gets the destination as a last argument if it has a place for one.
    pub(super) fn call_operator(
        &mut self,
        found: Override,
        right: Option<Value>,
        to: Destination,
    ) -> Res<Pmc> {
        let mut args: smallvec::SmallVec<[Value; 2]> = right.into_iter().collect();
        let (fewest, most) = self.arity_of(found.sub).unwrap_or((0, usize::MAX));
        match to {
            Destination::InPlace => return found.call(self, &args).map(|()| found.object),
            Destination::Into(target) if most > args.len() + 1 => args.push(target.into()),
            Destination::New if fewest > args.len() + 1 => args.push(self.new_pmc(Type::Undef)?.into()),
            _ => {}
        }
        let result: Pmc = found.call(self, &args)?;
        Ok(match to {
            Destination::Into(target) if result.is_null() => target,
            _ => result,
        })
    }

    /// The built-in PMC that stands in for an object in an operation on numbers or on text: a box of
    /// what its class converts it to, or else its built-in parent.
    pub(super) fn stand_in(&mut self, object: Pmc, as_text: bool) -> Res<Option<Pmc>> {
        let inner = self.builtin_within(object);
        let conversions: &[(Slot, Kind)] = match inner.map(Pmc::pmc_type) {
            _ if as_text => &[(Slot::GetString, Kind::Str)],
            Some(Type::Integer | Type::Boolean) => &[(Slot::GetInteger, Kind::Int)],
            Some(Type::Float | Type::String) => &[(Slot::GetNumber, Kind::Num)],
            _ => &[(Slot::GetNumber, Kind::Num), (Slot::GetInteger, Kind::Int)],
        };
        for &(slot, kind) in conversions {
            if self.override_of(object, slot)?.is_some() {
                let value = Value::Pmc(object).to_kind(self, kind)?;
                return self.box_for(crate::scope::HllId::PARROT, value).map(Some);
            }
        }
        Ok(inner)
    }

    /// A right operand, with its stand-in in place of an object that has one.
    fn plain_operand(&mut self, right: Value, as_text: bool) -> Res<Value> {
        match right {
            Value::Pmc(pmc) if pmc.pmc_type() == Type::Object => {
                Ok(self.stand_in(pmc, as_text)?.unwrap_or(pmc).into())
            }
            _ => Ok(right),
        }
    }

    /// Applies an operator to an object's stand-in, and sees that a change in place reaches the object.
    fn operate_on_stand_in(
        &mut self,
        (object, slot): (Pmc, Slot),
        as_text: bool,
        to: Destination,
        operate: impl FnOnce(&mut Vm, Pmc, Destination) -> Res<Pmc>,
    ) -> Res<Pmc> {
        let Some(left) = self.stand_in(object, as_text)? else {
            return Err(unsupported(self, object, slot.name()));
        };
        // A new result is of the operand's class, if that extends a built-in type.
        let to = match self.heap.slots(object).first() {
            Some(&class) if to == Destination::New && self.builtin_within(object).is_some() => {
                Destination::Into(self.instantiate_in(self.frame.code().hll, class.into(), None)?)
            }
            _ => to,
        };
        if to != Destination::InPlace && to != Destination::Into(object) {
            return self.deeper(|vm| operate(vm, left, to));
        }
        object.check_writable(slot.name())?;
        let result = self.deeper(|vm| operate(vm, left, Destination::InPlace))?;
        if self.builtin_within(object) != Some(result) {
            let kind = match result.pmc_type() {
                Type::Integer => Kind::Int,
                Type::String => Kind::Str,
                _ => Kind::Num,
            };
            let value = Value::Pmc(result).to_kind(self, kind)?;
            object.set_value(self, value)?;
        }
        Ok(object)
    }

    pub(super) fn binary_on_object(
        &mut self,
        object: Pmc,
        op: BinaryOp,
        right: Value,
        to: Destination,
    ) -> Res<Pmc> {
        let operator = Operator::binary(op, to);
        let slots = [operator.slot_for(right.kind()), operator.slot()];
        match self.find_override(object, &slots)? {
            Some(found) => self.call_operator(found, Some(right), to),
            None => self.builtin_binary(object, op, right, to),
        }
    }

    /// What an operator does to any PMC when nothing overrides it.
    pub(super) fn builtin_binary(
        &mut self,
        left: Pmc,
        op: BinaryOp,
        right: Value,
        to: Destination,
    ) -> Res<Pmc> {
        use BinaryOp::*;
        if !matches!(left.pmc_type(), Type::Object | Type::Delegate) {
            return left.binary(self, op, right, to);
        }
        let as_text = matches!(op, BitwiseOrs | BitwiseAnds | BitwiseXors | Concatenate | Repeat);
        let right = self.plain_operand(right, as_text && op != Repeat)?;
        let subject = (left, Operator::binary(op, to).slot());
        self.operate_on_stand_in(subject, as_text, to, |vm, left, to| left.binary(vm, op, right, to))
    }

    pub(super) fn unary_on_object(&mut self, object: Pmc, op: UnaryOp, to: Destination) -> Res<Pmc> {
        let slots = match op {
            UnaryOp::Absolute => [Slot::Absolute, Slot::IAbsolute],
            UnaryOp::Neg => [Slot::Neg, Slot::INeg],
            UnaryOp::BitwiseNot => [Slot::BitwiseNot, Slot::IBitwiseNot],
            UnaryOp::BitwiseNots => [Slot::BitwiseNots, Slot::IBitwiseNots],
            UnaryOp::LogicalNot => [Slot::LogicalNot, Slot::ILogicalNot],
        };
        let slot = slots[usize::from(to == Destination::InPlace)];
        if let Some(found) = self.find_override(object, &[slot])? {
            return self.call_operator(found, None, to);
        } else if op == UnaryOp::LogicalNot && self.override_of(object, Slot::GetBool)?.is_some() {
            let truth = object.get_bool(self)?;
            let to = if to == Destination::InPlace { Destination::Into(object) } else { to };
            return self.heap.new_integer(truth.into()).unary(self, op, to);
        }
        self.operate_on_stand_in((object, slot), op == UnaryOp::BitwiseNots, to, |vm, left, to| {
            left.unary(vm, op, to)
        })
    }

    /// The two sides of a comparison that no class overrides.
    fn comparands(&mut self, object: Pmc, right: Value, by: Comparison) -> Res<Option<(Pmc, Value)>> {
        let is_text = |pmc: Pmc| matches!(pmc.pmc_type(), Type::String | Type::CodeString);
        let inner = self.builtin_within(object);
        let as_text = match (by, right) {
            (Comparison::Textual, _) | (Comparison::Natural, Value::Str(_)) => true,
            (Comparison::Natural, Value::Pmc(other)) => match inner {
                // Aggregates are compared by their elements, whatever they convert to.
                Some(inner) if !self.provides(inner, "scalar")? && !self.provides(other, "scalar")? => {
                    return Ok(Some((inner, self.builtin_within(other).unwrap_or(other).into())));
                }
                None if other.pmc_type() == Type::Object => return Ok(None),
                Some(inner) if self.provides(inner, "scalar")? => is_text(inner),
                _ => is_text(other),
            },
            _ => false,
        };
        let Some(left) = self.stand_in(object, as_text)? else { return Ok(None) };
        Ok(Some((left, self.plain_operand(right, as_text)?)))
    }

    fn comparison_override(&mut self, object: Pmc, slot: Slot) -> Res<Option<Override>> {
        Ok(self.find_override(object, &[slot])?.map(|found| Override { is_last_act: false, ..found }))
    }

    pub(super) fn object_is_equal(&mut self, object: Pmc, right: Value, by: Comparison) -> Res<bool> {
        if let Some(found) = self.comparison_override(object, EQUALITY[by as usize])? {
            return found.call(self, &[right]);
        }
        match self.comparands(object, right, by)? {
            Some((left, right)) => self.deeper(|vm| left.is_equal(vm, right, by)),
            None => Ok(matches!(right, Value::Pmc(other) if other == object)),
        }
    }

    pub(super) fn compare_object(
        &mut self,
        object: Pmc,
        right: Value,
        by: Comparison,
    ) -> Res<Option<Ordering>> {
        let slot = ORDERING[by as usize];
        if let Some(found) = self.comparison_override(object, slot)? {
            return Ok(Some(found.call::<i64>(self, &[right])?.cmp(&0)));
        }
        match self.comparands(object, right, by)? {
            Some((left, right)) => self.deeper(|vm| left.compare(vm, right, by)),
            None => Err(unsupported(self, object, slot.name())),
        }
    }
}
