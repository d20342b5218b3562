//! The checked program: every name is resolved, every overload chosen, and every expression has a type.

use conure::kit::{Location, Relation};

use crate::syntax::Node;
use crate::types::{Mode, Type};

/// An index in [`Program::variables`].
pub type VariableId = usize;
/// An index in [`Program::functions`].
pub type FunctionId = usize;

pub struct Program<'a> {
    pub main: Expression,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function<'a>>,
    /// Each `E` of an `expr(E)`.
    pub quotations: Vec<&'a Node<'a>>,
}

pub struct Variable {
    pub name: String,
    pub of_type: Type,
    /// Whether it is made at top level and read in a function.
    pub is_shared: bool,
}

pub struct Function<'a> {
    pub name: &'a str,
    /// The `func...{...}`, which is how the function prints.
    pub source: &'a Node<'a>,
    pub parameters: Vec<(Mode, VariableId)>,
    pub body: Expression,
}

pub struct Expression {
    pub operation: Operation,
    pub of_type: Type,
    pub at: Location,
}

pub enum Operation {
    /// An integer, sign-extended if its type is signed; a bool, as 0 or 1; or nil, as 0.
    Whole(u128),
    Float(f64),
    /// A string, or the canonical source of an `expr`.
    Text(String),
    /// A type as a value, and its label.
    Type(Type, Option<String>),
    Function(FunctionId),
    Variable(VariableId),
    Bind(VariableId, Box<Expression>),
    /// Evaluates every value before it sets any variable.
    BindAll(Vec<VariableId>, Vec<Expression>),
    Sequence(Vec<Expression>),
    /// `||` if the value that settles it early is true, and `&&` if it is false.
    Logic(bool, Box<[Expression; 2]>),
    Arithmetic(Arithmetic, Box<[Expression; 2]>),
    Compare(Relation, Box<[Expression; 2]>),
    /// From a number to a number, or from an integer to a pointer.
    Convert(Box<Expression>),
    /// An array, vector, struct or slice.
    List(Vec<Expression>),
    Map(Vec<[Expression; 2]>),
    Field(Box<Expression>, usize),
    /// An array, vector or map, and an index or key.
    Element(Box<[Expression; 2]>),
    Tree(Box<Expression>),
    /// The callee and then its arguments, and the variables that take back its `<->` parameters.
    Call(Vec<Expression>, Vec<VariableId>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Or,
    And,
    ShiftLeft,
    ShiftRight,
    Power,
}

impl Operation {
    pub fn typed(self, of_type: Type, at: &Location) -> Expression {
        Expression { operation: self, of_type, at: at.clone() }
    }
}
