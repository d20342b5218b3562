//! Ref and SharedRef.

use conure_pbc::Type;

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::Vtable;

/// Passes every vtable function on to its target. A SharedRef hides behind the target's type name,
/// and does not give the target out.
pub struct RefType;

impl Vtable for RefType {
    fn create_from(&self, vm: &mut Vm, pmc_type: Type, target: Pmc) -> Res<Pmc> {
        let pmc = vm.heap.new_blank(pmc_type);
        pmc.set_pmc(vm, target).map(|()| pmc)
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type == Type::SharedRef).then_some(Type::Ref)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["ref"]
    }

    fn delegate(&self, _: &mut Vm, pmc: Pmc) -> Option<Pmc> {
        Some(pmc.referent())
    }

    fn type_name(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match (pmc.pmc_type(), pmc.referent().non_null()) {
            (Type::SharedRef, Some(target)) => vm.deeper(|vm| target.type_name(vm)),
            (pmc_type, _) => Ok(vm.heap.str_from(pmc_type.name())),
        }
    }

    fn get_pmc(&self, _: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        match pmc.pmc_type() {
            Type::SharedRef => fail(ErrorType::ReferenceError, "deref not allowed"),
            _ => Ok(pmc.referent()),
        }
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, target: Pmc) -> Res<()> {
        vm.heap.become_reference(pmc, pmc.pmc_type(), target);
        Ok(())
    }

    fn assign_pmc(&self, vm: &mut Vm, pmc: Pmc, target: Pmc) -> Res<()> {
        self.set_pmc(vm, pmc, target)
    }
}
