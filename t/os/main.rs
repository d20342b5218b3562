//! The operating system's contracts, and the state that a process shares. Everything here is made by the tests.

#![cfg(target_os = "linux")]

mod callbacks;
mod folders;
mod guests;
mod native;
mod outputs;
mod processes;
mod stacks;
mod streams;
mod time_zones;
mod watchdog;

use std::fs;
use std::io::{PipeReader, PipeWriter, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use conure_harness::{Ending, program};
use rustix::fs::{OFlags, fcntl_setfl};
use tempfile::TempDir;

const CONURE: &str = env!("CARGO_BIN_EXE_conure");
/// This only turns a hang into a failure.
const PATIENCE: &str = "60";

/// A folder with a program, `a.pir`.
struct Folder(TempDir);

/// Statements that try an action, and print the message of what it throws.
fn caught(action: &str) -> String {
    format!(
        "push_eh caught\n {action}\n say 'not refused'\n exit 1\n caught: .get_results($P99, $S99)\n say $S99\n"
    )
}

impl Folder {
    fn with(statements: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("a.pir", &program(statements));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Builds `c/NAME.c` into `NAME.so` in this folder, with the compiler that links Rust.
    fn and_library(self, name: &str) -> Folder {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("t/os/c/{name}.c"));
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-pthread", "-Wl,-z,lazy", "-o"]);
        assert!(compiler.arg(self.path(&format!("{name}.so"))).arg(source).status().unwrap().success());
        self
    }

    /// A shell script, in which `conure` is the command under test.
    fn script(&self, script: &str) -> Command {
        let mut command = Command::new("timeout");
        command.args(["-s", "KILL", PATIENCE, "sh", "-c"]);
        command.arg(format!("conure() {{ \"$0\" \"$@\"; }}\n{script}")).arg(CONURE).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, script: &str) -> Ending {
        ending(self.script(script).spawn().unwrap())
    }

    /// What a script prints, which must succeed with no complaint.
    #[track_caller]
    fn output(&self, script: &str) -> String {
        self.run(script).success()
    }
}

fn ending(child: Child) -> Ending {
    child.wait_with_output().unwrap().into()
}

fn set_blocking(file: impl AsFd, blocks: bool) {
    fcntl_setfl(file, if blocks { OFlags::empty() } else { OFlags::NONBLOCK }).unwrap();
}

/// A pipe with no room for another byte, all of whose bytes are NULs. Its writer does not block.
fn full_pipe() -> (PipeReader, PipeWriter) {
    let (reader, mut writer) = std::io::pipe().unwrap();
    set_blocking(&writer, false);
    while writer.write(&[0; 4096]).is_ok() {}
    (reader, writer)
}

/// Gives a command time to come up against what is not ready. If that takes longer, a test proves less but still passes.
fn dawdle() {
    std::thread::sleep(std::time::Duration::from_millis(200));
}
