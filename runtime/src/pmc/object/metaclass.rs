//! The Class, PMCProxy and Role types as PIR sees them.

use conure_pbc::{Slot, Type};

use super::registry::{Found, lineage};
use super::{Composition, nothing};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::Vtable;
use crate::value::{Value, Values};

/// A Class describes objects, a PMCProxy stands for a built-in type among classes, and a Role is a set of
/// methods that classes take in.
pub struct Metaclass;

impl Vtable for Metaclass {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.new_class(pmc_type))
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        if pmc_type == Type::PmcProxy {
            let number = initialiser.get_integer(vm)?;
            return match vm.type_numbered(number) {
                Some(Found::Builtin(proxied)) => vm.proxy_of(proxied),
                Some(Found::Class(class)) => Ok(class),
                None => fail(ErrorType::SystemExit, "Attempt to create PMC Proxy for invalid type number!"),
            };
        }
        let class = vm.new_class(pmc_type);
        let given = vm.builtin_within(initialiser).unwrap_or(initialiser).pmc_type();
        let is_name = lineage(given)
            .any(|base| matches!(base, Type::String | Type::Key | Type::NameSpace | Type::FixedStringArray));
        match pmc_type {
            Type::Role if is_name => vm.name_role(class, None, Some(initialiser))?,
            _ if is_name => vm.name_class(class, initialiser.into())?,
            _ if vm.provides(initialiser, "hash")? => vm.configure_class(class, initialiser)?,
            _ => return fail(ErrorType::NameError, "Invalid class name key in init_pmc for Class"),
        }
        Ok(class)
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type == Type::PmcProxy).then_some(Type::Class)
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        match pmc_type {
            Type::Class => METHODS,
            Type::Role => &METHODS[..METHODS.len() - CLASS_ONLY],
            _ => &[],
        }
    }

    /// The class of a built-in type also has that type's methods, such as ParrotIO's `slurp`.
    fn find_method(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
        match (vm.find_builtin_method(pmc.pmc_type(), name)?, vm.class(pmc)?.builtin) {
            (Pmc::NULL, Some(proxied)) => vm.find_builtin_method(proxied, name),
            (method, _) => Ok(method),
        }
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Ok(vm.heap.copy_str(vm.class(pmc)?.full_name))
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.class(pmc)?.builtin.map_or_else(|| vm.copy_class(pmc), |_| Ok(pmc))
    }
}

impl Vm {
    /// The Class or Role inside an instance of a subclass of one; otherwise the PMC itself.
    pub(crate) fn metaclass_within(&self, pmc: Pmc) -> Pmc {
        [Type::Class, Type::Role].iter().find_map(|&of| self.instance_of_builtin(pmc, of)).unwrap_or(pmc)
    }

    /// Changes a class or role through one of the vtable functions that a metaclass may override.
    pub(crate) fn change_class(
        &mut self,
        pmc: Pmc,
        slot: Slot,
        args: &[Value],
        change: impl FnOnce(&mut Vm, Pmc) -> Res<()>,
    ) -> Res<()> {
        if pmc.is_null() {
            return Err(crate::pmc::unsupported(self, pmc, slot.name()));
        }
        self.try_override(pmc, slot, args)?.map_or_else(|| change(self, self.metaclass_within(pmc)), Ok)
    }

    /// What `clone` with options gives.
    pub(crate) fn clone_with(&mut self, pmc: Pmc, options: Pmc) -> Res<Pmc> {
        if let Some(copy) = self.try_override(pmc, Slot::ClonePmc, &[options.into()])? {
            return Ok(copy);
        } else if !matches!(pmc.pmc_type(), Type::Class | Type::Role) {
            return Err(crate::pmc::unsupported(self, pmc, "clone_pmc"));
        }
        let copy = self.copy_class(pmc)?;
        options.non_null().map_or(Ok(()), |options| self.configure_class(copy, options))?;
        Ok(copy)
    }
}

/// How many of the methods, at the end of the list, a Role does not have.
const CLASS_ONLY: usize = 6;

