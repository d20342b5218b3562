//! Pair: one key with its value.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::pmc::aggregate::{self, builtin_instance, element_as, elements_equal};
use crate::pmc::operator::Comparison;
use crate::value::{Value, Values};

/// The body of a Pair. The key is null until it is set.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    pub key: Pmc,
    pub value: Pmc,
}

impl Body for Pair {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&[self.key, self.value]);
    }
}

fn invocant(vm: &mut Vm, args: &Values) -> Res<Pair> {
    let pair = args.get(vm, 0)?;
    vm.heap.body(pair).copied()
}

fn key_and_value(vm: &mut Vm, args: &Values) -> Res<Values> {
    let Pair { key, value } = invocant(vm, args)?;
    vm.heap.new_array(Type::FixedPmcArray, &[key, value]).map(Values::one)
}

/// A keyed store sets the key, once, and the value. Any key reads the value, and `assign` replaces it.
pub struct PairType;

impl Vtable for PairType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Pair::default()))
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[
            ("key", |vm, args| Ok(Values::one(invocant(vm, args)?.key))),
            ("value", |vm, args| Ok(Values::one(invocant(vm, args)?.value))),
            ("kv", key_and_value),
        ]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let copy: Pair = *vm.heap.body(pmc)?;
        Ok(vm.heap.new_boxed(Type::Pair, copy))
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        let source = builtin_instance(vm, source);
        let Some(&pair) = vm.heap.try_body::<Pair>(source) else {
            return fail(ErrorType::InvalidOperation, "Can only set a pair to another pair.");
        };
        *vm.heap.body_mut(pmc)? = pair;
        Ok(())
    }

    fn assign_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        vm.heap.body_mut::<Pair>(pmc)?.value = value;
        Ok(())
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, _: Value, wanted: Kind) -> Res<Value> {
        let value = vm.heap.body::<Pair>(pmc)?.value;
        element_as(vm, value, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let key = vm.heap.simple_key(key).unwrap_or(key);
        let new = Pair { key: key.to_pmc(vm)?, value: value.to_pmc(vm)? };
        let pair = vm.heap.body_mut::<Pair>(pmc)?;
        if !pair.key.is_null() {
            return fail(ErrorType::IndexError, "attempt to set existing Pair key");
        }
        *pair = new;
        Ok(())
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        aggregate::is_equal(vm, pmc, right, by, |vm, other| {
            let (left, right): (Pair, Pair) = (*vm.heap.body(pmc)?, *vm.heap.body(other)?);
            Ok(elements_equal(vm, left.key, right.key)? && elements_equal(vm, left.value, right.value)?)
        })
    }
}
