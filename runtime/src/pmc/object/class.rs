//! What a class or role declares, and how that is changed.

use conure_pbc::{Slot, Type};

use super::hierarchy::Resolved;
use super::instance::Layout;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, HotBody, Pmc, Str, Trace, Tracer};
use crate::scope::Namespace;
use crate::string::{Format, StrBuilder};
use crate::table::Table;
use crate::value::Value;

/// Methods and vtable overrides. A namespace keeps them until a class or role claims it.
#[derive(Clone, Default)]
pub struct Members {
    pub methods: Table<Pmc>,
    pub overrides: Vec<(Slot, Pmc)>,
}

impl Members {
    pub fn override_of(&self, slot: Slot) -> Option<Pmc> {
        self.overrides.iter().find(|entry| entry.0 == slot).map(|entry| entry.1)
    }

    pub fn set_override(&mut self, slot: Slot, sub: Pmc) {
        self.overrides.retain(|entry| entry.0 != slot);
        self.overrides.push((slot, sub));
    }
}

impl Trace for Members {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.methods);
        tracer.visit_all(self.overrides.iter().map(|(_, sub)| sub));
    }
}

/// The body of a Class, a PMCProxy or a Role.
#[derive(Default)]
pub struct Class {
    pub name: Str,
    /// The path below the HLL's root, joined by semicolons.
    pub full_name: Str,
    pub namespace: Pmc,
    /// The type number, which is 0 for an anonymous class.
    pub id: i64,
    /// The built-in type that a PMCProxy stands for.
    pub builtin: Option<Type>,
    pub parents: Vec<Pmc>,
    pub roles: Vec<Pmc>,
    pub members: Members,
    /// Each attribute's declared type, or null.
    pub attributes: Table<Pmc>,
    /// Null, or an array that names the methods which the class promises to supply in place of its roles'.
    pub own_methods: Pmc,
    /// Fixed when the first instance is made.
    pub layout: Option<Layout>,
    pub resolved: Option<Box<Resolved>>,
    /// Whether any class, this one included, has been resolved with it.
    pub relied_on: bool,
    /// Whether any class has had it as a parent.
    pub is_subclassed: bool,
}

impl Body for Class {
    const TAG: Option<HotBody> = Some(HotBody::Class);

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&[self.name, self.full_name]);
        tracer.visit_all(&[self.namespace, self.own_methods]);
        tracer.visit_all([&self.parents, &self.roles]);
        tracer.visit(&self.members);
        tracer.visit(&self.attributes);
        tracer.visit(&self.layout);
        tracer.visit_all(self.resolved.as_deref());
    }
}

impl Vm {
    #[inline]
    pub(super) fn class(&self, class: Pmc) -> Res<&Class> {
        self.heap.body(class)
    }

    /// A class or role that is about to change, so that what was worked out from it is forgotten.
    pub(crate) fn edit_class(&mut self, class: Pmc) -> Res<&mut Class> {
        self.forget_resolutions(class)?;
        self.heap.body_mut(class)
    }

    fn forget_resolutions(&mut self, class: Pmc) -> Res<()> {
        if self.class(class)?.relied_on {
            self.invalidate_classes();
        }
        self.heap.body_storing::<Class>(class, &[])?.relied_on = false;
        Ok(())
    }

    /// Adds or replaces a method.
    pub(crate) fn set_method(&mut self, class: Pmc, name: Str, method: Pmc) -> Res<()> {
        self.forget_resolutions(class)?;
        self.heap.insert_in(
            class,
            |body: &mut Class| &mut body.members.methods,
            name,
            method,
            &[method.into()],
        )
    }

    pub(crate) fn invalidate_classes(&mut self) {
        self.types.objects.generation += 1;
        self.types.objects.choices.clear();
        self.invalidate_caches();
    }

    /// An anonymous Class, PMCProxy or Role.
    pub(crate) fn new_class(&mut self, pmc_type: Type) -> Pmc {
        let name = self.heap.frozen(Str::NULL);
        self.heap.charge(size_of::<Resolved>());
        self.heap.new_boxed(pmc_type, Class { name, full_name: name, ..Class::default() })
    }

    /// Names a class after a namespace, or after a path from the running HLL's root.
    pub(crate) fn name_class(&mut self, class: Pmc, name: Value) -> Res<()> {
        let namespace = match name {
            Value::Pmc(namespace) if namespace.pmc_type() == Type::NameSpace => namespace,
            path => self.make_namespace(self.hll_namespace(), path)?,
        };
        let path = self.namespace_path(namespace);
        let Some(&name) = path.last().filter(|name| !name.is_empty()) else {
            return fail(ErrorType::InvalidOperation, "Failed to set name for class.");
        };
        let id = self.register_class(class, namespace, &path)?;
        self.edit_class(class)?.id = id;
        self.claim_namespace(class, name, namespace)
    }

