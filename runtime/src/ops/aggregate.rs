//! Ops on arrays, hashes and whatever else has elements.

use conure_pbc::Op;

use super::{Registry, Subscript};
use crate::Vm;
use crate::code::Place;
use crate::heap::Pmc;
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    ops.add(Op::Set, |vm: &mut Vm, out: Place, pmc: Pmc, key: Subscript| {
        let key = key.to_value(vm);
        let element = vm.last_act(pmc, |vm| pmc.get_keyed(vm, key, out.kind()))?;
        vm.store(out, element)
    });
    ops.add(Op::Set, |vm: &mut Vm, pmc: Pmc, key: Subscript, value: Value| {
        let key = key.to_value(vm);
        vm.last_act(pmc, |vm| pmc.set_keyed(vm, key, value))
    });
    ops.add(Op::Exists, |vm: &mut Vm, pmc: Pmc, key: Subscript| {
        let key = key.to_value(vm);
        Ok(!pmc.is_null() && vm.last_act(pmc, |vm| pmc.exists_keyed(vm, key))?)
    });
    ops.add(Op::Defined, |vm: &mut Vm, pmc: Pmc, key: Subscript| {
        let key = key.to_value(vm);
        Ok(!pmc.is_null() && vm.last_act(pmc, |vm| pmc.defined_keyed(vm, key))?)
    });
    ops.add(Op::Defined, |vm: &mut Vm, pmc: Pmc| {
        Ok(!pmc.is_null() && vm.last_act(pmc, |vm| pmc.defined(vm))?)
    });
    ops.add(Op::Delete, |vm: &mut Vm, pmc: Pmc, key: Subscript| {
        let key = key.to_value(vm);
        vm.last_act(pmc, |vm| pmc.delete_keyed(vm, key))
    });
    ops.add(Op::MakeKey, |vm: &mut Vm, key: Subscript| Ok(key.to_key(vm)));

    ops.add(Op::Elements, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.elements(vm)));
    ops.add(Op::Iter, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.get_iter(vm)));
    ops.add(Op::Push, |vm: &mut Vm, pmc: Pmc, value: Value| vm.last_act(pmc, |vm| pmc.push(vm, value)));
    ops.add(Op::Unshift, |vm: &mut Vm, pmc: Pmc, value: Value| vm.last_act(pmc, |vm| pmc.unshift(vm, value)));
    ops.add(Op::Pop, |vm: &mut Vm, out: Place, pmc: Pmc| {
        let element = vm.last_act(pmc, |vm| pmc.pop(vm, out.kind()))?;
        vm.store(out, element)
    });
    ops.add(Op::Shift, |vm: &mut Vm, out: Place, pmc: Pmc| {
        let element = vm.last_act(pmc, |vm| pmc.shift(vm, out.kind()))?;
        vm.store(out, element)
    });
    ops.add(Op::Splice, |vm: &mut Vm, pmc: Pmc, source: Pmc, offset: i64, count: i64| {
        vm.last_act(pmc, |vm| pmc.splice(vm, source, offset, count))
    });
}
