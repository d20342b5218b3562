//! Gives the expression tree its meaning: resolves names, finds types, and refuses what has neither.

mod bindings;
mod data;
mod functions;
mod operators;
mod scope;
mod type_expressions;

use conure::kit::{Diagnostic, Location};

use crate::syntax::{Arguments, Bracket, Form, Literal, Node};
use crate::typed::{Expression, Function, Operation, Program, Variable};
use crate::types::{Shape, Type};
use crate::{Result, refuse};
use scope::{Binding, Scope, is_reserved};

#[derive(Default)]
struct Checker<'a> {
    scope: Scope,
    in_function: bool,
    variables: Vec<Variable>,
    functions: Vec<Function<'a>>,
    quotations: Vec<&'a Node<'a>>,
}

pub fn check<'a>(tree: &'a Node<'a>) -> Result<Program<'a>> {
    let mut checker = Checker::default();
    let main = checker.expression(tree)?;
    let Checker { variables, functions, quotations, .. } = checker;
    Ok(Program { main, variables, functions, quotations })
}

/// The content of a form that has exactly one bracket, of the given kind and not empty.
fn sole<'a>(brackets: &'a [Arguments<'a>], wanted: Bracket) -> Option<&'a Node<'a>> {
    match brackets {
        [only] if only.bracket == wanted => only.content.as_ref(),
        _ => None,
    }
}

fn misuse(name: &str, at: &Location) -> Diagnostic {
    let form = match name {
        "array" | "vector" => format!("{name}[VALUE, ...]"),
        "struct" => "struct[NAME: VALUE, ...]".into(),
        "map" => "map[KEY -> VALUE, ...]".into(),
        "ptr" => "ptr{TYPE}(ADDRESS)".into(),
        "slice" => "slice{TYPE}(ADDRESS, SIZE, CAPACITY)".into(),
        "type" => "type(TYPE) or type(\"NAME\", TYPE)".into(),
        "func" => "NAME := func(PARAMETERS){ BODY }, at top level".into(),
        "expr" | "eval" | "tree" => format!("{name}(EXPRESSION)"),
        "nil" | "true" | "false" => format!("{name}, with no brackets"),
        _ if Type::named(name).is_some_and(|named| named.is_number()) => {
            format!("{name}(NUMBER) or type({name})")
        }
        _ => format!("type({name})"),
    };
    Diagnostic::new(at, format!("'{name}' is used as {form}"))
}

impl<'a> Checker<'a> {
    fn expression(&mut self, node: &'a Node<'a>) -> Result<Expression> {
        let at = &node.at;
        let scalar = |operation: Operation, shape| Ok(operation.typed(Type::scalar(shape), at));
        match &node.form {
            Form::Literal(Literal::Int(int, bits)) => scalar(Operation::Whole(*bits), Shape::Int(*int)),
            Form::Literal(Literal::Float(float, value)) => {
                scalar(Operation::Float(*value), Shape::Float(*float))
            }
            Form::Literal(Literal::Text(text)) => scalar(Operation::Text(text.clone()), Shape::String),
            Form::Name("nil") => scalar(Operation::Whole(0), Shape::Nil),
            Form::Name("false") => scalar(Operation::Whole(0), Shape::Bool),
            Form::Name("true") => scalar(Operation::Whole(1), Shape::Bool),
            Form::Name(name) => self.value_of(name, at),
            Form::Group(_, inner) => self.expression(inner),
            Form::Call(name, brackets) if is_reserved(name) => self.reserved_form(name, brackets, at),
            Form::Call(name, brackets) => match self.scope.find(name) {
                Some(Binding::Functions(overloads)) => {
                    self.call_overloaded(name, overloads.clone(), brackets, at)
                }
                _ => self.value_of(name, at).and_then(|value| self.apply(value, brackets)),
            },
            Form::Infix(operator, operands, links) => self.infix(operator, operands, links),
        }
    }

