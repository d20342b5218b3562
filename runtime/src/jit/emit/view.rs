//! Takes the checks of an array's type out of the loops that index it.
//!
//! For each register that is indexed for ints or nums, two variables hold its elements' address and
//! their number. They are worked out again wherever they could change. If the register holds anything
//! but an array of that kind, the number is 0, so the check of the index is the only one left.

use conure_pbc::{Kind, Op, Operand, Register};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;

use super::Emitter;
use super::aggregate::arrays_of;
use crate::heap::layout;
use crate::jit::instruction::{Inst, Tier};
use crate::jit::region::successors;

/// More would only crowd the machine's registers.
const MAX_VIEWS: usize = 8;

#[derive(Clone, Copy)]
pub struct ArrayView {
    pub array: Register,
    kind: Kind,
    pub data: Variable,
    pub len: Variable,
}

/// The array that an instruction indexes with one int, and the native kind that it moves.
fn indexed_array(inst: &Inst) -> Option<(Register, Kind)> {
    let written = inst.code.definition().operands_of(inst.instruction());
    let (array, value) = match (inst.op, written, &inst.operands[..]) {
        (Op::Set, [_, _, Operand::Key(_)], &[value, Operand::Register(array), index])
        | (Op::Set, [_, Operand::Key(_), _], &[Operand::Register(array), index, value])
            if index.kind() == Some(Kind::Int) && matches!(inst.tier, Tier::Inline(_)) =>
        {
            (array, value)
        }
        _ => return None,
    };
    let kind = value.kind().filter(|kind| matches!(kind, Kind::Int | Kind::Num))?;
    let is_own = inst.seen.types.iter().all(|types| types.is_within(&arrays_of(kind)));
    (is_own && !inst.unreliable).then_some((array, kind))
}

impl Emitter<'_> {
    pub(super) fn declare_views(&mut self) {
        let insts = || self.region.insts.values();
        if !insts().any(|inst| successors(inst).any(|next| next <= inst.index)) {
            return;
        }
        for (array, kind) in insts().filter_map(indexed_array) {
            let is_new = !self.scope.views.iter().any(|view| (view.array, view.kind) == (array, kind));
            if is_new && self.scope.views.len() < MAX_VIEWS && self.region.tracked.position(array).is_some() {
                let [data, len] = [(); 2].map(|()| self.builder.declare_var(I64));
                self.scope.views.push(ArrayView { array, kind, data, len });
            }
        }
    }

    /// Call this after anything that could have changed an array's type, length or address.
    pub(super) fn refresh_views(&mut self) {
        self.scope.has_resized = true;
        (0..self.scope.views.len()).for_each(|view| self.refresh(self.scope.views[view]));
    }

    pub(super) fn refresh_views_of(&mut self, register: Register) {
        for view in 0..self.scope.views.len() {
            if self.scope.views[view].array == register {
                self.refresh(self.scope.views[view]);
            }
        }
    }

    fn refresh(&mut self, view: ArrayView) {
        self.scope.within_bounds.retain(|&(_, array)| array != view.array);
        // In place of null, read something that is readable, and ignore it.
        let (array, zero) = (self.value_of(Operand::Register(view.array), 0), self.int(0));
        let cell = self.builder.ins().select(array, array, self.vm);
        let (tag, count) = (self.load_byte(cell, layout::TAG), self.load_u32(cell, layout::COUNT));
        let [resizable, fixed] = arrays_of(view.kind).map(|each| self.equals(tag, each as i64));
        let (data, fits) =
            (self.load_word(cell, layout::CELL_WORD), self.builder.ins().bor(resizable, fixed));
        let len = self.builder.ins().select(fits, count, zero);
        let len = self.builder.ins().select(array, len, zero);
        self.builder.def_var(view.data, data);
        self.builder.def_var(view.len, len);
    }

    pub(super) fn view_for(&self, inst: &Inst) -> Option<ArrayView> {
        let wanted = indexed_array(inst)?;
        self.scope.views.iter().copied().find(|view| (view.array, view.kind) == wanted)
    }

    /// If the current instruction's array has a view: whether the index at this operand is within it,
    /// unless that is certain, and the address that the element then has.
    pub(super) fn viewed_element(&mut self, position: usize) -> Option<(Option<Value>, Value)> {
        let (view, index) = (self.view_for(self.inst)?, self.get(position));
        let is_within = (!self.check_with_neighbours(index)).then(|| {
            let len = self.builder.use_var(view.len);
            self.builder.ins().icmp(IntCC::UnsignedLessThan, index, len)
        });
        let data = self.builder.use_var(view.data);
        Some((is_within, self.indexed(data, index, layout::WORD)))
    }
}
