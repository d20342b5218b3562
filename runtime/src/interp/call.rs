//! Handlers for calls and returns whose values need no conversion.

use conure_pbc::{Kind, Op, Operand};

use super::cache::{INITIALISED, INITIALISER, ONLY, receiver_key, refill};
use super::dispatch::{dispatch_after_jump, dispatch_or_collect, general};
use super::{named, unusual};
use crate::Vm;
use crate::code::{Entry, Handler, Instr, Operands, Pc, ResultMode, Signature, Site};
use crate::control::{ErrorChecks, Sub};
use crate::heap::{Frame, FrameFlags, Pmc};

/// Stands for the number of arguments in a handler that takes any number.
pub(super) const ANY_COUNT: usize = usize::MAX;

/// How an instruction finds what it calls.
trait Callee {
    /// # Safety
    /// The instruction has the form that [`handler_for`] chose this for.
    unsafe fn find(vm: &Vm, at: Operands, site: &Site) -> Option<Pmc>;
}

struct Direct;
struct Named;
struct Method;
struct Initialiser;

impl Callee for Direct {
    #[inline(always)]
    unsafe fn find(_: &Vm, at: Operands, _: &Site) -> Option<Pmc> {
        // SAFETY: the first operand is a PMC.
        Some(unsafe { at.read(0) })
    }
}

impl Callee for Named {
    #[inline(always)]
    unsafe fn find(vm: &Vm, _: Operands, site: &Site) -> Option<Pmc> {
        Some(site.answer(vm.epoch, ONLY)?.target)
    }
}

impl Callee for Method {
    #[inline(always)]
    unsafe fn find(vm: &Vm, at: Operands, site: &Site) -> Option<Pmc> {
        // SAFETY: the first operand is a PMC.
        Some(site.answer(vm.epoch, receiver_key(unsafe { at.read(0) }))?.target)
    }
}

impl Callee for Initialiser {
    #[inline(always)]
    unsafe fn find(vm: &Vm, _: Operands, site: &Site) -> Option<Pmc> {
        Some(site.answer(vm.epoch, INITIALISER)?.target)
    }
}

pub fn handler_for(op: Op, operands: &[Operand], pc: Pc) -> Option<Handler> {
    let signature = pc.site()?.signature;
    let count = (signature != Signature::SPECIAL_ARGS).then(|| signature.len())?;
    let on_pmc = operands.first()?.kind() == Some(Kind::Pmc);
    let named_method = on_pmc && matches!(operands.get(1), Some(Operand::Str(_)));
    Some(match op {
        Op::CallPmc => by_count::<Direct>(count),
        Op::CallNamed => by_count::<Named>(count),
        Op::CallMethod if named_method => by_count::<Method>(count),
        Op::TailCall => tail_call::<Direct>,
        Op::TailCallNamed => tail_call::<Named>,
        Op::TailCallMethod if named_method => tail_call::<Method>,
        Op::New => new_and_initialise,
        Op::Return => by_kind::<false>(signature)?,
        Op::Yield => by_kind::<true>(signature)?,
        _ => return None,
    })
}

/// Whether [`handler_for`] has a handler for this call.
#[cfg(feature = "jit")]
pub fn is_plain_call(op: Op, operands: &[Operand], pc: Pc) -> bool {
    !matches!(op, Op::Return | Op::Yield | Op::New) && handler_for(op, operands, pc).is_some()
}

/// The code that an instruction is about to call, if that can be told without a lookup.
#[cfg(feature = "jit")]
pub fn likely_callee(vm: &Vm, op: Op, at: Operands) -> Option<crate::code::CodeRef> {
    let (site, on_pmc) = (at.pc.site()?, at.pc.kind(0) == Kind::Pmc);
    // SAFETY: each way of finding is given a PMC as the first operand if it reads one.
    let callee = unsafe {
        match op {
            Op::CallPmc | Op::TailCall if on_pmc => Direct::find(vm, at, site),
            Op::CallMethod | Op::TailCallMethod if on_pmc => Method::find(vm, at, site),
            Op::CallNamed | Op::TailCallNamed => Named::find(vm, at, site),
            Op::New => Initialiser::find(vm, at, site),
            _ => None,
        }
    };
    vm.heap.try_body::<Sub>(callee?).map(|sub| sub.code)
}

