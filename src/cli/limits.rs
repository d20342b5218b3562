//! `--sandbox`, `--max-memory` and `--max-seconds`.

use std::io::Write;
use std::time::{Duration, Instant};

use clap::Args;
use conure_runtime::{Limit, Limits};

const SMALLEST_MEMORY: usize = 1 << 20;
/// How often the watchdog looks, and how long after the time limit it leaves the VM to stop by itself.
const PERIOD: Duration = Duration::from_millis(10);
const GRACE: Duration = Duration::from_secs(1);
/// The watchdog lets the process have this many times the memory limit, and this much for Conure itself.
const MEMORY_FACTOR: usize = 4;
const OWN_MEMORY: usize = 64 << 20;

#[derive(Args, Clone, Copy, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// Allow no files, sockets, processes, environment or native code; include and load only from -I and -L folders
    #[arg(long)]
    sandbox: bool,
    /// Stop the program when it holds more than this: bytes, or a number with K, M or G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Stop the program after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    max_seconds: Option<Duration>,
    #[arg(skip)]
    started: Started,
}

/// When the options were read.
#[derive(Clone, Copy)]
struct Started(Instant);

impl Default for Started {
    fn default() -> Started {
        Started(Instant::now())
    }
}

impl std::fmt::Debug for Started {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Started")
    }
}

impl LimitOptions {
    /// For a VM that starts now.
    pub fn for_vm(self) -> Limits {
        let time = self.max_seconds.map(|time| time.saturating_sub(self.started.0.elapsed()));
        Limits { sandbox: self.sandbox, memory: self.max_memory, time }
    }

    /// Ends the process if it overruns a limit where the VM has no say: in a compiler, a system call or C.
    pub fn start_watchdog(self) -> std::io::Result<()> {
        if self.max_memory.is_none() && self.max_seconds.is_none() {
            return Ok(());
        }
        let watch = move || loop {
            std::thread::sleep(PERIOD);
            if let Some(limit) = self.overrun() {
                // The program may have filled a pipe that is standard error too.
                _ = std::thread::Builder::new().spawn(|| {
                    std::thread::sleep(GRACE);
                    std::process::exit(1)
                });
                _ = writeln!(std::io::stderr(), "{limit}");
                std::process::exit(1);
            }
        };
        std::thread::Builder::new().stack_size(64 << 10).spawn(watch).map(drop)
    }

    fn overrun(self) -> Option<Limit> {
        if self.max_seconds.is_some_and(|time| self.started.0.elapsed() > time.saturating_add(GRACE)) {
            return Some(Limit::Time);
        }
        let most = self.max_memory?.saturating_mul(MEMORY_FACTOR).saturating_add(OWN_MEMORY);
        (resident_bytes()? > most).then_some(Limit::Memory)
    }
}

/// Only Linux tells.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(1),
        "M" | "MB" | "MIB" => Some(2),
        "G" | "GB" | "GIB" => Some(3),
        _ => None,
    };
    match number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024_f64.powi(power)) {
        Some(bytes) if bytes >= SMALLEST_MEMORY as f64 => Ok(bytes as usize),
        Some(_) => Err("the least is 1M, and a number with no unit is in bytes"),
        None => Err("give a size such as 512M or 2G"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a number of seconds above 0, such as 10 or 0.5")
}