    fn expressions(&mut self, nodes: &'a [Node<'a>]) -> Result<Vec<Expression>> {
        nodes.iter().map(|node| self.expression(node)).collect()
    }

    /// Checks an expression whose bindings end with it.
    fn enclosed(&mut self, node: &'a Node<'a>) -> Result<Expression> {
        let mark = self.scope.mark();
        self.expression(node).inspect(|_| self.scope.forget_since(mark))
    }

    fn value_of(&mut self, name: &str, at: &Location) -> Result<Expression> {
        match self.scope.find(name) {
            Some(Binding::Value(slot)) => {
                let variable = &mut self.variables[slot.variable];
                variable.is_shared |= self.in_function && !slot.is_local;
                Ok(Operation::Variable(slot.variable).typed(variable.of_type.clone(), at))
            }
            Some(Binding::Functions(overloads)) => match &overloads[..] {
                [(function, of_type)] => Ok(Operation::Function(*function).typed(of_type.clone(), at)),
                _ => refuse(at, format!("'{name}' is overloaded, so it can only be called")),
            },
            None if is_reserved(name) => Err(misuse(name, at)),
            None => {
                let refusal = Diagnostic::new(at, format!("'{name}' is not bound here"));
                Err(match name.split_once('/') {
                    Some((left, right)) if self.scope.find(left).is_some() => {
                        refusal.help(format!("'/' is part of a name; to divide, write '{left} / {right}'"))
                    }
                    _ => refusal.suggest(name, self.scope.names()),
                })
            }
        }
    }

    /// A reserved name with brackets after it.
    fn reserved_form(
        &mut self,
        name: &str,
        brackets: &'a [Arguments<'a>],
        at: &Location,
    ) -> Result<Expression> {
        let content = |bracket| sole(brackets, bracket).ok_or_else(|| misuse(name, at));
        match (name, brackets) {
            ("eval", _) => self.expression(content(Bracket::Round)?),
            ("expr", _) => {
                let quotation = content(Bracket::Round)?;
                self.quotations.push(quotation);
                Ok(Operation::Text(quotation.to_string()).typed(Type::scalar(Shape::Expr), at))
            }
            ("tree", _) => {
                let quoted = self.expression(content(Bracket::Round)?)?;
                if *quoted.of_type.shape() != Shape::Expr {
                    return refuse(at, format!("'tree' takes an expr, not {}", quoted.of_type));
                }
                Ok(Operation::Tree(Box::new(quoted)).typed(Type::scalar(Shape::String), at))
            }
            ("type", _) => {
                let (label, described) = match content(Bracket::Round)?.items() {
                    [described] => (None, described),
                    [Node { form: Form::Literal(Literal::Text(label)), .. }, described] => {
                        (Some(label), described)
                    }
                    _ => return Err(misuse(name, at)),
                };
                let value = Operation::Type(self.type_expression(described)?, label.cloned());
                Ok(value.typed(Type::scalar(Shape::Type), at))
            }
            ("array" | "vector", _) => self.list(name, content(Bracket::Square)?.items(), at),
            ("map", _) => self.map(content(Bracket::Square)?.items(), at),
            ("struct", [fields]) if fields.bracket == Bracket::Square => self.structure(fields.items(), at),
            ("ptr" | "slice", [_, numbers]) if numbers.bracket == Bracket::Round => {
                let target = sole(&brackets[..1], Bracket::Curly).ok_or_else(|| misuse(name, at))?;
                self.pointer(name, target, numbers.items(), at)
            }
            _ => {
                let target = Type::named(name).filter(Type::is_number).ok_or_else(|| misuse(name, at))?;
                let number = self.expression(content(Bracket::Round)?)?;
                if !number.of_type.is_number() {
                    return refuse(at, format!("'{name}' converts a number, not {}", number.of_type));
                }
                Ok(Operation::Convert(Box::new(number)).typed(target, at))
            }
        }
    }
}
