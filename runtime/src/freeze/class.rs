//! Freezing classes, roles and objects, and what is frozen by name alone.

use conure_pbc::{Slot, Type};

use super::{Fields, Identity, entry_fields, wrong_field};
use crate::Vm;
use crate::error::{ErrorType, Res, error};
use crate::heap::{Pmc, Str};
use crate::pmc::object::{Class, builtin_named};
use crate::pmc::vtable_of;
use crate::scope::Namespace;
use crate::table::Table;
use crate::value::Value;

pub fn describe(vm: &mut Vm, pmc: Pmc) -> Res<Vec<Value>> {
    let mut fields = Vec::new();
    match pmc.pmc_type() {
        Type::NameSpace => push_counted(&mut fields, vm.namespace_path(pmc).into_vec()),
        Type::PmcProxy => {
            let builtin = vm.heap.body::<Class>(pmc)?.builtin;
            fields.extend(builtin.map(|builtin| Value::Str(vm.heap.str_from(builtin.name()))));
        }
        Type::Class | Type::Role => describe_class(vm, pmc, &mut fields)?,
        Type::Object => {
            let (&class, values) = vm.heap.slots(pmc).split_first().ok_or_else(wrong_field)?;
            fields.push(class.into());
            for (&(owner, name), &value) in attributes_of(vm, class)?.iter().zip(values) {
                fields.extend([Value::Pmc(owner), name.into(), value.into()]);
            }
        }
        _ => {}
    }
    Ok(fields)
}

fn push_counted<T: Into<Value>>(fields: &mut Vec<Value>, members: Vec<T>) {
    fields.push(Value::Int(members.len() as i64));
    fields.extend(members.into_iter().map(T::into));
}

fn describe_class(vm: &mut Vm, pmc: Pmc, fields: &mut Vec<Value>) -> Res<()> {
    let entries = |table: &Table<Pmc>| table.iter().map(|(name, &pmc)| (name, pmc)).collect::<Vec<_>>();
    let class = vm.heap.body::<Class>(pmc)?;
    let (attributes, methods) = (entries(&class.attributes), entries(&class.members.methods));
    let (name, namespace, own_methods) = (class.name, class.namespace, class.own_methods);
    let (parents, roles, overrides) =
        (class.parents.clone(), class.roles.clone(), class.members.overrides.clone());
    let overrides = overrides.into_iter().map(|(slot, sub)| (vm.heap.str_from(slot.name()), sub)).collect();

    push_counted(
        fields,
        namespace.non_null().map_or(Vec::new(), |namespace| vm.namespace_path(namespace).into_vec()),
    );
    fields.extend([Value::Str(name), own_methods.into()]);
    push_counted(fields, parents);
    push_counted(fields, roles);
    for table in [attributes, methods, overrides] {
        fields.push(Value::Int(table.len() as i64));
        fields.extend(entry_fields(table));
    }
    Ok(())
}

/// The declaring class and the name of each attribute that the instances of a class have.
fn attributes_of(vm: &Vm, class: Pmc) -> Res<&[(Pmc, Str)]> {
    Ok(vm.heap.body::<Class>(class)?.layout.as_ref().map_or(&[], |layout| &layout.attributes))
}

fn take_namespace(vm: &mut Vm, fields: &mut Fields) -> Res<Pmc> {
    let path = fields.counted(Fields::name)?;
    path.into_iter().try_fold(vm.root_namespace, |parent, name| vm.make_child_namespace(parent, name))
}

/// A class or role that the VM has under the same name stands for the frozen one.
pub fn find(vm: &mut Vm, pmc_type: Type, mut fields: Fields) -> Res<Identity> {
    match pmc_type {
        Type::NameSpace => take_namespace(vm, &mut fields).map(Identity::Found),
        Type::PmcProxy if !fields.is_empty() => {
            vm.proxy_of(builtin_named(fields.take()?).ok_or_else(wrong_field)?).map(Identity::Found)
        }
        Type::Class | Type::Role => {
            let namespace = take_namespace(vm, &mut fields)?;
            let known = vm.heap.body::<Namespace>(namespace)?.class;
            if namespace == vm.root_namespace {
                return vm.new_pmc(pmc_type).map(Identity::New);
            } else if known.pmc_type() == pmc_type {
                return Ok(Identity::Found(known));
            }
            let name =
                if pmc_type == Type::Role { vm.heap.new_string_pmc(fields.name()?) } else { namespace };
            let options = vm.heap.new_hash();
            for (key, value) in [("name", name), ("namespace", namespace)] {
                let key = vm.heap.str_from(key);
                vm.heap.hash_set(options, key, value)?;
            }
            vtable_of(pmc_type).create_from(vm, pmc_type, options).map(Identity::New)
        }
        _ => vm.new_pmc(pmc_type).map(Identity::Found),
    }
}

/// The methods and overrides that a new class took from its namespace win over the frozen ones.
pub fn fill_class(vm: &mut Vm, class: Pmc, mut fields: Fields) -> Res<()> {
    fields.counted(Fields::name)?;
    let (_name, own_methods): (Str, Pmc) = (fields.take()?, fields.take()?);
    for parent in fields.counted(Fields::take)? {
        vm.add_parent(class, parent)?;
    }
    let roles = fields.counted(Fields::take)?;
    for (name, declared_type) in fields.counted(Fields::entry)? {
        vm.add_attribute(class, name, declared_type)?;
    }
    for (name, method) in fields.counted(Fields::entry)? {
        if vm.heap.body::<Class>(class)?.members.methods.get(vm.heap.name(name)).is_none() {
            vm.set_method(class, name, method)?;
        }
    }
    let body = vm.edit_class(class)?;
    (body.roles, body.own_methods) = (roles, own_methods);
    for (name, sub) in fields.counted(Fields::entry)? {
        let slot = Slot::named(&name.to_string()).ok_or_else(wrong_field)?;
        body.members.set_override(slot, body.members.override_of(slot).unwrap_or(sub));
    }
    Ok(())
}

/// Attributes are matched by name, so the class may have gained some since. No `init` runs.
pub fn rebuild_object(vm: &mut Vm, mut fields: Fields) -> Res<Pmc> {
    let class: Pmc = fields.take()?;
    if class.pmc_type() != Type::Class {
        return Err(wrong_field());
    }
    let object = vm.blank_instance(class)?;
    while !fields.is_empty() {
        let (owner, (name, value)) = (fields.take::<Pmc>()?, fields.entry()?);
        vm.checkpoint()?;
        let layout = vm.heap.body::<Class>(class)?.layout.as_ref();
        let slot = layout.and_then(|layout| layout.slot_of(owner, vm.heap.name(name)));
        let missing = || {
            error(ErrorType::AttribNotFound, format!("thaw: the class no longer has the attribute '{name}'"))
        };
        vm.heap.set_slot(object, slot.ok_or_else(missing)?, value);
    }
    Ok(object)
}
