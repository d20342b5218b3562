//! Subs, continuations, exceptions, lexical pads and the interpreter.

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
    pub(crate) fn freeze(&mut self, _pmc: Pmc) -> Res<Str> {
        fail(ErrorType::Unimplemented, "freeze")
    }

    pub(crate) fn thaw(&mut self, _image: Str) -> Res<Pmc> {
        fail(ErrorType::Unimplemented, "thaw")
    }
}
