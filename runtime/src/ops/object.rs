//! Making PMCs, their types and properties, and ops on classes and objects.

use conure_pbc::{Kind, Op, Slot, Type};

use super::Registry;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::object::Composition;
use crate::pmc::unsupported;
use crate::value::Value;

/// The property that makes a PMC read-only.
const READ_ONLY: &str = "_ro";

pub fn register(ops: &mut Registry) {
    register_making(ops);
    register_types(ops);
    register_classes(ops);
    register_objects(ops);
    register_properties(ops);
    ops.add(Op::Mmdvtregister, Vm::register_operator);
    ops.add(Op::Mmdvtfind, Vm::registered_operator);
}

fn register_making(ops: &mut Registry) {
    ops.add(Op::New, |vm: &mut Vm, class: Value| new(vm, class, Pmc::NULL));
    ops.add(Op::New, new);
    ops.add(Op::New, |vm: &mut Vm, number: i64, text: Str| match Type::numbered(number) {
        Some(pmc_type) => crate::pmc::vtable_of(pmc_type).parse(vm, pmc_type, text),
        None => {
            let pmc = vm.instantiate_in(vm.frame.code().hll, number.into(), None)?;
            pmc.set_string_native(vm, text).map(|()| pmc)
        }
    });
    ops.add(Op::RootNew, |vm: &mut Vm, path: Pmc| root_new(vm, path, Pmc::NULL));
    ops.add(Op::RootNew, root_new);
    ops.add(Op::Morph, |vm: &mut Vm, pmc: Pmc, class: Value| {
        let number = vm.find_type_number(class)?;
        vm.last_act(pmc, |vm| vm.try_override(pmc, Slot::Morph, &[number.into()]))?
            .map_or_else(|| vm.morph(pmc, class), Ok)
    });
    ops.add(Op::Copy, Vm::copy_into);
    ops.add(Op::Clone, |vm: &mut Vm, pmc: Pmc, options: Pmc| {
        vm.last_act(pmc, |vm| vm.clone_with(pmc, options))
    });
}

fn new(vm: &mut Vm, class: Value, initialiser: Pmc) -> Res<Pmc> {
    vm.instantiate_collecting(vm.frame.code().hll, class, Some(initialiser))
}

fn root_new(vm: &mut Vm, path: Pmc, initialiser: Pmc) -> Res<Pmc> {
    match vm.find_namespace(vm.root_namespace, path.into())?.non_null() {
        Some(namespace) => new(vm, namespace.into(), initialiser),
        None => fail(ErrorType::NoClass, format!("Class '{}' not found", vm.readable_name(path.into())?)),
    }
}

fn register_types(ops: &mut Registry) {
    ops.add(Op::Typeof, |vm: &mut Vm, pmc: Pmc| match pmc.non_null() {
        Some(pmc) => vm.last_act(pmc, |vm| pmc.type_name(vm)),
        None => Err(unsupported(vm, pmc, "name")),
    });
    ops.add(Op::Typeof, Vm::type_number_of);
    ops.add(Op::Typeof, class_of);
    ops.add(Op::Typeof, |vm: &mut Vm, number: i64| {
        Ok(vm.name_of_type_number(number)?.unwrap_or_else(|| vm.heap.str_from("illegal")))
    });
    ops.add(Op::FindType, Vm::find_type_number);
    ops.add(Op::ValidType, |vm: &mut Vm, number: i64| Ok(vm.name_of_type_number(number)?.is_some()));
    ops.add(Op::GetRepr, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.get_repr(vm)));
}

fn class_of(vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
    vm.last_act(pmc, |vm| vm.class_of(pmc))
}

