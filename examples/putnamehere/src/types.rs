//! Types: their identity, their packing and their canonical text.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use conure::kit::{Location, Nesting};

use crate::syntax::Bracket;
use crate::{Result, refuse};

/// A few bindings can double a type again and again. One with more parts than this is refused.
const MAX_PARTS: usize = 1_000_000;

/// Two are equal when their structure is. The alternate form `{:#}` leaves out the names of parameters, so it is
/// the same for equal types.
#[derive(Clone, PartialEq, Eq)]
pub struct Type(Rc<Measured>);

#[derive(PartialEq, Eq)]
struct Measured {
    bytes: u64,
    depth: usize,
    parts: usize,
    shape: Shape,
}

#[derive(PartialEq, Eq)]
pub enum Shape {
    Int(IntType),
    Float(FloatType),
    String,
    Bool,
    Nil,
    Expr,
    Type,
    Array(u64, Type),
    Struct(Vec<Field>),
    Ptr(Type),
    Slice(Type),
    Vector(Type),
    Map(Type, Type),
    Func(Signature),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntType {
    pub bits: u32,
    pub signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatType {
    Single,
    Double,
}

#[derive(PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub offset: u64,
    pub of_type: Type,
}

/// The brackets of a function, each with its parameters.
#[derive(Clone, PartialEq, Eq)]
pub struct Signature(pub Vec<(Bracket, Vec<Parameter>)>);

#[derive(Clone, Eq)]
pub struct Parameter {
    pub name: String,
    pub mode: Mode,
    pub of_type: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    In,
    Out,
    InOut,
}

impl Type {
    /// For a shape that has no parts.
    pub fn scalar(shape: Shape) -> Type {
        Type(Rc::new(Measured { bytes: shape.bytes().unwrap_or_default(), depth: 0, parts: 1, shape }))
    }

    /// Refuses a type that is too large to lay out or to walk.
    pub fn composite(shape: Shape, at: &Location) -> Result<Type> {
        let members = shape.members();
        let depth = 1 + members.iter().map(|member| member.0.depth).max().unwrap_or(0);
        let parts = 1 + members.iter().map(|member| member.0.parts).sum::<usize>();
        match shape.bytes() {
            _ if depth > Nesting::LIMIT => {
                refuse(at, format!("this type is nested too deeply: the limit is {} levels", Nesting::LIMIT))
            }
            _ if parts > MAX_PARTS => refuse(at, format!("this type has more than {MAX_PARTS} parts")),
            None => refuse(at, "this type takes 2^64 bytes or more"),
            Some(bytes) => Ok(Type(Rc::new(Measured { bytes, depth, parts, shape }))),
        }
    }

    /// The type that a reserved name stands for.
    pub fn named(name: &str) -> Option<Type> {
        Some(Type::scalar(match name {
            "float32" => Shape::Float(FloatType::Single),
            "float64" => Shape::Float(FloatType::Double),
            "string" => Shape::String,
            "bool" => Shape::Bool,
            "niltype" => Shape::Nil,
            "expr" => Shape::Expr,
            "type" => Shape::Type,
            _ => {
                let (unsigned, bits) =
                    name.split_once("int").filter(|(start, _)| matches!(*start, "" | "u"))?;
                let fits = |int: &IntType| int.signed == unsigned.is_empty() && int.bits.to_string() == bits;
                Shape::Int(IntType::all().find(fits)?)
            }
        }))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn int(&self) -> Option<IntType> {
        match self.shape() {
            Shape::Int(int) => Some(*int),
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.shape(), Shape::Int(_) | Shape::Float(_))
    }

    /// Whether a value can have a function in it. What a pointer or slice points at is not in it.
    pub fn holds_function(&self) -> bool {
        match self.shape() {
            Shape::Func(_) => true,
            Shape::Ptr(_) | Shape::Slice(_) => false,
            shape => shape.members().into_iter().any(Type::holds_function),
        }
    }
}

impl Shape {
    fn members(&self) -> Vec<&Type> {
        match self {
            Shape::Array(_, member) | Shape::Ptr(member) | Shape::Slice(member) | Shape::Vector(member) => {
                vec![member]
            }
            Shape::Map(key, value) => vec![key, value],
            Shape::Struct(fields) => fields.iter().map(|field| &field.of_type).collect(),
            Shape::Func(signature) => signature.parameters().map(|parameter| &parameter.of_type).collect(),
            _ => Vec::new(),
        }
    }

