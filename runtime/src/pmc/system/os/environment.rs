//! The Env type.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::pmc::Vtable;
use crate::pmc::aggregate::counted_as_scalar;
use crate::value::Value;

/// The VM's [environment](super::Environment), as a hash of strings. A missing variable reads as empty, and an int
/// key gives the name at that position.
pub struct Env;

fn variable_name(vm: &mut Vm, key: Value) -> Res<OsString> {
    Ok(vm.permit(Outside::Environment)?.name(key.to_str(vm)?))
}

fn variables(vm: &Vm) -> Res<Vec<(OsString, OsString)>> {
    Ok(vm.types.system.environment.all(vm.permit(Outside::Environment)?))
}

fn variable(vm: &mut Vm, key: Value) -> Res<Option<OsString>> {
    let name = variable_name(vm, key)?;
    Ok(vm.types.system.environment.get(vm.permit(Outside::Environment)?, &name))
}

impl Vtable for Env {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.singleton(pmc_type))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["hash"]
    }

    fn elements(&self, vm: &mut Vm, _: Pmc) -> Res<i64> {
        Ok(variables(vm)?.len() as i64)
    }

    counted_as_scalar!();

    fn get_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let text = match key {
            Value::Int(index) => variables(vm)?.into_iter().nth(index as usize).map(|it| it.0),
            _ => variable(vm, key)?,
        };
        Value::from(vm.heap.str_from_system(text.unwrap_or_default().as_bytes())).to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, value: Value) -> Res<()> {
        let (name, permit) = (variable_name(vm, key)?, vm.permit(Outside::Environment)?);
        let value = permit.name(value.to_str(vm)?);
        if vm.types.system.environment.change(permit, &name, Some(value)) {
            Ok(())
        } else {
            fail(ErrorType::ValueError, format!("cannot set the environment variable {name:?}"))
        }
    }

    fn delete_keyed(&self, vm: &mut Vm, _: Pmc, key: Value) -> Res<()> {
        let (name, permit) = (variable_name(vm, key)?, vm.permit(Outside::Environment)?);
        vm.types.system.environment.change(permit, &name, None);
        Ok(())
    }

    fn exists_keyed(&self, vm: &mut Vm, _: Pmc, key: Value) -> Res<bool> {
        Ok(variable(vm, key)?.is_some())
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        self.exists_keyed(vm, pmc, key)
    }

    /// Iterates over the names that there are now.
    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let names: Vec<Str> =
            variables(vm)?.iter().map(|(name, _)| vm.heap.str_from_system(name.as_bytes())).collect();
        vm.new_key_iterator(pmc, &names)
    }
}
