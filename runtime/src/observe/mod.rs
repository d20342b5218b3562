//! Watching a program run: the runtime's half of the tracer, the debugger and the profiler.
//!
//! While any of them is on, the run loop calls [`Vm::run_observed`] in place of an instruction's handler. The
//! interpreter's code stays as it is, so an ordinary run pays nothing, and `trace` can come and go while a program runs.

mod describe;
mod inspect;
mod poll;
mod sample;
mod trace;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use inspect::{Inspector, Location, SubRef};
pub use poll::Interrupted;
pub use sample::Profile;

use crate::Vm;
use crate::error::{Reason, Res, Stop, Unwind};

/// A debugger. The program waits while it is called.
pub trait Observer {
    /// Breaking ends the program, with the status 0.
    fn before_instruction(&mut self, program: &mut Inspector) -> ControlFlow<()>;

    /// The program is about to end with this report. Its frames are as they were at the throw.
    fn uncaught(&mut self, program: &mut Inspector, report: &str);
}

#[derive(Default)]
pub struct Observation {
    /// Whether any of the rest is on.
    pub is_active: bool,
    tracing: bool,
    observer: Option<Box<dyn Observer>>,
    /// See [`poll`].
    flag: Option<Arc<AtomicBool>>,
    sampler: Option<Box<sample::Sampler>>,
}

impl Observation {
    fn is_stepping(&self) -> bool {
        self.tracing || self.observer.is_some()
    }

    fn update(&mut self) {
        self.is_active = self.is_stepping() || self.flag.is_some();
    }

    /// Where compiled code finds the flag, if it is to poll. The flag lasts as long as the VM.
    #[cfg(feature = "jit")]
    pub fn flag_address(&self) -> Option<usize> {
        self.flag.as_ref().map(|flag| flag.as_ptr().expose_provenance())
    }
}

impl Vm {
    /// Any flags but 0 trace each op to standard error.
    pub fn set_trace(&mut self, flags: i64) {
        self.observation.tracing = flags != 0;
        self.observation.update();
        if self.observation.tracing {
            // This sends the running handler back to the run loop.
            self.stack_floor = usize::MAX;
        }
    }

    pub fn set_observer(&mut self, observer: Box<dyn Observer>) {
        self.observation.observer = Some(observer);
        self.observation.update();
    }

    /// Makes some progress, as an instruction's handler does.
    #[inline(never)]
    pub(crate) fn run_observed(&mut self) {
        if !self.observation.is_stepping() {
            return self.run_polled();
        }
        if self.flag_is_up() {
            self.answer_poll(self.latest_instruction());
        }
        if self.unwinding.is_some() {
            return;
        }
        self.stack_floor = crate::interp::stack_floor();
        let (pc, frame) = (self.pc, self.frame);
        match self.announce() {
            // SAFETY: `pc` is always in the code of `frame`.
            Ok(()) => self.pc = unsafe { (pc.step)(self, pc, frame) }.unwrap_or(self.pc),
            Err(unwind) => self.unwinding = Some(unwind),
        }
    }

    fn announce(&mut self) -> Res<()> {
        if let Some(mut observer) = self.observation.observer.take() {
            let verdict = observer.before_instruction(&mut Inspector(self));
            self.observation.observer = Some(observer);
            if verdict.is_break() {
                return Err(Reason::Stop(Stop::Exit(0)).into());
            }
        }
        if self.observation.tracing { self.trace_instruction() } else { Ok(()) }
    }

    /// Lets the observer see an uncaught exception, from the innermost run, which still has all the frames.
    #[inline]
    pub(crate) fn observe_ending(&mut self, ending: Unwind) -> Unwind {
        if let Reason::Stop(Stop::Uncaught(report)) = &*ending.0
            && let Some(mut observer) = self.observation.observer.take()
        {
            observer.uncaught(&mut Inspector(self), report);
        }
        ending
    }
}
