//! Joining paths. The code after a join is written for what is known on all the paths that have
//! reached it. A later path that knows more gets a version of its own, so a loop is written once to
//! make its checks, and once more without them.

use cranelift_codegen::ir::{Block, InstBuilder};

use super::Emitter;
use super::knowledge::Knowledge;

/// Once a function has this many instructions, none is written again just to make it faster.
const MAX_WRITTEN: usize = 300;
/// With this many versions of an instruction, any that will do is good enough.
const ENOUGH_VERSIONS: usize = 2;
/// The version after this many knows nothing, so it serves every later path.
const MAX_VERSIONS: usize = 3;

/// A block, and what is known on entering it.
#[derive(Clone)]
pub struct Entry {
    pub block: Block,
    pub known: Knowledge,
}

/// A path that has reached an instruction.
pub struct Arrival {
    entry: Entry,
    from: usize,
}

/// One writing of an instruction and what follows it.
#[derive(Clone)]
pub struct Version {
    entry: Entry,
    /// Follows the entry, and is where a loop comes round to. What differs only between the ways into a loop has been
    /// merged by then, so Cranelift sees that it does not change.
    again: Block,
}

impl Emitter<'_> {
    /// Where to go, after the current instruction, to run another.
    pub(super) fn block_of(&mut self, index: usize) -> Block {
        if !self.region.insts.contains_key(&index) {
            return self.exit_after(index);
        }
        let (block, known) = (self.new_block(), self.scope.known.of(self.region.live.before(index)));
        let arrival = Arrival { entry: Entry { block, known }, from: self.inst.index };
        self.scope.arrivals.entry(index).or_default().push(arrival);
        block
    }

    pub(super) fn go_to(&mut self, index: usize) {
        let block = self.block_of(index);
        self.builder.ins().jump(block, &[]);
    }

    /// Whether the current block has yet to end.
    pub(super) fn is_open(&self) -> bool {
        let function = &self.builder.func;
        let last = self.builder.current_block().and_then(|block| function.layout.last_inst(block));
        last.is_none_or(|last| !function.dfg.insts[last].opcode().is_terminator())
    }

    /// Ends one path through the current instruction.
    pub(super) fn finish_path(&mut self) {
        if self.is_open() {
            self.go_to(self.inst.index + 1);
        }
    }

    /// Writes the region from its start, and then its exits. Taking the lowest instruction first lets
    /// every forward path reach a join before the join is written.
    pub(super) fn write_region(&mut self) {
        self.go_to(self.region.start);
        while let Some((index, arrivals)) = self.scope.arrivals.pop_first() {
            let first = arrivals[0].entry.known.clone();
            let common = arrivals.iter().fold(first, |all, each| all.meet(&each.entry.known));
            let (Version { entry, again }, is_new) = self.version_for(index, common);
            for Arrival { entry: Entry { block, known }, from } in arrivals {
                self.resume_in(block);
                self.scope.known = known;
                self.move_to(index);
                self.leave_any_loop(from);
                self.make_boxes(!entry.known.unboxed());
                self.builder.ins().jump(if index <= from && !is_new { again } else { entry.block }, &[]);
            }
            if is_new {
                self.builder.switch_to_block(entry.block);
                if again != entry.block {
                    self.enter_loop();
                    self.builder.ins().jump(again, &[]);
                    self.builder.switch_to_block(again);
                }
                self.scope.known = entry.known;
                self.write_run(index);
            }
        }
        self.write_exits();
    }

    /// The version that paths with this knowledge go on in, and whether it has yet to be written.
    fn version_for(&mut self, index: usize, known: Knowledge) -> (Version, bool) {
        let versions = self.scope.versions.entry(index).or_default();
        let is_affordable = self.written < MAX_WRITTEN;
        let usable =
            versions.iter().filter(|version| known.meet(&version.entry.known) == version.entry.known);
        let best =
            usable.max_by_key(|version| (version.entry.known == known, version.entry.known.facts.len()));
        if let Some(best) = best
            .filter(|best| best.entry.known == known || !is_affordable || versions.len() >= ENOUGH_VERSIONS)
        {
            return (best.clone(), false);
        }
        let is_last = versions.len() >= if is_affordable { MAX_VERSIONS } else { 1 };
        let known = if is_last { Knowledge::default() } else { known };
        let block = self.builder.create_block();
        let again =
            if self.scope.loop_headers.contains(&index) { self.builder.create_block() } else { block };
        (versions.push_mut(Version { entry: Entry { block, known }, again }).clone(), true)
    }

    /// Writes instructions up to the next join.
    fn write_run(&mut self, start: usize) {
        (self.scope.unpolled_from, self.scope.run_start) = (start, start);
        self.scope.within_bounds.clear();
        for index in start.. {
            self.move_to(index);
            self.write_instruction();
            self.written += 1;
            let next = index + 1;
            let is_join = self.scope.labels.contains(&next) || self.scope.arrivals.contains_key(&next);
            if is_join || !self.is_open() || !self.region.insts.contains_key(&next) {
                return self.finish_path();
            }
        }
    }

    fn move_to(&mut self, index: usize) {
        (self.inst, self.scope.unsaved) = (&self.region.insts[&index], self.scope.unsaved_before[&index]);
    }
}