    /// Ties a class or role to a namespace, whose methods and overrides become its own.
    pub(super) fn claim_namespace(&mut self, class: Pmc, name: Str, namespace: Pmc) -> Res<()> {
        let path = self.namespace_path(namespace);
        let full_name = self.joined_name(path.get(1..).unwrap_or_default(), ';')?;
        // Copies keep the hash, and PGE makes each match by the name that `typeof` gives.
        self.heap.hash_of(full_name);
        let name = self.heap.frozen(name);
        let body = self.edit_class(class)?;
        (body.name, body.full_name) = (name, full_name);
        if let Some(former) = std::mem::replace(&mut body.namespace, namespace).non_null() {
            self.set_namespace_class(former, Pmc::NULL)?;
        }
        self.set_namespace_class(namespace, class)?;
        let members = std::mem::take(&mut self.heap.body_mut::<Namespace>(namespace)?.unclaimed);
        for (name, &method) in members.methods.iter() {
            self.set_method(class, name, method)?;
        }
        let own = &mut self.edit_class(class)?.members;
        members.overrides.iter().for_each(|&(slot, sub)| own.set_override(slot, sub));
        Ok(())
    }

    pub(super) fn joined_name(&mut self, parts: &[Str], separator: char) -> Res<Str> {
        let mut joined = StrBuilder::new(Format::ASCII);
        for (index, &part) in parts.iter().enumerate() {
            if index > 0 {
                joined.push(separator.into());
            }
            joined.append(&self.heap, part)?;
        }
        let joined = joined.finish(&mut self.heap);
        Ok(self.heap.frozen(joined))
    }

    /// Sets a class or role up from the hash that `new` or `clone` was given.
    pub(super) fn configure_class(&mut self, class: Pmc, options: Pmc) -> Res<()> {
        let options = options.flatten_named(self)?;
        let option = |vm: &mut Vm, name: &str| match options.iter().find(|option| option.0.is(name)) {
            Some(option) => option.1.to_pmc(vm).map(Pmc::non_null),
            None => Ok(None),
        };
        let name = option(self, "name")?.map(Value::Pmc);
        if class.pmc_type() == Type::Role {
            let namespace = option(self, "namespace")?;
            self.name_role(class, name, namespace)?;
        } else if let Some(name) = name {
            self.name_class(class, name)?;
        }
        if let Some(own_methods) = option(self, "resolve_method")? {
            self.edit_class(class)?.own_methods = own_methods;
        }
        let [parents, roles] = [option(self, "parents")?, option(self, "roles")?];
        for parent in self.list_of::<Pmc>(parents)? {
            self.add_parent(class, parent)?;
        }
        for role in self.list_of::<Pmc>(roles)? {
            self.add_role(class, role, Default::default())?;
        }
        let attributes = option(self, "attributes")?;
        for name in self.list_of::<Str>(attributes)? {
            self.add_attribute(class, name, Pmc::NULL)?;
        }
        if let Some(methods) = option(self, "methods")? {
            for (name, method) in methods.flatten_named(self)? {
                let method = method.to_pmc(self)?;
                self.add_method(class, name, method)?;
            }
        }
        Ok(())
    }

    /// The elements of an array that may be absent.
    pub(super) fn list_of<T: crate::value::Scalar>(&mut self, array: Option<Pmc>) -> Res<Vec<T>> {
        array.map_or(Ok(Vec::new()), |array| array.to_list(self))
    }

    /// An anonymous class that declares what this one does.
    pub(super) fn copy_class(&mut self, class: Pmc) -> Res<Pmc> {
        let name = self.heap.frozen(Str::NULL);
        let original = self.class(class)?;
        let lists = size_of_val(&original.parents[..]) + size_of_val(&original.roles[..]);
        let bytes = lists + original.members.methods.bytes() + original.attributes.bytes();
        self.heap.afford(bytes)?;
        let copy = Class {
            name,
            full_name: name,
            parents: original.parents.clone(),
            roles: original.roles.clone(),
            members: original.members.clone(),
            attributes: original.attributes.clone(),
            own_methods: original.own_methods,
            ..Class::default()
        };
        self.heap.charge(bytes);
        Ok(self.heap.new_boxed(class.pmc_type(), copy))
    }

    fn check_open(&self, class: Pmc) -> Res<()> {
        if self.class(class)?.layout.is_some() {
            return fail(
                ErrorType::InvalidOperation,
                "Modifications to classes are not allowed after instantiation.",
            );
        }
        Ok(())
    }

