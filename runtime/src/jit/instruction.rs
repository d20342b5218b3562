//! One instruction as the JIT sees it: how it can be compiled, and what it reads and writes.

use conure_pbc::{Access, Flow, Instruction, Item, ItemFlags, MAX_OPERANDS, Op, Operand, Register, Sub};
use smallvec::SmallVec;

use super::callee::Callee;
use super::emit::{Inline, inliner, is_made_inline};
use super::feedback::{Seen, class_bit};
use super::region::Planner;
use super::support::attempt_step;
use crate::code::{Answer, CodeRef, Pc, Signature, Site, Step};
use crate::interp::{self, INITIALISER, ONLY, Shape};
use crate::ops::binding::Direct;
use crate::ops::registry::{Implementation, Reach};

#[derive(Clone, Copy)]
pub enum Tier {
    Inline(Inline),
    /// A call to a function that needs only the instruction's operands, and may decline.
    Shortcut(Step, Option<Direct>),
    /// A call to the op's full implementation, which needs a frame.
    Step,
    /// A call of one of [`Inst::callees`].
    Call,
    Return,
    /// The interpreter takes over.
    Exit,
}

pub type Answers = SmallVec<[Answer; Site::WAYS]>;

pub struct Inst {
    pub index: usize,
    pub pc: Pc,
    pub op: Op,
    /// With a subscript of one part replaced by that part.
    pub operands: SmallVec<[Operand; MAX_OPERANDS]>,
    pub code: CodeRef,
    pub tier: Tier,
    pub unreliable: bool,
    pub seen: Seen,
    /// The site's answers, if they may be built into the code. They hold while the epoch lasts.
    pub answers: Answers,
    pub callees: Vec<Callee>,
}

impl Inst {
    pub fn new(planner: &Planner, code: CodeRef, index: usize) -> Inst {
        let (vm, sub, pc) = (planner.vm, code.definition(), code.pc_at(index).unwrap_or(code.entry.get()));
        let instruction = &sub.code[index];
        let (op, shape) = (instruction.op, Shape::of(vm, code, instruction));
        let unreliable = code.point(pc).is_some_and(|point| point.unreliable.get());
        let seen = code.seen(pc).map(std::cell::Cell::get).unwrap_or_default();
        let needs_no_frame = || {
            let Implementation { step, direct, reach } = vm.ops.find(op, sub.operands_of(instruction))?;
            (reach != Reach::Anything)
                .then_some((if reach == Reach::Heap { attempt_step } else { step }, direct))
        };
        let shortcut =
            vm.shortcuts.find(&shape).map(|(_, work, direct)| (work, direct)).or_else(needs_no_frame);
        let site = pc.site().filter(|site| planner.trusts_epoch && site.epoch.get() == vm.epoch);
        let answers = site.map(|site| settled_answers(op, site, &seen)).unwrap_or_default();
        let is_small_initialised = |answer: &Answer| {
            answer.key == INITIALISER && is_made_inline(answer.number) && !planner.is_continued
        };
        let is_plain = pc.site().is_some_and(|site| site.signature != Signature::SPECIAL_ARGS);
        let tier = match op {
            Op::Return if is_plain => Tier::Return,
            // Only the run loop can trace what follows.
            Op::Trace => Tier::Exit,
            Op::New if is_plain && !unreliable && answers.iter().any(is_small_initialised) => Tier::Call,
            _ if interp::is_plain_call(op, &shape.operands, pc) && !unreliable => Tier::Call,
            _ if let Some(inliner) = inliner(&shape, sub, pc, &seen).filter(|_| shape.allows_shortcuts) => {
                Tier::Inline(inliner)
            }
            _ if op.flow() != Flow::Pure && op.flow() != Flow::Next || touches_every_register(op) => {
                Tier::Exit
            }
            // These short cuts look at the frame itself, which frameless code does not have.
            Op::PushEh | Op::PopEh | Op::FindLex | Op::StoreLex => Tier::Step,
            _ => shortcut.map_or(Tier::Step, |(step, direct)| Tier::Shortcut(step, direct)),
        };
        Inst {
            index,
            pc,
            op,
            operands: shape.operands,
            code,
            tier,
            unreliable,
            seen,
            answers,
            callees: Vec::new(),
        }
    }

