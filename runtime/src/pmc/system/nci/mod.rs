//! The native call interface: C libraries, their functions and their data.
//!
//! A program that uses it vouches for what it says of C. A wrong signature or a stale pointer can
//! crash the process, as it would in C.

mod bound;
mod callback;
mod datatype;
mod function;
mod layout;
mod library;
mod memory;
mod signature;
mod structure;

use conure_pbc::{Kind, Type};

pub use bound::{BoundNci, bind, property_or_method};
pub use callback::{Callbacks, new_callback};
pub use datatype::DataType;
pub use function::Nci;
pub use library::ParrotLibrary;
pub use structure::{CStruct, Pointer};

use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::limits::Outside;

/// An NCI for a function of a library, or an Undef.
pub fn find_function(vm: &mut Vm, library: Pmc, name: Str, signature: Str) -> Res<Pmc> {
    match library::find_symbol(vm, vm.permit(Outside::NativeCode)?, library, name) {
        Some(address) => function::new_function(vm, address, signature),
        None => vm.new_pmc(Type::Undef),
    }
}

/// An UnManagedStruct at a variable of a library, or an Undef.
pub fn find_variable(vm: &mut Vm, library: Pmc, name: Str) -> Res<Pmc> {
    match library::find_symbol(vm, vm.permit(Outside::NativeCode)?, library, name) {
        Some(address) => Ok(structure::pointer_to(vm, address)),
        None => vm.new_pmc(Type::Undef),
    }
}

/// A property of a PMC, or null.
fn property(vm: &mut Vm, owner: Pmc, name: &str) -> Res<Pmc> {
    let Some(properties) = vm.heap.properties(owner).non_null() else { return Ok(Pmc::NULL) };
    let name = vm.heap.str_from(name);
    properties.get_keyed(vm, name.into(), Kind::Pmc)?.to_pmc(vm)
}
