//! The run loop, and calls from native code that start it afresh.

use super::Linkage;
use super::call::{Callee, too_deep};
use crate::Vm;
use crate::code::Pc;
use crate::error::{Reason, Res, Stop, Unwind};
use crate::heap::Outset;
use crate::heap::{Frame, Link, Pmc, Trace, Tracer};
use crate::interp::stack_position;
use crate::value::{Value, Values};

/// Native recursion this shallow needs no look at the stack.
const SHALLOW: u32 = 4;
/// Room that must be left on the native stack, and how much to add when it is not.
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 2 << 20;
/// How much of the margin may be used between two guards.
const UNGUARDED_STACK: usize = STACK_MARGIN / 2;
/// Past this depth the native stack grows no more, whatever the recursion limit.
const MAX_NATIVE_DEPTH: u32 = 250_000;
/// How many exceptions in a row may fail to be thrown before the program is given up.
const MAX_FAILED_THROWS: usize = 100;

/// A call from native code that is in progress.
pub struct Run {
    pub number: u32,
    /// The instruction whose op made the call.
    pub frame: Frame,
    pub pc: Pc,
    outset: Outset,
}

impl Trace for Run {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_stack(self.frame);
    }
}

impl Vm {
    /// Calls a PMC from native code, and gives its first result.
    ///
    /// Nothing that exists now is collected meanwhile, so every handle that native code holds stays valid. An op
    /// that makes many calls should use [`Vm::call_collecting`], as the garbage of short ones is kept too.
    pub(crate) fn call(&mut self, callee: Pmc, args: &[Value]) -> Res<Option<Value>> {
        Ok(self.call_with(callee, args.into())?.first())
    }

    /// As `call`, with named arguments and every result.
    pub(crate) fn call_with(&mut self, callee: Pmc, args: Values) -> Res<Values> {
        self.heap.hold();
        let results = self.call_collecting(callee, args, &[]);
        self.heap.release_hold();
        results
    }

    /// As `call_with`, but garbage is collected meanwhile. `kept` must reach every handle that is used
    /// afterwards, by any native code between the op and this call.
    pub(crate) fn call_collecting(&mut self, callee: Pmc, mut args: Values, kept: &[Value]) -> Res<Values> {
        self.call_in_place(callee, &mut args, kept).map(|()| args)
    }

    /// As `call_collecting`, with the results in place of the arguments.
    pub(crate) fn call_in_place(&mut self, callee: Pmc, args: &mut Values, kept: &[Value]) -> Res<()> {
        let roots = self.kept.len();
        self.kept.extend_from_slice(kept);
        let outcome = self.deeper(|vm| match vm.resolve_callee(callee, args)? {
            Callee::Done => Ok(()),
            Callee::Continuation(continuation) => {
                Err(Reason::Jump(continuation, std::mem::take(args)).into())
            }
            Callee::Sub(pmc, sub) => {
                let depth = vm.frame.depth() + u32::from(vm.frame != vm.host_frame);
                let (frame, pc) = vm.prepare_frame(pmc, sub, args, depth)?;
                vm.run(frame, pc, depth, args)
            }
        });
        self.kept.truncate(roots);
        outcome
    }

    /// Runs the current sub's code from a label, in a frame and a run of its own.
    pub(crate) fn run_from_label(&mut self, label: Pc) -> Res<Values> {
        self.deeper(|vm| {
            let root = vm.heap.frames.take(vm.frame.code(), vm.frame.sub(), vm.frame.outer());
            let mut results = Values::default();
            vm.run(root, label, vm.frame.depth() + 1, &mut results).map(|()| results)
        })
    }

    /// Guards one level of native recursion: the stack grows as needed, up to the recursion limit.
    #[inline]
    pub(crate) fn deeper<T>(&mut self, work: impl FnOnce(&mut Vm) -> Res<T>) -> Res<T> {
        if self.native_depth >= self.recursion_limit.max(SHALLOW) {
            return too_deep();
        }
        self.checkpoint()?;
        self.native_depth += 1;
        let floor = self.unguarded_floor;
        let work = |vm: &mut Vm| {
            vm.unguarded_floor = stack_position().saturating_sub(UNGUARDED_STACK);
            work(vm)
        };
        let outcome = if self.native_depth <= SHALLOW { work(self) } else { self.with_stack_margin(work) };
        self.unguarded_floor = floor;
        self.native_depth -= 1;
        outcome
    }

    /// Ends any native recursion that does not pass through [`Vm::deeper`]. Every vtable function asks this.
    #[inline(always)]
    pub(crate) fn check_stack(&self) -> Res<()> {
        if stack_position() < self.unguarded_floor { too_deep() } else { Ok(()) }
    }

    fn with_stack_margin<T>(&mut self, work: impl FnOnce(&mut Vm) -> Res<T>) -> Res<T> {
        if stacker::remaining_stack().is_some_and(|room| room >= STACK_MARGIN) {
            return work(self);
        } else if self.native_depth > MAX_NATIVE_DEPTH {
            return too_deep();
        }
        self.heap.afford(STACK_SEGMENT)?;
        self.heap.budget.stack_bytes += STACK_SEGMENT;
        let outcome = stacker::grow(STACK_SEGMENT, || work(self));
        self.heap.budget.stack_bytes -= STACK_SEGMENT;
        outcome
    }

