//! Keys of several parts, as in `a[i; j]`, where each part selects within what the one before gave.

use conure_pbc::{Kind, Type};

use super::Part;
use super::slice::{self, Ends, Slice};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Storage};
use crate::pmc::aggregate::absent;
use crate::value::Value;

/// Keyed access to one level of an aggregate. [`keyed_by_level!`] extends it to every key.
pub trait Level {
    fn get(&self, vm: &mut Vm, pmc: Pmc, part: Value, wanted: Kind) -> Res<Value>;
    fn set(&self, vm: &mut Vm, pmc: Pmc, part: Value, value: Value) -> Res<()>;
    fn exists(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool>;
    fn delete(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<()>;

    fn is_defined(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool> {
        if !self.exists(vm, pmc, part)? {
            return Ok(false);
        }
        let element = self.get(vm, pmc, part, Kind::Pmc)?.to_pmc(vm)?;
        Ok(!element.is_null() && element.defined(vm)?)
    }
}

/// The keyed vtable functions of a [`Level`]. Its type must be one that `has_levels` names.
macro_rules! keyed_by_level {
    () => {
        keyed_by_level!(get_keyed get(wanted: conure_pbc::Kind) -> Value);
        keyed_by_level!(set_keyed set(value: Value) -> ());
        keyed_by_level!(exists_keyed exists() -> bool);
        keyed_by_level!(defined_keyed is_defined() -> bool);
        keyed_by_level!(delete_keyed delete() -> ());
    };
    ($function:ident $step:ident($($arg:ident: $type:ty)?) -> $result:ty) => {
        fn $function(&self, vm: &mut Vm, pmc: Pmc, key: Value, $($arg: $type)?) -> Res<$result> {
            match vm.heap.simple_key(key) {
                Ok(part) => Level::$step(self, vm, pmc, part, $($arg)?),
                Err(key) => {
                    let parts = vm.heap.flagged_key_parts(key);
                    let _loan = vm.heap.lend(size_of_val(&parts[..]))?;
                    vm.deeper(|vm| $crate::pmc::key::nested::$step(vm, pmc, &parts, false, $($arg)?))
                }
            }
        }
    };
}
pub(crate) use keyed_by_level;

/// Whether the type takes a key a part at a time. Any other is given all that remains of the key.
fn has_levels(pmc: Pmc) -> bool {
    use Type::*;
    matches!(pmc.storage(), Storage::Vector(_) | Storage::Bytes)
        || matches!(pmc.pmc_type(), Hash | OrderedHash | Capture | SArray)
}

/// Where a key leads.
enum Target<'a> {
    /// An aggregate, and the key to give it.
    Element(Pmc, Value),
    Slice(Pmc, &'a [Part]),
    Missing,
}

/// What to make of a level that is not there.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    /// The next access throws.
    Fails,
    /// A hash reports it, and an array does as it always does with such an index.
    Reads,
    /// Any aggregate reports it, and none grows.
    Probes,
}

#[inline]
fn descend<'a>(vm: &mut Vm, mut pmc: Pmc, mut parts: &'a [Part], gap: Gap) -> Res<Target<'a>> {
    loop {
        match *parts {
            _ if slice::starts_with_range(parts) => return Ok(Target::Slice(pmc, parts)),
            [(last, _)] => return Ok(Target::Element(pmc, last)),
            [(part, _), ..] if has_levels(pmc) => {
                vm.checkpoint()?;
                if gap == Gap::Probes && !pmc.exists_keyed(vm, part)? {
                    return Ok(Target::Missing);
                }
                let inner = pmc.get_keyed(vm, part, Kind::Pmc)?.to_pmc(vm)?;
                let reported = gap == Gap::Probes || gap == Gap::Reads && pmc.storage() == Storage::Boxed;
                if inner.is_null() && reported {
                    return Ok(Target::Missing);
                }
                (pmc, parts) = (inner, &parts[1..]);
            }
            _ => return Ok(Target::Element(pmc, vm.new_key(parts).into())),
        }
    }
}

impl Target<'_> {
    /// Does `access` to the element, as the op's last act if `last` says that it is.
    #[inline]
    fn reach<T: Default>(
        self,
        vm: &mut Vm,
        last: bool,
        access: impl FnOnce(Pmc, &mut Vm, Value) -> Res<T>,
    ) -> Res<T> {
        match self {
            Target::Element(pmc, key) if last => vm.last_act(pmc, |vm| access(pmc, vm, key)),
            Target::Element(pmc, key) => access(pmc, vm, key),
            Target::Slice(..) => fail(ErrorType::InvalidOperation, "a slice can only be read"),
            Target::Missing => Ok(T::default()),
        }
    }
}

pub fn get(vm: &mut Vm, pmc: Pmc, parts: &[Part], last: bool, wanted: Kind) -> Res<Value> {
    match descend(vm, pmc, parts, Gap::Reads)? {
        Target::Missing => Ok(absent(vm, wanted)),
        Target::Slice(pmc, parts) => {
            let slice = Slice::of(vm, pmc, parts, Ends::Inclusive)?;
            Value::from(slice.collect(vm, pmc)?).to_kind(vm, wanted)
        }
        element => element.reach(vm, last, |pmc, vm, key| pmc.get_keyed(vm, key, wanted)),
    }
}

pub fn set(vm: &mut Vm, pmc: Pmc, parts: &[Part], last: bool, value: Value) -> Res<()> {
    descend(vm, pmc, parts, Gap::Fails)?.reach(vm, last, |pmc, vm, key| pmc.set_keyed(vm, key, value))
}

pub fn exists(vm: &mut Vm, pmc: Pmc, parts: &[Part], last: bool) -> Res<bool> {
    descend(vm, pmc, parts, Gap::Probes)?.reach(vm, last, Pmc::exists_keyed)
}

pub fn is_defined(vm: &mut Vm, pmc: Pmc, parts: &[Part], last: bool) -> Res<bool> {
    descend(vm, pmc, parts, Gap::Probes)?.reach(vm, last, Pmc::defined_keyed)
}

pub fn delete(vm: &mut Vm, pmc: Pmc, parts: &[Part], last: bool) -> Res<()> {
    descend(vm, pmc, parts, Gap::Probes)?.reach(vm, last, Pmc::delete_keyed)
}

/// The number of an element's type, or 0 if there is no such element.
pub fn type_number(vm: &mut Vm, pmc: Pmc, parts: &[Part]) -> Res<i64> {
    descend(vm, pmc, parts, Gap::Probes)?.reach(vm, false, |pmc, vm, key| {
        if pmc.pmc_type() == Type::SArray {
            return crate::pmc::array::sarray::entry_type(vm, pmc, key);
        }
        let element = pmc.get_keyed(vm, key, Kind::Pmc)?.to_pmc(vm)?;
        element.non_null().map_or(Ok(0), |element| vm.type_number_of(element))
    })
}
