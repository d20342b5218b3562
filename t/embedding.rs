//! The embedding interface, used and misused as a host could.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use conure::{Error, Handle, Module, Value, Vm};

const LIBRARY: &str = r#"
.sub same
    .param pmc values :slurpy
    .return (values :flat)
.end
.sub churn
    $I0 = 0
  again:
    $P0 = new 'Hash'
    $P0[$I0] = $I0
    inc $I0
    if $I0 < 20000 goto again
    collect
.end
.sub via_host
    .return host()
.end
.sub guarded
    push_eh caught
    host()
    .return ('nothing')
  caught:
    .get_results ($P0, $S0)
    .return ($S0)
.end
.sub fail
    die "two\nlines"
.end
.sub leave
    exit 7
.end
.sub escape
    $P0 = new 'Continuation'
    set_addr $P0, there
    host($P0)
  there:
.end
.sub count
    .yield (1)
    .yield (2)
.end
.namespace ['Greeter']
.sub make
    $P0 = newclass 'Greeter'
    $P1 = new $P0
    .return ($P1)
.end
.sub greet :method
    .param string name
    print 'hello '
    say name
.end
"#;

fn loaded() -> Vm {
    let mut vm = Vm::new();
    let module = Module::assemble("library.pir", LIBRARY).unwrap();
    vm.load(&Module::from_bytes(&module.to_bytes()).unwrap()).unwrap();
    vm
}

fn handle(outcome: Result<Value, Error>) -> Handle {
    let Ok(Value::Handle(handle)) = outcome else { panic!("{outcome:?}") };
    handle
}

fn message(outcome: Result<Value, Error>) -> String {
    let Err(Error::Exception { message, .. }) = outcome else { panic!("{outcome:?}") };
    message
}

#[test]
fn values_come_back_as_they_went() {
    let mut vm = loaded();
    let scalars = vec![Value::Null, i64::MIN.into(), 1.5.into(), "naïve ☃".into()];
    assert_eq!(vm.call("same", &scalars).unwrap(), Value::Array(scalars.clone()));
    assert_eq!(vm.call("same", &[]).unwrap(), Value::Null);
    for aggregate in
        [Value::Array(scalars), Value::Hash(vec![("z".into(), 1.into()), ("a".into(), "b".into())])]
    {
        vm.set_global(";other;place", &aggregate).unwrap();
        let stored = handle(vm.global(";other;place"));
        assert_eq!(vm.unpack(&stored).unwrap(), aggregate);
    }
    assert_eq!(vm.global("no;such").unwrap(), Value::Null);
}

#[test]
fn methods_and_coroutines_can_be_called() {
    let mut vm = loaded();
    vm.capture_output();
    let greeter = handle(vm.call("Greeter;make", &[]));
    vm.call_method(&greeter, "greet", &["you".into()]).unwrap();
    assert_eq!((vm.take_output(), vm.take_output()), (b"hello you\n".to_vec(), Vec::new()));
    assert_eq!(message(vm.call_method(&greeter, "wave", &[])), "Method 'wave' not found");
    assert!(message(vm.unpack(&greeter)).contains("neither an array nor a hash"));
    let count = handle(vm.global("count"));
    assert_eq!([(); 2].map(|()| vm.call_handle(&count, &[]).unwrap()), [1.into(), 2.into()]);
}

#[test]
fn a_handle_keeps_its_value_and_serves_only_its_vm() {
    let mut vm = loaded();
    let array = Value::Array(vec!["kept".into()]);
    let kept = handle(vm.call("same", std::slice::from_ref(&array)));
    vm.call("churn", &[]).unwrap();
    assert_eq!(vm.unpack(&kept).unwrap(), array);
    assert_eq!(handle(vm.call("same", &[kept.clone().into()])), kept);
    drop(vm);
    assert_eq!(message(loaded().call("same", &[kept.into()])), "the handle belongs to another VM");
}

#[test]
fn failures_are_errors_and_the_vm_goes_on() {
    let mut vm = loaded();
    let report = vm.call("fail", &[]).unwrap_err().to_string();
    assert_eq!(report, "two\nlines\ncurrent instr.: 'fail' pc 0 (library.pir:27)");
    assert!(matches!(vm.call("leave", &[]), Err(Error::Exit(7))));
    assert!(message(vm.call("missing", &[])).ends_with("sub missing"));
    assert!(matches!(Module::from_bytes(b"text"), Err(Error::Refused(_))));
    assert_eq!(vm.call("same", &[1.into()]).unwrap(), 1.into());
}

