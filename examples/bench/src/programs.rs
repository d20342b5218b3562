//! The main section: each program in `programs/` beside its Lua twin, and its C twin if it has one.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, Result};

use crate::measure::{Cost, Job, best_of};
use crate::report::Table;
use crate::stats::geometric_mean;
use crate::tools;

const DIRECTORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/programs");

const TABLE: Table = Table {
    label: "Program",
    columns: &[
        ("Conure (s)", 3),
        ("vs Lua 5.4", 2),
        ("vs LuaJIT", 2),
        ("vs gcc -O2", 2),
        ("Conure (MiB)", 1),
        ("Lua 5.4 (MiB)", 1),
        ("LuaJIT (MiB)", 1),
        ("C (MiB)", 1),
    ],
};

type Figures = [Option<f64>; TABLE.columns.len()];

/// The names of the programs, sorted.
pub fn names() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(DIRECTORY).with_context(|| format!("cannot read {DIRECTORY}"))? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".pir").map(String::from));
    }
    names.sort();
    Ok(names)
}

/// Measures the programs, and counts those that failed or disagreed with a twin.
pub fn run(names: &[&str], conure: &Job, runs: NonZeroUsize, scratch: &Path) -> Result<usize> {
    let (lua, luajit, gcc) = (tools::find("lua5.4")?, tools::find("luajit")?, tools::find("gcc")?);
    println!("CPU time, best of {runs}, and peak memory. A ratio is Conure's time over the peer's.\n");
    println!("{}", TABLE.header());
    let mut rows = Vec::new();
    for name in names {
        let source = |extension| Path::new(DIRECTORY).join(name).with_extension(extension);
        let mut jobs = vec![
            conure.clone().arg(source("pir")),
            lua.clone().arg(source("lua")),
            luajit.clone().arg(source("lua")),
        ];
        if source("c").exists() {
            jobs.push(compile(&gcc, &source("c"), &scratch.join(name))?);
        }
        match best_of(runs, &jobs) {
            Ok(costs) => {
                let row = figures(&costs);
                println!("{}", TABLE.row(name, row));
                rows.push(row);
            }
            Err(error) => eprintln!("{name} failed: {error:#}"),
        }
    }
    let means = (0..TABLE.columns.len()).map(|at| geometric_mean(rows.iter().filter_map(|row| row[at])));
    println!("{}\n", TABLE.row("Geometric mean", means));
    Ok(names.len() - rows.len())
}

fn compile(gcc: &Job, source: &Path, executable: &Path) -> Result<Job> {
    // Standard C does not fuse a multiplication with an addition, so it rounds as the twins do.
    gcc.clone().arg("-std=c11").arg("-O2").arg("-o").arg(executable).arg(source).run()?;
    Ok(Job::new(executable))
}

/// Makes a row from the costs of Conure, Lua, LuaJIT and perhaps C.
fn figures(costs: &[Cost]) -> Figures {
    let seconds = costs[0].cpu_seconds;
    let ratio = |peer: usize| costs.get(peer).map(|cost| seconds / cost.cpu_seconds);
    let memory = |job: usize| costs.get(job).map(|cost| cost.peak_mebibytes);
    [Some(seconds), ratio(1), ratio(2), ratio(3), memory(0), memory(1), memory(2), memory(3)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_are_conure_over_the_peer() {
        let costs = [1.0, 2.0, 0.25].map(|cpu_seconds| Cost { cpu_seconds, peak_mebibytes: 3.0 });
        assert_eq!(figures(&costs)[..5], [Some(1.0), Some(0.5), Some(4.0), None, Some(3.0)]);
    }

    #[test]
    fn every_program_has_a_lua_twin() {
        let names = names().unwrap();
        assert!(!names.is_empty());
        for name in names {
            assert!(Path::new(DIRECTORY).join(&name).with_extension("lua").exists(), "{name} has none");
        }
    }
}
