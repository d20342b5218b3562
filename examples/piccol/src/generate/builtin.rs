//! The built-in functions, most of which are calls into `support.pir`.

use conure::kit::{Kind, Label, Operands, Value, Var};

use super::Generator;
use crate::typed::Builtin;
use crate::types::Atom;

impl Generator<'_> {
    /// Gives the result, unless that is Void.
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Value], on_failure: Label) -> Option<Value> {
        match builtin {
            Builtin::Nothing => {}
            Builtin::Print(atom) => self.print(atom, &arguments[0]),
            Builtin::OpenBuffer => self.sub.call("open_buffer", (), ()),
            Builtin::Format(atom) => {
                let text = atom.map_or("".into(), |atom| self.text_of(atom, &arguments[0]));
                self.sub.call("append_to_buffer", [text], ());
            }
            Builtin::CloseBuffer => return Some(self.call_support(Kind::Int, "close_buffer", ()).into()),
            Builtin::Random => return Some(self.call_support(Kind::Int, "random_between", arguments).into()),
            Builtin::Read(atom) => {
                let (is_read, value) = (self.sub.temp(Kind::Int), self.sub.temp(atom.kind()));
                self.sub.call(format!("read_{atom:?}"), (), (is_read, value));
                let on_failure = self.reach(on_failure);
                self.sub.op("unless", (is_read, on_failure));
                return Some(value.into());
            }
        }
        None
    }

    pub fn print(&mut self, atom: Atom, value: &Value) {
        let printable = if atom == Atom::Int { value.clone() } else { self.text_of(atom, value) };
        self.sub.op("print", [printable]);
    }

    fn text_of(&mut self, atom: Atom, value: &Value) -> Value {
        match (atom, value) {
            (Atom::Sym, &Value::Int(number)) => self.shared.symbols.text(number).into(),
            (Atom::Int, _) => self.sub.compute(Kind::Str, "set", [value]).into(),
            (Atom::UInt, _) => self.sub.compute(Kind::Str, "uset", [value]).into(),
            _ => self.call_support(Kind::Str, &format!("text_of_{atom:?}"), [value]).into(),
        }
    }

    pub fn call_support(&mut self, kind: Kind, name: &str, arguments: impl Operands) -> Var {
        let result = self.sub.temp(kind);
        self.sub.call(name, arguments, [result]);
        result
    }
}
