//! What happens at the ends of a program's standard streams, which an expectation file cannot show.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A command that runs these statements as a program, in a folder of its own.
fn program(statements: &str) -> (TempDir, Command) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("program.pir"), format!(".sub main :main\n{statements}\n.end\n")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_conure"));
    command.current_dir(&folder).arg("program.pir").stdout(Stdio::piped()).stderr(Stdio::piped());
    (folder, command)
}

#[test]
fn merged_output_keeps_its_order() {
    let (folder, mut command) = program("print 1\n printerr 2\n print 3\n printerr 4\n print 5");
    let path = folder.path().join("merged");
    let merged = File::create(&path).unwrap();
    assert!(command.stderr(merged.try_clone().unwrap()).stdout(merged).status().unwrap().success());
    assert_eq!(fs::read_to_string(path).unwrap(), "12345");
}

#[test]
fn a_prompt_is_shown_before_its_answer_is_awaited() {
    let (_folder, mut command) = program("print '?'\n $P0 = getstdin\n $S0 = readline $P0\n print $S0");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.stdin.take().unwrap().write_all(b"yes\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"yes\n");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (_folder, mut command) = program("again: say 'more'\n goto again");
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()));
}

#[test]
fn a_file_left_open_is_flushed_at_exit() {
    let (folder, mut command) = program("$P0 = open 'kept', '>'\n print $P0, 'text'\n exit 3");
    assert_eq!(command.output().unwrap().status.code(), Some(3));
    assert_eq!(fs::read_to_string(folder.path().join("kept")).unwrap(), "text");
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_is_reported() {
    for statements in ["print 1", "$P0 = open '/dev/full', '>'\n print $P0, 1"] {
        let (_folder, mut command) = program(statements);
        let output = command.stdout(File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left on device"));
    }
}
