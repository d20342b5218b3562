//! Checks the definitions of functions and operators, and matches calls to them.

use conure::kit::{Diagnostic, Location};

use super::bindings::bindable;
use super::operators::FIXED;
use super::scope::{Binding, Role};
use super::type_expressions::Packing;
use super::{Checker, misuse};
use crate::lexer::is_operator_character;
use crate::syntax::{Arguments, Bracket, Form, Literal, Node};
use crate::typed::{Expression, Function, FunctionId, Operation};
use crate::types::{Mode, Shape, Signature, Type};
use crate::{Result, refuse};

fn signature_of(function: &Type) -> &Signature {
    match function.shape() {
        Shape::Func(signature) => signature,
        _ => unreachable!("only a function is defined or called"),
    }
}

fn input_types(function: &Type) -> impl Iterator<Item = &Type> {
    signature_of(function).inputs().map(|input| &input.of_type)
}

/// What a call gives: nil, the one `->` parameter, or a struct of them.
fn result_type(signature: &Signature, at: &Location) -> Result<Type> {
    match signature.parameters().filter(|parameter| parameter.mode == Mode::Out).collect::<Vec<_>>()[..] {
        [] => Ok(Type::scalar(Shape::Nil)),
        [only] => Ok(only.of_type.clone()),
        ref several => {
            let mut packing = Packing::default();
            several.iter().try_for_each(|output| packing.add(&output.name, None, &output.of_type, at))?;
            packing.finish(at)
        }
    }
}

fn bindable_operator<'a>(operator: &'a str, at: &Location) -> Result<&'a str> {
    if operator.is_empty() || !operator.chars().all(is_operator_character) {
        return refuse(at, "this string is not an operator");
    }
    if FIXED.contains(&operator) {
        return refuse(at, format!("'{operator}' is part of the syntax, and cannot be bound"));
    }
    Ok(operator)
}

