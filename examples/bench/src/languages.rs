//! The section for the example languages: each program in `languages/` beside its twin in PIR or in Lua.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::measure::{Job, best_of};
use crate::report::Table;
use crate::tools;

const DIRECTORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/languages");

/// Each extension, and the name of the package and executable that compiles it.
const COMPILERS: [(&str, &str); 4] =
    [("wb", "wabbit"), ("pls", "pulsar"), ("piccol", "piccol"), ("pnh", "putnamehere")];

const TABLE: Table =
    Table { label: "Program", columns: &[("Conure (s)", 3), ("vs PIR", 2), ("vs Lua 5.4", 2)] };

/// Each program and its compiler, sorted.
pub fn programs() -> Result<Vec<(PathBuf, &'static str)>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(DIRECTORY).with_context(|| format!("cannot read {DIRECTORY}"))? {
        let path = entry?.path();
        let compiler = COMPILERS.iter().find(|(extension, _)| path.extension() == Some(extension.as_ref()));
        programs.extend(compiler.map(|&(_, name)| (path, name)));
    }
    programs.sort();
    Ok(programs)
}

/// `tool` gives the command of Conure or of a compiler. A program's time includes compiling it.
pub fn run(tool: impl Fn(&str) -> Job, runs: NonZeroUsize) -> Result<()> {
    let twins = [("pir", tool("conure")), ("lua", tools::find("lua5.4")?)];
    println!("The example languages, best of {runs}. A ratio is the program's CPU time over its twin's.\n");
    println!("{}", TABLE.header());
    for (program, compiler) in programs()? {
        let twins = twins.clone().map(|(extension, job)| twin(&program, extension).map(|twin| job.arg(twin)));
        let jobs: Vec<Job> =
            [tool(compiler).arg(&program)].into_iter().chain(twins.iter().flatten().cloned()).collect();
        let costs = best_of(runs, &jobs)?;
        let mut ratios = costs[1..].iter().map(|twin| costs[0].cpu_seconds / twin.cpu_seconds);
        let [over_pir, over_lua] = twins.map(|twin| twin.and_then(|_| ratios.next()));
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        println!("{}", TABLE.row(&name, [Some(costs[0].cpu_seconds), over_pir, over_lua]));
    }
    println!();
    Ok(())
}

fn twin(program: &Path, extension: &str) -> Option<PathBuf> {
    Some(program.with_extension(extension)).filter(|twin| twin.exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_program_has_a_twin() {
        let programs = programs().unwrap();
        assert!(!programs.is_empty());
        for (program, _) in programs {
            assert!(
                twin(&program, "pir").or(twin(&program, "lua")).is_some(),
                "{} has none",
                program.display()
            );
        }
    }
}
