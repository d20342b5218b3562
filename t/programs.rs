//! Runs every program under `t/` and `examples/` that has an expectation beside it, in each mode.
//! `t/README.md` describes the expectations.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

#[derive(Clone, Copy, Debug)]
enum Mode {
    Source,
    Bytecode,
    GcDebug,
}

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut programs = Vec::new();
    for folder in ["t", "examples"] {
        find_programs(&root.join(folder), &mut programs);
    }
    programs.sort();
    let trials = programs.iter().flat_map(|program| {
        [Mode::Source, Mode::Bytecode, Mode::GcDebug].map(|mode| {
            let name = format!("{}::{mode:?}", program.strip_prefix(root).unwrap().display());
            let program = program.clone();
            Trial::test(name, move || check(&program, mode))
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn find_programs(folder: &Path, programs: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            find_programs(&path, programs);
        } else if path.extension().is_some_and(|extension| extension == "pir" || extension == "pasm")
            && ["out", "err"].iter().any(|extension| path.with_extension(extension).exists())
        {
            programs.push(path);
        }
    }
}

fn run(program: &Path, mode: Mode) -> Result<Output, Failed> {
    let scratch = tempfile::tempdir()?;
    let conure = |args: &[&Path]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_conure"));
        command
            .current_dir(program.parent().unwrap())
            .env("TMPDIR", scratch.path())
            .env_remove("PARROT_RUNTIME");
        command.args(args).stdin(Stdio::null()).output()
    };
    let source = Path::new(program.file_name().unwrap());
    Ok(match mode {
        Mode::Source => conure(&[source])?,
        Mode::GcDebug => conure(&["--gc-debug".as_ref(), source])?,
        Mode::Bytecode => {
            let bytecode = scratch.path().join("program.pbc");
            let assembled = conure(&["-o".as_ref(), &bytecode, source])?;
            if !assembled.status.success() {
                return Ok(assembled);
            }
            let ran = conure(&[&bytecode])?;
            Output { stdout: [assembled.stdout, ran.stdout].concat(), ..ran }
        }
    })
}

/// The line of the first `FILE:LINE` in a report.
fn first_line_named(report: &str) -> Option<u32> {
    report.match_indices(':').find_map(|(colon, _)| {
        let file = report[..colon].rsplit([' ', '(', '\n']).next()?;
        let digits: String = report[colon + 1..].chars().take_while(char::is_ascii_digit).collect();
        digits.parse().ok().filter(|_| file.contains('.'))
    })
}

fn check(program: &Path, mode: Mode) -> Result<(), Failed> {
    let output = run(program, mode)?;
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
