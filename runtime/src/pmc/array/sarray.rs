//! SArray, whose entries each keep the kind that they were stored with.

use std::collections::VecDeque;

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::aggregate::{clone_value, counted_as_scalar, position};
use crate::pmc::key::nested::{Level, keyed_by_level};
use crate::pmc::{Vtable, unsupported};
use crate::value::Value;

/// Entries are twice as large as those of other arrays.
const MAX_CAPACITY: usize = 1 << 26;
/// `DATATYPE_INTVAL`. Those of nums, strings and PMCs follow it.
const FIRST_DATATYPE: i64 = -100;

/// The body of an SArray.
#[derive(Clone, Default)]
pub struct SArray {
    /// How many entries it may have; 0 until that is set.
    pub capacity: usize,
    /// As far as the last that was stored. Those skipped are `None`.
    pub entries: VecDeque<Option<Value>>,
}

impl Body for SArray {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.entries);
    }

    fn outside_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Option<Value>>()
    }
}

#[cold]
fn out_of_bounds() -> Unwind {
    error(ErrorType::OutOfBounds, "SArray index out of bounds!")
}

/// The entry that a key means, if it is within bounds.
fn entry(vm: &mut Vm, array: Pmc, part: Value) -> Res<Option<Option<Value>>> {
    let index = part.to_int(vm)?;
    let entries = &vm.heap.body::<SArray>(array)?.entries;
    Ok(position(index, entries.len()).and_then(|at| entries.get(at)).copied())
}

/// The number that `datatypes.pasm` has for the kind of an entry, or 0 if it is unset.
pub fn entry_type(vm: &mut Vm, array: Pmc, part: Value) -> Res<i64> {
    let entry = entry(vm, array, part)?.ok_or_else(out_of_bounds)?;
    Ok(entry.map_or(0, |value| FIRST_DATATYPE + value.kind() as i64))
}

/// An entry converts to and from a PMC, and not between native kinds.
fn convert(vm: &mut Vm, entry: Option<Value>, wanted: Kind) -> Res<Value> {
    match entry {
        Some(value) if [wanted, Kind::Pmc].contains(&value.kind()) || wanted == Kind::Pmc => {
            value.to_kind(vm, wanted)
        }
        _ => {
            let what = ["Entry not an integer", "Entry not a number", "Entry not a string", "Unknown entry"];
            fail(ErrorType::IndexError, format!("SArray: {}!", what[wanted as usize]))
        }
    }
}

/// An array of mixed values, with a capacity that is set once.
pub struct SArrayType;

impl Level for SArrayType {
    fn get(&self, vm: &mut Vm, pmc: Pmc, part: Value, wanted: Kind) -> Res<Value> {
        let entry = entry(vm, pmc, part)?.ok_or_else(out_of_bounds)?;
        convert(vm, entry, wanted)
    }

    fn set(&self, vm: &mut Vm, pmc: Pmc, part: Value, value: Value) -> Res<()> {
        let index = part.to_int(vm)?;
        let array = vm.heap.body::<SArray>(pmc)?;
        if (array.entries.capacity()..array.capacity).contains(&(index as usize)) {
            vm.heap.afford(index as usize * size_of::<Option<Value>>())?;
        }
        let array = vm.heap.body_storing::<SArray>(pmc, &[value])?;
        let at = usize::try_from(index).ok().filter(|&at| at < array.capacity).ok_or_else(out_of_bounds)?;
        let before = array.outside_bytes();
        array.entries.resize(array.entries.len().max(at + 1), None);
        array.entries[at] = Some(value);
        let grown = array.outside_bytes() - before;
        vm.heap.charge_growth(pmc, grown);
        Ok(())
    }

    fn exists(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool> {
        Ok(entry(vm, pmc, part)?.flatten().is_some())
    }

    fn delete(&self, vm: &mut Vm, pmc: Pmc, _: Value) -> Res<()> {
        Err(unsupported(vm, pmc, "delete_keyed"))
    }
}

impl Vtable for SArrayType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, SArray::default()))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["array"]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let body = vm.heap.body::<SArray>(pmc)?;
        let _loan = vm.heap.lend(body.outside_bytes())?;
        let mut copy = body.clone();
        for value in copy.entries.iter_mut().flatten() {
            *value = vm.within(pmc, |vm| clone_value(vm, *value))?;
        }

        Ok(vm.heap.new_boxed(Type::SArray, copy))
    }

    counted_as_scalar!();

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, capacity: i64) -> Res<()> {
        let array = vm.heap.body_storing::<SArray>(pmc, &[])?;
        match usize::try_from(capacity) {
            Ok(capacity @ ..=MAX_CAPACITY) if array.capacity == 0 => array.capacity = capacity,
            _ => return fail(ErrorType::IndexError, "SArray: Can't resize!"),
        }
        Ok(())
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<SArray>(pmc)?.entries.len() as i64)
    }

    keyed_by_level!();

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        let end = self.elements(vm, pmc)?;
        self.set(vm, pmc, end.into(), value)
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        let entries = &mut vm.heap.body_storing::<SArray>(pmc, &[])?.entries;
        let first = entries.pop_front();
        if entries.len() < entries.capacity() / 8 {
            entries.shrink_to(2 * entries.len());
        }
        convert(vm, first.ok_or_else(out_of_bounds)?, wanted)
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.new_iterator(pmc)
    }
}
