//! Classes, roles, objects, namespaces and multiple dispatch.

/// A list of native methods, each with the most positional arguments that it takes after the invocant.
macro_rules! methods {
    ($(($name:literal, $most:literal, $function:expr),)*) => {
        &[$(($name, |vm, args| {
            let function: NativeFn = $function;
            super::check_argument_count(args, $most + 1).and_then(|()| function(vm, args))
        })),*]
    };
}

mod c3;
mod class;
mod exporter;
mod hierarchy;
mod instance;
mod metaclass;
mod multi;
mod multi_method;
mod namespace;
mod operands;
mod operators;
mod overrides;
mod reflect;
mod registry;
mod role;

use conure_pbc::Type;

pub use class::{Class, Members};
pub use instance::Blueprint;
pub use operators::{Operator, mmd_include_file};
pub use overrides::Answer;
pub use registry::{builtin_named, types_include_file};
pub use role::Composition;

use super::Vtable;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Trace, Tracer};
use crate::value::Values;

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

fn check_argument_count(args: &Values, most: usize) -> Res<()> {
    match args.positional.len() {
        passed if passed > most => fail(
            ErrorType::ValueError,
            format!("too many arguments passed ({passed}) - at most {most} params expected"),
        ),
        _ => Ok(()),
    }
}

/// The results of a method that gives none.
fn nothing(outcome: Res<()>) -> Res<Values> {
    outcome.map(|()| Values::default())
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
        tracer.visit(&self.choices);
        tracer.visit(&self.operators);
    }
}
