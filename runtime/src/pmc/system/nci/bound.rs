//! The Bound_NCI type.

use conure_pbc::Type;

use crate::Vm;
use crate::control::Invoked;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::value::Values;

#[derive(Clone, Copy, Default)]
struct Binding {
    method: Pmc,
    invocant: Pmc,
}

impl Body for Binding {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all([&self.method, &self.invocant]);
    }
}

/// What `getattribute` gives for a PMC that has no attributes: its property of that name, or its
/// method, or null. A native method or a MultiSub comes bound to the PMC.
pub fn property_or_method(vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
    let found = match vm.heap.hash_get(vm.heap.properties(pmc), name) {
        Some(property) => property,
        None => pmc.find_method(vm, name)?,
    };
    Ok(match found.pmc_type() {
        Type::Nci | Type::MultiSub => bind(vm, found, pmc),
        _ => found,
    })
}

pub fn bind(vm: &mut Vm, method: Pmc, invocant: Pmc) -> Pmc {
    vm.heap.new_boxed(Type::BoundNci, Binding { method, invocant })
}

/// A method with its invocant, which `deref` gives and `assign` changes. It is called like a sub.
pub struct BoundNci;

impl Vtable for BoundNci {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Binding::default()))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Nci)
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let binding = *vm.heap.body::<Binding>(pmc)?;
        Ok(vm.heap.new_boxed(Type::BoundNci, binding))
    }

    fn defined(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(!vm.heap.body::<Binding>(pmc)?.method.is_null())
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        self.defined(vm, pmc)
    }

    fn get_pmc(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(vm.heap.body::<Binding>(pmc)?.invocant)
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        vm.heap.body_mut::<Binding>(pmc)?.invocant = value;
        Ok(())
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, args: &mut Values) -> Res<Invoked> {
        let &Binding { method, invocant } = vm.heap.body(pmc)?;
        if method.is_null() {
            return fail(ErrorType::InvalidOperation, "attempt to call NULL function");
        }
        args.positional.insert(0, invocant.into());
        Ok(Invoked::Forward(method))
    }
}
