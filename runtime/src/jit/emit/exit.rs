//! The ways out of compiled code. Each is a cold block, written after the region's body.

use std::rc::Rc;

use cranelift_codegen::ir::{Block, InstBuilder};

use super::Emitter;
use crate::jit::liveness::Registers;
use crate::jit::state::{Cause, Exit};
use crate::jit::support::{self, Handover};

pub struct PendingExit {
    block: Block,
    /// The instruction to stop at, and why; or `None` if the state is in the VM already.
    stop: Option<(usize, Cause)>,
    saves: Registers,
}

impl Emitter<'_> {
    fn exit(&mut self, stop: Option<(usize, Cause)>, saves: Registers) -> Block {
        let block = self.cold_block();
        self.exits.push(PendingExit { block, stop, saves });
        block
    }

    /// Stops before the current instruction.
    pub(super) fn exit_here(&mut self, cause: Cause) -> Block {
        self.exit(Some((self.inst.index, cause)), self.unsaved & self.region.live.before(self.inst.index))
    }

    fn exit_after_for(&mut self, index: usize, cause: Cause) -> Block {
        self.exit(
            Some((index, cause)),
            self.region.unsaved_after(self.inst, self.unsaved) & self.region.live.before(index),
        )
    }

    /// Stops after the current instruction, at one outside the region.
    pub(super) fn exit_after(&mut self, index: usize) -> Block {
        self.exit_after_for(index, Cause::Edge)
    }

    pub(super) fn exit_to_collect(&mut self) -> Block {
        self.exit_after_for(
            self.inst.index + 1,
            if self.region.frameless { Cause::Routine } else { Cause::Edge },
        )
    }

    /// Stops within the current instruction, a call whose callee has handed over.
    pub(super) fn exit_in_call(&mut self, replaced: Registers) -> Block {
        let live = self.region.live.during_call(self.inst.index, replaced);
        self.exit(Some((self.inst.index, Cause::Callee)), self.unsaved & live)
    }

    pub(super) fn exit_elsewhere(&mut self) -> Block {
        self.exit(None, 0)
    }

    pub(super) fn write_exits(&mut self) {
        let (code, tracked) = (self.region.code, &self.region.tracked);
        for PendingExit { block, stop, saves } in std::mem::take(&mut self.exits) {
            self.builder.switch_to_block(block);
            self.save(saves);
            let stop = stop.and_then(|(index, cause)| Some((code.pc_at(index)?, cause)));
            if let Some((pc, cause)) = stop.filter(|_| self.region.frameless) {
                let slots = tracked.among(saves).map(|register| code.shape.slot(register)).collect();
                let handover = Rc::new(Handover { code, pc, cause, slots });
                let address = self.int(Rc::as_ptr(&handover).expose_provenance() as i64);
                self.handovers.push(handover);
                self.call_host(support::hand_over as *const () as usize, &[self.vm, address, self.owner]);
                let one = self.int(1);
                self.builder.ins().return_(&[one, one]);
            } else {
                let exit = self.int(stop.map_or(Exit::ELSEWHERE, |(pc, cause)| Exit::at(pc, cause)).0 as i64);
                self.builder.ins().return_(&[exit]);
            }
        }
    }
}
