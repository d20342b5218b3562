//! Files, the operating system and native libraries.

use conure_pbc::Type;

use super::Vtable;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};

pub const fn vtable(_pmc_type: Type) -> Option<&'static dyn Vtable> {
    None
}

#[derive(Default)]
pub struct State {}

impl Trace for State {
    fn trace(&self, _: &mut Tracer) {}
}

impl Vm {
    /// A ParrotLibrary, or an Undef if there is no such library.
    pub(crate) fn load_native_library(&mut self, _name: Str) -> Res<Pmc> {
        self.new_pmc(Type::Undef)
    }

    pub(crate) fn flush_standard_streams(&mut self) -> std::io::Result<()> {
        std::io::Write::flush(&mut std::io::stdout())
    }
}
