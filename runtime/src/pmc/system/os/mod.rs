//! The operating system: files by name, the environment, commands, the clock and the platform.

pub mod clock;
mod environment;
mod files;
mod platform;
pub mod process;
mod signals;
mod time_zone;
mod variables;

use std::io;

use conure_pbc::Type;

pub use environment::Env;
pub use files::{Files, Stat};
pub use platform::Sysinfo;
pub use time_zone::ZoneCache;
pub use variables::Environment;

use crate::Vm;
use crate::heap::{Heap, Pmc, Str};
use crate::limits::Outside;
use crate::string::{Format, View};

impl Heap {
    /// A string from the system or from C: a character for each byte, so that it goes back unchanged.
    pub fn str_from_system(&mut self, bytes: &[u8]) -> Str {
        self.new_str(Format::ASCII, View::Narrow(bytes))
    }
}

/// The system's message, without the number that Rust appends.
pub fn describe(error: &io::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" (os error").unwrap_or(message.len()));
    message
}

pub fn describe_errno(errno: i32) -> String {
    describe(&io::Error::from_raw_os_error(errno))
}

impl Vm {
    /// See [`Options::owns_process`](crate::Options::owns_process).
    pub(crate) fn take_over_process(&mut self) {
        self.types.system.owns_process = true;
        if let Ok(permit) = self.permit(Outside::Processes) {
            signals::prepare_for_children(permit);
        }
    }

    /// The one PMC of a type that has no state of its own.
    fn singleton(&mut self, pmc_type: Type) -> Pmc {
        let singletons = &mut self.types.system.singletons;
        singletons.iter().copied().find(|each| each.pmc_type() == pmc_type).unwrap_or_else(|| {
            // Any that the program has morphed are singletons no longer.
            singletons.retain(|each| matches!(each.pmc_type(), Type::Env | Type::Os | Type::File));
            *singletons.push_mut(self.heap.new_boxed(pmc_type, ()))
        })
    }

    /// Keeps an error for the `err` op.
    pub(crate) fn note_error(&mut self, error: &io::Error) {
        self.types.system.errno = error.raw_os_error().unwrap_or(libc::EINVAL);
    }

    /// For an op that does not throw: the result, or nothing, with the reason left for `err`.
    pub(crate) fn noting_error<T>(&mut self, outcome: io::Result<T>) -> Option<T> {
        outcome.inspect_err(|error| self.note_error(error)).ok()
    }
}
