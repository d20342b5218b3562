//! What each name means at a point in the text.

use std::collections::HashMap;

use crate::typed::{FunctionId, VariableId};
use crate::types::Type;

/// The reserved names that are not the names of types.
const KEYWORDS: [&str; 12] =
    ["nil", "true", "false", "func", "array", "struct", "ptr", "slice", "vector", "map", "eval", "tree"];

pub fn is_reserved(name: &str) -> bool {
    KEYWORDS.contains(&name) || Type::named(name).is_some()
}

#[derive(Clone)]
pub enum Binding {
    Value(Slot),
    /// The overloads of a name or an operator, each with its type.
    Functions(Vec<(FunctionId, Type)>),
}

/// A name for a variable.
#[derive(Clone)]
pub struct Slot {
    pub variable: VariableId,
    /// Whether a function made it.
    pub is_local: bool,
    pub role: Role,
    /// What the name means in a type expression.
    pub stands_for: Option<Type>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// A `->` or `<->` parameter, which nothing may hide.
    Output,
    /// A named type, which nothing assigns.
    Constant,
}

#[derive(Default)]
pub struct Scope {
    /// For each name, the binding that is visible comes after those that it hides.
    bindings: HashMap<String, Vec<Binding>>,
    order: Vec<String>,
}

impl Scope {
    pub fn find(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)?.last()
    }

    pub fn bind(&mut self, name: &str, binding: Binding) {
        self.bindings.entry(name.into()).or_default().push(binding);
        self.order.push(name.into());
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.order.iter().map(String::as_str)
    }

    /// A point to [go back to](Self::forget_since).
    pub fn mark(&self) -> usize {
        self.order.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for name in self.order.drain(mark..) {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }
}
