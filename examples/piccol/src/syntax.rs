//! A program as it is written, once its macros are expanded.

use conure::kit::Location;

pub enum Item {
    Type(TypeDefinition),
    Function(Function),
}

pub struct Name {
    pub text: String,
    pub at: Location,
}

pub enum TypeName {
    Plain(Name),
    Tuple(Vec<TypeName>, Location),
}

pub struct TypeDefinition {
    pub fields: Vec<(Name, TypeName)>,
    /// A tuple needs none.
    pub name: Option<TypeName>,
    pub at: Location,
}

pub struct Function {
    pub name: Name,
    pub input: TypeName,
    pub output: TypeName,
    pub branches: Vec<Pipeline>,
}

/// A branch, or what stands in a parenthesis.
pub struct Pipeline {
    pub elements: Vec<Element>,
    /// The last element, or in an empty pipeline the token that ends it.
    pub end: Location,
}

pub struct Element {
    pub form: Form,
    pub at: Location,
}

pub type Settings = Vec<(Name, Pipeline)>;

pub enum Form {
    Literal(Literal),
    /// `\\`
    Input,
    /// `\name`
    Field(Name),
    Tuple(Vec<Pipeline>),
    Structure(TypeName, Settings),
    /// With no type, the result is Void.
    Call(String, Option<TypeName>),
    /// `name->Type( ... )`, where the types decide whether the call's result is `Type` or Void.
    CallAndLambda(String, Lambda),
    Lambda(Lambda),
    Modifier(Settings),
    Accessor(Name),
    /// `$name`. `?` is `$if`, and `fail` is `$fail`.
    Assembly(String),
    /// The assembly function of an infix operator, and its right operand.
    Operator(String, Pipeline),
}

pub struct Lambda {
    pub output: TypeName,
    pub branches: Vec<Pipeline>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    UInt(u64),
    Real(f64),
    Bool(bool),
    /// `None` is `nil`.
    Sym(Option<Vec<u8>>),
}
