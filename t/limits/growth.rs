//! Memory that must stay flat, and work that must stay linear. The memory limit and the collector's counts measure them.

use crate::*;

const CHURN: &str = include_str!("churn.pir");

#[test]
fn making_closures_coroutines_continuations_exceptions_and_code_leaks_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (engine, rounds) in [("--jit=auto", "300"), ("--jit=always", "8")] {
        let ending = ending(capped(folder.path(), MEMORY_CAP, CHURN, &[engine]).args([rounds, "3"]).output());
        let live: Vec<usize> = ending.out.lines().map(|line| line.parse().unwrap()).collect();
        assert!(live.len() == 3 && live[2] <= live[1] + (32 << 10), "{ending:?}");
    }
}

#[test]
fn a_long_call_in_the_middle_of_an_op_collects() {
    let source = program(
        "$P0 = newclass 'Slow'\n $P1 = new 'ResizablePMCArray'\n $P2 = new $P0\n push $P1, 'first'\n push $P1, $P2
        $S0 = sprintf '%s-%s', $P1\n say $S0\n.end\n.namespace ['Slow']\n.sub get_string :vtable :method
        $P0 = new 'ResizableStringArray'\n $I0 = 0
        again: $S0 = repeat 'x', 20000\n $I1 = $I0 % 40\n $P0[$I1] = $S0\n inc $I0\n if $I0 < 2000 goto again\n .return ('last')",
    );
    for option in ["--jit=off", "--jit=always", "--gc-debug"] {
        let ending = run(&source, &["--max-memory=8M", option]);
        assert_eq!(ending.out, "first-last\n", "{ending:?}");
    }
}

#[test]
fn appending_and_chopping_by_turns_copies_nothing() {
    // Without collections, the copies would come to 200 MB.
    let source = program(
        "again: $S0 .= 'ab, '\n chopn $S0, 1\n substr $S0, -1, 1, ''\n inc $I0\n if $I0 < 15000 goto again
        $S1 = repeat 'ab', 15000\n $I0 = iseq $S0, $S1\n say $I0",
    );
    assert_eq!(run(&source, &["--no-gc", "--max-memory=4M"]).out, "1\n");
}

#[test]
fn editing_a_long_string_copies_it_once() {
    let source = program(
        "$S0 = repeat 'xy', 10000\n patch: $S1 = substr $S0, $I0, 2, 'ab'\n $S2 .= $S1\n $I0 += 2\n if $I0 < 20000 goto patch
        eat: $S1 = substr $S0, -1, 1, ''\n dec $I0\n if $I0 > 3 goto eat\n print $S0\n $S2 = substr $S2, -4\n print $S2");
    assert_eq!(run(&source, &["--no-gc", "--max-memory=8M"]).out, "abaxyxy");
}

#[test]
fn splicing_at_the_front_keeps_the_rest() {
    let source = program(
        "$P0 = split '', 'abcdef'\n $P1 = split '', 'X'\n splice $P0, $P1, 0, 3\n $S0 = join '', $P0\n print $S0",
    );
    assert_eq!(run(&source, &[]).out, "Xdef");
}

#[test]
fn chopping_takes_nothing_from_other_strings() {
    for share in
        ["$S1 = clone $S0", "$S1 = substr $S0, -3", "$S1 = $S0 . ''", "$S1 = $S0\n $S0 .= 'z'\n chopn $S0, 1"]
    {
        let source = program(&format!(
            "$S0 = repeat 'x', 400\n $S0 .= 'y'\n $S0 .= 'abc'\n {share}\n chopn $S0, 2\n $S0 .= 'ZZZ'
            $S1 = substr $S1, -3\n $S0 = substr $S0, -5\n print $S1\n print $S0"
        ));
        assert_eq!(run(&source, &[]).out, "abcyaZZZ", "{share}");
    }
}

#[test]
fn a_long_needle_is_found_in_wide_text() {
    let source = program(
        r#"$S0 = repeat unicode:"\u20ac", 200000
        $S1 = substr $S0, 100000
        $S1 .= '!'
        $I0 = index $S0, $S1
        say $I0
        $S0 .= '!?'
        $I0 = index $S0, $S1, 7
        say $I0"#,
    );
    assert_eq!(run(&source, &[]).out, "-1\n100000\n");
}
