//! The ways out of compiled code. Each is a cold block, written after the region's body.

use std::rc::Rc;

use cranelift_codegen::ir::{Block, InstBuilder};

use super::Emitter;
use super::knowledge::Knowledge;
use crate::heap::layout;
use crate::jit::liveness::Registers;
use crate::jit::state::{Cause, Exit};
use crate::jit::support::{self, Handover, Stop};

pub struct PendingExit {
    block: Block,
    /// The instruction to stop at, and why; or `None` if there is no state to leave behind.
    stop: Option<(usize, Cause)>,
    unsaved: Registers,
    live: Registers,
    known: Knowledge,
}

impl Emitter<'_> {
    fn exit(&mut self, stop: Option<(usize, Cause)>, unsaved: Registers, live: Registers) -> Block {
        let block = self.cold_block();
        self.scope.exits.push(PendingExit { block, stop, unsaved, live, known: self.scope.known.of(live) });
        block
    }

    /// Stops before the current instruction.
    pub(super) fn exit_here(&mut self, cause: Cause) -> Block {
        let index = self.inst.index;
        self.exit(Some((index, cause)), self.scope.unsaved, self.region.live.before(index))
    }

    fn exit_after_for(&mut self, index: usize, cause: Cause) -> Block {
        let unsaved = self.region.unsaved_after(self.inst, self.scope.unsaved);
        self.exit(Some((index, cause)), unsaved, self.region.live.before(index))
    }

    /// Stops after the current instruction, at one outside the region.
    pub(super) fn exit_after(&mut self, index: usize) -> Block {
        self.exit_after_for(index, Cause::Edge)
    }

    /// Stops after the current instruction if a collection is due.
    pub(super) fn collect_if_due(&mut self) {
        let cause = if self.region.is_frameless() { Cause::Routine } else { Cause::Edge };
        let due = self.load_byte(self.vm, layout::COLLECTION_DUE);
        let (quiet, exit) = (self.is_zero(due), self.exit_after_for(self.inst.index + 1, cause));
        self.unless_goto(quiet, exit);
    }

    /// Stops within the current instruction, a call whose callee has handed over.
    pub(super) fn exit_in_call(&mut self, live: Registers) -> Block {
        let unsaved = self.region.unsaved_after(self.inst, self.scope.unsaved);
        self.exit(Some((self.inst.index, Cause::Callee)), unsaved, live)
    }

    /// Leaves framed code whose state is in the VM already, or frameless code that has no frame to add.
    pub(super) fn exit_unwound(&mut self) -> Block {
        self.exit(None, 0, 0)
    }

    pub(super) fn write_exits(&mut self) {
        let (code, tracked) = (self.region.code, &self.region.tracked);
        for PendingExit { block, stop, unsaved, live, known } in std::mem::take(&mut self.scope.exits) {
            self.builder.switch_to_block(block);
            self.scope.known = known;
            self.scope.views.clear();
            self.unpark(unsaved & live);
            self.make_boxes_by(live, Self::new_cell_by_call);
            self.update_frame(unsaved, live);
            let stop = stop.and_then(|(index, cause)| Some((code.pc_at(index)?, cause)));
            if !self.region.is_frameless() {
                let exit = self.int(stop.map_or(Exit::ELSEWHERE, |(pc, cause)| Exit::at(pc, cause)).0 as i64);
                self.builder.ins().return_(&[exit]);
                continue;
            }
            if let Some((pc, cause)) = stop {
                let slots = tracked.among(unsaved & live).map(|register| code.shape.slot(register)).collect();
                let stop = Stop { cause, root: self.root.code, revision: code.jit.revisions.get() };
                let handover = Rc::new(Handover { code, pc, stop, slots });
                let address = self.int(Rc::as_ptr(&handover).expose_provenance() as i64);
                self.handovers.push(handover);
                self.call_host(support::hand_over as *const () as usize, &[self.vm, address, self.owner]);
            }
            if let Some(caller) = &self.scope.caller {
                self.builder.ins().jump(caller.unwound, &[]);
            } else {
                let one = self.int(1);
                self.builder.ins().return_(&[one, one]);
            }
        }
    }
}
