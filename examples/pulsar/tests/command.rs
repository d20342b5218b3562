//! The command on wrong programs, and on inputs that are too large, or too odd, to keep as files.

use std::process::Command;

use conure_harness::Sample;

/// The status, standard output and standard error.
fn pulsar(source: impl AsRef<[u8]>, arguments: &[&str]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.pls"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pulsar"));
    let ran = command.arg("t.pls").args(arguments).current_dir(&folder).output().unwrap();
    (ran.status.code(), String::from_utf8(ran.stdout).unwrap(), String::from_utf8(ran.stderr).unwrap())
}

#[track_caller]
fn assert_prints(source: &str, output: &str) {
    assert_eq!(pulsar(source, &[]), (Some(0), output.into(), String::new()), "{source:.60}");
}

/// Checks that the first place in the report is the line of `source` that says `// here`, or else its last.
#[track_caller]
fn assert_fails(source: &str, message: &str, is_refused: bool) {
    let line = source.split("// here").next().unwrap().split('\n').count();
    let (status, output, report) = pulsar(source, &[]);
    let place = report.split("t.pls:").nth(1).and_then(|rest| rest.split([':', ')']).next());
    assert_eq!((status, &*output, place), (Some(1), "", Some(&*line.to_string())), "{source:.200}\n{report}");
    assert!(
        report.contains(message) && report.starts_with("error: ") == is_refused,
        "{source:.200}\n{report}"
    );
}

#[test]
fn wrong_definitions_are_refused() {
    for (definitions, message) in [
        ("1 2 +", "expected a function, a global or '#include', found '1'"),
        ("#Include \"x\"", "unknown directive '#Include'"),
        ("#include \"missing.pls\"", "cannot include 'missing.pls'"),
        ("#include \"/\"", "it is not a file"),
        ("#include x", "expected a path"),
        ("*(f) -> -1: .", "cannot be negative"),
        ("*(f) -> x: .", "expected the number of results"),
        ("*(f if): .", "expected a parameter"),
        ("*(*f): .", "a native function has no body"),
        ("*(f): end", "expected '.' to close the function"),
        ("*(f): (main) .", "unknown function 'main'"),
        ("*(main a b): .", "one parameter or none"),
        ("global g -> g", "unknown name 'g'"),
        ("global 1 2", "expected '->'"),
        ("global const 1 -> g\nglobal 2 -> g", "the const 'g' cannot be defined again"),
        ("global 1 -> g\nglobal const -> g: 2 .", "cannot be defined again as a const"),
        ("global const [] -> g\n*(f): <- g .", "the const 'g' cannot be moved"),
        ("global const 1 -> g\n*(f): 2 <-> g .", "the const 'g' cannot be assigned"),
    ] {
        assert_fails(&format!("\n{definitions} // here\n\n"), message, true);
    }
    assert_fails("\n*(f): . // here\n", "no function called 'main'", true);
    assert_fails("", "no function called 'main'", true);
    assert_fails("*(main):\nwhile: . // here\n", "found the end of the file", true);
}

#[test]
fn wrong_code_is_refused() {
    for (code, message) in [
        ("12abc", "malformed"),
        ("0b12", "malformed"),
        ("1.5e3", "malformed"),
        ("\"open", "does not end on its line"),
        ("'ab'", "exactly one byte"),
        ("'é'", "exactly one byte"),
        ("$", "no meaning here"),
        ("1 -> total totl", "did you mean 'total'?"),
        ("<- x", "unknown name 'x'"),
        ("if 1 = 1: 1 -> x else: x end", "unknown name 'x'"),
        ("1 -> end", "expected a name to assign"),
        ("1 (*println!)", "unknown native function 'println!'"),
        ("(!lenght)", "did you mean 'length'?"),
        ("(!pop 1.0)", "expected ')'"),
        ("<& main", "expected '('"),
        ("<& (!pop)", "expected the name of a function"),
        ("[ 1 2 ]", "expected ',' or ']'"),
        ("[ , ]", "expected a value"),
        ("1 2 <", "belongs in the condition"),
        ("if []: end", "expected a comparison or ':'"),
        ("if 1 <: end", "expected a number, a string or a name"),
        ("1 if 1: else if 1 = 1: end", "'else if' cannot follow"),
        ("if 1 = 1: . else: end", "found 'else'"),
        ("if 1 = 1: else: else: end", "found 'else'"),
        ("do: else: end", "found 'else'"),
        ("if 1 = 1: break", "'break' is outside"),
        ("continue", "'continue' is outside"),
        ("#include \"t.pls\"", "cannot be inside a function"),
        ("global 1 -> g", "cannot be defined inside a function"),
    ] {
        assert_fails(&format!("*(main):\n{code} // here\n.\n"), message, true);
    }
}

