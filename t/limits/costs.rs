//! Work that must take time in proportion to its size. The sizes are such that anything slower would pass the cap on
//! processor time or the memory limit.

use crate::*;

/// Statements that run `step` with `$I0` from 0 up to `count`.
fn repeated(label: &str, count: usize, step: &str) -> String {
    format!("\n$I0 = 0\n {label}: {step}\n inc $I0\n if $I0 < {count} goto {label}\n")
}

fn check(statements: &str, options: &[&str], expected: &str) {
    let ending = run(&program(statements), options);
    assert_eq!(ending.out, expected, "{statements}\n{ending:?}");
}

#[test]
fn a_key_grows_at_either_end() {
    let walk = "walk: $I2 = $P0\n $I1 += $I2\n $P0 = shift $P0\n unless null $P0 goto walk\n say $I1";
    for link in ["push $P0, $P1", "push $P1, $P0\n $P0 = $P1"] {
        let grow = repeated("grow", 100_000, &format!("$P1 = new 'Key'\n $P1 = $I0\n {link}"));
        check(&format!("$P0 = new 'Key'{grow}{walk}"), &[], "4999950000\n");
    }
}

#[test]
fn a_key_that_has_been_cut_grows_from_the_cut() {
    for cut in ["morph $P2, 'Integer'", "$P3 = new 'BigInt'\n add $P2, $P3, $P3"] {
        let grow = repeated("grow", 4, "$P1 = new 'Key'\n $P1 = $I0\n push $P0, $P1");
        let push = "$P1 = new 'Key'\n $P1 = 7\n push $P0, $P1\n $S0 = get_repr $P0\n say $S0";
        check(
            &format!("$P0 = new 'Key'\n $P0 = 9{grow} $P2 = shift $P0\n $P2 = shift $P2\n {cut}\n {push}"),
            &[],
            "[ 9 ; 0 ; 7 ]\n",
        );
    }
}

#[test]
fn lineof_counts_each_line_once() {
    let ask = |offset: &str| format!("$I1 = {offset}\n $I1 = $P0.'lineof'($I1)\n $I2 += $I1");
    let whole = "$S0 = repeat \"123456789\\n\", 30000\n $P0 = new 'CodeString'\n $P0 = $S0";
    let backward = repeated("ask", 30_000, &format!("$I3 = 29999 - $I0\n {}", ask("$I3 * 10")));
    check(&format!("{whole}{backward} say $I2"), &[], "449985000\n");
    let growing =
        repeated("ask", 30_000, &format!("$P0.'emit'(unicode:\"\\u20ac23456789\")\n {}", ask("$I0 * 10")));
    check(&format!("$P0 = new 'CodeString'{growing} say $I2"), &[], "449985000\n");
}

#[test]
fn lineof_sees_each_change_to_the_text() {
    let ask = "$I1 = $P0.'lineof'(5000)\n say $I1";
    let statements = format!(
        "$S0 = repeat \"123456789\\n\", 100\n $P0 = new 'CodeString'\n $P0 = $S0\n {ask}\n $P0[0] = \"\\n\"\n {ask}
        $P0[1] = \"\\n\"\n {ask}\n chopn $S0, 100\n {ask}\n $P0 .= \"\\n\\n\"\n {ask}\n sweep 1\n {ask}"
    );
    for option in ["--jit=off", "--gc-debug"] {
        check(&statements, &[option], "100\n101\n102\n92\n94\n94\n");
    }
}

