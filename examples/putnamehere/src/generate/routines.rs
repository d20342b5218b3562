//! Printing and equality, which get a sub for each type that needs one, and the support code that they call.

use std::collections::BTreeMap;

use conure::kit::{self, Kind, Operands, Relation, Sub, Value};

use super::{Generator, kind_of};
use crate::notation;
use crate::typed::Program;
use crate::types::{Field, FloatType, IntType, Shape, Type};

/// The name of a support routine starts with that of its file.
const SUPPORT: [(&str, &str); 3] = [
    ("data:", include_str!("support/data.pir")),
    ("show:", include_str!("support/show.pir")),
    ("wide:", include_str!("support/wide.pir")),
];

const NOTATION_SUB: &str = "(tree notation)";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Routine {
    /// From a value to its text inside other data.
    Show,
    /// From two values to 1 or 0.
    Equal,
}

impl Routine {
    fn sub_name(self, number: usize) -> String {
        format!("({self:?} {number})").to_lowercase()
    }
}

/// What the program has asked for so far.
#[derive(Default)]
pub struct Library {
    routines: Vec<(Routine, Type)>,
    uses_support: [bool; SUPPORT.len()],
    uses_notation: bool,
}

impl Library {
    fn request(&mut self, routine: Routine, of_type: &Type) -> String {
        // Equal types may still print differently, by the names of their parameters.
        let prints_alike = |other: &Type| other == of_type && other.to_string() == of_type.to_string();
        let known = self.routines.iter().position(|(job, other)| *job == routine && prints_alike(other));
        routine.sub_name(known.unwrap_or_else(|| {
            self.routines.push((routine, of_type.clone()));
            self.routines.len() - 1
        }))
    }

    pub fn add_to(mut self, program: &mut kit::Program, checked: &Program) {
        // Writing one routine may ask for more.
        let mut written = 0;
        while let Some((routine, of_type)) = self.routines.get(written).cloned() {
            program.add(
                Generator::new(&routine.sub_name(written), checked, &mut self).routine(routine, &of_type),
            );
            written += 1;
        }
        if self.uses_notation {
            program.add(notation_sub(checked));
        }
        for ((_, pir), _) in SUPPORT.iter().zip(self.uses_support).filter(|(_, is_used)| *is_used) {
            program.add_support(pir);
        }
    }
}

/// A program makes no new expressions as it runs, so `tree` only has to choose among those in its text.
fn notation_sub(checked: &Program) -> Sub {
    let quotations: BTreeMap<_, _> = checked.quotations.iter().map(|node| (node.to_string(), node)).collect();
    let mut sub = Sub::new(NOTATION_SUB);
    let source = sub.param(Kind::Str, "source");
    for (candidate, node) in quotations {
        let other = sub.label("other");
        sub.goto_if(source, Relation::Ne, candidate, other);
        sub.ret([notation::tree(node)]);
        sub.place(other);
    }
    // What is left is the zero of a `->` parameter, `nil`.
    sub.ret([source]);
    sub
}

