//! AddrRegistry, which counts how often each PMC has been registered.

use conure_pbc::{Kind, Type};
use indexmap::IndexMap;

use crate::Vm;
use crate::error::Res;
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::pmc::aggregate::counted_as_scalar;
use crate::value::Value;

/// The body of an AddrRegistry. It keeps its keys alive.
#[derive(Clone, Default)]
pub struct AddrRegistry {
    pub counts: IndexMap<Pmc, i64, foldhash::fast::RandomState>,
}

impl Body for AddrRegistry {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.counts.keys());
    }

    fn outside_bytes(&self) -> usize {
        self.counts.capacity() * 4 * size_of::<usize>()
    }
}

fn count(vm: &mut Vm, registry: Pmc, key: Value) -> Res<i64> {
    let key = key.to_pmc(vm)?;
    Ok(vm.heap.body::<AddrRegistry>(registry)?.counts.get(&key).copied().unwrap_or(0))
}

fn update(vm: &mut Vm, registry: Pmc, key: Value, change: impl FnOnce(i64) -> i64) -> Res<()> {
    let key = key.to_pmc(vm)?;
    let body = vm.heap.body::<AddrRegistry>(registry)?;
    let before = body.outside_bytes();
    if body.counts.len() == body.counts.capacity() {
        vm.heap.afford(before)?;
    }
    let body = vm.heap.body_storing::<AddrRegistry>(registry, &[key.into()])?;
    let counts = &mut body.counts;
    match change(counts.get(&key).copied().unwrap_or(0)) {
        ..=0 => counts.swap_remove(&key),
        count => counts.insert(key, count),
    };
    if counts.len() < counts.capacity() / 8 {
        counts.shrink_to(2 * counts.len());
    }
    let grown = body.outside_bytes().saturating_sub(before);
    vm.heap.charge_growth(registry, grown);
    Ok(())
}

/// Counts keyed by the identity of a PMC. Storing any PMC adds one, `delete` takes one away, and
/// storing a number sets the count.
pub struct AddrRegistryType;

impl Vtable for AddrRegistryType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, AddrRegistry::default()))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["hash"]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let body = vm.heap.body::<AddrRegistry>(pmc)?;
        let copy = vm.heap.afford(body.outside_bytes()).map(|()| body.clone())?;
        Ok(vm.heap.new_boxed(Type::AddrRegistry, copy))
    }

    counted_as_scalar!();

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<AddrRegistry>(pmc)?.counts.len() as i64)
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        if wanted == Kind::Pmc {
            return Ok(Pmc::NULL.into());
        }
        Value::from(count(vm, pmc, key)?).to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        if value.kind() == Kind::Pmc {
            return update(vm, pmc, key, |count| count.saturating_add(1));
        }
        let count = value.to_int(vm)?;
        update(vm, pmc, key, |_| count)
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        Ok(count(vm, pmc, key)? > 0)
    }

    fn delete_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<()> {
        update(vm, pmc, key, |count| count - 1)
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let keys: Vec<Pmc> = vm.heap.body::<AddrRegistry>(pmc)?.counts.keys().copied().collect();
        let keys = vm.heap.new_array(Type::ResizablePmcArray, &keys)?;
        vm.new_listed_iterator(pmc, keys)
    }
}
