//! Subs that C can call.
//!
//! One with no result normally only posts its arguments, and its sub runs when the C function has returned, or at the next
//! `sleep` or `check_events`. If its user data has a true `_synchronous` property, and it comes from within a C function
//! that the VM called, it runs at once. One with a result does so from any thread, and waits until the VM is free.

use std::ffi::c_void;
use std::sync::Arc;
use std::time::Duration;

use libffi::low::ffi_cif;
use libffi::middle::Closure;

use super::c_output::flush_c_output;
use super::mailbox::{Call, Mailbox, Reception};
use super::memory::Region;
use super::property;
use super::signature::{Letter, Signature};
use super::structure::{address_of, pointer_to};
use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::limits::Outside;
use crate::value::{Value, Values};

/// A thread of C's may have very little stack. With less than this left, a callback gets twice as much of its own.
const LEAST_STACK: usize = 1 << 20;

/// What C's function pointer leads to. It is never freed, as C may call it at any time.
struct Entrance {
    mailbox: Arc<Mailbox>,
    signature: Signature,
    target: usize,
}

#[derive(Default)]
pub struct Callbacks {
    mailbox: Option<Arc<Mailbox>>,
    targets: Vec<Target>,
    /// Nothing may unwind through C, so this waits until the C function has returned.
    interrupted: Option<Unwind>,
}

#[derive(Clone, Copy)]
struct Target {
    sub: Pmc,
    user_data: Pmc,
    result: Letter,
}

impl Callbacks {
    /// Whether the VM is being run by a thread of C's, which has borrowed it for a callback.
    pub fn is_on_foreign_thread(&self) -> bool {
        self.mailbox.as_ref().is_some_and(|mailbox| !mailbox.is_on_home_thread())
    }

    /// Sleeps for this long, or less if a callback comes.
    pub fn await_call(&self, patience: Duration) {
        match &self.mailbox {
            Some(mailbox) => mailbox.await_call(patience),
            None => std::thread::sleep(patience),
        }
    }

    /// Releases the threads that wait for a result, as a library may join them when the process exits.
    pub fn close(&self) {
        self.mailbox.iter().for_each(|mailbox| mailbox.close());
    }
}

impl Drop for Callbacks {
    fn drop(&mut self) {
        self.close();
    }
}

impl Trace for Callbacks {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.targets.iter().flat_map(|target| [&target.sub, &target.user_data]));
    }
}

/// A pointer to a C function that calls `sub` with the user data, then C's other arguments.
pub fn new_callback(vm: &mut Vm, sub: Pmc, user_data: Pmc, signature: Str) -> Res<Pmc> {
    vm.permit(Outside::NativeCode)?;
    // The two parameters of the usual callback may be given without the result.
    let text = signature.to_string();
    let is_bare = text.len() == 2 && text.contains('U') && !text.starts_with('v');
    let signature = Signature::parse(&if is_bare { format!("v{text}") } else { text.clone() })?;
    let result = signature.result;
    if !matches!(result, Letter::Void | Letter::Number(_) | Letter::Pointer) || signature.fixed.is_some() {
        return fail(ErrorType::ValueError, format!("unhandled signature '{text}' in make_cb"));
    }
    let callbacks = &mut vm.types.system.callbacks;
    let mailbox = callbacks.mailbox.get_or_insert_with(|| Arc::new(Mailbox::new()));
    let interface = signature.interface()?;
    let entrance = Entrance { mailbox: mailbox.clone(), signature, target: callbacks.targets.len() };
    let closure = Closure::try_new(interface, enter, Box::leak(Box::new(entrance)))
        .map_err(|_| error(ErrorType::MemoryError, "the system has no memory for a callback"))?;
    callbacks.targets.push(Target { sub, user_data, result });
    Ok(pointer_to(vm, *Box::leak(Box::new(closure)).code_ptr() as usize))
}

/// # Safety
/// `places` has a pointer to each argument of the entrance's signature.
unsafe extern "C" fn enter(
    _: &ffi_cif,
    result: &mut c_void,
    places: *const *const c_void,
    entrance: &Entrance,
) {
    let Entrance { mailbox, signature, target } = entrance;
    let passed = signature.params.iter().enumerate().filter(|(_, letter)| **letter != Letter::UserData);
    let arguments = passed.map(|(index, letter)| {
        // SAFETY: the contract.
        let place = Region::foreign(unsafe { places.add(index).read() }.expose_provenance());
        letter.capture(place.load(letter.size()).unwrap_or(0))
    });
    let call = Call { target: *target, arguments: arguments.collect(), asker: None };

    let errno = errno::errno();
    let bits = match mailbox.receive(call, signature.result != Letter::Void) {
        Reception::Done(bits) => bits,
        Reception::Run(loan, call) => {
            // SAFETY: there is one loan at a time, and its lender leaves the VM alone until it is back. The mailbox's lock
            // orders the threads. Nothing in a VM is bound to a thread but the host's functions, which refuse any other.
            let vm = unsafe { &mut *loan.vm() };
            let bits = vm.answer_callback(call, mailbox);
            mailbox.give_back(loan);
            bits
        }
    };
    errno::set_errno(errno);
    if signature.result != Letter::Void {
        let place = Region::foreign(std::ptr::from_mut(result).expose_provenance());
        _ = place.store(signature.result.result_size(), bits);
    }
}