/// Each operand reaches the operation once with its type known, and once out of a list of mixed types.
#[test]
fn wrong_operands_are_run_time_errors() {
    let cases: &[(&[&str], &str, &str)] = &[
        (&["1", "\"2\""], "+", "'+' needs two numbers, not an Integer and a String"),
        (&["[]", "1.5"], "*", "not a List and a Double"),
        (&["1"], "-> x <- x x -", "not an Integer and Void"),
        (&["<& (main)", "1"], "/", "not a reference and an Integer"),
        (&["1", "0"], "/", "zero"),
        (&["1", "0"], "%", "zero"),
        (&["1.0", "2"], "%", "'%' needs two Integers"),
        (&["1", "2.0"], "&", "'&' needs two Integers"),
        (&["1.0"], "~", "'~' needs an Integer, not a Double"),
        (&["\"1\""], "(!floor)", "'floor' needs a number"),
        (&["[]"], "(!ceil)", "'ceil' needs a number"),
        (&["\"1\"", "1"], "(!compare)", "'compare' needs"),
        (&["\"\""], "if: end", "a condition needs two numbers or two Strings"),
        (&["[]"], "-> x if x = x: end", "a condition needs"),
        (&["\"a\""], "-> x while x: end", "a condition needs"),
        (&["0"], "(!icall)", "'icall' needs a reference, not an Integer"),
        (&["1"], "(!length)", "'length' needs"),
        (&["1", "1"], "(!append)", "'append' needs"),
        (&["\"\"", "1.0"], "(!prepend)", "'prepend' needs"),
        (&["\"a\"", "\"b\""], "(!concat)", "'concat' needs two Lists"),
        (&["\"a\""], "(!head)", "'head' needs a List, not"),
        (&["[]"], "(!tail) (!head)", "a List that is not empty"),
        (&["\"a\""], "(!tail)", "'tail' needs a List"),
        (&["[ 1 ]", "0.0"], "(!index)", "'index' needs"),
        (&["[ 1 ]", "1"], "(!index)", "out of range"),
        (&["[ 1 ]", "-1"], "(!index)", "out of range"),
        (&["[ 1 ]", "9223372036854775807"], "(!index)", "out of range"),
        (&["[]", "0"], "(!index)", "out of range"),
        (&["\"a\"", "1"], "(!index)", "out of range"),
        (&["\"a\"", "-1"], "(!index)", "out of range"),
        (&["\"a\"", "2"], "(!prefix)", "out of range"),
        (&["\"a\"", "-1"], "(!suffix)", "out of range"),
        (&["[]", "0"], "(!prefix)", "'prefix' needs a String"),
        (&["\"a\"", "0", "2"], "(!substr)", "out of range"),
        (&["\"a\"", "-1", "1"], "(!substr)", "out of range"),
        (&["1"], "+", "too few values"),
        (&["1"], "(!swap)", "too few values"),
        (&["1", "2"], "(!pop 3)", "too few values"),
        (&["1"], "-> n while n: n 0 -> n end (!pop 2)", "too few values"),
        (&["1", "1"], "while = 1: end", "too few values"),
        (&["1"], "(!dup 9223372036854775807)", ""),
    ];
    for (operands, code, message) in cases {
        let hide = |operand| format!("[ {operand}, 1, 1.5, \"\", [ 1 ] ] (!head) (!swap) (!pop) ");
        for operands in [operands.join(" "), operands.iter().map(hide).collect()] {
            assert_fails(&format!("*(main):\n{operands}\n{code} // here\n.\n"), message, false);
        }
    }
}

#[test]
fn wrong_calls_are_run_time_errors() {
    for (source, message) in [
        ("*(f a b): .\n*(main): 1\n(f) // here\n.", "too few values"),
        ("*(f):\n(!pop) // here\n.\n*(main): 1 (f) .", "too few values"),
        ("*(f) -> 2: 1\n. // here\n*(main): (f) .", "too few values"),
        ("*(main) -> 9223372036854775807: 1 (!dup 99)\n. // here", "too few values"),
        ("global -> g:\n. // here\n*(main): .", "too few values"),
        ("*(*println! a b).\n*(main): 1 2\n(*println!) // here\n.", "no native function 'println!'"),
        ("*(*print! a) -> 1.\n*(main): 1 <& (*print!)\n(!icall) // here\n.", "no native function 'print!'"),
        ("*(f):\n(*stack-dump!) // here\n.\nglobal -> g: (f) 1 .\n*(main): .", "from a producer"),
    ] {
        assert_fails(source, message, false);
    }
}

