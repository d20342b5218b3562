//! Continuations: capturing a chain of frames, and going back into it any number of times.

use conure_pbc::{Op, Type};

use super::{Binding, Dynamic};
use crate::Vm;
use crate::code::Pc;
use crate::error::{ErrorType, Reason, Res, fail};
use crate::heap::{Body, Frame, FrameFlags, Link, Pmc, Tracer};
use crate::value::Values;

/// What invoking a continuation does in its frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Resume {
    /// It has no address yet.
    Nowhere,
    At(Pc),
    /// The frame returns.
    Return,
}

/// The body of a Continuation, RetContinuation or Exception_Handler.
#[derive(Clone)]
pub struct Continuation {
    pub frame: Frame,
    pub resume: Resume,
    /// The frame's dynamic entries when the continuation was taken.
    pub dynamic: Vec<Dynamic>,
}

impl Body for Continuation {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.frame);
        tracer.visit_all(&self.dynamic);
    }

    fn outside_bytes(&self) -> usize {
        self.dynamic.capacity() * size_of::<Dynamic>()
    }
}

impl Vm {
    /// A continuation into a frame that is on the stack or already continued.
    pub(crate) fn capture(&mut self, frame: Frame, resume: Resume) -> Continuation {
        self.continue_chain(frame);
        let dynamic = self.dynamic_of(frame).to_vec();
        self.heap.charge(size_of_val(&dynamic[..]));
        Continuation { frame, resume, dynamic }
    }

    /// `set_addr` with a label of the current sub. A continuation needs no entry in the table of addresses.
    pub(crate) fn point_at_label(&mut self, pmc: Pmc, label: Pc) -> Res<()> {
        if self.heap.try_body::<Continuation>(pmc).is_none() {
            let address = self.label_address(self.frame.code(), label);
            return pmc.set_pointer(self, address);
        }
        *self.heap.body_mut(pmc)? = self.capture(self.frame, Resume::At(label));
        Ok(())
    }

    /// The continuation through which a frame returns.
    pub(crate) fn return_continuation(&mut self, frame: Frame) -> Pmc {
        self.rare_extras(frame).and_then(|rare| rare.continuation.non_null()).unwrap_or_else(|| {
            let continuation = self.capture(frame, Resume::Return);
            self.heap.new_boxed(Type::Continuation, Continuation { dynamic: Vec::new(), ..continuation })
        })
    }

    /// Makes a frame and its callers safe to re-enter. The walk ends at one that already is.
    fn continue_chain(&mut self, top: Frame) {
        let mut next = Some(top);
        while let Some(frame) = next {
            self.heap.own_frame(frame);
            self.heap.frames.barrier(frame);
            if frame.has(FrameFlags::CONTINUED) {
                return;
            }
            frame.raise(FrameFlags::CONTINUED);
            self.save_callers_dynamic(frame);
            next = frame.caller();
        }
    }

    /// A continued coroutine that gets a new caller must keep that one alive too.
    #[inline]
    pub(super) fn keep_continued(&mut self, frame: Frame) {
        if frame.has(FrameFlags::CONTINUED) {
            self.heap.frames.barrier(frame);
            self.save_callers_dynamic(frame);
            frame.caller().into_iter().for_each(|caller| self.continue_chain(caller));
        }
    }

    fn save_callers_dynamic(&mut self, frame: Frame) {
        let dynamic = frame.caller().map_or(Vec::new(), |caller| self.dynamic_of(caller).to_vec());
        if !dynamic.is_empty() || self.rare_extras(frame).is_some() {
            self.heap.charge(size_of_val(&dynamic[..]));
            self.heap.frames.extras_mut(frame).rare_mut().callers_dynamic = dynamic;
        }
    }

    /// Gives a continued frame's caller back the handlers that it had when it made this call.
    #[inline]
    pub(super) fn restore_callers_dynamic(&mut self, frame: Frame) {
        if let Some(caller) = frame.caller().filter(|_| frame.has(FrameFlags::CONTINUED)) {
            let dynamic = self.rare_extras(frame).map_or(Vec::new(), |rare| rare.callers_dynamic.clone());
            self.set_dynamic(caller, dynamic);
        }
    }