impl Generator<'_> {
    fn call_for(&mut self, kind: Kind, name: &str, arguments: impl Operands) -> Value {
        let result = self.sub.temp(kind);
        self.sub.call(name, arguments, [result]);
        result.into()
    }

    /// Calls a routine that is written in PIR.
    pub(super) fn support(&mut self, kind: Kind, name: &str, arguments: impl Operands) -> Value {
        for ((file, _), is_used) in SUPPORT.iter().zip(&mut self.library.uses_support) {
            *is_used |= name.starts_with(file);
        }
        self.call_for(kind, name, arguments)
    }

    pub(super) fn notation(&mut self, source: Value) -> Value {
        self.library.uses_notation = true;
        self.call_for(Kind::Str, NOTATION_SUB, [source])
    }

    fn routine(mut self, routine: Routine, of_type: &Type) -> Sub {
        let value = self.sub.param(kind_of(of_type), "value").into();
        let result = match routine {
            Routine::Show => self.show_in_line(value, of_type),
            Routine::Equal => {
                let other = self.sub.param(kind_of(of_type), "other").into();
                self.equal_in_line([value, other], of_type)
            }
        };
        self.sub.ret([result]);
        self.sub
    }

    /// A routine as a value, for support code to call on each element.
    fn load_routine(&mut self, routine: Routine, of_type: &Type) -> Value {
        let name = self.library.request(routine, of_type);
        self.sub.load_sub(&name).into()
    }

    pub(super) fn show(&mut self, value: Value, of_type: &Type) -> Value {
        if kind_of(of_type) != Kind::Pmc {
            return self.show_in_line(value, of_type);
        }
        let name = self.library.request(Routine::Show, of_type);
        self.call_for(Kind::Str, &name, [value])
    }

    fn show_in_line(&mut self, value: Value, of_type: &Type) -> Value {
        let unsigned = Type::scalar(Shape::Int(IntType::UINT64));
        match of_type.shape() {
            Shape::Int(IntType::UINT64) => self.compute(Kind::Str, "uset", [value]),
            Shape::Int(_) => self.compute(Kind::Str, "set", [value]),
            Shape::Float(float) => {
                let op = if *float == FloatType::Single { "shortest32" } else { "shortest" };
                let digits = self.compute(Kind::Str, op, [value]);
                self.support(Kind::Str, "show:float", [digits])
            }
            Shape::String => self.support(Kind::Str, "show:string", [value]),
            Shape::Bool => self.support(Kind::Str, "show:bool", [value]),
            Shape::Nil => "nil".into(),
            Shape::Expr => self.joined(["expr(".into(), value, ")".into()]),
            Shape::Type | Shape::Func(_) => self.member(Kind::Str, value, 1),
            Shape::Ptr(_) => {
                let address = self.show(value, &unsigned);
                self.joined([format!("{of_type}(").into(), address, ")".into()])
            }
            Shape::Slice(_) => self.show_list(value, &unsigned, &format!("{of_type}("), ")"),
            Shape::Array(_, element) => self.show_list(value, element, "array[", "]"),
            Shape::Vector(element) => self.show_list(value, element, "vector[", "]"),
            Shape::Map(key, element) => {
                let (show, has_string_keys) =
                    (self.load_routine(Routine::Show, element), *key.shape() == Shape::String);
                self.support(Kind::Str, "show:map", (value, show, has_string_keys))
            }
            Shape::Struct(fields) => self.show_struct(value, fields),
        }
    }

    fn joined(&mut self, pieces: [Value; 3]) -> Value {
        let [first, second, third] = pieces;
        let start = self.compute(Kind::Str, "concat", [first, second]);
        self.compute(Kind::Str, "concat", [start, third])
    }

    fn show_list(&mut self, list: Value, element: &Type, opening: &str, closing: &str) -> Value {
        let show = self.load_routine(Routine::Show, element);
        let elements = self.support(Kind::Str, "show:elements", [list, show]);
        self.joined([opening.into(), elements, closing.into()])
    }

    fn show_struct(&mut self, value: Value, fields: &[Field]) -> Value {
        let pieces = self.list([]);
        for (index, Field { name, of_type, .. }) in (0_i64..).zip(fields) {
            let field = self.member(kind_of(of_type), value.clone(), index);
            let text = self.show(field, of_type);
            let piece = self.compute(Kind::Str, "concat", (format!("{name}:"), text));
            self.sub.op("push", (&pieces, piece));
        }
        let fields = self.compute(Kind::Str, "join", (",", pieces));
        self.joined(["struct[".into(), fields, "]".into()])
    }

    /// Two values that one op can compare, and that have the relation just when the given two have it.
    pub(super) fn comparable(&mut self, relation: Relation, sides: [Value; 2], of_type: &Type) -> [Value; 2] {
        match of_type.shape() {
            Shape::Int(IntType::UINT64) if relation != Relation::Eq => {
                [self.compute(Kind::Int, "ucmp", sides), 0.into()]
            }
            Shape::Int(IntType { bits: 128, .. }) => [self.compute(Kind::Int, "cmp", sides), 0.into()],
            Shape::Type => sides.map(|side| self.member(Kind::Str, side, 0)),
            _ if kind_of(of_type) == Kind::Pmc => {
                let name = self.library.request(Routine::Equal, of_type);
                [self.call_for(Kind::Int, &name, sides), 1.into()]
            }
            _ => sides,
        }
    }

    fn equal_in_line(&mut self, sides: [Value; 2], of_type: &Type) -> Value {
        let (routine, element) = match of_type.shape() {
            Shape::Array(_, element) | Shape::Vector(element) => ("data:equal_lists", element.clone()),
            Shape::Slice(_) => ("data:equal_lists", Type::scalar(Shape::Int(IntType::UINT64))),
            Shape::Map(_, element) => ("data:equal_maps", element.clone()),
            Shape::Struct(fields) => return self.equal_structs(&sides, fields),
            _ => {
                let sides = self.comparable(Relation::Eq, sides, of_type);
                return self.compute(Kind::Int, "iseq", sides);
            }
        };
        let ([left, right], equal) = (sides, self.load_routine(Routine::Equal, &element));
        self.support(Kind::Int, routine, [left, right, equal])
    }

    fn equal_structs(&mut self, sides: &[Value; 2], fields: &[Field]) -> Value {
        let (equal, done) = (self.sub.temp(Kind::Int), self.sub.label("done"));
        self.sub.set(equal, false);
        for (index, Field { of_type, .. }) in (0_i64..).zip(fields) {
            let members = sides.clone().map(|side| self.member(kind_of(of_type), side, index));
            let [left, right] = self.comparable(Relation::Eq, members, of_type);
            self.sub.goto_unless(left, Relation::Eq, right, done);
        }
        self.sub.set(equal, true);
        self.sub.place(done);
        equal.into()
    }
}
