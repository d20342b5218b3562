//! The command on programs that are too small, or too large, to keep as files.

use std::process::Command;

use conure::kit::Nesting;
use conure_harness::Sample;

/// The standard output, or with status 1 the standard error.
fn run(source: &str) -> Result<String, String> {
    let program = tempfile::Builder::new().suffix(".pnh").tempfile().unwrap();
    std::fs::write(&program, source).unwrap();
    let ran = Command::new(env!("CARGO_BIN_EXE_putnamehere")).arg(program.path()).output().unwrap();
    match ran.status.code() {
        Some(0) => Ok(String::from_utf8(ran.stdout).unwrap()),
        Some(1) if ran.stdout.is_empty() => Err(String::from_utf8(ran.stderr).unwrap()),
        _ => panic!("{ran:?}"),
    }
}

#[test]
fn each_line_of_the_table_has_its_value() {
    let cases = include_str!("values.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let failures = cases.filter_map(|case| {
        let (source, value) = case.split_once(" ==> ").unwrap();
        let printed = run(&source.replace('¶', "\n"));
        (printed != Ok(format!("{value}\n"))).then(|| format!("{case}\n    gave {printed:?}\n"))
    });
    let failures: String = failures.collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn a_run_time_error_names_the_line_of_its_operation() {
    let cases = [
        ("1 / \n0", "zero"),
        ("1u8 % \n0u8", "zero"),
        ("1w128 / \n0w128", "zero"),
        ("1u128 % \n0u128", "zero"),
        ("1 << \n-1", "negative"),
        ("1u8 >> \n-1w128", "negative"),
        ("1w128 ^ \n-1w8", "negative"),
        ("a[\n2]", "no element 2: the length is 2"),
        ("a[\n-1]", "no element -1"),
        ("a[\nuint64(-1)]", "no element 18446744073709551615"),
        ("m[\n\"b\"]", "no key b"),
    ];
    for (operation, message) in cases {
        let source = format!("a, m := array[1, 2], map[\"a\" -> 1]; f := func(){{\n{operation}\n}};\nf()");
        let report = run(&source).unwrap_err();
        let (_, line) = report.split_once(".pnh:").unwrap();
        assert!(report.contains(message) && line.starts_with('2'), "{operation}: {report}");
    }
}

fn nested(depth: usize) -> [String; 6] {
    let wrap =
        |open: &str, middle: &str, close: &str| [&open.repeat(depth), middle, &close.repeat(depth)].concat();
    [
        wrap("(", "1", ")"),
        wrap("", "1", " * 1"),
        wrap("", "1", " ^ 1"),
        format!("f := func(a <- int64, b -> int64){{ b := a }}; {}", wrap("f(", "1", ")")),
        format!("expr({}); type({}); 1", wrap("[", "1", "]"), wrap("ptr{", "bool", "}")),
        format!("a := 1; {} 1", wrap("a := array[a];", "", "")),
    ]
}

#[test]
fn the_deepest_nesting_that_is_allowed_runs() {
    for source in nested(Nesting::LIMIT - 2) {
        assert_eq!(run(&source), Ok("1 : int64\n".into()), "{source:.60}");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    for source in nested(2 * Nesting::LIMIT) {
        assert!(run(&source).unwrap_err().contains("nested too deeply"), "{source:.60}");
    }
}

#[test]
fn a_long_sequence_is_not_nesting() {
    assert_eq!(run(&format!("n := 0; {}", "n := n + 1;".repeat(20_000))).unwrap(), "20000 : int64\n");
}

#[test]
fn source_may_be_saved_in_any_usual_way() {
    let files = [("mon été.pnh", "# café\n##END# café\nEND x := \"text\";\nx\n")];
    let sample = Sample {
        executable: env!("CARGO_BIN_EXE_putnamehere"),
        files: &files,
        output: "\"text\" : string\n",
    };
    sample.check_every_saving();
    sample.check_every_slip("\"text\"");
}
