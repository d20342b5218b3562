//! What a class inherits, worked out once and kept until one of its ancestors changes.

use conure_pbc::{Slot, Type};

use super::c3;
use super::class::Class;
use super::registry::lineage;
use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::table::Table;

/// How many method lookups a class remembers. A program can ask for any number of names that fail.
const MAX_KNOWN_METHODS: usize = 4096;
/// A longer name is not remembered, as that would keep its text alive.
const LONGEST_KNOWN_NAME: usize = 256;

#[derive(Default)]
pub struct Resolved {
    generation: u64,
    /// The class and its ancestors, in C3 order.
    pub order: Vec<Pmc>,
    /// Their full names, then those of the built-in types behind the proxies among them.
    pub names: Vec<Str>,
    pub builtins: Vec<Type>,
    /// Their roles, and the roles of those.
    pub roles: Vec<Pmc>,
    overrides: Vec<(Slot, Pmc)>,
    /// A bit for each slot among those, as most lookups find nothing.
    overridden: [u64; Slot::ALL.len().div_ceil(64)],
    /// Every `init` and `init_pmc` override, the most distant ancestor's first.
    pub initialisers: Vec<(Slot, Pmc)>,
    /// The answers of method lookups so far, with null for those that failed.
    methods: Table<Pmc>,
}

impl Resolved {
    #[inline]
    pub fn override_of(&self, slot: Slot) -> Option<Pmc> {
        if self.overridden[slot as usize / 64] >> (slot as usize % 64) & 1 == 0 {
            return None;
        }
        self.overrides.iter().find(|entry| entry.0 == slot).map(|entry| entry.1)
    }

    #[inline]
    pub fn is_named(&self, name: Str) -> bool {
        !name.is_empty() && self.names.iter().any(|own| own.view() == name.view())
    }
}

impl Trace for Resolved {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.count_owned(
            size_of::<Resolved>() + size_of_val(&self.overrides[..]) + size_of_val(&self.initialisers[..]),
        );
        tracer.visit_all([&self.order, &self.roles]);
        tracer.visit(&self.names);
        tracer.visit_all(self.overrides.iter().chain(&self.initialisers).map(|(_, sub)| sub));
        tracer.visit(&self.methods);
    }
}

/// A built-in parent answers every vtable function, and so hides the overrides of the classes after it,
/// except for these, which concern the object as a whole.
fn reaches_past_builtin(slot: Slot) -> bool {
    use Slot::*;
    matches!(slot, Name | Clone | GetClass | GetAttrStr | SetAttrStr | FindMethod)
}

#[cold]
fn unresolved() -> Unwind {
    error(ErrorType::InterpError, "the class could not be resolved")
}

impl Vm {
    /// What a class inherits, unless that has yet to be worked out.
    #[inline(always)]
    pub(super) fn known_resolved(&self, class: Pmc) -> Option<&Resolved> {
        let resolved = self.heap.try_body::<Class>(class)?.resolved.as_deref()?;
        (resolved.generation == self.types.objects.generation).then_some(resolved)
    }

    #[inline(always)]
    pub(super) fn resolved(&mut self, class: Pmc) -> Res<&Resolved> {
        if self.known_resolved(class).is_none() {
            self.resolve_guarded(class)?;
        }
        self.known_resolved(class).ok_or_else(unresolved)
    }

    #[cold]
    #[inline(never)]
    fn resolve_guarded(&mut self, class: Pmc) -> Res<()> {
        self.deeper(|vm| vm.resolve(class))
    }

    fn resolve(&mut self, class: Pmc) -> Res<()> {
        let order = self.linearise(class, &self.class(class)?.parents.clone())?;
        let mut resolved = Resolved { generation: self.types.objects.generation, ..Resolved::default() };
        let mut roles_met = foldhash::HashSet::default();
        for &ancestor in &order {
            self.checkpoint()?;
            let body = self.class(ancestor)?;
            for &(slot, sub) in &body.members.overrides {
                if matches!(slot, Slot::Init | Slot::InitPmc) {
                    resolved.initialisers.push((slot, sub));
                } else if resolved.builtins.is_empty() || reaches_past_builtin(slot) {
                    resolved.overrides.push((slot, sub));
                    resolved.overridden[slot as usize / 64] |= 1 << (slot as usize % 64);
                }
            }
            resolved.names.push(body.full_name);
            resolved.builtins.extend(body.builtin);
            resolved.roles.extend(body.roles.iter().filter(|&&role| roles_met.insert(role)));
        }
        resolved.initialisers.reverse();
        for base in resolved.builtins.iter().flat_map(|&builtin| lineage(builtin).skip(1)) {
            resolved.names.push(self.heap.str_from(base.name()));
        }
        self.add_inner_roles(&mut resolved.roles, roles_met)?;
        for &relied_on in resolved.roles.iter().chain(&order) {
            self.heap.body_storing::<Class>(relied_on, &[])?.relied_on = true;
        }
        let words =
            2 * (order.len() + resolved.overrides.len() + resolved.initialisers.len()) + resolved.roles.len();
        self.heap.charge_growth(class, words * size_of::<Pmc>());
        resolved.order = order;
        self.heap.body_mut::<Class>(class)?.resolved = Some(Box::new(resolved));
        Ok(())
    }

