//! The operators that ops ask of PMCs.

use crate::heap::Pmc;

macro_rules! operators {
    ($(#[$doc:meta])* $enum:ident { $($member:ident $name:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $enum { $($member),* }

        impl $enum {
            /// The name of its vtable function.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$member => $name),* }
            }
        }
    };
}

operators! {
    /// An operator on two values.
    BinaryOp {
        Add "add"
        Subtract "subtract"
        Multiply "multiply"
        Divide "divide"
        FloorDivide "floor_divide"
        Modulus "modulus"
        CModulus "cmodulus"
        Pow "pow"
        BitwiseOr "bitwise_or"
        BitwiseAnd "bitwise_and"
        BitwiseXor "bitwise_xor"
        BitwiseShl "bitwise_shl"
        BitwiseShr "bitwise_shr"
        BitwiseLsr "bitwise_lsr"
        BitwiseOrs "bitwise_ors"
        BitwiseAnds "bitwise_ands"
        BitwiseXors "bitwise_xors"
        Concatenate "concatenate"
        Repeat "repeat"
    }
}

operators! {
    /// An operator on one value.
    UnaryOp {
        Absolute "absolute"
        Neg "neg"
        BitwiseNot "bitwise_not"
        BitwiseNots "bitwise_nots"
        LogicalNot "logical_not"
    }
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
