//! Short cuts for the frame's stack of handlers and return addresses.

use conure_pbc::Op;

use super::Shortcuts;
use crate::Vm;
use crate::code::Operands;
use crate::control::Dynamic;
use crate::ops::Label;

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    group.inline(Op::PushEh, |vm: &mut Vm, at: Operands, to: Label| push(vm, at, Dynamic::Handler(to.0)));
    group.inline(Op::PopEh, |vm: &mut Vm, at: Operands| {
        vm.heap.frames.extras_mut(at.frame).dynamic.pop_if(|entry| entry.is_handler()).map(drop)
    });
    group.inline(Op::Bsr, |vm: &mut Vm, at: Operands, to: Label| {
        push(vm, at, Dynamic::ReturnAddress(at.pc.next())).map(|()| to.0)
    });
    group.inline(Op::Ret, |vm: &mut Vm, at: Operands| {
        let dynamic = &mut vm.heap.frames.extras_mut(at.frame).dynamic;
        let &Dynamic::ReturnAddress(pc) = dynamic.last()? else { return None };
        dynamic.pop().map(|_| pc)
    });
}

/// Pushes an entry if there is room for it already.
#[inline(always)]
fn push(vm: &mut Vm, at: Operands, entry: Dynamic) -> Option<()> {
    let dynamic = &mut vm.heap.frames.extras_mut(at.frame).dynamic;
    (dynamic.len() < dynamic.capacity()).then(|| dynamic.push(entry))
}
