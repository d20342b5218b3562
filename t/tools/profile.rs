//! `--profile` and `--profile-out`. The programs watch the clock, so they take as many samples on any machine.

use crate::{Folder, assert_has_in_order};

const BUSY: &str = "\
.sub main :main
    $N0 = time
    $N0 += 0.25
  again:
    $I0 = middle()
    $N1 = time
    if $N1 < $N0 goto again
    say $I0
    exit 3
.end
.sub middle
    $I0 = spin(300000)
    $I0 += 1
    .return ($I0)
.end
.sub spin
    .param int left
    $I0 = 0
.line 70 'spin.lang' :hold
  again:
    $I0 += left
    dec left
    if left goto again
    .return ($I0)
.end
";

#[test]
fn the_time_goes_to_the_sub_and_line_that_spent_it() {
    let folder = Folder::with(&[("busy.pir", BUSY)]);
    folder.run("-o busy.pbc busy.pir");
    for program in ["--jit=off busy.pir", "--jit=always busy.pbc"] {
        let run = folder.run(&format!("--profile --profile-out stacks {program}"));
        assert_eq!((run.status, run.out.as_str()), (3, "45000150001\n"));
        assert_has_in_order(&run.err, &["self ms", "total ms", "spin (busy.pir:", "line\n", "spin.lang:70"]);
        assert!(run.err.contains("middle (busy.pir:"), "{}", run.err);
        assert_has_in_order(&folder.read("stacks"), &["main;middle;spin "]);
    }
}

#[test]
fn samples_leave_compiled_recursion_its_result() {
    let program = "\
.sub main :main
    $N0 = time
    $N0 += 0.25
  again:
    $I0 = fib(22)
    if $I0 != 17711 goto done
    $N1 = time
    if $N1 < $N0 goto again
  done:
    say $I0
.end
.sub fib
    .param int n
    if n < 2 goto small
    dec n
    $I0 = fib(n)
    dec n
    n = fib(n)
    n += $I0
  small:
    .return (n)
.end
";
    let folder = Folder::with(&[("fib.pir", program)]);
    let run = folder.run("--jit=always --profile-out=stacks fib.pir");
    assert_eq!((run.status, run.out.as_str(), run.err.as_str()), (0, "17711\n", ""));
    assert_has_in_order(&folder.read("stacks"), &["main;fib "]);
}

#[test]
fn a_program_that_dies_has_a_profile_too() {
    let run = Folder::with(&[("p.pir", ".sub main\n sleep 0.1\n die 'oops'\n.end\n")]).run("--profile p.pir");
    assert_eq!(run.status, 1);
    assert_has_in_order(&run.err, &["Profile:", "p.pir:2  sleep 0.1", "oops"]);
}
