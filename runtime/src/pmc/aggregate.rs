//! What arrays, hashes and the other containers have in common.

use std::ops::Range;

use conure_pbc::Kind;

use super::operator::Comparison;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Loan, MAX_ELEMENTS, Pmc};
use crate::value::Scalar;
use crate::value::Value;

/// Recursion through containers is watched for cycles only below this depth, where few programs go.
const UNWATCHED_DEPTH: u32 = 32;

#[derive(Default)]
pub struct State {
    /// The identities of the containers that [`Vm::within`] is inside.
    entered: foldhash::HashSet<usize>,
    /// How many Keys have been turned into something else.
    pub key_cuts: u32,
}

impl Vm {
    /// As [`Vm::deeper`], for work on the elements of a container. One that holds itself throws soon,
    /// before each level of the recursion has made its own copy.
    pub(crate) fn within<T>(&mut self, container: Pmc, work: impl FnOnce(&mut Vm) -> Res<T>) -> Res<T> {
        let watched = self.native_depth >= UNWATCHED_DEPTH;
        if watched && !self.types.aggregates.entered.insert(container.identity()) {
            return fail(
                ErrorType::RuntimeError,
                "maximum recursion depth exceeded: an aggregate holds itself",
            );
        }
        let outcome = self.deeper(work);
        if watched {
            self.types.aggregates.entered.remove(&container.identity());
        }
        outcome
    }
}

/// For native code that goes through any aggregate. A Slice or an override may claim any length.
impl Pmc {
    pub(crate) fn indices(self, vm: &mut Vm) -> Res<Range<i64>> {
        match self.elements(vm)? {
            len if len > MAX_ELEMENTS as i64 => {
                fail(ErrorType::MemoryError, format!("an array cannot have {len} elements"))
            }
            len => Ok(0..len),
        }
    }

    /// As `indices`, for a walk that keeps a `T` for each while it holds the loan.
    pub(crate) fn indices_for<T>(self, vm: &mut Vm) -> Res<(Range<i64>, Loan)> {
        let indices = self.indices(vm)?;
        vm.heap.lend(indices.end.max(0) as usize * size_of::<T>()).map(|loan| (indices, loan))
    }

    #[inline]
    pub(crate) fn element(self, vm: &mut Vm, index: i64, wanted: Kind) -> Res<Value> {
        vm.checkpoint()?;
        self.get_keyed(vm, index.into(), wanted)
    }

    pub(crate) fn to_list<T: Scalar>(self, vm: &mut Vm) -> Res<Vec<T>> {
        let (indices, _loan) = self.indices_for::<T>(vm)?;
        indices
            .map(|index| self.element(vm, index, T::KIND).and_then(|value| T::convert(vm, value)))
            .collect()
    }
}

/// What a missing element reads as.
#[inline]
pub fn absent(vm: &mut Vm, wanted: Kind) -> Value {
    if wanted == Kind::Str { vm.heap.str_from("").into() } else { Value::unset(wanted) }
}

/// An element as a value of kind `wanted`, where null stands for a missing one.
#[inline]
pub fn element_as(vm: &mut Vm, element: Pmc, wanted: Kind) -> Res<Value> {
    if element.is_null() { Ok(absent(vm, wanted)) } else { Value::from(element).to_kind(vm, wanted) }
}

pub fn clone_element(vm: &mut Vm, element: Pmc) -> Res<Pmc> {
    vm.checkpoint()?;
    if element.is_null() { Ok(element) } else { element.duplicate(vm) }
}

pub fn clone_value(vm: &mut Vm, value: Value) -> Res<Value> {
    Ok(match value {
        Value::Str(text) => vm.heap.copy_str(text).into(),
        Value::Pmc(pmc) => clone_element(vm, pmc)?.into(),
        Value::Int(_) | Value::Num(_) => value,
    })
}

pub fn elements_equal(vm: &mut Vm, left: Pmc, right: Pmc) -> Res<bool> {
    if left == right || left.is_null() || right.is_null() {
        return Ok(left == right);
    }
    vm.deeper(|vm| left.is_equal(vm, right.into(), Comparison::Natural))
}

/// Compares a container with a value. `same_content` decides for two of the same type.
pub fn is_equal(
    vm: &mut Vm,
    left: Pmc,
    right: Value,
    by: Comparison,
    same_content: impl FnOnce(&mut Vm, Pmc) -> Res<bool>,
) -> Res<bool> {
    match (by, right) {
        (Comparison::Natural, Value::Pmc(right)) => {
            Ok(left == right || left.pmc_type() == right.pmc_type() && same_content(vm, right)?)
        }
        _ => super::scalar::is_equal_by_default(vm, left, right, by),
    }
}

/// The vtable functions by which a container reads as its number of elements.
macro_rules! counted_as_scalar {
    () => {
        fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
            self.elements(vm, pmc)
        }

        fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
            Ok(self.elements(vm, pmc)? as f64)
        }

        fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
            Ok(self.elements(vm, pmc)? != 0)
        }
    };
}
pub(crate) use counted_as_scalar;

/// The position that an index means among `len` elements, where a negative one counts from the end.
#[inline]
pub fn position(index: i64, len: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + len as i64 } else { index }).ok()
}

/// Whether `does` reports this interface, such as "array".
pub fn provides(vm: &mut Vm, pmc: Pmc, interface: &str) -> Res<bool> {
    let interface = vm.heap.str_from(interface);
    vm.does(pmc, interface)
}

/// The instance of a built-in type that an object of its subclass holds, or else the PMC itself.
pub fn builtin_instance(vm: &mut Vm, pmc: Pmc) -> Pmc {
    super::vtable_of(pmc.pmc_type()).delegate(vm, pmc).unwrap_or(pmc)
}