    /// Runs `work`, which is the last thing that the op does and consists of one vtable function of
    /// `pmc`. If a class overrides that, the override becomes an ordinary call, whose result goes to
    /// the op's first operand.
    #[inline(always)]
    pub(crate) fn last_act<T>(&mut self, pmc: Pmc, work: impl FnOnce(&mut Vm) -> Res<T>) -> Res<T> {
        self.last_act_of = pmc;
        let outcome = work(self);
        self.last_act_of = Pmc::NULL;
        outcome
    }

    /// Whether the vtable function that has just been entered on `pmc` is the op's last act. Ask
    /// first thing, and once; if so, an override may be passed on as [`Reason::Override`].
    #[inline]
    pub(crate) fn take_last_act(&mut self, pmc: Pmc) -> bool {
        std::mem::take(&mut self.last_act_of) == pmc
    }

    /// Leaves the results in `values`.
    fn run(&mut self, root: Frame, entry: Pc, depth: u32, values: &mut Values) -> Res<()> {
        self.runs_started = self.runs_started.wrapping_add(1);
        self.runs.push(Run {
            number: self.runs_started,
            frame: self.frame,
            pc: self.pc,
            outset: self.heap.outset(),
        });
        let has_outgoing = !self.outgoing.is_empty();
        if has_outgoing {
            self.suspended_outgoing.push(std::mem::take(&mut self.outgoing));
        }
        self.last_act_of = Pmc::NULL;
        self.push_frame(root, Link::Native(self.runs_started), depth);
        self.pc = entry;

        let floor = std::mem::replace(&mut self.stack_floor, crate::interp::stack_floor());
        let ending = self.run_loop();
        self.stack_floor = floor;

        self.abandon_stack();
        if let Some(run) = self.runs.pop() {
            (self.frame, self.pc) = (run.frame, run.pc);
        }
        self.heap.unpin_above(self.runs.len());
        values.clone_from(&self.outgoing);
        self.outgoing.clear();
        if has_outgoing {
            self.outgoing = self.suspended_outgoing.pop().unwrap_or_default();
        }
        if matches!(*ending.0, Reason::Returned) { Ok(()) } else { Err(ending) }
    }

    fn run_loop(&mut self) -> Unwind {
        loop {
            if self.observation.is_active {
                self.run_observed();
            } else {
                // SAFETY: `pc` is always in the code of `frame`.
                unsafe { self.pc.handler.get()(self, self.pc, self.frame) };
            }
            if let Some(unwind) = self.unwinding.take() {
                match self.settle(unwind) {
                    Ok(pc) => self.pc = pc,
                    Err(ending) => return self.observe_ending(ending),
                }
            }
            if self.heap.collection_due
                && let Err(shortage) = self.collect_when_due()
            {
                match self.settle(shortage) {
                    Ok(pc) => self.pc = pc,
                    Err(ending) => return ending,
                }
            }
        }
    }

    /// Lets a call that has allocated much collect, though an op that is waiting for it holds handles.
    pub(crate) fn pin_if_worth_while(&mut self) {
        let holds = self.heap.outset().holds;
        let outermost = self.runs.partition_point(|run| run.outset.holds < holds);
        if let Some(run) = self.runs.get(outermost).filter(|_| !self.heap.may_collect()) {
            self.heap.consider_pinning(outermost, run.outset);
        }
    }

    /// Acts on what came out of an op: gives the place to go on from, or the reason to end this run.
    fn settle(&mut self, mut unwind: Unwind) -> Res<Pc> {
        // An op that throws or jumps by itself reports that it cannot do so here in the same words as
        // an inner run does, so each is tried once more, and its second refusal ends this run.
        for _ in 0..MAX_FAILED_THROWS {
            let outcome = match *unwind.0 {
                Reason::Error(error_type, message) => {
                    let exception = self.exception_for(error_type, &message);
                    self.throw(exception)
                }
                Reason::Rethrow(exception) => self.rethrow(exception),
                Reason::Jump(continuation, mut values) => self.resume(continuation, &mut values),
                Reason::Override(sub, mut args) => match self.invoke(sub, &mut args, Linkage::Return) {
                    Err(next) => {
                        unwind = next;
                        continue;
                    }
                    done => done,
                },
                Reason::Stop(Stop::Limit(limit, backtrace)) if backtrace.is_empty() => {
                    return Err(Reason::Stop(Stop::Limit(limit, self.backtrace())).into());
                }
                Reason::Returned | Reason::Stop(_) => return Err(unwind),
            };
            match outcome {
                Err(next) if matches!(*next.0, Reason::Error(..)) => unwind = next,
                outcome => return outcome,
            }
        }
        Err(Reason::Stop(self.uncaught("an exception could not be thrown")).into())
    }

    /// How the program ends when this has unwound all the way to the host.
    pub(crate) fn stop_from(&mut self, unwind: Unwind) -> Stop {
        match *unwind.0 {
            Reason::Stop(stop) => stop,
            Reason::Error(_, message) => self.uncaught(&message),
            Reason::Rethrow(exception) => match self.throw(exception).map_err(|end| *end.0) {
                Err(Reason::Stop(stop)) => stop,
                _ => self.uncaught("an exception could not be thrown"),
            },
            Reason::Jump(..) | Reason::Override(..) | Reason::Returned => {
                self.uncaught("a continuation was invoked with no program running")
            }
        }
    }
}
