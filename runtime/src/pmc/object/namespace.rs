//! The NameSpace type as PIR sees it.

use conure_pbc::{Kind, Type};

use super::nothing;
use super::registry::lineage;
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::Vtable;
use crate::scope::{Entry, Namespace};
use crate::value::{Value, Values};

/// A table of globals and inner namespaces, which reads like a hash. Where a name stands for both, a
/// subscript gives the namespace.
pub struct NamespaceType;

fn value_of(entry: Entry) -> Pmc {
    entry.child.non_null().unwrap_or(entry.binding.referent())
}

/// The last name of a key, and the namespace that the names before it lead to.
fn locate(vm: &mut Vm, namespace: Pmc, key: Value, create: bool) -> Res<(Pmc, Str)> {
    let mut path = vm.path_of(key)?;
    let Some(name) = path.pop() else { return fail(ErrorType::NameError, "Invalid namespace key") };
    let step = if create { Vm::make_child_namespace } else { Vm::child_namespace };
    Ok((path.into_iter().try_fold(namespace, |parent, name| step(vm, parent, name))?, name))
}

fn entry_at(vm: &mut Vm, namespace: Pmc, key: Value) -> Res<Entry> {
    let (namespace, name) = locate(vm, namespace, key, false)?;
    vm.child_namespace(namespace, name)?;
    Ok(vm.namespace_entry(namespace, name))
}

impl Vtable for NamespaceType {
    fn create(&self, vm: &mut Vm, _: Type) -> Res<Pmc> {
        Ok(vm.heap.new_namespace(Str::NULL, Pmc::NULL))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Hash)
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        METHODS
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Ok(vm.heap.copy_str(vm.heap.body::<Namespace>(pmc)?.name))
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<Namespace>(pmc)?.entries.len() as i64)
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        self.elements(vm, pmc)
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        Ok(self.elements(vm, pmc)? as f64)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(self.elements(vm, pmc)? > 0)
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        match value_of(entry_at(vm, pmc, key)?).non_null() {
            Some(value) => Value::Pmc(value).to_kind(vm, wanted),
            None => Ok(Value::unset(wanted)),
        }
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let ((namespace, name), value) = (locate(vm, pmc, key, true)?, value.to_pmc(vm)?);
        vm.set_global(namespace, name, value)
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        Ok(!entry_at(vm, pmc, key)?.is_empty())
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        value_of(entry_at(vm, pmc, key)?).non_null().map_or(Ok(false), |value| value.defined(vm))
    }

    fn delete_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<()> {
        let (namespace, name) = locate(vm, pmc, key, false)?;
        if namespace.is_null() { Ok(()) } else { vm.set_namespace_entry(namespace, name, Entry::default()) }
    }

    fn flatten_named(&self, vm: &mut Vm, pmc: Pmc) -> Res<Vec<(Str, Value)>> {
        let entries = &vm.heap.body::<Namespace>(pmc)?.entries;
        Ok(entries.iter().map(|(name, &entry)| (name, value_of(entry).into())).collect())
    }

    /// Iterates over the names that there are now.
    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.reveal_core_namespace(pmc)?;
        let names: Vec<Str> = vm.heap.body::<Namespace>(pmc)?.entries.iter().map(|(name, _)| name).collect();
        vm.new_key_iterator(pmc, &names)
    }

    /// A namespace outside the tree, with variables of its own and the same inner namespaces.
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let body = vm.heap.body::<Namespace>(pmc)?;
        let (name, entries) = (body.name, body.entries.clone());
        let copy = vm.heap.new_namespace(name, Pmc::NULL);
        for (name, entry) in entries.iter() {
            vm.set_namespace_entry(copy, name, Entry { binding: Pmc::NULL, ..*entry })?;
            if !entry.binding.is_null() {
                vm.set_global(copy, name, entry.binding.referent())?;
            }
        }
        Ok(copy)
    }
}

const METHODS: &[(&str, NativeFn)] = methods![
    ("add_namespace", 2, |vm, args| {
        add(vm, args, "add_namespace", |vm, pmc| {
            vm.builtin_within(pmc).unwrap_or(pmc).pmc_type() == Type::NameSpace
        })
    }),
    ("add_sub", 2, add_sub),
    ("add_var", 2, |vm, args| add(vm, args, "add_var", |_, _| true)),
    ("find_namespace", 1, |vm, args| Ok(Values::one(named_entry(vm, args)?.2.child))),
    ("find_sub", 1, |vm, args| {
        let value = named_entry(vm, args)?.2.binding.referent();
        Ok(Values::one(if vm.is_sub(value) { value } else { Pmc::NULL }))
    }),
    ("find_var", 1, |vm, args| Ok(Values::one(named_entry(vm, args)?.2.value()))),
    ("get_sym", 1, |vm, args| Ok(Values::one(named_entry(vm, args)?.2.binding.referent()))),
    ("del_namespace", 1, |vm, args| {
        let (namespace, name, entry) = named_entry(vm, args)?;
        check_deletion(entry, name, "del_namespace", !entry.child.is_null())?;
        nothing(vm.set_namespace_entry(namespace, name, Entry { child: Pmc::NULL, ..entry }))
    }),
    ("del_sub", 1, |vm, args| {
        let (_, name, entry) = named_entry(vm, args)?;
        check_deletion(entry, name, "del_sub", vm.is_sub(entry.value()))?;
        delete_variable(vm, args)
    }),
    ("del_var", 1, delete_variable),
    ("make_namespace", 1, |vm, args| {
        let (namespace, path) = (args.get(vm, 0)?, args.get::<Pmc>(vm, 1)?);
        vm.make_namespace(namespace, path.into()).map(Values::one)
    }),
    ("get_name", 0, |vm, args| {
        let namespace = args.get(vm, 0)?;
        vm.heap.new_array(Type::ResizableStringArray, &vm.namespace_path(namespace)).map(Values::one)
    }),
    ("get_parent", 0, |vm, args| Ok(Values::one(body(vm, args)?.parent))),
    ("get_class", 0, |vm, args| {
        let namespace = args.get(vm, 0)?;
        vm.class_of_namespace(namespace).map(Values::one)
    }),
    ("set_class", 1, |vm, args| {
        let (namespace, class) = (args.get(vm, 0)?, args.get(vm, 1)?);
        nothing(vm.set_namespace_class(namespace, class))
    }),
    ("get_associated_methods", 0, |vm, args| {
        let methods = std::mem::take(&mut body(vm, args)?.unclaimed.methods);
        let entries = methods.iter().map(|(name, &method)| (name, method));
        Ok(Values::one(if methods.len() == 0 { Pmc::NULL } else { vm.hash_from(entries)? }))
    }),
    ("get_associated_vtable_methods", 0, |vm, args| {
        let overrides = std::mem::take(&mut body(vm, args)?.unclaimed.overrides);
        Ok(Values::one(if overrides.is_empty() { Pmc::NULL } else { vm.describe_overrides(overrides)? }))
    }),
    ("export_to", 2, |vm, args| {
        let (source, destination, names) = (args.get(vm, 0)?, args.get(vm, 1)?, args.get(vm, 2)?);
        nothing(vm.export(source, destination, names))
    }),
];

