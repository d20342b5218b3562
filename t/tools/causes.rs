//! A message that would hide the cause of an error comes with a note that gives it.

use crate::{Folder, assert_has_in_order};

/// What a program that fails writes to standard error.
#[track_caller]
fn report(source: &str) -> String {
    let run = Folder::with(&[("p.pir", source)]).run("p.pir");
    assert_eq!(run.status, 1, "{source}");
    run.err
}

#[test]
fn a_line_that_nearly_closes_a_heredoc_is_shown() {
    for (line, why) in [
        ("END ", "trailing blank"),
        ("END\t", "trailing blank"),
        ("END\r ", "carriage return"),
        ("  END", "indented"),
        ("\tEND ", "indented"),
        ("END\u{a0}", "special space"),
        ("\u{200b}END", "invisible"),
        ("End", "case"),
        ("END;", "more on the line"),
        ("END  # of the text", "more on the line"),
        ("\"END\"", "more on the line"),
    ] {
        let source = format!(".sub main\nprint <<'END'\nEND of the first act\n{line}\n.end\n");
        assert_has_in_order(&report(&source), &["not closed", "p.pir:2:", why, "p.pir:4:"]);
    }
    assert_has_in_order(
        &report(".sub main\nprint <<'END '\nEND\n.end\n"),
        &["inside its quotes", "p.pir:3:"],
    );
    assert!(!report(".sub main\nprint <<'END'\nENDING\n.end\n").contains("note"));
}

#[test]
fn a_heredoc_or_pod_that_swallows_code_is_a_warning_and_explains_an_error() {
    let heredoc = ".sub main\ngoto on\nprint <<'END'\nEND \non:\nprint <<'END'\nEND\n.end\n";
    assert_has_in_order(
        &report(heredoc),
        &["undefined label", "runs on", "p.pir:3:", "trailing blank", "p.pir:4:"],
    );
    for (line, why) in [(" =cut", "indented"), ("=Cut", "case"), ("=cut;", "more on"), ("= cut", "more on")] {
        let pod = format!(".sub main\n=pod\n{line}\n.end\n");
        assert_has_in_order(&report(&pod), &["no '.end'", "Pod runs on", "p.pir:2:", why, "p.pir:3:"]);
    }
    assert_has_in_order(
        &report(".sub main\n=pod\n=cutt\n.end\n"),
        &["no '.end'", "no '=cut' follows", "p.pir:4:"],
    );

    let folder = Folder::with(&[("p.pir", &heredoc.replace("goto on", "noop"))]);
    assert_eq!(folder.run("p.pir").err, "");
    assert_has_in_order(&folder.run("-w p.pir").err, &["warning: this heredoc runs on", "p.pir:4:"]);
    let sound = ".sub main\nprint <<'END'\n  END\nEND\n.end\n=pod\n =cut\n=cut\n.sub other\n.end\n";
    assert_eq!(Folder::with(&[("p.pir", sound)]).run("-w p.pir").err, "");
}

#[test]
fn what_nearly_closes_a_macro_or_a_sub_is_shown() {
    for (line, why) in [(".ENDM", "write '.endm'"), ("endm", "write '.endm'"), (".end", "closes a sub")] {
        let source = format!(".macro m\nnoop\n{line}\n.sub main\n.end\n");
        assert_has_in_order(&report(&source), &["no '.endm'", "p.pir:1:", why, "p.pir:3:"]);
    }
    assert_has_in_order(&report(".sub main\nend\n"), &["no '.end'", "'end' on line 2 is an op"]);
    assert_has_in_order(&report(".sub main\n.endm\n"), &["belongs in a macro", "closed by '.end'"]);
}

