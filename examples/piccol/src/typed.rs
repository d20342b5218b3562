//! A checked program. Names are resolved, and a value is only a row of atoms.

use std::ops::Range;

use conure::kit::{Location, Relation};

use crate::syntax::Literal;
use crate::types::{Atom, Type, Types};

pub struct Module {
    pub types: Types,
    pub functions: Vec<Function>,
    pub entry: Option<usize>,
}

pub struct Function {
    /// Like `half Int->Int`, which no other function has.
    pub title: String,
    pub input: Type,
    pub body: Body,
    pub at: Location,
    /// The functions that it calls.
    pub callees: Vec<usize>,
    /// How many steps it has, at any depth.
    pub size: usize,
}

/// The body of a function or a lambda.
pub struct Body {
    pub branches: Vec<Pipeline>,
    pub output: Type,
}

/// If it runs to its end, at most one of its steps has a result that is not Void and that the next does not take.
pub type Pipeline = Vec<(Step, Location)>;

pub enum Step {
    /// Starts anew, and leaves the previous result pending. Every other step takes that result.
    Value(Value),
    /// Each pipeline gives the atoms that start at its offset.
    Modify(Vec<(usize, Pipeline)>),
    Select(Range<usize>),
    Call(usize),
    Lambda(Body),
    Builtin(Builtin),
    /// On a value of this type.
    Unary(Unary, Atom),
    /// On two values of this type. The second comes from the pipeline, if there is one.
    Binary(Binary, Atom, Option<Pipeline>),
    Test,
    Fail,
}

pub enum Value {
    Literal(Literal),
    Input(Range<usize>),
    Default(Type),
    Tuple(Vec<Pipeline>),
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Nothing,
    Print(Atom),
    Read(Atom),
    OpenBuffer,
    /// `None` stands for Void.
    Format(Option<Atom>),
    CloseBuffer,
    Random,
}

#[derive(Clone, Copy)]
pub enum Unary {
    Negate,
    Not,
    Convert(Atom),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Compare(Relation),
}
