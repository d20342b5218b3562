//! Runs programs against the expectations beside them, for `conure` and for each language in `examples/`.
//! `t/README.md` describes the expectations.

mod ending;
mod saved;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

pub use ending::{Ending, program};
pub use saved::Sample;

/// Cargo shows a package's tests only its own executables. So a test executable that is started with this
/// variable set acts as plain `conure`.
const ACT_AS_CONURE: &str = "CONURE_HARNESS_ACTS_AS_CONURE";

/// A command that is plain `conure`, provided that the test's `main` starts with [`act_as_conure`].
pub fn conure() -> Command {
    let mut command = Command::new(std::env::current_exe().expect("the test's executable has a path"));
    command.env(ACT_AS_CONURE, "1");
    command
}

/// Does the work of `conure` and gives its status, if that is what this process was started for.
pub fn act_as_conure() -> Option<ExitCode> {
    std::env::var_os(ACT_AS_CONURE).map(|_| conure::cli::main())
}

/// The programs of one language. Its package has a `[[test]]` with `harness = false`, whose `main` is like that
/// of `t/programs.rs`.
#[derive(Clone, Copy)]
pub struct Suite {
    /// The command that takes them.
    pub executable: &'static str,
    /// The package's folder.
    pub root: &'static str,
    /// The folders in it that are searched.
    pub folders: &'static [&'static str],
    pub extensions: &'static [&'static str],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Source,
    Bytecode,
    GcDebug,
    Jit,
    Reference,
    /// By way of the PIR that a compiler prints.
    Pir,
}

impl Suite {
    /// The `main` of a test with `harness = false`.
    pub fn main(self) -> ExitCode {
        if let Some(status) = act_as_conure() {
            return status;
        }
        let mut programs = Vec::new();
        for folder in self.folders {
            self.find_programs(&Path::new(self.root).join(folder), &mut programs);
        }
        programs.sort();
        let trials = programs.iter().flat_map(|program| {
            self.modes(program).map(move |mode| {
                let name = format!("{}::{mode:?}", program.strip_prefix(self.root).unwrap().display());
                let program = program.clone();
                Trial::test(name, move || check(&program, self.run(&program, mode)?))
            })
        });
        libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
    }

    fn find_programs(self, folder: &Path, programs: &mut Vec<PathBuf>) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                self.find_programs(&path, programs);
            } else if self.extensions.iter().any(|&known| path.extension() == Some(known.as_ref()))
                && ["out", "err"].iter().any(|extension| path.with_extension(extension).exists())
            {
                programs.push(path);
            }
        }
    }

    fn modes(self, program: &Path) -> impl Iterator<Item = Mode> {
        // A million open calls take seconds, and far longer if the whole heap is checked at every step.
        let is_deep = program.file_name().is_some_and(|name| name.to_string_lossy().contains("million"));
        let is_compiled = !self.extensions.contains(&"pir");
        let chosen = [
            (Mode::Source, true),
            (Mode::Bytecode, true),
            (Mode::GcDebug, !(is_deep && is_compiled)),
            (Mode::Jit, true),
            (Mode::Reference, !(is_deep && is_compiled)),
            (Mode::Pir, is_compiled && !is_deep),
        ];
        chosen.into_iter().filter_map(|(mode, wanted)| wanted.then_some(mode))
    }

    fn run(self, program: &Path, mode: Mode) -> Result<Output, Failed> {
        let scratch = tempfile::tempdir()?;
        let start = |command: &mut Command| {
            let input = File::open(program.with_extension("in")).map_or(Stdio::null(), Stdio::from);
            command.current_dir(program.parent().unwrap()).env("TMPDIR", scratch.path());
            command.env_remove("PARROT_RUNTIME").stdin(input).output()
        };
        let (mut command, source) = (Command::new(self.executable), program.file_name().unwrap());
        let product = scratch.path().join(if mode == Mode::Pir { "program.pir" } else { "program.pbc" });
        match mode {
            Mode::Source => &mut command,
            Mode::GcDebug => command.arg("--gc-debug"),
            Mode::Jit => command.arg("--jit=always"),
            Mode::Reference => command.arg("--reference"),
            Mode::Bytecode => command.arg("-o").arg(&product),
            Mode::Pir => command.args(["--target=pir", "-o"]).arg(&product),
        };
        let first = start(command.arg(source))?;
        if !matches!(mode, Mode::Bytecode | Mode::Pir) || !first.status.success() {
            return Ok(first);
        }
        let ran = start(conure().arg(product))?;
        Ok(Output { stdout: [first.stdout, ran.stdout].concat(), ..ran })
    }
}

/// The line of the first `FILE:LINE` in a report.
fn first_line_named(report: &str) -> Option<u32> {
    report.match_indices(':').find_map(|(colon, _)| {
        let file = report[..colon].rsplit([' ', '(', '\n']).next()?;
        let digits: String = report[colon + 1..].chars().take_while(char::is_ascii_digit).collect();
        digits.parse().ok().filter(|_| file.contains('.'))
    })
}

fn check(program: &Path, output: Output) -> Result<(), Failed> {
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let failure = |what: &str| Err(format!("{what}\n--- stdout\n{stdout}--- stderr\n{stderr}").into());
    let expected_error = fs::read_to_string(program.with_extension("err")).ok();
    if output.status.code() != Some(expected_error.is_some().into()) {
        return failure(&output.status.to_string());
    }
    if let Ok(expected) = fs::read(program.with_extension("out"))
        && expected != output.stdout
    {
        return failure(&format!("--- expected\n{}", String::from_utf8_lossy(&expected)));
    }
    for expected in expected_error.iter().flat_map(|text| text.lines()) {
        let met = match expected.strip_prefix("line ") {
            Some(number) => first_line_named(&stderr) == Some(number.parse()?),
            None => stderr.contains(expected),
        };
        if !met {
            return failure(&format!("expected on stderr: {expected}"));
        }
    }
    Ok(())
}
