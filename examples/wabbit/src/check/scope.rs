//! What each name means at the current point of the text.

use std::collections::BTreeMap;

use conure::kit::{Diagnostic, Location};

use crate::Result;
use crate::syntax::{Function, Name, Statement, StatementKind};
use crate::typed::VariableId;

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Variable(VariableId),
    Function(&'a Function),
}

/// Names, each with where it is declared.
type Scope<'a> = BTreeMap<&'a str, (Meaning<'a>, &'a Location)>;

#[derive(Default)]
pub struct Scopes<'a> {
    locals: Option<Scope<'a>>,
    globals: Scope<'a>,
    /// Every function, as one may be called before the text reaches it.
    foreseen: Scope<'a>,
}

impl<'a> Scopes<'a> {
    pub fn foresee_functions(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Function(function @ Function { name, .. }) => {
                    self.foreseen.entry(&name.text).or_insert((Meaning::Function(function), &name.at));
                }
                StatementKind::If { then, otherwise, .. } => {
                    self.foresee_functions(then);
                    self.foresee_functions(otherwise);
                }
                StatementKind::While { body, .. } => self.foresee_functions(body),
                _ => {}
            }
        }
    }

    pub fn enter_function(&mut self) {
        self.locals = Some(Scope::new());
    }

    pub fn leave_function(&mut self) {
        self.locals = None;
    }

    pub fn declare(&mut self, name: &'a Name, meaning: Meaning<'a>) -> Result<()> {
        match self.locals.as_mut().unwrap_or(&mut self.globals).insert(&name.text, (meaning, &name.at)) {
            Some((_, first)) => {
                Err(Diagnostic::new(&name.at, format!("'{}' is already declared", name.text))
                    .note(first, "the first declaration is here"))
            }
            None => Ok(()),
        }
    }

    fn innermost_first(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.locals.iter().chain([&self.globals, &self.foreseen])
    }

    pub fn find(&self, name: &str) -> Option<Meaning<'a>> {
        self.innermost_first().find_map(|scope| Some(scope.get(name)?.0))
    }

    pub fn variable(&self, name: &Name) -> Result<VariableId> {
        match self.find(&name.text) {
            Some(Meaning::Variable(id)) => Ok(id),
            Some(_) => {
                Err(Diagnostic::new(&name.at, format!("'{}' is a function, not a variable", name.text)))
            }
            None => Err(self.undeclared(name)),
        }
    }

    pub fn function(&self, name: &Name) -> Result<&'a Function> {
        match self.find(&name.text) {
            Some(Meaning::Function(function)) => Ok(function),
            Some(_) => {
                Err(Diagnostic::new(&name.at, format!("'{}' is a variable, not a function", name.text)))
            }
            None => Err(self.undeclared(name)),
        }
    }

    fn undeclared(&self, name: &Name) -> Diagnostic {
        let known = self.innermost_first().flat_map(|scope| scope.keys().copied());
        Diagnostic::new(&name.at, format!("'{}' is not declared", name.text)).suggest(&name.text, known)
    }
}
