//! The named fields that tasks, timers, messages and event handlers are made of.

use conure_pbc::{Kind, Type};

use super::timer::Countdown;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::value::{Scalar, Value};

#[derive(Clone, Copy)]
pub enum Field {
    Id,
    Priority,
    Birthtime,
    Type,
    Subtype,
    Status,
    Code,
    Data,
}

const FIELDS: [(Field, &str, Kind); 8] = [
    (Field::Id, "id", Kind::Int),
    (Field::Priority, "priority", Kind::Int),
    (Field::Birthtime, "birthtime", Kind::Num),
    (Field::Type, "type", Kind::Str),
    (Field::Subtype, "subtype", Kind::Str),
    (Field::Status, "status", Kind::Str),
    (Field::Code, "code", Kind::Pmc),
    (Field::Data, "data", Kind::Pmc),
];

impl Field {
    pub fn named(name: Str) -> Option<Field> {
        FIELDS.iter().find(|field| name.is(field.1)).map(|field| field.0)
    }

    pub fn get<T: Scalar>(self, vm: &mut Vm, record: Pmc) -> Res<T> {
        match vm.heap.body::<Record>(record)?.fields[self as usize] {
            Value::Str(text) => {
                let copy = vm.heap.copy_str(text);
                T::convert(vm, copy.into())
            }
            value => T::convert(vm, value),
        }
    }

    pub fn set(self, vm: &mut Vm, record: Pmc, value: impl Into<Value>) -> Res<()> {
        let value = match value.into().to_kind(vm, FIELDS[self as usize].2)? {
            Value::Str(text) => vm.heap.frozen(text).into(),
            value => value,
        };
        vm.heap.body_mut::<Record>(record)?.fields[self as usize] = value;
        Ok(())
    }
}

#[derive(Clone)]
pub struct Record {
    pub fields: [Value; FIELDS.len()],
    /// Only a Timer uses it.
    pub countdown: Countdown,
}

impl Body for Record {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.fields);
    }
}

impl Record {
    pub fn create(vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        let fields = FIELDS.map(|field| Value::unset(field.2));
        let record = vm.heap.new_boxed(pmc_type, Record { fields, countdown: Countdown::default() });
        let own_type = if pmc_type == Type::Timer { "timer" } else { "" };
        for (field, text) in [(Field::Type, own_type), (Field::Subtype, ""), (Field::Status, "created")] {
            let text = vm.heap.str_from(text);
            field.set(vm, record, text)?;
        }
        Ok(record)
    }

    /// A record with the fields that a hash names.
    pub fn from_hash(vm: &mut Vm, pmc_type: Type, hash: Pmc) -> Res<Pmc> {
        require_hash(pmc_type, hash)?;
        let record = Record::create(vm, pmc_type)?;
        for (field, name, _) in FIELDS {
            let name = vm.heap.str_from(name).into();
            if hash.exists_keyed(vm, name)? {
                let value = hash.get_keyed(vm, name, Kind::Pmc)?;
                field.set(vm, record, value)?;
            }
        }
        Ok(record)
    }
}

pub fn require_hash(pmc_type: Type, initialiser: Pmc) -> Res<()> {
    let what = match (initialiser.pmc_type(), pmc_type) {
        (Type::Hash | Type::OrderedHash, _) => return Ok(()),
        (_, Type::EventHandler) => "Sub or Hash",
        _ => "a Hash",
    };
    fail(ErrorType::InvalidOperation, format!("{} initializer must be {what}", pmc_type.name()))
}
