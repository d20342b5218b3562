//! Exception.

use conure_pbc::{Kind, Type};

use super::{element_as, index_or_name};
use crate::Vm;
use crate::control::Exception;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::Vtable;
use crate::pmc::operator::Comparison;
use crate::value::Value;

/// The names of the first elements as attributes. After an underscore, the first three are keys too.
const ATTRIBUTES: [&str; Exception::FIELDS] = ["message", "type", "severity", "payload"];
/// How many elements a new exception has. Those after the payload are for languages to use.
const INITIAL_ELEMENTS: usize = 11;

/// What `throw` throws: an array whose first elements are the message, type, severity and payload.
/// Any other name in a subscript is a property. Pushing and popping do nothing.
pub struct Exceptions;

enum Slot {
    Field(usize),
    /// An index into [`Exception::rest`].
    Rest(i64),
    Property(Str),
}

fn slot(vm: &mut Vm, pmc: Pmc, key: Value) -> Res<Slot> {
    let index = match index_or_name(vm, key)? {
        Value::Str(name) => {
            let field = ["_message", "_type", "_severity"].iter().position(|key| name.is(key));
            return Ok(field.map_or(Slot::Property(name), Slot::Field));
        }
        index => index.to_int(vm)?,
    };
    match usize::try_from(if index < 0 { index + Exceptions.elements(vm, pmc)? } else { index }) {
        Ok(index @ ..Exception::FIELDS) => Ok(Slot::Field(index)),
        Ok(index) => Ok(Slot::Rest((index - Exception::FIELDS) as i64)),
        Err(_) => fail(ErrorType::IndexError, "Exception: index out of bounds!"),
    }
}

fn attribute(name: Str) -> Res<usize> {
    match ATTRIBUTES.iter().position(|attribute| name.is(attribute)) {
        Some(field) => Ok(field),
        None => fail(ErrorType::AttribNotFound, format!("No such attribute '{name}'")),
    }
}

/// A field is boxed when it is first wanted as a PMC, and stays that PMC.
fn field_as(vm: &mut Vm, pmc: Pmc, field: usize, wanted: Kind) -> Res<Value> {
    let stored = vm.heap.body::<Exception>(pmc)?.fields[field];
    match element_as(vm, stored, wanted)? {
        Value::Str(text) => Ok(vm.heap.copy_str(text).into()),
        boxed @ Value::Pmc(_) if stored.kind() != Kind::Pmc => {
            set_field(vm, pmc, field, boxed).map(|()| boxed)
        }
        value => Ok(value),
    }
}

fn set_field(vm: &mut Vm, pmc: Pmc, field: usize, value: Value) -> Res<()> {
    let value = if let Value::Str(text) = value { vm.heap.frozen(text).into() } else { value };
    vm.heap.body_mut::<Exception>(pmc)?.fields[field] = value;
    Ok(())
}

fn rest(vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
    if let Some(rest) = vm.heap.body::<Exception>(pmc)?.rest.non_null() {
        return Ok(rest);
    }
    let rest =
        vm.heap.new_array(Type::ResizablePmcArray, &[Pmc::NULL; INITIAL_ELEMENTS - Exception::FIELDS])?;
    vm.heap.body_mut::<Exception>(pmc)?.rest = rest;
    Ok(rest)
}

impl Vtable for Exceptions {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Exception::default()))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::ResizablePmcArray)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["array"]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let mut copy = *vm.heap.body::<Exception>(pmc)?;
        if !copy.rest.is_null() {
            let elements = vm.heap.elements::<Pmc>(copy.rest).to_vec();
            copy.rest = vm.heap.new_array(Type::ResizablePmcArray, &elements)?;
        }
        Ok(vm.heap.new_boxed(Type::Exception, copy))
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        let copy = self.duplicate(vm, source)?;
        vm.heap.transplant(pmc, copy);
        Ok(())
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let message = field_as(vm, pmc, Exception::MESSAGE, Kind::Str)?.to_str(vm)?;
        Ok(if message.is_null() { vm.heap.str_from("") } else { message })
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, message: Str) -> Res<()> {
        set_field(vm, pmc, Exception::MESSAGE, message.into())
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(true)
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let rest = vm.heap.body::<Exception>(pmc)?.rest.non_null();
        Ok(rest.map_or(INITIAL_ELEMENTS, |rest| Exception::FIELDS + vm.heap.elements::<Pmc>(rest).len())
            as i64)
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        self.elements(vm, pmc)
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        Ok(self.elements(vm, pmc)? as f64)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, elements: i64) -> Res<()> {
        rest(vm, pmc)?.set_integer_native(vm, elements.saturating_sub(Exception::FIELDS as i64).max(0))
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let element = match slot(vm, pmc, key)? {
            Slot::Field(field) => return field_as(vm, pmc, field, wanted),
            Slot::Rest(index) => {
                let rest = rest(vm, pmc)?;
                vm.heap.elements::<Pmc>(rest).get(index as usize).copied().unwrap_or_default().into()
            }
            Slot::Property(name) => match vm.heap.properties(pmc).non_null() {
                Some(properties) => properties.get_keyed(vm, name.into(), Kind::Pmc)?,
                None => Value::default(),
            },
        };
        element_as(vm, element, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        match slot(vm, pmc, key)? {
            Slot::Field(field) => set_field(vm, pmc, field, value),
            Slot::Rest(index) => rest(vm, pmc)?.set_keyed(vm, index.into(), value),
            Slot::Property(name) => {
                let properties =
                    vm.heap.properties(pmc).non_null().map_or_else(|| vm.new_pmc(Type::Hash), Ok)?;
                vm.heap.set_properties(pmc, properties);
                properties.set_keyed(vm, name.into(), value)
            }
        }
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        Ok(!self.get_keyed(vm, pmc, key, Kind::Pmc)?.to_pmc(vm)?.is_null())
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        let element = self.get_keyed(vm, pmc, key, Kind::Pmc)?.to_pmc(vm)?;
        Ok(!element.is_null() && element.defined(vm)?)
    }

    fn delete_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<()> {
        self.set_keyed(vm, pmc, key, Value::default())
    }

    fn push(&self, _: &mut Vm, _: Pmc, _: Value) -> Res<()> {
        Ok(())
    }

    fn unshift(&self, _: &mut Vm, _: Pmc, _: Value) -> Res<()> {
        Ok(())
    }

    fn pop(&self, _: &mut Vm, _: Pmc, wanted: Kind) -> Res<Value> {
        Ok(Value::unset(wanted))
    }

    fn shift(&self, _: &mut Vm, _: Pmc, wanted: Kind) -> Res<Value> {
        Ok(Value::unset(wanted))
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        crate::pmc::vtable_of(Type::Iterator).create_from(vm, Type::Iterator, pmc)
    }

    /// Any two exceptions are equal. Against anything else, an exception stands for its message.
    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        match right {
            Value::Pmc(other) if by == Comparison::Natural => Ok(other.pmc_type() == Type::Exception),
            _ => Ok(self.get_string(vm, pmc)?.view() == right.to_str(vm)?.view()),
        }
    }

    fn get_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
        field_as(vm, pmc, attribute(name)?, Kind::Pmc)?.to_pmc(vm)
    }

    fn set_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str, value: Pmc) -> Res<()> {
        set_field(vm, pmc, attribute(name)?, value.into())
    }
}
