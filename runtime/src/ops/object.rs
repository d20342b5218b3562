//! Making PMCs, and ops on classes and objects.

use conure_pbc::Op;

use super::Registry;
use crate::Vm;
use crate::heap::Pmc;
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    ops.add(Op::New, |vm: &mut Vm, class: Value| vm.instantiate_in(vm.frame.code().hll, class, None));
    ops.add(Op::New, |vm: &mut Vm, class: Value, with: Pmc| {
        vm.instantiate_in(vm.frame.code().hll, class, Some(with))
    });
    ops.add(Op::Typeof, |vm: &mut Vm, pmc: Pmc| pmc.type_name(vm));
}
