//! What instructions work on.

use conure_pbc::{Charset, Encoding, Text};

/// The four kinds of variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A 64-bit integer.
    Int,
    /// A 64-bit float.
    Num,
    /// A string.
    Str,
    /// A reference to an object on the heap: an array, a sub, a boxed number.
    Pmc,
}

impl Kind {
    pub(super) fn in_bytecode(self) -> conure_pbc::Kind {
        conure_pbc::Kind::ALL[self as usize]
    }
}

/// A variable of one [`Sub`](super::Sub). It is zero or null when the sub is entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub(super) owner: u32,
    pub(super) index: u32,
    pub(super) kind: Kind,
}

impl Var {
    /// What it holds.
    pub fn kind(self) -> Kind {
        self.kind
    }
}

/// A place in the code of one [`Sub`](super::Sub).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub(super) owner: u32,
    pub(super) index: u32,
}

/// A variable or a constant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A variable.
    Var(Var),
    /// An int constant.
    Int(i64),
    /// A num constant.
    Num(f64),
    /// A string constant of Unicode characters, which is written out as UTF-8.
    Text(String),
    /// A string constant with a character for each byte, which is written out as it is.
    Bytes(Vec<u8>),
}

impl Value {
    /// The kind of variable that can hold it.
    pub fn kind(&self) -> Kind {
        match self {
            Value::Var(var) => var.kind,
            Value::Int(_) => Kind::Int,
            Value::Num(_) => Kind::Num,
            Value::Text(_) | Value::Bytes(_) => Kind::Str,
        }
    }
}

pub(super) fn byte_string(bytes: &[u8]) -> Text {
    let charset = if bytes.is_ascii() { Charset::Ascii } else { Charset::Latin1 };
    Text { charset, encoding: Encoding::Fixed8, bytes: bytes.into() }
}

macro_rules! value_from {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

value_from!(Var => Var, i64 => Int, i32 => Int, bool => Int, f64 => Num);
value_from!(&str => Text, String => Text, &String => Text, &[u8] => Bytes, Vec<u8> => Bytes);

impl From<&Value> for Value {
    fn from(value: &Value) -> Value {
        value.clone()
    }
}

/// An operand of an op, or a member of a list of arguments or results. Anything that makes a [`Value`] makes one,
/// and so does a [`Label`].
#[derive(Clone, Debug)]
pub struct Operand(pub(super) Role);

#[derive(Clone, Debug)]
pub(super) enum Role {
    Plain(Value),
    Label(Label),
    Key(Value),
    Spread(Value),
}

impl Operand {
    /// A subscript on the operand before it: `("exists", (found, hash, Operand::key("size")))`.
    pub fn key(key: impl Into<Value>) -> Operand {
        Operand(Role::Key(key.into()))
    }

    /// As an argument, each element of an array (`:flat`). As a result, an array of all that are left (`:slurpy`).
    pub fn spread(array: Var) -> Operand {
        Operand(Role::Spread(array.into()))
    }
}

impl<T: Into<Value>> From<T> for Operand {
    fn from(value: T) -> Operand {
        Operand(Role::Plain(value.into()))
    }
}

impl From<Label> for Operand {
    fn from(label: Label) -> Operand {
        Operand(Role::Label(label))
    }
}

/// A list of operands: `()`, a tuple such as `(sum, sum, 1)`, or an array, slice or vector of one type.
pub trait Operands {
    /// The members, in order.
    fn into_vec(self) -> Vec<Operand>;
}

impl<T: Into<Operand>> Operands for Vec<T> {
    fn into_vec(self) -> Vec<Operand> {
        self.into_iter().map(T::into).collect()
    }
}

impl<T: Into<Operand>, const N: usize> Operands for [T; N] {
    fn into_vec(self) -> Vec<Operand> {
        self.map(T::into).into()
    }
}

impl<T: Into<Operand> + Clone> Operands for &[T] {
    fn into_vec(self) -> Vec<Operand> {
        self.iter().cloned().map(T::into).collect()
    }
}

macro_rules! tuples {
    ($(($($member:ident $index:tt)*))*) => {$(
        impl<$($member: Into<Operand>),*> Operands for ($($member,)*) {
            fn into_vec(self) -> Vec<Operand> {
                vec![$(self.$index.into()),*]
            }
        }
    )*};
}

tuples!(() (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5));

/// A comparison of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Relation {
    /// The op that branches on it, and the one that gives 1 or 0.
    pub(super) fn ops(self) -> (&'static str, &'static str) {
        [("eq", "iseq"), ("ne", "isne"), ("lt", "islt"), ("le", "isle"), ("gt", "isgt"), ("ge", "isge")]
            [self as usize]
    }

    /// What holds between ordered values when this does not.
    pub(super) fn opposite(self) -> Relation {
        use Relation::*;
        [Ne, Eq, Ge, Gt, Le, Lt][self as usize]
    }
}
