//! Files, the operating system and native libraries.

pub mod io;
pub mod os;

use conure_pbc::Type;

use super::Vtable;
use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str, Trace, Tracer};

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    Some(match pmc_type {
        Type::ParrotIo => &io::ParrotIo,
        _ => return None,
    })
}

#[derive(Default)]
pub struct State {
    pub standard: io::StandardStreams,
    /// The latest error of an op or a C function. The VM's own system calls leave it alone.
    pub errno: i32,
}

impl Trace for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.standard);
    }
}

impl Vm {
    /// A ParrotLibrary, or an Undef if there is no such library.
    pub(crate) fn load_native_library(&mut self, _name: Str) -> Res<Pmc> {
        self.new_pmc(Type::Undef)
    }
}
