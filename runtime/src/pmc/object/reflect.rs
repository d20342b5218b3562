//! Questions about any PMC: its class, what it is and does, and what `inspect` tells of it.

use conure_pbc::{Slot, Type};

use super::class::is_class;
use super::registry::{Found, builtin_named, lineage};
use crate::Vm;
use crate::control::Sub;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::{unsupported, vtable_of};
use crate::scope::Namespace;
use crate::value::Value;

/// The bits that `inspect` reports as "flags".
const IS_PMC: i64 = 1 << 9;
const IS_CLASS: i64 = 1 << 29;
const IS_OBJECT: i64 = 1 << 30;

fn interfaces(pmc_type: Type) -> impl Iterator<Item = &'static str> {
    lineage(pmc_type).flat_map(|base| vtable_of(base).provides(base)).copied()
}

impl Vm {
    /// The class or role whose ancestry a PMC has: that of an object, or the PMC itself.
    #[inline]
    fn ancestry_of(&self, pmc: Pmc) -> Option<Pmc> {
        match pmc.pmc_type() {
            Type::Object => self.heap.slots(pmc).first().copied(),
            Type::Class | Type::PmcProxy | Type::Role => Some(pmc),
            _ => None,
        }
    }

    fn check_not_null(&mut self, pmc: Pmc, function: &str) -> Res<()> {
        if pmc.is_null() { Err(unsupported(self, pmc, function)) } else { Ok(()) }
    }

    /// What `class` gives.
    pub(crate) fn class_of(&mut self, pmc: Pmc) -> Res<Pmc> {
        self.check_not_null(pmc, "get_class")?;
        if let Some(class) = self.try_override(pmc, Slot::GetClass, &[])? {
            return Ok(class);
        }
        match (pmc.pmc_type(), pmc.referent().non_null()) {
            (_, Some(target)) => self.deeper(|vm| vm.class_of(target)),
            (Type::Object, _) => Ok(self.ancestry_of(pmc).unwrap_or_default()),
            (Type::NameSpace, _) => self.class_of_namespace(pmc),
            (pmc_type, _) => self.proxy_of(pmc_type),
        }
    }

    pub(super) fn class_of_namespace(&mut self, namespace: Pmc) -> Res<Pmc> {
        let body = self.heap.body::<Namespace>(namespace)?;
        match body.builtin {
            Some(pmc_type) if body.class.is_null() => self.proxy_of(pmc_type),
            _ => Ok(body.class),
        }
    }

    /// The exception for a method that is not found. A class is reported under its own name.
    #[cold]
    pub(crate) fn no_method<T>(&mut self, invocant: Pmc, name: Str) -> Res<T> {
        let class = if is_class(invocant) { invocant } else { self.class_of(invocant)? };
        let class = class.get_string(self)?;
        let message = format!("Method '{name}' not found for invocant of class '{class}'");
        Err(self.misused(invocant, ErrorType::MethNotFound, message))
    }

    /// As `no_method`, for an ordinary call, which allows for a namespace that has no class.
    #[cold]
    pub(crate) fn no_method_to_call<T>(&mut self, invocant: Pmc, name: Str) -> Res<T> {
        if invocant.pmc_type() == Type::NameSpace && self.class_of_namespace(invocant)?.is_null() {
            return fail(ErrorType::MethNotFound, format!("Method '{name}' not found for non-object"));
        }
        self.no_method(invocant, name)
    }

    /// What `typeof` gives as an int. A class has the number of its instances.
    pub(crate) fn type_number_of(&mut self, pmc: Pmc) -> Res<i64> {
        self.check_not_null(pmc, "type")?;
        match (self.ancestry_of(pmc), pmc.referent().non_null()) {
            (_, Some(target)) => self.deeper(|vm| vm.type_number_of(target)),
            (Some(class), _) if is_class(class) => Ok(self.class(class)?.id),
            _ => Ok(pmc.pmc_type() as i64),
        }
    }

    /// Whether a PMC is of the type or class with this name, or of one derived from it.
    pub(crate) fn isa(&mut self, pmc: Pmc, name: Str) -> Res<bool> {
        self.check_not_null(pmc, "isa")?;
        if let Some(class) = self.ancestry_of(pmc).filter(|&class| is_class(class))
            && self.resolved(class)?.is_named(name)
        {
            return Ok(true);
        }
        // As in Parrot, an object is also a Class.
        let also = (pmc.pmc_type() == Type::Object).then_some(Type::Class);
        if builtin_named(name)
            .is_some_and(|wanted| lineage(pmc.pmc_type()).chain(also).any(|base| base == wanted))
        {
            return Ok(true);
        }
        pmc.referent().non_null().map_or(Ok(false), |target| self.deeper(|vm| vm.isa(target, name)))
    }

