//! The allocator against the checker, and the sizes of frames.

use std::fmt::Write;

use conure_pbc::ItemFlags;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::check::check;
use super::{Allocation, Allocator};
use crate::assembler::ir::Unit;
use crate::assembler::macros::Expander;
use crate::assembler::parser::Parser;
use crate::assembler::testing::{Files, code, in_sub, module, source};
use crate::assembler::{Dialect, Tables, lower};

fn lowered(body: &str) -> Unit {
    let mut tables = Tables::default();
    let parser = Parser::new(Expander::new(source(in_sub(body)), &Files(&[]), &mut tables), Dialect::Pir);
    lower::lower(parser, Dialect::Pir, Default::default(), &mut tables).unwrap().0.units.remove(0)
}

fn int_registers(body: &str) -> u32 {
    module(in_sub(body)).subs[0].registers[0]
}

/// Statements, in which `A`, `B` and `C` stand for numbers. Plain ones are many, or nothing would share.
#[rustfmt::skip]
const TEMPLATES: &[&str] = &[
    "$IA = 1", "$IA = $IB", "$IA = $IB + $IC", "$IA = 1\n$IB = $IA + 1\nsay $IB", "$IA = 2\nif $IB goto LC\nsay $IA",
    "inc $IA", "say $IA", "exchange $IA, $IB", "gcd $IA, $IB, $IC, 4, 6", "$IA = $IB / $IC", "$NA = $IB * 0.5",
    "$SA = $IB", "$SA .= $SB", "I1 = $IA", "$PA = $PB", "null $PA", "$PA = new 'X'", "$IA = $PB[$IC]",
    "$PA = $PB + $IC", ".lex 'xAxBxCx#', $PA",
    "if $IA goto LB", "if $IA < $IB goto LC", "if $PA goto LB", "goto LA", ".return ($IA)",
    "$IA = f($IB)\nsay $IA", "($IA, $IB :optional) = f($SC => 1)", "($IA :named($SB)) = $PC.m()", ".yield ($IA)",
    "push_eh LA", ".get_results ($PA, $SB)", "throw $PA", "bsr LA", "ret", "$IA = addr LB", "jump $IA",
];

const LABELS: usize = 4;

fn program() -> impl Strategy<Value = String> {
    let statement = (prop::sample::select(TEMPLATES), [0..9usize, 0..9, 0..9]);
    let label_lines = prop::collection::vec(0..16usize, LABELS);
    (prop::collection::vec(statement, 1..16), label_lines).prop_map(|(statements, label_lines)| {
        let mut lines: Vec<String> = Vec::new();
        for (template, numbers) in statements {
            let mut line = template.replace('#', &lines.len().to_string());
            for (letter, number) in ["A", "B", "C"].into_iter().zip(numbers) {
                line = line
                    .replace(&format!("L{letter}"), &format!("L{}", number % LABELS))
                    .replace(letter, &number.to_string());
            }
            lines.push(line);
        }
        for (label, line) in label_lines.into_iter().enumerate() {
            lines.insert(line.min(lines.len()), format!("L{label}:"));
        }
        format!(".param int a\n.param int b\n$I0 = a\n{}", lines.join("\n"))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_checker_accepts_every_allocation(body in program()) {
        let mut unit = lowered(&body);
        let mut allocator = Allocator::default();
        let allocation = allocator.allocate(&mut unit);
        prop_assert_eq!(check(&unit, allocation), Ok(()), "{}", body);
    }
}

/// Programs with two variables, and whether the two can share a register.
const PAIRS: [(&str, bool); 8] = [
    ("$I0 = 1\nsay $I0\n$I1 = 2\nsay $I1", true),
    ("$I0 = f()\n$I1 = f($I0)\nsay $I1", true),
    ("$I0 = 1\n$I1 = 2\nsay $I0", false),
    ("$I0 = 1\nsay $I0\nsay $I1", false),
    ("$I0 = 1\nloop: say $I0\n$I1 = 2\nif $I1 goto loop", false),
    ("$I0 = 1\nf()\nsay $I0\n$I1 = 2\nsay $I1", false),
    ("$I0 = 1\npush_eh caught\n$I1 = 2\nexit $I1\ncaught: say $I0", false),
    ("$I0 = 1\nbsr part\nsay $I0\nend\npart: $I1 = 2\nret", false),
];

#[test]
fn the_checker_refuses_a_bad_allocation() {
    for (body, can_share) in PAIRS {
        let mut unit = lowered(body);
        Allocator::default().allocate(&mut unit);
        let shared = Allocation { numbers: vec![0, 0], counts: [1, 0, 0, 0], spans: Vec::new() };
        assert_eq!(check(&unit, &shared).is_ok(), can_share, "{body}");
    }
}

#[test]
fn variables_share_when_they_can() {
    for (body, can_share) in PAIRS {
        assert_eq!(int_registers(body), if can_share { 1 } else { 2 }, "{body}");
    }
}

#[test]
fn a_result_is_cleared_only_if_it_holds_nothing() {
    assert!(code(&in_sub("$I0 = f()")).contains("cleared"));
    for body in
        ["$I0 = 1\n$I0 = f()", "again: $I0 = f()\ngoto again", "bsr part\n$I0 = f()\nend\npart: $I0 = 1\nret"]
    {
        assert!(!code(&in_sub(body)).contains("cleared"), "{body}");
        let mut unit = lowered(body);
        unit.sub.items[0].flags = ItemFlags::CLEARED;
        assert!(
            check(&unit, &Allocation { numbers: vec![0], counts: [1, 0, 0, 0], spans: Vec::new() }).is_err(),
            "{body}"
        );
    }
}

#[test]
fn pinned_variables_share_with_nothing() {
    assert_eq!(int_registers(".local int a :unique_reg\na = 1\n$I0 = 2"), 2);
    assert_eq!(int_registers(".lex 'a', $I1\n$I0 = 2"), 2);
    assert_eq!(int_registers("get_results '0', $I1\n$I0 = 2"), 2);
    assert_eq!(int_registers("$I0 = 1\nsaveall\n$I1 = 2\nrestoreall"), 2);
    assert_eq!(code(&in_sub("$I0 = 1\nI5 = 2\nI99999999999 = 3")), "set I7 1; set I5 2; set I6 3");
}

#[test]
fn a_long_sub_needs_only_as_many_registers_as_are_live() {
    let (mut chain, mut sum) = (String::new(), String::new());
    for n in 1..=2000 {
        writeln!(chain, "$I{n} = $I{} + 1\nif $I{n} goto L{n}\nL{n}:", n - 1).unwrap();
        writeln!(sum, "$I0 += $I{n}").unwrap();
    }
    assert_eq!(int_registers(&chain), 1);
    assert_eq!(int_registers(&(chain + &sum)), 2001);
}
