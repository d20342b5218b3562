//! Reads an expression as a type.

use std::collections::HashSet;

use conure::kit::{Diagnostic, Location};

use super::scope::{Binding, Slot};
use super::{Checker, sole};
use crate::syntax::{Arguments, Bracket, Form, Literal, Node};
use crate::types::{Field, Mode, Parameter, Shape, Signature, Type};
use crate::{Result, refuse};

/// A struct type that is being laid out.
#[derive(Default)]
pub struct Packing<'n> {
    fields: Vec<Field>,
    names: HashSet<&'n str>,
}

impl<'n> Packing<'n> {
    /// With no offset, the field follows the one before.
    pub fn add(&mut self, name: &'n str, offset: Option<u64>, of_type: &Type, at: &Location) -> Result<()> {
        if !self.names.insert(name) {
            return refuse(at, format!("there is already a field '{name}'"));
        }
        let Some(end) = self.fields.last().map_or(Some(0), Field::end) else {
            return refuse(at, "this field starts beyond 2^64 bytes");
        };
        let offset = offset.unwrap_or(end);
        if offset < end {
            return refuse(at, format!("this offset goes backwards: the fields before it take {end} bytes"));
        }
        self.fields.push(Field { name: name.into(), offset, of_type: of_type.clone() });
        Ok(())
    }

    pub fn finish(self, at: &Location) -> Result<Type> {
        Type::composite(Shape::Struct(self.fields), at)
    }
}

/// An array's length or a field's offset.
fn count(node: &Node) -> Result<u64> {
    let count = match node.ungrouped().form {
        Form::Literal(Literal::Int(_, bits)) => u64::try_from(bits).ok(),
        _ => None,
    };
    count.ok_or_else(|| Diagnostic::new(&node.at, "expected an integer literal, from 0 to 2^64 - 1"))
}

impl Checker<'_> {
    pub(super) fn type_expression(&self, node: &Node) -> Result<Type> {
        let Node { form, at, .. } = node.ungrouped();
        let not_a_type = || Diagnostic::new(at, "this is not a type");
        let shape = match form {
            Form::Name(name) => return self.named_type(name, at),
            Form::Infix(".", operands, _) => return self.array_type(operands),
            Form::Call("func", brackets) => Shape::Func(self.signature(brackets)?),
            Form::Call("struct", brackets) => match &brackets[..] {
                [fields] if fields.bracket == Bracket::Curly => return self.struct_type(fields.items(), at),
                _ => return Err(not_a_type()),
            },
            Form::Call(name, brackets) => {
                let inner = sole(brackets, Bracket::Curly).ok_or_else(not_a_type)?;
                match (*name, inner.sides("->")) {
                    ("ptr", _) => Shape::Ptr(self.type_expression(inner)?),
                    ("slice", _) => Shape::Slice(self.type_expression(inner)?),
                    ("vector", _) => Shape::Vector(self.type_expression(inner)?),
                    ("map", Some([key, value])) => {
                        Shape::Map(self.type_expression(key)?, self.type_expression(value)?)
                    }
                    _ => return Err(not_a_type()),
                }
            }
            _ => return Err(not_a_type()),
        };
        Type::composite(shape, at)
    }

    fn named_type(&self, name: &str, at: &Location) -> Result<Type> {
        match self.scope.find(name) {
            Some(Binding::Value(Slot { stands_for: Some(named), .. })) => Ok(named.clone()),
            _ => Type::named(name).ok_or_else(|| {
                let common = ["int64", "float64", "string", "bool", "niltype"];
                let known = self.scope.names().filter(|&known| known != name).chain(common);
                Diagnostic::new(at, format!("'{name}' is not a type")).suggest(name, known)
            }),
        }
    }

    /// `array[N].array[M].TYPE`
    fn array_type(&self, operands: &[Node]) -> Result<Type> {
        let (element, dimensions) = operands.split_last().expect("an operator has operands");
        let mut lengths = Vec::new();
        for Node { form, at, .. } in dimensions {
            let length = match form {
                Form::Call("array", brackets) => sole(brackets, Bracket::Square),
                _ => None,
            };
            let Some(length) = length else {
                return refuse(at, "expected array[LENGTH] before the '.' of a type");
            };
            lengths.push((count(length)?, at));
        }
        lengths.into_iter().try_rfold(self.type_expression(element)?, |element, (length, at)| {
            Type::composite(Shape::Array(length, element), at)
        })
    }

    fn struct_type(&self, fields: &[Node], at: &Location) -> Result<Type> {
        let mut packing = Packing::default();
        for field in fields {
            let malformed = || Diagnostic::new(&field.at, "expected NAME : TYPE or NAME(OFFSET) : TYPE");
            let [label, of_type] = field.sides(":").ok_or_else(malformed)?;
            let (name, offset) = match &label.form {
                Form::Name(name) => (name, None),
                Form::Call(name, brackets) => {
                    (name, Some(count(sole(brackets, Bracket::Round).ok_or_else(malformed)?)?))
                }
                _ => return Err(malformed()),
            };
            packing.add(name, offset, &self.type_expression(of_type)?, &label.at)?;
        }
        packing.finish(at)
    }

    pub(super) fn signature(&self, brackets: &[Arguments]) -> Result<Signature> {
        let (mut signature, mut names) = (Vec::new(), HashSet::new());
        for list in brackets {
            if list.bracket == Bracket::Curly {
                return refuse(
                    &list.at,
                    "parameters stand in round or square brackets; a curly one is a body",
                );
            }
            let mut parameters = Vec::new();
            for item in list.items() {
                let (name, mode, of_type) = parameter_parts(item)?;
                if !names.insert(name) {
                    return refuse(&item.at, format!("there is already a parameter '{name}'"));
                }
                parameters.push(Parameter {
                    name: name.into(),
                    mode,
                    of_type: self.type_expression(of_type)?,
                });
            }
            signature.push((list.bracket, parameters));
        }
        Ok(Signature(signature))
    }
}

fn parameter_parts<'n, 'a>(item: &'n Node<'a>) -> Result<(&'a str, Mode, &'n Node<'a>)> {
    let parts = Mode::ALL.into_iter().find_map(|mode| {
        let [name, of_type] = item.sides(mode.arrow())?;
        Some((name.name()?, mode, of_type))
    });
    parts.ok_or_else(|| Diagnostic::new(&item.at, "expected NAME <- TYPE, NAME -> TYPE or NAME <-> TYPE"))
}
