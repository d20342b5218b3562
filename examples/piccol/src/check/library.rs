//! The built-in functions and the inline assembly functions, by name and type.

use conure::kit::Relation;

use crate::typed::{Binary, Builtin, Unary};
use crate::types::Atom::{self, Bool, Int, Real, Sym, UInt};
use crate::types::{Type, Types};

/// Each name, input and output.
pub fn builtins(types: &Types) -> Vec<((&'static str, Type, Type), Builtin)> {
    const VOID: Type = Type::VOID;
    let mut all = vec![
        (("print_start", VOID, VOID), Builtin::Nothing),
        (("print", VOID, VOID), Builtin::Nothing),
        (("print_end", VOID, VOID), Builtin::Nothing),
        (("fmt_start", VOID, VOID), Builtin::OpenBuffer),
        (("fmt", VOID, VOID), Builtin::Format(None)),
        (("fmt_end", VOID, Sym.into()), Builtin::CloseBuffer),
    ];
    all.extend(types.named("[Int Int]").map(|bounds| (("random", bounds, Int.into()), Builtin::Random)));
    all.extend(Atom::ALL.map(|atom| (("print", atom.into(), VOID), Builtin::Print(atom))));
    all.extend(Atom::ALL.map(|atom| (("fmt", atom.into(), VOID), Builtin::Format(Some(atom)))));
    all.extend([Int, UInt, Real, Sym].map(|atom| (("print_end", VOID, atom.into()), Builtin::Read(atom))));
    all
}

const NUMBERS: &[Atom] = &[Int, UInt, Real];

const UNARY: [(&str, Unary, &[Atom]); 8] = [
    ("neg", Unary::Negate, &[Int, Real]),
    ("not", Unary::Not, &[Bool]),
    ("bnot", Unary::Not, &[UInt]),
    ("to_int", Unary::Convert(Int), &[UInt, Real, Bool]),
    ("to_uint", Unary::Convert(UInt), &[Int, Real, Bool]),
    ("to_real", Unary::Convert(Real), &[Int, UInt]),
    ("to_bool", Unary::Convert(Bool), &[Int, UInt]),
    ("to_sym", Unary::Convert(Sym), &[Int, UInt]),
];

const BINARY: [(&str, Binary, &[Atom]); 17] = [
    ("add", Binary::Add, NUMBERS),
    ("sub", Binary::Subtract, NUMBERS),
    ("mul", Binary::Multiply, NUMBERS),
    ("div", Binary::Divide, NUMBERS),
    ("mod", Binary::Remainder, &[Int, UInt]),
    ("band", Binary::And, &[UInt]),
    ("bor", Binary::Or, &[UInt]),
    ("bxor", Binary::Xor, &[UInt]),
    ("bshl", Binary::ShiftLeft, &[UInt]),
    ("bshr", Binary::ShiftRight, &[UInt]),
    ("and", Binary::And, &[Bool]),
    ("or", Binary::Or, &[Bool]),
    ("eq", Binary::Compare(Relation::Eq), &[Int, UInt, Real, Sym]),
    ("lt", Binary::Compare(Relation::Lt), NUMBERS),
    ("lte", Binary::Compare(Relation::Le), NUMBERS),
    ("gt", Binary::Compare(Relation::Gt), NUMBERS),
    ("gte", Binary::Compare(Relation::Ge), NUMBERS),
];

/// The assembly function that takes one `atom`, and its result.
pub fn unary(name: &str, atom: Atom) -> Option<(Unary, Atom)> {
    find(&UNARY, name, atom).map(|op| (op, if let Unary::Convert(to) = op { to } else { atom }))
}

/// The assembly function that takes two of `atom`, and its result.
pub fn binary(name: &str, atom: Atom) -> Option<(Binary, Atom)> {
    find(&BINARY, name, atom).map(|op| (op, if let Binary::Compare(_) = op { Bool } else { atom }))
}

fn find<T: Copy>(table: &[(&str, T, &[Atom])], name: &str, atom: Atom) -> Option<T> {
    table.iter().find(|row| row.0 == name && row.2.contains(&atom)).map(|row| row.1)
}

pub fn assembly_names() -> impl Iterator<Item = &'static str> {
    UNARY.iter().map(|row| row.0).chain(BINARY.iter().map(|row| row.0)).chain(["noop", "if", "fail"])
}
