//! Scalars: numbers, strings, booleans, Undef and references.

/// Gives a [`Vtable`] the operators that all scalars share.
macro_rules! scalar_operators {
    () => {
        fn binary(
            &self,
            vm: &mut Vm,
            pmc: Pmc,
            op: $crate::pmc::operator::BinaryOp,
            right: $crate::value::Value,
            destination: $crate::pmc::operator::Destination,
        ) -> Res<Pmc> {
            $crate::pmc::scalar::binary(vm, pmc, op, right, destination)
        }

        fn unary(
            &self,
            vm: &mut Vm,
            pmc: Pmc,
            op: $crate::pmc::operator::UnaryOp,
            destination: $crate::pmc::operator::Destination,
        ) -> Res<Pmc> {
            $crate::pmc::scalar::unary(vm, pmc, op, destination)
        }

        fn is_equal(
            &self,
            vm: &mut Vm,
            pmc: Pmc,
            right: $crate::value::Value,
            by: $crate::pmc::operator::Comparison,
        ) -> Res<bool> {
            $crate::pmc::scalar::is_equal(vm, pmc, right, by)
        }

        fn compare(
            &self,
            vm: &mut Vm,
            pmc: Pmc,
            right: $crate::value::Value,
            by: $crate::pmc::operator::Comparison,
        ) -> Res<Option<std::cmp::Ordering>> {
            $crate::pmc::scalar::compare(vm, pmc, right, by)
        }
    };
}

mod arithmetic;
mod bigint;
mod code_string;
mod compare;
mod complex;
mod lines;
mod number;
mod operand;
mod random;
mod reference;
mod stepwise;
mod store;
mod string;
mod string_methods;
mod undef;

use conure_pbc::Type;

pub use arithmetic::{binary, unary};
pub use compare::{compare, compare_by_default, is_equal, is_equal_by_default};
pub use operand::text_of;
pub use store::{assign, false_like};

use super::Vtable;
use crate::heap::{Pmc, Trace, Tracer};

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    Some(match pmc_type {
        Type::Integer | Type::Float | Type::Boolean => &number::NumberType,
        Type::BigInt => &bigint::BigIntType,
        Type::Complex => &complex::ComplexType,
        Type::String | Type::CodeString | Type::StringBuilder => &string::StringType,
        Type::Undef => &undef::UndefType,
        Type::Null => &undef::NullType,
        Type::Ref | Type::SharedRef => &reference::RefType,
        Type::Random => &random::RandomType,
        _ => return None,
    })
}

#[derive(Default)]
pub struct State {
    /// The one Random, or null until it is first made.
    random: Pmc,
    /// How many names CodeString's `unique` has given.
    unique_names: i64,
    lines: lines::LineCounts,
}

impl State {
    /// Call this after each major collection.
    pub fn forget_lines(&mut self) {
        self.lines = lines::LineCounts::default();
    }
}

impl Trace for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.random);
        tracer.visit(&self.lines);
    }
}