#[test]
fn a_string_grows_at_its_front_without_being_copied_each_time() {
    let same = "$I0 = iseq $S0, $S1\n say $I0";
    for (step, expected) in [
        ("$S0 = 'ab' . $S0", "$S1 = repeat 'ab', 10000"),
        ("substr $S0, 0, 0, 'ab'", "$S1 = repeat 'ab', 10000"),
        (r#"$S0 = unicode:"a\u20ac" . $S0"#, r#"$S1 = repeat unicode:"a\u20ac", 10000"#),
        ("$S0 = '(' . $S0\n $S0 .= ')'", "$S1 = repeat '(', 10000\n $S2 = repeat ')', 10000\n $S1 .= $S2"),
    ] {
        let statements = format!("$S0 = ''{}{expected}\n {same}", repeated("grow", 10_000, step));
        check(&statements, &["--no-gc", "--max-memory=6M"], "1\n");
    }
}

#[test]
fn prepending_takes_nothing_from_other_strings() {
    let show = |text| format!("$S9 = substr {text}, 0, 4\n say $S9\n");
    let statements = r#"$S0 = repeat 'x', 400
        $S0 = 'a' . $S0
        $S0 = 'b' . $S0
        $S1 = 'c' . $S0
        $S2 = 'd' . $S0
        $S3 = substr $S1, 1
        $S3 = 'e' . $S3
        $S4 = unicode:"\u20ac" . $S1
        "#;
    let shown = ["$S0", "$S1", "$S2", "$S3", "$S4"].map(show).concat();
    check(&format!("{statements}{shown}"), &[], "baxx\ncbax\ndbax\nebax\n\u{20ac}cba\n");
}

#[test]
fn reading_and_writing_a_string_pmc_by_turns_copies_it_once() {
    let edit = repeated("edit", 10_000, "$P0[$I0] = 'y'\n $S1 = substr $P0, $I0, 2");
    check(
        &format!("$S0 = repeat 'x', 10001\n $P0 = box $S0{edit} say $S1"),
        &["--no-gc", "--max-memory=4M"],
        "yx\n",
    );
}

#[test]
fn splicing_anywhere_agrees_with_a_model() {
    for pmc_type in ["ResizableIntegerArray", "ResizablePMCArray", "ResizableBooleanArray"] {
        let (mut model, mut seed) = (Vec::new(), 1_usize);
        let mut below = |limit: usize| {
            seed = seed * 48271 % 0x7fff_ffff;
            seed % limit
        };
        let mut statements = format!("$P0 = new '{pmc_type}'\n");
        for step in 0..300 {
            let reach = if step % 2 == 0 { model.len() } else { model.len() / 8 };
            let start = below(reach + 1);
            let count = below(4).min(model.len() - start);
            let new: Vec<usize> = (0..below(6)).map(|_| below(2)).collect();
            let pushes: String = new.iter().map(|value| format!("push $P1, {value}\n")).collect();
            statements += &format!("$P1 = new '{pmc_type}'\n{pushes} splice $P0, $P1, {start}, {count}\n");
            model.splice(start..start + count, new);
        }
        let expected: String = model.iter().map(usize::to_string).collect();
        check(&format!("{statements} $S0 = join '', $P0\n print $S0"), &["--gc-debug"], &expected);
    }
}

#[test]
fn an_iteration_passes_deleted_entries_in_one_step() {
    let fill = repeated("fill", 150_000, "$P0[$I0] = 1");
    let take =
        repeated("take", 70_000, "$P1 = iter $P0\n $S0 = shift $P1\n $S0 = shift $P1\n delete $P0[$S0]");
    check(&format!("$P0 = new 'Hash'\n $P0['first'] = 1{fill}{take} say $S0"), &[], "69999\n");
}

#[test]
fn collections_come_less_often_as_each_has_more_to_go_through() {
    let garbage = repeated("churn", 3000, "$S0 = repeat 'x', 20000");
    for entry in ["pushmark 1", "$P0 = box 1\n register $P0", "$P0 = box 1\n needs_destroy $P0\n save $P0"] {
        let runs = "$I1 = interpinfo .INTERPINFO_DOD_RUNS\n say $I1\n";
        let statements = format!("{}{runs}{garbage}{runs}", repeated("fill", 200_000, entry));
        let ending = run(&format!(".include 'interpinfo.pasm'\n{}", program(&statements)), &[]);
        let counts: Vec<usize> = ending.out.lines().map(|line| line.parse().unwrap()).collect();
        // With nothing to go through, there would be over a hundred.
        assert!(counts[1] - counts[0] < 20, "{entry}\n{ending:?}");
    }
}

#[test]
fn the_user_stack_keeps_what_takes_the_place_of_old_values() {
    let fill = repeated("fill", 100, "$P0 = box $I0\n save $P0");
    let swap = repeated(
        "swap",
        100,
        "restore $P0\n restore $P1\n $P0 = n_add $P0, $P1\n $P2 = box 1\n save $P2\n save $P0\n null $P0\n $P3 = box 0",
    );
    check(&format!("{fill}{swap} restore $P0\n say $P0"), &["--gc-debug"], "296\n");
}

#[test]
fn a_long_line_of_subclasses_takes_little_memory() {
    let line = repeated("derive", 5000, "$P0 = subclass $P0");
    let statements = format!(
        "$P0 = newclass 'Base'\n $P1 = $P0{line} $P2 = new $P0\n $I0 = isa $P2, 'Base'\n say $I0\n{}",
        attempts(["addparent $P1, $P0"])
    );
    check(&statements, &["--max-memory=16M"], "1\nLoop in class hierarchy: 'Base' is an ancestor of ''.\n");
}

#[test]
fn an_attribute_is_found_at_once_among_many() {
    let declare = repeated("declare", 50_000, "$S0 = $I0\n addattribute $P0, $S0");
    let set = repeated("store", 50_000, "$S0 = $I0\n $P2 = box $I0\n setattribute $P1, ['Wide'], $S0, $P2");
    let copy = "$S0 = freeze $P1\n $P1 = thaw $S0\n $P2 = getattribute $P1, '49998'\n say $P2";
    check(&format!("$P0 = newclass 'Wide'{declare} $P1 = new $P0{set}{copy}"), &[], "49998\n");
}

#[test]
fn timers_are_started_and_run_in_any_number() {
    let start = repeated(
        "start",
        40_000,
        "$P0 = new 'Timer'\n $P0[.PARROT_TIMER_HANDLER] = tick\n $P0[.PARROT_TIMER_RUNNING] = 1
        $I1 = $I0 % 4\n $P0[.PARROT_TIMER_RUNNING] = $I1",
    );
    let statements = format!(
        ".include 'timer.pasm'\n .const 'Sub' tick = 'tick'\n $P1 = box 0\n set_global 'ticks', $P1{start} sleep 0.001\n say $P1
        .end\n.sub tick\n $P1 = get_global 'ticks'\n inc $P1"
    );
    check(&statements, &[], "30000\n");
}

#[test]
fn a_continuation_deep_in_the_stack_goes_no_further_than_it_jumps() {
    let subs = ".end\n.sub action\n say 'action'\n.end\n.namespace ['Deep']\n.sub get_string :vtable :method\n descend(30000)\n .return ('done')\n.end
        .sub descend\n .param int depth\n $P0 = new 'Continuation'\n set_addr $P0, back\n jump_to($P0)
        back: unless depth goto done\n dec depth\n descend(depth)\n done: .return ()\n.end\n.sub jump_to\n .param pmc place\n place()";
    let start = ".const 'Sub' action = 'action'\n pushmark 1\n pushaction action\n $P0 = newclass 'Deep'\n $P0 = new $P0\n say $P0\n popmark 1\n";
    check(&format!("{start}{subs}"), &[], "done\naction\n");
}

#[test]
fn a_pad_counts_its_added_names_at_once() {
    let pad = ".lex 'own', $P5\n .const 'Sub' this = 'main'\n $P1 = this.'get_lexinfo'()\n $P0 = new 'DynLexPad', $P1";
    let add = repeated("more", 30_000, "$S0 = $I0\n $P0[$S0] = $P1\n $P0['own'] = $P1\n $I1 = elements $P0");
    check(&format!("{pad}{add} say $I1"), &[], "30001\n");
}

#[test]
fn namespaces_nest_to_any_depth() {
    let nest = repeated("nest", 30_000, "$P1 = new 'NameSpace'\n $P0['inner'] = $P1\n $P0 = $P1");
    check(
        &format!("$P0 = new 'NameSpace'{nest} $P0 = $P0.'get_name'()\n $I0 = $P0\n say $I0"),
        &[],
        "30000\n",
    );
}
