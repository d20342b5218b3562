//! Checks `:=`, which either assigns a variable or makes one.

use conure::kit::Location;

use super::Checker;
use super::scope::{Binding, Role, Slot, is_reserved};
use crate::syntax::{Form, Node};
use crate::typed::{Expression, Operation, Variable, VariableId};
use crate::types::{Shape, Type};
use crate::{Result, refuse};

pub fn bindable<'a>(target: &Node<'a>) -> Result<&'a str> {
    match target.name() {
        Some(name) if is_reserved(name) => {
            refuse(&target.at, format!("'{name}' is reserved, and cannot be bound"))
        }
        Some(name) => Ok(name),
        None => refuse(&target.at, "only a name can be bound"),
    }
}

impl<'a> Checker<'a> {
    pub(super) fn binding(
        &mut self,
        left: &'a Node<'a>,
        right: &'a Node<'a>,
        at: &Location,
    ) -> Result<Expression> {
        let (left, right) = (left.ungrouped(), right.ungrouped());
        if let Form::Call("func", brackets) = &right.form {
            return self.definition(left, right, brackets);
        }
        let (targets, values) = (left.items(), right.items());
        let names = targets.iter().map(bindable).collect::<Result<Vec<_>>>()?;
        if names.len() != values.len() {
            return refuse(
                at,
                format!("':=' has {} on its left, but {} on its right", names.len(), values.len()),
            );
        }
        let mut values = self.expressions(values)?;
        let mut variables = Vec::new();
        for ((name, target), value) in names.iter().zip(targets).zip(&values) {
            variables.push(self.bind(name, value, &target.at)?);
        }
        if let [variable] = variables[..] {
            let of_type = values[0].of_type.clone();
            return Ok(Operation::Bind(variable, Box::new(values.remove(0))).typed(of_type, at));
        }
        Ok(Operation::BindAll(variables, values).typed(Type::scalar(Shape::Nil), at))
    }

    /// The variable that `name := value` sets.
    fn bind(&mut self, name: &str, value: &Expression, at: &Location) -> Result<VariableId> {
        let stands_for = match &value.operation {
            Operation::Type(described, _) => Some(described.clone()),
            _ => None,
        };
        if let Some(slot) = self.assignable(name) {
            let (variable, held) = (slot.variable, &self.variables[slot.variable].of_type);
            if *held == value.of_type {
                if slot.stands_for.is_some() || stands_for.is_some() {
                    self.scope.bind(name, Binding::Value(Slot { stands_for, ..slot }));
                }
                return Ok(variable);
            }
            if slot.role == Role::Output {
                return refuse(at, format!("the parameter '{name}' is {held}, not {}", value.of_type));
            }
        }
        let role = if stands_for.is_some() { Role::Constant } else { Role::Plain };
        Ok(self.declare(name, &value.of_type, role, stands_for))
    }

    /// The variable with this name, if the code that is being checked may change it.
    pub(super) fn assignable(&self, name: &str) -> Option<Slot> {
        match self.scope.find(name)? {
            Binding::Value(slot) if slot.is_local == self.in_function && slot.role != Role::Constant => {
                Some(slot.clone())
            }
            _ => None,
        }
    }

    pub(super) fn declare(
        &mut self,
        name: &str,
        of_type: &Type,
        role: Role,
        stands_for: Option<Type>,
    ) -> VariableId {
        let variable = self.variables.len();
        self.variables.push(Variable { name: name.into(), of_type: of_type.clone(), is_shared: false });
        self.scope
            .bind(name, Binding::Value(Slot { variable, is_local: self.in_function, role, stands_for }));
        variable
    }
}