fn body<'vm>(vm: &'vm mut Vm, args: &Values) -> Res<&'vm mut Namespace> {
    let namespace = args.get(vm, 0)?;
    vm.heap.body_mut(namespace)
}

/// The invocant, the name that follows it, and what the one has under the other.
fn named_entry(vm: &mut Vm, args: &Values) -> Res<(Pmc, Str, Entry)> {
    let (namespace, name) = (args.get(vm, 0)?, args.get::<Str>(vm, 1)?);
    Ok((namespace, name, entry_at(vm, namespace, name.into())?))
}

fn add(vm: &mut Vm, args: &Values, method: &str, accepts: fn(&Vm, Pmc) -> bool) -> Res<Values> {
    let (namespace, name, value) = (args.get(vm, 0)?, args.get(vm, 1)?, args.get::<Pmc>(vm, 2)?);
    if !accepts(vm, value) {
        return fail(ErrorType::TypeError, format!("Invalid type {} in {method}()", value.pmc_type() as u8));
    }
    nothing(vm.set_global(namespace, name, value))
}

/// Refuses to replace a method of the namespace's class: P6object relies on that to mix methods in.
fn add_sub(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (class, name, sub) = (body(vm, args)?.class, args.get(vm, 1)?, args.get(vm, 2)?);
    if !class.is_null() && vm.is_method(sub) {
        vm.check_method_is_new(class, name)?;
    }
    add(vm, args, "add_sub", Vm::is_sub)
}

fn check_deletion(entry: Entry, name: Str, method: &str, is_right_kind: bool) -> Res<()> {
    if is_right_kind || entry.value().is_null() {
        return Ok(());
    }
    let number = entry.value().pmc_type() as u8;
    fail(ErrorType::TypeError, format!("Invalid type {number} for '{name}' in {method}()"))
}

fn delete_variable(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (namespace, name, entry) = named_entry(vm, args)?;
    let child = if entry.binding.is_null() { Pmc::NULL } else { entry.child };
    nothing(vm.set_namespace_entry(namespace, name, Entry { binding: Pmc::NULL, child }))
}

impl Vm {
    /// Whether this is a sub of any kind, or an instance of a subclass of one.
    pub(crate) fn is_sub(&self, pmc: Pmc) -> bool {
        let pmc = self.builtin_within(pmc).unwrap_or(pmc);
        lineage(pmc.pmc_type()).any(|base| {
            matches!(base, Type::Sub | Type::Closure | Type::Coroutine | Type::MultiSub | Type::Nci)
        })
    }

    /// Copies globals to another namespace. `names` is an array, or a hash from names to new names.
    pub(super) fn export(&mut self, source: Pmc, destination: Pmc, names: Pmc) -> Res<()> {
        let refuse = |message: String| fail(ErrorType::Exception, message);
        if destination.is_null() {
            return refuse("destination namespace not specified".into());
        } else if names.is_null() || names.elements(self)? == 0 {
            return refuse("exporting default object set not yet implemented".into());
        }
        let (renamings, subject) = if self.provides(names, "hash")? {
            (names.flatten_named(self)?, "source object")
        } else if self.provides(names, "array")? {
            (
                self.list_of::<Str>(Some(names))?.into_iter().map(|name| (name, name.into())).collect(),
                "object",
            )
        } else {
            return refuse(format!("can't handle argument of type {}", names.type_name(self)?));
        };
        let _loan = self.heap.lend(size_of_val(&renamings[..]))?;
        for (name, new_name) in renamings {
            if name.is_empty() {
                return refuse(format!("{subject} name not specified"));
            }
            let new_name = match new_name {
                Value::Pmc(pmc) if pmc.is_null() => name,
                _ => Some(new_name.to_str(self)?).filter(|new_name| !new_name.is_empty()).unwrap_or(name),
            };
            let Some(value) = self.get_global(source, name)?.non_null() else {
                return refuse(format!("object '{name}' not found in current namespace"));
            };
            destination.set_keyed(self, new_name.into(), value.into())?;
        }
        Ok(())
    }
}
