//! Embedded VMs, which share their process with each other and with the host.

use conure::{Error, Limit, Module, Vm};

use crate::*;

fn output_of(vm: &mut Vm, statements: &str) -> String {
    vm.capture_output();
    assert_eq!(vm.run(&Module::assemble("guest.pir", program(statements)).unwrap(), &[]).unwrap(), 0);
    String::from_utf8(vm.take_output()).unwrap()
}

#[test]
fn each_has_its_own_environment_and_time_zone() {
    let show = "$P0 = new 'Env'\n $S0 = $P0['CONURE_GUEST']\n say $S0\n $S0 = localtime 0\n print $S0\n\
                $P1 = open 'echo $CONURE_GUEST', '-|'\n $S0 = readline $P1\n print $S0";
    let mut guests = [1, 2].map(|number| {
        let mut vm = Vm::new();
        // A call of C is where the command would write to the process's environment.
        let call = "null $P1\n $P1 = dlfunc $P1, 'abs', 'ii'\n $P1(1)";
        let set = format!(
            "$P0 = new 'Env'\n $P0['CONURE_GUEST'] = {number}\n $P0['TZ'] = 'EAST-{number}'\n {call}"
        );
        output_of(&mut vm, &set);
        (vm, number)
    });
    for (vm, number) in &mut guests {
        assert_eq!(output_of(vm, show), format!("{number}\nThu Jan  1 0{number}:00:00 1970\n{number}\n"));
    }
    assert_eq!(std::env::var_os("CONURE_GUEST"), None);
}

#[test]
fn one_may_change_its_environment_while_others_use_the_c_library() {
    let bodies = [
        "$S0 = $I0\n $S0 = concat 'CONURE_', $S0\n $P0[$S0] = $S0",
        "$S0 = localtime $I0\n $S0 = gmtime $I0\n $S0 = err",
        "$S0 = sockaddr 1, '127.0.0.1'\n $S0 = $P1('CONURE_ABSENT')",
    ];
    std::thread::scope(|scope| {
        for body in bodies {
            let statements = format!(
                "$P0 = new 'Env'\n null $P1\n $P1 = dlfunc $P1, 'getenv', 'tt'\n\
                 again: {body}\n inc $I0\n if $I0 < 5000 goto again\n say $I0"
            );
            scope.spawn(move || assert_eq!(output_of(&mut Vm::new(), &statements), "5000\n"));
        }
    });
    assert_eq!(std::env::var_os("CONURE_1"), None);
}

#[test]
fn the_environment_counts_as_memory() {
    let statements = "$P0 = new 'Env'\n $S1 = repeat 'x', 100000\n\
                      again: $S0 = $I0\n $P0[$S0] = $S1\n inc $I0\n if $I0 < 200 goto again\n sleep 10";
    let module = Module::assemble("hoard.pir", program(statements)).unwrap();
    let ending = Vm::builder().max_memory(4 << 20).build().run(&module, &[]);
    assert!(matches!(ending, Err(Error::Limit(Limit::Memory))), "{ending:?}");
}

#[test]
fn a_failed_exec_leaves_the_hosts_sigpipe_ignored() {
    let failure = output_of(&mut Vm::new(), &caught("$S0 = repeat ' ', 4000000\n $S0 .= 'false'\n exec $S0"));
    assert_eq!(failure, "Exec failed: Argument list too long\n");
    let (_, mut writer) = std::io::pipe().unwrap();
    // This would otherwise kill the test. It succeeds only while another test's child has a copy of the reader.
    while writer.write(b"x").is_ok() {}
}
