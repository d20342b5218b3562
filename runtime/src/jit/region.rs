//! Choosing the instructions to compile together.

use std::collections::BTreeMap;

use conure_pbc::{Access, Kind, Op, Operand};

use super::instruction::{Inst, Tier, Use, labels};
use super::liveness::{Liveness, Registers, Tracked};
use super::state::Interface;
use super::tier::may_be_frameless;
use crate::Vm;
use crate::code::{CodeRef, Operands};
use crate::heap::{Frame, FrameFlags};

const MAX_INSTRUCTIONS: usize = 600;
/// Entering and leaving compiled code costs about as much as interpreting this many instructions.
const ENTRY_COST: usize = 12;

pub struct Region {
    pub code: CodeRef,
    pub start: usize,
    pub frameless: bool,
    /// What a frameless region returns.
    pub result: Option<Kind>,
    pub insts: BTreeMap<usize, Inst>,
    pub tracked: Tracked,
    pub live: Liveness,
    /// The address of the flag, if the code is to poll.
    pub poll_flag: Option<usize>,
}

impl Region {
    /// The loop whose header is at `at`, or else what can be reached from there.
    pub fn framed(vm: &Vm, at: Operands) -> Region {
        let code = at.frame.code();
        let (sub, start) = (code.definition(), code.index_of(at.pc));
        let goes_back =
            |index: &usize| labels(sub, &sub.code[*index], Access::Read).any(|target| target == start);
        let end = (start..sub.code.len().min(start + 4 * MAX_INSTRUCTIONS)).rfind(goes_back);
        let mut region = Region::empty(vm, code, start, false);
        region.explore(vm, Some(at.frame), sub.code.len());
        // Leave out what follows a loop, unless that is a detour which comes back into it.
        if let Some(end) = end {
            region.drop_what_cannot_reach(start..=end);
        }
        region.track_registers();
        if !at.frame.has(FrameFlags::CONTINUED) {
            region.live = Liveness::of(sub, &region.tracked);
        }
        region
    }

    /// A whole sub. `wanted` is its result if only tail calls would say.
    pub fn frameless(vm: &Vm, code: CodeRef, wanted: Option<Kind>) -> Region {
        let sub = code.definition();
        let mut region = Region::empty(vm, code, 0, true);
        region.explore(vm, None, sub.code.len());
        let returns =
            region.insts.values().filter(|inst| matches!(inst.tier, Tier::Return)).map(returned_kind);
        let result = returns.flatten().max_by_key(Option::is_some).unwrap_or(wanted);
        for inst in region.insts.values_mut() {
            if matches!(inst.tier, Tier::Return) && returned_kind(inst) != Some(result) {
                inst.tier = Tier::Exit;
            }
        }
        for (&kind, count) in Kind::ALL.iter().zip(sub.registers) {
            (0..count).for_each(|number| region.tracked.add(conure_pbc::Register { kind, number }));
        }
        Region { result, live: Liveness::of(sub, &region.tracked), ..region }
    }

    fn empty(vm: &Vm, code: CodeRef, start: usize, frameless: bool) -> Region {
        let (insts, tracked) = Default::default();
        let poll_flag = vm.observation.flag_address();
        Region { code, start, frameless, result: None, insts, tracked, live: Liveness::EVERYTHING, poll_flag }
    }

    /// Adds what is reachable from the start without going back past it, nearest first.
    fn explore(&mut self, vm: &Vm, frame: Option<Frame>, end: usize) {
        let mut pending = std::collections::BTreeSet::from([self.start]);
        while let Some(index) = pending.pop_first().filter(|_| self.insts.len() < MAX_INSTRUCTIONS) {
            let mut inst = Inst::new(vm, self.code, index, frame);
            inst.tier = self.usable_tier(&inst);
            let is_new = |next: &usize| {
                (self.start..end).contains(next) && *next != index && !self.insts.contains_key(next)
            };
            pending.extend(successors(&inst).filter(is_new));
            self.insts.insert(index, inst);
        }
    }