fn register_classes(ops: &mut Registry) {
    ops.add(Op::Newclass, new_class);
    ops.add(Op::Subclass, |vm: &mut Vm, parent: Value| subclass(vm, parent, Value::default()));
    ops.add(Op::Subclass, subclass);
    ops.add(Op::GetClass, Vm::find_class);
    ops.add(Op::GetClassOrThrow, existing_class);
    ops.add(Op::Class, class_of);
    ops.add(Op::Classname, Vm::class_path);
    ops.add(Op::GetMro, Vm::search_order);
    ops.add(Op::Addparent, |vm: &mut Vm, pmc: Pmc, parent: Pmc| {
        vm.change_class(pmc, Slot::AddParent, &[parent.into()], |vm, class| vm.add_parent(class, parent))
    });
    ops.add(Op::Removeparent, |vm: &mut Vm, pmc: Pmc, parent: Pmc| {
        vm.change_class(pmc, Slot::RemoveParent, &[parent.into()], |vm, class| {
            vm.remove_parent(class, parent)
        })
    });
    ops.add(Op::Addrole, |vm: &mut Vm, pmc: Pmc, role: Pmc| {
        vm.change_class(pmc, Slot::AddRole, &[role.into()], |vm, class| {
            vm.add_role(class, role, Composition::default())
        })
    });
    ops.add(Op::Addattribute, |vm: &mut Vm, pmc: Pmc, name: Str| {
        vm.change_class(pmc, Slot::AddAttribute, &[name.into(), Value::default()], |vm, class| {
            vm.add_attribute(class, name, Pmc::NULL)
        })
    });
    ops.add(Op::Removeattribute, |vm: &mut Vm, pmc: Pmc, attribute: Value| {
        vm.change_class(pmc, Slot::RemoveAttribute, &[attribute], |vm, class| {
            vm.remove_attribute(class, attribute)
        })
    });
    ops.add(Op::Addmethod, |vm: &mut Vm, pmc: Pmc, name: Str, method: Pmc| {
        vm.change_class(pmc, Slot::AddMethod, &[name.into(), method.into()], |vm, class| {
            vm.add_method(class, name, method)
        })
    });
    ops.add(Op::Inspect, Vm::inspect_all);
    ops.add(Op::Inspect, Vm::inspect);
}

fn new_class(vm: &mut Vm, name: Value) -> Res<Pmc> {
    let name = vm.box_for(crate::scope::HllId::PARROT, name)?;
    new(vm, Value::Int(Type::Class as i64), name)
}

fn subclass(vm: &mut Vm, parent: Value, name: Value) -> Res<Pmc> {
    let (parent, class) = (existing_class(vm, parent)?, new_class(vm, name)?);
    vm.add_parent(class, parent).map(|()| class)
}

fn existing_class(vm: &mut Vm, name: Value) -> Res<Pmc> {
    match vm.find_class(name)?.non_null() {
        Some(class) => Ok(class),
        None => fail(ErrorType::NoClass, format!("Class '{}' doesn't exist", vm.readable_name(name)?)),
    }
}

/// The answer of a PMC's override to a question about one argument, or else the usual one.
#[inline]
fn ask<T: Copy + Into<Value>>(
    vm: &mut Vm,
    pmc: Pmc,
    slot: Slot,
    about: T,
    usual: impl FnOnce(&mut Vm, Pmc, T) -> Res<bool>,
) -> Res<bool> {
    vm.try_override(pmc, slot, &[about.into()])?.map_or_else(|| usual(vm, pmc, about), Ok)
}

