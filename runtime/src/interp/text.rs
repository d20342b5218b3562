//! Short cuts for strings.

use conure_pbc::{Op, Type};

use super::Shortcuts;
use super::native::pure;
use crate::Vm;
use crate::code::Operands;
use crate::heap::{Heap, Pmc, Str};
use crate::ops::Branch;

/// The text of a String, as `set` gives it.
#[inline(always)]
pub fn text_of(heap: &mut Heap, pmc: Pmc) -> Option<Str> {
    (pmc.is(Type::String) && !pmc.string().is_null()).then(|| heap.copy_str(pmc.string()))
}

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    pure! { group;
        Length |text: Str| Some(text.len() as i64);
        Ord |text: Str| text.view().get(0).map(i64::from);
        Ord |text: Str, index: i64| text.view().get(index as usize).map(i64::from);
        If |text: Str| Some(Branch(text.is_true()));
        Unless |text: Str| Some(Branch(!text.is_true()));
    }
    group.calling(Op::Eq, |_: &mut Vm, _: Operands, a: Str, b: Str| Some(Branch(a.view() == b.view())));
    group.calling(Op::Ne, |_: &mut Vm, _: Operands, a: Str, b: Str| Some(Branch(a.view() != b.view())));
    group.calling(Op::Set, |vm: &mut Vm, _: Operands, int: i64| Some(vm.heap.str_from_int(int)));
    group.calling(Op::Set, |vm: &mut Vm, _: Operands, text: Str| Some(vm.heap.for_register(text)));
    group.calling(Op::Set, |vm: &mut Vm, _: Operands, pmc: Pmc| {
        if pmc.is(Type::Integer) { Some(vm.heap.str_from_int(pmc.int())) } else { text_of(&mut vm.heap, pmc) }
    });
    group.calling(Op::Push, |vm: &mut Vm, _: Operands, array: Pmc, text: Str| {
        vm.heap.push(array.is(Type::ResizableStringArray).then_some(array)?, text).ok()
    });
    group.calling(Op::Concat, |vm: &mut Vm, _: Operands, a: Str, b: Str| vm.heap.concat(a, b).ok());
    group.calling(Op::Substr, |vm: &mut Vm, _: Operands, text: Str, start: i64, len: i64| {
        ((start as usize) < text.len() && len > 0)
            .then(|| vm.heap.substring(text, start as usize, len as usize))
    });
}
