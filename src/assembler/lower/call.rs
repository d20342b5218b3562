//! Calls and returns, and their lists of arguments and targets.

use conure_pbc::{Item, ItemFlags, Kind, Op, Operand, StrId};

use super::Lowering;
use super::operand::Items;
use super::scope::Binding;
use crate::assembler::fault::{Result, fault};
use crate::assembler::syntax::{Call, Member, Term, Value};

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

    /// Calls with the continuation that `term` names.
    pub fn call_with(&mut self, call: &Call, term: &Term) -> Result<()> {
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
}

fn is_number(value: Operand) -> bool {
    matches!(value.kind(), Some(Kind::Int | Kind::Num))
}

pub fn lacks_name(item: &Item) -> bool {
    item.name.is_none() && item.flags & (ItemFlags::NAMED | ItemFlags::SPREAD) == ItemFlags::NAMED
}