fn by_count<C: Callee>(count: usize) -> Handler {
    let handlers: [Handler; _] = [call::<C, 0>, call::<C, 1>, call::<C, 2>, call::<C, 3>];
    handlers.get(count).copied().unwrap_or(call::<C, ANY_COUNT>)
}

/// The kind of a return's value as a number, or this when there is none.
const NO_VALUE: usize = Kind::ALL.len();

fn by_kind<const YIELDS: bool>(signature: Signature) -> Option<Handler> {
    let returns: [Handler; _] = [ret::<0>, ret::<1>, ret::<2>, ret::<3>, ret::<NO_VALUE>];
    let yields: [Handler; _] = [suspend::<0>, suspend::<1>, suspend::<2>, suspend::<3>, suspend::<NO_VALUE>];
    let kind = (0..=NO_VALUE)
        .find(|&kind| Signature::of(Kind::ALL.get(kind).copied().into_iter()) == Some(signature))?;
    Some(if YIELDS { yields } else { returns }[kind])
}

/// # Safety
/// The instruction has a site, as it does if [`handler_for`] chose its handler.
#[inline(always)]
unsafe fn site_of<'a>(pc: Pc) -> &'a Site {
    // SAFETY: the contract.
    unsafe { pc.site.unwrap_unchecked().as_ref() }
}

/// # Safety
/// The parameters are those of the frame's code, and have the site's signature.
#[inline(always)]
pub(super) unsafe fn pass_arguments<const COUNT: usize>(
    at: Operands,
    site: &Site,
    params: &[i32; Signature::MAX_LEN],
    frame: Frame,
) {
    let count = if COUNT == ANY_COUNT { site.signature.len() } else { COUNT };
    for (&param, &arg) in params[..count.min(Signature::MAX_LEN)].iter().zip(&site.args) {
        // SAFETY: equal signatures pair each argument with a parameter of its kind.
        unsafe { frame.word(param).cast::<*const ()>().write(at.address(arg).cast::<*const ()>().read()) };
    }
}

/// A new frame with the arguments in it, if the callee is a sub that needs nothing more.
#[inline(always)]
unsafe fn plain_frame<C: Callee, const COUNT: usize>(vm: &mut Vm, at: Operands) -> Option<Operands> {
    // SAFETY: `handler_for` chose this, and the signatures are compared.
    unsafe {
        let site = site_of(at.pc);
        let callee = C::find(vm, at, site)?;
        let &Sub { code, outer, .. } = vm.heap.try_body(callee)?;
        let entry = site.callee.as_ptr();
        if (*entry).serial != code.serial.get() {
            std::hint::cold_path();
            let serial = Some(code.serial.get())
                .filter(|&serial| serial != 0 && code.signature.get() == site.signature)?;
            site.callee.set(Entry {
                serial,
                is_nested: code.outer.get().is_some(),
                pc: code.entry.get(),
                shape: code.shape,
                params: code.param_slots.get(),
            });
        }
        if (*entry).is_nested && outer.is_none() {
            return None;
        }
        let frame = vm.heap.frames.try_take(code, (*entry).shape, callee, outer)?;
        pass_arguments::<COUNT>(at, site, &(*entry).params, frame);
        Some(Operands { pc: (*entry).pc, frame })
    }
}

unsafe fn call<C: Callee, const COUNT: usize>(vm: &mut Vm, pc: Pc, frame: Frame) {
    let depth = frame.depth() + 1;
    // SAFETY: the contract of a handler.
    unsafe {
        if depth <= vm.recursion_limit
            && let Some(next) = plain_frame::<C, COUNT>(vm, Operands { pc, frame })
        {
            next.frame.called_from(frame, pc, depth);
            return dispatch_after_jump(vm, next);
        }
        call_unusual::<C>(vm, pc, frame)
    }
}

