//! Holding a program to its time and memory.
//!
//! While there is a limit, a thread raises the VM's poll flag every few milliseconds. The engines answer that between
//! ops, and an op that may run for long calls [`Vm::checkpoint`]. An op that is about to take much memory asks
//! [`Heap::afford`](crate::heap::Heap::afford) first.

use std::cell::Cell;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::Limit;
use crate::Vm;
use crate::error::{ErrorType, Res, error};
use crate::heap::{Collection, Stack};

const PERIOD: Duration = Duration::from_millis(2);
/// Only a major collection counts all the memory. Those that are made just for that take a tenth of the time.
const COUNTS_APART: u32 = 10;

#[derive(Clone, Copy, Default)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn is_set(self) -> bool {
        self.0.is_some()
    }

    pub fn remaining(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    pub fn check(self) -> Result<(), Limit> {
        if self.remaining() == Some(Duration::ZERO) { Err(Limit::Time) } else { Ok(()) }
    }
}

/// What work outside the heap, such as assembling, may spend. The default is without limit.
#[derive(Default)]
pub struct Allowance {
    pub(crate) deadline: Deadline,
    bytes: Option<usize>,
    exceeded: Cell<Option<Limit>>,
}

impl Allowance {
    /// Whether work that holds this many bytes may go on. If not, its result is thrown away.
    pub fn covers(&self, bytes: usize) -> bool {
        let memory = self.bytes.is_some_and(|most| bytes > most).then_some(Limit::Memory);
        self.exceeded.update(|earlier| earlier.or(memory).or(self.deadline.check().err()));
        self.exceeded.get().is_none()
    }

    pub(crate) fn outcome(&self) -> Result<(), Limit> {
        self.exceeded.get().map_or(Ok(()), Err)
    }
}

#[derive(Default)]
pub struct Meter {
    pub deadline: Deadline,
    /// Asks the thread to raise the flag once more. So it sleeps while the VM is idle, and ends with the VM.
    alarm: Option<SyncSender<()>>,
    next_count: Option<Instant>,
}

impl Vm {
    /// Starts the clock for a request of the host's, unless that comes from within another. It may collect garbage.
    pub(crate) fn start_metering(&mut self) -> Res<()> {
        if (self.limits.time.is_none() && self.limits.memory.is_none()) || self.native_depth > 0 {
            return Ok(());
        }
        if self.meter.alarm.is_none() {
            let ((alarm, requests), flag) = (sync_channel(1), self.poll_flag().clone());
            let ring = move |()| {
                std::thread::sleep(PERIOD);
                flag.store(true, Ordering::Relaxed);
            };
            std::thread::Builder::new()
                .stack_size(64 << 10)
                .spawn(move || requests.iter().for_each(ring))
                .map_err(|fault| {
                    error(ErrorType::SystemError, format!("cannot enforce the limits: {fault}"))
                })?;
            _ = alarm.try_send(());
            self.meter.alarm = Some(alarm);
        }
        if self.heap.is_over_budget() {
            // What a stopped program had saved would stop every later one.
            self.user_stack = Stack::default();
            self.collect_garbage(Some(Collection::Major));
        }
        self.meter.deadline = Deadline(self.limits.time.and_then(|time| Instant::now().checked_add(time)));
        Ok(())
    }

    pub(crate) fn allowance(&self) -> Allowance {
        Allowance { deadline: self.meter.deadline, bytes: self.limits.memory, exceeded: None.into() }
    }

    /// Lets the limits end an op that may run for long. Without any, it tests one word.
    #[inline(always)]
    pub(crate) fn checkpoint(&self) -> Res<()> {
        if self.flag_is_up() { self.check_limits() } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&self) -> Res<()> {
        self.meter.deadline.check()?;
        Ok(self.heap.fits_budget(self.captured_bytes())?)
    }

    /// Answers the poll flag, which has been lowered, between two ops.
    pub(crate) fn enforce_limits(&mut self) {
        let Some(alarm) = &self.meter.alarm else { return };
        _ = alarm.try_send(());
        if let Err(stop) = self.check_limits() {
            self.unwinding = Some(stop);
            // Every enclosing run must look too, as a host's function may drop the error.
            self.poll_flag().store(true, Ordering::Relaxed);
        }
        self.heap.collection_due |= self.count_is_due();
    }

    fn count_is_due(&self) -> bool {
        self.limits.memory.is_some()
            && (self.heap.is_over_budget() || self.meter.next_count.is_none_or(|due| due <= Instant::now()))
    }

    /// The collection that the run loop makes between two ops. Memory runs out only after a thorough one.
    #[inline(never)]
    pub(crate) fn collect_when_due(&mut self) -> Res<()> {
        self.pin_if_worth_while();
        self.collect_garbage(None);
        let is_short = self.heap.system_is_short();
        if !is_short && !self.count_is_due() {
            return Ok(());
        }
        if !self.heap.may_collect() {
            return self.heap.check_uncollected(is_short);
        }
        let started = Instant::now();
        self.collect_garbage(Some(Collection::Major));
        self.meter.next_count = Some(started + started.elapsed().max(PERIOD) * COUNTS_APART);
        self.heap.check_survivors(self.captured_bytes(), is_short)
    }
}
