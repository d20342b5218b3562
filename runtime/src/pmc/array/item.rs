//! How each type of element is converted and compared.

use std::cmp::Ordering;

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::Res;
use crate::heap::{Element, Pmc, Str};
use crate::pmc::aggregate::{element_as, elements_equal};
use crate::pmc::operator::Comparison;
use crate::value::Value;

pub trait Item: Element + Into<Value> {
    /// The kind of value that it becomes without loss.
    const KIND: Kind;
    /// The Fixed array of it, from which the Resizable one inherits.
    const FIXED: Type;
    /// Whether a negative index into the Resizable array counts from the end.
    const INDEXED_FROM_END: bool = true;

    fn from_value(vm: &mut Vm, value: Value) -> Res<Self>;

    #[inline]
    fn to_value(self, vm: &mut Vm, wanted: Kind) -> Res<Value> {
        self.into().to_kind(vm, wanted)
    }

    /// Whether the element counts as existing.
    fn is_set(self) -> bool {
        true
    }

    /// The order of `sort` without a comparison sub.
    fn order(self, vm: &mut Vm, other: Self) -> Res<Ordering>;

    fn equals(self, vm: &mut Vm, other: Self) -> Res<bool> {
        self.order(vm, other).map(Ordering::is_eq)
    }
}

/// Evaluates an expression with `$item` as the type of the array's elements. A PMC that is no array
/// counts as one of PMCs, which the heap then reads as empty.
macro_rules! with_item_type {
    ($array:expr, |$item:ident| $work:expr) => {{
        use conure_pbc::Kind;
        use $crate::heap::{Pmc, Storage, Str};
        match $array.storage() {
            Storage::Bytes => with_item_type!(@ bool, $item, $work),
            Storage::Vector(Kind::Int) => with_item_type!(@ i64, $item, $work),
            Storage::Vector(Kind::Num) => with_item_type!(@ f64, $item, $work),
            Storage::Vector(Kind::Str) => with_item_type!(@ Str, $item, $work),
            _ => with_item_type!(@ Pmc, $item, $work),
        }
    }};
    (@ $type:ty, $item:ident, $work:expr) => {{
        type $item = $type;
        $work
    }};
}
pub(super) use with_item_type;

impl Item for bool {
    const KIND: Kind = Kind::Int;
    const FIXED: Type = Type::FixedBooleanArray;

    fn from_value(vm: &mut Vm, value: Value) -> Res<bool> {
        if let Value::Pmc(pmc) = value { Ok(pmc.get_integer(vm)? != 0) } else { value.is_true(vm) }
    }

    fn to_value(self, vm: &mut Vm, wanted: Kind) -> Res<Value> {
        if wanted == Kind::Pmc {
            return Ok(vm.heap.new_plain(Type::Boolean, self.into()).into());
        }
        Value::from(self).to_kind(vm, wanted)
    }

    fn order(self, _: &mut Vm, other: bool) -> Res<Ordering> {
        Ok(self.cmp(&other))
    }
}

impl Item for i64 {
    const KIND: Kind = Kind::Int;
    const FIXED: Type = Type::FixedIntegerArray;
    const INDEXED_FROM_END: bool = false;

    #[inline]
    fn from_value(vm: &mut Vm, value: Value) -> Res<i64> {
        value.to_int(vm)
    }

    fn order(self, _: &mut Vm, other: i64) -> Res<Ordering> {
        Ok(self.cmp(&other))
    }
}

impl Item for f64 {
    const KIND: Kind = Kind::Num;
    const FIXED: Type = Type::FixedFloatArray;
    const INDEXED_FROM_END: bool = false;

    #[inline]
    fn from_value(vm: &mut Vm, value: Value) -> Res<f64> {
        value.to_num(vm)
    }

    /// NaN sorts last.
    fn order(self, _: &mut Vm, other: f64) -> Res<Ordering> {
        Ok(self.partial_cmp(&other).unwrap_or_else(|| self.is_nan().cmp(&other.is_nan())))
    }
}

impl Item for Str {
    const KIND: Kind = Kind::Str;
    const FIXED: Type = Type::FixedStringArray;

    #[inline]
    fn from_value(vm: &mut Vm, value: Value) -> Res<Str> {
        value.to_str(vm)
    }

    fn is_set(self) -> bool {
        !self.is_null()
    }

    fn order(self, _: &mut Vm, other: Str) -> Res<Ordering> {
        Ok(self.view().cmp(&other.view()))
    }
}

impl Item for Pmc {
    const KIND: Kind = Kind::Pmc;
    const FIXED: Type = Type::FixedPmcArray;

    #[inline]
    fn from_value(vm: &mut Vm, value: Value) -> Res<Pmc> {
        if let Value::Pmc(pmc) = value { Ok(pmc) } else { value.to_pmc(vm) }
    }

    #[inline]
    fn to_value(self, vm: &mut Vm, wanted: Kind) -> Res<Value> {
        element_as(vm, self, wanted)
    }

    fn is_set(self) -> bool {
        !self.is_null()
    }

    fn order(self, vm: &mut Vm, other: Pmc) -> Res<Ordering> {
        Ok(self.compare(vm, other.into(), Comparison::Natural)?.unwrap_or(Ordering::Equal))
    }

    fn equals(self, vm: &mut Vm, other: Pmc) -> Res<bool> {
        elements_equal(vm, self, other)
    }
}
