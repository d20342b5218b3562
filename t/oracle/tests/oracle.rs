//! A quick run of the oracle, and checks that it does its job.

use std::collections::HashSet;
use std::ops::Range;
use std::process::Command;

use conure_oracle::{Program, bytes_of_seed, compare, every_statement, generate, shrink};
use conure_pbc::Op;

fn programs(seeds: Range<u64>) -> impl Iterator<Item = Program> {
    seeds.map(|seed| generate(&bytes_of_seed(seed)))
}

/// An unoptimised build is slow, but it has assertions and Cranelift's verifier.
fn check_programs_from(first: &str) {
    let count = if cfg!(debug_assertions) { "40" } else { "1500" };
    let output = Command::new(env!("CARGO_BIN_EXE_oracle")).args(["run", first, count]).output().unwrap();
    let [report, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(report, format!("checked {count} programs from seed {first}, with 0 findings\n"), "{errors}");
}

#[test]
fn the_engines_agree() {
    check_programs_from("0");
}

#[test]
fn the_engines_agree_on_other_seeds() {
    check_programs_from("5000");
}

#[test]
fn most_programs_run_their_hot_loop_to_its_end() {
    let run =
        |program: Program| compare(&program.to_string(), &[]).unwrap_or_else(|finding| panic!("{finding}"));
    let ended = programs(0..100).map(run).filter(|output| output.ends_with("ended: 0\n")).count();
    assert!((55..100).contains(&ended), "{ended} of 100 ended with no exception");
}

#[test]
fn no_bytes_at_all_choose_a_program() {
    assert!(compare(&generate(&[]).to_string(), &[]).is_ok_and(|output| output.ends_with("ended: 0\n")));
}

#[test]
fn the_shrinker_keeps_only_what_matters() {
    let divides_by_zero = |program: &Program| {
        compare(&program.to_string(), &[]).is_ok_and(|output| output.contains("Divide by zero"))
    };
    let length = |program: &Program| program.to_string().lines().count();
    let program = programs(0..500).find(|program| length(program) > 150 && divides_by_zero(program)).unwrap();
    let least = shrink(program.clone(), divides_by_zero);
    assert!(divides_by_zero(&least) && length(&least) < length(&program) / 2, "{least}");
    assert_eq!(shrink(least.clone(), divides_by_zero).to_string(), least.to_string());
}

/// Their effects are outside the VM, or the same program would not do the same twice.
const GROUPS_LEFT_OUT: [&str; 4] =
    ["Input and output", "The operating system", "Code and native libraries", "The virtual machine"];

/// These tell where a value is stored.
const OPS_LEFT_OUT: [&str; 2] = ["get_addr", "stringinfo"];

/// A new op fails this until `statements.txt` has a statement with it.
#[test]
fn the_generator_reaches_every_op() {
    let mut reached = HashSet::new();
    for program in programs(0..60).chain((0..8).map(|seed| every_statement(&bytes_of_seed(seed)))) {
        let source = program.to_string();
        let bytes = conure::Module::assemble("generated.pir", source).unwrap().to_bytes();
        let subs = conure_pbc::read(&bytes).unwrap().subs;
        reached.extend(subs.iter().flat_map(|sub| &sub.code).map(|instruction| instruction.op));
    }
    let missed = Op::ALL.iter().filter(|op| !reached.contains(op) && !GROUPS_LEFT_OUT.contains(&op.group()));
    let missed: Vec<&str> = missed.map(|op| op.name()).collect();
    assert_eq!(missed, OPS_LEFT_OUT);
}
