//! Running other programs.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::ffi::{CString, OsStr, OsString};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use conure_pbc::Kind;

use super::{Environment, describe, signals};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::limits::{Outside, Permit};
use crate::pmc::system::io::Failure;

/// The words before a command line. The last keeps a line that starts with a dash from being taken for options.
const SHELL: [&str; 3] = ["/bin/sh", "-c", "--"];
/// The wait status of a program that could not be started.
const NOT_STARTED: i64 = 255 << 8;
/// What stands for a status that the host has reaped, or has told the system to throw away.
const STATUS_LOST: i64 = -1;

/// A command line for the shell to run.
pub fn shell(permit: Permit, environment: &Environment, line: &OsStr) -> Command {
    let mut command = environment.command(permit, SHELL[0]);
    command.args(&SHELL[1..]).arg(line);
    command
}

fn wait_status(vm: &mut Vm, start: impl FnOnce(&Environment) -> io::Result<Child>) -> Res<i64> {
    vm.share_standard_streams()?;
    let Some(mut child) = vm.noting_error(start(&vm.types.system.environment)) else {
        return Ok(NOT_STARTED);
    };
    Ok(vm.noting_error(child.wait()).map_or(STATUS_LOST, |status| status.into_raw().into()))
}

pub fn run_line(vm: &mut Vm, line: Str) -> Res<i64> {
    let permit = vm.permit(Outside::Processes)?;
    wait_status(vm, |environment| shell(permit, environment, &permit.name(line)).spawn())
}

/// Runs the program that an array names, with the rest as its arguments and no shell.
pub fn run_words(vm: &mut Vm, array: Pmc) -> Res<i64> {
    let (permit, mut words) = (vm.permit(Outside::Processes)?, Vec::new());
    let mut loans = Vec::new();
    for index in array.indices(vm)? {
        let word = array.element(vm, index, Kind::Str)?.to_str(vm)?;
        loans.push(vm.heap.lend(size_of::<String>() + word.view().bytes())?);
        words.push(permit.name(word));
    }
    let Some((program, arguments)) = words.split_first() else {
        return fail(ErrorType::Nospawn, "Empty argument array for execvp");
    };
    wait_status(vm, |environment| match environment.command(permit, program).args(arguments).spawn() {
        // As under `execvp`, a script with no `#!` line is the shell's.
        Err(error) if error.raw_os_error() == Some(libc::ENOEXEC) => {
            shell(permit, environment, r#"exec "$0" "$@""#.as_ref()).args(&words).spawn()
        }
        started => started,
    })
}

/// Returns only if the process could not be replaced.
pub fn replace_with(vm: &mut Vm, line: Str) -> Res<()> {
    let permit = vm.permit(Outside::Processes)?;
    let line = permit.name(line);
    vm.share_standard_streams()?;
    let cause = match foreseen_failure(vm, permit, &line) {
        Some(cause) => cause,
        None => {
            vm.heap.at_exit();
            let lost = vm.flush_standard_streams().err().filter(|it| it.kind() != ErrorKind::BrokenPipe);
            vm.reported("write", lost.map_or(Ok(()), |error| Err(Failure::System(error))))?;
            execute(permit, &vm.types.system.environment, &line)
        }
    };
    vm.note_error(&cause);
    fail(ErrorType::Nospawn, format!("Exec failed: {}", describe(&cause)))
}

/// The commands that the program writes to must finish before an `exec`, and that cannot be undone. So a program that
/// may have any first sees whether a shell starts with this line as an argument.
fn foreseen_failure(vm: &Vm, permit: Permit, line: &OsStr) -> Option<io::Error> {
    if !vm.types.system.has_fed_commands {
        return None;
    }
    let trial = shell(permit, &vm.types.system.environment, ":".as_ref()).arg(line).spawn();
    // A shortage of processes would not stop the real thing.
    trial.map(|mut child| child.wait()).err().filter(|cause| cause.kind() != ErrorKind::WouldBlock)
}

/// `CommandExt::exec` would not do: it changes SIGPIPE for good, and swaps the environment under other threads.
fn execute(permit: Permit, environment: &Environment, line: &OsStr) -> io::Error {
    let c_string = |text: &OsStr| CString::new(text.as_bytes());
    let assignment = |(name, value): (OsString, OsString)| c_string(&[name, value].join("=".as_ref()));
    let words: Result<Vec<_>, _> = SHELL.map(OsStr::new).into_iter().chain([line]).map(c_string).collect();
    let variables: Result<Vec<_>, _> = environment.all(permit).into_iter().map(assignment).collect();
    let (Ok(words), Ok(variables)) = (words, variables) else {
        return io::Error::new(ErrorKind::InvalidInput, "the command has a NUL in it");
    };
    let [argv, envp]: [Vec<_>; 2] = [&words, &variables]
        .map(|list| list.iter().map(|it| it.as_ptr()).chain([std::ptr::null()]).collect());
    signals::around_exec(permit, || {
        // SAFETY: each list ends with a null, and points at C strings that outlive the call.
        unsafe { libc::execve(argv[0], argv.as_ptr(), envp.as_ptr()) };
        io::Error::last_os_error()
    })
}
