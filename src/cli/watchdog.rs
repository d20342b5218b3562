//! Ends the process if it overruns a limit where the VM has no say: in a compiler, a system call or C.
//!
//! The main thread may be stuck holding any lock: a stream's, the allocator's or the dynamic loader's. So all that is needed
//! is made beforehand, and the process ends with `_exit`, which flushes nothing and runs no handler.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::sync::{Arc, Barrier};
use std::thread;
use std::time::{Duration, Instant};

use conure_runtime::{Blocking, Limit};
use signal_hook::low_level::exit;

use super::Failure;
use super::limits::LimitOptions;
use super::surroundings::set_aside;

/// How often the watchdog looks, and how long after the time limit it leaves the VM to stop by itself.
const PERIOD: Duration = Duration::from_millis(10);
const GRACE: Duration = Duration::from_secs(1);
/// How long the message may wait for room, as the program may have filled a pipe that is standard error too.
const TIME_FOR_MESSAGE: Duration = Duration::from_millis(250);
/// The process may have this many times the memory limit, and this much for Conure itself.
const MEMORY_FACTOR: usize = 4;
const OWN_MEMORY: usize = 64 << 20;

pub fn start(options: LimitOptions) -> Result<(), Failure> {
    let limits = options.for_vm();
    if limits.memory.is_none() && limits.time.is_none() {
        return Ok(());
    }
    let end = limits.time.and_then(|time| Instant::now().checked_add(time.saturating_add(GRACE)));
    let mut gauge = limits.memory.and_then(MemoryGauge::new);
    let messages = [Limit::Time, Limit::Memory].map(|limit| format!("{limit}\n"));
    let mut errors = Blocking(io::stderr());
    let overrun = Arc::new(Barrier::new(2));
    let alarm = Arc::clone(&overrun);

    let watch = move || {
        let message = loop {
            thread::sleep(PERIOD);
            if end.is_some_and(|end| Instant::now() > end) {
                break &messages[0];
            } else if gauge.as_mut().is_some_and(MemoryGauge::is_over) {
                break &messages[1];
            }
        };
        alarm.wait();
        _ = errors.write_all(message.as_bytes());
        exit(1)
    };
    let cut_short = move || {
        overrun.wait();
        thread::sleep(TIME_FOR_MESSAGE);
        exit(1)
    };
    let started = start_thread(cut_short).and_then(|()| start_thread(watch));
    started.map_err(|fault| Failure::about("cannot enforce the limits", fault))
}

/// Returns when the thread is running, as starting one takes locks.
fn start_thread(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let running = Arc::new(Barrier::new(2));
    let signal = Arc::clone(&running);
    thread::Builder::new().stack_size(64 << 10).spawn(move || {
        signal.wait();
        work();
    })?;
    running.wait();
    Ok(())
}

/// The process's resident memory, which only Linux tells.
struct MemoryGauge {
    /// It stays open, as the program may use up the descriptors or change the root.
    status: File,
    text: Vec<u8>,
    most: usize,
}

impl MemoryGauge {
    fn new(limit: usize) -> Option<MemoryGauge> {
        let most = limit.saturating_mul(MEMORY_FACTOR).saturating_add(OWN_MEMORY);
        Some(MemoryGauge {
            status: set_aside(File::open("/proc/self/status").ok()?.into()).into(),
            text: Vec::with_capacity(16 << 10),
            most,
        })
    }

    fn is_over(&mut self) -> bool {
        self.resident_bytes().is_some_and(|bytes| bytes > self.most)
    }

    fn resident_bytes(&mut self) -> Option<usize> {
        self.text.clear();
        self.status.rewind().and_then(|()| self.status.read_to_end(&mut self.text)).ok()?;
        // The process's name is there too, and need not be UTF-8.
        let figure = self.text.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"VmRSS:"))?;
        Some(str::from_utf8(figure).ok()?.split_whitespace().next()?.parse::<usize>().ok()? << 10)
    }
}
