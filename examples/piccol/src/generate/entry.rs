//! The main sub, which calls the entry function and shows its result.

use conure::kit::{Sub, Value};

use super::Generator;
use super::pipeline::Context;
use super::symbols::SET_UP;
use crate::types::{Atom, Type};

impl Generator<'_> {
    pub fn main(mut self) -> Sub {
        let Some(index) = self.module.entry else { return self.sub };
        let entry = &self.module.functions[index];
        self.sub.at(&entry.at);
        self.sub.call(SET_UP, (), ());
        self.make_passing_arrays();

        if let Some(outcome) =
            self.call(index, Context { input: &[], on_failure: self.failed, is_tail: false })
        {
            let (values, output) = (self.values(outcome), entry.body.output);
            if output != Type::VOID {
                match output.as_atom() {
                    Some(atom) => self.print(atom, &values[0]),
                    None => self.show(output, &values),
                }
                self.sub.op("print", ["\n"]);
            }
            self.sub.ret(());
        }
        if self.place_if_reached(self.failed).is_some() {
            self.sub.at(&entry.at);
            self.sub.op("die", [format!("the entry function '{}' failed", entry.title)]);
        }
        self.sub
    }

    /// Prints a value much as it would be written in a program.
    fn show(&mut self, of: Type, values: &[Value]) {
        match of.as_atom() {
            Some(Atom::Sym) => return self.sub.call("show_symbol", values, ()),
            Some(atom) => return self.print(atom, &values[0]),
            None => {}
        }
        let definition = &self.module.types[of];
        let is_tuple = definition.is_tuple();
        self.sub.op("print", [if is_tuple { "[".into() } else { format!("{}{{", definition.name) }]);
        for (index, field) in definition.fields.iter().enumerate() {
            let space = if index == 0 { "" } else { " " };
            self.sub.op("print", [if is_tuple { space.into() } else { format!("{space}{}=", field.name) }]);
            self.show(field.of, &values[field.span.clone()]);
        }
        self.sub.op("print", [if is_tuple { "]" } else { "}" }]);
    }
}
