//! Equality and order. The left operand decides whether two scalars compare as numbers or as text.

use std::cmp::Ordering;

use super::operand::{Nature, Operand};
use crate::Vm;
use crate::error::Res;
use crate::heap::Pmc;
use crate::pmc::operator::Comparison;
use crate::pmc::unsupported;
use crate::value::Value;

/// From here on, neighbouring ints may be the same num.
const FIRST_INEXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

fn is_textual(left: Operand, by: Comparison) -> bool {
    by == Comparison::Textual || by == Comparison::Natural && left.nature == Nature::Text
}

/// `pmc` is a scalar, or an instance of a subclass of one.
pub fn is_equal(vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
    let (left, right) = (Operand::of(vm, pmc)?, Operand::of(vm, right)?);
    if is_textual(left, by) {
        Ok(left.text(vm)?.view() == right.text(vm)?.view())
    } else if left.nature == Nature::Complex || right.nature == Nature::Complex {
        Ok(left.complex(vm)? == right.complex(vm)?)
    } else {
        Ok(order_numbers(vm, left, right)? == Some(Ordering::Equal))
    }
}

/// `pmc` is a scalar, or an instance of a subclass of one.
pub fn compare(vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<Option<Ordering>> {
    let (left, right) = (Operand::of(vm, pmc)?, Operand::of(vm, right)?);
    if is_textual(left, by) {
        Ok(left.text(vm)?.view().partial_cmp(&right.text(vm)?.view()))
    } else {
        order_numbers(vm, left, right)
    }
}

fn order_numbers(vm: &mut Vm, left: Operand, right: Operand) -> Res<Option<Ordering>> {
    match (left.nature, right.nature) {
        (Nature::Int, Nature::Int | Nature::Other) => Ok(left.int(vm)?.partial_cmp(&right.int(vm)?)),
        (Nature::Int | Nature::Big, Nature::Int | Nature::Big) => {
            left.with_big(vm, right, |_, a, b| a.partial_cmp(b))
        }
        natures => {
            let (a, b) = (left.num(vm)?, right.num(vm)?);
            if a == b && a.abs() >= FIRST_INEXACT && natures == (Nature::Int, Nature::Text) {
                return Ok(left.int(vm)?.partial_cmp(&right.int(vm)?));
            }
            Ok(a.partial_cmp(&b))
        }
    }
}

/// A PMC of a type with no equality of its own is equal to itself alone.
pub fn is_equal_by_default(vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
    match by {
        Comparison::Natural => Ok(matches!(right, Value::Pmc(other) if other == pmc)),
        _ => is_equal(vm, pmc, right, by),
    }
}

/// A type with no order of its own can still be compared as a number or as text.
pub fn compare_by_default(vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<Option<Ordering>> {
    match by {
        Comparison::Natural => Err(unsupported(vm, pmc, "cmp")),
        _ => compare(vm, pmc, right, by),
    }
}
