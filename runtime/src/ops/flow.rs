//! Branches within a sub.

use conure_pbc::{Kind, Op};

use super::{Branch, Label, Registry};
use crate::Vm;
use crate::code::Pc;
use crate::control::{Dynamic, Linkage};
use crate::error::{Reason, Res};
use crate::heap::{Pmc, Str};
use crate::value::{Value, Values};

pub fn register(ops: &mut Registry) {
    ops.add(Op::Noop, || ());
    ops.add(Op::End, |vm: &mut Vm| -> Res<()> {
        vm.outgoing.clear();
        Err(Reason::Returned.into())
    });
    ops.add(Op::Branch, |Label(pc): Label| pc);
    ops.add(Op::If, |vm: &mut Vm, value: Value| value.is_true(vm).map(Branch));
    ops.add(Op::Unless, |vm: &mut Vm, value: Value| Ok(Branch(!value.is_true(vm)?)));
    ops.add(Op::IfNull, |text: Str| Branch(text.is_null()));
    ops.add(Op::IfNull, |pmc: Pmc| Branch(pmc.is_null()));
    ops.add(Op::UnlessNull, |text: Str| Branch(!text.is_null()));
    ops.add(Op::UnlessNull, |pmc: Pmc| Branch(!pmc.is_null()));

    ops.add(Op::Bsr, |vm: &mut Vm, Label(pc): Label| push_return_address(vm).map(|()| pc));
    ops.add(Op::Jsr, |vm: &mut Vm, address: i64| {
        if vm.locate(address)?.2.is_null() {
            push_return_address(vm)?;
        }
        vm.jump(address, Linkage::Return)
    });
    ops.add(Op::Ret, ret);
    ops.add(Op::Jump, |vm: &mut Vm, address: i64| vm.jump(address, Linkage::Tail));
    ops.add(Op::LocalBranch, |vm: &mut Vm, stack: Pmc, Label(pc): Label| {
        let address = vm.label_address(vm.frame.code(), vm.pc.next());
        stack.push(vm, address.into()).map(|()| pc)
    });
    ops.add(Op::LocalReturn, |vm: &mut Vm, stack: Pmc| {
        let address = stack.pop(vm, Kind::Int)?.to_int(vm)?;
        vm.jump(address, Linkage::Tail)
    });

    for op in [Op::SetAddr, Op::SetLabel] {
        ops.add(op, |vm: &mut Vm, Label(pc): Label| Ok(vm.label_address(vm.frame.code(), pc)));
        ops.add(op, |vm: &mut Vm, pmc: Pmc, address: i64| pmc.set_pointer(vm, address));
        ops.add(op, |vm: &mut Vm, pmc: Pmc, Label(pc): Label| vm.point_at_label(pmc, pc));
    }
    ops.add(Op::GetAddr, |vm: &mut Vm, pmc: Pmc| pmc.get_pointer(vm));
}

fn push_return_address(vm: &mut Vm) -> Res<()> {
    vm.push_dynamic(Dynamic::ReturnAddress(vm.pc.next()))
}

fn ret(vm: &mut Vm) -> Res<Pc> {
    let dynamic = &mut vm.extras().dynamic;
    if let Some(&Dynamic::ReturnAddress(pc)) = dynamic.last() {
        dynamic.pop();
        return Ok(pc);
    }
    let pending =
        vm.dynamic_of(vm.frame).iter().rposition(|entry| matches!(entry, Dynamic::ReturnAddress(_)));
    match pending.map(|at| vm.extras().dynamic.remove(at)) {
        Some(Dynamic::ReturnAddress(pc)) => Ok(pc),
        _ => vm.return_values(&mut Values::default()),
    }
}
