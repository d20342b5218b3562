//! No tool passes a control character from a source file, or from its name, on to the terminal.

use crate::{Folder, Outcome};

/// An escape sequence, a bell, a backspace, DEL, a C1 control, a bidirectional override and an isolate.
const CONTROLS: &str = "\x1b[2J\x07\x08\x7f\u{9b}\u{202e}\u{2066}";

#[track_caller]
fn assert_harmless(run: &Outcome, shown: &str) {
    let all = format!("{}{}", run.out, run.err);
    assert!(all.contains(shown), "{shown:?} is not in {all:?}");
    let is_control =
        |character| CONTROLS.contains(character) && !"[2J".contains(character) || "\r\0".contains(character);
    assert!(!all.contains(is_control), "{all:?}");
}

/// Each `@` becomes the controls, with a NUL and a lone CR, which a file's name cannot have here.
fn folder_with(source: &str) -> (Folder, String) {
    let name = format!("p{CONTROLS}.pir");
    (Folder::with(&[(&name, &source.replace('@', &format!("{CONTROLS}\0\r.")))]), name)
}

#[test]
fn errors_and_warnings() {
    for (source, shown) in [
        (".sub main\nfrob # @\n.end\n", "unknown op"),
        (".sub main\nsay @\n.end\n", "unexpected character"),
        (".sub main\nsay \u{202e}1\n.end\n", "U+202E is a control character"),
        (".include unicode:\"@\"\n", "cannot find the include file '\\u{1b}[2J"),
        ("#line 7 \"@\"\n.macro m\nfrob # @\n.endm\n.sub main\n.m\n.end\n", "in macro"),
        (".sub main\nprint <<'@'\n@ \n.end\n", "trailing blank"),
        (".sub main\nsay $I0 # @\n.end\n", "read before it is set"),
    ] {
        let (folder, name) = folder_with(source);
        assert_harmless(&folder.run(&format!("-w --check {name}")), shown);
        assert_harmless(&folder.run(&format!("-w --check --message-format json {name}")), "\"rendered\"");
    }
}

#[test]
fn json_keeps_the_true_name_and_a_report_the_true_column() {
    let (folder, name) = folder_with(".sub main\nsay unicode:\"\u{9b}\x1b\", frob\n.end\n");
    let json = folder.run(&format!("--message-format json {name}")).err;
    let report: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((report["file"].as_str(), report["column"].as_u64()), (Some(&*name), Some(19)));
    assert_harmless(&folder.run(&name), ".pir:2:19");
}

#[test]
fn failures_at_run_time() {
    for (code, shown) in [
        ("die unicode:\"@\"", "\\u{202e}"),
        ("$S0 = unicode:\"@\"\n$P0 = new $S0", "Class '\\u{1b}[2J"),
        ("$S0 = unicode:\"@\"\n$P0 = compreg 'PIR'\n$P0($S0)", "error"),
        ("load_bytecode unicode:\"@\"", "load_bytecode"),
        ("backtrace", "current instr.: '\\u{1b}[2J"),
        ("again: goto again", "time limit"),
    ] {
        let (folder, name) = folder_with(&format!(".sub unicode:\"@\"\n{code}\n.end\n"));
        assert_harmless(&folder.run(&format!("--max-seconds 0.5 {name}")), shown);
    }
    assert_harmless(&Folder::with(&[]).run(&format!("gone{CONTROLS}.pir")), "gone\\u{1b}");
    assert_harmless(&Folder::with(&[]).run(&format!("--gone{CONTROLS}.pir")), "unexpected argument");
}

#[test]
fn listings_traces_profiles_and_the_debugger() {
    let (folder, name) = folder_with(
        ".sub main\n.const .Sub inner = unicode:\"@\"\ninner() # @\n.end\n\
         .sub unicode:\"@\"\n.lex unicode:\"@\", $P0 # @\n$P0 = newclass unicode:\"c@\" # @\n$P1 = new $P0\n\
         $S0 = unicode:\"@\" # @\nsleep 0.02 # @\n$P1.$S0() # @\n.end\n",
    );
    let run = |options: &str| folder.run(&format!("{options} {name}"));
    assert_harmless(&run("--disassemble"), "Sub(\\u{1b}[2J");
    assert_harmless(&run("-E"), ".lex");
    assert_harmless(&run("-t"), "newclass");
    assert_harmless(&run("--profile --profile-out -"), "self ms");
    let commands = "break 11\nrun\nlist\nlocals\nbacktrace\nbreak\ncontinue\ncontinue\n";
    assert_harmless(&folder.feed(&format!("--debug {name}"), commands), "Uncaught exception");
}
