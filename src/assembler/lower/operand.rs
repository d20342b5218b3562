//! Ops, and what the terms of a statement stand for.

use conure_pbc::{Constant, DIRECT_REGISTERS, Form, Item, Kind, Op, Operand, Register, Shape, Type};
use smallvec::SmallVec;

use super::Lowering;
use super::scope::Binding;
use crate::assembler::fault::{Fault, Result, fault};
use crate::assembler::ir::{Misfit, Placement, allocating_twin};
use crate::assembler::names::{Keyword, Symbol, register_kind};
use crate::assembler::sources::Place;
use crate::assembler::syntax::{Member, Term, Value};

pub type Items = SmallVec<[Item; 6]>;

impl Lowering<'_> {
    pub fn op(&mut self, mut op: Op, terms: &[Term], place: Place) -> Result<()> {
        self.state.started = true;
        match (op, terms) {
            (Op::SetArgs | Op::SetReturns | Op::GetParams | Op::GetResults, _) => {
                return self.raw_transfer(op, terms, place);
            }
            (Op::StackCall, [callee]) => return self.stack_call(callee),
            _ => {}
        }
        let mut operands = SmallVec::<[Operand; 6]>::new();
        for (index, term) in terms.iter().enumerate() {
            operands.push(match &term.value {
                Value::Name(name) if index + 1 == terms.len() && self.is_label(op, &operands, *name) => {
                    self.use_label(*name, term.place, false)
                }
                Value::Name(name) if op == Op::New && index == 1 => self.class(*name, term)?,
                Value::Huge(value)
                    if operands.first().is_some_and(|first| first.kind() == Some(Kind::Num)) =>
                {
                    Operand::Num(*value)
                }
                // What follows the type in `new Type[key]` is an initialiser.
                Value::Subscript(parts) if op == Op::New => self.key(parts)?,
                _ => self.value(term)?,
            });
        }
        if self.n_operators
            && operands.first().is_some_and(|first| first.kind() == Some(Kind::Pmc))
            && let Some(twin) = allocating_twin(op).filter(|twin| twin.form_of(&operands).is_some())
        {
            op = twin;
        }
        self.unit.select(op, &operands).map_err(|misfit| match misfit {
            Misfit::Constant(index) => {
                fault(terms[index.min(terms.len() - 1)].place, "a constant cannot be changed")
            }
            Misfit::NoForm => no_form(op, &operands, place),
        })
    }

    /// Whether a name that ends an op's operands is a label. A variable wins if it fits there.
    fn is_label(&mut self, op: Op, before: &[Operand], name: Symbol) -> bool {
        let ends_in_label = |form: &Form| form.params().last().is_some_and(|last| last.shape == Shape::Label);
        if !op.forms().iter().any(ends_in_label) {
            return false;
        }
        let fits = |value: Operand| op.form_of(&[before, &[value]].concat()).is_some();
        !matches!(op, Op::PushEh | Op::SetAddr | Op::SetLabel) || !self.find(name).is_some_and(fits)
    }

    /// The operand after `new`, which may be the bare name of a built-in type.
    fn class(&mut self, name: Symbol, term: &Term) -> Result<Operand> {
        if let Some(operand) = self.find(name) {
            return Ok(operand);
        }
        let name = self.spelling(name);
        Type::named(name).map(|built_in| Operand::Int(built_in as i64)).ok_or_else(|| {
            fault(term.place, format!("'{name}' is neither a variable nor a built-in type"))
                .help(format!("the name of a class goes in quotes: '{name}'"))
        })
    }

    pub fn value(&mut self, term: &Term) -> Result<Operand> {
        Ok(match &term.value {
            Value::Name(name) => self.find(*name).ok_or_else(|| self.undefined(*name, term.place))?,
            Value::Temporary(kind, name) => self.implicit(*name, *kind, Placement::Shared),
            Value::Int(value) => Operand::Int(*value),
            Value::Num(value) => Operand::Num(*value),
            Value::Huge(_) => {
                return Err(fault(term.place, "integer overflow: this number does not fit in an int"));
            }
            Value::Text(id) => Operand::Str(*id),
            Value::Destination(name) => self.use_label(*name, term.place, true),
            Value::Key(parts) => self.key(parts)?,
            Value::Subscript(parts) => {
                let parts = self.key_parts(parts)?;
                Operand::Key(self.unit.list(parts))
            }
        })
    }

    pub fn variable(&mut self, term: &Term) -> Result<Register> {
        match self.value(term)? {
            Operand::Register(register) => Ok(register),
            _ => Err(fault(term.place, "expected a variable, found a constant")),
        }
    }

    /// The variable or constant that a word names, if it names one.
    pub fn find(&mut self, name: Symbol) -> Option<Operand> {
        match self.scope.find(name) {
            Some(Binding::Variable(register)) => Some(Operand::Register(register)),
            Some(Binding::Constant(value)) => Some(value),
            Some(binding @ Binding::Sub(..)) => {
                let sub = self.unit.temporary(Kind::Pmc);
                self.load(sub, binding);
                Some(sub)
            }
            None => self.find_undeclared(name),
        }
    }

    fn find_undeclared(&mut self, name: Symbol) -> Option<Operand> {
        if let Some(&register) = self.scope.implicit.get(name) {
            return Some(Operand::Register(register));
        }
        if self.state.slot.is_some() && self.tables.names.keyword(name) == Some(Keyword::SelfName) {
            if self.state.invocant.is_none() {
                self.state.invocant = Some(self.named_variable(name, Kind::Pmc, Placement::Shared));
            }
            return self.state.invocant.map(Operand::Register);
        }
        let kind = self.direct_kind(name)?;
        // One with a higher number gets a register of its own under another, to keep frames small.
        let number = self.spelling(name)[1..].parse().ok().filter(|&number| number < DIRECT_REGISTERS);
        Some(self.implicit(name, kind, number.map_or(Placement::Pinned, Placement::Fixed)))
    }

    pub fn direct_kind(&self, name: Symbol) -> Option<Kind> {
        register_kind(self.spelling(name).as_bytes())
    }

    fn implicit(&mut self, name: Symbol, kind: Kind, placement: Placement) -> Operand {
        Operand::Register(self.scope.implicit.get(name).copied().unwrap_or_else(|| {
            let variable = self.named_variable(name, kind, placement);
            self.scope.implicit.insert(name, variable);
            variable
        }))
    }

    fn undefined(&self, name: Symbol, place: Place) -> Box<Fault> {
        let spelling = self.spelling(name);
        let error = fault(place, format!("undefined identifier '{spelling}'"));
        if self.tables.names.keyword(name) == Some(Keyword::SelfName) {
            return error.help("only a :method or :vtable sub has 'self'");
        }
        error.suggest(spelling, self.scope.names().map(|other| self.spelling(other)))
    }

    fn key_parts(&mut self, parts: &[Member]) -> Result<Items> {
        parts
            .iter()
            .map(|part| Ok(Item { value: self.value(&part.term)?, flags: part.flags, name: None }))
            .collect()
    }

    /// A key as a PMC.
    fn key(&mut self, parts: &[Member]) -> Result<Operand> {
        let parts = self.key_parts(parts)?;
        if parts.iter().all(|part| matches!(part.value, Operand::Int(_) | Operand::Num(_) | Operand::Str(_)))
        {
            return Ok(self.program.constant(Constant::Key(parts.into_vec())));
        }
        let operands = [self.unit.temporary(Kind::Pmc), Operand::Key(self.unit.list(parts))];
        self.unit.push(Op::MakeKey, &operands);
        Ok(operands[0])
    }
}

fn no_form(op: Op, operands: &[Operand], place: Place) -> Box<Fault> {
    let mut given = String::new();
    for operand in operands {
        given += match operand.shape() {
            Shape::Key => "[key]",
            _ if given.is_empty() => "",
            _ => ", ",
        };
        given += match operand.shape() {
            Shape::Value(kind) => kind.name(),
            Shape::Label => "label",
            _ => "",
        };
    }
    let name = op.name();
    let forms: String = op.forms().iter().map(|form| format!("\n    {name} {form}")).collect();
    fault(place, format!("the op '{name}' does not take ({given})")).help(format!("it takes:{forms}"))
}