    /// The room that it takes in a struct, unless that overflows.
    fn bytes(&self) -> Option<u64> {
        match self {
            Shape::Int(int) => Some(u64::from(int.bits / 8)),
            Shape::Float(FloatType::Single) => Some(4),
            Shape::Bool => Some(1),
            Shape::Nil => Some(0),
            Shape::Array(length, element) => length.checked_mul(element.0.bytes),
            Shape::Struct(fields) => fields.last().map_or(Some(0), Field::end),
            Shape::Slice(_) => Some(24),
            _ => Some(8),
        }
    }
}

impl Field {
    pub fn end(&self) -> Option<u64> {
        self.offset.checked_add(self.of_type.0.bytes)
    }
}

impl IntType {
    pub const INT64: IntType = IntType { bits: 64, signed: true };
    pub const UINT64: IntType = IntType { bits: 64, signed: false };

    pub fn all() -> impl Iterator<Item = IntType> {
        [64, 32, 16, 8, 128].into_iter().flat_map(|bits| [true, false].map(|signed| IntType { bits, signed }))
    }

    pub fn max(self) -> u128 {
        u128::MAX >> (128 - self.bits + u32::from(self.signed))
    }

    /// What follows the digits of a literal.
    pub fn suffix(self) -> String {
        format!("{}{}", if self.signed { 'w' } else { 'u' }, self.bits)
    }

    /// A value of this type in decimal.
    pub fn digits(self, bits: u128) -> String {
        if self.signed { (bits as i128).to_string() } else { bits.to_string() }
    }
}

impl Signature {
    pub fn parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.0.iter().flat_map(|(_, parameters)| parameters)
    }

    /// The parameters for which a call gives an argument.
    pub fn inputs(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters().filter(|parameter| parameter.mode != Mode::Out)
    }

    /// What a call must have: the brackets, and the types of the arguments in each.
    pub fn pattern(&self) -> Vec<(Bracket, Vec<&Type>)> {
        let mut pattern = Vec::new();
        for (bracket, parameters) in &self.0 {
            let inputs = parameters.iter().filter(|parameter| parameter.mode != Mode::Out);
            pattern.push((*bracket, inputs.map(|parameter| &parameter.of_type).collect()));
        }
        pattern
    }
}

/// The name does not count.
impl PartialEq for Parameter {
    fn eq(&self, other: &Parameter) -> bool {
        self.mode == other.mode && self.of_type == other.of_type
    }
}

impl Mode {
    pub const ALL: [Mode; 3] = [Mode::In, Mode::Out, Mode::InOut];

    pub fn arrow(self) -> &'static str {
        ["<-", "->", "<->"][self as usize]
    }
}

impl Display for IntType {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}int{}", if self.signed { "" } else { "u" }, self.bits)
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        // Passing `out` on, and not using `write!`, keeps its alternate flag.
        let mut around = |before: &str, member: &Type, after: &str| {
            out.write_str(before).and_then(|()| member.fmt(out)).and_then(|()| out.write_str(after))
        };
        match self.shape() {
            Shape::Int(int) => int.fmt(out),
            Shape::Float(FloatType::Single) => out.write_str("float32"),
            Shape::Float(FloatType::Double) => out.write_str("float64"),
            Shape::String => out.write_str("string"),
            Shape::Bool => out.write_str("bool"),
            Shape::Nil => out.write_str("niltype"),
            Shape::Expr => out.write_str("expr"),
            Shape::Type => out.write_str("type"),
            Shape::Array(length, element) => around(&format!("array[{length}]."), element, ""),
            Shape::Ptr(target) => around("ptr{", target, "}"),
            Shape::Slice(element) => around("slice{", element, "}"),
            Shape::Vector(element) => around("vector{", element, "}"),
            Shape::Map(key, value) => around("map{", key, "->").and_then(|()| around("", value, "}")),
            Shape::Struct(fields) => write_struct(out, fields),
            Shape::Func(signature) => signature.fmt(out),
        }
    }
}

/// An offset is written only where it leaves a gap.
fn write_struct(out: &mut Formatter<'_>, fields: &[Field]) -> fmt::Result {
    out.write_str("struct{")?;
    let (mut separator, mut end) = ("", Some(0));
    for field in fields {
        write!(out, "{separator}{}", field.name)?;
        if end != Some(field.offset) {
            write!(out, "({})", field.offset)?;
        }
        out.write_str(":")?;
        field.of_type.fmt(out)?;
        (separator, end) = (",", field.end());
    }
    out.write_str("}")
}

impl Display for Signature {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("func")?;
        for (bracket, parameters) in &self.0 {
            write!(out, "{}", bracket.open())?;
            for (index, Parameter { name, mode, of_type }) in parameters.iter().enumerate() {
                let name = if out.alternate() { "" } else { name };
                write!(out, "{}{name}{}", if index == 0 { "" } else { "," }, mode.arrow())?;
                of_type.fmt(out)?;
            }
            write!(out, "{}", bracket.close())?;
        }
        Ok(())
    }
}
