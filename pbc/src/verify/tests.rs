//! Each rule refuses a module that breaks it and no other.

use crate::*;

const P0: Register = Register { kind: Kind::Pmc, number: 0 };
const NOWHERE: u32 = 99;

fn one(start: u32) -> Span {
    Span { start, len: 1 }
}

/// `P0 = P0[1]`, `branch` to the next, `P0 = constant`, `.return (P0)`, in a sub with the parameter `P0`.
fn sound() -> Module {
    let (register, mut sub) = (Operand::Register(P0), Sub::default());
    let code: [(Op, &[Operand]); _] = [
        (Op::Set, &[register, register, Operand::Key(one(0))]),
        (Op::Branch, &[Operand::Label(2)]),
        (Op::Set, &[register, Operand::Pmc(ConstId(0))]),
        (Op::Return, &[Operand::Args(one(1))]),
    ];
    for (op, operands) in code {
        let operands = Span::append(&mut sub.operands, operands.iter().copied());
        sub.code.push(Instruction { op, operands, position: Position::default() });
    }
    sub.items = vec![Operand::Int(1).into(), register.into(), register.into()];
    (sub.params, sub.registers) = (Some(one(2)), [0, 0, 0, 1]);
    Module {
        strings: vec!["f".into()],
        constants: vec![Constant::Sub(SubId(0))],
        subs: vec![sub],
        ..Module::default()
    }
}

fn refusal(harm: impl FnOnce(&mut Module)) -> String {
    let mut module = sound();
    harm(&mut module);
    module.verify().map_or_else(|fault| fault.to_string(), |_| "accepted".into())
}

#[test]
fn faulty_tables_are_refused() {
    fn named() -> Item {
        Item { name: Some(Operand::Str(StrId(NOWHERE))), ..Operand::Int(1).into() }
    }
    fn source() -> Linked {
        Linked { name: "a.pir".into(), loaded_as: Vec::new(), bytecode: b".sub a\n.end".into() }
    }
    let cases: [(fn(&mut Module), _); _] = [
        (|_| {}, "accepted"),
        (|module| module.strings[0].encoding = Encoding::Utf16, "does not suit its charset"),
        (|module| module.strings[0].charset = Charset::Unicode, "does not suit its charset"),
        (|module| module.strings[0] = Text { bytes: [0xff].into(), .."é".into() }, "malformed Unicode"),
        (|module| module.libraries.push(StrId(NOWHERE)), "no such string"),
        (|module| module.constants[0] = Constant::Sub(SubId(NOWHERE)), "no such sub"),
        (|module| module.constants[0] = Constant::Parsed(Type::Integer, StrId(NOWHERE)), "no such string"),
        (
            |module| module.constants[0] = Constant::Key(vec![Operand::Pmc(ConstId(0)).into()]),
            "a constant key",
        ),
        (|module| module.constants[0] = Constant::Key(vec![named()]), "a key is marked like a call"),
        (|module| module.linked.push(source()), "a linked module is not bytecode"),
    ];
    for (harm, expected) in cases {
        assert!(refusal(harm).contains(expected), "{} is not {expected}", refusal(harm));
    }
}

#[test]
fn faulty_subs_are_refused() {
    fn variable(live: Span) -> Variable {
        Variable { name: StrId(0), register: P0, live }
    }
    let cases: [(fn(&mut Sub), _); _] = [
        (|sub| sub.name = StrId(NOWHERE), "no such string"),
        (|sub| sub.multi = Some(vec![MultiType::Named(vec![StrId(NOWHERE)])]), "no such string"),
        (|sub| sub.code[1].position.file = StrId(NOWHERE), "no such string"),
        (|sub| sub.outer = Some(Outer::Local(SubId(NOWHERE))), "no such sub"),
        (|sub| sub.outer = Some(Outer::Local(SubId(0))), "nested in itself"),
        (|sub| sub.registers = [1, 1, 1, 0], "no such register"),
        (|sub| sub.registers[0] = DIRECT_REGISTERS, "accepted"),
        (|sub| sub.registers[0] = MAX_REGISTERS, "too many registers"),
        (|sub| sub.registers = [u32::MAX; 4], "too many registers"),
        (|sub| sub.lexicals.push((StrId(0), Register { number: 1, ..P0 })), "no such register"),
        (|sub| sub.variables.push(variable(one(3))), "accepted"),
        (|sub| sub.variables.push(variable(one(u32::MAX))), "outlives its sub"),
        (|sub| sub.params = Some(one(0)), "a target is a constant"),
        (|sub| sub.params = Some(one(u32::MAX)), "no such list"),
        (|sub| sub.code.truncate(3), "control runs off the end"),
        (|sub| sub.code.clear(), "no code"),
        (|sub| sub.code[1].operands = one(u32::MAX), "no such operands"),
        (|sub| sub.code[1].op = Op::Add, "do not fit the op"),
        (|sub| sub.code.push(sub.code[3]), "instructions share their operands"),
        (|sub| sub.operands[6] = Operand::Args(Span { start: 0, len: 3 }), "lists share their items"),
        (|sub| sub.operands[0] = Operand::Pmc(ConstId(0)), "a constant is written to"),
        (|sub| sub.operands[2] = Operand::Key(Span::default()), "an empty subscript"),
        (|sub| sub.operands[3] = Operand::Label(4), "no such label"),
        (|sub| sub.operands[5] = Operand::Pmc(ConstId(NOWHERE)), "no such constant"),
        (|sub| sub.items[1].value = Operand::Args(one(1)), "something other than a value"),
        (|sub| sub.items[1].name = Some(Operand::Int(0)), "a name is not a string"),
        (|sub| sub.items[1].flags = ItemFlags::RANGE_END, "marked like part of a key"),
        (|sub| sub.items[0].flags = ItemFlags::SPREAD, "a key is marked like a call"),
    ];
    for (harm, expected) in cases {
        let outcome = refusal(|module| harm(&mut module.subs[0]));
        assert!(outcome.contains(expected), "{outcome} is not {expected}");
    }
}
