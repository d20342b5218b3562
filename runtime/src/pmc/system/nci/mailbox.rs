//! Where C's calls meet a VM, which they may outlive and whose thread they need not be on.
//!
//! One thread at a time holds the VM. While it is in C it lends the VM out, and a callback may borrow it. That callback
//! may call C in turn, so loans nest, and each lender waits until its own is back before it goes on.

use std::collections::VecDeque;
use std::io::Write;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use super::signature::Captured;
use crate::Vm;
use crate::pmc::system::io::Blocking;

pub struct Call {
    /// Which of the VM's callbacks was called.
    pub target: usize,
    pub arguments: Vec<Captured>,
    /// The thread that waits for the result, if there is one.
    pub asker: Option<ThreadId>,
}

/// The right to use a VM. It must be handed to [`Mailbox::give_back`].
pub struct Loan {
    vm: usize,
    lender: ThreadId,
    /// How many loans are out, with this one.
    depth: usize,
}

impl Loan {
    pub fn vm(&self) -> *mut Vm {
        std::ptr::with_exposed_provenance_mut(self.vm)
    }
}

/// What becomes of a call.
pub enum Reception {
    /// The caller is to run it.
    Run(Loan, Call),
    /// These are the bits of its result.
    Done(u64),
}

pub struct Mailbox {
    home: ThreadId,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    custody: Custody,
    loans: usize,
    posted: VecDeque<Call>,
    answers: Vec<(ThreadId, u64)>,
    /// How many threads wait for a change. Telling none would still cost a system call.
    watchers: usize,
    is_closed: bool,
    has_warned: bool,
}

enum Custody {
    Held(ThreadId),
    OnOffer(Loan),
}

impl State {
    /// Takes the loan that is on offer, if it suits.
    fn borrow_if(&mut self, me: ThreadId, suits: impl FnOnce(&Loan) -> bool) -> Option<Loan> {
        match std::mem::replace(&mut self.custody, Custody::Held(me)) {
            Custody::OnOffer(loan) if suits(&loan) => return Some(loan),
            other => self.custody = other,
        }
        None
    }
}

type Guard<'a> = MutexGuard<'a, State>;

impl Mailbox {
    /// For the VM that this thread holds.
    pub fn new() -> Mailbox {
        let home = thread::current().id();
        let state = State {
            custody: Custody::Held(home),
            loans: 0,
            posted: VecDeque::new(),
            answers: Vec::new(),
            watchers: 0,
            is_closed: false,
            has_warned: false,
        };
        Mailbox { home, state: Mutex::new(state), changed: Condvar::new() }
    }

    pub fn is_on_home_thread(&self) -> bool {
        thread::current().id() == self.home
    }

    fn lock(&self) -> Guard<'_> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, state: &State) {
        if state.watchers > 0 {
            self.changed.notify_all();
        }
    }

    /// It may also return with nothing changed.
    fn await_change<'a>(&self, mut state: Guard<'a>, patience: Duration) -> Guard<'a> {
        state.watchers += 1;
        state = self.changed.wait_timeout(state, patience).unwrap_or_else(PoisonError::into_inner).0;
        state.watchers -= 1;
        state
    }

    /// Offers the VM to callbacks for as long as the work lasts.
    pub fn lend_during<T>(&self, vm: &mut Vm, work: impl FnOnce() -> T) -> T {
        let (me, mut state) = (thread::current().id(), self.lock());
        state.loans += 1;
        let depth = state.loans;
        state.custody =
            Custody::OnOffer(Loan { vm: std::ptr::from_mut(vm).expose_provenance(), lender: me, depth });
        self.announce(&state);
        drop(state);

        let outcome = work();

        let mut state = self.lock();
        while state.borrow_if(me, |loan| loan.depth == depth).is_none() {
            state = self.await_change(state, Duration::MAX);
        }
        state.loans -= 1;
        outcome
    }

    pub fn give_back(&self, loan: Loan) {
        let mut state = self.lock();
        state.custody = Custody::OnOffer(loan);
        self.announce(&state);
    }

    /// Takes in a call from C. Only for a result does it wait, or borrow the VM from another thread.
    pub fn receive(&self, mut call: Call, wants_result: bool) -> Reception {
        let (me, mut state) = (thread::current().id(), self.lock());
        if let Some(loan) = state.borrow_if(me, |loan| wants_result || loan.lender == me) {
            return Reception::Run(loan, call);
        }
        let can_wait = !matches!(state.custody, Custody::Held(holder) if holder == me);
        call.asker = (wants_result && can_wait).then_some(me);
        self.enqueue(&mut state, call);
        if !wants_result {
            return Reception::Done(0);
        }
        loop {
            if let Some(at) = state.answers.iter().position(|answer| answer.0 == me) {
                return Reception::Done(state.answers.swap_remove(at).1);
            } else if state.is_closed {
                return Self::give_up(state, "after its program had ended");
            } else if !can_wait {
                return Self::give_up(state, "on its VM's thread, outside any call of C by that VM");
            } else if let Custody::OnOffer(_) = state.custody
                && let Some(at) = state.posted.iter().position(|call| call.asker == Some(me))
                && let Some(call) = state.posted.remove(at)
                && let Some(loan) = state.borrow_if(me, |_| true)
            {
                return Reception::Run(loan, call);
            }
            state = self.await_change(state, Duration::MAX);
        }
    }

    /// C must be given something, and there is no program to throw to. So the user is told, once.
    fn give_up(mut state: Guard, when: &str) -> Reception {
        if !std::mem::replace(&mut state.has_warned, true) {
            drop(state);
            let warning = format!("warning: a callback was called {when}, so C was given 0 for its result\n");
            _ = Blocking(std::io::stderr()).write_all(warning.as_bytes());
        }
        Reception::Done(0)
    }

    fn enqueue(&self, state: &mut State, call: Call) {
        if !state.is_closed {
            state.posted.push_back(call);
            self.announce(state);
        }
    }

    pub fn post(&self, call: Call) {
        self.enqueue(&mut self.lock(), call);
    }

    pub fn posted_count(&self) -> usize {
        self.lock().posted.len()
    }

    /// The oldest call. If it has an asker, that must be given an [`answer`](Self::answer).
    pub fn take_posted(&self) -> Option<Call> {
        self.lock().posted.pop_front()
    }

    pub fn answer(&self, asker: ThreadId, bits: u64) {
        let mut state = self.lock();
        state.answers.push((asker, bits));
        self.announce(&state);
    }

    /// Sleeps for at most this long, and not once there is a call to run.
    pub fn await_call(&self, patience: Duration) {
        let state = self.lock();
        if state.posted.is_empty() {
            drop(self.await_change(state, patience));
        }
    }

    /// No call will be run from now on, so none is left waiting.
    pub fn close(&self) {
        let mut state = self.lock();
        state.is_closed = true;
        state.posted.clear();
        self.announce(&state);
    }
}
