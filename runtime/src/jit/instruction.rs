//! One instruction as the JIT sees it: how it can be compiled, and what it reads and writes.

use conure_pbc::{Access, Flow, Instruction, Item, ItemFlags, MAX_OPERANDS, Op, Operand, Register, Sub};
use smallvec::SmallVec;

use super::emit::{Inliner, inliner};
use crate::Vm;
use crate::code::{CodeRef, Pc, ResultMode, Signature, Step};
use crate::heap::Frame;
use crate::interp::{self, Shape};

#[derive(Clone, Copy)]
pub enum Tier {
    Inline(Inliner),
    /// A call to a function that needs only the instruction's operands, and may decline.
    Shortcut(Step),
    /// A call to the op's full implementation, which needs a frame.
    Step,
    /// A native call, to this code if it is known.
    Call(Option<CodeRef>),
    /// The return of one value or none.
    Return,
    /// The interpreter takes over.
    Exit,
}

pub struct Inst {
    pub index: usize,
    pub pc: Pc,
    pub op: Op,
    /// With a subscript of one part replaced by that part.
    pub operands: SmallVec<[Operand; MAX_OPERANDS]>,
    pub code: CodeRef,
    pub tier: Tier,
    pub unreliable: bool,
}

impl Inst {
    /// `frame` may show what a call is likely to call.
    pub fn new(vm: &Vm, code: CodeRef, index: usize, frame: Option<Frame>) -> Inst {
        let (sub, pc) = (code.definition(), code.pc_at(index).unwrap_or(code.entry.get()));
        let instruction = &sub.code[index];
        let (op, shape) = (instruction.op, Shape::of(vm, code, instruction));
        let unreliable = code.point(pc).is_some_and(|point| point.unreliable.get());
        let shortcut = vm
            .shortcuts
            .find(&shape)
            .map(|(_, work)| work)
            .or_else(|| vm.ops.find_pure(op, sub.operands_of(instruction)));
        let is_plain = pc.site().is_some_and(|site| site.signature != Signature::SPECIAL_ARGS);
        let tier = match op {
            Op::Return if is_plain => Tier::Return,
            // Only the run loop can trace what follows.
            Op::Trace => Tier::Exit,
            _ if interp::is_plain_call(op, &shape.operands, pc)
                && !unreliable
                && pc.result != ResultMode::List =>
            {
                Tier::Call(interp::likely_callee(vm, op, pc, frame))
            }
            _ if let Some(inliner) = inliner(&shape, sub, pc).filter(|_| shape.allows_shortcuts) => {
                Tier::Inline(inliner)
            }
            _ if op.flow() != Flow::Pure && op.flow() != Flow::Next || touches_every_register(op) => {
                Tier::Exit
            }
            // These short cuts look at the frame itself, which frameless code does not have.
            Op::PushEh | Op::PopEh | Op::FindLex | Op::StoreLex => Tier::Step,
            _ => shortcut.map_or(Tier::Step, Tier::Shortcut),
        };
        Inst { index, pc, op, operands: shape.operands, code, tier, unreliable }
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

    /// The register that takes a call's one result.
    pub fn result(&self) -> Option<Register> {
        let Some(&Operand::Targets(span)) = self.operands.last() else { return None };
        match self.code.definition().list(span).first()?.value {
            Operand::Register(register) => Some(register),
            _ => None,
        }
    }

    pub fn for_each_use(&self, visit: impl FnMut(Register, Use)) {
        for_each_use(self.code.definition(), self.instruction(), visit);
    }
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
