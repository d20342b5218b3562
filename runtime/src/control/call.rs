//! Calling: finding what a PMC stands for, and entering it.

use conure_pbc::Type;

use super::{Binding, Continuation, CoroutineState};
use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Frame, HotBody, Link, Pmc, Str, Tracer};
use crate::value::Values;

/// How many times a callee may pass a call on to another before that counts as endless.
const MAX_FORWARDS: usize = 1000;

/// The body of a Sub, Closure or Coroutine.
#[derive(Clone, Copy)]
pub struct Sub {
    pub code: CodeRef,
    /// The frame that `newclosure` or `capture_lex` bound it to.
    pub outer: Option<Frame>,
    /// Null unless the sub was renamed.
    pub name: Str,
    pub coroutine: CoroutineState,
}

impl Sub {
    pub fn new(code: CodeRef) -> Sub {
        Sub { code, outer: None, name: Str::NULL, coroutine: CoroutineState::Fresh }
    }
}

impl Body for Sub {
    const TAG: Option<HotBody> = Some(HotBody::Sub);

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.code);
        tracer.visit(&self.outer);
        tracer.visit(&self.name);
        if let CoroutineState::Suspended(frame) = &self.coroutine {
            tracer.visit(frame);
        }
    }
}

/// A sub or method written in Rust. A method's invocant is its first argument.
pub type NativeFn = fn(&mut Vm, &Values) -> Res<Values>;

/// The body of an NCI PMC that runs Rust code.
#[derive(Clone, Copy)]
pub struct NativeSub {
    pub name: &'static str,
    pub function: NativeFn,
}

impl Body for NativeSub {
    fn trace(&self, _: &mut Tracer) {}
}

/// What came of invoking a PMC that is neither a sub nor a continuation.
pub enum Invoked {
    /// It did its work, and the arguments have been replaced by its results.
    Done,
    /// This PMC is to be called in its place, with the arguments as they now are.
    Forward(Pmc),
}

/// What happens when a callee returns.
#[derive(Clone, Copy)]
pub enum Linkage {
    /// The current instruction takes its results.
    Return,
    /// The current sub returns them.
    Tail,
    /// This continuation is invoked with them.
    Continue(Pmc),
}

pub(super) enum Callee {
    Sub(Pmc, Sub),
    Continuation(Pmc),
    Done,
}

impl Vm {
    #[inline]
    pub(super) fn resolve_callee(&mut self, mut callee: Pmc, args: &mut Values) -> Res<Callee> {
        for _ in 0..MAX_FORWARDS {
            if let Some(&sub) = self.heap.try_body::<Sub>(callee) {
                return Ok(Callee::Sub(callee, sub));
            } else if let Some(&native) = self.heap.try_body::<NativeSub>(callee) {
                *args = self.call_native(callee, native, args)?;
                return Ok(Callee::Done);
            } else if self.heap.try_body::<Continuation>(callee).is_some() {
                return Ok(Callee::Continuation(callee));
            }
            match callee.invoke(self, args)? {
                Invoked::Done => return Ok(Callee::Done),
                Invoked::Forward(next) => callee = next,
            }
        }
        too_deep()
    }

    /// Calls a PMC from the current instruction, without leaving the run loop.
    pub(crate) fn invoke(&mut self, callee: Pmc, args: &mut Values, linkage: Linkage) -> Res<Pc> {
        match (self.resolve_callee(callee, args)?, linkage) {
            (Callee::Sub(pmc, sub), _) => self.enter(pmc, sub, args, linkage),
            (Callee::Continuation(continuation), _) => self.resume(continuation, args),
            (Callee::Done, Linkage::Return) => self.deliver(args),
            (Callee::Done, Linkage::Tail) => self.return_values(args),
            (Callee::Done, Linkage::Continue(continuation)) => {
                self.invoke(continuation, args, Linkage::Return)
            }
        }
    }

    fn enter(&mut self, pmc: Pmc, sub: Sub, args: &Values, linkage: Linkage) -> Res<Pc> {
        let caller = self.frame;
        let (link, depth, continuation) = match linkage {
            Linkage::Return => (Link::Caller(caller, self.pc), caller.depth() + 1, Pmc::NULL),
            Linkage::Continue(continuation) => {
                (Link::Caller(caller, self.pc), caller.depth() + 1, continuation)
            }
            Linkage::Tail => {
                self.run_actions(0, false)?;
                (
                    caller.link(),
                    caller.depth(),
                    self.rare_extras(caller).map_or(Pmc::NULL, |rare| rare.continuation),
                )
            }
        };
        let (frame, pc) = self.prepare_frame(pmc, sub, args, depth)?;
        if let Linkage::Tail = linkage {
            self.leave(caller);
        }
        if !continuation.is_null() || self.rare_extras(frame).is_some() {
            self.heap.frames.extras_mut(frame).rare_mut().continuation = continuation;
        }
        self.push_frame(frame, link, depth);
        Ok(pc)
    }

    /// The frame in which a call of `sub` runs, with its arguments bound, and where it starts.
    pub(super) fn prepare_frame(
        &mut self,
        pmc: Pmc,
        sub: Sub,
        args: &Values,
        depth: u32,
    ) -> Res<(Frame, Pc)> {
        if depth > self.recursion_limit {
            return too_deep();
        }
        let (frame, pc) = match sub.coroutine {
            CoroutineState::Fresh => self.new_frame(pmc, sub, args)?,
            state => self.wake_coroutine(pmc, state)?,
        };
        if sub.code.takes_arguments_later() {
            self.heap.frames.extras_mut(frame).rare_mut().arguments.clone_from(args);
            self.heap.charge_as_old(args.outside_bytes());
        }
        Ok((frame, pc))
    }

    fn new_frame(&mut self, pmc: Pmc, sub: Sub, args: &Values) -> Res<(Frame, Pc)> {
        let code = sub.code;
        let entry = self.entry_of(code)?;
        let frame = self.scoped_frame(code, pmc, sub.outer);
        if let Some(params) = frame.params() {
            self.bind(args, params, Binding::Params).inspect_err(|_| self.heap.frames.release(frame))?;
        }
        if pmc.pmc_type() == Type::Coroutine {
            self.start_coroutine(pmc, frame);
        }
        Ok((frame, entry))
    }

    /// A frame for a call from the current one, in its place among the lexical scopes.
    #[inline]
    pub(crate) fn scoped_frame(&mut self, code: CodeRef, sub: Pmc, outer: Option<Frame>) -> Frame {
        let outer = outer.or_else(|| self.default_outer_frame(code));
        let frame = self.heap.new_frame(code, sub, outer);
        if code.is_outer() {
            code.set_latest_frame(&mut self.heap, frame);
        }
        frame
    }

    /// Makes a prepared frame the running one.
    #[inline]
    pub(super) fn push_frame(&mut self, frame: Frame, link: Link, depth: u32) {
        frame.set_link(link, depth);
        self.keep_continued(frame);
        self.frame = frame;
    }
}

#[cold]
pub(super) fn too_deep<T>() -> Res<T> {
    fail(ErrorType::RuntimeError, "maximum recursion depth exceeded")
}
