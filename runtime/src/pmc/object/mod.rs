//! Classes, roles, objects, namespaces and multiple dispatch.

mod class;
mod exporter;
mod hierarchy;
mod instance;
mod metaclass;
mod multi;
mod namespace;
mod operands;
mod operators;
mod overrides;
mod reflect;
mod registry;
mod role;

use conure_pbc::Type;

pub use class::Members;
pub use instance::Blueprint;
pub use operators::{Operator, mmd_include_file};
pub use overrides::Answer;
pub use registry::{builtin_named, types_include_file};
pub use role::Composition;

use super::Vtable;
use crate::heap::{Trace, Tracer};

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    Some(match pmc_type {
        Type::Class | Type::PmcProxy | Type::Role => &metaclass::Metaclass,
        Type::Object | Type::Delegate => &overrides::Overridable,
        Type::NameSpace => &namespace::NamespaceType,
        Type::Exporter => &exporter::ExporterType,
        Type::MultiSub => &multi::MultiSub,
        _ => return None,
    })
}

#[derive(Default)]
pub struct State {
    /// Rises when a class changes after something has been worked out from it.
    generation: u64,
    /// How many classes have had instances.
    layouts: u32,
    registry: registry::Registry,
    choices: multi::Choices,
    operators: operators::Overloads,
}

impl Trace for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.registry);
        tracer.visit(&self.operators);
    }
}