/// A `new` that may put the object in its register before the initialiser runs, which is then an ordinary
/// call. Should that turn out not to be plain, the general handler starts afresh.
unsafe fn new_and_initialise(vm: &mut Vm, pc: Pc, frame: Frame) {
    /// Says whether the object has yet to be initialised.
    #[inline(never)]
    unsafe fn make(vm: &mut Vm, at: Operands) -> Option<bool> {
        // SAFETY: the first operand is a PMC register, and the kind of the second is tested.
        unsafe {
            let class = if at.pc.kind(1) == Kind::Pmc { at.read(1) } else { Pmc::NULL };
            let finished = named::new(vm, at, class);
            // Should the initialiser never return, a continuation could still look at the register.
            let is_unseen = !at.frame.has(FrameFlags::CONTINUED);
            at.register(0).set(
                finished.or_else(|| is_unseen.then(|| named::new_object(vm, at, class, INITIALISED))?)?,
            );
            Some(finished.is_none())
        }
    }
    // SAFETY: the contract of a handler.
    unsafe {
        match make(vm, Operands { pc, frame }) {
            Some(false) => dispatch_or_collect(vm, Operands { pc: pc.next(), frame }),
            Some(true) if vm.heap.collection_due => general(vm, pc, frame),
            Some(true) => call::<Initialiser, 1>(vm, pc, frame),
            None => refill(vm, pc, frame),
        }
    }
}

/// The handler for a call that takes more than copying its arguments to a new frame.
#[inline(never)]
unsafe fn call_unusual<C: Callee>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler; and `handler_for` chose this for a call with plain arguments.
    unsafe {
        let (at, site) = (Operands { pc, frame }, site_of(pc));
        match C::find(vm, at, site).and_then(|callee| unusual::enter(vm, callee, at)) {
            Some(next) => dispatch_or_collect(vm, next),
            None => general(vm, pc, frame),
        }
    }
}

unsafe fn tail_call<C: Callee>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler.
    unsafe {
        if let Some((caller, call)) = frame.return_point().filter(|_| frame.is_plain())
            && let Some(next) = plain_frame::<C, ANY_COUNT>(vm, Operands { pc, frame })
        {
            next.frame.called_from(caller, call, frame.depth());
            vm.heap.frames.put_back(frame);
            return dispatch_after_jump(vm, next);
        }
        general(vm, pc, frame)
    }
}

/// Stores the instruction's value where the caller wants it, and gives the place to go on from.
#[inline(always)]
unsafe fn pass_result<const KIND: usize>(vm: &Vm, at: Operands) -> Option<Operands> {
    let (caller, call) = at.frame.return_point()?;
    if KIND != NO_VALUE && call.result == ResultMode::One(Kind::ALL[KIND % NO_VALUE]) {
        // SAFETY: `handler_for` found one value of this kind, and the caller has a register of it.
        unsafe {
            let value = at.address(site_of(at.pc).args[0]).cast::<*const ()>().read();
            caller.word(call.operands[Instr::RESULT]).cast::<*const ()>().write(value);
        }
    } else if call.result != ResultMode::None || vm.error_checks.contains(ErrorChecks::RESULT_COUNT) {
        return None;
    }
    Some(Operands { pc: call.next(), frame: caller })
}

unsafe fn ret<const KIND: usize>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler.
    unsafe {
        if !frame.is_plain() {
            return ret_unusual::<KIND>(vm, pc, frame);
        }
        let Some(next) = pass_result::<KIND>(vm, Operands { pc, frame }) else {
            return general(vm, pc, frame);
        };
        vm.heap.frames.put_back(frame);
        dispatch_after_jump(vm, next)
    }
}

/// Returns from a frame that has had handlers, or that a closure holds.
#[inline(never)]
unsafe fn ret_unusual<const KIND: usize>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler.
    unsafe {
        if vm.can_leave_plainly(frame)
            && let Some(next) = pass_result::<KIND>(vm, Operands { pc, frame })
        {
            vm.leave(frame);
            return dispatch_after_jump(vm, next);
        }
        general(vm, pc, frame)
    }
}

unsafe fn suspend<const KIND: usize>(vm: &mut Vm, pc: Pc, frame: Frame) {
    // SAFETY: the contract of a handler.
    unsafe {
        if frame.has(FrameFlags::COROUTINE)
            && vm.can_leave_plainly(frame)
            && let Some(next) = pass_result::<KIND>(vm, Operands { pc, frame })
        {
            vm.suspend_plainly(frame, pc);
            return dispatch_after_jump(vm, next);
        }
        general(vm, pc, frame)
    }
}
