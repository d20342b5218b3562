//! What each fuzz target does with an input. A finding is a panic, a crash or a hang.
//!
//! Whatever an input holds is assembled, compiled and run only in the sandbox, under limits.

#![forbid(unsafe_code)]

mod edit;
mod mutate;
mod seal;
pub mod seeds;
#[cfg(test)]
mod tests;

use std::time::Duration;

use conure::kit::{self, Diagnostic, Program, Source};
use conure::{Builder, Module, Value, Vm};
use conure_runtime::{JitMode, Options};

pub use edit::edit_bytecode;
pub use mutate::{edit_text, mutate};

/// The whole of a target: the function that takes an input, and any that edits one.
#[macro_export]
macro_rules! target {
    ($check:ident $(, $edit:ident)?) => {
        libfuzzer_sys::fuzz_target!(|input: &[u8]| $crate::$check(input));
        $(libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], len: usize, most: usize, seed: u32| {
            $crate::mutate($crate::$edit, libfuzzer_sys::fuzzer_mutate, (buffer, len, most, seed))
        });)?
    };
}

const MEMORY: usize = 32 << 20;
const TIME: Duration = Duration::from_millis(250);

fn sandbox() -> Vm {
    sandbox_with(Options::default())
}

fn sandbox_with(options: Options) -> Vm {
    let mut vm =
        Builder::from_runtime_options(options).sandbox(true).max_memory(MEMORY).max_time(TIME).build();
    vm.capture_output();
    vm
}

/// What the assembler accepts must pass the verifier.
pub fn assembler(input: &[u8]) {
    let name = if input.windows(4).any(|word| word == b".sub") { "input.pir" } else { "input.pasm" };
    if let Ok(module) = sandbox().assemble(name, input) {
        Module::from_bytes(&module.to_bytes()).expect("the assembler's module is valid");
    }
}

/// What the verifier accepts can be listed, interpreted and compiled.
pub fn bytecode(input: &[u8]) {
    let Some(module) = seal::module(input) else { return };
    let Ok(verified) = module.verify() else { return };
    verified.disassemble(&mut |_, _| None);
    let module = Module::from_bytes(&conure_pbc::write(&verified)).expect("it has been verified once");
    for jit in [JitMode::Off, JitMode::Always] {
        _ = sandbox_with(Options { jit, ..Options::default() }).run(&module, &["input.pbc"]);
    }
}

/// Every engine agrees on the program that the input chooses.
pub fn engines(input: &[u8]) {
    let source = conure_oracle::generate(input).to_string();
    if let Err(finding) = conure_oracle::compare(&source, &conure_oracle::ENGINES) {
        panic!("{finding}");
    }
}

/// What `thaw` accepts can be used.
pub fn thaw(input: &[u8]) {
    thread_local! {
        static USER: Module = Module::assemble("thaw.pir", include_str!("thaw.pir")).expect("it is valid");
    }
    let mut vm = sandbox();
    let image = Value::Str(seal::image(input).into_iter().map(char::from).collect());
    _ = USER.with(|user| vm.load(user)).and_then(|()| vm.call("thaw_and_use", &[image]));
}

/// What a front end accepts must make a valid module.
fn front_end(input: &[u8], compile: fn(&Source) -> Result<Program, Diagnostic>) {
    if let Ok(program) = kit::compile_in_sandbox(input, compile) {
        program.to_bytecode().expect("the compiler's program is valid");
    }
}

pub fn piccol(input: &[u8]) {
    front_end(input, piccol::compile);
}

pub fn pulsar(input: &[u8]) {
    front_end(input, pulsar::compile);
}

pub fn putnamehere(input: &[u8]) {
    front_end(input, putnamehere::compile);
}

pub fn wabbit(input: &[u8]) {
    front_end(input, wabbit::compile);
}