    fn usable_tier(&self, inst: &Inst) -> Tier {
        let params = inst.pc.site().map(|site| site.signature);
        let could_be_native = |callee: CodeRef| {
            let result = inst.result().map(|register| register.kind);
            let interface = callee.jit.interface.get();
            let result_fits =
                interface == Interface::default() || result.is_none() || interface.result() == result;
            may_be_frameless(callee) && Some(callee.signature.get()) == params && result_fits
        };
        match inst.tier {
            Tier::Call(Some(callee)) if callee.is_translated() && !could_be_native(callee) => Tier::Exit,
            Tier::Call(_) if !inst.falls_through() && !self.frameless => Tier::Exit,
            Tier::Return if !self.frameless => Tier::Exit,
            Tier::Step if self.frameless => Tier::Exit,
            tier => tier,
        }
    }

    fn drop_what_cannot_reach(&mut self, body: std::ops::RangeInclusive<usize>) {
        let mut kept: std::collections::BTreeSet<usize> =
            self.insts.range(body).map(|(&index, _)| index).collect();
        let mut count = 0;
        while std::mem::replace(&mut count, kept.len()) != kept.len() {
            for inst in self.insts.values().rev() {
                if successors(inst).any(|next| kept.contains(&next)) {
                    kept.insert(inst.index);
                }
            }
        }
        self.insts.retain(|index, _| kept.contains(index));
    }

    /// Lexicals stay in the frame, where other subs read and write them.
    fn track_registers(&mut self) {
        let lexicals = &self.code.definition().lexicals;
        for inst in self.insts.values().filter(|inst| !matches!(inst.tier, Tier::Exit)) {
            inst.for_each_use(|register, _| {
                if !lexicals.iter().any(|&(_, lexical)| lexical == register) {
                    self.tracked.add(register);
                }
            });
        }
    }

    pub fn can_return(&self) -> bool {
        self.insts
            .values()
            .any(|inst| matches!(inst.tier, Tier::Return | Tier::Call(_)) && !inst.falls_through())
    }

    /// Whether compiled code would save more than it costs to enter.
    pub fn repays_entry(&self) -> bool {
        let count = |wanted: fn(&Inst) -> bool| self.insts.values().filter(|inst| wanted(inst)).count();
        let inline = count(|inst| matches!(inst.tier, Tier::Inline(_)));
        let loops = count(|inst| successors(inst).any(|next| next <= inst.index)) > 0;
        let calls = count(|inst| matches!(inst.tier, Tier::Call(_)));
        let interpreted = count(|inst| matches!(inst.tier, Tier::Step | Tier::Exit));
        (loops || calls > 0 || inline >= ENTRY_COST) && inline + 4 * calls >= 2 * interpreted
    }

    /// For each instruction, the registers whose value in the frame may be out of date before it.
    pub fn unsaved(&self) -> BTreeMap<usize, Registers> {
        let at_start = if self.frameless { Registers::MAX } else { 0 };
        let mut unsaved: BTreeMap<_, _> = self.insts.keys().map(|&index| (index, at_start)).collect();
        let mut changed = !self.frameless;
        while std::mem::take(&mut changed) {
            for inst in self.insts.values() {
                let after = self.unsaved_after(inst, unsaved[&inst.index]);
                for next in successors(inst) {
                    if let Some(before) = unsaved.get_mut(&next) {
                        changed |= after & !*before != 0;
                        *before |= after;
                    }
                }
            }
        }
        unsaved
    }

    pub fn unsaved_after(&self, inst: &Inst, before: Registers) -> Registers {
        if matches!(inst.tier, Tier::Step) { 0 } else { before | self.used(inst, |how| how != Use::Read) }
    }

    /// The registers that an instruction uses in certain ways.
    pub fn used(&self, inst: &Inst, wanted: impl Fn(Use) -> bool) -> Registers {
        let mut set = 0;
        inst.for_each_use(|register, how| set |= if wanted(how) { self.tracked.bit(register) } else { 0 });
        set
    }
}

/// Where compiled code goes after an instruction.
pub fn successors(inst: &Inst) -> impl Iterator<Item = usize> + use<> {
    let goes_on = !matches!(inst.tier, Tier::Exit);
    let next = (inst.falls_through()).then_some(inst.index + 1);
    [next, inst.label()].into_iter().flatten().filter(move |_| goes_on)
}

/// For a return of one value or none, its kind.
fn returned_kind(inst: &Inst) -> Option<Option<Kind>> {
    debug_assert_eq!(inst.op, Op::Return);
    (inst.items().len() <= 1).then(|| inst.items().first().map(|item| item.value).and_then(Operand::kind))
}
