//! What a program drops is freed, and what it keeps is unharmed by that.

use crate::*;

/// Runs `round` this many times with `$I9` counting, keeps each `$P0` that it makes, and then runs `check`.
fn keeping(rounds: usize, round: &str, check: &str) -> String {
    program(&format!(
        "$P9 = new 'ResizablePMCArray'\n round: {round}\n push $P9, $P0\n inc $I9\n if $I9 < {rounds} goto round\n{check}"
    ))
}

/// The bytes that are live after each of these steps.
fn live_after(steps: &[&str]) -> Vec<usize> {
    let report = "\n sweep 1\n $I8 = interpinfo .INTERPINFO_TOTAL_MEM_ALLOC\n say $I8\n";
    let ending =
        run(&format!(".include 'interpinfo.pasm'\n{}", program(&(steps.join(report) + report))), &[]);
    assert_eq!(ending.status, Some(0), "{steps:?}\n{ending:?}");
    ending.out.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn a_part_of_a_string_does_not_keep_the_whole() {
    for (unit, part) in [
        ("'x'", "$S1 = substr $S0, 0, 6"),
        (r#"unicode:"\u20ac""#, "$S1 = substr $S0, 0, 6"),
        ("'x'", "$S1 = chopn $S0, -6"),
        ("'x'", "chopn $S0, -6\n $S1 = $S0"),
        ("'x'", "$S1 = replace $S0, 6, 999999, ''"),
        ("'x'", "$P0 = split ':', $S0\n $S1 = $P0[0]"),
        (
            "'x'",
            "$S1 = substr $S0, 0, 6\n $P0 = new 'Hash'\n $P0[$S1] = 1\n $P0 = iter $P0\n $S1 = shift $P0",
        ),
    ] {
        let round = format!(
            "$I0 = $I9 + 100000\n $S0 = $I0\n $S0 .= ':'\n $S1 = repeat {unit}, 100000\n $S0 .= $S1\n {part}\n $P0 = box $S1"
        );
        let source = keeping(100, &round, "$S0 = join '', $P9\n say $S0");
        let expected: String = (100_000..100_100).map(|number| number.to_string()).collect();
        for option in ["--jit=off", "--gc-debug"] {
            let ending = run(&source, &["--max-memory=3M", option]);
            assert_eq!(ending.out.trim_end(), expected, "{part}\n{ending:?}");
        }
    }
}

#[test]
fn parts_that_overlap_go_on_sharing_their_source() {
    let round = "if $I9 goto made\n $S0 = repeat 'abcde', 100000\n made: $S1 = substr $S0, $I9, 100000\n $P0 = box $S1";
    let source = keeping(500, round, "null $S0\n sweep 1\n $S1 = $P9[7]\n $S1 = substr $S1, -4\n say $S1");
    assert_eq!(run(&source, &["--max-memory=3M"]).out, "deab\n");
}

#[test]
fn an_array_that_has_shrunk_gives_back_its_room() {
    for (pmc_type, len) in [
        ("ResizableIntegerArray", 20_000),
        ("ResizableFloatArray", 20_000),
        ("ResizableStringArray", 20_000),
        ("ResizablePMCArray", 20_000),
        ("ResizableBooleanArray", 160_000),
    ] {
        for shrink in ["$P0 = 3", &format!("$P1 = new '{pmc_type}'\n splice $P0, $P1, 3, {len}")] {
            let round = format!("$P0 = new '{pmc_type}'\n $P0 = {len}\n $P0[2] = 1\n {shrink}");
            let check = "sum: $P0 = pop $P9\n push $P0, 1\n $I1 = $P0[2]\n $I0 += $I1\n $I1 = $P0[3]\n $I0 += $I1\n\
                if $P9 goto sum\n say $I0";
            for option in ["--jit=always", "--gc-debug"] {
                let ending = run(&keeping(50, &round, check), &["--max-memory=2M", option]);
                assert_eq!(ending.out, "100\n", "{round}\n{ending:?}");
            }
        }
    }
}

#[test]
fn emptied_containers_and_stacks_hold_next_to_nothing() {
    let each =
        |label: &str, step: &str| format!("$I0 = 20000\n {label}: {step}\n dec $I0\n if $I0 goto {label}");
    for (setup, add, remove) in [
        ("$P0 = new 'ResizablePMCArray'", "push $P0, $I0", "$P1 = pop $P0"),
        ("$P0 = new 'ResizablePMCArray'", "push $P0, $I0", "$P1 = shift $P0"),
        ("$P0 = new 'ResizablePMCArray'", "push $P0, $I0", "delete $P0[-1]"),
        ("$P0 = new 'ResizablePMCArray'", "push $P0, $I0\n push $P0, 1\n delete $P0[-1]", "$P1 = pop $P0"),
        ("$P0 = new 'ByteBuffer'", "$I1 = $I0 * 20\n $P0[$I1] = 1", "$P0 = $I0"),
        ("$P0 = new 'SArray'\n $P0 = 20000", "push $P0, $I0", "$I1 = shift $P0"),
        ("$P0 = new 'Hash'", "$P0[$I0] = 1", "delete $P0[$I0]"),
        ("$P0 = new 'OrderedHash'", "$S0 = $I0\n $P0[$S0] = 1", "$S0 = $I0\n delete $P0[$S0]"),
        ("$P0 = new 'NameSpace'", "$S0 = $I0\n $P0[$S0] = 1", "$S0 = $I0\n delete $P0[$S0]"),
        (
            "$P0 = new 'AddrRegistry'\n $P2 = new 'ResizablePMCArray'",
            "$P1 = box 1\n push $P2, $P1\n $P0[$P1] = 1",
            "$P1 = pop $P2\n delete $P0[$P1]",
        ),
        (
            "$P0 = new 'ResizablePMCArray'",
            "$P1 = box 1\n push $P0, $P1\n register $P1",
            "$P1 = pop $P0\n unregister $P1",
        ),
        (
            "$P0 = new 'ResizablePMCArray'",
            "$P1 = new 'Timer'\n $P1[0] = 999\n $P1[5] = 1\n push $P0, $P1",
            "$P1 = pop $P0\n $P1[5] = 0",
        ),
        ("", "save $I0", "restore $I1"),
        ("", "saveall", "restoreall"),
        ("", "push_eh add", "pop_eh"),
    ] {
        // `restoreall` brings back the count too.
        let remove = if add == "saveall" {
            "remove: restoreall\n if $I0 < 20000 goto remove".into()
        } else {
            each("remove", remove)
        };
        let live = live_after(&[setup, &each("add", add), &remove]);
        assert!(
            live[1] > live[0] + (256 << 10) && live[2] < live[0] + (48 << 10),
            "{add}\n{remove}\n{live:?}"
        );
    }
}

#[test]
fn a_question_does_not_keep_the_text_that_it_was_about() {
    for question in
        ["$I0 = can $P1, $S0", "$P2 = new 'CodeString'\n $P2 = $S0\n $P2.'lineof'(9000)\n null $P2"]
    {
        let asked = format!("$S0 = repeat 'x', 1000000\n {question}\n null $S0");
        let live = live_after(&["$P0 = newclass 'A'\n $P1 = new $P0", &asked]);
        assert!(live[1] < live[0] + 100_000, "{question}\n{live:?}");
    }
}

#[test]
fn memory_outside_the_heap_brings_collections() {
    let class =
        "$P1 = new 'Class'\n fill: $S0 = $I0\n addattribute $P1, $S0\n inc $I0\n if $I0 < 20000 goto fill";
    let key = "$P1 = new 'Key'\n $P1 = 1\n fill: $P2 = new 'Key'\n $P2 = 1\n push $P1, $P2\n inc $I0\n if $I0 < 20000 goto fill
        $P2 = new 'ResizablePMCArray'\n push $P2, 1\n push $P2, $P1\n $P1 = new 'MultiArray', $P2";
    // Each round drops 160 kB or more. The cap on memory holds a fraction of them.
    for (setup, round) in [
        (class, "$P0 = clone $P1"),
        (key, "$P0 = clone $P1"),
        (
            "fill: pushmark 1\n inc $I0\n if $I0 < 20000 goto fill\n $P1 = new 'Continuation'",
            "$P0 = clone $P1",
        ),
        ("", "$P0 = new 'BigInt'\n $S0 = repeat 'x', 600000\n $P0 = 1\n $P0 <<= 60000000"),
    ] {
        let rounds = if setup.is_empty() { 100 } else { 3000 };
        let source = program(&format!(
            "{setup}\n round: {round}\n inc $I9\n if $I9 < {rounds} goto round\n say 'done'"
        ));
        let folder = tempfile::tempdir().unwrap();
        let ending = ending(capped(folder.path(), 300 << 10, &source, &["--jit=off"]).output());
        assert_eq!(ending.out, "done\n", "{setup}\n{round}\n{ending:?}");
    }
}

#[test]
fn the_holes_between_strings_are_used_again() {
    // One string in seven is kept, 25 MB in all. The cap does not leave room for the others.
    let round = "$I0 = 7\n more: $S0 = repeat 'x', 1000\n dec $I0\n if $I0 goto more\n $P0 = box $S0";
    let source = keeping(24_000, round, "say 'done'");
    let folder = tempfile::tempdir().unwrap();
    let ending = ending(capped(folder.path(), 200 << 10, &source, &["--jit=off"]).output());
    assert_eq!(ending.out, "done\n", "{ending:?}");
}

#[test]
fn a_handle_does_not_keep_room_for_its_longest_line() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("line"), "x".repeat(4_000_000) + "\nmore\n").unwrap();
    let source =
        keeping(100, "$P0 = open 'line', '<'\n $S0 = readline $P0", "$S0 = readline $P0\n print $S0");
    let ending = ending(capped(folder.path(), 300 << 10, &source, &["--jit=off"]).output());
    assert_eq!(ending.out, "more\n", "{ending:?}");
}

