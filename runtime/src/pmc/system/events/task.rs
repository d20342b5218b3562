//! The Task, Timer, SchedulerMessage and EventHandler types.

use conure_pbc::{Kind, Type};

use super::record::{Field, Record};
use super::timer;
use crate::Vm;
use crate::control::{Invoked, NativeFn, Sub};
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::pmc::{Vtable, unsupported};
use crate::value::{Value, Values};

/// A Task, Timer or SchedulerMessage. Its fields are attributes; its int is its id, and its string
/// its type. A Timer also has settings, by key, and starts when it is invoked.
pub struct Task;

fn require_timer(vm: &mut Vm, pmc: Pmc, function: &str) -> Res<()> {
    if pmc.pmc_type() == Type::Timer { Ok(()) } else { Err(unsupported(vm, pmc, function)) }
}

impl Vtable for Task {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Record::create(vm, pmc_type)
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        match pmc_type {
            Type::Timer => timer::from_settings(vm, initialiser),
            _ => Record::from_hash(vm, pmc_type, initialiser),
        }
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type == Type::Timer).then_some(Type::Task)
    }

    fn provides(&self, pmc_type: Type) -> &'static [&'static str] {
        if pmc_type == Type::Timer { &["event"] } else { &[] }
    }

    /// The copy has not been scheduled.
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let mut record = vm.heap.body::<Record>(pmc)?.clone();
        record.countdown.due = None;
        Ok(vm.heap.new_boxed(pmc.pmc_type(), record))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Field::Id.get(vm, pmc)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Field::Type.get(vm, pmc)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        Field::Id.set(vm, pmc, value)
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        Field::Birthtime.set(vm, pmc, value)
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        Field::Type.set(vm, pmc, value)
    }

    fn get_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
        Field::named(name).map_or(Ok(Pmc::NULL), |field| field.get(vm, pmc))
    }

    fn set_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str, value: Pmc) -> Res<()> {
        Field::named(name).map_or(Ok(()), |field| field.set(vm, pmc, value))
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        require_timer(vm, pmc, "get_keyed")?;
        timer::setting(vm, pmc, key)?.to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        require_timer(vm, pmc, "set_keyed")?;
        timer::change(vm, pmc, key, value)
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, args: &mut Values) -> Res<Invoked> {
        require_timer(vm, pmc, "invoke")?;
        args.clear();
        vm.schedule(pmc).map(|()| Invoked::Done)
    }
}

/// Code to run for the events whose subtype is the handler's type, which is also its string.
pub struct EventHandler;

impl Vtable for EventHandler {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Record::create(vm, pmc_type)
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        if vm.heap.try_body::<Sub>(initialiser).is_none() {
            return Record::from_hash(vm, pmc_type, initialiser);
        }
        let handler = Record::create(vm, pmc_type)?;
        Field::Code.set(vm, handler, initialiser).map(|()| handler)
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Sub)
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[("can_handle", can_handle)]
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(true)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Task.get_string(vm, pmc)
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        Task.set_string_native(vm, pmc, value)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        Field::Priority.set(vm, pmc, value)
    }

    fn get_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
        Task.get_attr_str(vm, pmc, name)
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, _: &mut Values) -> Res<Invoked> {
        Field::Code.get(vm, pmc).map(Invoked::Forward)
    }
}

fn can_handle(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (handler, task) = (args.get(vm, 0)?, args.get::<Pmc>(vm, 1)?);
    let is_event = task.pmc_type() == Type::Task && Field::Type.get::<Str>(vm, task)?.is("event");
    let handles = is_event
        && Field::Subtype.get::<Str>(vm, task)?.view() == Field::Type.get::<Str>(vm, handler)?.view();
    Ok(Values::one(handles))
}
