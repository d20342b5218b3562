//! Calls and returns: the short forms, the long forms, the raw ops and the stack convention.

use conure_pbc::{Item, ItemFlags, Kind, Op, Operand, Register, Span, StrId};

use super::Lowering;
use super::operand::Items;
use super::scope::Binding;
use crate::assembler::fault::{Fault, Result, fault};
use crate::assembler::sources::Place;
use crate::assembler::syntax::{Block, Call, Member, Term, Value};

/// The bits of a raw op's flag word that a program sets.
const RAW_FLAGS: [(u32, ItemFlags); 4] = [
    (0x20, ItemFlags::SPREAD),
    (0x80, ItemFlags::OPTIONAL),
    (0x100, ItemFlags::OPT_FLAG),
    (0x200, ItemFlags::NAMED),
];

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

enum Callee {
    Pmc(Operand),
    Named(StrId),
    Method { invocant: Operand, method: Operand },
}

impl Lowering<'_> {
    pub fn call(&mut self, call: &Call, results: &[Member]) -> Result<()> {
        let (callee, arguments) = (self.callee(call)?, self.arguments(&call.arguments)?);
        let targets = self.targets(results)?;
        self.push_call([Op::CallPmc, Op::CallNamed, Op::CallMethod], callee, &[arguments, targets]);
        Ok(())
    }

    pub fn tail_call(&mut self, call: &Call) -> Result<()> {
        let (callee, arguments) = (self.callee(call)?, self.arguments(&call.arguments)?);
        self.push_call([Op::TailCall, Op::TailCallNamed, Op::TailCallMethod], callee, &[arguments]);
        Ok(())
    }

    pub fn transfer(&mut self, op: Op, members: &[Member]) -> Result<()> {
        let list = if op == Op::Receive { self.targets(members)? } else { self.arguments(members)? };
        self.state.started = true;
        self.unit.push(op, &[list]);
        Ok(())
    }

    /// Adds whichever of the three ops suits the callee.
    fn push_call(&mut self, [by_pmc, by_name, by_method]: [Op; 3], callee: Callee, rest: &[Operand]) {
        self.state.started = true;
        let mut operands = smallvec::SmallVec::<[Operand; 4]>::new();
        let op = match callee {
            Callee::Pmc(sub) => {
                operands.push(sub);
                by_pmc
            }
            Callee::Named(name) => {
                self.unit.refer(name, self.home);
                operands.push(Operand::Str(name));
                by_name
            }
            Callee::Method { invocant, method } => {
                operands.extend([invocant, method]);
                by_method
            }
        };
        operands.extend_from_slice(rest);
        self.unit.push(op, &operands);
    }

    fn callee(&mut self, Call { invocant, callee, .. }: &Call) -> Result<Callee> {
        let named = match callee.value {
            Value::Name(name) => match self.find(name) {
                Some(value) if invocant.is_none() || matches!(value.kind(), Some(Kind::Str | Kind::Pmc)) => {
                    Err(value)
                }
                _ => Ok(self.text_of(name)),
            },
            Value::Text(name) => Ok(name),
            _ => Err(self.value(callee)?),
        };
        match (invocant, named) {
            (None, Ok(name)) => Ok(Callee::Named(name)),
            (None, Err(sub)) if sub.kind() == Some(Kind::Pmc) => Ok(Callee::Pmc(sub)),
            (None, Err(_)) => Err(fault(callee.place, "only a PMC can be called")
                .help("to call a sub by name, put the name in quotes")),
            (Some(invocant), named) => {
                let (object, method) =
                    (self.value(invocant)?, named.map_or_else(|value| value, Operand::Str));
                match [(object, invocant), (method, callee)].iter().find(|(value, _)| is_number(*value)) {
                    Some((_, term)) => Err(fault(term.place, "a method call needs a PMC or a string here")),
                    None => Ok(Callee::Method { invocant: object, method }),
                }
            }
        }
    }

    fn arguments(&mut self, members: &[Member]) -> Result<Operand> {
        let mut items = Items::new();
        let mut members = members.iter().peekable();
        while let Some(member) = members.next() {
            let mut item = self.item(member)?;
            // As with the raw ops, a string that is only flagged `:named` names the argument after it.
            if lacks_name(&item)
                && item.value.kind() == Some(Kind::Str)
                && let Some(next) = members.next_if(|next| next.flags.is_empty())
            {
                item = Item { value: self.value(&next.term)?, name: Some(item.value), ..item };
            }
            items.push(self.name_after_variable(item, member)?);
        }
        Ok(Operand::Args(self.unit.list(items)))
    }

    fn targets(&mut self, members: &[Member]) -> Result<Operand> {
        let items: Items = members.iter().map(|member| self.target(member)).collect::<Result<_>>()?;
        Ok(Operand::Targets(self.unit.list(items)))
    }

    pub fn target(&mut self, member: &Member) -> Result<Item> {
        let item = self.item(member)?;
        match item.value {
            Operand::Register(variable) if member.unique_reg => self.unit.pin(variable),
            Operand::Register(_) => {}
            _ => return Err(fault(member.term.place, "a constant cannot be changed")),
        }
        self.name_after_variable(item, member)
    }

    fn item(&mut self, member: &Member) -> Result<Item> {
        let name = member.name.as_ref().map(|term| match self.value(term)? {
            name if name.kind() == Some(Kind::Str) => Ok(name),
            _ => Err(fault(term.place, "a name must be a string")),
        });
        Ok(Item { name: name.transpose()?, value: self.value(&member.term)?, flags: member.flags })
    }

    /// Gives `x :named` the name "x".
    fn name_after_variable(&mut self, item: Item, member: &Member) -> Result<Item> {
        match member.term.value {
            _ if !lacks_name(&item) => Ok(item),
            Value::Name(name) => Ok(Item { name: Some(Operand::Str(self.text_of(name))), ..item }),
            _ => Err(fault(member.term.place, "':named' needs a name here, as in :named(\"size\")")),
        }
    }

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

    fn call_with(&mut self, call: &Call, term: &Term) -> Result<()> {
        let mut callee = self.callee(call)?;
        if let Callee::Named(name) = callee {
            let sub = self.unit.temporary(Kind::Pmc);
            self.load(sub, Binding::Sub(name, self.home));
            callee = Callee::Pmc(sub);
        }
        let (continuation, arguments) = (self.value(term)?, self.arguments(&call.arguments)?);
        if continuation.kind() != Some(Kind::Pmc) {
            return Err(fault(term.place, "a continuation must be a PMC"));
        }
        self.push_call([Op::CallWith, Op::CallWith, Op::CallMethodWith], callee, &[continuation, arguments]);
        Ok(())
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

    /// `set_args`, `get_results`, `get_params` or `set_returns`: a string of flag words, then a value for each.
    pub fn raw_transfer(&mut self, op: Op, terms: &[Term], place: Place) -> Result<()> {
        let words = match terms.first().map(|first| self.value(first)).transpose()? {
            Some(Operand::Str(id)) => flag_words(&self.tables.texts.get(id).to_string()),
            _ => None,
        };
        let words = words.ok_or_else(|| {
            fault(place, format!("'{}' needs a string of flags, such as \"0, 0x20\"", op.name()))
        })?;
        if words.len() != terms.len() - 1 {
            return Err(fault(
                place,
                format!("syntax error: {} flags for {} values", words.len(), terms.len() - 1),
            ));
        }
        let receives = matches!(op, Op::GetParams | Op::GetResults);
        let (mut items, mut name) = (Items::new(), None);
        for (index, (term, word)) in (1..).zip(terms[1..].iter().zip(words)) {
            let mut flags =
                RAW_FLAGS.iter().filter(|(bit, _)| word & bit != 0).map(|&(_, flag)| flag).collect();
            let value = self.value(term)?;
            if name.is_none() && lacks_name(&Item { value, flags, name }) {
                if value.kind() != Some(Kind::Str) || index + 1 == terms.len() {
                    return Err(fault(term.place, "a name must be a string, and have a value after it"));
                }
                name = Some(value);
            } else if value.kind().is_none() || (receives && !matches!(value, Operand::Register(_))) {
                return Err(fault(term.place, "expected a register"));
            } else {
                flags |= name.map_or(ItemFlags::empty(), |_| ItemFlags::NAMED);
                items.push(Item { value, flags, name: name.take() });
            }
        }
        let list: fn(Span) -> Operand = if receives { Operand::Targets } else { Operand::Args };
        let list = list(self.unit.list(items));
        self.unit.push(op, &[list]);
        Ok(())
    }
}

fn is_number(value: Operand) -> bool {
    matches!(value.kind(), Some(Kind::Int | Kind::Num))
}

fn lacks_name(item: &Item) -> bool {
    item.name.is_none() && item.flags & (ItemFlags::NAMED | ItemFlags::SPREAD) == ItemFlags::NAMED
}

/// The numbers in `"0, 0x20"` or `"(0, 0x20)"`.
fn flag_words(text: &str) -> Option<Vec<u32>> {
    let text = text.trim();
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text);
    let number = |word: &str| {
        let (digits, radix) = match word.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&word[2..], 16),
            [b'0', b'b' | b'B', ..] => (&word[2..], 2),
            [b'0', ..] => (word, 8),
            _ => (word, 10),
        };
        u32::from_str_radix(digits, radix).ok()
    };
    text.split([',', ' ', '\t']).filter(|word| !word.is_empty()).map(number).collect()
}