#[test]
fn arguments_are_byte_strings() {
    let source =
        "*(*println! x). *(main args) -> 1: args 1 (!index) \"\\xC3;\\xA9;\" (!append) (*println!) .";
    assert_eq!(pulsar(source, &["é", "-x"]).1, "éé\n[ \"t.pls\", \"\\xC3;\\xA9;\", \"-x\" ]\n");
}

fn nested(depth: usize) -> [String; 4] {
    let wrap = |open: &str, middle: &str, close: &str| {
        [open.repeat(depth), middle.into(), close.repeat(depth)].concat()
    };
    [
        wrap("[", "1", "]") + "(!length) -> x",
        wrap("if x = 0: ", "1 -> x ", "end "),
        wrap("while x = 0: ", "1 -> x ", "end "),
        wrap("do: ", "1 -> x ", "end "),
    ]
    .map(|code| format!("*(main) -> 1: 0 -> x {code} x ."))
}

#[test]
fn the_deepest_nesting_that_is_allowed_runs() {
    nested(conure::kit::Nesting::LIMIT - 1).iter().for_each(|source| assert_prints(source, "1\n"));
}

#[test]
fn deeper_nesting_is_refused() {
    nested(20_000).iter().for_each(|source| assert_fails(source, "nested too deeply", true));
}

#[test]
fn length_is_not_nesting() {
    let repeated = |count, part: fn(usize) -> String| (0..count).map(part).collect::<String>();
    assert_prints(&format!("*(main) -> 1: 0 {}{}.", "1 ".repeat(12_000), "+ ".repeat(12_000)), "12000\n");
    let chain = repeated(12_000, |n| format!("if x = {n}: {n} else "));
    assert_prints(&format!("*(main) -> 1: 11999 -> x {chain}: -1 end ."), "11999\n");
    let functions = repeated(3000, |n| format!("*(f{}) -> 1: (f{n}) 1 + .\n", n + 1));
    assert_prints(&format!("*(f0) -> 1: 0 .\n{functions}*(main) -> 1: (f3000) ."), "3000\n");
    let (params, arguments) = (repeated(300, |n| format!(" p{n}")), repeated(300, |n| format!("{n} ")));
    assert_prints(&format!("*(f{params}) -> 2: p1 p299 .\n*(main) -> 2: {arguments}(f) ."), "1\n299\n");
}

#[test]
fn a_list_may_be_nested_to_any_depth_at_run_time() {
    let source = "*(main) -> 1: [] -> x 0 -> i while i < 50000: [ x ] -> x i 1 + -> i end x .";
    assert_prints(source, &format!("{}[ ]{}\n", "[ ".repeat(50_000), " ]".repeat(50_000)));
}

#[test]
fn source_may_be_saved_in_any_usual_way() {
    let main = "// café\n#include \"ma part.pls\"\n*(main args):\n  \"text\" (*println!) (part).\n";
    let files =
        [("mon été.pls", main), ("ma part.pls", "*(*println! v).\n*(part): // café\n  2 (*println!).\n")];
    let sample = Sample { executable: env!("CARGO_BIN_EXE_pulsar"), files: &files, output: "text\n2\n" };
    sample.check_every_saving();
    sample.check_every_slip("\"ma part.pls\"");
}

#[test]
fn a_sandbox_includes_only_from_the_given_folders() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("given")).unwrap();
    for file in ["given/inside.pls", "outside.pls"] {
        std::fs::write(folder.path().join(file), "*(answer) -> 1: 42 .\n").unwrap();
    }
    for (included, status, output) in
        [("inside.pls", 0, "42\n"), ("../outside.pls", 1, ""), ("outside.pls", 1, "")]
    {
        let source =
            format!("#include \"{included}\"\n*(*println! value).\n*(main): (answer) (*println!) .\n");
        std::fs::write(folder.path().join("given/t.pls"), source).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_pulsar"));
        let ran =
            command.args(["--sandbox", "-I", "given", "given/t.pls"]).current_dir(&folder).output().unwrap();
        assert_eq!((ran.status.code(), &*ran.stdout), (Some(status), output.as_bytes()), "{ran:?}");
        assert_eq!(String::from_utf8_lossy(&ran.stderr).contains("cannot include"), status == 1, "{ran:?}");
    }
}
