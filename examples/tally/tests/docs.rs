//! The pages for compiler authors show what really happens.

use std::path::Path;
use std::process::{Command, ExitCode};

const TUTORIAL: &str = include_str!("../../../docs/kit.md");
const EMITTING: &str = include_str!("../../../docs/emitting-pir.md");
const PROMPT: &str = "(conure) ";

fn main() -> ExitCode {
    conure_harness::act_as_conure().unwrap_or_else(|| {
        let folder = tempfile::tempdir().unwrap();
        check_tutorial(folder.path());
        check_emitting(folder.path());
        ExitCode::SUCCESS
    })
}

fn blocks(page: &'static str, language: &str) -> Vec<&'static str> {
    let of_language = |block: &'static str| block.strip_prefix(language)?.strip_prefix('\n');
    let blocks: Vec<_> = page.split("```").filter_map(of_language).collect();
    assert!(!blocks.is_empty(), "no block of {language}");
    blocks
}

/// Standard output, and then standard error.
fn run(command: &mut Command, folder: &Path) -> String {
    let ran = command.current_dir(folder).output().unwrap();
    String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap()
}

fn check_tutorial(folder: &Path) {
    std::fs::write(folder.join("fact.tally"), blocks(TUTORIAL, "tally")[0]).unwrap();
    let session = blocks(TUTORIAL, "console").concat();
    for step in session.strip_prefix("$ ").unwrap().split_inclusive("\n$ ") {
        let (line, shown) = step.trim_end_matches("$ ").split_once('\n').unwrap();
        let (typed, shown): (String, String) =
            shown.split_inclusive('\n').partition(|line| line.starts_with(PROMPT));
        std::fs::write(folder.join("typed"), typed.replace(PROMPT, "")).unwrap();
        let input = std::fs::File::open(folder.join("typed")).unwrap();
        let output = match line.split_once(' ').unwrap() {
            ("tally", rest) => {
                run(Command::new(env!("CARGO_BIN_EXE_tally")).args(rest.split(' ')).stdin(input), folder)
            }
            ("conure", rest) => run(conure_harness::conure().args(rest.split(' ')), folder),
            _ => run(Command::new("sh").args(["-c", line]), folder),
        };
        match shown.strip_suffix("...\n") {
            Some(start) => assert!(output.starts_with(start), "{line}:\n{output}"),
            None => assert_eq!(output, shown, "{line}"),
        }
    }
}

fn check_emitting(folder: &Path) {
    let (examples, outputs) = (blocks(EMITTING, "pir"), blocks(EMITTING, "output"));
    assert_eq!(examples.len(), outputs.len());
    for (example, shown) in examples.into_iter().zip(outputs) {
        std::fs::write(folder.join("example.pir"), example).unwrap();
        assert_eq!(run(conure_harness::conure().arg("example.pir"), folder), shown, "{example}");
    }
}
