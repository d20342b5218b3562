//! The sandbox and the limits, as `docs/limits.md` states them.

mod assembler;
mod costs;
mod generated;
mod growth;
mod host_limits;
mod release;
mod sandbox;
mod sizes;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use conure_harness::{Ending, program};

/// These only stop a runaway: kibibytes of address space, and seconds of processor time.
const MEMORY_CAP: usize = 2 << 20;
const TIME_CAP: usize = 120;
const ENGINES: [&str; 2] = ["--jit=off", "--jit=always"];

fn capped(folder: &Path, kibibytes: usize, source: &str, options: &[&str]) -> Command {
    fs::write(folder.join("program.pir"), source).unwrap();
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit -v {kibibytes}; ulimit -t {TIME_CAP}; exec \"$@\""));
    command
        .args(["sh", &std::env::var("CONURE_COMMAND").unwrap_or(env!("CARGO_BIN_EXE_conure").into())])
        .args(options)
        .arg("program.pir");
    command.current_dir(folder).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn ending(output: std::io::Result<std::process::Output>) -> Ending {
    output.unwrap().into()
}

fn run_in(folder: &Path, source: &str, options: &[&str]) -> Ending {
    ending(capped(folder, MEMORY_CAP, source, options).output())
}

fn run(source: &str, options: &[&str]) -> Ending {
    run_in(tempfile::tempdir().unwrap().path(), source, options)
}

/// Statements that try each action, and print a line for it: `ok`, or the first line of what it throws.
fn attempts<'a>(actions: impl IntoIterator<Item = &'a str>) -> String {
    let attempt = |(number, action)| {
        format!(
            "push_eh caught{number}\n{action}\npop_eh\n say 'ok'\n goto done{number}\n\
             caught{number}: .get_results($P99, $S99)\n $P99 = split \"\\n\", $S99\n $S99 = $P99[0]\n say $S99\n\
             done{number}:\n"
        )
    };
    actions.into_iter().enumerate().map(attempt).collect()
}

/// Checks that the line which `attempts` printed for each action has the text that goes with it.
fn check_attempts(ending: &Ending, expected: &[(&str, &str)]) {
    assert_eq!((ending.status, ending.out.lines().count()), (Some(0), expected.len()), "{ending:?}");
    for (line, (action, text)) in ending.out.lines().zip(expected) {
        assert!(line.contains(text), "{action}\ngave: {line}\nand not: {text}");
    }
}