#[test]
fn join_does_not_keep_the_garbage_of_overrides() {
    let join =
        "$S0 = repeat '-', 2\n $S0 = join $S0, $P9\n $I0 = length $S0\n say $I0\n.end\n.namespace ['Item']
        .sub get_string :vtable :method\n $S0 = repeat 'x', 100000\n $S0 = substr $S0, 0, 3\n .return ($S0)";
    let source = keeping(300, "if $I9 goto made\n $P1 = newclass 'Item'\n made: $P0 = new $P1", join);
    for option in ["--jit=off", "--jit=always", "--gc-debug"] {
        let ending = run(&source, &["--max-memory=4M", option]);
        assert_eq!(ending.out, "1498\n", "{ending:?}");
    }
}

#[test]
fn dispatch_takes_no_memory_for_arguments_past_the_signatures() {
    let call = "$P0 = new 'ResizablePMCArray'\n $P1 = box 1\n fill: push $P0, $P1\n inc $I0\n if $I0 < 50000 goto fill
        again: push $P0, $P1\n $I0 = count($P0 :flat)\n if $I0 < 50003 goto again\n say $I0\n.end
        .sub count :multi(Integer)\n .param pmc all :slurpy\n $I0 = all\n .return ($I0)";
    let ending = run(&program(call), &["--max-memory=2M"]);
    assert_eq!(ending.out, "50003\n", "{ending:?}");
}
