//! Choosing the instructions to compile together.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use conure_pbc::{Access, Kind, Op};
use smallvec::SmallVec;

use super::callee::Way;
use super::instruction::{Inst, Tier, Use, labels};
use super::liveness::{Liveness, Registers, Tracked};
use crate::Vm;
use crate::code::{CodeRef, Operands};
use crate::heap::FrameFlags;

const MAX_INSTRUCTIONS: usize = 600;
/// How many instructions of other subs one function may take in.
const INLINING_BUDGET: usize = 200;
/// Entering and leaving compiled code costs about as much as interpreting this many instructions.
const ENTRY_COST: usize = 12;
/// A sub whose code has been thrown away this often is compiled with no guesses.
const MAX_SPECULATIVE_REVISIONS: u32 = 8;
/// A sub whose code has outlived this many epochs is compiled to read its sites.
const MAX_EPOCHS_OUTLIVED: u32 = 3;

pub type Kinds = SmallVec<[Kind; 4]>;

/// What is wanted of a sub's returns.
#[derive(Clone)]
pub struct Results {
    pub kinds: Kinds,
    /// Whether they leave the function as they are. Otherwise they may be converted, or dropped.
    pub exactly: bool,
    /// The sub in whose registers they end up.
    pub receiver: CodeRef,
}

pub struct Region {
    pub code: CodeRef,
    pub start: usize,
    /// `None` for framed code, which leaves returning to the interpreter.
    pub results: Option<Results>,
    pub insts: BTreeMap<usize, Inst>,
    pub tracked: Tracked,
    pub live: Liveness,
}

/// Plans one function: a region, and the subs that are inlined in it.
pub struct Planner<'a> {
    pub vm: &'a Vm,
    /// Whether to inline subs, and to guess at the types of what has never run.
    pub speculates: bool,
    /// Whether what the sites hold may be built into the code.
    pub trusts_epoch: bool,
    /// Whether a continuation can enter the frame again, and read any register.
    pub is_continued: bool,
    pub(super) budget: usize,
    /// The sub being planned, and those that it is being inlined in.
    pub(super) chain: Vec<CodeRef>,
}

impl<'a> Planner<'a> {
    pub fn new(vm: &'a Vm, code: CodeRef) -> Self {
        let speculates = code.jit.revisions.get() < MAX_SPECULATIVE_REVISIONS;
        Planner {
            vm,
            speculates,
            trusts_epoch: speculates && code.jit.epochs_outlived.get() < MAX_EPOCHS_OUTLIVED,
            is_continued: false,
            budget: INLINING_BUDGET,
            chain: vec![code],
        }
    }

    /// The loop whose header is at `at`, or else what can be reached from there.
    pub fn framed(&mut self, at: Operands) -> Region {
        let code = at.frame.code();
        let (sub, start) = (code.definition(), code.index_of(at.pc));
        let goes_back =
            |index: &usize| labels(sub, &sub.code[*index], Access::Read).any(|target| target == start);
        let end = (start..sub.code.len().min(start + 4 * MAX_INSTRUCTIONS)).rfind(goes_back);
        self.is_continued = at.frame.has(FrameFlags::CONTINUED);
        let mut region = self.explore(code, start, None);
        // Leave out what follows a loop, unless that is a detour which comes back into it.
        if let Some(end) = end {
            region.drop_what_cannot_reach(start..=end);
        }
        region.track_registers();
        if !self.is_continued {
            region.live = Liveness::of(sub, &region.tracked);
        }
        region
    }

    /// A whole sub as a native function. `wanted` is its result if only tail calls would say.
    pub fn frameless(&mut self, code: CodeRef, wanted: Option<Kind>) -> Region {
        let kinds = native_result(code, wanted).into_iter().collect();
        self.whole_sub(code, Results { kinds, exactly: true, receiver: code })
    }

    pub(super) fn whole_sub(&mut self, code: CodeRef, results: Results) -> Region {
        let (sub, mut region) = (code.definition(), self.explore(code, 0, Some(results)));
        for (&kind, count) in Kind::ALL.iter().zip(sub.registers) {
            (0..count).for_each(|number| region.tracked.add(conure_pbc::Register { kind, number }));
        }
        Region { live: Liveness::of(sub, &region.tracked), ..region }
    }

    /// Takes what is reachable from the start without going back past it, nearest first.
    fn explore(&mut self, code: CodeRef, start: usize, results: Option<Results>) -> Region {
        let (insts, tracked) = Default::default();
        let mut region = Region { code, start, results, insts, tracked, live: Liveness::EVERYTHING };
        let (mut pending, within) = (BTreeSet::from([start]), start..code.definition().code.len());
        while let Some(index) = pending.pop_first().filter(|_| region.insts.len() < MAX_INSTRUCTIONS) {
            let mut inst = Inst::new(self, code, index);
            if !self.fits(&mut inst, &region) {
                inst.tier = Tier::Exit;
            }
            let is_new =
                |next: &usize| within.contains(next) && *next != index && !region.insts.contains_key(next);
            pending.extend(successors(&inst).filter(is_new));
            region.insts.insert(index, inst);
        }
        region
    }

