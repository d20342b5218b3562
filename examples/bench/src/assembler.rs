//! The `assembler` section: how fast generated code is assembled, and how that scales with its size.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::Result;

use crate::measure::{Job, best_of};
use crate::report::Table;

/// Writes a program of a given size. It streams, as memory that we keep would count against our children.
type Generator = fn(&mut dyn Write, usize) -> io::Result<()>;

const INPUTS: [(&str, Generator); 2] = [("subs", many_subs), ("temps", many_temporaries)];
const SIZES: [usize; 2] = [5_000, 50_000];

const TABLE: Table = Table {
    label: "Input",
    columns: &[
        ("Source lines", 0),
        ("Time (s)", 3),
        ("Lines per second", 0),
        ("vs smaller", 1),
        ("Peak (MiB)", 1),
    ],
};

pub fn run(conure: &Job, runs: NonZeroUsize, scratch: &Path) -> Result<()> {
    println!(
        "Assembling to a file: CPU time, best of {runs}. A ratio of {} is linear.\n",
        SIZES[1] / SIZES[0]
    );
    println!("{}", TABLE.header());
    for (name, generate) in INPUTS {
        let (mut jobs, mut lines) = (Vec::new(), Vec::new());
        for size in SIZES {
            let source = scratch.join(format!("{name}-{size}.pir"));
            let mut file = BufWriter::new(File::create(&source)?);
            generate(&mut file, size)?;
            file.flush()?;
            lines.push(BufReader::new(File::open(&source)?).lines().count() as f64);
            jobs.push(conure.clone().arg("-o").arg(source.with_extension("pbc")).arg(source));
        }
        let costs = best_of(runs, &jobs)?;
        for ((size, lines), cost) in SIZES.into_iter().zip(lines).zip(&costs) {
            let seconds = cost.cpu_seconds;
            let growth = (size > SIZES[0]).then(|| seconds / costs[0].cpu_seconds);
            let figures =
                [Some(lines), Some(seconds), Some(lines / seconds), growth, Some(cost.peak_mebibytes)];
            println!("{}", TABLE.row(&format!("{size} {name}"), figures));
        }
    }
    println!();
    Ok(())
}

/// A chain of small subs, each with a branch and a call to the next.
fn many_subs(out: &mut dyn Write, count: usize) -> io::Result<()> {
    writeln!(out, ".sub main :main\n    $I0 = step0(100)\n    say $I0\n.end")?;
    for number in 0..count {
        let next = (number + 1) % count;
        writeln!(
            out,
            ".sub step{number}
    .param int remaining
    .local int total
    total = {number}
    if remaining <= 0 goto done
    $I0 = remaining - 1
    $I1 = step{next}($I0)
    total += $I1
done:
    .return (total)
.end"
        )?;
    }
    Ok(())
}

/// One sub whose temporaries are all live at once, across calls and into a handler.
fn many_temporaries(out: &mut dyn Write, count: usize) -> io::Result<()> {
    writeln!(out, ".sub main :main\n    .local int total\n    total = 0\n    push_eh add_up")?;
    for number in 0..count {
        writeln!(out, "    $I{number} = identity({number})")?;
    }
    writeln!(out, "    die 'all set'\nadd_up:\n    .get_results ($P0, $S0)")?;
    for number in 0..count {
        writeln!(out, "    total += $I{number}")?;
    }
    writeln!(out, "    say total\n.end\n.sub identity\n    .param int value\n    .return (value)\n.end")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(generate: Generator, size: usize) -> String {
        let mut bytes = Vec::new();
        generate(&mut bytes, size).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn every_sub_that_is_called_exists() {
        let source = text(many_subs, 3);
        assert_eq!(source.matches(".sub step").count(), 3);
        assert!(source.contains("step2(") && !source.contains("step3"));
    }

    #[test]
    fn the_handler_reads_every_temporary() {
        let source = text(many_temporaries, 3);
        let (body, handler) = source.split_once("add_up:").unwrap();
        assert_eq!((body.matches("$I").count(), handler.matches("$I").count()), (3, 3));
    }
}
