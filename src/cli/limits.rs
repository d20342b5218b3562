//! `--sandbox`, `--max-memory` and `--max-seconds`.

use std::time::{Duration, Instant};

use clap::Args;
use conure_runtime::Limits;

const SMALLEST_MEMORY: usize = 1 << 20;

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
