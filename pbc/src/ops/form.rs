//! The operands that an op accepts, and the notation that the table writes them in.

use crate::Kind;

pub const MAX_OPERANDS: usize = 5;

/// What sort of thing an operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `I`, `N`, `S`, `P`: a register or constant.
    Value(Kind),
    /// `V`: a register or constant of any kind. Only a form has this shape.
    Any,
    /// `L`
    Label,
    /// `K`: a subscript on the operand before it.
    Key,
    /// `A`
    Args,
    /// `R`
    Targets,
}

impl Shape {
    /// Four bits, never all 0. The highest says that it is a value.
    #[inline]
    const fn code(self) -> u32 {
        match self {
            Shape::Value(kind) => 8 | kind as u32,
            Shape::Any => 8,
            Shape::Label => 1,
            Shape::Key => 2,
            Shape::Args => 3,
            Shape::Targets => 4,
        }
    }

    pub fn accepts(self, operand: Shape) -> bool {
        self == operand || matches!((self, operand), (Shape::Any, Shape::Value(_)))
    }
}

/// What an op does with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// No prefix. A label is branched to. A PMC may be changed, but stays in its register.
    Read,
    /// `=`: the register is written, unless the op throws. It may be one that the op also reads.
    Write,
    /// `&`: the register is read, then written.
    Update,
    /// `@`: the label's address is kept, and control may arrive there later.
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Param {
    pub shape: Shape,
    pub access: Access,
}

impl Param {
    /// Whether a constant is out of place here.
    pub fn needs_register(self) -> bool {
        matches!(self.access, Access::Write | Access::Update)
    }
}

/// The shapes of an instruction's operands, in one word.
#[derive(Clone, Copy)]
pub struct Shapes(u32);

impl Shapes {
    /// `None` if there are more than any form has.
    #[inline]
    pub fn of(shapes: impl ExactSizeIterator<Item = Shape>) -> Option<Shapes> {
        (shapes.len() <= MAX_OPERANDS)
            .then(|| Shapes(shapes.fold(0, |codes, shape| codes << 4 | shape.code())))
    }
}

/// One list of operands that an op accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    params: [Param; MAX_OPERANDS],
    len: u8,
    /// The [`Shapes`] that it accepts, and the bits of those that may be anything.
    codes: u32,
    free: u32,
}

impl Form {
    /// Reads notation such as `"=I S I"`. It runs at compile time, where a slip stops the build.
    pub(super) const fn parse(notation: &str) -> Form {
        let mut form = Form {
            params: [Param { shape: Shape::Any, access: Access::Read }; MAX_OPERANDS],
            len: 0,
            codes: 0,
            free: 0,
        };
        let mut rest = notation.as_bytes();
        while let [letter, tail @ ..] = rest {
            rest = tail;
            let param = &mut form.params[form.len as usize % MAX_OPERANDS];
            match letter {
                b' ' => {}
                b'=' => param.access = Access::Write,
                b'&' => param.access = Access::Update,
                b'@' => param.access = Access::Address,
                _ => {
                    param.shape = shape_of(*letter);
                    form.len += 1;
                    form.codes = form.codes << 4 | param.shape.code();
                    form.free = form.free << 4 | if matches!(param.shape, Shape::Any) { 7 } else { 0 };
                }
            }
        }
        assert!(form.len as usize <= MAX_OPERANDS);
        form
    }

    pub fn params(&self) -> &[Param] {
        &self.params[..self.len as usize]
    }

    #[inline]
    pub(super) fn accepts(&self, shapes: Shapes) -> bool {
        shapes.0 & !self.free == self.codes
    }
}

const fn shape_of(letter: u8) -> Shape {
    match letter {
        b'I' => Shape::Value(Kind::Int),
        b'N' => Shape::Value(Kind::Num),
        b'S' => Shape::Value(Kind::Str),
        b'P' => Shape::Value(Kind::Pmc),
        b'V' => Shape::Any,
        b'L' => Shape::Label,
        b'K' => Shape::Key,
        b'A' => Shape::Args,
        b'R' => Shape::Targets,
        _ => panic!("unknown operand letter"),
    }
}

impl std::fmt::Display for Form {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (index, param) in self.params().iter().enumerate() {
            let word = match param.shape {
                Shape::Value(kind) => kind.name(),
                Shape::Any => "any",
                Shape::Label => "label",
                Shape::Key => "[key]",
                Shape::Args => "arguments",
                Shape::Targets => "targets",
            };
            let comma = if index == 0 || param.shape == Shape::Key { "" } else { ", " };
            let access = match param.access {
                Access::Write => "out ",
                Access::Update => "inout ",
                Access::Read | Access::Address => "",
            };
            write!(out, "{comma}{access}{word}")?;
        }
        Ok(())
    }
}
