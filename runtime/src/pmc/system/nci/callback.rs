//! Subs that C can call.
//!
//! A callback normally only posts its arguments, and its sub runs when the C function has returned,
//! or at the next `sleep` or `check_events`. One that has a result, or whose user data has a true
//! `_synchronous` property, runs at once if it comes from within a C function that the VM called.

use std::collections::VecDeque;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use libffi::low::ffi_cif;
use libffi::middle::Closure;

use super::memory::Region;
use super::property;
use super::signature::{Captured, Letter, Signature};
use super::structure::{address_of, pointer_to};
use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::limits::Outside;
use crate::value::{Value, Values};

/// What a callback shares with its VM, which it may outlive and whose thread it need not be on.
struct Mailbox {
    thread: ThreadId,
    /// The VM, while it is waiting for a C function; otherwise null.
    waiting: AtomicPtr<Vm>,
    posted: Mutex<VecDeque<Call>>,
}

impl Mailbox {
    fn posted(&self) -> MutexGuard<'_, VecDeque<Call>> {
        self.posted.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Call {
    /// An index into [`Callbacks::targets`].
    target: usize,
    arguments: Vec<Captured>,
}

/// What C's function pointer leads to. It is never freed, as C may call it at any time.
struct Entrance {
    mailbox: Arc<Mailbox>,
    signature: Signature,
    target: usize,
}

#[derive(Default)]
pub struct Callbacks {
    mailbox: Option<Arc<Mailbox>>,
    /// Each callback's sub and user data.
    targets: Vec<[Pmc; 2]>,
    /// Nothing may unwind through C, so this waits until the C function has returned.
    interrupted: Option<Unwind>,
}

impl Trace for Callbacks {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.targets.as_flattened());
    }
}

/// A pointer to a C function that calls `sub` with the user data, then C's other arguments.
pub fn new_callback(vm: &mut Vm, sub: Pmc, user_data: Pmc, signature: Str) -> Res<Pmc> {
    vm.permit(Outside::NativeCode)?;
    // The two parameters of the usual callback may be given without the result.
    let text = signature.to_string();
    let is_bare = text.len() == 2 && text.contains('U') && !text.starts_with('v');
    let signature = Signature::parse(&if is_bare { format!("v{text}") } else { text.clone() })?;
    if !matches!(signature.result, Letter::Void | Letter::Number(_) | Letter::Pointer) {
        return fail(ErrorType::ValueError, format!("unhandled signature '{text}' in make_cb"));
    }
    let callbacks = &mut vm.types.system.callbacks;
    let mailbox = callbacks.mailbox.get_or_insert_with(|| {
        let thread = thread::current().id();
        Arc::new(Mailbox { thread, waiting: AtomicPtr::default(), posted: Mutex::default() })
    });
    let interface = signature.interface();
    let entrance = Entrance { mailbox: mailbox.clone(), signature, target: callbacks.targets.len() };
    let closure = Closure::try_new(interface, enter, Box::leak(Box::new(entrance)))
        .map_err(|_| error(ErrorType::MemoryError, "the system has no memory for a callback"))?;
    callbacks.targets.push([sub, user_data]);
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
    let call = Call { target: *target, arguments: arguments.collect() };

    let is_home = thread::current().id() == mailbox.thread;
    let waiting = if is_home { mailbox.waiting.swap(null_mut(), Ordering::Relaxed) } else { null_mut() };
    // SAFETY: `while_in_c` lent the VM to this thread, and the swap keeps any nested callback from it.
    let bits = match unsafe { waiting.as_mut() } {
        Some(vm) => {
            let bits = vm.answer_callback(call, signature.result, mailbox);
            mailbox.waiting.store(waiting, Ordering::Relaxed);
            bits
        }
        None => {
            mailbox.posted().push_back(call);
            0
        }
    };
    if signature.result != Letter::Void {
        let place = Region::foreign(std::ptr::from_mut(result).expose_provenance());
        _ = place.store(signature.result.result_size(), bits);
    }
}

/// C has its own buffers on the standard streams.
fn flush_c_output() {
    // SAFETY: a null stream stands for all that are open.
    unsafe { libc::fflush(null_mut()) };
}

impl Vm {
    /// Runs C code, which may call back. Its output stays in order with the program's, and its `errno` is kept.
    pub(super) fn while_in_c<T>(&mut self, work: impl FnOnce() -> T) -> Res<T> {
        self.permit(Outside::NativeCode)?;
        self.flush_output()?;
        let (mailbox, errno) = (self.types.system.callbacks.mailbox.clone(), self.types.system.errno);
        mailbox.iter().for_each(|mailbox| mailbox.waiting.store(self, Ordering::Relaxed));
        errno::set_errno(errno::Errno(errno));
        let outcome = work();
        let errno = errno::errno().0;
        mailbox.iter().for_each(|mailbox| mailbox.waiting.store(null_mut(), Ordering::Relaxed));
        self.types.system.errno = errno;
        flush_c_output();
        self.types.system.callbacks.interrupted.take().map_or(Ok(outcome), Err)
    }

    /// Gives the bits of a callback's result. After one has failed, the rest give 0 without running.
    fn answer_callback(&mut self, call: Call, result: Letter, mailbox: &Mailbox) -> u64 {
        if self.types.system.callbacks.interrupted.is_some() {
            return 0;
        }
        self.run_or_post(call, result, mailbox).unwrap_or_else(|unwind| {
            self.types.system.callbacks.interrupted = Some(unwind);
            0
        })
    }

    fn run_or_post(&mut self, call: Call, result: Letter, mailbox: &Mailbox) -> Res<u64> {
        let [_, user_data] = self.types.system.callbacks.targets[call.target];
        let flag = property(self, user_data, "_synchronous")?;
        if result == Letter::Void && (flag.is_null() || !flag.get_bool(self)?) {
            mailbox.posted().push_back(call);
            return Ok(0);
        }
        flush_c_output();
        let (sub, args) = self.callback_invocation(call);
        let bits = match (result, self.call_with(sub, args)?.first()) {
            (Letter::Number(number), Some(value)) => number.encode(self, value)?,
            (Letter::Pointer, Some(Value::Pmc(pmc))) => address_of(self, pmc)? as u64,
            _ => 0,
        };
        self.flush_output().map(|()| bits)
    }

    fn callback_invocation(&mut self, call: Call) -> (Pmc, Values) {
        let [sub, user_data] = self.types.system.callbacks.targets[call.target];
        let mut args = Values::one(user_data);
        args.positional.extend(call.arguments.into_iter().map(|argument| argument.into_value(self)));
        (sub, args)
    }

    /// Runs the callbacks that have been posted. It may collect garbage.
    pub(crate) fn run_posted_callbacks(&mut self) -> Res<()> {
        while let Some(call) =
            self.types.system.callbacks.mailbox.as_ref().and_then(|it| it.posted().pop_front())
        {
            let (sub, args) = self.callback_invocation(call);
            self.call_collecting(sub, args, &[])?;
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
        let user_data = self.types.system.callbacks.targets.iter().map(|target| target[1]);
        let found = passed.chain(user_data).chain([Pmc::NULL]).find(|pmc| pmc.identity() == identity);
        found.ok_or_else(|| {
            error(ErrorType::ValueError, "the C function returned a PMC that it was not given")
        })
    }
}
