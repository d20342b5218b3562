//! The limits that always hold, and a system that runs out of memory. Each is met with an exception.

use crate::*;

fn check(kibibytes: usize, subs: &str, expected: &[(&str, &str)]) {
    let (folder, statements) = (tempfile::tempdir().unwrap(), attempts(expected.iter().map(|each| each.0)));
    let mut command = capped(folder.path(), kibibytes, &(program(&statements) + subs), &["--jit=off"]);
    check_attempts(&ending(command.output()), expected);
}

#[test]
fn one_value_has_a_largest_size() {
    let (string, array, big) =
        ("more than 1073741824 characters", "1073741824 elements", "more than 67108864 bits");
    let endless = "$P0 = new 'Slice', [0 .. 4000000000]\n";
    check(
        MEMORY_CAP,
        ".sub take\n .param pmc all :slurpy\n.end\n",
        &[
            ("$S0 = repeat 'ab', 536870913", string),
            ("$S0 = repeat 'ab', 9223372036854775807", string),
            ("$P0 = split '', 'a'\n $S0 = sprintf '%1073741825s', $P0", string),
            ("$P0 = new 'ResizablePMCArray'\n $P0 = 1073741825", array),
            ("$P0 = new 'ResizableIntegerArray'\n $P0[9223372036854775807] = 1", array),
            ("$P0 = new 'ByteBuffer'\n $P0 = 2147483648", "2147483647"),
            ("$P0 = new 'SArray'\n $P0 = 67108865", "Can't resize"),
            ("$P0 = new 'ManagedStruct'\n $P0 = 1073741825", "cannot have 1073741825 bytes"),
            (&format!("{endless} $S0 = join '', $P0"), "cannot have 4000000000 elements"),
            (&format!("{endless} take($P0 :flat)"), "cannot have 4000000000 elements"),
            (
                "$P0 = new 'ResizableBooleanArray'\n $P0 = 16777217\n take($P0 :flat)",
                "more than 16777216 values",
            ),
            ("$P0 = box 1\n $P0 <<= 67108864", big),
            ("$P0 = box 3\n $P0 **= 50000000", big),
            ("$P0 = box 1\n $P0 <<= 40000000\n $P0 *= $P0", big),
            ("$P0 = box -1\n $P0 **= 9223372036854775807", "ok"),
        ],
    );
}

#[test]
fn stacks_have_a_greatest_depth() {
    let too_deep = "maximum recursion depth exceeded";
    let (limit, cycle) =
        ("$P0 = getinterp\n $P0.'recursion_limit'", "$P0 = new 'Ref'\n setref $P0, $P0\n $I0 = $P0");
    check(
        MEMORY_CAP,
        ".sub recurse\n recurse()\n noop\n.end\n.sub pusher\n again: bsr again\n.end\n",
        &[
            ("recurse()", too_deep),
            (&format!("{limit}(9000000000)\n $S0 = $P0.'recursion_limit'()\n die $S0"), "20000000"),
            (cycle, too_deep),
            (&format!("{limit}(2000)"), "ok"),
            (cycle, too_deep),
            ("pusher()", too_deep),
            ("save_all: saveall\n goto save_all", "cannot keep more than 128000 registers"),
            ("save_one: save 1\n goto save_one", "cannot hold more than 128000 values"),
        ],
    );
}

#[test]
fn a_shortage_of_memory_is_an_exception() {
    let text = "$S0 = repeat 'x', 3000000\n";
    check(
        300 << 10,
        ".sub hoard\n $P0 = new 'ResizablePMCArray'\n again: $P1 = new 'FixedIntegerArray'\n $P1 = 500\n push $P0, $P1\n goto again\n.end\n",
        &[
            ("$S0 = repeat 'x', 1000000000", "out of memory"),
            ("$S0 = 'x'\n again: $S0 .= $S0\n goto again", "out of memory"),
            ("$P0 = new 'ResizablePMCArray'\n $P0 = 1000000000", "not enough memory"),
            ("$P0 = new 'SArray'\n $P0 = 60000000\n $P0[59999999] = 1", "out of memory"),
            ("$P0 = new 'ManagedStruct'\n $P0 = 1000000000", "out of memory"),
            (&format!("{text} $P0 = split '', $S0"), "out of memory"),
            (
                &format!("{text} $P0 = new 'ResizableStringArray'\n $P0 = 300\n $S0 = join $S0, $P0"),
                "out of memory",
            ),
            ("hoard()", "out of memory"),
            ("$S0 = repeat 'x', 1000", "ok"),
        ],
    );
}

/// A chain of containers, each holding the one before, in `$P0` and again in `$P1`.
fn chains(pmc_type: &str, store: &str, depth: usize) -> String {
    let chain = |head| format!("$P2 = new '{pmc_type}'\n {}\n {head} = $P2\n", store.replace('@', head));
    format!(
        "$P0 = box 1\n $P1 = box 1\n $I0 = {depth}\n deeper: {}{} dec $I0\n if $I0 goto deeper\n",
        chain("$P0"),
        chain("$P1")
    )
}

#[test]
fn deep_and_cyclic_structures_work_or_throw() {
    let depth = std::env::var("CONURE_DEPTH").map_or(5000, |depth| depth.parse().unwrap());
    let actions = [
        "sweep 1",
        "$P3 = clone $P0",
        "$I0 = iseq $P0, $P1",
        "$S0 = get_repr $P0",
        "$S0 = $P0",
        "$I0 = cmp $P0, $P1",
    ];
    for (pmc_type, store) in [
        ("ResizablePMCArray", "push $P2, @"),
        ("Array", "push $P2, @"),
        ("Hash", "$P2['next'] = @"),
        ("OrderedHash", "$P2['next'] = @"),
        ("Pair", "$P2['next'] = @"),
        ("Capture", "push $P2, @"),
        ("Ref", "setref $P2, @"),
        ("Exception", "$P2[0] = @"),
        ("Key", "setref $P2, @"),
        ("Integer", "setprop $P2, 'next', @"),
    ] {
        let cycle = |head| format!("$P2 = new '{pmc_type}'\n {}\n {head} = $P2\n", store.replace('@', "$P2"));
        let limit = format!("$P0 = getinterp\n $P0.'recursion_limit'({})\n", depth.min(1_000_000) / 4);
        let work = attempts(actions)
            + "$S0 = freeze $P0\n $P3 = thaw $S0\n $S1 = freeze $P3\n $I0 = iseq $S0, $S1\n say $I0\n";
        for setup in [chains(pmc_type, store, depth), cycle("$P0") + &cycle("$P1")] {
            let ending = run(&program(&format!("{limit}{setup}{work}")), &["--jit=off"]);
            assert!(ending.status == Some(0) && ending.out.ends_with("\n1\n"), "{setup}\n{ending:?}");
        }
    }
}
