//! The printed form is the same program, and misuse is an error.

use conure_runtime::SearchPath;

use super::program::NO_FILE;
use super::*;
use crate::assembler::{self, Dialect};
use crate::kit::Source;
use crate::toolchain::Search;

/// Everything but the order in which strings were first seen is compared.
fn assert_prints_faithfully(program: &Program) {
    let (search, text) = (SearchPath::default(), program.to_string());
    let built = program.assemble(&search, Default::default()).unwrap();
    let source = assembler::Source { name: NO_FILE.into(), bytes: text.clone().into() };
    let parsed = assembler::assemble(source, Dialect::Pir, &Search(&search))
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(spelt_out(&built), spelt_out(&parsed), "{text}");
    built.verify().unwrap();
}

fn spelt_out(module: &conure_pbc::Module) -> String {
    // The file of code that has no line means nothing.
    let mut subs = module.subs.clone();
    let lineless = subs.iter_mut().flat_map(|sub| &mut sub.code).filter(|each| each.position.line == 0);
    lineless.for_each(|each| each.position.file = module.subs[0].name);
    let text = format!("{subs:?}{:?}", module.constants);
    let mut parts = text.split("StrId(");
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |done, part| {
        let (number, rest) = part.split_once(')').unwrap();
        format!("{done}{:?}{rest}", module.strings[number.parse::<usize>().unwrap()])
    })
}

fn program_of(sub: Sub) -> Program {
    let mut program = Program::new();
    program.add_main(sub);
    program
}

#[test]
fn every_instruction_prints_as_itself() {
    let (one, other) = (Source::new("one \"1\".x", "a\nb\nc"), Source::new("öther.x", "a\nb"));
    let mut main = Sub::new("main");
    let arguments = main.param(Kind::Pmc, "arguments");
    let (count, text) = (main.local(Kind::Int, "count"), main.local(Kind::Str, "text"));
    let (handler, end) = (main.label("handler"), main.label("end"));
    main.at(&one.at(2..3));
    main.lexical("$count", count);
    main.push_handler(handler);
    let closure = main.closure("inner ü");
    main.at(&other.at(2..3));
    main.call(closure, (1, 2.5, "é\n'", Operand::spread(arguments)), (count, Operand::spread(arguments)));
    main.call("helper", [&b"\xff\0"[..]], [text]);
    main.call_method(arguments, "sort", (), ());
    main.at(&one.at(4..5));
    main.get_element(text, arguments, 0);
    main.set_element(arguments, count, -1);
    main.op("exists", (count, arguments, Operand::key("key")));
    main.goto_unless(f64::NAN, Relation::Lt, f64::NEG_INFINITY, end);
    main.goto_unless(count, Relation::Le, i64::MIN, end);
    main.compare(count, text, Relation::Ge, "a");
    main.pop_handler();
    main.tail_call("helper", [text]);
    let (_, message) = main.place_handler(handler);
    main.op("say", [message]);
    main.at(&one.at(0..1));
    main.place(end);

    let mut inner = Sub::new("inner ü");
    inner.nest_in("main");
    inner.optional_param(Kind::Num, "scale");
    let rest = inner.rest_param("rest");
    let count = inner.compute(Kind::Int, "find_lex", ["$count"]);
    inner.suspend([count]);
    inner.ret((count, Operand::spread(rest)));

    let mut program = program_of(main);
    program.add(inner);
    program.set_recursion_limit(5);
    program.add_support(".sub helper\n.param string text\n.return (text)\n.end");
    assert_prints_faithfully(&program);
}

#[test]
fn every_form_of_every_op_prints_as_itself() {
    use conure_pbc::{Op, Shape};
    let takes_lists = |op: Op| {
        op.forms()[0].params().iter().any(|param| matches!(param.shape, Shape::Args | Shape::Targets))
    };
    let kinds = [Kind::Int, Kind::Num, Kind::Str, Kind::Pmc];
    for constants in [false, true] {
        let mut sub = Sub::new("all");
        let label = sub.label("start");
        sub.place(label);
        for &op in Op::ALL.iter().filter(|&&op| !op.is_internal() && !takes_lists(op)) {
            for form in op.forms() {
                let operand =
                    |param: &conure_pbc::Param| match (param.shape, constants && !param.needs_register()) {
                        (Shape::Label, _) => label.into(),
                        (Shape::Key, _) => Operand::key(-1),
                        (Shape::Value(conure_pbc::Kind::Int) | Shape::Any, true) => (-1).into(),
                        (Shape::Value(conure_pbc::Kind::Num), true) => (-1e-7).into(),
                        (Shape::Value(conure_pbc::Kind::Str), true) => "text".into(),
                        (Shape::Value(kind), _) => sub.temp(kinds[kind as usize]).into(),
                        _ => sub.temp(Kind::Int).into(),
                    };
                let operands: Vec<Operand> = form.params().iter().map(operand).collect();
                sub.op(op.name(), operands);
            }
        }
        assert_prints_faithfully(&program_of(sub));
    }
}

#[test]
fn any_name_is_usable() {
    let mut sub = Sub::new("");
    for name in [
        "if", "goto", "null", "I0", "", "1st", "x", "x", "x_8", "time", "a-b?", "é", "self", "load_lib",
        "int",
    ] {
        let (var, label) = (sub.local(Kind::Int, name), sub.label(name));
        sub.place(label);
        sub.op("sub", (var, var, -1));
        sub.op("if", (var, label));
    }
    assert_prints_faithfully(&program_of(sub));
}

#[test]
fn misuse_is_an_error() {
    let fault = |misuse: &dyn Fn(&mut Sub)| {
        let mut sub = Sub::new("f");
        misuse(&mut sub);
        let program = program_of(sub);
        assert!(program.to_string().contains(".end"));
        program.to_bytecode().unwrap_err().to_string()
    };
    let expect = |expected: &str, misuse: &dyn Fn(&mut Sub)| {
        let fault = fault(misuse);
        assert!(fault.starts_with("in sub 'f': ") && fault.contains(expected), "{fault}");
    };
    let mut other = Sub::new("other");
    let (stray, stray_label) = (other.temp(Kind::Int), other.label("there"));
    expect("unknown op 'prnt'; did you mean 'print'?", &|sub| sub.op("prnt", [1]));
    expect("does not take (int, int, int)", &|sub| sub.op("print", [1, 2, 3]));
    expect("another sub", &|sub| sub.set(stray, 1));
    expect("another sub", &|sub| sub.goto(stray_label));
    expect("only a PMC can be called", &|sub| sub.call(1, (), ()));
    expect("a constant cannot be changed", &|sub| sub.call("g", (), [1]));
    expect("cannot be an argument", &|sub| sub.ret([Operand::key(1)]));
    expect("undefined label 'lost'", &|sub| {
        let lost = sub.label("lost");
        sub.goto(lost);
    });
    expect("already defined", &|sub| {
        let twice = sub.label("twice");
        sub.place(twice);
        sub.place(twice);
    });
}

#[test]
fn a_faulty_program_is_an_error() {
    let mut program = program_of(Sub::new("f"));
    program.add_support(".sub g\n prnt 1\n.end");
    let fault = program.to_bytecode().unwrap_err().to_string();
    assert!(fault.contains("in the support code") && fault.contains("prnt 1"), "{fault}");
    program.add(Sub::new("f"));
    assert_eq!(program.to_bytecode().unwrap_err().to_string(), "two subs are called 'f'");
}
