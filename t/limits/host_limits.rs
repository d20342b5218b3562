//! `--max-seconds` and `--max-memory`. No program here would end without its limit.

use std::cell::Cell;
use std::time::Duration;

use conure::{Error, Limit, Module, Value, Vm};

use crate::*;

/// Each level holds the one below twice, so a walk of it takes 2 to the 60th steps.
const TANGLE: &str = "$P0 = new 'Array'\n $P2 = new 'Array'\n $I0 = 60
    grow: $P1 = new 'Array'\n push $P1, $P0\n push $P1, $P0\n $P0 = $P1
    $P1 = new 'Array'\n push $P1, $P2\n push $P1, $P2\n $P2 = $P1\n dec $I0\n if $I0 goto grow\n";
const MACRO_BOMB: &str = r#"$S0 = ".macro m0\nnoop\n.endm\n"
    $I0 = 0
    more: $P0 = new 'ResizablePMCArray'
    $I1 = $I0 + 1
    push $P0, $I1
    push $P0, $I0
    push $P0, $I0
    $S1 = sprintf ".macro m%d\n.m%d\n.m%d\n.endm\n", $P0
    $S0 .= $S1
    inc $I0
    if $I0 < 40 goto more
    $S0 .= ".sub x\n.m40\n.end\n"
    $P0 = compreg 'PIR'
    $P0($S0)"#;

const LOOPS: [&str; 7] = [
    "again: goto again",
    "again: $N0 += 1.5\n if $N0 goto again",
    ".tailcall main()",
    "again: push_eh again\n die 'once more'",
    "$P0 = new 'Continuation'\n set_addr $P0, again\n again: $P0()",
    "fork(90)\n.end\n.sub fork\n .param int n\n unless n goto done\n dec n\n fork(n)\n fork(n)\n done: .return ()",
    "$P0 = split '', 'ab'\n $P1 = get_global 'order'\n $P0.'sort'($P1)\n.end\n.sub order\n again: goto again",
];

/// Runs statements under a handler and an action, neither of which may run, and then uses the VM again.
fn check_stopped(vm: &mut Vm, statements: &str, limit: Limit) {
    let guard =
        ".const 'Sub' action = 'action'\n pushaction action\n push_eh caught\n main()\n caught: say 'caught'";
    let source = format!(
        ".sub guard\n{guard}\n.end\n.sub action\n say 'action'\n.end\n.sub answer\n .return (42)\n.end\n{}",
        program(statements)
    );
    vm.capture_output();
    vm.load(&Module::assemble("endless.pir", source).unwrap()).unwrap();
    let outcome = vm.call("guard", &[]);
    assert!(matches!(outcome, Err(Error::Limit(met)) if met == limit), "{statements}\n{outcome:?}");
    assert!(vm.take_output().iter().all(|&byte| byte == b'x'), "{statements}");
    // On a busy machine, even this call may not get its turn in time.
    let answer = (0..100)
        .map(|_| vm.call("answer", &[]))
        .find(|answer| !matches!(answer, Err(Error::Limit(Limit::Time))));
    assert!(matches!(answer, Some(Ok(Value::Int(42)))), "{statements}\n{answer:?}");
}

#[test]
fn time_ends_loops_and_long_ops() {
    let big = "$P0 = new 'BigInt'\n $P0 = 3\n $P1 = clone $P0\n $P1 <<= 30000000\n dec $P1\n";
    let long_ops = [
        "sleep 1e9",
        &format!("{TANGLE} $I0 = iseq $P0, $P2"),
        "$P0 = new 'BigInt'\n $P0 = 3\n $P0 **= 40000000",
        &format!("{big} $P1 *= $P1"),
        &format!("{big} $S0 = $P1"),
        &format!("{big} $P0 <<= 15000000\n dec $P0\n $P1 /= $P0"),
        "$S0 = repeat 'x', 9000000\n $P0 = new 'ResizableStringArray'\n $I0 = 2000\n\
         more: $S1 = substr $S0, $I0\n push $P0, $S1\n dec $I0\n if $I0 goto more\n again: $P0.'sort'()\n goto again",
        MACRO_BOMB,
        "$P0 = box 1\n $P0 <<= 100000\n $P1 = new 'Key'\n setref $P1, $P0\n $I0 = 12\n\
         more: $P2 = clone $P1\n push $P1, $P2\n dec $I0\n if $I0 goto more\n $P0 = getinterp\n $P0 = $P0[$P1]",
        "$P0 = new 'ResizableBooleanArray'\n $P0 = 100000000\n $P1 = get_namespace $P0",
    ];
    for statements in LOOPS.into_iter().chain(long_ops) {
        check_stopped(
            &mut Vm::builder().max_time(Duration::from_millis(60)).build(),
            statements,
            Limit::Time,
        );
    }
}

