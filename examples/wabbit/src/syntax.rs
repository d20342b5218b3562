//! The syntax tree. A run of operators of one level is one node, so only real nesting makes the tree deep.

use std::fmt;

use conure::kit::{Location, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Float,
    Char,
    Bool,
}

impl Type {
    pub const NAMES: [&str; 4] = ["int", "float", "char", "bool"];

    pub fn named(name: &str) -> Option<Type> {
        let index = Type::NAMES.iter().position(|&known| known == name)?;
        Some([Type::Int, Type::Float, Type::Char, Type::Bool][index])
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(Type::NAMES[*self as usize])
    }
}

pub struct Name {
    pub text: String,
    pub at: Location,
}

pub struct Statement {
    pub kind: StatementKind,
    /// The keyword, or the `=` of an assignment.
    pub at: Location,
}

pub enum StatementKind {
    Declare(Declaration),
    Assign(Name, Expression),
    Store { address: Expression, value: Expression },
    Print(Expression),
    Evaluate(Expression),
    If { condition: Expression, then: Vec<Statement>, otherwise: Vec<Statement> },
    While { condition: Expression, body: Vec<Statement> },
    Break,
    Continue,
    Return(Expression),
    Function(Function),
}

pub struct Declaration {
    pub name: Name,
    pub is_const: bool,
    /// At least one of these two is present.
    pub declared: Option<Type>,
    pub value: Option<Expression>,
}

pub struct Function {
    pub name: Name,
    pub params: Vec<(Name, Type)>,
    pub result: Type,
    /// An import has none.
    pub body: Option<Vec<Statement>>,
}

pub struct Expression {
    pub kind: ExpressionKind,
    /// The operator if there is one, and otherwise the first token.
    pub at: Location,
    /// Whether it is a memory read, or arithmetic on nothing else, so that its context gives it its type.
    pub is_untyped: bool,
}

pub enum ExpressionKind {
    /// An int, a char or a bool.
    Whole(Type, i32),
    Float(f64),
    Variable(Name),
    Call(Name, Vec<Expression>),
    /// One of ``+ - ! ^ ` ``.
    Unary(char, Box<Expression>),
    /// An operand, and then each further one after its `+ - * /`.
    Arithmetic(Box<Expression>, Vec<Step<Expression>>),
    Compare(Relation, Box<[Expression; 2]>),
    Logic(Connective, Vec<Expression>),
}

pub struct Step<Operand> {
    pub operator: char,
    pub at: Location,
    pub operand: Operand,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Connective {
    And,
    Or,
}

impl Expression {
    pub fn new(kind: ExpressionKind, at: Location) -> Expression {
        let is_untyped = match &kind {
            ExpressionKind::Unary('`', _) => true,
            ExpressionKind::Unary('+' | '-', operand) => operand.is_untyped,
            ExpressionKind::Arithmetic(first, steps) => {
                first.is_untyped && steps.iter().all(|step| step.operand.is_untyped)
            }
            _ => false,
        };
        Expression { kind, at, is_untyped }
    }
}
