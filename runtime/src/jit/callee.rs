//! Planning a call: what it is likely to call, and whether that sub's code can stand in its place.

use conure_pbc::{ItemFlags, Kind, Op, Operand};
use smallvec::SmallVec;

use super::instruction::{Inst, Tier};
use super::region::{Kinds, Planner, Region, Results, native_result, successors};
use super::state::{Interface, MAX_FRAMELESS_REGISTERS};
use crate::JitMode;
use crate::code::{CodeRef, Signature};
use crate::control::Sub;
use crate::heap::Pmc;
use crate::interp::INITIALISER;

/// A longer sub is called, and not inlined.
const MAX_INLINED_LEN: usize = 48;
const MAX_INLINING_DEPTH: usize = 4;

/// One of the things that a call may come to.
#[derive(Default)]
pub struct Callee {
    /// For a method that is known, the classes that have it.
    pub classes: Classes,
    /// The Sub, if it is certain while the epoch lasts.
    pub sub: Option<Pmc>,
    /// The code that the Sub must have. With none, any code of the right [`Interface`] will do.
    pub code: Option<CodeRef>,
    pub way: Way,
}

pub type Classes = SmallVec<[u32; 4]>;

#[derive(Default)]
pub enum Way {
    /// A call of a frameless function that returns this.
    Native(Option<Kind>),
    Inlined(Box<Region>),
    /// A sub's tail call of itself is a loop.
    #[default]
    Restart,
}

/// Whether nothing about the sub as a whole needs a frame.
pub fn may_be_frameless(code: CodeRef) -> bool {
    let sub = code.definition();
    !code.jit.stays_framed.get()
        && code.signature.get() != Signature::SPECIAL_PARAMS
        && sub.lexicals.is_empty()
        && !code.is_outer()
        && sub.registers.iter().sum::<u32>() <= MAX_FRAMELESS_REGISTERS
        && !code.uses(&[Op::PushEh])
}

pub fn is_small(code: CodeRef) -> bool {
    code.definition().code.len() <= MAX_INLINED_LEN
}

impl Inst {
    pub fn constant_callee(&self) -> Option<Pmc> {
        let is_constant =
            matches!((self.op, self.operands[0]), (Op::CallPmc | Op::TailCall, Operand::Pmc(_)));
        // SAFETY: a constant is a word of the pool.
        is_constant.then(|| unsafe { self.pc.word(self.pc.operands[0]).cast::<Pmc>().read() })
    }
}

impl Planner<'_> {
    /// Whether compiled code can turn a value of one kind into another for this sub.
    pub fn converts(&self, from: Kind, to: Kind, receiver: CodeRef) -> bool {
        let boxes_plainly = || self.vm.hll(receiver.hll).type_map.is_empty();
        from == to || from != Kind::Str && to != Kind::Str && (to != Kind::Pmc || boxes_plainly())
    }

    /// The ways in which compiled code can make a call, or none if it must leave that to the interpreter.
    pub fn callees(&mut self, inst: &Inst, caller: &Region) -> Option<Vec<Callee>> {
        let results = if inst.falls_through() { results_of_call(inst)? } else { caller.results.clone()? };
        let mut callees = self.known_subs(inst);
        if callees.is_empty() {
            callees.push(Callee { code: inst.seen.callee.filter(|_| self.speculates), ..Callee::default() });
        }
        callees.into_iter().map(|callee| self.plan(callee, inst, &results)).collect()
    }

    fn known_subs(&self, inst: &Inst) -> Vec<Callee> {
        let code_of = |sub: Pmc| self.vm.heap.try_body::<Sub>(sub).map(|sub| sub.code);
        if let Some(constant) = inst.constant_callee() {
            return vec![Callee { code: code_of(constant), ..Callee::default() }];
        }
        let mut callees: Vec<Callee> = Vec::new();
        for answer in inst.answers.iter().filter(|answer| inst.op != Op::New || answer.key == INITIALISER) {
            let sub = Some(answer.target);
            if !callees.iter().any(|callee| callee.sub == sub) {
                callees.push(Callee { sub, code: code_of(answer.target), ..Callee::default() });
            }
            callees.iter_mut().filter(|callee| callee.sub == sub).for_each(|it| it.classes.push(answer.key));
        }
        callees
    }

    fn plan(&mut self, callee: Callee, inst: &Inst, results: &Results) -> Option<Callee> {
        let (args, wanted) = (inst.pc.site()?.signature, results.kinds.first().copied());
        let Some(code) = callee.code.filter(|code| code.is_translated()) else {
            let is_no_sub = callee.sub.is_some() && callee.code.is_none();
            let unknown = Callee { code: None, way: Way::Native(wanted), ..callee };
            return (results.kinds.len() <= 1 && !is_no_sub).then_some(unknown);
        };
        let params = code.signature.get();
        let suits = |(arg, param)| self.converts(arg, param, code);
        if !may_be_frameless(code)
            || args.len() != params.len()
            || !args.kinds().zip(params.kinds()).all(suits)
        {
            return None;
        }
        if !inst.falls_through() && code == inst.code && code.outer.get().is_none() {
            return Some(Callee { way: Way::Restart, ..callee });
        }
        if let Some(region) = self.inline(code, inst, results) {
            return Some(Callee { way: Way::Inlined(region), ..callee });
        }

        let interface = Some(code.jit.interface.get()).filter(|&known| known != Interface::default());
        let given = interface.map_or_else(|| native_result(code, wanted), Interface::result);
        let fits = match (given, &results.kinds[..]) {
            (None, []) => true,
            (Some(_), []) => !results.exactly,
            (Some(given), &[wanted]) if given == wanted => true,
            // Unboxing can fail, and a call cannot be made again.
            (Some(given @ (Kind::Int | Kind::Num)), &[wanted]) => {
                !results.exactly && self.converts(given, wanted, results.receiver)
            }
            _ => false,
        };
        let code = Some(code).filter(|&code| args != params || code == self.chain[0]);
        fits.then_some(Callee { code, way: Way::Native(given), ..callee })
    }

    fn inline(&mut self, code: CodeRef, call: &Inst, results: &Results) -> Option<Box<Region>> {
        let len = code.definition().code.len();
        let is_warm =
            call.seen.has_run && code.jit.seen.get().is_some() || self.vm.jit.mode == JitMode::Always;
        // A recursive sub is unrolled once.
        let nests_well =
            self.chain.len() <= MAX_INLINING_DEPTH && self.chain.iter().filter(|&&it| it == code).count() < 2;
        if !(self.speculates && is_small(code) && is_warm && nests_well) {
            return None;
        }
        let budget = self.budget;
        self.budget = budget.checked_sub(len)?;
        self.chain.push(code);
        let region = self.whole_sub(code, results.clone());
        self.chain.pop();
        let loops = |inst: &Inst| successors(inst).any(|next| next <= inst.index);
        let leaves = |inst: &Inst| matches!(inst.tier, Tier::Exit) && inst.seen.has_run;
        if region.can_return() && !region.insts.values().any(|inst| loops(inst) || leaves(inst)) {
            return Some(Box::new(region));
        }
        self.budget = budget;
        None
    }
}

/// The kinds of a call's targets, if they are plain registers.
fn results_of_call(inst: &Inst) -> Option<Results> {
    let kind =
        |target: &conure_pbc::Item| target.value.kind().filter(|_| ItemFlags::CLEARED.contains(target.flags));
    let kinds: Kinds = inst.targets().iter().map(kind).collect::<Option<_>>()?;
    Some(Results { kinds, exactly: false, receiver: inst.code })
}