    pub fn instruction(&self) -> &Instruction {
        &self.code.definition().code[self.index]
    }

    /// The instruction's branch target.
    pub fn label(&self) -> Option<usize> {
        labels(self.code.definition(), self.instruction(), Access::Read).next()
    }

    pub fn falls_through(&self) -> bool {
        self.op.flow().falls_through()
    }

    /// The members of the instruction's argument list or nested key.
    pub fn items(&self) -> &[Item] {
        let span = self.operands.iter().find_map(|operand| match operand {
            Operand::Args(span) | Operand::Key(span) => Some(*span),
            _ => None,
        });
        self.code.definition().list(span.unwrap_or_default())
    }

    /// Where a call's results go.
    pub fn targets(&self) -> &[Item] {
        let Some(&Operand::Targets(span)) = self.operands.last() else { return &[] };
        self.code.definition().list(span)
    }

    pub fn for_each_use(&self, visit: impl FnMut(Register, Use)) {
        for_each_use(self.code.definition(), self.instruction(), visit);
    }
}

/// A site's answers, if they cover all that its instruction has met.
fn settled_answers(op: Op, site: &Site, seen: &Seen) -> Answers {
    let answers = site.answers.iter().map(std::cell::Cell::get);
    let is_usable = |answer: &Answer| match op {
        Op::Getattribute | Op::Setattribute | Op::New => answer.number != Answer::NONE.number,
        Op::CallMethod | Op::TailCallMethod => !answer.target.is_null(),
        _ => answer.key == ONLY && !answer.target.is_null(),
    };
    let answers: Answers = answers.filter(is_usable).collect();
    if !matches!(op, Op::Getattribute | Op::Setattribute | Op::CallMethod | Op::TailCallMethod) {
        return answers;
    }
    let is_covered = answers.iter().fold(seen.classes, |rest, answer| rest & !class_bit(answer.key)) == 0;
    let is_wanted = |answer: &Answer| {
        interp::is_class_key(answer.key) && (seen.classes == 0 || seen.classes & class_bit(answer.key) != 0)
    };
    answers.into_iter().filter(|answer| is_covered && is_wanted(answer)).collect()
}

/// Ops that reach registers which are not among their operands.
pub fn touches_every_register(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Saveall | Restoreall | SetiInd | SetnInd | SetsInd | SetpInd | Cleari | Clearn | Clears | Clearp
    )
}

/// The labels that an instruction branches to, or whose address it takes.
pub fn labels(sub: &Sub, instruction: &Instruction, access: Access) -> impl Iterator<Item = usize> {
    let operands = sub.operands_of(instruction);
    let has_label = operands.iter().any(|operand| matches!(operand, Operand::Label(_)));
    let params =
        has_label.then(|| instruction.op.form_of(operands)).flatten().map_or(&[][..], |form| form.params());
    operands.iter().zip(params).filter_map(move |(operand, param)| match operand {
        Operand::Label(target) if param.access == access => Some(*target as usize),
        _ => None,
    })
}

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Read,
    Write,
    /// Read and written, or perhaps left as it was.
    Update,
}

pub fn for_each_use(sub: &Sub, instruction: &Instruction, mut visit: impl FnMut(Register, Use)) {
    let operands = sub.operands_of(instruction);
    let mut value = |operand: Operand, how: Use| {
        if let Operand::Register(register) = operand {
            visit(register, how);
        }
    };
    for (&operand, param) in
        operands.iter().zip(instruction.op.form_of(operands).map_or(&[][..], |form| form.params()))
    {
        match (operand, param.access) {
            (Operand::Key(span) | Operand::Args(span) | Operand::Targets(span), _) => {
                for item in sub.list(span) {
                    let how = match operand {
                        Operand::Targets(_)
                            if item.flags == ItemFlags::CLEARED && instruction.op != Op::GetResults =>
                        {
                            Use::Write
                        }
                        Operand::Targets(_) => Use::Update,
                        _ => Use::Read,
                    };
                    value(item.value, how);
                    item.name.into_iter().for_each(|name| value(name, Use::Read));
                }
            }
            (_, Access::Write) => value(operand, Use::Write),
            (_, Access::Update) => value(operand, Use::Update),
            _ => value(operand, Use::Read),
        }
    }
}
