//! The expression tree. Types, data and functions have no syntax of their own: they are all made of these nodes.

use conure::kit::Location;

use crate::types::{FloatType, IntType};

pub struct Node<'a> {
    pub form: Form<'a>,
    /// The atom, the name, the first operator or the opening bracket.
    pub at: Location,
    /// How deep a walk of this tree goes.
    pub height: usize,
}

pub enum Form<'a> {
    Literal(Literal),
    Name(&'a str),
    /// A name and one or more brackets.
    Call(&'a str, Vec<Arguments<'a>>),
    /// An operator, two or more operands, and the place of the operator between each two.
    Infix(&'a str, Vec<Node<'a>>, Vec<Location>),
    Group(Bracket, Box<Node<'a>>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// A signed value is sign-extended to 128 bits.
    Int(IntType, u128),
    Float(FloatType, f64),
    Text(String),
}

/// One bracket of a call.
pub struct Arguments<'a> {
    pub bracket: Bracket,
    pub content: Option<Node<'a>>,
    pub at: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

impl Bracket {
    pub fn open(self) -> char {
        ['(', '[', '{'][self as usize]
    }

    pub fn close(self) -> char {
        [')', ']', '}'][self as usize]
    }
}

impl<'a> Node<'a> {
    /// The node without the brackets around it.
    pub fn ungrouped(&self) -> &Node<'a> {
        match &self.form {
            Form::Group(_, inner) => inner.ungrouped(),
            _ => self,
        }
    }

    pub fn name(&self) -> Option<&'a str> {
        match self.ungrouped().form {
            Form::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The operands of a run of commas; any other node is a list of one.
    pub fn items(&self) -> &[Node<'a>] {
        match &self.form {
            Form::Infix(",", items, _) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The two sides, if this is a use of the operator.
    pub fn sides(&self, wanted: &str) -> Option<&[Node<'a>; 2]> {
        match &self.ungrouped().form {
            Form::Infix(operator, operands, _) if *operator == wanted => operands[..].try_into().ok(),
            _ => None,
        }
    }
}

impl<'a> Arguments<'a> {
    pub fn items(&self) -> &[Node<'a>] {
        self.content.as_ref().map_or(&[], Node::items)
    }
}