fn register_objects(ops: &mut Registry) {
    ops.add(Op::Isa, |vm: &mut Vm, pmc: Pmc, name: Str| ask(vm, pmc, Slot::Isa, name, Vm::isa));
    ops.add(Op::Isa, |vm: &mut Vm, pmc: Pmc, class: Pmc| ask(vm, pmc, Slot::IsaPmc, class, Vm::isa_class));
    ops.add(Op::Does, |vm: &mut Vm, pmc: Pmc, name: Str| ask(vm, pmc, Slot::Does, name, Vm::does));
    ops.add(Op::Does, |vm: &mut Vm, pmc: Pmc, role: Pmc| ask(vm, pmc, Slot::DoesPmc, role, Vm::does_role));
    ops.add(Op::Can, |vm: &mut Vm, pmc: Pmc, name: Str| {
        ask(vm, pmc, Slot::Can, name, |vm, pmc, name| Ok(!pmc.find_method(vm, name)?.is_null()))
    });
    ops.add(Op::FindMethod, |vm: &mut Vm, pmc: Pmc, name: Str| match pmc.find_method(vm, name)?.non_null() {
        Some(method) => Ok(method),
        None => vm.no_method(pmc, name),
    });
    ops.add(Op::Getattribute, |vm: &mut Vm, pmc: Pmc, name: Str| {
        vm.last_act(pmc, |vm| pmc.get_attr_str(vm, name))
    });
    ops.add(Op::Setattribute, |vm: &mut Vm, pmc: Pmc, name: Str, value: Pmc| {
        vm.last_act(pmc, |vm| pmc.set_attr_str(vm, name, value))
    });
    ops.add(Op::Getattribute, |vm: &mut Vm, pmc: Pmc, class: Pmc, name: Str| {
        if pmc.pmc_type() != Type::Object {
            return pmc.get_attr_str(vm, name);
        }
        let slot = vm.slot_declared_by(pmc, class, name)?;
        Ok(vm.heap.slots(pmc).get(slot).copied().unwrap_or_default())
    });
    ops.add(Op::Setattribute, |vm: &mut Vm, pmc: Pmc, class: Pmc, name: Str, value: Pmc| {
        if !pmc.is(Type::Object) {
            return pmc.set_attr_str(vm, name, value);
        }
        let slot = vm.slot_declared_by(pmc, class, name)?;
        vm.heap.set_slot(pmc, slot, value);
        Ok(())
    });
}

fn register_properties(ops: &mut Registry) {
    ops.add(Op::Setprop, |vm: &mut Vm, pmc: Pmc, name: Str, value: Pmc| {
        with_properties(vm, pmc, Slot::Setprop, &[name.into(), value.into()], |vm, properties| {
            if name.is(READ_ONLY) {
                pmc.set_read_only(value.get_bool(vm)?);
            }
            let properties = properties.map_or_else(|| vm.new_pmc(Type::Hash), Ok)?;
            vm.heap.set_properties(pmc, properties);
            properties.set_keyed(vm, name.into(), value.into())
        })
    });
    ops.add(Op::Getprop, |vm: &mut Vm, name: Str, pmc: Pmc| {
        with_properties(vm, pmc, Slot::Getprop, &[name.into()], |vm, properties| match properties {
            Some(properties) => properties.get_keyed(vm, name.into(), Kind::Pmc)?.to_pmc(vm),
            None => Ok(Pmc::NULL),
        })
    });
    ops.add(Op::Delprop, |vm: &mut Vm, pmc: Pmc, name: Str| {
        with_properties(vm, pmc, Slot::Delprop, &[name.into()], |vm, properties| {
            if name.is(READ_ONLY) {
                pmc.set_read_only(false);
            }
            properties.map_or(Ok(()), |properties| properties.delete_keyed(vm, name.into()))
        })
    });
    ops.add(Op::Prophash, |vm: &mut Vm, pmc: Pmc| {
        with_properties(vm, pmc, Slot::Getprops, &[], |_, properties| Ok(properties.unwrap_or_default()))
    });
}

/// Calls a PMC's override of a property function, or else `usual` with its hash of properties.
fn with_properties<T: crate::pmc::object::Answer>(
    vm: &mut Vm,
    pmc: Pmc,
    slot: Slot,
    args: &[Value],
    usual: impl FnOnce(&mut Vm, Option<Pmc>) -> Res<T>,
) -> Res<T> {
    if pmc.is_null() {
        return Err(unsupported(vm, pmc, slot.name()));
    }
    vm.try_override(pmc, slot, args)?.map_or_else(|| usual(vm, vm.heap.properties(pmc).non_null()), Ok)
}
