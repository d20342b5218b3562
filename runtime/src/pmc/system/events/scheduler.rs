//! The Scheduler type.

use std::collections::VecDeque;
use std::time::Instant;

use conure_pbc::{Kind, Type};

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
    /// Timers that have been started. Some may have stopped since.
    timers: Vec<Pmc>,
    pub handlers: Vec<Pmc>,
}

impl Body for Agenda {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.ready.iter().chain(&self.timers).chain(&self.handlers));
    }

    fn outside_bytes(&self) -> usize {
        (self.ready.capacity() + self.timers.capacity() + self.handlers.capacity()) * size_of::<Pmc>()
    }
}

/// The running timer that goes off first, and when. Those that have stopped are forgotten.
pub fn next_timer(heap: &mut Heap, scheduler: Pmc) -> Res<Option<(Instant, Pmc)>> {
    let mut timers = std::mem::take(&mut heap.body_mut::<Agenda>(scheduler)?.timers);
    let due = |timer: Pmc| Some((heap.try_body::<Record>(timer)?.countdown.due?, timer));
    timers.retain(|&timer| due(timer).is_some());
    let next = timers.iter().copied().filter_map(due).min_by_key(|next| next.0);
    heap.body_mut::<Agenda>(scheduler)?.timers = timers;
    Ok(next)
}

/// The first handler that says it can handle a task, or null.
pub fn find_handler(vm: &mut Vm, scheduler: Pmc, task: Pmc) -> Res<Pmc> {
    let question = vm.heap.str_from("can_handle");
    for handler in vm.heap.body::<Agenda>(scheduler)?.handlers.clone() {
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
    vm.heap.body_mut::<Agenda>(scheduler)?.handlers.push(handler);
    Ok(())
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
        let agenda = vm.heap.body_storing::<Agenda>(pmc, &[task.into()])?;
        agenda.latest_id += 1;
        let id = agenda.latest_id;
        if task.pmc_type() != Type::Timer {
            agenda.ready.push_back(task);
        } else {
            agenda.timers.retain(|&timer| timer != task);
            agenda.timers.push(task);
            vm.heap.body_mut::<Record>(task)?.countdown.start();
        }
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
        agenda.timers.retain(is_other);
        *vm.heap.body_mut(pmc)? = agenda;
        Ok(())
    }
}
