//! The types of expressions. A memory read has none of its own, and takes the one that its context passes down.

use std::fmt::Display;

use conure::kit::{Diagnostic, Location, Relation};

use super::Checker;
use crate::Result;
use crate::syntax::{self, ExpressionKind as Written, Name, Step, Type};
use crate::typed::{Expression, ExpressionKind};

type Checked<'a> = Result<(ExpressionKind<'a>, Type)>;

impl<'a> Checker<'a> {
    /// Checks an expression that serves as `role`, and so must be of one type.
    pub fn require(
        &mut self,
        written: &'a syntax::Expression,
        wanted: Type,
        role: impl Display,
    ) -> Result<Expression<'a>> {
        match self.expression(written, wanted)? {
            value if value.of_type == wanted => Ok(value),
            value => Err(Diagnostic::new(
                value.at,
                format!("{role} must be {wanted}, but this is {}", value.of_type),
            )),
        }
    }

    pub fn address(&mut self, written: &'a syntax::Expression) -> Result<Expression<'a>> {
        self.effects.uses_memory = true;
        self.require(written, Type::Int, "an address or a size")
    }

    /// Checks what is printed or stored, where a bare memory read is a char.
    pub fn byte_by_default(&mut self, written: &'a syntax::Expression) -> Result<Expression<'a>> {
        self.expression(
            written,
            if let Written::Unary('`', _) = written.kind { Type::Char } else { Type::Int },
        )
    }

    pub fn expression(&mut self, written: &'a syntax::Expression, context: Type) -> Result<Expression<'a>> {
        let at = &written.at;
        let (kind, of_type) = match &written.kind {
            Written::Whole(of_type, value) => (ExpressionKind::Whole(*value), *of_type),
            Written::Float(value) => (ExpressionKind::Float(*value), Type::Float),
            Written::Variable(name) => {
                let id = self.scopes.variable(name)?;
                self.note_use(id, false);
                (ExpressionKind::Variable(id), self.variables[id].of_type)
            }
            Written::Call(name, arguments) => self.call(name, arguments)?,
            Written::Unary(operator, operand) => self.unary(*operator, at, operand, context)?,
            Written::Arithmetic(first, steps) => self.arithmetic(first, steps, context)?,
            Written::Compare(relation, operands) => self.comparison(*relation, at, operands)?,
            Written::Logic(connective, operands) => {
                let operands =
                    operands.iter().map(|operand| self.require(operand, Type::Bool, "a logical operand"));
                (ExpressionKind::Logic(*connective, operands.collect::<Result<_>>()?), Type::Bool)
            }
        };
        Ok(Expression { kind, of_type, at })
    }

    fn call(&mut self, name: &Name, arguments: &'a [syntax::Expression]) -> Checked<'a> {
        let miscount = |wanted: usize| {
            let (noun, given) = (if wanted == 1 { "argument" } else { "arguments" }, arguments.len());
            Diagnostic::new(&name.at, format!("'{}' takes {wanted} {noun}, not {given}", name.text))
        };
        if let Some(target) = Type::named(&name.text) {
            let [value] = arguments else { return Err(miscount(1)) };
            return Ok((ExpressionKind::Cast(self.expression(value, target)?.into()), target));
        }
        let function = self.scopes.function(name)?;
        if arguments.len() != function.params.len() {
            return Err(miscount(function.params.len()).note(&function.name.at, "it is declared here"));
        }
        self.effects.calls |= function.body.is_some();
        let arguments = arguments.iter().zip(&function.params).map(|(argument, (param, of_type))| {
            self.require(argument, *of_type, format_args!("the argument for '{}'", param.text))
        });
        Ok((ExpressionKind::Call(function, arguments.collect::<Result<_>>()?), function.result))
    }

    fn unary(
        &mut self,
        operator: char,
        at: &Location,
        operand: &'a syntax::Expression,
        context: Type,
    ) -> Checked<'a> {
        Ok(match operator {
            '`' => (ExpressionKind::Load(self.address(operand)?.into()), context),
            '^' => (ExpressionKind::Grow(self.address(operand)?.into()), Type::Int),
            '!' => (
                ExpressionKind::Not(self.require(operand, Type::Bool, "a logical operand")?.into()),
                Type::Bool,
            ),
            _ => {
                let operand = self.expression(operand, context)?;
                let of_type = numeric(operator, at, operand.of_type)?;
                (
                    if operator == '-' {
                        ExpressionKind::Negate(operand.into())
                    } else {
                        ExpressionKind::Cast(operand.into())
                    },
                    of_type,
                )
            }
        })
    }

    fn arithmetic(
        &mut self,
        first: &'a syntax::Expression,
        steps: &'a [Step<syntax::Expression>],
        context: Type,
    ) -> Checked<'a> {
        let written: Vec<_> = [first].into_iter().chain(steps.iter().map(|step| &step.operand)).collect();
        let mut operands = self.operands(&written, context)?;
        let first = operands.remove(0);
        let of_type = first.of_type;
        let steps = steps.iter().zip(operands).map(|(&Step { operator, ref at, .. }, operand)| {
            numeric(operator, at, alike(at, of_type, operand.of_type)?)?;
            Ok(Step { operator, at: at.clone(), operand })
        });
        Ok((ExpressionKind::Arithmetic(first.into(), steps.collect::<Result<_>>()?), of_type))
    }

    fn comparison(
        &mut self,
        relation: Relation,
        at: &Location,
        [left, right]: &'a [syntax::Expression; 2],
    ) -> Checked<'a> {
        let mut operands = self.operands(&[left, right], Type::Int)?;
        let (left, right) = (operands.remove(0), operands.remove(0));
        if alike(at, left.of_type, right.of_type)? == Type::Bool
            && !matches!(relation, Relation::Eq | Relation::Ne)
        {
            return Err(Diagnostic::new(at, "bools have no order, so only '==' and '!=' compare them"));
        }
        Ok((ExpressionKind::Compare(relation, Box::new([left, right])), Type::Bool))
    }

    /// Checks operands that should share a type. The first that has one of its own is the context of the others.
    fn operands(&mut self, written: &[&'a syntax::Expression], context: Type) -> Result<Vec<Expression<'a>>> {
        let leader = written.iter().position(|operand| !operand.is_untyped).unwrap_or(0);
        let leading = self.expression(written[leader], context)?;
        let others = written[..leader].iter().chain(&written[leader + 1..]);
        let mut operands: Vec<_> =
            others.map(|other| self.expression(other, leading.of_type)).collect::<Result<_>>()?;
        operands.insert(leader, leading);
        Ok(operands)
    }
}

fn alike(at: &Location, left: Type, right: Type) -> Result<Type> {
    if left == right {
        return Ok(left);
    }
    let error =
        Diagnostic::new(at, format!("the operands must have one type, but they are {left} and {right}"));
    Err(error.help(format!("convert one of them with {left}(...) or {right}(...)")))
}

fn numeric(operator: char, at: &Location, of_type: Type) -> Result<Type> {
    match of_type {
        Type::Int | Type::Float => Ok(of_type),
        _ => Err(Diagnostic::new(at, format!("'{operator}' works on int and float, not on {of_type}"))),
    }
}