    /// Whether an instruction's tier can be had in this region.
    fn fits(&mut self, inst: &mut Inst, region: &Region) -> bool {
        match (inst.tier, &region.results) {
            (Tier::Call, _) => self.callees(inst, region).map(|callees| inst.callees = callees).is_some(),
            (Tier::Return, Some(Results { kinds, exactly: true, .. })) => returned_kinds(inst) == *kinds,
            (Tier::Return, Some(Results { kinds, receiver, .. })) => {
                let given = returned_kinds(inst);
                given.len() >= kinds.len()
                    && given.iter().zip(kinds).all(|(&from, &to)| self.converts(from, to, *receiver))
            }
            (Tier::Return, None) | (Tier::Step, Some(_)) => false,
            _ => true,
        }
    }
}

impl Region {
    pub fn is_frameless(&self) -> bool {
        self.results.is_some()
    }

    /// What a native function returns.
    pub fn result(&self) -> Option<Kind> {
        self.results.as_ref()?.kinds.first().copied()
    }

    fn drop_what_cannot_reach(&mut self, body: RangeInclusive<usize>) {
        let mut kept: BTreeSet<usize> = self.insts.range(body).map(|(&index, _)| index).collect();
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

    /// Each target of a backward branch, and the last branch there.
    pub fn loops(&self) -> BTreeMap<usize, usize> {
        let edges = self.insts.values().flat_map(|inst| successors(inst).map(|next| (next, inst.index)));
        edges.filter(|(start, end)| start <= end && self.insts.contains_key(start)).collect()
    }

    pub fn innermost_loops(&self) -> Vec<RangeInclusive<usize>> {
        let loops = self.loops();
        let innermost =
            loops.iter().filter(|&(start, end)| loops.range(start + 1..).all(|(_, other)| other > end));
        innermost.map(|(&start, &end)| start..=end).collect()
    }

    pub fn can_return(&self) -> bool {
        self.insts
            .values()
            .any(|inst| matches!(inst.tier, Tier::Return | Tier::Call) && !inst.falls_through())
    }

    pub fn does_anything(&self) -> bool {
        !matches!(self.insts[&self.start].tier, Tier::Exit)
    }

    /// Whether compiled code would save more than it costs to enter.
    pub fn repays_entry(&self) -> bool {
        let count = |wanted: fn(&Inst) -> bool| self.insts.values().filter(|inst| wanted(inst)).count();
        let inline = count(|inst| matches!(inst.tier, Tier::Inline(_)));
        let loops = count(|inst| successors(inst).any(|next| next <= inst.index)) > 0;
        let calls = count(|inst| matches!(inst.tier, Tier::Call));
        let interpreted = count(|inst| matches!(inst.tier, Tier::Step | Tier::Exit));
        (loops || calls > 0 || inline >= ENTRY_COST) && inline + 4 * calls >= 2 * interpreted
    }

    /// Adds every sub whose address or instructions the compiled code will name.
    pub fn named_subs(&self, subs: &mut Vec<CodeRef>) {
        for callee in self.insts.values().flat_map(|inst| &inst.callees) {
            subs.extend(callee.code.filter(|code| !subs.contains(code)));
            if let Way::Inlined(region) = &callee.way {
                region.named_subs(subs);
            }
        }
    }

    /// For each instruction, the registers whose value in the frame may be out of date before it.
    pub fn unsaved(&self) -> BTreeMap<usize, Registers> {
        let at_start = if self.is_frameless() { Registers::MAX } else { 0 };
        let mut unsaved: BTreeMap<_, _> = self.insts.keys().map(|&index| (index, at_start)).collect();
        let mut changed = !self.is_frameless();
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

fn returned_kinds(inst: &Inst) -> Kinds {
    inst.items().iter().filter_map(|item| item.value.kind()).collect()
}

/// What a sub returns as a native function: that of its returns of one value, or of none, or else `wanted`.
pub fn native_result(code: CodeRef, wanted: Option<Kind>) -> Option<Kind> {
    let sub = code.definition();
    let is_reached = |index: usize| {
        let is_label = || sub.operands.contains(&conure_pbc::Operand::Label(index as u32));
        index == 0 || sub.code[index - 1].op.flow().falls_through() || is_label()
    };
    let returns = (0..sub.code.len()).filter(|&index| sub.code[index].op == Op::Return && is_reached(index));
    let signatures = returns.filter_map(|index| Some(code.pc_at(index)?.site()?.signature));
    let results =
        signatures.filter(|signature| signature.len() <= 1).map(|signature| signature.kinds().next());
    results.max_by_key(Option::is_some).unwrap_or(wanted)
}
