//! Checks data literals, and the reading of their parts.

use conure::kit::{Diagnostic, Location};

use super::type_expressions::Packing;
use super::{Checker, misuse};
use crate::syntax::{Arguments, Bracket, Form, Node};
use crate::typed::{Expression, Operation};
use crate::types::{IntType, Shape, Type};
use crate::{Result, refuse};

/// Refuses a member of a literal whose type is not that of the first.
fn like_first(first: Option<&Expression>, member: Expression, what: &str) -> Result<Expression> {
    match first.filter(|first| first.of_type != member.of_type) {
        Some(Expression { of_type, .. }) => {
            refuse(&member.at, format!("this {what} is {}, but the first is {of_type}", member.of_type))
        }
        None => Ok(member),
    }
}

impl<'a> Checker<'a> {
    /// An array or a vector.
    pub(super) fn list(&mut self, name: &str, items: &'a [Node<'a>], at: &Location) -> Result<Expression> {
        let mut elements = Vec::new();
        for item in items {
            elements.push(like_first(elements.first(), self.expression(item)?, "element")?);
        }
        let element = elements[0].of_type.clone();
        let shape =
            if name == "array" { Shape::Array(items.len() as u64, element) } else { Shape::Vector(element) };
        Ok(Operation::List(elements).typed(Type::composite(shape, at)?, at))
    }

    pub(super) fn map(&mut self, items: &'a [Node<'a>], at: &Location) -> Result<Expression> {
        let mut pairs: Vec<[Expression; 2]> = Vec::new();
        for item in items {
            let [key, value] = item.sides("->").ok_or_else(|| misuse("map", &item.at))?;
            let key = like_first(pairs.first().map(|[key, _]| key), self.expression(key)?, "key")?;
            if !matches!(key.of_type.shape(), Shape::Int(_) | Shape::String | Shape::Bool) {
                return refuse(
                    &key.at,
                    format!("a key is an integer, a string or a bool, not {}", key.of_type),
                );
            }
            let value = like_first(pairs.first().map(|[_, value]| value), self.expression(value)?, "value")?;
            pairs.push([key, value]);
        }
        let [key, value] = pairs[0].each_ref().map(|first| first.of_type.clone());
        Ok(Operation::Map(pairs).typed(Type::composite(Shape::Map(key, value), at)?, at))
    }

    pub(super) fn structure(&mut self, items: &'a [Node<'a>], at: &Location) -> Result<Expression> {
        let (mut packing, mut values) = (Packing::default(), Vec::new());
        for item in items {
            let [label, value] = item.sides(":").ok_or_else(|| misuse("struct", &item.at))?;
            let name = label.name().ok_or_else(|| misuse("struct", &label.at))?;
            let value = self.expression(value)?;
            packing.add(name, None, &value.of_type, &label.at)?;
            values.push(value);
        }
        Ok(Operation::List(values).typed(packing.finish(at)?, at))
    }

    /// A `ptr` or a `slice`.
    pub(super) fn pointer(
        &mut self,
        name: &str,
        target: &Node,
        items: &'a [Node<'a>],
        at: &Location,
    ) -> Result<Expression> {
        let target = self.type_expression(target)?;
        let mut numbers = Vec::new();
        for item in items {
            let number = self.expression(item)?;
            if number.of_type.int().is_none() {
                return refuse(&item.at, format!("'{name}' takes integers, not {}", number.of_type));
            }
            numbers.push(
                Operation::Convert(Box::new(number)).typed(Type::scalar(Shape::Int(IntType::UINT64)), at),
            );
        }
        let (operation, shape) = match (name, numbers.len()) {
            ("ptr", 1) => (numbers.remove(0).operation, Shape::Ptr(target)),
            ("slice", 3) => (Operation::List(numbers), Shape::Slice(target)),
            _ => return Err(misuse(name, at)),
        };
        Ok(operation.typed(Type::composite(shape, at)?, at))
    }

    /// `whole.member`, where the member is a field's name and any brackets after it.
    pub(super) fn field(&mut self, whole: Expression, member: &'a Node<'a>) -> Result<Expression> {
        let at = &member.at;
        let (name, brackets) = match &member.form {
            Form::Name(name) => (name, &[][..]),
            Form::Call(name, brackets) => (name, &brackets[..]),
            _ => return refuse(at, "expected the name of a field"),
        };
        let fields = if let Shape::Struct(fields) = whole.of_type.shape() { &fields[..] } else { &[] };
        let Some(index) = fields.iter().position(|field| field.name == *name) else {
            let refusal = Diagnostic::new(at, format!("{} has no field '{name}'", whole.of_type));
            return Err(refusal.suggest(name, fields.iter().map(|field| &field.name[..])));
        };
        let of_type = fields[index].of_type.clone();
        self.apply(Operation::Field(Box::new(whole), index).typed(of_type, at), brackets)
    }

    /// The brackets after a variable or a field: each reads an element, until a function takes all that are left.
    pub(super) fn apply(
        &mut self,
        mut value: Expression,
        brackets: &'a [Arguments<'a>],
    ) -> Result<Expression> {
        for (done, next) in brackets.iter().enumerate() {
            let (key, element) = match value.of_type.shape() {
                Shape::Func(_) => return self.call_value(value, &brackets[done..]),
                Shape::Array(_, element) | Shape::Vector(element) => (None, element.clone()),
                Shape::Map(key, element) => (Some(key), element.clone()),
                _ => return refuse(&next.at, format!("{} can be neither indexed nor called", value.of_type)),
            };
            let (Bracket::Square, [index]) = (next.bracket, next.items()) else {
                return refuse(&next.at, format!("{} takes one index, in square brackets", value.of_type));
            };
            let index = self.expression(index)?;
            if !key.map_or(index.of_type.int().is_some(), |key| *key == index.of_type) {
                return refuse(
                    &index.at,
                    format!("{} cannot be indexed by {}", value.of_type, index.of_type),
                );
            }
            value = Operation::Element(Box::new([value, index])).typed(element, &next.at);
        }
        Ok(value)
    }
}
