//! The operators that ops ask of PMCs.

use crate::heap::Pmc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulus,
    CModulus,
    Pow,
    BitwiseOr,
    BitwiseAnd,
    BitwiseXor,
    BitwiseShl,
    BitwiseShr,
    BitwiseLsr,
    BitwiseOrs,
    BitwiseAnds,
    BitwiseXors,
    Concatenate,
    Repeat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Absolute,
    Neg,
    BitwiseNot,
    BitwiseNots,
    LogicalNot,
}

/// Where the result of an operator goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// `n_add`
    New,
    /// `add` with three operands
    Into(Pmc),
    /// `add` with two operands
    InPlace,
}

/// As what two PMCs are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Natural,
    Numeric,
    Textual,
}