#[test]
fn an_exception_that_is_passed_on_names_its_first_place() {
    let program = |raise: &str, pass_on: &str| {
        format!(
            ".sub fails\n{raise}\n.end\n.sub main :main\npush_eh caught\nfails()\n\
             caught:\n.get_results ($P0)\ncollect\n{pass_on}\n.end\n"
        )
    };
    for pass_on in ["rethrow $P0", "throw $P0", "die $P0"] {
        let expected =
            "broken\ncurrent instr.: 'main' pc 4 (p.pir:10)\nfirst thrown at 'fails' pc 0 (p.pir:2)\n";
        assert_eq!(report(&program("die 'broken'", pass_on)), expected);
    }
    let subclassed = "$P0 = subclass 'Exception', 'Mine'\n$P0 = new 'Mine'\nthrow $P0";
    assert_has_in_order(&report(&program(subclassed, "rethrow $P0")), &["first thrown at", "p.pir:4"]);
    assert!(!report(&program("die 'broken'", "die 'another'")).contains("first thrown"));

    let folder = Folder::with(&[("p.pir", &program("die 'broken'", "rethrow $P0"))]);
    assert_has_in_order(
        &folder.feed("--debug p.pir", "run\n").out,
        &["broken", "first thrown at", "p.pir:2"],
    );
}

#[test]
fn an_uncaught_exception_ends_with_advice() {
    let rest = "
.sub greet :multi(int)
.end
.sub greet :multi(Cat, string)
.end
.namespace ['Cat']
.sub purr :method :multi(_, num)
.end
.sub nap
.end
";
    for (code, advice) in [
        (".local pmc total\n$P1 = box 1\n$P1 += total", "'total' is null"),
        (".local pmc dog\ndog.'bark'($P5)", "'dog' is null"),
        (
            "$P1 = new 'ResizablePMCArray'\n$S0 = sprintf '%s', $P1",
            "the format needs more values than the array has, or one is null",
        ),
        ("grete(1)", "did you mean 'greet'?"),
        ("nap()", "the sub of that name is in another namespace: ['parrot';'Cat'] from the root"),
        ("cat.'pur'(1.5)", "did you mean 'purr'?"),
        ("cat.'nap'()", "'Cat;nap' is a sub, but has no ':method'"),
        ("greet(1.5)", "the arguments are (num), but the candidates take (int), (Cat, string)"),
        ("cat.'purr'('x')", "the arguments are (Cat, string), but the candidates take (_, num)"),
        ("load_bytecode 'gone.pbc'", "looked in the current folder, "),
    ] {
        let source =
            format!(".sub main\n.local pmc cat\n$P0 = newclass 'Cat'\ncat = new 'Cat'\n{code}\n.end{rest}");
        let report = Folder::with(&[("p.pir", &source)]).run("-w p.pir").err;
        let report = report.rsplit("\n\n").find(|part| !part.is_empty()).unwrap();
        if !report.starts_with("Null PMC") {
            assert_eq!(self::report(&source), report);
        }
        let lines: Vec<&str> = report.lines().collect();
        assert!(lines[1].starts_with("current instr.: 'main'"), "{report}");
        assert!(lines.len() == 3 && lines[2].starts_with(&format!("help: {advice}")), "{report}");
    }
}

#[test]
fn without_warnings_the_report_of_a_null_ends_with_its_backtrace() {
    let expected = "Null PMC access in invoke()\ncurrent instr.: 'main' pc 0 (p.pir:2)\n";
    assert_eq!(report(".sub main\n$P0()\n.end\n"), expected);
}

#[test]
fn a_file_that_is_there_but_cannot_be_read_is_not_just_missing() {
    let folder = Folder::with(&[
        ("a.pir", ".include 'part.pir'\n"),
        ("b.pir", ".sub main\nload_bytecode 'part.pbc'\n.end\n"),
    ]);
    assert_has_in_order(&folder.run("-I extra a.pir").err, &["cannot find", "current folder, 'extra'"]);
    assert_has_in_order(&folder.run("--sandbox a.pir").err, &["cannot find", "a sandbox reads only"]);
    std::fs::create_dir(folder.0.path().join("part.pir")).unwrap();
    for program in ["a.pir", "b.pir"] {
        assert_has_in_order(&folder.run(program).err, &["'part.pir' cannot be read: it is not a file"]);
    }
}
