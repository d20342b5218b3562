//! The long forms of calls, returns and yields. Outside a block, their directives use the user stack.

use conure_pbc::{Op, Operand, Register};

use super::Lowering;
use super::operand::Items;
use crate::assembler::fault::{Fault, Result, fault};
use crate::assembler::sources::Place;
use crate::assembler::syntax::{Block, Call, Member, Term, Value};

/// A `.begin_` block that has not ended yet.
pub struct OpenBlock {
    kind: Block,
    place: Place,
    sent: Vec<Member>,
    invocant: Option<Term>,
    stage: Stage,
    results: Items,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Sending,
    /// The call has been made, and the operand with this index awaits its targets.
    Called(usize),
    CalledWithContinuation,
}

impl OpenBlock {
    pub fn unclosed(&self, place: Place) -> Box<Fault> {
        let name = ["call", "return", "yield"][self.kind as usize];
        fault(place, format!("this statement is out of place before '.end_{name}'"))
            .related(self.place, "the block starts here")
    }
}

impl Lowering<'_> {
    pub fn begin_block(&mut self, kind: Block, place: Place) {
        let (sent, results) = (Vec::new(), Items::new());
        self.block = Some(OpenBlock { kind, place, sent, invocant: None, stage: Stage::Sending, results });
    }

    /// The `.begin_call` block, which must not have made its call yet.
    fn before_call(&mut self, place: Place) -> Result<&mut OpenBlock> {
        match self.block.as_mut() {
            Some(block @ OpenBlock { kind: Block::Call, stage: Stage::Sending, .. }) => Ok(block),
            Some(block) => Err(block.unclosed(place)),
            None => Err(fault(place, "this directive belongs between '.begin_call' and '.end_call'")),
        }
    }

    pub fn send(&mut self, meant_for: Block, member: Member, place: Place) -> Result<()> {
        match (&mut self.block, meant_for) {
            (None, Block::Yield) => {
                return Err(fault(place, "outside '.begin_yield', '.yield' needs parentheses"));
            }
            (None, _) => {
                let value = self.value(&member.term)?;
                return self.stack_op(Op::Save, value, &member);
            }
            (Some(_), Block::Call) => self.before_call(place)?.sent.push(member),
            (Some(block), _) if block.kind == meant_for || block.kind == Block::Yield => {
                block.sent.push(member)
            }
            (Some(block), _) => return Err(block.unclosed(place)),
        }
        Ok(())
    }

    pub fn invocant(&mut self, term: Term, place: Place) -> Result<()> {
        self.before_call(place).map(|block| block.invocant = Some(term))
    }

    pub fn long_call(
        &mut self,
        callee: Term,
        is_method: bool,
        continuation: Option<Term>,
        place: Place,
    ) -> Result<()> {
        let block = self.before_call(place)?;
        let call =
            Call { invocant: block.invocant.take(), callee, arguments: std::mem::take(&mut block.sent) };
        if is_method && call.invocant.is_none() {
            return Err(fault(place, "'.meth_call' needs an '.invocant' before it"));
        }
        let stage = match continuation {
            None => self.call(&call, &[]).map(|()| Stage::Called(self.unit.sub.operands.len() - 1))?,
            Some(continuation) => {
                self.call_with(&call, &continuation).map(|()| Stage::CalledWithContinuation)?
            }
        };
        self.before_call(place).map(|block| block.stage = stage)
    }

    pub fn result(&mut self, member: Member, place: Place) -> Result<()> {
        let Some(mut block) = self.block.take() else {
            let variable = self.variable(&member.term)?;
            return self.pop(variable, &member);
        };
        if block.stage == Stage::Sending {
            return Err(fault(place, "'.result' belongs between '.call' and '.end_call'"));
        }
        block.results.push(self.target(&member)?);
        self.block = Some(block);
        Ok(())
    }

    pub fn end_block(&mut self, kind: Block, place: Place) -> Result<()> {
        let block = self.block.take().ok_or_else(|| fault(place, "no block is open here"))?;
        if block.kind != kind {
            return Err(block.unclosed(place));
        }
        let targets = Operand::Targets(self.unit.list(block.results));
        match (kind, block.stage) {
            (Block::Return, _) => self.transfer(Op::Return, &block.sent)?,
            (Block::Yield, _) => self.transfer(Op::Yield, &block.sent)?,
            (Block::Call, Stage::Sending) => return Err(fault(place, "this block has no '.call'")),
            (Block::Call, Stage::Called(index)) => self.unit.sub.operands[index] = targets,
            (Block::Call, Stage::CalledWithContinuation) => self.unit.push(Op::Receive, &[targets]),
        }
        Ok(())
    }

    pub fn stack_call(&mut self, callee: &Term) -> Result<()> {
        let sub = match callee.value {
            Value::Name(name) => self.find(name).unwrap_or_else(|| Operand::Str(self.text_of(name))),
            _ => self.value(callee)?,
        };
        if let Operand::Str(name) = sub {
            self.unit.refer(name, self.home);
        }
        self.unit
            .select(Op::StackCall, &[sub])
            .map_err(|_| fault(callee.place, "'call' needs a sub or the name of one"))
    }

    pub fn pop(&mut self, variable: Register, member: &Member) -> Result<()> {
        self.stack_op(Op::Restore, Operand::Register(variable), member)
    }

    fn stack_op(&mut self, op: Op, value: Operand, member: &Member) -> Result<()> {
        if !member.flags.is_empty() {
            return Err(fault(member.term.place, "a value on the user stack takes no flags")
                .help("'.param' belongs at the top of a sub, and '.arg', '.result' and '.return' in a '.begin_' block"));
        }
        self.state.started = true;
        self.unit.push(op, &[value]);
        Ok(())
    }
}