    pub(crate) fn add_parent(&mut self, class: Pmc, parent: Pmc) -> Res<()> {
        if !is_class(class) {
            return fail(ErrorType::SystemExit, "Only classes can be subclassed");
        }
        self.check_open(class)?;
        if !is_class(parent) {
            return fail(ErrorType::TypeError, "Parent isn't a Class.");
        }
        let (name, parent_name) = (self.class(class)?.full_name, self.class(parent)?.full_name);
        if self.class(class)?.parents.contains(&parent) {
            return fail(
                ErrorType::InvalidOperation,
                format!(
                    "The class '{name}' already has a parent class '{parent_name}'. \
                     It may have been supplied by a role."
                ),
            );
        } else if parent == class {
            return fail(ErrorType::TypeError, "Can't be own parent");
        } else if self.class(class)?.is_subclassed && self.resolved(parent)?.order.contains(&class) {
            return fail(
                ErrorType::TypeError,
                format!("Loop in class hierarchy: '{name}' is an ancestor of '{parent_name}'."),
            );
        }
        let mut parents = self.class(class)?.parents.clone();
        parents.push(parent);
        if parents.len() > 1 {
            self.linearise(class, &parents)?;
        }
        self.heap.body_storing::<Class>(parent, &[])?.is_subclassed = true;
        self.edit_class(class)?.parents = parents;
        Ok(())
    }

    pub(crate) fn remove_parent(&mut self, class: Pmc, parent: Pmc) -> Res<()> {
        self.check_open(class)?;
        self.edit_class(class)?.parents.retain(|&other| other != parent);
        Ok(())
    }

    pub(crate) fn add_attribute(&mut self, class: Pmc, name: Str, declared_type: Pmc) -> Res<()> {
        let Ok(body) = self.class(class) else {
            return fail(ErrorType::InvalidOperation, "Cannot add attribute to non-class");
        };
        self.check_open(class)?;
        if is_class(class) && body.attributes.get(self.heap.name(name)).is_some() {
            return fail(
                ErrorType::InvalidOperation,
                format!("Attribute '{name}' already exists in '{}'.", body.full_name),
            );
        }
        self.checkpoint()?;
        self.heap.insert_in(
            class,
            |body: &mut Class| &mut body.attributes,
            name,
            declared_type,
            &[declared_type.into()],
        )
    }

    /// Removes the attribute with this name, or at this position among the class's own.
    pub(crate) fn remove_attribute(&mut self, class: Pmc, attribute: Value) -> Res<()> {
        self.check_open(class)?;
        let shown = attribute.to_str(self)?;
        let name = match attribute {
            Value::Int(index) => {
                self.class(class)?.attributes.iter().nth(index as usize).map(|entry| entry.0)
            }
            _ => Some(shown),
        };
        let name = name.map(|name| self.heap.name(name));
        let attributes = &mut self.heap.body_storing::<Class>(class, &[])?.attributes;
        match name.and_then(|name| attributes.remove(name)) {
            Some(_) => Ok(()),
            None => fail(ErrorType::AttribNotFound, format!("No such attribute '{shown}'")),
        }
    }

    /// Adds a method to a class or role; or to the type of any other PMC, through its namespace.
    pub(crate) fn add_method(&mut self, class: Pmc, name: Str, method: Pmc) -> Res<()> {
        if self.class(class).is_err() {
            let namespace = self.builtin_namespace(class.pmc_type())?;
            return self.set_global(namespace, name, method);
        }
        self.check_method_is_new(class, name)?;
        self.checkpoint()?;
        self.set_method(class, name, method)
    }

    pub(super) fn check_method_is_new(&self, class: Pmc, name: Str) -> Res<()> {
        let body = self.class(class)?;
        match body.members.methods.get(self.heap.name(name)) {
            Some(_) => already_exists("method", name, body.full_name),
            None => Ok(()),
        }
    }

    pub(super) fn add_override(&mut self, class: Pmc, name: Str, sub: Pmc) -> Res<()> {
        let Some(slot) = Slot::named(&name.to_string()) else {
            return fail(ErrorType::MethNotFound, format!("'{name}' is not a valid vtable function name."));
        };
        let body = self.edit_class(class)?;
        if body.members.override_of(slot).is_some() {
            return already_exists("vtable override", name, body.full_name);
        }
        body.members.set_override(slot, sub);
        Ok(())
    }

    /// Where the overrides that are stored in a namespace go.
    pub(crate) fn members_of_namespace(&mut self, namespace: Pmc) -> Res<&mut Members> {
        let class = self.heap.body::<Namespace>(namespace)?.class;
        Ok(match self.class(class) {
            Ok(_) => &mut self.edit_class(class)?.members,
            Err(_) => &mut self.heap.body_mut::<Namespace>(namespace)?.unclaimed,
        })
    }
}

/// Whether this is a Class or a PMCProxy.
#[inline]
pub fn is_class(pmc: Pmc) -> bool {
    matches!(pmc.pmc_type(), Type::Class | Type::PmcProxy)
}

fn already_exists(what: &str, name: Str, class: Str) -> Res<()> {
    fail(
        ErrorType::InvalidOperation,
        format!(
            "A {what} named '{name}' already exists in class '{class}'. It may have been supplied by a role."
        ),
    )
}