#[test]
fn control_passes_through_a_function_only_as_an_error() {
    let mut vm = loaded();
    vm.register("host", |vm, _| vm.call("fail", &[])).unwrap();
    assert_eq!(vm.call("guarded", &[]).unwrap(), "two\nlines".into());
    assert_eq!(message(vm.call("via_host", &[])), "two\nlines");
    vm.register("host", |vm, _| vm.call("fail", &[]).or_else(|_| vm.call("churn", &[]))).unwrap();
    assert_eq!(vm.call("guarded", &[]).unwrap(), "nothing".into());
    vm.register("host", |vm, _| vm.call("leave", &[])).unwrap();
    assert!(matches!(vm.call("guarded", &[]), Err(Error::Exit(7))));
    vm.register("host", |vm, args| vm.call_handle(&handle(Ok(args[0].clone())), &[])).unwrap();
    assert_eq!(message(vm.call("escape", &[])), "a continuation cannot leave a call that Rust made");
}

#[test]
fn endless_recursion_through_a_function_is_an_exception() {
    let mut vm = loaded();
    let limit = ".sub limit :load\n$P0 = getinterp\n$P0.'recursion_limit'(3000)\n.end\n";
    vm.load(&Module::assemble("limit.pir", limit).unwrap()).unwrap();
    vm.register("host", |vm, _| vm.call("host", &[])).unwrap();
    assert_eq!(message(vm.call("host", &[])), "maximum recursion depth exceeded");
}

#[test]
fn an_exception_that_passes_through_a_function_keeps_its_first_place() {
    let mut vm = loaded();
    let relay = ".sub relay\npush_eh caught\nhost()\ncaught:\n.get_results ($P0)\nrethrow $P0\n.end\n";
    vm.load(&Module::assemble("relay.pir", relay).unwrap()).unwrap();
    vm.register("host", |vm, _| vm.call("fail", &[])).unwrap();
    for caller in ["via_host", "relay"] {
        let Err(Error::Exception { message, backtrace, .. }) = vm.call(caller, &[]) else { panic!() };
        assert_eq!(message, "two\nlines");
        let lines: Vec<&str> = backtrace.lines().collect();
        assert!(lines[0].starts_with(&format!("current instr.: '{caller}'")), "{backtrace}");
        assert!(lines[1].starts_with("first thrown at 'fail' pc 0 (library.pir:"), "{backtrace}");
    }
}

#[test]
fn an_error_holds_control_characters_but_does_not_display_them() {
    let mut vm = Vm::new();
    vm.load(&Module::assemble("a\x1b.pir", ".sub fail\ndie \"\\e[2J\"\n.end\n").unwrap()).unwrap();
    assert!(!vm.call("fail", &[]).unwrap_err().to_string().contains('\x1b'));
    assert_eq!(message(vm.call("fail", &[])), "\x1b[2J");
}

#[test]
fn a_panic_reaches_the_host() {
    let mut vm = loaded();
    vm.register("host", |_, _| panic!("in a function")).unwrap();
    let payload = catch_unwind(AssertUnwindSafe(|| vm.call("guarded", &[]))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"in a function"));
    assert_eq!(vm.call("same", &[1.into()]).unwrap(), 1.into());
}

thread_local! {
    static BYTES_IN_USE: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES_IN_USE.set(BYTES_IN_USE.get() + layout.size() as isize);
        // SAFETY: the contracts are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        BYTES_IN_USE.set(BYTES_IN_USE.get() - layout.size() as isize);
        // SAFETY: the contracts are the same.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_dropped_vm_leaves_nothing() {
    let captured = Rc::new(());
    let session = || {
        let mut vm = loaded();
        let kept = (Rc::clone(&captured), handle(vm.call("Greeter;make", &[])));
        vm.register("host", move |vm, _| vm.call("churn", &[]).map(|_| kept.clone().1.into())).unwrap();
        for sub in ["guarded", "count", "escape", "fail"] {
            assert_eq!(vm.call(sub, &[]).is_err(), sub == "fail");
        }
    };
    // The first makes whatever libraries keep for the life of the process.
    session();
    let before = BYTES_IN_USE.get();
    session();
    assert_eq!((BYTES_IN_USE.get(), Rc::strong_count(&captured)), (before, 1));
}
