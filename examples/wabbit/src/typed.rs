//! The checked program: each name is resolved and each expression has a type.

use std::collections::BTreeMap;

use conure::kit::{Location, Relation};

use crate::syntax::{self, Connective, Step, Type};

/// An index into [`Program::variables`].
pub type VariableId = usize;

pub struct Program<'a> {
    pub variables: Vec<Variable<'a>>,
    /// The statements outside any function, and then the call of `main`.
    pub start: Body<'a>,
    pub functions: Vec<Function<'a>>,
}

pub struct Variable<'a> {
    pub name: &'a syntax::Name,
    pub of_type: Type,
    pub is_const: bool,
    pub is_global: bool,
    /// Whether it is a global that a function uses.
    pub is_shared: bool,
    /// Whether nothing assigns to it, and its declaration runs once and before any use.
    pub is_settled: bool,
}

pub struct Function<'a> {
    pub definition: &'a syntax::Function,
    pub params: Vec<VariableId>,
    pub body: Body<'a>,
}

/// The statements of a function or a loop.
pub struct Body<'a> {
    pub statements: Vec<Statement<'a>>,
    /// For a loop, this covers its condition too.
    pub effects: Effects,
}

/// What some code touches besides its locals.
#[derive(Default)]
pub struct Effects {
    /// The globals that it names, and whether it sets each.
    pub globals: BTreeMap<VariableId, bool>,
    pub uses_memory: bool,
    /// Whether it calls a function of the program, which might touch any global.
    pub calls: bool,
}

impl Effects {
    pub fn include(&mut self, other: &Effects) {
        for (&global, &is_set) in &other.globals {
            *self.globals.entry(global).or_default() |= is_set;
        }
        self.uses_memory |= other.uses_memory;
        self.calls |= other.calls;
    }
}

pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub at: &'a Location,
}

pub enum StatementKind<'a> {
    /// An assignment or a declaration.
    Set(VariableId, Expression<'a>),
    Store {
        address: Expression<'a>,
        value: Expression<'a>,
    },
    Print(Expression<'a>),
    Evaluate(Expression<'a>),
    If {
        condition: Expression<'a>,
        then: Vec<Statement<'a>>,
        otherwise: Vec<Statement<'a>>,
    },
    While {
        condition: Expression<'a>,
        body: Body<'a>,
    },
    Break,
    Continue,
    Return(Expression<'a>),
}

pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub of_type: Type,
    pub at: &'a Location,
}

pub enum ExpressionKind<'a> {
    /// An int, a char or a bool; or a whole float.
    Whole(i32),
    Float(f64),
    Variable(VariableId),
    Call(&'a syntax::Function, Vec<Expression<'a>>),
    Cast(Box<Expression<'a>>),
    Negate(Box<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Load(Box<Expression<'a>>),
    Grow(Box<Expression<'a>>),
    Arithmetic(Box<Expression<'a>>, Vec<Step<Expression<'a>>>),
    Compare(Relation, Box<[Expression<'a>; 2]>),
    Logic(Connective, Vec<Expression<'a>>),
}
