//! A native stack that is smaller than the VM and its JIT need.

use conure::{Module, Vm};

use crate::*;

/// A loop that gets compiled, and overrides that nest in native code.
const STATEMENTS: &str = "again: $I1 += $I0\n inc $I0\n if $I0 < 30000 goto again\n say $I1\n\
                          $P0 = box 0\n set_global 'depth', $P0\n\
                          $P0 = newclass 'Deep'\n $P0 = new $P0\n $I2 = istrue $P0\n say $I2\n.end\n\
                          .namespace ['Deep']\n.sub get_bool :vtable :method\n\
                          $P0 = get_hll_global 'depth'\n inc $P0\n $I0 = $P0\n $I1 = 1\n if $I0 > 50 goto done\n\
                          $I1 = istrue self\n done: .return ($I1)";
const OUTPUT: &str = "449985000\n1\n";

#[test]
fn the_command_makes_its_own() {
    let folder = Folder::with(STATEMENTS);
    for options in ["", "--jit=always"] {
        assert_eq!(folder.output(&format!("ulimit -s 96; exec env -i \"$0\" {options} a.pir")), OUTPUT);
    }
}

#[test]
fn so_does_an_embedded_vm() {
    let module = Module::assemble("a.pir", program(STATEMENTS)).unwrap();
    let run = move || {
        let mut vm = Vm::new();
        vm.capture_output();
        vm.run(&module, &[]).map(|_| vm.take_output()).unwrap()
    };
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap();
    assert_eq!(thread.join().unwrap(), OUTPUT.as_bytes());
}
