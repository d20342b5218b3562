//! Looking at the VM's poll flag. Code has none of this unless polling was on when it was compiled.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I8;

use super::Emitter;
use crate::Vm;
use crate::jit::instruction::Tier;
use crate::jit::state::Cause;

impl Emitter<'_> {
    /// Stops before the current instruction if the flag is up, where that instruction needs a look.
    pub(super) fn poll(&mut self) {
        let (region, inst) = (self.region, self.inst);
        let Some(flag) = self.poll_flag else { return };
        let previous = inst.index.checked_sub(1).and_then(|index| region.insts.get(&index));
        let suspects = match previous
            .filter(|previous| previous.falls_through())
            .map(|previous| previous.tier)
        {
            Some(Tier::Shortcut(..) | Tier::Step) => [inst.index - 1; 2],
            _ if inst.label().is_some() || matches!(inst.tier, Tier::Call | Tier::Return | Tier::Exit) => {
                [self.scope.unpolled_from.min(inst.index), inst.index]
            }
            _ => return,
        };
        self.scope.unpolled_from = suspects[1] + 1;

        // An ordinary load could be merged with an earlier one.
        let address = self.int(flag as i64);
        let raised = self.builder.ins().atomic_load(I8, self.aligned, address);
        let (stop, go_on) = (self.cold_block(), self.new_block());
        self.builder.ins().brif(raised, stop, &[], go_on, &[]);
        self.resume_in(stop);
        for (position, index) in suspects.into_iter().enumerate() {
            let index = self.int(index as i64);
            self.store(self.vm, offset_of!(Vm, jit.suspects) + position * size_of::<usize>(), index);
        }
        let exit = self.exit_here(Cause::Poll);
        self.builder.ins().jump(exit, &[]);
        self.resume_in(go_on);
    }
}
