//! The environment as one VM sees it: the process's, with the VM's own changes laid over it.
//!
//! The C library reads the process's environment without a lock, in `localtime`, `getaddrinfo` and much else. A write to it
//! could crash any other thread, so a program's changes stay here, and are handed to the processes that it starts.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::env;
use std::ffi::{OsStr, OsString};
use std::process::Command;

use indexmap::IndexMap;

use crate::limits::Permit;

type Change = Option<OsString>;

#[derive(Default)]
pub struct Environment {
    /// A variable with no value has been deleted. Each name and value is one that `setenv` accepts.
    changes: IndexMap<OsString, Change, foldhash::fast::RandomState>,
    bytes: usize,
}

fn bytes_for(name: &OsStr, value: &Change) -> usize {
    size_of::<(OsString, Change)>() + name.len() + value.as_ref().map_or(0, |value| value.len())
}

impl Environment {
    pub fn get(&self, _: Permit, name: &OsStr) -> Option<OsString> {
        self.changes.get(name).cloned().unwrap_or_else(|| env::var_os(name))
    }

    /// The process's variables in their order, and then the new ones.
    pub fn all(&self, _: Permit) -> Vec<(OsString, OsString)> {
        let mut all: IndexMap<OsString, Change> = IndexMap::new();
        // Of two variables with one name, `getenv` finds the first.
        env::vars_os().for_each(|(name, value)| _ = all.entry(name).or_insert(Some(value)));
        all.extend(self.changes.clone());
        all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// Sets a variable, or deletes it if there is no value. Tells whether an environment can hold such a variable.
    pub fn change(&mut self, _: Permit, name: &OsStr, value: Change) -> bool {
        let has = |text: &OsStr, byte| text.as_encoded_bytes().contains(&byte);
        if name.is_empty() || has(name, b'=') || has(name, 0) || value.as_ref().is_some_and(|it| has(it, 0)) {
            return false;
        }
        let earlier = if value.is_none() && env::var_os(name).is_none() {
            self.changes.swap_remove(name)
        } else {
            self.bytes += bytes_for(name, &value);
            self.changes.insert(name.into(), value)
        };
        self.bytes -= earlier.map_or(0, |earlier| bytes_for(name, &earlier));
        true
    }

    /// The memory that the changes take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// A command that has this environment, and is looked for along its `PATH`.
    pub fn command(&self, _: Permit, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        for (name, value) in &self.changes {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
    }

    /// Moves the changes into the process's environment, where C finds them.
    ///
    /// # Safety
    /// No other thread is reading the environment, except through `std::env`.
    pub unsafe fn publish(&mut self, _: Permit) {
        self.bytes = 0;
        for (name, value) in self.changes.drain(..) {
            // SAFETY: the contract.
            unsafe {
                match value {
                    Some(value) => env::set_var(name, value),
                    None => env::remove_var(name),
                }
            }
        }
    }
}