#[test]
fn time_ends_compiled_loops() {
    for statements in LOOPS {
        let ending = run(&program(statements), &["--jit=always", "--max-seconds=0.15"]);
        // The watchdog would give no backtrace.
        let is_stopped = ending.err.starts_with("time limit exceeded\ncurrent instr.: ");
        assert!(is_stopped && ending.status == Some(1), "{statements}\n{ending:?}");
    }
}

#[test]
fn time_ends_a_wait_for_input_or_for_a_command() {
    for statements in ["$P0 = getstdin\n $S0 = readline $P0", "$I0 = spawnw 'exec cat >/dev/null 2>&1'"] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = capped(folder.path(), MEMORY_CAP, &program(statements), &["--max-seconds", "0.1"]);
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let _kept_open = child.stdin.take();
        let ending = ending(child.wait_with_output());
        assert!(ending.err.starts_with("time limit exceeded") && ending.status == Some(1), "{ending:?}");
    }
}

#[test]
fn memory_is_counted_wherever_it_goes() {
    let forever = |setup: &str, step: &str| format!("{setup}\n again: inc $I0\n {step}\n goto again");
    let text = "$S0 = repeat 'x', 1000";
    for statements in [
        forever("", "$P1 = new 'Ref', $P0\n $P0 = $P1"),
        forever("$P0 = new 'ResizableIntegerArray'", "push $P0, 1"),
        forever("$P0 = new 'Hash'", "$P0[$I0] = 1"),
        forever("$P0 = new 'AddrRegistry'", "$P1 = box 1\n $P0[$P1] = 1"),
        forever("$S0 = 'x'", "$S0 .= $S0"),
        forever("", "save 1"),
        forever("", "saveall"),
        forever("", "push_eh again"),
        forever(text, "print $S0"),
        "main()".into(),
        "$S0 = repeat 'x', 100000000".into(),
        "$S0 = repeat 'x', 1000000\n $P0 = split '', $S0".into(),
        "$P0 = new 'ResizablePMCArray'\n $P0 = 100000000".into(),
        "$P0 = new 'ResizablePMCArray'\n push $P0, 1\n $S0 = sprintf '%100000000d', $P0".into(),
        format!("{TANGLE} $P0 = clone $P0"),
        MACRO_BOMB.into(),
    ] {
        check_stopped(&mut Vm::builder().max_memory(2 << 20).build(), &statements, Limit::Memory);
    }
    // These stay in the VM, and go on counting.
    for statements in [
        forever("", "$S0 = $I0\n $P0 = newclass $S0"),
        forever(".const 'Sub' add = 'main'", "mmdvtregister 0, $I0, 1, add"),
        forever(&format!("{text}\n $P0 = getstderr\n push $P0, 'string'"), "print $P0, $S0"),
    ] {
        let ending = run(&program(&statements), &["--max-memory=2M"]);
        assert!(ending.err.starts_with("memory limit exceeded\ncurrent instr.: "), "{ending:?}");
    }
}