impl<'a> Checker<'a> {
    /// `target := source`, where the source is `func` with these brackets.
    pub(super) fn definition(
        &mut self,
        target: &'a Node<'a>,
        source: &'a Node<'a>,
        brackets: &'a [Arguments<'a>],
    ) -> Result<Expression> {
        let at = &source.at;
        let (body, lists) = match brackets.split_last() {
            Some((body, lists @ [_, ..])) if body.bracket == Bracket::Curly && !self.in_function => {
                (body, lists)
            }
            _ => return Err(misuse("func", at)),
        };
        let (name, is_operator) = match &target.form {
            Form::Literal(Literal::Text(operator)) => (bindable_operator(operator, &target.at)?, true),
            _ => (bindable(target)?, false),
        };
        let signature = self.signature(lists)?;
        if is_operator && signature.inputs().count() != 2 {
            return refuse(at, "an operator takes two arguments");
        }
        let (function, of_type) = (self.functions.len(), Type::composite(Shape::Func(signature), at)?);
        self.add_overload(name, is_operator, function, &of_type);

        let mark = self.scope.mark();
        self.in_function = true;
        let parameters = self.parameters(signature_of(&of_type), lists)?;
        let body = match &body.content {
            Some(body) => self.expression(body)?,
            None => Operation::Whole(0).typed(Type::scalar(Shape::Nil), at),
        };
        self.in_function = false;
        self.scope.forget_since(mark);

        self.functions.push(Function { name, source, parameters, body });
        Ok(Operation::Function(function).typed(of_type, at))
    }

    /// A definition hides the one that the same calls would match.
    fn add_overload(&mut self, name: &str, is_operator: bool, function: FunctionId, of_type: &Type) {
        let mut overloads = match self.scope.find(name) {
            Some(Binding::Functions(overloads)) => overloads.clone(),
            _ => Vec::new(),
        };
        overloads.retain(|(_, earlier)| match is_operator {
            true => !input_types(earlier).eq(input_types(of_type)),
            false => signature_of(earlier).pattern() != signature_of(of_type).pattern(),
        });
        overloads.push((function, of_type.clone()));
        self.scope.bind(name, Binding::Functions(overloads));
    }

    fn parameters(&mut self, signature: &Signature, lists: &[Arguments]) -> Result<Vec<(Mode, usize)>> {
        let mut variables = Vec::new();
        for (parameter, item) in signature.parameters().zip(lists.iter().flat_map(Arguments::items)) {
            let [name, _] = item.sides(parameter.mode.arrow()).expect("the signature was read from these");
            if parameter.mode == Mode::Out && parameter.of_type.holds_function() {
                return refuse(&item.at, "a '->' parameter starts at zero, so it cannot hold a function");
            }
            let role = if parameter.mode == Mode::In { Role::Plain } else { Role::Output };
            variables.push((parameter.mode, self.declare(bindable(name)?, &parameter.of_type, role, None)));
        }
        Ok(variables)
    }

    /// The program's own definition of an operator for these operands.
    pub(super) fn overload(&self, operator: &str, sides: [&Expression; 2]) -> Option<(FunctionId, Type)> {
        let Binding::Functions(overloads) = self.scope.find(operator)? else { return None };
        overloads
            .iter()
            .find(|(_, of_type)| input_types(of_type).eq(sides.map(|side| &side.of_type)))
            .cloned()
    }

    pub(super) fn call_overloaded(
        &mut self,
        name: &str,
        overloads: Vec<(FunctionId, Type)>,
        brackets: &'a [Arguments<'a>],
        at: &Location,
    ) -> Result<Expression> {
        let callees =
            overloads.into_iter().map(|(function, of_type)| Operation::Function(function).typed(of_type, at));
        self.call_matching(&format!("'{name}'"), callees.collect(), brackets)
    }

    pub(super) fn call_value(
        &mut self,
        callee: Expression,
        brackets: &'a [Arguments<'a>],
    ) -> Result<Expression> {
        self.call_matching("this function", vec![callee], brackets)
    }

    /// Calls the one of `callees` that takes these brackets and the types in them.
    fn call_matching(
        &mut self,
        what: &str,
        mut callees: Vec<Expression>,
        brackets: &'a [Arguments<'a>],
    ) -> Result<Expression> {
        let lists = brackets.iter().map(|list| self.expressions(list.items())).collect::<Result<Vec<_>>>()?;
        let given = brackets.iter().zip(&lists);
        let given: Vec<(Bracket, Vec<&Type>)> = given
            .map(|(list, values)| (list.bracket, values.iter().map(|value| &value.of_type).collect()))
            .collect();
        let Some(chosen) = callees.iter().position(|callee| signature_of(&callee.of_type).pattern() == given)
        else {
            let known: Vec<_> =
                callees.iter().map(|callee| spell(&signature_of(&callee.of_type).pattern())).collect();
            let refusal = Diagnostic::new(&callees[0].at, format!("{what} does not take {}", spell(&given)));
            return Err(refusal.help(format!("it takes {}", known.join(" or "))));
        };
        let arguments = lists.into_iter().flatten().collect();
        self.call(callees.swap_remove(chosen), arguments, brackets.iter().flat_map(Arguments::items))
    }

    /// A call whose arguments, which were written as `nodes`, have the right types.
    pub(super) fn call(
        &self,
        callee: Expression,
        mut arguments: Vec<Expression>,
        nodes: impl IntoIterator<Item = &'a Node<'a>>,
    ) -> Result<Expression> {
        let (signature, at) = (signature_of(&callee.of_type), callee.at.clone());
        let mut updated = Vec::new();
        for ((input, argument), node) in signature.inputs().zip(&arguments).zip(nodes) {
            if input.mode == Mode::InOut {
                match (&argument.operation, node.name().and_then(|name| self.assignable(name))) {
                    (Operation::Variable(read), Some(slot)) if *read == slot.variable => updated.push(*read),
                    _ => {
                        return refuse(
                            &node.at,
                            format!("'{}' takes a variable that can be assigned here", input.name),
                        );
                    }
                }
            }
        }
        let of_type = result_type(signature, &at)?;
        arguments.insert(0, callee);
        Ok(Operation::Call(arguments, updated).typed(of_type, &at))
    }
}

fn spell(pattern: &[(Bracket, Vec<&Type>)]) -> String {
    let lists = pattern.iter().map(|(bracket, types)| {
        let types: Vec<_> = types.iter().map(ToString::to_string).collect();
        format!("{}{}{}", bracket.open(), types.join(", "), bracket.close())
    });
    lists.collect()
}
