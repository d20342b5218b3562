//! Ops on arrays, hashes and whatever else has elements.

use conure_pbc::{Op, Type};

use super::{Registry, Subscript};
use crate::Vm;
use crate::code::Place;
use crate::error::{ErrorType, Res, fail};
use crate::heap::Pmc;
use crate::pmc::key::nested;
use crate::pmc::key::slice::{Ends, Slice};
use crate::pmc::unsupported;
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    ops.add(Op::Set, |vm: &mut Vm, out: Place, pmc: Pmc, key: Subscript| {
        let element = match key {
            Subscript::One(part) => vm.last_act(pmc, |vm| pmc.get_keyed(vm, part, out.kind())),
            Subscript::Many(_) => nested::get(vm, pmc, &key.parts(), true, out.kind()),
        }?;
        vm.store(out, element)
    });
    ops.add(Op::Set, |vm: &mut Vm, pmc: Pmc, key: Subscript, value: Value| match key {
        Subscript::One(part) => vm.last_act(pmc, |vm| pmc.set_keyed(vm, part, value)),
        Subscript::Many(_) => nested::set(vm, pmc, &key.parts(), true, value),
    });
    ops.add(Op::Exists, |vm: &mut Vm, pmc: Pmc, key: Subscript| match key {
        _ if pmc.is_null() => Ok(false),
        Subscript::One(part) => vm.last_act(pmc, |vm| pmc.exists_keyed(vm, part)),
        Subscript::Many(_) => nested::exists(vm, pmc, &key.parts(), true),
    });
    ops.add(Op::Defined, |vm: &mut Vm, pmc: Pmc, key: Subscript| match key {
        _ if pmc.is_null() => Ok(false),
        Subscript::One(part) => vm.last_act(pmc, |vm| pmc.defined_keyed(vm, part)),
        Subscript::Many(_) => nested::is_defined(vm, pmc, &key.parts(), true),
    });
    ops.add(Op::Defined, |vm: &mut Vm, pmc: Pmc| {
        Ok(!pmc.is_null() && vm.last_act(pmc, |vm| pmc.defined(vm))?)
    });
    ops.add(Op::Delete, |vm: &mut Vm, pmc: Pmc, key: Subscript| match key {
        Subscript::One(part) => vm.last_act(pmc, |vm| pmc.delete_keyed(vm, part)),
        Subscript::Many(_) => nested::delete(vm, pmc, &key.parts(), true),
    });
    ops.add(Op::Typeof, |vm: &mut Vm, pmc: Pmc, key: Subscript| nested::type_number(vm, pmc, &key.parts()));
    ops.add(Op::Slice, |vm: &mut Vm, pmc: Pmc, key: Subscript| slice(vm, pmc, key, 0));
    ops.add(Op::Slice, slice);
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

/// Form 0 gives an Iterator over the slice. Form 1 gives an array, and leaves out the end of each range.
fn slice(vm: &mut Vm, pmc: Pmc, key: Subscript, form: i64) -> Res<Pmc> {
    if pmc.is_null() {
        return Err(unsupported(vm, pmc, "slice"));
    }
    let parts = match key {
        Subscript::One(Value::Pmc(key)) if key.pmc_type() == Type::Key => vm.heap.flagged_key_parts(key),
        _ => key.parts(),
    };
    match form {
        0 => {
            let slice = Slice::of(vm, pmc, &parts, Ends::Inclusive)?;
            let slice = vm.heap.new_boxed(Type::Slice, slice);
            Ok(vm.new_slice_iterator(pmc, slice))
        }
        1 => Slice::of(vm, pmc, &parts, Ends::Exclusive)?.collect(vm, pmc),
        _ => fail(ErrorType::ValueError, "Unknown slice type"),
    }
}
