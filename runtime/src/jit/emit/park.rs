//! Gives a crowded inner loop the machine's registers to itself.
//!
//! Cranelift spills a value for the whole of its life or not at all, and it counts the exits' uses like any others. So
//! a register that such a loop leaves alone is *parked*: each write to it also goes to the native stack. It is read
//! from there by the exits, on entering the loop if that needs it, and on leaving. Each of those lives is short.

use std::ops::RangeInclusive;

use conure_pbc::Register;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};

use super::Emitter;
use crate::heap::layout;
use crate::jit::instruction::Use;
use crate::jit::liveness::Registers;
use crate::jit::region::Region;

/// A loop that holds no more than this many values has machine registers enough.
const ROOMY: usize = 8;

pub struct Parking {
    loops: Vec<RangeInclusive<usize>>,
    registers: Registers,
    /// A spare word, and then one for each of the registers.
    slot: StackSlot,
}

fn used_in(region: &Region, body: RangeInclusive<usize>, wanted: fn(Use) -> bool) -> Registers {
    region.insts.range(body).fold(0, |set, (_, inst)| set | region.used(inst, wanted))
}

impl Emitter<'_> {
    pub(super) fn declare_parking(&mut self) {
        let (region, mut loops) = (self.region, self.region.innermost_loops());
        let live_in = |body: &RangeInclusive<usize>| region.live.before(*body.start());
        loops.retain(|body| region.tracked.among(live_in(body)).count() + 2 * self.scope.views.len() > ROOMY);
        if loops.is_empty() {
            return;
        }
        let left_alone = |body| live_in(body) & !used_in(region, body.clone(), |how| how != Use::Read);
        let registers = loops.iter().fold(0, |set, body| set | left_alone(body));
        let size = (1 + region.tracked.among(registers).count()) * layout::WORD;
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size as u32, layout::WORD.ilog2() as u8);
        self.scope.parking =
            Some(Parking { loops, registers, slot: self.builder.create_sized_stack_slot(slot) });
        // No exit may put what the stack held before into a frame.
        for register in region.tracked.among(registers) {
            let zero = self.int(0);
            self.park(register, zero);
        }
    }

    fn parking_place(&mut self, register: Register) -> Option<Value> {
        let (&Parking { registers, slot, .. }, bit) =
            (self.scope.parking.as_ref()?, self.region.tracked.bit(register));
        let offset = (1 + (registers & bit.wrapping_sub(1)).count_ones() as usize) * layout::WORD;
        (registers & bit != 0).then(|| self.builder.ins().stack_addr(I64, slot, offset as i32))
    }

    /// Call this whenever a tracked register gets a value.
    pub(super) fn park(&mut self, register: Register, value: Value) {
        if let Some(place) = self.parking_place(register) {
            self.store(place, 0, value);
        }
    }

    /// An ordinary load could be replaced with the value that was stored.
    fn load_afresh(&mut self, place: Value) -> Value {
        self.builder.ins().atomic_load(I64, self.aligned, place)
    }

    pub(super) fn unpark(&mut self, registers: Registers) {
        for register in self.region.tracked.among(registers) {
            if let Some((place, position)) =
                self.parking_place(register).zip(self.region.tracked.position(register))
            {
                let bits = self.load_afresh(place);
                let value = self.cast(super::type_of(register.kind), bits);
                self.builder.def_var(self.scope.variables[position], value);
            }
        }
    }

    /// Call this before the current instruction, on the way into a loop that starts there.
    pub(super) fn enter_loop(&mut self) {
        let Some(Parking { loops, slot, .. }) = &self.scope.parking else { return };
        let Some(body) = loops.iter().find(|body| *body.start() == self.inst.index).cloned() else { return };
        let spare = self.builder.ins().stack_addr(I64, *slot, 0);
        let (mut read, mut arrays) = (0, Vec::new());
        for (_, inst) in self.region.insts.range(body) {
            let view = self.view_for(inst);
            let array = view.map_or(0, |view| self.region.tracked.bit(view.array));
            read |= self.region.used(inst, |how| how != Use::Write) & !array;
            arrays.extend(view.map(|view| view.data).filter(|data| !arrays.contains(data)));
        }
        self.unpark(read & self.region.live.before(self.inst.index));
        for data in arrays {
            let address = self.builder.use_var(data);
            self.store(spare, 0, address);
            let address = self.load_afresh(spare);
            self.builder.def_var(data, address);
        }
    }

    /// Call this before the current instruction, on a path from another.
    pub(super) fn leave_any_loop(&mut self, from: usize) {
        let is_left = |body: &RangeInclusive<usize>| body.contains(&from) && !body.contains(&self.inst.index);
        if self.scope.parking.as_ref().is_some_and(|parking| parking.loops.iter().any(is_left)) {
            self.unpark(self.region.live.before(self.inst.index));
        }
    }
}
