//! The `startup` section: "Hello, world" from source, beside Lua 5.4.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::Result;

use crate::measure::{Job, best_of};
use crate::report::Table;
use crate::stats::median;
use crate::tools;

const PAIRS: usize = 300;

const TABLE: Table =
    Table { label: "Hello, world", columns: &[("Wall time (ms)", 2), ("vs Lua 5.4", 2), ("Peak (MiB)", 1)] };

pub fn run(conure: &Job, runs: NonZeroUsize, scratch: &Path) -> Result<()> {
    let (pir, lua) = (scratch.join("hello.pir"), scratch.join("hello.lua"));
    fs::write(&pir, ".sub main :main\n    say 'Hello, world'\n.end\n")?;
    fs::write(&lua, "print('Hello, world')\n")?;
    let jobs = [conure.clone().arg(pir), tools::find("lua5.4")?.arg(lua)];

    // This also checks the outputs and warms the file cache.
    let costs = best_of(runs, &jobs)?;
    let pairs: Vec<[f64; 2]> =
        (0..PAIRS).map(|_| Ok([jobs[0].wall_seconds()?, jobs[1].wall_seconds()?])).collect::<Result<_>>()?;

    println!("Start-up from source: medians of {PAIRS} pairs of runs.\n\n{}", TABLE.header());
    for (job, name) in ["Conure", "Lua 5.4"].into_iter().enumerate() {
        let milliseconds = median(pairs.iter().map(|pair| pair[job] * 1e3));
        let ratio = median(pairs.iter().map(|pair| pair[job] / pair[1]));
        println!("{}", TABLE.row(name, [milliseconds, ratio, costs[job].peak_mebibytes].map(Some)));
    }
    println!();
    Ok(())
}
