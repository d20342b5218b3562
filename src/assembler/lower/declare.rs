//! `.local`, `.param`, `.lex` and `.const`.

use conure_pbc::{Constant, Kind, Op, Operand, Register, StrId};

use super::Lowering;
use super::scope::Binding;
use crate::assembler::Dialect;
use crate::assembler::fault::{Result, fault};
use crate::assembler::names::Symbol;
use crate::assembler::syntax::{ConstType, Member, Term, Value};

fn identifier(term: &Term) -> Result<Symbol> {
    match term.value {
        Value::Name(name) => Ok(name),
        _ => Err(fault(term.place, "only an identifier can be declared")),
    }
}

impl Lowering<'_> {
    pub fn local(&mut self, kind: Kind, member: &Member) -> Result<Register> {
        let variable = self.declare(identifier(&member.term)?, kind);
        if member.unique_reg {
            self.unit.pin(variable);
        }
        Ok(variable)
    }

    pub fn param(&mut self, kind: Kind, member: Member) -> Result<()> {
        let variable = self.local(kind, &member)?;
        if self.state.started {
            return self.pop(variable, &member);
        }
        let param = self.target(&member)?;
        self.state.params.push(param);
        Ok(())
    }

    pub fn lexical(&mut self, name: StrId, term: &Term) -> Result<()> {
        let variable = self.variable(term)?;
        if !self.state.lexicals.insert((name, variable)) {
            let name = self.tables.texts.get(name);
            return Err(fault(term.place, format!("this register is already declared as lexical '{name}'")));
        }
        self.unit.pin(variable);
        self.unit.sub.lexicals.push((name, variable));
        Ok(())
    }

    pub fn constant(&mut self, global: bool, of: ConstType, name: &Term, value: &Term) -> Result<()> {
        let binding = self.constant_value(of, value)?;
        match of {
            _ if global || self.open.is_none() => self.scope.declare_global(identifier(name)?, binding),
            ConstType::Native(_) => self.scope.declare(identifier(name)?, binding),
            // In a sub, this is a variable that gets its value here. Programs go on to assign to it.
            ConstType::Sub | ConstType::Pmc(_) => {
                let variable = match name.value {
                    Value::Name(word)
                        if self.open == Some(Dialect::Pir) && self.direct_kind(word).is_none() =>
                    {
                        self.declare(word, Kind::Pmc)
                    }
                    _ => self.variable(name)?,
                };
                if variable.kind != Kind::Pmc {
                    return Err(fault(name.place, "a PMC constant needs a PMC register"));
                }
                self.load(Operand::Register(variable), binding);
            }
        }
        Ok(())
    }

    fn constant_value(&mut self, of: ConstType, term: &Term) -> Result<Binding> {
        let value = match term.value {
            Value::Name(name) if let Some(Binding::Constant(value)) = self.scope.find(name) => value,
            Value::Huge(value) if matches!(of, ConstType::Native(Kind::Num)) => Operand::Num(value),
            Value::Int(_) | Value::Num(_) | Value::Huge(_) | Value::Text(_) => self.value(term)?,
            _ => {
                return Err(fault(
                    term.place,
                    "the value of a constant must be a literal or another constant",
                ));
            }
        };
        let mut parsed = |built_in, text| self.program.constant(Constant::Parsed(built_in, text));
        let texts = &mut self.tables.texts;
        Ok(Binding::Constant(match (of, value) {
            (ConstType::Native(kind), _) if value.kind() == Some(kind) => value,
            (ConstType::Native(Kind::Num), Operand::Int(value)) => Operand::Num(value as f64),
            (ConstType::Native(Kind::Int), Operand::Num(value)) => Operand::Int(value as i64),
            (ConstType::Sub, Operand::Str(name)) => return Ok(Binding::Sub(name, self.home)),
            (ConstType::Pmc(built_in), Operand::Str(text)) => parsed(built_in, text),
            (ConstType::Pmc(built_in), Operand::Int(value)) => {
                parsed(built_in, texts.intern_str(&value.to_string()))
            }
            (ConstType::Pmc(built_in), Operand::Num(value)) => {
                parsed(built_in, texts.intern_str(&value.to_string()))
            }
            _ => {
                return Err(fault(
                    term.place,
                    "bad const initialisation: the value is not of the constant's type",
                ));
            }
        }))
    }

    /// Sets a PMC variable to what a name stands for.
    pub fn load(&mut self, target: Operand, binding: Binding) {
        match binding {
            Binding::Variable(source) => self.unit.push(Op::Set, &[target, Operand::Register(source)]),
            Binding::Constant(source) => self.unit.push(Op::Set, &[target, source]),
            Binding::Sub(name, home) => {
                self.unit.refer(name, home);
                self.unit.push(Op::FindSubNotNull, &[target, Operand::Str(name)]);
            }
        }
    }
}
