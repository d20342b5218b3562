//! Turns a built sub into the statements that the parser would make of its printed form.

use conure_pbc::{ItemFlags, StrId, SubFlags};

use super::operand::{Operand, Role, Value, Var, byte_string};
use super::program::NO_FILE;
use super::sub::{Instruction, Passing, Position, Sub};
use crate::assembler::syntax::{self, Call, ConstType, Header, Member, Statement, Term};
use crate::assembler::{Feed, Place};

struct Feeder<'a, 'b> {
    sub: &'a Sub,
    feed: &'a mut Feed<'b>,
    place: Place,
}

pub fn sub(sub: &Sub, flags: SubFlags, feed: &mut Feed) -> Result<(), String> {
    if let Some(mistake) = &sub.mistake {
        return Err(mistake.clone());
    }
    let mut feeder = Feeder { sub, feed, place: Place::default() };
    feeder.move_to(sub.code.first().map_or(&None, |(_, position)| position));
    feeder.declarations(flags)?;
    for (instruction, position) in &sub.code {
        feeder.move_to(position);
        let statement = feeder.statement(instruction);
        feeder.give(statement)?;
    }
    feeder.give(Statement::EndSub)
}

impl Feeder<'_, '_> {
    fn move_to(&mut self, position: &Position) {
        let (file, line) = position.as_ref().map_or((NO_FILE, 0), |(source, line)| (source.name(), *line));
        self.place = self.feed.place(file, line);
    }

    fn give(&mut self, statement: Statement) -> Result<(), String> {
        self.feed.statement(statement, self.place)
    }

    fn declarations(&mut self, flags: SubFlags) -> Result<(), String> {
        let sub = self.sub;
        let (name, outer) = (self.text(&sub.name), sub.outer.as_ref().map(|outer| self.text(outer)));
        self.give(Statement::Sub(Box::new(Header { name, outer, flags, ..Header::default() })))?;
        for &(var, passing) in &sub.params {
            let flags = match passing {
                Passing::Required => ItemFlags::empty(),
                Passing::Optional => ItemFlags::OPTIONAL,
                Passing::OptFlag => ItemFlags::OPT_FLAG,
                Passing::Slurpy => ItemFlags::SPREAD,
            };
            let member = Member { flags, ..self.var(var).into() };
            self.give(Statement::Param(var.kind.in_bytecode(), member))?;
        }
        sub.locals.iter().try_for_each(|&var| {
            let member = self.var(var).into();
            self.give(Statement::Local(var.kind.in_bytecode(), vec![member]))
        })
    }

    fn statement(&mut self, instruction: &Instruction) -> Statement {
        match instruction {
            Instruction::Label(label) => {
                Statement::Label(self.feed.name(&self.sub.spellings[label.index as usize]))
            }
            Instruction::Op(op, operands) => {
                Statement::Op(*op, operands.iter().map(|operand| self.member(operand).term).collect())
            }
            Instruction::Call { invocant, callee, arguments, results } => {
                let (invocant, callee) = (invocant.map(|var| self.var(var)), self.value(callee));
                let call = Call { invocant, callee, arguments: self.members(arguments) };
                match results {
                    Some(results) => Statement::Call(call, self.members(results)),
                    None => Statement::TailCall(call),
                }
            }
            Instruction::Transfer(op, members) => Statement::Transfer(*op, self.members(members)),
            Instruction::Lexical(name, var) => Statement::Lexical(self.text(name), self.var(*var)),
            Instruction::LoadSub(var, name) => {
                let (name, value) = (self.var(*var), self.value(&name.into()));
                Statement::Const { global: false, of: ConstType::Sub, name, value }
            }
        }
    }

    fn members(&mut self, operands: &[Operand]) -> Vec<Member> {
        operands.iter().map(|operand| self.member(operand)).collect()
    }

    fn member(&mut self, operand: &Operand) -> Member {
        let value = match &operand.0 {
            Role::Plain(value) => return self.value(value).into(),
            Role::Spread(array) => return Member { flags: ItemFlags::SPREAD, ..self.value(array).into() },
            Role::Key(key) => syntax::Value::Subscript(vec![self.value(key).into()]),
            Role::Label(label) => {
                syntax::Value::Name(self.feed.name(&self.sub.spellings[label.index as usize]))
            }
        };
        Term { value, place: self.place }.into()
    }

    fn value(&mut self, value: &Value) -> Term {
        let value = match value {
            Value::Var(var) => return self.var(*var),
            Value::Int(int) => syntax::Value::Int(*int),
            Value::Num(num) => syntax::Value::Num(*num),
            Value::Text(text) => syntax::Value::Text(self.text(text)),
            Value::Bytes(bytes) => syntax::Value::Text(self.feed.text(&byte_string(bytes))),
        };
        Term { value, place: self.place }
    }

    fn var(&mut self, var: Var) -> Term {
        let spelling = &self.sub.spellings[var.index as usize];
        let value = match self.feed.name(spelling) {
            name if spelling.starts_with('$') => syntax::Value::Temporary(var.kind.in_bytecode(), name),
            name => syntax::Value::Name(name),
        };
        Term { value, place: self.place }
    }

    fn text(&mut self, text: &str) -> StrId {
        self.feed.text(&text.into())
    }
}
