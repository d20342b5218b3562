//! The command on inputs that are too large, or too odd, to keep as files.

use std::process::Command;

use conure_harness::Sample;

/// The status, standard output and standard error.
fn wabbit(source: impl AsRef<[u8]>) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.wb"), source).unwrap();
    let ran = Command::new(env!("CARGO_BIN_EXE_wabbit")).arg("t.wb").current_dir(&folder).output().unwrap();
    (ran.status.code(), String::from_utf8(ran.stdout).unwrap(), String::from_utf8(ran.stderr).unwrap())
}

fn nested(depth: usize) -> [String; 5] {
    let wrap = |open: &str, middle: &str, close: &str| {
        [open.repeat(depth), middle.into(), close.repeat(depth)].concat()
    };
    [
        format!("print {};", wrap("(", "1", ")")),
        format!("print {};", wrap("+", "1", "")),
        format!(
            "func f(b bool) int {{ return 1; }} print {};",
            wrap("f(false || true && 0 < 0 + 1 * ", "1", ")")
        ),
        wrap("if true {", "print 1;", "}"),
        wrap("while true {", "print 1;", "break; }"),
    ]
}

#[test]
fn the_deepest_nesting_that_is_allowed_runs() {
    for source in nested(conure::kit::Nesting::LIMIT - 2) {
        assert_eq!(wabbit(&source), (Some(0), "1\n".into(), String::new()), "{}", &source[..40]);
    }
}

#[test]
fn deeper_nesting_is_refused() {
    for source in nested(20_000) {
        let (status, _, report) = wabbit(source);
        assert_eq!(status, Some(1));
        assert!(
            report.contains("nested too deeply") && report.contains("t.wb:1") && report.len() < 1000,
            "{report}"
        );
    }
}

#[test]
fn a_long_chain_is_not_nesting() {
    assert_eq!(wabbit(format!("var x = 0; x = 1; print x{};", " + x".repeat(20_000))).1, "20001\n");
}

#[test]
fn source_may_be_saved_in_any_usual_way() {
    let files = [("mon été.wb", "// café\n/* café\n */ print 1;\nprint 'a';\n")];
    let sample = Sample { executable: env!("CARGO_BIN_EXE_wabbit"), files: &files, output: "1\na" };
    sample.check_every_saving();
    sample.check_every_slip("'a'");
}

#[test]
fn an_empty_file_is_a_program() {
    assert_eq!(wabbit(""), (Some(0), String::new(), String::new()));
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for source in ["\u{feff}print 1;\r\nprint 1 / 0;\r\n", "print 1;\rprint 1 / 0;\r"] {
        let (status, output, report) = wabbit(source);
        assert_eq!((status, &output[..]), (Some(1), "1\n"));
        assert!(report.contains("t.wb:2"), "{report}");
    }
}

#[test]
fn a_report_has_no_control_characters_from_the_source() {
    for source in ["print \x1b[2J;", "print \u{9b};", "print x; // \u{202e}\x07\r.\n"] {
        let (status, _, report) = wabbit(source);
        assert!(status == Some(1) && report.contains("t.wb:1:"), "{report}");
        assert!(!report.contains(['\x1b', '\u{9b}', '\u{202e}', '\x07', '\r']), "{report:?}");
    }
}
