//! Hashes, keys and iterators.

use conure_pbc::Type;

use super::Vtable;
use crate::Vm;
use crate::heap::{Body, Pmc, Tracer};
use crate::value::Value;

pub const fn vtable(_pmc_type: Type) -> Option<&'static dyn Vtable> {
    None
}

struct Key(Vec<Value>);

impl Body for Key {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.0);
    }
}

impl Vm {
    pub(crate) fn new_key(&mut self, parts: &[(Value, conure_pbc::ItemFlags)]) -> Pmc {
        self.heap.new_boxed(Type::Key, Key(parts.iter().map(|part| part.0).collect()))
    }

    pub(crate) fn key_parts(&self, key: Pmc) -> Vec<Value> {
        self.heap.try_body::<Key>(key).map_or(Vec::new(), |key| key.0.clone())
    }
}