impl Vm {
    /// Runs C code, which may call back. Its output stays in order with the program's, and its `errno` is kept.
    pub(super) fn while_in_c<T>(&mut self, work: impl FnOnce() -> T) -> Res<T> {
        let permit = self.permit(Outside::NativeCode)?;
        self.share_standard_streams()?;
        let system = &mut self.types.system;
        if system.owns_process {
            // SAFETY: the process is the program's. Our threads do not read the environment from C, and a program that
            // calls C vouches for those that it starts.
            unsafe { system.environment.publish(permit) };
        }
        let errno = errno::Errno(system.errno);
        let work = || {
            errno::set_errno(errno);
            (work(), errno::errno(), flush_c_output())
        };
        let (outcome, errno, flushed) = match system.callbacks.mailbox.clone() {
            Some(mailbox) => mailbox.lend_during(self, work),
            None => work(),
        };
        self.types.system.errno = errno.0;
        self.types.system.callbacks.interrupted.take().map_or(Ok(()), Err)?;
        self.reported("write", flushed).map(|()| outcome)
    }

    /// Gives the bits of a callback's result. After one has failed, the rest give 0 without running.
    fn answer_callback(&mut self, call: Call, mailbox: &Mailbox) -> u64 {
        if self.types.system.callbacks.interrupted.is_some() {
            return 0;
        }
        // The lender's bound may be on another stack.
        let floor = std::mem::take(&mut self.unguarded_floor);
        let outcome = match mailbox.is_on_home_thread() {
            true => self.run_or_post(call, mailbox),
            false => stacker::maybe_grow(LEAST_STACK, 2 * LEAST_STACK, || self.run_or_post(call, mailbox)),
        };
        self.unguarded_floor = floor;
        outcome.unwrap_or_else(|unwind| {
            self.types.system.callbacks.interrupted = Some(unwind);
            0
        })
    }

    fn run_or_post(&mut self, call: Call, mailbox: &Mailbox) -> Res<u64> {
        let Target { user_data, result, .. } = self.types.system.callbacks.targets[call.target];
        let flag = property(self, user_data, "_synchronous")?;
        if result == Letter::Void && (flag.is_null() || !flag.get_bool(self)?) {
            mailbox.post(call);
            return Ok(0);
        }
        self.reported("write", flush_c_output())?;
        self.heap.hold();
        let bits = self.run_callback(call);
        self.heap.release_hold();
        bits.and_then(|bits| self.flush_output().map(|()| bits))
    }

    /// Gives the bits of the result. It may collect garbage.
    fn run_callback(&mut self, call: Call) -> Res<u64> {
        let Target { sub, user_data, result } = self.types.system.callbacks.targets[call.target];
        let mut args = Values::one(user_data);
        args.positional.extend(call.arguments.into_iter().map(|argument| argument.into_value(self)));
        Ok(match (result, self.call_collecting(sub, args, &[])?.first()) {
            (Letter::Number(number), Some(value)) => number.encode(self, value)?,
            (Letter::Pointer, Some(Value::Pmc(pmc))) => address_of(self, pmc)? as u64,
            _ => 0,
        })
    }

    /// Runs the callbacks that have been posted so far, as a thread may post for ever. It may collect garbage.
    pub(crate) fn run_posted_callbacks(&mut self) -> Res<()> {
        let Some(mailbox) = self.types.system.callbacks.mailbox.clone() else { return Ok(()) };
        for call in (0..mailbox.posted_count()).map_while(|_| mailbox.take_posted()) {
            let asker = call.asker;
            let mut bits = self.run_callback(call);
            if let Some(asker) = asker {
                bits = bits.and_then(|bits| self.flush_output().map(|()| bits));
                mailbox.answer(asker, *bits.as_ref().unwrap_or(&0));
            }
            bits?;
        }
        Ok(())
    }

    /// As `run_posted_callbacks`, in the midst of an op.
    pub(super) fn run_callbacks_now(&mut self) -> Res<()> {
        if self.types.system.callbacks.mailbox.is_none() {
            return Ok(());
        }
        self.heap.hold();
        let outcome = self.run_posted_callbacks();
        self.heap.release_hold();
        outcome
    }

    /// The PMC that C handed back. It must be known to live: an argument of the call, or user data.
    pub(super) fn returned_handle(&self, identity: usize, args: &[Value]) -> Res<Pmc> {
        let passed =
            args.iter().filter_map(|&value| if let Value::Pmc(pmc) = value { Some(pmc) } else { None });
        let user_data = self.types.system.callbacks.targets.iter().map(|target| target.user_data);
        let found = passed.chain(user_data).chain([Pmc::NULL]).find(|pmc| pmc.identity() == identity);
        found.ok_or_else(|| {
            error(ErrorType::ValueError, "the C function returned a PMC that it was not given")
        })
    }
}
