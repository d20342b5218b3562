//! The Env type.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::env;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use conure_pbc::{Kind, Type};

use crate::limits::{Outside, Permit};

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::Vtable;
use crate::pmc::aggregate::counted_as_scalar;
use crate::value::Value;

/// The process's environment, as a hash of strings. A missing variable reads as empty, and an int
/// key gives the name at that position.
pub struct Env;

fn variable_name(vm: &mut Vm, key: Value) -> Res<OsString> {
    Ok(vm.permit(Outside::Environment)?.name(key.to_str(vm)?))
}

fn variables(_: Permit) -> env::VarsOs {
    env::vars_os()
}

fn is_valid_name(name: &OsString) -> bool {
    !name.is_empty() && !name.as_bytes().iter().any(|byte| b"=\0".contains(byte))
}

impl Vtable for Env {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.singleton(pmc_type))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["hash"]
    }

    fn elements(&self, vm: &mut Vm, _: Pmc) -> Res<i64> {
        Ok(variables(vm.permit(Outside::Environment)?).count() as i64)
    }

    counted_as_scalar!();

    fn get_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let text = match key {
            Value::Int(index) => {
                variables(vm.permit(Outside::Environment)?).nth(index as usize).map(|it| it.0)
            }
            _ => env::var_os(variable_name(vm, key)?),
        };
        Value::from(vm.heap.str_from_system(text.unwrap_or_default().as_bytes())).to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, value: Value) -> Res<()> {
        let (name, value) =
            (variable_name(vm, key)?, vm.permit(Outside::Environment)?.name(value.to_str(vm)?));
        if !is_valid_name(&name) || value.as_bytes().contains(&0) {
            return fail(ErrorType::ValueError, format!("cannot set the environment variable {name:?}"));
        }
        // SAFETY: Rust's own readers take a lock. A host with other threads that read the environment
        // from C must not run programs that change it.
        unsafe { env::set_var(name, value) };
        Ok(())
    }

    fn delete_keyed(&self, vm: &mut Vm, _: Pmc, key: Value) -> Res<()> {
        let name = variable_name(vm, key)?;
        if is_valid_name(&name) {
            // SAFETY: as in `set_keyed`.
            unsafe { env::remove_var(name) };
        }
        Ok(())
    }

    fn exists_keyed(&self, vm: &mut Vm, _: Pmc, key: Value) -> Res<bool> {
        Ok(env::var_os(variable_name(vm, key)?).is_some())
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        self.exists_keyed(vm, pmc, key)
    }

    /// Iterates over the variables as they are now.
    fn get_iter(&self, vm: &mut Vm, _: Pmc) -> Res<Pmc> {
        let snapshot = vm.new_pmc(Type::Hash)?;
        for (name, value) in variables(vm.permit(Outside::Environment)?) {
            let [name, value]: [Str; 2] = [name, value].map(|text| vm.heap.str_from_system(text.as_bytes()));
            snapshot.set_keyed(vm, name.into(), value.into())?;
        }
        snapshot.get_iter(vm)
    }
}
