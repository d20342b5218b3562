//! The benchmark runner's command line: picks what to measure and prints a Markdown table for each section.

mod assembler;
mod languages;
mod measure;
mod programs;
mod report;
mod startup;
mod stats;
mod tools;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;

use crate::measure::Job;

const STARTUP: &str = "startup";
const ASSEMBLER: &str = "assembler";
const LANGUAGES: &str = "languages";
const SECTIONS: [&str; 3] = [STARTUP, ASSEMBLER, LANGUAGES];

/// Measures Conure beside Lua 5.4, LuaJIT and C, and checks that their outputs agree.
#[derive(Parser)]
struct Options {
    /// What to run: names from `programs/`, `startup`, `assembler` or `languages` [default: everything]
    names: Vec<String>,
    /// Measure this executable, and the compilers beside it, instead of building a release
    #[arg(long, value_name = "PATH")]
    conure: Option<PathBuf>,
    /// Keep the best of this many runs
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    /// Options for Conure, separated by spaces
    #[arg(long, value_name = "ARGS", allow_hyphen_values = true)]
    vm_args: Option<String>,
}

fn main() -> ExitCode {
    match run(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("conure-bench: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: Options) -> Result<()> {
    let mut known = programs::names()?;
    known.extend(SECTIONS.map(String::from));
    let selected = select(&known, &options.names)?;

    let compilers = if selected.contains(&LANGUAGES) { languages::programs()? } else { Vec::new() };
    let build = || tools::build_conure(compilers.iter().map(|&(_, compiler)| compiler));
    let executable = options.conure.map_or_else(build, Ok)?;
    let vm_args = options.vm_args.unwrap_or_default();
    let tool = |name: &str| {
        let path = if name == "conure" { executable.clone() } else { executable.with_file_name(name) };
        vm_args.split_whitespace().fold(Job::new(path), Job::arg)
    };
    let conure = tool("conure");
    let scratch = tempfile::tempdir()?;

    let names: Vec<_> = selected.iter().copied().filter(|name| !SECTIONS.contains(name)).collect();
    let failures =
        if names.is_empty() { 0 } else { programs::run(&names, &conure, options.runs, scratch.path())? };
    if selected.contains(&STARTUP) {
        startup::run(&conure, options.runs, scratch.path())?;
    }
    if selected.contains(&ASSEMBLER) {
        assembler::run(&conure, options.runs, scratch.path())?;
    }
    if selected.contains(&LANGUAGES) {
        languages::run(tool, options.runs)?;
    }
    ensure!(failures == 0, "{failures} of {} programs failed", names.len());
    Ok(())
}

/// The known names that were asked for, or all of them if none was.
fn select<'a>(known: &'a [String], wanted: &[String]) -> Result<Vec<&'a str>> {
    for name in wanted {
        ensure!(known.contains(name), "no benchmark is named `{name}`; choose from {}", known.join(", "));
    }
    Ok(known.iter().filter(|name| wanted.is_empty() || wanted.contains(name)).map(String::as_str).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_select_benchmarks() {
        let known = ["heat", "trees"].map(String::from);
        assert_eq!(select(&known, &[]).unwrap(), ["heat", "trees"]);
        assert_eq!(select(&known, &["trees".into()]).unwrap(), ["trees"]);
        let error = select(&known, &["tree".into()]).unwrap_err();
        assert_eq!(error.to_string(), "no benchmark is named `tree`; choose from heat, trees");
    }
}
