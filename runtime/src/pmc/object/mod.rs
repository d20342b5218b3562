//! Classes, roles, objects, namespaces and multiple dispatch.

use conure_pbc::Type;

use super::Vtable;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::scope::HllId;
use crate::value::Value;

pub const fn vtable(_pmc_type: Type) -> Option<&'static dyn Vtable> {
    None
}

#[derive(Default)]
pub struct State {}

impl Trace for State {
    fn trace(&self, _: &mut Tracer) {}
}

impl Vm {
    /// What `new` makes of a type number, a name, a key, a namespace or a class, as seen from an HLL.
    pub(crate) fn instantiate_in(&mut self, _hll: HllId, class: Value, initialiser: Option<Pmc>) -> Res<Pmc> {
        let name = class.to_str(self)?.to_string();
        let found = if let Value::Int(number) = class { Type::numbered(number) } else { Type::named(&name) };
        let Some(pmc_type) = found else {
            return fail(ErrorType::NoClass, format!("Class '{name}' not found"));
        };
        match initialiser.and_then(Pmc::non_null) {
            Some(initialiser) => super::vtable_of(pmc_type).create_from(self, pmc_type, initialiser),
            None => self.new_pmc(pmc_type),
        }
    }

    /// A method of a built-in type or its ancestors, or null.
    pub(crate) fn find_builtin_method(&mut self, pmc_type: Type, name: Str) -> Res<Pmc> {
        let types = std::iter::successors(Some(pmc_type), |&of| super::vtable_of(of).parent(of));
        let found = types.flat_map(|of| super::vtable_of(of).methods(of)).find(|method| name.is(method.0));
        let native = found.map(|&(name, function)| crate::control::NativeSub { name, function });
        Ok(native.map_or(Pmc::NULL, |native| self.heap.new_boxed(Type::Nci, native)))
    }
}
