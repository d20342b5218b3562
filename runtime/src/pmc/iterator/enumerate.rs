//! Enumerate, which numbers the items of an iteration.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::Res;
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::value::Value;

/// The body of an Enumerate.
#[derive(Clone, Copy)]
pub struct Enumerate {
    pub iterator: Pmc,
    /// The number of the next item.
    pub count: i64,
}

impl Body for Enumerate {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.iterator);
    }
}

/// An iterator whose items are FixedPMCArrays of a count and an item of the aggregate.
pub struct EnumerateType;

impl Vtable for EnumerateType {
    fn create(&self, vm: &mut Vm, _: Type) -> Res<Pmc> {
        vm.new_pmc(Type::Iterator)
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, aggregate: Pmc) -> Res<Pmc> {
        let iterator = aggregate.get_iter(vm)?;
        Ok(vm.heap.new_boxed(pmc_type, Enumerate { iterator, count: 0 }))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Iterator)
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let Enumerate { iterator, count } = *vm.heap.body(pmc)?;
        let iterator = vm.deeper(|vm| iterator.duplicate(vm))?;
        Ok(vm.heap.new_boxed(Type::Enumerate, Enumerate { iterator, count }))
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        let iterator = vm.heap.body::<Enumerate>(pmc)?.iterator;
        vm.deeper(|vm| iterator.get_bool(vm))
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, start: i64) -> Res<()> {
        let body = vm.heap.body_storing::<Enumerate>(pmc, &[])?;
        let iterator = body.iterator;
        body.count = 0;
        vm.deeper(|vm| iterator.set_integer_native(vm, start))
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        let Enumerate { iterator, count } = *vm.heap.body(pmc)?;
        let item = vm.deeper(|vm| iterator.shift(vm, Kind::Pmc))?.to_pmc(vm)?;
        vm.heap.body_storing::<Enumerate>(pmc, &[])?.count = count.saturating_add(1);
        let number = Value::from(count).to_pmc(vm)?;
        Value::from(vm.heap.new_array(Type::FixedPmcArray, &[number, item])?).to_kind(vm, wanted)
    }

    fn get_iter(&self, _: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(pmc)
    }
}
