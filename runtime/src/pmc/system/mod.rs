//! Files, the operating system, events and native libraries.

mod events;
mod failure;
mod includes;
pub mod io;
pub mod nci;
pub mod os;

use conure_pbc::Type;

pub use includes::include_file;

use super::Vtable;
use crate::heap::{Pmc, Trace, Tracer};

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    Some(match pmc_type {
        Type::ParrotIo => &io::ParrotIo,
        Type::Os | Type::File => &os::Files,
        Type::Env => &os::Env,
        Type::Task | Type::Timer | Type::SchedulerMessage => &events::Task,
        Type::EventHandler => &events::EventHandler,
        Type::Scheduler => &events::Scheduler,
        Type::Nci => &nci::Nci,
        Type::BoundNci => &nci::BoundNci,
        Type::ParrotLibrary => &nci::ParrotLibrary,
        Type::UnManagedStruct | Type::ManagedStruct => &nci::CStruct,
        Type::Pointer => &nci::Pointer,
        _ => return None,
    })
}

#[derive(Default)]
pub struct State {
    pub standard: io::StandardStreams,
    /// The latest error of an op or a C function. The VM's own system calls leave it alone.
    pub errno: i32,
    /// See [`Options::owns_process`](crate::Options::owns_process).
    owns_process: bool,
    pub environment: os::Environment,
    pub time_zone: os::ZoneCache,
    /// Whether the program has ever opened a pipe to a command.
    has_fed_commands: bool,
    singletons: Vec<Pmc>,
    events: events::Events,
    pub callbacks: nci::Callbacks,
}

impl Trace for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.standard);
        tracer.visit(&self.singletons);
        tracer.visit(&self.events.scheduler);
        tracer.visit(&self.callbacks);
    }
}
