//! The methods of arrays.

use conure_pbc::{Kind, Type};

use super::item::with_item_type;
use super::{items_of, sort};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::Res;
use crate::heap::Pmc;
use crate::pmc::vtable::read_only;
use crate::value::Values;

/// A type's own methods. Each Resizable array also inherits those of its Fixed one.
pub fn of(pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
    use Type::*;
    match pmc_type {
        FixedIntegerArray | FixedFloatArray | FixedStringArray | FixedPmcArray => &[("sort", sort)],
        FixedBooleanArray => &[("fill", fill)],
        ResizablePmcArray => {
            &[("append", append), ("push", push), ("unshift", unshift), ("pop", pop), ("shift", shift)]
        }
        _ => &[],
    }
}

/// The invocant of a method that changes it.
fn writable(vm: &mut Vm, args: &Values, method: &str) -> Res<Pmc> {
    let array: Pmc = args.get(vm, 0)?;
    if array.is_read_only() { Err(read_only(array, method)) } else { Ok(array) }
}

fn sort(vm: &mut Vm, args: &Values) -> Res<Values> {
    let array = writable(vm, args, "sort")?;
    let comparison = args.optional(vm, 1)?.and_then(Pmc::non_null);
    with_item_type!(array, |T| sort::sort::<T>(vm, array, comparison))?;
    Ok(rearranged(vm, array))
}

/// A MultiSub inherits the methods that change its elements with no word to its vtable.
fn rearranged(vm: &mut Vm, array: Pmc) -> Values {
    if array.is(Type::MultiSub) {
        vm.candidates_changed();
    }
    Values::default()
}

fn fill(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (array, bit) = (writable(vm, args, "fill")?, args.get::<i64>(vm, 1)?);
    vm.heap.elements_mut(array).fill(bit != 0);
    Ok(Values::default())
}

fn append(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (array, source) = (writable(vm, args, "append")?, args.get(vm, 1)?);
    let items = items_of::<Pmc>(vm, source)?;
    vm.heap.splice(array, usize::MAX..usize::MAX, &items)?;
    Ok(rearranged(vm, array))
}

fn push(vm: &mut Vm, args: &Values) -> Res<Values> {
    let element: Pmc = args.get(vm, 1)?;
    args.get::<Pmc>(vm, 0)?.push(vm, element.into()).map(|()| Values::default())
}

fn unshift(vm: &mut Vm, args: &Values) -> Res<Values> {
    let element: Pmc = args.get(vm, 1)?;
    args.get::<Pmc>(vm, 0)?.unshift(vm, element.into()).map(|()| Values::default())
}

fn pop(vm: &mut Vm, args: &Values) -> Res<Values> {
    args.get::<Pmc>(vm, 0)?.pop(vm, Kind::Pmc).map(Values::one)
}

fn shift(vm: &mut Vm, args: &Values) -> Res<Values> {
    args.get::<Pmc>(vm, 0)?.shift(vm, Kind::Pmc).map(Values::one)
}
