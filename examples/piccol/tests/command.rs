//! The command on programs that are too small, or too large, to keep as files.

use std::fs::{self, File};
use std::process::Command;

use conure::kit::Nesting;
use conure_harness::Sample;

/// The standard output, or with status 1 the standard error.
fn run_with_input(source: &str, input: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.piccol"), source).unwrap();
    fs::write(folder.path().join("input"), input).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_piccol"));
    command.arg("t.piccol").current_dir(&folder).stdin(File::open(folder.path().join("input")).unwrap());
    let ran = command.output().unwrap();
    match ran.status.code() {
        Some(0) => Ok(String::from_utf8(ran.stdout).unwrap()),
        Some(1) => Err(String::from_utf8(ran.stderr).unwrap()),
        _ => panic!("{ran:?}"),
    }
}

fn run(source: &str) -> Result<String, String> {
    run_with_input(source, "")
}

#[test]
fn each_line_of_the_table_has_its_result() {
    let cases = include_str!("results.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let failures = cases.filter_map(|case| {
        let (source, expected) = case.split_once("==>").unwrap();
        let printed = run(&source.replace('¶', "\n")).map(|text| text.trim_end().replace('\n', "¶"));
        (printed.as_deref() != Ok(expected.trim())).then(|| format!("{case}\n    gave {printed:?}\n"))
    });
    let failures: String = failures.collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn a_run_time_error_names_its_line_and_no_branch_catches_it() {
    let cases = [
        ("<: 1\n/ \n\\v :> print", "zero"),
        ("[1\n0] $mod\nprint", "zero"),
        ("<: 1u\n/ 0u :> print", "zero"),
        ("<: 1u\n% uint(\\v) :> print", "zero"),
        ("1\nfmt\n", "no buffer"),
        ("fmt_start fmt_end->Sym print\nfmt_end->Sym\nprint", "no buffer"),
        ("<:[seq] print => 1,\n<: 1 / \\v :>,\n2 :>", "zero"),
        ("<:[do] Int -> Void v = 0 =>\nv = <: 1 / \\v :>\n=> :>", "zero"),
        ("<:: m(q) m :- q. ::>\n<:[m]\n[1 \\v] $div print :>", "zero"),
    ];
    for (code, message) in cases {
        let report = run(&format!("f Int->Void :- {code}; .\nmain Void->Void :- 0 f; .")).unwrap_err();
        let (_, line) = report.split_once(".piccol:").unwrap();
        assert!(report.contains(message) && line.starts_with('2'), "{code}: {report}");
    }
}

#[test]
fn input_is_read_until_it_ends_or_is_malformed() {
    let cases = [
        ("Sym", "one é\n\n three", "one é|| three|"),
        ("Int", " 1\n-9223372036854775808\t+3 4x 5", "1|-9223372036854775808|3|"),
        ("Int", "9223372036854775807 9223372036854775808", "9223372036854775807|"),
        ("Int", "- 1", ""),
        ("UInt", "18446744073709551615 18446744073709551616", "18446744073709551615|"),
        ("UInt", "1 -1", "1|"),
        ("Real", "1 -2.5 .5 3. 1e3 2.5E-1 1e", "1|-2.5|0.5|3|1000|0.25|"),
        ("Real", ". 1", ""),
    ];
    for (of, input, expected) in cases {
        let source = format!("echo Void->Void :- print_end->{of} print '|' print echo; .");
        assert_eq!(run_with_input(&source, input).as_deref(), Ok(expected), "{input}");
    }
    let compare = r"f Void->Bool :- print_end->Sym ->Bool(<: \v == 'é' :>).";
    assert_eq!(run_with_input(compare, "é\n").as_deref(), Ok("true\n"));
}

#[test]
fn random_numbers_cover_their_range_and_stay_in_it() {
    let source = r"draw Int->Void :- <: \v == 0 :> ?; [-1 1] random->Int print ' ' print <: \v - 1 :> draw.
        main Void->Void :- 200 draw.";
    let printed = run(source).unwrap();
    let drawn: std::collections::BTreeSet<i64> = printed.split_whitespace().flat_map(str::parse).collect();
    assert_eq!(Vec::from_iter(drawn), [-1, 0, 1]);
}

fn wrap(depth: usize, open: &str, middle: &str, close: &str) -> String {
    format!("main Void->Int :- {}{middle}{}.", open.repeat(depth), close.repeat(depth))
}

fn nested(depth: usize) -> [String; 4] {
    [
        wrap(depth, "->Int(fail; ", "1", ")"),
        wrap(depth, "[(", "1", ")] ->v"),
        wrap(depth, "Int{v=", "1", "}"),
        wrap(1, "<:", &format!("{}1{}", "(".repeat(depth), ")".repeat(depth)), ":>"),
    ]
}

#[test]
fn the_deepest_nesting_that_is_allowed_runs() {
    for source in nested(Nesting::LIMIT - 2) {
        assert_eq!(run(&source), Ok("1\n".into()), "{source:.60}");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    let depth = Nesting::LIMIT + 1;
    let others = [wrap(depth, "[", "Int", "]"), wrap(depth, "<:", "1", ":>")];
    for source in nested(depth).iter().chain(&others) {
        assert!(run(source).unwrap_err().contains("nested too deeply"), "{source:.60}");
    }
}

#[test]
fn a_long_chain_is_not_nesting() {
    assert_eq!(run(&wrap(1, "<: 0", &" + 1".repeat(12_000), ":>")), Ok("12000\n".into()));
}

#[test]
fn what_doubles_at_each_step_is_refused() {
    let steps = |step: fn(usize, usize) -> String| (0..64).map(|n| step(n, n + 1)).collect::<String>();
    let rules = steps(|n, next| format!("r{next} :- r{n} r{n}."));
    let source = format!("<:: m m :- r64. r0 :- @'{}'. {rules} ::> <:[m]:>", "x".repeat(4000));
    assert!(run(&source).unwrap_err().contains("too much text"));
    let types = steps(|n, next| format!("def {{a:T{n} b:T{n}}} T{next};"));
    assert!(run(&format!("def {{}} T0; {types}")).unwrap_err().contains("too large"));
}

#[test]
fn source_may_be_saved_in_any_usual_way() {
    let files =
        [("mon été.piccol", "# café\nmain Void->Void :- /* café\n */ <: 1 +\n 2 :> print\n 'text' print.\n")];
    let sample = Sample { executable: env!("CARGO_BIN_EXE_piccol"), files: &files, output: "3text" };
    sample.check_every_saving();
    sample.check_every_slip("'text'");
}
