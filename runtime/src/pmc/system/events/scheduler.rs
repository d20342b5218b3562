//! The Scheduler type.

use std::collections::VecDeque;
use std::time::Instant;

use conure_pbc::{Kind, Type};

use super::queue::TimerQueue;
use super::record::{Field, Record, require_hash};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::pmc::system::os::clock;
use crate::value::{Value, Values};

#[derive(Default)]
pub struct Agenda {
    latest_id: i64,
    /// Tasks to run, oldest first.
    pub ready: VecDeque<Pmc>,
    timers: TimerQueue,
    pub handlers: Vec<Pmc>,
}

impl Body for Agenda {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.ready.iter().chain(self.timers.iter()).chain(&self.handlers));
    }

    fn outside_bytes(&self) -> usize {
        (self.ready.capacity() + self.handlers.capacity()) * size_of::<Pmc>() + self.timers.bytes()
    }
}

/// The running timer that goes off first, and when. Those that have stopped are forgotten.
pub fn next_timer(heap: &mut Heap, scheduler: Pmc) -> Res<Option<(Instant, Pmc)>> {
    while let Some((listed, timer)) = heap.body::<Agenda>(scheduler)?.timers.first() {
        match heap.try_body::<Record>(timer).and_then(|record| record.countdown.due) {
            Some(due) if due == listed => return Ok(Some((due, timer))),
            due => heap.body_storing::<Agenda>(scheduler, &[])?.timers.set(timer, due),
        }
    }
    Ok(None)
}

/// Lets a timer that has been stopped be collected.
pub fn forget_timer(vm: &mut Vm, timer: Pmc) {
    if let Some(agenda) = vm.heap.try_body_without_barrier::<Agenda>(vm.types.system.events.scheduler) {
        agenda.timers.set(timer, None);
    }
}

/// Changes an agenda, in which `added` is then, and counts its growth.
fn add_to<T>(heap: &mut Heap, scheduler: Pmc, added: Pmc, add: impl FnOnce(&mut Agenda) -> T) -> Res<T> {
    let agenda = heap.body_storing::<Agenda>(scheduler, &[added.into()])?;
    let (before, outcome) = (agenda.outside_bytes(), add(agenda));
    let grown = agenda.outside_bytes().saturating_sub(before);
    heap.charge_growth(scheduler, grown);
    Ok(outcome)
}

/// The first handler that says it can handle a task, or null.
pub fn find_handler(vm: &mut Vm, scheduler: Pmc, task: Pmc) -> Res<Pmc> {
    let question = vm.heap.str_from("can_handle");
    let handlers = vm.heap.body::<Agenda>(scheduler)?.handlers.clone();
    let _loan = vm.heap.lend(size_of_val(&handlers[..]))?;
    for handler in handlers {
        if let Some(method) = handler.find_method(vm, question)?.non_null()
            && let Some(answer) = vm.call(method, &[handler.into(), task.into()])?
            && answer.is_true(vm)?
        {
            return Ok(handler);
        }
    }
    Ok(Pmc::NULL)
}

pub fn add_handler(vm: &mut Vm, scheduler: Pmc, handler: Pmc) -> Res<()> {
    if handler.is_null() {
        return fail(ErrorType::NullRegAccess, "Null PMC access in add_handler()");
    }
    add_to(&mut vm.heap, scheduler, handler, |agenda| agenda.handlers.push(handler))
}

/// A queue of tasks, with timers and event handlers. Its int is the number of tasks that are ready.
/// Only the VM's own scheduler runs them.
pub struct Scheduler;

impl Vtable for Scheduler {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Agenda::default()))
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        require_hash(pmc_type, initialiser)?;
        self.create(vm, pmc_type)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[
            ("add_handler", |vm, args| {
                let (scheduler, handler) = (args.get(vm, 0)?, args.get(vm, 1)?);
                add_handler(vm, scheduler, handler).map(|()| Values::default())
            }),
            ("find_handler", |vm, args| {
                let (scheduler, task) = (args.get(vm, 0)?, args.get(vm, 1)?);
                find_handler(vm, scheduler, task).map(Values::one)
            }),
        ]
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<Agenda>(pmc)?.ready.len() as i64)
    }

    /// Gives the task its id and birthtime. A timer starts, or starts again.
    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        let task = value.to_pmc(vm)?;
        Field::Birthtime.set(vm, task, clock::now())?;
        let due = match task.pmc_type() {
            Type::Timer => Some(vm.heap.body_mut::<Record>(task)?.countdown.start()),
            _ => None,
        };
        let id = add_to(&mut vm.heap, pmc, task, |agenda| {
            if due.is_some() {
                agenda.timers.set(task, due)
            } else {
                agenda.ready.push_back(task)
            }
            agenda.latest_id += 1;
            agenda.latest_id
        })?;
        Field::Id.set(vm, task, id)
    }

    /// The oldest task that is ready, or null.
    fn pop(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        let task = vm.heap.body_storing::<Agenda>(pmc, &[])?.ready.pop_front();
        Value::from(task.unwrap_or_default()).to_kind(vm, wanted)
    }

    /// Forgets the task with this id.
    fn delete_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<()> {
        let id = key.to_int(vm)?;
        let mut agenda = std::mem::take(vm.heap.body_mut::<Agenda>(pmc)?);
        let mut is_other = |&task: &Pmc| Field::Id.get(vm, task).ok() != Some(id);
        agenda.ready.retain(&mut is_other);
        let doomed: Vec<Pmc> = agenda.timers.iter().copied().filter(|timer| !is_other(timer)).collect();
        doomed.into_iter().for_each(|timer| agenda.timers.set(timer, None));
        *vm.heap.body_mut(pmc)? = agenda;
        Ok(())
    }
}