    /// As `isa`, for a class or whatever names one.
    pub(crate) fn isa_class(&mut self, pmc: Pmc, class: Pmc) -> Res<bool> {
        self.check_not_null(pmc, "isa_pmc")?;
        let class = match self.find_type(self.frame.code().hll, class.into())? {
            Some(Found::Class(class)) => class,
            Some(Found::Builtin(pmc_type)) => self.proxy_of(pmc_type)?,
            None => return Ok(false),
        };
        if let Some(target) = pmc.referent().non_null()
            && self.deeper(|vm| vm.isa_class(target, class))?
        {
            return Ok(true);
        }
        let body = self.class(class)?;
        match (body.builtin, self.ancestry_of(pmc)) {
            (Some(_), _) => self.isa(pmc, body.full_name),
            (None, Some(own)) => Ok(self.resolved(own)?.order.contains(&class)),
            (None, None) => Ok(false),
        }
    }

    /// Whether a PMC has a built-in interface, such as "array".
    pub(crate) fn provides(&mut self, pmc: Pmc, interface: &str) -> Res<bool> {
        self.provides_any(pmc, &|offered| offered == interface)
    }

    fn provides_any(&mut self, pmc: Pmc, is_wanted: &dyn Fn(&str) -> bool) -> Res<bool> {
        if let Some(target) = pmc.referent().non_null() {
            return self.deeper(|vm| vm.provides_any(target, is_wanted));
        }
        Ok(match self.ancestry_of(pmc) {
            Some(class) => {
                self.resolved(class)?.builtins.iter().flat_map(|&of| interfaces(of)).any(is_wanted)
            }
            None => interfaces(pmc.pmc_type()).any(is_wanted),
        })
    }

    /// Whether a PMC has the interface, role or class with this name.
    pub(crate) fn does(&mut self, pmc: Pmc, name: Str) -> Res<bool> {
        if pmc.is_null() {
            return Ok(false);
        } else if let Some(target) = pmc.referent().non_null() {
            return self.deeper(|vm| vm.does(target, name));
        } else if self.provides_any(pmc, &|offered| name.is(offered))? {
            return Ok(true);
        }
        let Some(class) = self.ancestry_of(pmc) else { return Ok(false) };
        if is_class(class) && self.isa(class, name)? {
            return Ok(true);
        }
        let roles =
            self.resolved(class)?.roles.clone().into_iter().chain((!is_class(class)).then_some(class));
        let is_it = |own: Str| !name.is_empty() && own.view() == name.view();
        Ok(roles
            .filter_map(|role| self.class(role).ok())
            .any(|role| is_it(role.name) || is_it(role.full_name)))
    }

    /// As `does`, for a role or class, or whatever names one.
    pub(crate) fn does_role(&mut self, pmc: Pmc, role: Pmc) -> Res<bool> {
        self.check_not_null(pmc, "does_pmc")?;
        if let Some(target) = pmc.referent().non_null() {
            return self.deeper(|vm| vm.does_role(target, role));
        }
        let Some(class) = self.ancestry_of(pmc) else { return Ok(false) };
        let role = self.find_class(role.into())?;
        Ok(self.resolved(class)?.roles.contains(&role) || self.isa_class(pmc, role)?)
    }

    /// A class and its ancestors in the order in which they are searched; or those of a PMC's class.
    pub(crate) fn search_order(&mut self, pmc: Pmc) -> Res<Pmc> {
        self.check_not_null(pmc, "get_mro")?;
        let order = match self.ancestry_of(pmc) {
            Some(class) => self.resolved(class)?.order.clone(),
            // `typeof` on each gives the built-in type's name, so a blank instance stands for it.
            None => lineage(pmc.pmc_type())
                .map(|base| self.new_pmc(base).or_else(|_| self.proxy_of(base)))
                .collect::<Res<_>>()?,
        };
        self.heap.new_array(Type::ResizablePmcArray, &order)
    }

    /// What `classname` gives: the path of a class, or of a PMC's class, below its HLL.
    pub(crate) fn class_path(&mut self, pmc: Pmc) -> Res<Pmc> {
        let class = self.ancestry_of(pmc).map_or_else(|| self.class_of(pmc), Ok)?;
        match self.namespace_path(self.class(class)?.namespace).get(1..) {
            Some(path @ [_, ..]) => self.heap.new_array(Type::ResizableStringArray, path),
            _ => fail(ErrorType::NoClass, "Attempt to get class name of a non-class."),
        }
    }

