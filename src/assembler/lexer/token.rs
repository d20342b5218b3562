//! Tokens, as the lexer hands them on.

use conure_pbc::{Kind, Op, StrId, Type};

use crate::assembler::names::Symbol;
use crate::assembler::sources::Place;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    pub lexeme: Lexeme,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lexeme {
    Word(Symbol),
    /// `$I0`. The symbol includes the dollar sign.
    Temporary(Kind, Symbol),
    /// `.name`: a directive, a macro or a macro's parameter.
    Dotted(Symbol),
    /// `$name`, which only a macro's body may hold.
    Dollar(Symbol),
    /// `.$name` or `name$`, which only a macro's body may hold.
    Unique(Symbol),
    /// `.Integer`
    Type(Type),
    /// `signed` is for the parser, as the sign in `a -1` turns out to be an operator.
    Int {
        value: i64,
        signed: bool,
    },
    Num {
        value: f64,
        signed: bool,
    },
    /// A whole number that only a num can hold.
    Huge(f64),
    Text {
        id: StrId,
        heredoc: bool,
    },
    /// One of [`OPERATORS`].
    Operator(Op),
    /// One of [`OPERATORS`] followed by `=`.
    Compound(Op),
    Mark(Mark),
    /// A byte that starts no token.
    Stray(u8),
    /// Invisible braces, which keep a macro's argument whole when it is passed on to another macro.
    GroupStart,
    GroupEnd,
    Newline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Assign,
    Arrow,
    Comma,
    Colon,
    Semicolon,
    Range,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
}

impl Mark {
    pub fn spelling(self) -> &'static str {
        ["=", "=>", ",", ":", ";", "..", "(", ")", "[", "]", "{", "}"][self as usize]
    }
}

/// The dot, which is `concat` between values and also stands before the name of a method.
pub const DOT: Lexeme = Lexeme::Operator(Op::Concat);

/// Each operator, and the op that it stands for between two values (before one, for `!`).
const OPERATORS: [(&str, Op); 24] = [
    (".", Op::Concat),
    ("+", Op::Add),
    ("-", Op::Sub),
    ("*", Op::Mul),
    ("==", Op::Iseq),
    ("<", Op::Islt),
    (">", Op::Isgt),
    ("!=", Op::Isne),
    ("<=", Op::Isle),
    (">=", Op::Isge),
    ("/", Op::Div),
    ("%", Op::Mod),
    ("//", Op::Fdiv),
    ("**", Op::Pow),
    ("&", Op::Band),
    ("|", Op::Bor),
    ("~", Op::Bxor),
    ("<<", Op::Shl),
    (">>", Op::Shr),
    (">>>", Op::Lsr),
    ("&&", Op::And),
    ("||", Op::Or),
    ("~~", Op::Xor),
    ("!", Op::Not),
];

pub fn operator_named(spelling: &[u8]) -> Option<Op> {
    OPERATORS.iter().find(|(known, _)| known.bytes().eq(spelling.iter().copied())).map(|&(_, op)| op)
}

pub fn operator_spelling(op: Op) -> &'static str {
    OPERATORS.iter().find(|&&(_, known)| known == op).map_or(op.name(), |&(spelling, _)| spelling)
}