#[test]
fn no_op_holds_much_more_than_the_limit() {
    // Each of these would take gigabytes. The watchdog would end it with no backtrace.
    let many = |pmc_type: &str, add: &str| {
        format!("$P0 = new '{pmc_type}'\n more: {add}\n inc $I0\n if $I0 < 3000 goto more\n")
    };
    let (text, path) = ("$S0 = repeat 'x', 900000\n", many("ResizableStringArray", "push $P0, $S0"));
    let object =
        "$P1 = newclass 'Again'\n $P1 = new $P1\n push $P0, $P1\n set_global ['Again'], 'list', $P0\n";
    let again = |action: &str| {
        format!(
            "{action}\n.end\n.namespace ['Again']\n.sub get_string :vtable :method\n $P0 = get_global 'list'\n {action}"
        )
    };
    let flat = "$P0 = new 'ResizableIntegerArray'\n $P0 = 50000\n set_global 'list', $P0\n";
    for statements in [
        format!("{text}{path} $P1 = get_class $P0"),
        format!("{text}{path} $P1 = newclass $P0"),
        format!(
            ".include 'iglobals.pasm'\n{text}{path} $P1 = getinterp\n $P1 = $P1[.IGLOBALS_LIB_PATHS]\n $P1[0] = $P0\n load_bytecode 'any.pir'"
        ),
        "$P0 = new 'ResizableBooleanArray'\n $P0 = 20000000\n $P1 = get_namespace $P0".into(),
        format!("$P1 = box 1\n $P1 <<= 7000000\n {} $P0 = clone $P0", many("Hash", "$P0[$I0] = $P1")),
        format!(
            "{text} $P0 = new 'ResizablePMCArray'\n push $P0, $S0\n {object}{}",
            again("$S0 = join '', $P0")
        ),
        "$P0 = new 'Array'\n $P0 = 2500000\n $P0[0] = $P0\n $P1 = clone $P0".into(),
        format!(
            "{flat} errorsoff 4\n deep()\n.end\n.sub deep\n get_params '()'\n $P0 = get_global 'list'\n deep($P0 :flat)\n noop"
        ),
        "$P0 = box 1\n $P0 <<= 60000000\n again: $P1 = clone $P0\n register $P1\n goto again".into(),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let ending =
            ending(capped(folder.path(), 400 << 10, &program(&statements), &["--max-memory=24M"]).output());
        assert!(
            ending.err.starts_with("memory limit exceeded\ncurrent instr.: "),
            "{statements}\n{ending:?}"
        );
    }
}

#[test]
fn garbage_does_not_count() {
    let churn = "$I0 = 200\n again: $S0 = repeat 'x', 1500000\n dec $I0\n if $I0 goto again\n say 'done'";
    for engine in ENGINES {
        assert_eq!(run(&program(churn), &["--max-memory=4M", "--max-seconds=1000", engine]).out, "done\n");
    }
}

#[test]
fn the_command_says_which_limit_and_where() {
    let source = program("say 'kept'\n $S0 = 'x'\n again: $S0 .= $S0\n goto again");
    let ending = run(&source, &["--max-memory", "8MB", "--jit=always"]);
    assert_eq!((ending.status, &ending.out[..]), (Some(1), "kept\n"));
    assert!(
        ending.err.starts_with("memory limit exceeded\n") && ending.err.contains("(program.pir:"),
        "{ending:?}"
    );
    for option in
        ["--max-memory=64", "--max-memory=lots", "--max-seconds=0", "--max-seconds=-1", "--max-seconds=nan"]
    {
        let ending = run(&source, &[option]);
        assert!(ending.status == Some(1) && ending.err.contains("invalid value"), "{ending:?}");
    }
}

#[test]
fn a_host_function_does_not_restart_the_clock() {
    for jit in [false, true] {
        let mut vm = Vm::builder().jit(jit).max_time(Duration::from_millis(60)).build();
        let was_called = Cell::new(false);
        vm.register("shield", move |vm, _| {
            assert!(!was_called.replace(true), "the program went on after its time was up");
            Ok(vm.call("spin", &[]).unwrap_or(Value::Null))
        })
        .unwrap();
        let statements = "again: shield()\n goto again\n.end\n.sub spin\n again: goto again";
        check_stopped(&mut vm, statements, Limit::Time);
    }
}
