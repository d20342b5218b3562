//! Callbacks from threads that C starts.

use conure::{Module, Value, Vm};

use crate::*;

/// `callback` is the sub whose statements are `body`, with its argument in `n`.
fn with_callback(statements: &str, body: &str) -> Folder {
    Folder::with(&format!(
        ".local pmc library, callback, on_threads, start, finish\n library = loadlib './threads'\n\
         on_threads = dlfunc library, 'sum_on_threads', 'lpii'\n start = dlfunc library, 'start', 'vpi'\n\
         finish = dlfunc library, 'finish', 'l'\n set_global 'on_threads', on_threads\n\
         .const .Sub target = 'target'\n $P0 = new 'Integer'\n set_global 'calls', $P0\n\
         callback = new_callback target, $P0, 'ii'\n set_global 'callback', callback\n {statements}\n .end\n\
         .sub target\n .param pmc calls\n .param int n\n inc calls\n {body}"
    ))
    .and_library("threads")
}

const DOUBLE: &str = "$P0 = new 'Integer'\n $P0 = n\n $P0 *= 2\n .return ($P0)";

#[test]
fn threads_that_the_c_function_waits_for_get_their_results() {
    let folder = with_callback("$I0 = on_threads(callback, 4, 100)\n say $I0\n say $P0", DOUBLE);
    for options in ["--jit=off", "--jit=always", "--gc-debug"] {
        assert_eq!(folder.output(&format!("conure {options} a.pir")), "40400\n400\n");
    }
}

#[test]
fn a_thread_in_the_background_is_answered_at_each_kind_of_wait() {
    let waits =
        ["sleep 0.01", "check_events", "null $P1\n $P1 = dlfunc $P1, 'abs', 'ii'\n $P1(1)", "goto done"];
    for wait in waits {
        let statements = format!(
            "start(callback, 20)\n again: {wait}\n if $P0 < 20 goto again\n done: $I0 = finish()\n say $I0"
        );
        assert_eq!(with_callback(&statements, DOUBLE).output("conure a.pir"), "420\n", "{wait}");
    }
}

#[test]
fn a_callback_wakes_a_sleep() {
    let folder = with_callback(
        "start(callback, 3)\n sleep 1000",
        "say n\n if n < 3 goto on\n exit 0\n on: .return (1)",
    );
    assert_eq!(folder.output("conure a.pir"), "1\n2\n3\n");
}

#[test]
fn a_callback_may_call_c_and_recurse_deeply() {
    let body = "if calls > 5 goto deepest\n $P0 = get_global 'on_threads'\n $P1 = get_global 'callback'\n\
                $I0 = $P0($P1, 1, 1)\n inc $I0\n .return ($I0)\n deepest: $I0 = down(20000)\n .return ($I0)\n .end\n\
                .sub down\n .param int n\n unless n goto end\n dec n\n n = down(n)\n inc n\n end: .return (n)";
    let folder = with_callback("$I0 = on_threads(callback, 1, 1)\n say $I0", body);
    assert_eq!(folder.output("conure --jit=always a.pir"), "20005\n");
}

#[test]
fn an_exception_comes_out_of_the_c_function() {
    let folder = with_callback(&caught("on_threads(callback, 2, 5)"), "die 'no result'");
    assert_eq!(folder.output("conure a.pir"), "no result\n");
}

#[test]
fn a_call_that_cannot_be_answered_is_reported() {
    let folder = with_callback("$P1 = dlfunc library, 'call_at_exit', 'vp'\n $P1(callback)", DOUBLE);
    let ending = folder.run("conure a.pir");
    assert!(ending.status == Some(0) && ending.err.contains("after its program had ended"), "{ending:?}");
}

#[test]
fn the_hosts_functions_stay_on_the_hosts_thread() {
    let folder = with_callback("on_threads(callback, 1, 1)", "host()");
    let source = folder.read("a.pir").replace("./threads", folder.path("threads").to_str().unwrap());
    let mut vm = Vm::new();
    vm.register("host", |_, _| Ok(Value::Null)).unwrap();
    let refusal = vm.run(&Module::assemble("a.pir", source).unwrap(), &[]).unwrap_err();
    assert!(refusal.to_string().contains("a thread that C started"), "{refusal}");
}
