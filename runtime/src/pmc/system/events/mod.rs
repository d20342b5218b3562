//! Tasks, timers and event handlers. There are no threads: what is due runs at `sleep`, `schedule`
//! and `check_events`.

mod queue;
mod record;
mod scheduler;
mod task;
mod timer;

use std::time::Instant;

use conure_pbc::Type;

pub use scheduler::Scheduler;
pub use task::{EventHandler, Task};
pub use timer::Setting;

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::value::{Value, Values};
use record::{Field, Record};
use scheduler::Agenda;

#[derive(Default)]
pub struct Events {
    /// Null until something is scheduled.
    pub scheduler: Pmc,
    /// A task is running. No other interrupts it, even if it sleeps.
    busy: bool,
}

impl Vm {
    pub(crate) fn scheduler(&mut self) -> Pmc {
        let scheduler = &mut self.types.system.events.scheduler;
        if scheduler.pmc_type() != Type::Scheduler {
            *scheduler = self.heap.new_boxed(Type::Scheduler, Agenda::default());
        }
        *scheduler
    }

    pub(crate) fn schedule(&mut self, task: Pmc) -> Res<()> {
        self.scheduler().push(self, task.into())
    }

    pub(crate) fn add_event_handler(&mut self, handler: Pmc) -> Res<()> {
        let scheduler = self.scheduler();
        scheduler::add_handler(self, scheduler, handler)
    }

    /// Waits, and runs timers as they fall due. It may collect garbage.
    pub(crate) fn sleep(&mut self, seconds: f64) -> Res<()> {
        if seconds < 0.0 {
            return fail(ErrorType::NegSleep, "Cannot go back in time");
        }
        let end = timer::seconds_after(Instant::now(), seconds);
        loop {
            // The clock is read first, so a timer that falls due within the sleep is never missed.
            let is_over = Instant::now() >= end;
            self.run_due_tasks()?;
            if is_over {
                return Ok(());
            }
            self.flush_output()?;
            let next = self.next_timer()?.filter(|_| !self.types.system.events.busy);
            let until = next.map_or(end, |(due, _)| due.min(end));
            let wait = until.saturating_duration_since(Instant::now());
            let wait = wait.min(self.meter.deadline.remaining().unwrap_or(wait));
            match self.types.system.events.busy {
                true => std::thread::sleep(wait),
                false => self.types.system.callbacks.await_call(wait),
            }
            self.meter.deadline.check()?;
        }
    }

    fn next_timer(&mut self) -> Res<Option<(Instant, Pmc)>> {
        let scheduler = self.scheduler();
        scheduler::next_timer(&mut self.heap, scheduler)
    }

    /// Runs the callbacks, tasks and timers that are due. It may collect garbage.
    pub(crate) fn run_due_tasks(&mut self) -> Res<()> {
        if std::mem::replace(&mut self.types.system.events.busy, true) {
            return Ok(());
        }
        let outcome = self.run_posted_callbacks().and_then(|()| self.run_agenda());
        self.types.system.events.busy = false;
        outcome
    }

    fn run_agenda(&mut self) -> Res<()> {
        // A repeat falls due after this moment, so even one with no interval cannot hold the loop.
        let start = Instant::now();
        loop {
            self.checkpoint()?;
            let scheduler = self.scheduler();
            if let Some(task) = self.heap.body_storing::<Agenda>(scheduler, &[])?.ready.pop_front() {
                self.run_task(scheduler, task)?;
            } else if let Some((_, timer)) = self.next_timer()?.filter(|&(due, _)| due < start) {
                self.heap.body_mut::<Record>(timer)?.countdown.went_off(Instant::now());
                self.run_code(timer, &[])?;
            } else {
                return Ok(());
            }
        }
    }

    fn run_task(&mut self, scheduler: Pmc, task: Pmc) -> Res<()> {
        match Field::Type.get::<Str>(self, task)? {
            kind if kind.is("event") => match scheduler::find_handler(self, scheduler, task)?.non_null() {
                Some(handler) => self.run_code(handler, &[handler.into(), task.into()]),
                None => Ok(()),
            },
            kind if kind.is("timer") => self.run_code(task, &[]),
            kind => fail(ErrorType::InvalidOperation, format!("Unknown task type '{kind}'.")),
        }
    }

    /// Calls the `code` attribute of a task or handler, if it has one.
    fn run_code(&mut self, owner: Pmc, args: &[Value]) -> Res<()> {
        let name = self.heap.str_from("code");
        match owner.get_attr_str(self, name)?.non_null() {
            Some(code) => self.call_collecting(code, Values::from(args), &[]).map(drop),
            None => Ok(()),
        }
    }
}
