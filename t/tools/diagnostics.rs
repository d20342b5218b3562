//! Errors, `-w`, `--check` and `--message-format`.

use serde_json::{Value, json};

use crate::{Folder, assert_has_in_order};

fn reports(folder: &Folder, arguments: &str) -> Vec<Value> {
    let run = folder.run(&format!("-w --check --message-format json {arguments}"));
    run.err.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Requires a report for just the lines that end in `#` and a part of its message or advice.
#[track_caller]
fn assert_reports_as_marked(name: &str, source: &str) {
    let mut found = reports(&Folder::with(&[(name, source)]), name);
    found.sort_by_key(|report| report["line"].as_u64());
    let marked: Vec<_> =
        (1..).zip(source.lines()).filter_map(|(at, line)| Some((at, line.split_once("# ")?.1))).collect();
    assert_eq!(found.len(), marked.len(), "{found:#?}");
    for (report, (line, part)) in found.iter().zip(marked) {
        assert_eq!(report["line"], line, "{report}");
        assert!(format!("{} {}", report["message"], report["help"]).contains(part), "{report}");
    }
}

#[test]
fn one_run_reports_each_error_and_none_that_follows_from_another() {
    assert_reports_as_marked(
        "p.pir",
        "\
.macro twice(x)
.endm
.sub misspelt
    .local int count
    cuont = 3           # did you mean 'count'?
    say cuont
    pritn count         # did you mean 'print'?
    .twise(count)       # did you mean 'twice'?
    if count goto dnoe  # did you mean 'done'?
    add $S0, $S0, 1     # add out int, int, int
  done:
.end
.sub bad_declaration
    .local itn x        # int
    x = 1
.end
.sub bad_token
    here: say 'open     # no closing quote
    goto here
.end
.sub bad_macro_use
    .twice(1, 2)        # takes 1 argument
.end
.sub last
    goto nowhere        # undefined label
.end
",
    );
}

#[test]
fn an_error_that_spoils_the_rest_is_the_last() {
    assert_reports_as_marked("p.pir", ".include 'gone' # cannot find\n.sub main\n.gone_macro\n.end\n");
    assert_reports_as_marked("p.pir", ".macro m\nsay 'open # closing quote\n.endm\n.sub main\n.m\n.end\n");
    assert_reports_as_marked("p.pasm", "frob # unknown op\n.frob # unknown\n.pcc_sub a:\nbranch b\n");
    let endless = format!(".sub main\n{}.end\n", "frob\n".repeat(100));
    assert_eq!(reports(&Folder::with(&[("p.pir", &endless)]), "p.pir").len(), 20);
}

#[test]
fn warnings_name_what_is_probably_wrong() {
    assert_reports_as_marked(
        "p.pir",
        "\
.sub main
    .local int total, spare  # 'spare' is never used
  again:
    total += 1               # 'total' is read before it is set
    if total < 3 goto again
    say I3                   # 'I3' is read before it is set
    .return ()
    say 'never'              # unreachable
    say $I9
.end
",
    );
    assert_reports_as_marked("p.pasm", "print S0 # 'S0' is read\nend\nnoop # unreachable\n");
}

#[test]
fn sound_code_has_no_warnings() {
    assert_reports_as_marked(
        "p.pir",
        "\
.sub main
    .param pmc unused_parameter
    .local pmc shared
    .lex 'shared', shared
    say shared
    if null $P5 goto start
  start:
    bsr prepare
    say $I1
    $I0 = 0
  again:
    unless $I0 goto first
    say $S1
  first:
    $S1 = 'previous'
    inc $I0
    if $I0 < 2 goto again
    push_eh handler
    die 'oops'
  handler:
    .get_results ($P0, $S0)
    .return ($S0)
  prepare:
    $I1 = 1
    ret
.end
",
    );
}

#[test]
fn warnings_need_asking_for_and_stop_nothing() {
    let folder = Folder::with(&[("p.pir", ".sub main\n    say $I0\n.end\n")]);
    assert_eq!(folder.run("p.pir").err, "");
    let run = folder.run("-w p.pir");
    assert_eq!((run.status, run.out.as_str()), (0, "0\n"));
    assert_has_in_order(&run.err, &["warning: '$I0'", "p.pir:2:9"]);
    assert!(!run.err.contains('\x1b'), "a pipe got colour");
}

#[test]
fn json_has_the_chain_of_macros_and_includes() {
    let included = ".macro shout\n  sya 1\n.endm\n.sub main\n.line 40 'page.tpl'\n    .shout\n.end\n";
    let folder = Folder::with(&[("p.pir", "\n.include 'm.pir'\n"), ("m.pir", included)]);
    let mut found = reports(&folder, "p.pir");
    let rendered = found[0].as_object_mut().unwrap().remove("rendered").unwrap();
    assert_eq!(folder.run("p.pir").err.trim_end(), rendered);
    let expected = json!({
        "severity": "error", "message": "unknown op 'sya'", "help": "did you mean 'say'?",
        "file": "page.tpl", "line": 40, "column": 5, "end_column": 11,
        "notes": [
            { "message": "in macro '.shout'", "file": "m.pir", "line": 2, "column": 3, "end_column": 6 },
            { "message": "included from here", "file": "p.pir", "line": 2, "column": 1, "end_column": 9 },
        ],
    });
    assert_eq!(found, [expected]);
}

#[test]
fn check_runs_nothing_and_looks_at_every_file() {
    let eager = ".sub now :immediate\nsay 1\n.end\n.sub soon :postcomp\nsay 2\n.end\n";
    let folder = Folder::with(&[("eager.pir", eager), ("a.pir", "frob\n"), ("b.pir", "\nfrob\n")]);
    let run = folder.run("--check eager.pir");
    assert_eq!((run.status, run.out + &run.err), (0, String::new()));
    let run = folder.run("--check a.pir eager.pir b.pir");
    assert_eq!(run.status, 1);
    assert_has_in_order(&run.err, &["a.pir:1", "b.pir:2"]);
}
