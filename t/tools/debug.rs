//! `--debug`, with its commands from a pipe.

use crate::{Folder, assert_has_in_order};

const MAIN: &str = "\
.sub main :main
    .local pmc prices, tax
    .lex '$tax', tax
    tax = new 'Integer'
    tax = 2
    prices = split ',', '3,4'
    $I0 = sum(prices)
    print $I0
    load_bytecode 'lib.pir'
    check($I0)
.end
.sub sum :outer(main)
    .param pmc list
    .local int total
    total = 0
  again:
    $I0 = shift list
    total += $I0
    if list goto again
    .return (total)
.end
";

const LIBRARY: &str = "\
.sub check
    .param int amount
.line 7 'rules.lang' :hold
    $S0 = 'too much'
    die $S0
.end
";

fn folder() -> Folder {
    Folder::with(&[("main.pir", MAIN), ("lib.pir", LIBRARY)])
}

/// Requires these answers from both the source and its bytecode.
#[track_caller]
fn assert_answers(commands: &str, answers: &[&str]) {
    let folder = folder();
    folder.run("-o main.pbc main.pir");
    for file in ["main.pir", "main.pbc"] {
        let run = folder.feed(&format!("--debug {file}"), &commands.replace("; ", "\n"));
        assert_has_in_order(&run.out, answers);
        assert_eq!(run.err, "");
    }
}

#[test]
fn a_line_s_breakpoint_stops_each_time_until_it_is_deleted() {
    assert_answers(
        "break main.pir:18; run; print total; continue; print total; delete 1; break; break 9; continue",
        &["Breakpoint 1 at main.pir:18", "total = 0", "total = 3", "no breakpoints", "7\nBreakpoint 2, main"],
    );
}

#[test]
fn step_enters_calls_and_next_and_finish_pass_them() {
    assert_answers(
        "break 7; run; step; step; finish; print $I0",
        &["sum at main.pir:15", ":17", "main at main.pir:8", "$I0 = 7"],
    );
    assert_answers("break 7; run; next; backtrace", &["1, main at main.pir:7", "#0 main at main.pir:8"]);
    assert_answers("step", &["main at main.pir:4"]);
}

#[test]
fn print_knows_variables_lexicals_and_registers_of_any_call() {
    assert_answers(
        "break sum; run; print list; print $tax; print P0; print totl; backtrace; up; print tax; up",
        &[
            "list = ResizableStringArray[\"3\", \"4\"]",
            "$tax = Integer(2)",
            "P0 = ResizableStringArray",
            "did you mean 'total'?",
            "#0 sum at main.pir:15",
            "#1 main at main.pir:7",
            "tax = Integer(2)",
            "not that long",
        ],
    );
}

#[test]
fn a_breakpoint_waits_for_a_library_and_follows_line_directives() {
    assert_answers(
        "break rules.lang:7; run; print amount",
        &["waits for", "1, check at rules.lang:7", "amount = 7"],
    );
}

#[test]
fn an_uncaught_exception_stops_the_program_with_its_frames() {
    let answers =
        ["Uncaught exception: too much", "$S0 = \"too much\"", "#1 main at main.pir:10", "status 1"];
    assert_answers("run; print $S0; backtrace; continue", &answers);
    assert_eq!(folder().feed("--debug main.pir", "run\nquit\n").status, 1);
}

#[test]
fn list_and_help_and_mistakes_are_answered() {
    assert_answers(
        "list sum; continue; break 99; brek; help; break 5; run; list; run; quit; help",
        &[
            "12  .sub sum",
            "not running",
            "no code at or after line 99",
            "'break'?",
            "backtrace",
            "=>    5",
            "=>    5",
            "=>    5",
        ],
    );
    assert_eq!(folder().feed("--debug main.pir", "quit\nhelp\n").out, "");
}

#[test]
fn bytecode_never_shows_one_variable_s_value_for_another() {
    let program = ".sub main\n$I1 = 1\nsay $I1\n$I2 = 2\nsay $I2\nnoop\n.end\n";
    let folder = Folder::with(&[("p.pir", program)]);
    let first_and_second = |options: &str| {
        folder.run(&format!("{options} -o p.pbc p.pir"));
        folder.feed("--debug p.pbc", "break 6\nrun\nlocals\n").out
    };
    assert_has_in_order(&first_and_second(""), &["$I1 is not in use", "$I2 = 2"]);
    assert_has_in_order(&first_and_second("--debug"), &["$I1 = 1", "$I2 = 2"]);
}

#[test]
fn values_are_shown_without_running_their_overrides() {
    let program = "\
.sub main :main
    $P0 = new 'BigInt'
    $P0 = '123456789012345678901234567890'
    $P1 = new 'Complex'
    $P1 = '1+2i'
    $P2 = new 'ResizableBooleanArray'
    push $P2, 1
    $P3 = new 'OrderedHash'
    $P3['cycle'] = $P3
    $P4 = newclass 'Box'
    addattribute $P4, 'lid'
    $P5 = new 'Box'
    setattribute $P5, 'lid', $P2
    say $P5
.end
.namespace ['Box']
.sub get_string :vtable :method
    exit 1
.end
";
    let answers = Folder::with(&[("p.pir", program)]).feed("--debug p.pir", "break 14\nrun\nlocals\n").out;
    let values = [
        "BigInt(123456789012345678901234567890)",
        "Complex(1+2i)",
        "OrderedHash{\"cycle\": OrderedHash{",
        "{...}",
        "Class(Box)",
        "Box{\"lid\": ResizableBooleanArray[1]}",
    ];
    assert_has_in_order(&answers, &values);
}