    fn set_dynamic(&mut self, frame: Frame, dynamic: Vec<Dynamic>) {
        if self.dynamic_of(frame) != dynamic {
            self.heap.frames.extras_mut(frame).dynamic = dynamic;
        }
    }

    /// Invokes a continuation.
    pub(super) fn resume(&mut self, continuation: Pmc, values: &mut Values) -> Res<Pc> {
        self.resume_as(continuation, values, false)
    }

    pub(super) fn resume_as(&mut self, continuation: Pmc, values: &mut Values, as_handler: bool) -> Res<Pc> {
        let Continuation { frame, resume, dynamic } = self.heap.body::<Continuation>(continuation)?.clone();
        if resume == Resume::Nowhere {
            return fail(ErrorType::InvalidOperation, "Continuation invoked without initialization.");
        }
        if self.actions_in_use {
            self.unwind_actions_toward(frame, &dynamic, as_handler)?;
        }
        if self.belongs_to_enclosing_run(frame) {
            return Err(Reason::Jump(continuation, std::mem::take(values)).into());
        }
        self.abandon_stack();
        self.frame = frame;
        self.pc = if let Resume::At(pc) = resume { pc } else { frame.code().entry.get() };
        self.set_dynamic(frame, dynamic);
        match resume {
            Resume::At(_) => self.arrive(values, as_handler),
            _ => self.deeper(|vm| vm.hand_back(values)),
        }
    }

    fn belongs_to_enclosing_run(&self, target: Frame) -> bool {
        let [enclosing @ .., current] = &self.runs[..] else { return false };
        if enclosing.is_empty() {
            return false;
        }
        if common_frame(self.frame, target).is_some() {
            return false;
        }
        let root = chain(target).last();
        match root.map(Frame::link) {
            Some(Link::Native(number)) if number != current.number => {
                // A chain whose own run is over belongs to whichever run has gone back into it.
                enclosing.iter().any(|run| run.number == number)
                    || self.runs.iter().any(|run| chain(run.frame).last() == root)
            }
            _ => false,
        }
    }

    /// Runs the actions of the frames and entries that a jump to `target` leaves behind.
    fn unwind_actions_toward(&mut self, target: Frame, kept: &[Dynamic], by_exception: bool) -> Res<()> {
        let surviving = common_frame(self.frame, target);
        while Some(self.frame) != surviving {
            self.run_actions(0, by_exception)?;
            let Some((caller, call)) = self.frame.return_point() else { return Ok(()) };
            self.leave(self.frame);
            (self.frame, self.pc) = (caller, call);
        }
        let shared = self.dynamic_of(target).iter().zip(kept).take_while(|(now, then)| now == then).count();
        if self.frame == target { self.run_actions(shared, by_exception) } else { Ok(()) }
    }

    /// Control has reached the label at `self.pc` from elsewhere, with these values.
    pub(super) fn arrive(&mut self, values: &Values, as_handler: bool) -> Res<Pc> {
        let (frame, pc) = (self.frame, self.pc);
        let op = frame.code().instruction(pc).map(|instruction| instruction.op);
        if let (Some(Op::Receive | Op::GetResults), Some(targets)) = (op, frame.targets_at(pc)) {
            self.bind(values, targets, if as_handler { Binding::Lenient } else { Binding::Results })?;
            return Ok(pc.next());
        }
        if let Some(targets) = self.pending_results().filter(|_| !as_handler) {
            self.bind(values, targets, Binding::Results)?;
        }
        self.extras().rare_mut().arrived.clone_from(values);
        self.heap.charge_as_old(values.outside_bytes());
        Ok(pc)
    }
}

/// A frame and its callers within one run.
fn chain(top: Frame) -> impl Iterator<Item = Frame> {
    std::iter::successors(Some(top), |frame| frame.caller())
}

/// The innermost frame that is in the chains of both. They are walked by turns, so it takes no longer than the jump.
fn common_frame(one: Frame, other: Frame) -> Option<Frame> {
    if one == other {
        return Some(one);
    }
    let (mut met, mut next) = (foldhash::HashSet::default(), [Some(one), Some(other)]);
    while next != [None, None] {
        if let Some(common) = next.into_iter().flatten().find(|&frame| !met.insert(frame)) {
            return Some(common);
        }
        next = next.map(|frame| frame?.caller());
    }
    None
}
