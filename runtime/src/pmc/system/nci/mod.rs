//! The native call interface: C libraries, their functions and their data.
//!
//! A program that uses it vouches for what it says of C. A wrong signature or a stale pointer can
//! crash the process, as it would in C.

mod bound;
mod c_output;
mod callback;
mod datatype;
mod function;
mod layout;
mod library;
mod mailbox;
mod memory;
mod signature;
mod structure;

use conure_pbc::Kind;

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
use signature::Signature;

/// An NCI for a function of a library, or an Undef.
pub fn find_function(vm: &mut Vm, library: Pmc, name: Str, signature: Str) -> Res<Pmc> {
    let permit = vm.permit(Outside::NativeCode)?;
    match library::find_symbol(vm, permit, library, name) {
        Some(address) => {
            let mut signature = Signature::parse(&signature.to_string())?;
            if library::is_in_process(permit, name, address) {
                signature.allow_for_standard_function(name);
            }
            function::new_function(vm, address, signature)
        }
        None => no_symbol(vm, "dlfunc", library, name),
    }
}

/// An UnManagedStruct at a variable of a library, or an Undef.
pub fn find_variable(vm: &mut Vm, library: Pmc, name: Str) -> Res<Pmc> {
    match library::find_symbol(vm, vm.permit(Outside::NativeCode)?, library, name) {
        Some(address) => Ok(structure::pointer_to(vm, address)),
        None => no_symbol(vm, "dlvar", library, name),
    }
}

fn no_symbol(vm: &mut Vm, op: &str, library: Pmc, name: Str) -> Res<Pmc> {
    let cause = vm.failure_behind(library).unwrap_or_else(|| "there is no such symbol".into());
    vm.undef_for_failure(format_args!("{op} of '{name}'"), &cause)
}

/// A property of a PMC, or null.
fn property(vm: &mut Vm, owner: Pmc, name: &str) -> Res<Pmc> {
    let Some(properties) = vm.heap.properties(owner).non_null() else { return Ok(Pmc::NULL) };
    let name = vm.heap.str_from(name);
    properties.get_keyed(vm, name.into(), Kind::Pmc)?.to_pmc(vm)
}