const METHODS: &[(&str, NativeFn)] = methods![
    ("name", 1, name),
    ("get_namespace", 0, |vm, args| inspect(vm, args, "namespace")),
    ("attributes", 0, |vm, args| inspect(vm, args, "attributes")),
    ("methods", 0, |vm, args| inspect(vm, args, "methods")),
    ("roles", 0, |vm, args| inspect(vm, args, "roles")),
    ("inspect", 1, |vm, args| {
        let (pmc, topic) = (args.get(vm, 0)?, args.optional(vm, 1)?);
        if let Some(topic) = topic { vm.inspect(pmc, topic) } else { vm.inspect_all(pmc) }.map(Values::one)
    }),
    ("add_attribute", 2, |vm, args| {
        let (name, declared) = (args.get::<Str>(vm, 1)?, args.optional::<Pmc>(vm, 2)?.unwrap_or_default());
        change(vm, args, Slot::AddAttribute, &[name.into(), declared.into()], |vm, class| {
            vm.add_attribute(class, name, declared)
        })
    }),
    ("add_method", 2, add_method),
    ("add_role", 1, |vm, args| {
        let (class, role) = (invocant(vm, args)?, args.get(vm, 1)?);
        let mut option = |name| args.named(name).map(|value| value.to_pmc(vm)).transpose();
        let options = Composition { excluded: option("exclude_method")?, aliases: option("alias_method")? };
        nothing(vm.add_role(class, role, options))
    }),
    ("does", 1, |vm, args| {
        let (class, name) = (invocant(vm, args)?, args.get(vm, 1)?);
        vm.does(class, name).map(Values::one)
    }),
    ("isa", 1, |vm, args| {
        let (class, name) = (invocant(vm, args)?, args.get(vm, 1)?);
        vm.isa(class, name).map(Values::one)
    }),
    ("new", 1, new),
    ("parents", 0, |vm, args| inspect(vm, args, "parents")),
    ("add_parent", 1, |vm, args| {
        let parent: Pmc = args.get(vm, 1)?;
        change(vm, args, Slot::AddParent, &[parent.into()], |vm, class| vm.add_parent(class, parent))
    }),
    ("find_method", 1, |vm, args| {
        let (class, name) = (invocant(vm, args)?, args.get(vm, 1)?);
        vm.method_of_class(class, name).map(Values::one)
    }),
    ("resolve_method", 1, resolve_method),
];

fn invocant(vm: &mut Vm, args: &Values) -> Res<Pmc> {
    args.get(vm, 0).map(|pmc| vm.metaclass_within(pmc))
}

fn change(
    vm: &mut Vm,
    args: &Values,
    slot: Slot,
    passed: &[Value],
    change: impl FnOnce(&mut Vm, Pmc) -> Res<()>,
) -> Res<Values> {
    let pmc = args.get(vm, 0)?;
    nothing(vm.change_class(pmc, slot, passed, change))
}

fn inspect(vm: &mut Vm, args: &Values, topic: &str) -> Res<Values> {
    let (pmc, topic) = (args.get(vm, 0)?, vm.heap.str_from(topic));
    vm.inspect(pmc, topic).map(Values::one)
}

fn name(vm: &mut Vm, args: &Values) -> Res<Values> {
    let class = invocant(vm, args)?;
    match (args.optional::<Str>(vm, 1)?, class.pmc_type()) {
        (Some(name), Type::Class) => vm.name_class(class, name.into())?,
        (Some(name), Type::Role) => vm.name_role(class, Some(name.into()), None)?,
        _ => {}
    }
    Ok(Values::one(vm.heap.copy_str(vm.class(class)?.name)))
}

fn add_method(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (class, name, sub) = (invocant(vm, args)?, args.get::<Str>(vm, 1)?, args.get::<Pmc>(vm, 2)?);
    let is_set = |vm: &mut Vm, flag| args.named(flag).map_or(Ok(false), |value| value.is_true(vm));
    if is_set(vm, "vtable")? {
        vm.add_override(class, name, sub)?;
    }
    if is_set(vm, "anon")? {
        return Ok(Values::default());
    }
    change(vm, args, Slot::AddMethod, &[name.into(), sub.into()], |vm, class| vm.add_method(class, name, sub))
}

/// Named arguments set attributes. A positional one is an initialiser.
fn new(vm: &mut Vm, args: &Values) -> Res<Values> {
    let initialiser =
        if args.named.is_empty() { args.optional(vm, 1)? } else { Some(vm.hash_from(args.named.to_vec())?) };
    let class = invocant(vm, args)?;
    vm.instantiate_in(vm.frame.code().hll, class.into(), initialiser).map(Values::one)
}

fn resolve_method(vm: &mut Vm, args: &Values) -> Res<Values> {
    let class = invocant(vm, args)?;
    let names = match args.optional(vm, 1)?.or(vm.class(class)?.own_methods.non_null()) {
        Some(names) => names,
        None => vm.new_pmc(Type::ResizablePmcArray)?,
    };
    vm.edit_class(class)?.own_methods = names;
    Ok(Values::one(names))
}
