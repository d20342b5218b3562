//! Running other programs.

use std::ffi::OsStr;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use conure_pbc::Kind;

use super::{describe, os_string};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};

/// The wait status of a program that could not be started.
const NOT_STARTED: i64 = 255 << 8;

/// A command line for the shell to run.
pub fn shell(line: &OsStr) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(line);
    command
}

fn wait_status(vm: &mut Vm, mut command: Command) -> Res<i64> {
    vm.flush_output()?;
    Ok(vm.noting_error(command.status()).map_or(NOT_STARTED, |status| status.into_raw().into()))
}

pub fn run_line(vm: &mut Vm, line: Str) -> Res<i64> {
    wait_status(vm, shell(&os_string(line)))
}

/// Runs the program that an array names, with the rest as its arguments and no shell.
pub fn run_words(vm: &mut Vm, array: Pmc) -> Res<i64> {
    let mut words = Vec::new();
    for index in 0..array.elements(vm)? {
        words.push(os_string(array.get_keyed(vm, index.into(), Kind::Str)?.to_str(vm)?));
    }
    let Some((program, arguments)) = words.split_first() else {
        return fail(ErrorType::Nospawn, "Empty argument array for execvp");
    };
    let mut command = Command::new(program);
    command.args(arguments);
    wait_status(vm, command)
}

/// Returns only if the process could not be replaced.
pub fn replace_with(vm: &mut Vm, line: Str) -> Res<()> {
    vm.flush_output()?;
    vm.heap.at_exit();
    let cause = shell(&os_string(line)).exec();
    vm.note_error(&cause);
    fail(ErrorType::Nospawn, format!("Exec failed: {}", describe(&cause)))
}
