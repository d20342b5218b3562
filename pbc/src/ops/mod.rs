//! The instruction set. `table.rs` describes each op once, and everything else derives from it.

mod form;
mod table;

pub use form::{Access, Form, MAX_OPERANDS, Param, Shape};
pub use table::Op;

use crate::{Kind, Operand};

/// Where control goes after an op, besides to a label that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next instruction. It cannot throw when its operands are all ints, nums and labels.
    Pure,
    /// To the next instruction, or to a handler.
    Next,
    /// To other code, which may come back to the next instruction any number of times.
    Call,
    /// Only to its label.
    Goto,
    /// To an address in a register, or on the stack that `bsr` pushes.
    Indirect,
    /// Out of the sub, or to a handler.
    Leave,
}

impl Flow {
    pub fn falls_through(self) -> bool {
        matches!(self, Flow::Pure | Flow::Next | Flow::Call)
    }
}

impl Op {
    /// The form that takes operands of these shapes.
    pub fn form_for(self, shapes: impl ExactSizeIterator<Item = Shape>) -> Option<&'static Form> {
        let shapes = form::Shapes::of(shapes)?;
        self.forms().iter().find(|form| form.accepts(shapes))
    }

    pub fn form_of(self, operands: &[Operand]) -> Option<&'static Form> {
        self.form_for(operands.iter().map(|operand| operand.shape()))
    }

    /// Whether the op, in this form, can throw or run other code.
    pub fn can_throw(self, form: &Form) -> bool {
        let plain = |param: &Param| matches!(param.shape, Shape::Value(Kind::Int | Kind::Num) | Shape::Label);
        !(matches!(self.flow(), Flow::Pure | Flow::Goto) && form.params().iter().all(plain))
    }

    /// Whether only the assembler writes this op. Its name, which starts with a dot, is no identifier.
    pub fn is_internal(self) -> bool {
        self.name().starts_with('.')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_operands_fit_two_forms() {
        for op in Op::ALL {
            for (index, one) in op.forms().iter().enumerate() {
                for other in &op.forms()[..index] {
                    let alike =
                        |(a, b): (&Param, &Param)| a.shape.accepts(b.shape) || b.shape.accepts(a.shape);
                    let overlap = one.params().len() == other.params().len()
                        && one.params().iter().zip(other.params()).all(alike);
                    assert!(!overlap, "{} {one} and {other}", op.name());
                }
            }
        }
    }

    #[test]
    fn only_native_arithmetic_is_free_of_exceptions() {
        let throws = |op: Op, kind| op.can_throw(op.form_for([Shape::Value(kind); 3].into_iter()).unwrap());
        assert!(!throws(Op::Add, Kind::Int));
        assert!(throws(Op::Add, Kind::Pmc));
        assert!(throws(Op::Div, Kind::Int));
    }
}
