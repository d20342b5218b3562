//! TQueue.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::value::Value;

/// The array of the waiting PMCs.
struct Queue(Pmc);

impl Body for Queue {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.0);
    }
}

fn waiting(vm: &Vm, queue: Pmc) -> Res<Pmc> {
    Ok(vm.heap.body::<Queue>(queue)?.0)
}

/// A queue of PMCs, which its clones share. There is no other thread to wait for, so shifting from
/// an empty one throws.
pub struct QueueType;

impl Vtable for QueueType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        let waiting = vm.heap.new_blank(Type::ResizablePmcArray);
        Ok(vm.heap.new_boxed(pmc_type, Queue(waiting)))
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(Type::TQueue, Queue(waiting(vm, pmc)?)))
    }

    fn defined(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(self.elements(vm, pmc)? != 0)
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        waiting(vm, pmc)?.elements(vm)
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        self.elements(vm, pmc)
    }

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        waiting(vm, pmc)?.push(vm, value)
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        if !self.defined(vm, pmc)? {
            return fail(ErrorType::OutOfBounds, "TQueue: Can't shift from an empty queue!");
        }
        waiting(vm, pmc)?.shift(vm, wanted)
    }
}
