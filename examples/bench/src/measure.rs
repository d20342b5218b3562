//! Runs commands and measures their time and memory.

use std::ffi::OsString;
use std::fmt;
use std::io::read_to_string;
use std::num::NonZeroUsize;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// A command line that can be extended and run any number of times.
#[derive(Clone)]
pub struct Job {
    program: PathBuf,
    args: Vec<OsString>,
}

/// What a job used.
#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time together.
    pub cpu_seconds: f64,
    pub peak_mebibytes: f64,
}

impl Job {
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), args: Vec::new() }
    }

    pub fn arg(mut self, arg: impl Into<OsString>) -> Self {
        self.args.push(arg.into());
        self
    }

    /// Runs the job, which must succeed, for its output and its cost.
    pub fn run(&self) -> Result<(String, Cost)> {
        let mut command = self.command();
        // A child's peak memory includes the address space that it had before `exec`. By default that is
        // ours, shared. Any hook forces a real `fork`, which leaves it only the few pages we have written.
        // SAFETY: the hook does nothing, so it is async-signal-safe.
        unsafe { command.pre_exec(|| Ok(())) };
        let mut child = command.stdout(Stdio::piped()).spawn().with_context(|| self.cannot_start())?;
        let output = read_to_string(child.stdout.take().expect("stdout is piped"));
        let ended = child.wait4()?;
        ensure!(ended.status.success(), "`{self}` ended with {}", ended.status);
        let cost = Cost {
            cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            peak_mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
        };
        Ok((output.with_context(|| format!("cannot read the output of `{self}`"))?, cost))
    }

    /// Times the job by the clock. It is started the cheapest way, as that time counts too.
    pub fn wall_seconds(&self) -> Result<f64> {
        let mut command = self.command();
        let start = Instant::now();
        let status = command.stdout(Stdio::null()).status().with_context(|| self.cannot_start())?;
        let elapsed = start.elapsed();
        ensure!(status.success(), "`{self}` ended with {status}");
        Ok(elapsed.as_secs_f64())
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        // `cargo run` adds its own directories to the library path, which would slow every start.
        command.args(&self.args).stdin(Stdio::null()).env_remove("LD_LIBRARY_PATH");
        command
    }

    fn cannot_start(&self) -> String {
        format!("cannot start `{self}`")
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.program.display())?;
        self.args.iter().try_for_each(|arg| write!(f, " {}", arg.display()))
    }
}

/// Gives each job's least time and least memory, and checks that every run prints the same.
/// The jobs take turns, so that a busy spell on the machine slows them all alike.
pub fn best_of(runs: NonZeroUsize, jobs: &[Job]) -> Result<Vec<Cost>> {
    let mut best = vec![Cost { cpu_seconds: f64::INFINITY, peak_mebibytes: f64::INFINITY }; jobs.len()];
    let mut first_output = None;
    for _ in 0..runs.get() {
        for (job, best) in jobs.iter().zip(&mut best) {
            let (output, cost) = job.run()?;
            let first = first_output.get_or_insert_with(|| output.clone());
            ensure!(output == *first, "`{}` printed {first:?}, but `{job}` printed {output:?}", jobs[0]);
            best.cpu_seconds = best.cpu_seconds.min(cost.cpu_seconds);
            best.peak_mebibytes = best.peak_mebibytes.min(cost.peak_mebibytes);
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outputs_must_agree() {
        let echo = |word| Job::new("echo").arg(word);
        assert_eq!(best_of(NonZeroUsize::MIN, &[echo("1"), echo("1")]).unwrap().len(), 2);
        let error = best_of(NonZeroUsize::MIN, &[echo("1"), echo("2")]).err().unwrap();
        assert_eq!(error.to_string(), r#"`echo 1` printed "1\n", but `echo 2` printed "2\n""#);
    }

    #[test]
    fn a_failed_job_is_an_error() {
        let error = Job::new("false").run().err().unwrap();
        assert_eq!(error.to_string(), "`false` ended with exit status: 1");
    }
}
