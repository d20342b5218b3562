//! The two PMCs that hold no value: Undef and Null.

use conure_pbc::Type;

use super::number::set_native;
use super::operand::underlying;
use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::pmc::operator::{Comparison, Destination, UnaryOp};
use crate::pmc::{Vtable, unsupported};
use crate::value::Value;

/// Reads as zero or empty, and becomes whatever it is set to.
pub struct UndefType;

impl Vtable for UndefType {
    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn defined(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(false)
    }

    fn duplicate(&self, vm: &mut Vm, _: Pmc) -> Res<Pmc> {
        Ok(vm.heap.new_blank(Type::Undef))
    }

    fn get_integer(&self, _: &mut Vm, _: Pmc) -> Res<i64> {
        Ok(0)
    }

    fn get_number(&self, _: &mut Vm, _: Pmc) -> Res<f64> {
        Ok(0.0)
    }

    fn get_string(&self, vm: &mut Vm, _: Pmc) -> Res<Str> {
        Ok(vm.heap.str_from(""))
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(false)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn assign_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        match value.pmc_type() {
            Type::Null => Err(unsupported(vm, value, "assign_pmc")),
            Type::Undef => Ok(()),
            Type::Object => pmc.set_pmc(vm, value),
            pmc_type => {
                let copy = vm.new_pmc(pmc_type)?;
                copy.set_pmc(vm, value)?;
                vm.transplant(pmc, copy);
                Ok(())
            }
        }
    }

    fn unary(&self, vm: &mut Vm, pmc: Pmc, op: UnaryOp, destination: Destination) -> Res<Pmc> {
        match op {
            UnaryOp::LogicalNot => super::unary(vm, pmc, op, destination),
            _ => Err(unsupported(vm, pmc, op.name())),
        }
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        match (right, by) {
            (Value::Pmc(other), Comparison::Natural) => Ok(underlying(vm, other)?.pmc_type() == Type::Undef),
            _ => super::is_equal_by_default(vm, pmc, right, by),
        }
    }
}

/// The type of the null PMC, on which every vtable function throws.
pub struct NullType;

impl Vtable for NullType {
    fn create(&self, _: &mut Vm, _: Type) -> Res<Pmc> {
        Ok(Pmc::NULL)
    }
}
