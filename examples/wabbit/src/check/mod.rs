//! Resolves names and checks types, in the order of the text. This file has the statements.

mod expression;
mod scope;

use conure::kit::{Diagnostic, Location};

use crate::Result;
use crate::syntax::{self, Declaration, Name, Type};
use crate::typed::*;
use scope::{Meaning, Scopes};

#[derive(Default)]
struct Checker<'a> {
    scopes: Scopes<'a>,
    variables: Vec<Variable<'a>>,
    functions: Vec<Function<'a>>,
    /// Those of the innermost loop or function, so far.
    effects: Effects,
    context: Context,
}

/// What encloses a statement, within its function or the top level.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The result type of the function.
    result: Option<Type>,
    in_loop: bool,
    in_block: bool,
}

pub fn check(statements: &[syntax::Statement]) -> Result<Program<'_>> {
    let mut checker = Checker::default();
    checker.scopes.foresee_functions(statements);
    let mut start = Body { statements: checker.statements(statements)?, effects: checker.effects };
    if let Some(Meaning::Function(main)) = checker.scopes.find("main") {
        let (kind, at) = (ExpressionKind::Call(main, Vec::new()), &main.name.at);
        start.statements.push(Statement {
            kind: StatementKind::Evaluate(Expression { kind, of_type: Type::Int, at }),
            at,
        });
    }
    Ok(Program { variables: checker.variables, start, functions: checker.functions })
}

const WRONG_MAIN: &str = "'main' must be defined as 'func main() int'";

impl<'a> Checker<'a> {
    fn statements(&mut self, statements: &'a [syntax::Statement]) -> Result<Vec<Statement<'a>>> {
        statements.iter().filter_map(|statement| self.statement(statement).transpose()).collect()
    }

    fn block(&mut self, statements: &'a [syntax::Statement], context: Context) -> Result<Vec<Statement<'a>>> {
        let outer = std::mem::replace(&mut self.context, context);
        let statements = self.statements(statements);
        self.context = outer;
        statements
    }

    /// A function gives no statement.
    fn statement(&mut self, statement: &'a syntax::Statement) -> Result<Option<Statement<'a>>> {
        use syntax::StatementKind as Written;
        let (at, inner) = (&statement.at, Context { in_block: true, ..self.context });
        let kind = match &statement.kind {
            Written::Declare(declaration) => self.declaration(declaration)?,
            Written::Assign(name, value) => self.assignment(name, value)?,
            Written::Store { address, value } => {
                StatementKind::Store { address: self.address(address)?, value: self.byte_by_default(value)? }
            }
            Written::Print(value) => StatementKind::Print(self.byte_by_default(value)?),
            Written::Evaluate(value) => StatementKind::Evaluate(self.expression(value, Type::Int)?),
            Written::If { condition, then, otherwise } => StatementKind::If {
                condition: self.require(condition, Type::Bool, "a condition")?,
                then: self.block(then, inner)?,
                otherwise: self.block(otherwise, inner)?,
            },
            Written::While { condition, body } => {
                let outer = std::mem::take(&mut self.effects);
                let condition = self.require(condition, Type::Bool, "a condition")?;
                let statements = self.block(body, Context { in_loop: true, ..inner })?;
                let effects = std::mem::replace(&mut self.effects, outer);
                self.effects.include(&effects);
                StatementKind::While { condition, body: Body { statements, effects } }
            }
            Written::Break | Written::Continue if !self.context.in_loop => {
                return Err(Diagnostic::new(at, "this statement must be inside a loop"));
            }
            Written::Break => StatementKind::Break,
            Written::Continue => StatementKind::Continue,
            Written::Return(value) => match self.context.result {
                Some(result) => {
                    StatementKind::Return(self.require(value, result, "the function's result")?)
                }
                None => return Err(Diagnostic::new(at, "'return' must be inside a function")),
            },
            Written::Function(function) => return self.function(function, at).map(|()| None),
        };
        Ok(Some(Statement { kind, at }))
    }

    fn declaration(&mut self, declaration: &'a Declaration) -> Result<StatementKind<'a>> {
        let Declaration { name, is_const, declared, value } = declaration;
        let of_type = declared.unwrap_or(Type::Int);
        let value = match value {
            Some(value) if declared.is_some() => {
                self.require(value, of_type, format_args!("'{}'", name.text))?
            }
            Some(value) => self.expression(value, of_type)?,
            None => Expression { kind: ExpressionKind::Whole(0), of_type, at: &name.at },
        };
        let id = self.declare(name, value.of_type)?;
        let variable = &mut self.variables[id];
        variable.is_const = *is_const;
        // An earlier call may have read a global that was still zero.
        variable.is_settled = !(self.context.in_block || variable.is_global && self.effects.calls);
        self.note_use(id, true);
        Ok(StatementKind::Set(id, value))
    }

    fn declare(&mut self, name: &'a Name, of_type: Type) -> Result<VariableId> {
        let (id, is_global) = (self.variables.len(), self.context.result.is_none());
        self.scopes.declare(name, Meaning::Variable(id))?;
        if is_global && name.text == "main" {
            return Err(Diagnostic::new(&name.at, WRONG_MAIN));
        }
        self.variables.push(Variable {
            name,
            of_type,
            is_global,
            is_const: false,
            is_shared: false,
            is_settled: false,
        });
        Ok(id)
    }

    fn assignment(&mut self, name: &Name, value: &'a syntax::Expression) -> Result<StatementKind<'a>> {
        let id = self.scopes.variable(name)?;
        let variable = &mut self.variables[id];
        if variable.is_const {
            let error = Diagnostic::new(
                &name.at,
                format!("'{}' is a constant, and cannot be assigned to", name.text),
            );
            return Err(error.note(&variable.name.at, "it is declared here"));
        }
        variable.is_settled = false;
        self.note_use(id, true);
        let value = self.require(value, self.variables[id].of_type, format_args!("'{}'", name.text))?;
        Ok(StatementKind::Set(id, value))
    }

    fn note_use(&mut self, id: VariableId, is_set: bool) {
        let variable = &mut self.variables[id];
        if variable.is_global {
            variable.is_shared |= self.context.result.is_some();
            *self.effects.globals.entry(id).or_default() |= is_set;
        }
    }

    fn function(&mut self, definition: &'a syntax::Function, at: &Location) -> Result<()> {
        let syntax::Function { name, params, result, body } = definition;
        if self.context.result.is_some() {
            return Err(Diagnostic::new(at, "a function cannot be declared inside another"));
        } else if Type::named(&name.text).is_some() {
            return Err(Diagnostic::new(&name.at, "a function cannot have the name of a type"));
        }
        self.scopes.declare(name, Meaning::Function(definition))?;
        if name.text == "main" && !(params.is_empty() && *result == Type::Int && body.is_some()) {
            return Err(Diagnostic::new(&name.at, WRONG_MAIN));
        }

        let inside = Context { result: Some(*result), ..Context::default() };
        let outside = (std::mem::replace(&mut self.context, inside), std::mem::take(&mut self.effects));
        self.scopes.enter_function();
        let params =
            params.iter().map(|(name, of_type)| self.declare(name, *of_type)).collect::<Result<_>>()?;
        if let Some(body) = body {
            let body =
                Body { statements: self.statements(body)?, effects: std::mem::take(&mut self.effects) };
            self.functions.push(Function { definition, params, body });
        }
        self.scopes.leave_function();
        (self.context, self.effects) = outside;
        Ok(())
    }
}