    fn add_inner_roles(&self, roles: &mut Vec<Pmc>, mut met: foldhash::HashSet<Pmc>) -> Res<()> {
        let mut next = 0;
        while let Some(&role) = roles.get(next) {
            self.checkpoint()?;
            roles.extend(self.class(role)?.roles.iter().filter(|&&inner| met.insert(inner)));
            next += 1;
        }
        Ok(())
    }

    /// The C3 order of a class that has these parents.
    pub(super) fn linearise(&mut self, class: Pmc, parents: &[Pmc]) -> Res<Vec<Pmc>> {
        let mut order = vec![class];
        if let [only] = *parents {
            return self.extend_by_order_of(&mut order, only).map(|()| order);
        }
        let (mut orders, mut loans) = (Vec::new(), Vec::new());
        for &parent in parents {
            let order = orders.push_mut(Vec::new());
            self.extend_by_order_of(order, parent)?;
            loans.push(self.heap.lend(size_of_val(&order[..]))?);
        }
        match c3::merge(orders.iter().map(Vec::as_slice).chain([parents]).collect()) {
            Some(merged) => Ok([order, merged].concat()),
            None => fail(ErrorType::IllInherit, "Could not build C3 linearization: ambiguous hierarchy"),
        }
    }

    /// Appends a class and its ancestors. Those with one parent are not resolved on the way, as each would then
    /// keep a list of all that are above it.
    fn extend_by_order_of(&mut self, order: &mut Vec<Pmc>, mut class: Pmc) -> Res<()> {
        let start = order.len();
        while let (&[only], None) = (&self.class(class)?.parents[..], self.known_resolved(class)) {
            self.checkpoint()?;
            order.push(class);
            // `copy` can tie classes in a ring. The one that is half as far up then comes round again.
            if only == order[start + (order.len() - start) / 2] {
                return fail(ErrorType::TypeError, "Loop in class hierarchy");
            }
            class = only;
        }
        order.extend(&self.resolved(class)?.order);
        Ok(())
    }

    /// The method that instances of a class have under a name, or null.
    pub(super) fn method_of_class(&mut self, class: Pmc, name: Str) -> Res<Pmc> {
        let key = self.heap.name(name);
        if let Some(&known) = self.resolved(class)?.methods.get(key) {
            return Ok(known);
        }
        let method = self.search_ancestors(class, name)?;
        if name.len() > LONGEST_KNOWN_NAME {
            return Ok(method);
        }
        let key = self.heap.lasting_name(name);
        let body = self.heap.body_storing::<Class>(class, &[key.text().into(), method.into()])?;
        if let Some(resolved) = body.resolved.as_mut().filter(|known| known.methods.len() < MAX_KNOWN_METHODS)
        {
            let before = resolved.methods.bytes();
            resolved.methods.insert(key, method);
            let grown = resolved.methods.bytes() - before;
            self.heap.charge_growth(class, grown);
        }
        Ok(method)
    }

    fn search_ancestors(&mut self, class: Pmc, name: Str) -> Res<Pmc> {
        let resolved = self.resolved(class)?;
        let (order, builtins) = (resolved.order.clone(), resolved.builtins.clone());
        for ancestor in order {
            self.checkpoint()?;
            if let Some(&method) = self.class(ancestor)?.members.methods.get(self.heap.name(name)) {
                return Ok(method);
            }
        }
        for builtin in builtins {
            if let Some(method) = self.find_builtin_method(builtin, name)?.non_null() {
                return Ok(method);
            }
        }
        Ok(Pmc::NULL)
    }

    /// Whether `find_method` gives the same answers for every object with this class number, or for every
    /// PMC of this type, until the caches are next invalidated.
    pub(crate) fn method_is_cacheable(&mut self, invocant: Pmc) -> bool {
        match invocant.pmc_type() {
            Type::Object | Type::Delegate => matches!(self.override_of(invocant, Slot::FindMethod), Ok(None)),
            Type::Null | Type::Ref | Type::SharedRef | Type::PmcProxy => false,
            pmc_type => crate::pmc::vtable_of(pmc_type).delegate(self, invocant).is_none(),
        }
    }
}