    /// Everything that `inspect` tells, as a hash.
    pub(crate) fn inspect_all(&mut self, pmc: Pmc) -> Res<Pmc> {
        if let Some(report) = self.try_override(pmc, Slot::Inspect, &[])? {
            return Ok(report);
        } else if self.heap.try_body::<Sub>(pmc).is_some() {
            return self.inspect_sub(pmc, None);
        }
        let topics: &[&str] = match self.metaclass_within(pmc).pmc_type() {
            Type::Class => &["name", "namespace", "attributes", "methods", "parents", "roles", "flags"],
            Type::PmcProxy => &["name", "namespace", "methods", "parents"],
            Type::Role => &["name", "namespace", "attributes", "methods", "roles"],
            _ => &["flags"],
        };
        let report = self.new_pmc(Type::Hash)?;
        for topic in topics {
            let topic = self.heap.str_from(topic);
            let answer = self.inspect(pmc, topic)?;
            report.set_keyed(self, topic.into(), answer.into())?;
        }
        Ok(report)
    }

    /// One thing that `inspect` tells. Changing the answer does not change the class.
    pub(crate) fn inspect(&mut self, pmc: Pmc, topic: Str) -> Res<Pmc> {
        self.check_not_null(pmc, "inspect_str")?;
        if let Some(answer) = self.try_override(pmc, Slot::InspectStr, &[topic.into()])? {
            return Ok(answer);
        } else if self.heap.try_body::<Sub>(pmc).is_some() && !topic.is("flags") {
            return self.inspect_sub(pmc, Some(topic));
        }
        let (class, topic) = (self.metaclass_within(pmc), topic.to_string());
        let answer = match self.class(class) {
            _ if topic == "flags" => {
                let kind = [(is_class(pmc), IS_CLASS), (pmc.pmc_type() == Type::Object, IS_OBJECT)];
                let flags = kind.iter().filter(|flag| flag.0).fold(IS_PMC, |flags, flag| flags | flag.1);
                Some(self.heap.new_integer(flags))
            }
            Ok(_) => self.inspect_class(class, &topic)?,
            Err(_) => None,
        };
        answer.map_or_else(
            || fail(ErrorType::InvalidOperation, format!("Unknown introspection value '{topic}'")),
            Ok,
        )
    }

    fn inspect_class(&mut self, class: Pmc, topic: &str) -> Res<Option<Pmc>> {
        let body = self.class(class)?;
        let entries = |table: &crate::table::Table<Pmc>| -> Vec<_> {
            table.iter().map(|(name, &value)| (name, value)).collect()
        };
        Ok(Some(match topic {
            "name" => self.heap.new_string_pmc(body.name),
            "namespace" => body.namespace,
            "methods" => self.hash_from(entries(&body.members.methods))?,
            "roles" => self.heap.new_array(Type::ResizablePmcArray, &body.roles.clone())?,
            "attributes" => self.describe_attributes(entries(&body.attributes))?,
            _ if !is_class(class) => return Ok(None),
            "id" => self.heap.new_integer(body.id),
            "parents" => self.heap.new_array(Type::ResizablePmcArray, &body.parents.clone())?,
            "all_parents" => self.search_order(class)?,
            "attrib_index" => self.describe_layout(class)?,
            "vtable_overrides" => self.describe_overrides(body.members.overrides.clone())?,
            _ => return Ok(None),
        }))
    }

    pub(super) fn hash_from<V: Into<Value>>(
        &mut self,
        entries: impl IntoIterator<Item = (Str, V)>,
    ) -> Res<Pmc> {
        let hash = self.new_pmc(Type::Hash)?;
        for (key, value) in entries {
            self.checkpoint()?;
            hash.set_keyed(self, key.into(), value.into())?;
        }
        Ok(hash)
    }

    pub(super) fn describe_overrides(&mut self, overrides: Vec<(Slot, Pmc)>) -> Res<Pmc> {
        let named: Vec<_> =
            overrides.iter().map(|&(slot, sub)| (self.heap.str_from(slot.name()), sub)).collect();
        self.hash_from(named)
    }

    fn describe_attributes(&mut self, mut attributes: Vec<(Str, Pmc)>) -> Res<Pmc> {
        let [name_key, type_key] = ["name", "type"].map(|key| self.heap.str_from(key));
        for (name, described) in &mut attributes {
            let declared_type = described.non_null().map(|declared| (type_key, Value::Pmc(declared)));
            *described = self.hash_from([(name_key, Value::Str(*name))].into_iter().chain(declared_type))?;
        }
        self.hash_from(attributes)
    }

    /// Each attribute's position, under its class's name followed by its own. Null until there are instances.
    fn describe_layout(&mut self, class: Pmc) -> Res<Pmc> {
        let Some(layout) = &self.class(class)?.layout else { return Ok(Pmc::NULL) };
        let mut positions = Vec::new();
        for ((owner, name), position) in layout.attributes.clone().into_iter().zip(0i64..) {
            self.checkpoint()?;
            positions.push((self.heap.concat(self.class(owner)?.full_name, name)?, position));
        }
        self.hash_from(positions)
    }
}
