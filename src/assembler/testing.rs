//! What the tests of all stages share.

use conure_pbc::{Constant, Item, ItemFlags, Module, Operand, Sub};

use super::{Dialect, Error, Includes, Source, assemble};

/// Include files, as pairs of a name and a text.
pub struct Files<'a>(pub &'a [(&'a str, &'a str)]);

impl Includes for Files<'_> {
    fn find(&self, name: &str, _from: &str) -> Option<Source> {
        let (_, text) = self.0.iter().find(|(known, _)| *known == name)?;
        Some(Source { name: name.into(), bytes: text.as_bytes().into() })
    }
}

pub fn source(text: impl AsRef<[u8]>) -> Source {
    Source { name: "test.pir".into(), bytes: text.as_ref().into() }
}

pub fn verified(text: impl AsRef<[u8]>, dialect: Dialect) -> Module {
    let module = assemble(source(text), dialect, &Files(&[]))
        .unwrap_or_else(|error| panic!("{}", error.render(false)));
    module.clone().verify().unwrap();
    module
}

pub fn module(text: impl AsRef<[u8]>) -> Module {
    verified(text, Dialect::Pir)
}

pub fn error(text: impl AsRef<[u8]>) -> Error {
    assemble(source(text), Dialect::Pir, &Files(&[])).expect_err("the source should be refused")
}

pub fn in_sub(body: &str) -> String {
    format!(".sub main\n{body}\n.end\n")
}

/// The code of one sub, with `; ` between instructions and without a final empty return.
pub fn listing(module: &Module, index: usize) -> String {
    let sub = &module.subs[index];
    let lines = sub.code.iter().map(|instruction| {
        let operands = sub.operands_of(instruction).iter().map(|&operand| show(module, sub, operand));
        [instruction.op.name().into()].into_iter().chain(operands).collect::<Vec<_>>().join(" ")
    });
    let text = lines.collect::<Vec<_>>().join("; ");
    text.strip_suffix("; .return ()").unwrap_or(&text).into()
}

/// The code of the file's first sub.
pub fn code(text: &str) -> String {
    listing(&module(text), 0)
}

fn show(module: &Module, sub: &Sub, operand: Operand) -> String {
    let list =
        |items: &[Item]| items.iter().map(|item| show_item(module, sub, item)).collect::<Vec<_>>().join(", ");
    match operand {
        Operand::Register(register) => format!("{}{}", register.kind.letter(), register.number),
        Operand::Int(value) => value.to_string(),
        Operand::Num(value) => format!("{value:?}"),
        Operand::Str(id) => format!("'{}'", module.text(id)),
        Operand::Label(pc) => format!("@{pc}"),
        Operand::Key(span) => format!("[{}]", list(sub.list(span))),
        Operand::Args(span) | Operand::Targets(span) => format!("({})", list(sub.list(span))),
        Operand::Pmc(id) => match &module.constants[id.0 as usize] {
            Constant::Sub(id) => format!("sub{}", id.0),
            Constant::Key(parts) => format!("key[{}]", list(parts)),
            Constant::Parsed(built_in, text) => format!("{}({})", built_in.name(), module.text(*text)),
        },
    }
}

fn show_item(module: &Module, sub: &Sub, item: &Item) -> String {
    let name = item.name.map(|name| show(module, sub, name) + "=>").unwrap_or_default();
    let flags = item.flags - if item.name.is_some() { ItemFlags::NAMED } else { ItemFlags::empty() };
    let flags: String = flags.iter_names().map(|(flag, _)| format!(":{}", flag.to_lowercase())).collect();
    name + &show(module, sub, item.value) + &flags
}
