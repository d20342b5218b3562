//! Reading the operands of an operator, through any references and subclasses.

use conure_pbc::Type;
use num_bigint::BigInt;
use num_complex::Complex64;

use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Storage, Str};
use crate::pmc::vtable_of;
use crate::value::Value;

/// The kinds of scalar that operators tell apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    Int,
    Num,
    Text,
    Big,
    Complex,
    Other,
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Value,
    pub nature: Nature,
    /// What [`underlying`] gives, or null for a native value.
    pub core: Pmc,
}

/// The PMC that holds the value: the target of a reference, or the built-in part of an object.
#[inline]
pub fn underlying(vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
    if matches!(pmc.storage(), Storage::Pmc | Storage::Slots) { follow(vm, pmc) } else { Ok(pmc) }
}

fn follow(vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
    match vtable_of(pmc.pmc_type()).delegate(vm, pmc) {
        Some(target) => vm.deeper(|vm| underlying(vm, target)),
        None => Ok(pmc),
    }
}

/// Text that is only to be read, as it may be the PMC's own.
#[inline]
pub fn text_of(vm: &mut Vm, value: Value) -> Res<Str> {
    match value {
        Value::Pmc(pmc) if pmc.is(Type::String) => Ok(pmc.string()),
        _ => value.to_str(vm),
    }
}

impl Operand {
    #[inline]
    pub fn of(vm: &mut Vm, value: impl Into<Value>) -> Res<Operand> {
        let value = value.into();
        let native = |nature| Ok(Operand { value, nature, core: Pmc::NULL });
        let core = match value {
            Value::Int(_) => return native(Nature::Int),
            Value::Num(_) => return native(Nature::Num),
            Value::Str(_) => return native(Nature::Text),
            Value::Pmc(pmc) => underlying(vm, pmc)?,
        };
        let nature = match core.pmc_type() {
            Type::Integer | Type::Boolean => Nature::Int,
            Type::Float => Nature::Num,
            Type::BigInt => Nature::Big,
            Type::Complex => Nature::Complex,
            _ if core.storage() == Storage::String => Nature::Text,
            _ => Nature::Other,
        };
        Ok(Operand { value, nature, core })
    }

    #[inline]
    pub fn int(self, vm: &mut Vm) -> Res<i64> {
        match self.value {
            Value::Pmc(pmc) if pmc.is(Type::Integer) => Ok(pmc.int()),
            value => value.to_int(vm),
        }
    }

    #[inline]
    pub fn num(self, vm: &mut Vm) -> Res<f64> {
        match self.value {
            Value::Pmc(pmc) if pmc.is(Type::Float) => Ok(pmc.num()),
            value => value.to_num(vm),
        }
    }

    #[inline]
    pub fn text(self, vm: &mut Vm) -> Res<Str> {
        text_of(vm, self.value)
    }

    pub fn complex(self, vm: &mut Vm) -> Res<Complex64> {
        match self.nature {
            Nature::Complex => vm.heap.body(self.core).copied(),
            _ => self.num(vm).map(Complex64::from),
        }
    }

    /// Applies `work` to two operands as whole numbers of any size, without copying a BigInt.
    pub fn with_big<T>(
        self,
        vm: &mut Vm,
        other: Operand,
        work: impl FnOnce(&Vm, &BigInt, &BigInt) -> T,
    ) -> Res<T> {
        let mut widen = |operand: Operand| match operand.nature {
            Nature::Big => Ok(None),
            _ => operand.int(vm).map(|int| Some(BigInt::from(int))),
        };
        let (left, right) = (widen(self)?, widen(other)?);
        let left = left.as_ref().map_or_else(|| vm.heap.body(self.core), Ok)?;
        let right = right.as_ref().map_or_else(|| vm.heap.body(other.core), Ok)?;
        Ok(work(vm, left, right))
    }
}
