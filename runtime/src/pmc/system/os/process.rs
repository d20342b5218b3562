//! Running other programs.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use conure_pbc::Kind;

use super::describe;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::limits::{Outside, Permit};

/// The wait status of a program that could not be started.
const NOT_STARTED: i64 = 255 << 8;

/// A command line for the shell to run.
pub fn shell(permit: Permit, line: Str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(permit.name(line));
    command
}

fn wait_status(vm: &mut Vm, mut command: Command) -> Res<i64> {
    vm.flush_output()?;
    Ok(vm.noting_error(command.status()).map_or(NOT_STARTED, |status| status.into_raw().into()))
}

pub fn run_line(vm: &mut Vm, line: Str) -> Res<i64> {
    wait_status(vm, shell(vm.permit(Outside::Processes)?, line))
}

/// Runs the program that an array names, with the rest as its arguments and no shell.
pub fn run_words(vm: &mut Vm, array: Pmc) -> Res<i64> {
    let (permit, mut words) = (vm.permit(Outside::Processes)?, Vec::new());
    for index in array.indices(vm)? {
        words.push(permit.name(array.element(vm, index, Kind::Str)?.to_str(vm)?));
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
    let mut command = shell(vm.permit(Outside::Processes)?, line);
    vm.flush_output()?;
    vm.heap.at_exit();
    let cause = command.exec();
    vm.note_error(&cause);
    fail(ErrorType::Nospawn, format!("Exec failed: {}", describe(&cause)))
}
