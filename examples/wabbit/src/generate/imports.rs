//! The functions that a program can import. Each becomes a few ops at the place of the call.

use conure::kit::{Kind, Relation, Value, Var};

use super::Generator;
use crate::syntax::{Function, Type};

/// The functions on floats: each name, its op, and how many arguments it takes.
#[rustfmt::skip]
const ON_FLOATS: [(&str, &str, usize); 13] = [
    ("sin", "sin", 1), ("cos", "cos", 1), ("tan", "tan", 1), ("atan", "atan", 1), ("exp", "exp", 1),
    ("log", "ln", 1), ("sqrt", "sqrt", 1), ("fabs", "abs", 1), ("floor", "floor", 1), ("ceil", "ceil", 1),
    ("pow", "pow", 2), ("atan2", "atan", 2), ("fmod", "quiet_mod", 2),
];

impl Generator<'_> {
    pub fn call_import(&mut self, import: &Function, mut arguments: Vec<Value>, result: Var) {
        let name = import.name.text.as_str();
        let is_uniform = import.params.iter().all(|param| param.1 == import.result);
        let on_floats = ON_FLOATS.iter().find(|known| (known.0, known.2) == (name, arguments.len()));
        match (is_uniform.then_some(import.result), name, &arguments[..]) {
            (Some(Type::Float), ..) if let Some((_, op, _)) = on_floats => {
                arguments.insert(0, result.into());
                self.sub.op(op, arguments);
            }
            (Some(Type::Int), "abs", [value]) => {
                self.sub.op("abs", (result, value));
                self.sub.op("sign_extend", (result, result, 32));
            }
            (Some(Type::Int), "putchar", [code]) => {
                let byte = self.sub.compute(Kind::Int, "band", (code, 0xff));
                self.print_byte(byte.into());
                self.sub.set(result, code);
            }
            (Some(Type::Int), "getchar", []) => {
                let (text, done) = (self.sub.compute(Kind::Str, "read", [1]), self.sub.label("end_getchar"));
                self.sub.set(result, -1);
                self.sub.goto_if(text, Relation::Eq, "", done);
                self.sub.op("ord", (result, text));
                self.sub.place(done);
            }
            _ => self.sub.op("die", [format!("there is no function '{name}' with this signature to import")]),
        }
    }
}
