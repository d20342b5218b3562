//! A host's hold on a PMC.

use std::rc::{Rc, Weak};

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Trace, Tracer};

/// A PMC, which stays alive until every clone of the handle is dropped. Two handles are equal when they hold
/// the same PMC.
///
/// Only the VM that gave a handle can use it, and any other answers with an error. A handle may outlive its VM.
#[derive(Clone)]
pub struct Handle {
    /// Never followed except through [`Vm::pmc_of`], as its heap may be gone.
    pmc: Rc<Pmc>,
    owner: Rc<()>,
}

impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        Rc::ptr_eq(&self.owner, &other.owner) && self.pmc == other.pmc
    }
}

impl Eq for Handle {}

impl std::fmt::Debug for Handle {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Handle").finish_non_exhaustive()
    }
}

#[derive(Default)]
pub(super) struct Roots {
    /// Its address is the VM's identity, which no later VM can have while a handle remains.
    identity: Rc<()>,
    held: Vec<Weak<Pmc>>,
}

impl Roots {
    pub fn hold(&mut self, pmc: Pmc) -> Handle {
        if self.held.len() == self.held.capacity() {
            self.held.retain(|root| root.strong_count() > 0);
            // Leaving half of the list free keeps the sweeps' cost constant for each handle.
            self.held.reserve(self.held.len());
        }
        let pmc = Rc::new(pmc);
        self.held.push(Rc::downgrade(&pmc));
        Handle { pmc, owner: Rc::clone(&self.identity) }
    }
}

impl Trace for Roots {
    fn trace(&self, tracer: &mut Tracer) {
        self.held.iter().filter_map(Weak::upgrade).for_each(|pmc| tracer.visit(&*pmc));
    }
}

impl Vm {
    pub(super) fn pmc_of(&self, handle: &Handle) -> Res<Pmc> {
        if !Rc::ptr_eq(&handle.owner, &self.types.host.roots.identity) {
            return fail(ErrorType::InvalidOperation, "the handle belongs to another VM");
        }
        Ok(*handle.pmc)
    }
}
