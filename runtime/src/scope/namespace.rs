//! Namespaces: a tree of tables of globals.
//!
//! Instructions cache what they find here, so whatever could change a lookup's answer must call
//! [`Vm::invalidate_caches`]. A variable's value is the exception: it lives in a binding, and they
//! cache that.

use conure_pbc::{Kind, Slot, SubFlags, Type};
use smallvec::SmallVec;

use super::HllId;
use crate::Vm;
use crate::code::CodeRef;
use crate::control::Sub;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, HotBody, Pmc, Str, Trace, Tracer};
use crate::pmc::object::{Class, Members, builtin_named};
use crate::table::Table;
use crate::value::Value;

/// The root's child in which programs find the built-in operators as subs.
const CORE_NAMESPACE: &str = "__parrot_core";

/// The names that lead to a namespace.
pub type Path = SmallVec<[Str; 4]>;

/// The body of a NameSpace.
#[derive(Default)]
pub struct Namespace {
    pub name: Str,
    pub parent: Pmc,
    pub entries: Table<Entry>,
    /// The class or role that has claimed the namespace, or null.
    pub class: Pmc,
    /// The methods and overrides that wait for one.
    pub unclaimed: Members,
    /// The built-in type whose methods it holds.
    pub builtin: Option<Type>,
}

/// A name can stand for a variable and for a namespace at once.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// Null, or a Ref that no program sees and whose referent is the variable's value.
    pub binding: Pmc,
    pub child: Pmc,
}

impl Entry {
    pub fn is_empty(self) -> bool {
        self.binding.is_null() && self.child.is_null()
    }

    /// The variable's value, or else the namespace.
    #[inline]
    pub fn value(self) -> Pmc {
        self.binding.non_null().map_or(self.child, Pmc::referent)
    }
}

impl Trace for Entry {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&[self.binding, self.child]);
    }
}

impl Body for Namespace {
    const TAG: Option<HotBody> = Some(HotBody::Namespace);

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.name);
        tracer.visit_all(&[self.parent, self.class]);
        tracer.visit(&self.entries);
        tracer.visit(&self.unclaimed);
    }
}

impl Heap {
    pub fn new_namespace(&mut self, name: Str, parent: Pmc) -> Pmc {
        let name = self.frozen(name);
        self.new_boxed(Type::NameSpace, Namespace { name, parent, ..Namespace::default() })
    }
}

impl Vm {
    /// What a namespace has under a name. Null, or any other PMC, has nothing.
    pub(crate) fn namespace_entry(&self, namespace: Pmc, name: Str) -> Entry {
        let found = self
            .heap
            .try_body::<Namespace>(namespace)
            .and_then(|body| body.entries.get(self.heap.name(name)));
        found.copied().unwrap_or_default()
    }

    /// Sets what a name stands for. An empty entry removes the name.
    pub(crate) fn set_namespace_entry(&mut self, namespace: Pmc, name: Str, entry: Entry) -> Res<()> {
        self.namespace_changed(namespace)?;
        if entry.is_empty() {
            let name = self.heap.name(name);
            return self
                .heap
                .body_storing::<Namespace>(namespace, &[])
                .map(|body| _ = body.entries.remove(name));
        }
        let held = [entry.binding.into(), entry.child.into()];
        self.heap.insert_in(namespace, |body: &mut Namespace| &mut body.entries, name, entry, &held)
    }

    fn namespace_changed(&mut self, namespace: Pmc) -> Res<()> {
        match self.heap.body::<Namespace>(namespace)?.builtin {
            // Subclasses of the type remember the methods that they found here.
            Some(_) => self.invalidate_classes(),
            None => self.invalidate_caches(),
        }
        Ok(())
    }

    pub(crate) fn set_namespace_class(&mut self, namespace: Pmc, class: Pmc) -> Res<()> {
        self.invalidate_caches();
        self.heap.body_storing::<Namespace>(namespace, &[class.into()])?.class = class;
        Ok(())
    }

    /// The namespace of that name within another, or null. Those that the VM provides are made when
    /// they are first asked for.
    #[inline]
    pub(crate) fn child_namespace(&mut self, parent: Pmc, name: Str) -> Res<Pmc> {
        self.checkpoint()?;
        let child = self.namespace_entry(parent, name).child;
        if child.is_null() && (self.builtin_at(parent, name).is_some() || self.is_core(parent, name)) {
            return self.make_child_namespace(parent, name);
        }
        Ok(child)
    }

    fn builtin_at(&self, parent: Pmc, name: Str) -> Option<Type> {
        if parent == self.hll(HllId::PARROT).namespace { builtin_named(name) } else { None }
    }

    /// Makes the root's built-in child, so that a listing of the root shows it.
    pub(crate) fn reveal_core_namespace(&mut self, parent: Pmc) -> Res<()> {
        let name = self.heap.str_from(CORE_NAMESPACE);
        self.child_namespace(parent, name).map(drop)
    }

    fn is_core(&self, parent: Pmc, name: Str) -> bool {
        parent == self.root_namespace && name.is(CORE_NAMESPACE)
    }

    pub(crate) fn make_child_namespace(&mut self, parent: Pmc, name: Str) -> Res<Pmc> {
        self.checkpoint()?;
        if let Some(child) = self.namespace_entry(parent, name).child.non_null() {
            return Ok(child);
        }
        let child = self.heap.new_namespace(name, parent);
        self.adopt_namespace(parent, name, child)?;
        if let Some(pmc_type) = self.builtin_at(parent, name) {
            self.furnish_builtin_namespace(child, pmc_type)?;
        } else if self.is_core(parent, name) {
            self.furnish_with_operators(child)?;
        }
        Ok(child)
    }

    /// Enters one namespace in another. If it has no parent yet, it takes its name and parent from that.
    pub(crate) fn adopt_namespace(&mut self, parent: Pmc, name: Str, child: Pmc) -> Res<()> {
        self.set_namespace_entry(parent, name, Entry { child, ..self.namespace_entry(parent, name) })?;
        let body = self.heap.body::<Namespace>(child)?;
        let is_loose = body.parent.is_null() && child != self.root_namespace;
        // An empty namespace encloses nothing, which spares a walk to the root.
        if is_loose
            && (body.entries.len() == 0 || self.enclosing_namespaces(parent).all(|(outer, _)| outer != child))
        {
            let name = self.heap.frozen(name);
            let body = self.heap.body_mut::<Namespace>(child)?;
            (body.name, body.parent) = (name, parent);
        }
        Ok(())
    }

    /// A namespace, then those around it. `copy` can tie them in a ring, which ends the walk.
    fn enclosing_namespaces(&self, innermost: Pmc) -> impl Iterator<Item = (Pmc, &Namespace)> {
        let with_body = |pmc| Some((pmc, self.heap.try_body::<Namespace>(pmc)?));
        let mut seen = foldhash::HashSet::default();
        std::iter::successors(with_body(innermost), move |(_, body)| with_body(body.parent))
            .take_while(move |&(pmc, _)| seen.insert(pmc))
    }

    /// The names that lead to a namespace from the root.
    pub(crate) fn namespace_path(&self, namespace: Pmc) -> Path {
        let mut path: Path = self.enclosing_namespaces(namespace).map(|(_, body)| body.name).collect();
        path.pop();
        path.reverse();
        path
    }

    /// The names in a string, a Key, or an array of strings.
    pub(crate) fn path_of(&mut self, path: Value) -> Res<Path> {
        match path {
            Value::Pmc(key) if key.pmc_type() == Type::Key => {
                let parts = self.heap.flagged_key_parts(key);
                let _loan = self.heap.lend(size_of_val(&parts[..]))?;
                parts
                    .into_iter()
                    .map(|(part, _)| self.checkpoint().and_then(|()| part.to_str(self)))
                    .collect()
            }
            Value::Pmc(array) if array.is_null() || self.provides(array, "array")? => {
                let (indices, _loan) = array.indices_for::<Str>(self)?;
                indices.map(|at| array.element(self, at, Kind::Str)?.to_str(self)).collect()
            }
            name => Ok(Path::from_elem(name.to_str(self)?, 1)),
        }
    }

    /// The namespace at a path below `base`, or null.
    pub(crate) fn find_namespace(&mut self, base: Pmc, path: Value) -> Res<Pmc> {
        self.path_of(path)?.into_iter().try_fold(base, |parent, name| self.child_namespace(parent, name))
    }

    pub(crate) fn make_namespace(&mut self, base: Pmc, path: Value) -> Res<Pmc> {
        self.path_of(path)?.into_iter().try_fold(base, |parent, name| self.make_child_namespace(parent, name))
    }

    /// The value of a global, else the namespace of that name, else null.
    pub(crate) fn get_global(&mut self, namespace: Pmc, name: Str) -> Res<Pmc> {
        if name.is_null() {
            return fail(ErrorType::NameError, "Tried to get null global");
        }
        let entry = self.namespace_entry(namespace, name);
        if entry.is_empty() { self.child_namespace(namespace, name) } else { Ok(entry.value()) }
    }

    /// Stores a global. A method or an override also becomes one of the namespace's class.
    pub(crate) fn set_global(&mut self, namespace: Pmc, name: Str, value: Pmc) -> Res<()> {
        if value.pmc_type() == Type::NameSpace {
            return self.adopt_namespace(namespace, name, value);
        } else if !Self::is_plain_data(value) {
            self.offer_to_class(namespace, name, value)?;
        }
        self.bind_global(namespace, name, value)
    }

    fn bind_global(&mut self, namespace: Pmc, name: Str, value: Pmc) -> Res<()> {
        let mut entry = self.namespace_entry(namespace, name);
        if entry.binding.is_null() {
            entry.binding = self.heap.new_blank(Type::Ref);
            self.set_namespace_entry(namespace, name, entry)?;
        } else if !Self::is_plain_data(entry.binding.referent()) || !Self::is_plain_data(value) {
            self.namespace_changed(namespace)?;
        }
        self.heap.become_reference(entry.binding, Type::Ref, value);
        Ok(())
    }

    /// Whether this is a native sub, a `:method` sub, or a MultiSub whose first candidate is one.
    pub(crate) fn is_method(&self, sub: Pmc) -> bool {
        let sub = self.heap.elements::<Pmc>(sub).first().copied().unwrap_or(sub);
        let is_flagged = |body: &Sub| body.code.definition().flags.contains(SubFlags::METHOD);
        sub.pmc_type() == Type::Nci || self.heap.try_body(sub).is_some_and(is_flagged)
    }

    /// The vtable function that a sub overrides: by `:vtable`, or by a name such as `__init`.
    fn overridden_by(&self, name: Str, sub: Pmc) -> Option<Slot> {
        let code = self.heap.try_body::<Sub>(sub)?.code;
        match code.definition().vtable {
            Some(slot) => Slot::named(code.module.text(slot).to_string().trim_start_matches("__")),
            None => Slot::named(str::from_utf8(name.view().narrowed()?.strip_prefix(b"__")?).ok()?),
        }
    }

    fn offer_to_class(&mut self, namespace: Pmc, name: Str, sub: Pmc) -> Res<()> {
        if let Some(slot) = self.overridden_by(name, sub) {
            self.members_of_namespace(namespace)?.set_override(slot, sub);
        }
        if self.is_method(sub) {
            match self.heap.body::<Namespace>(namespace)?.class {
                class if self.heap.try_body::<Class>(class).is_some() => self.set_method(class, name, sub)?,
                _ => self.heap.insert_in(
                    namespace,
                    |body: &mut Namespace| &mut body.unclaimed.methods,
                    name,
                    sub,
                    &[sub.into()],
                )?,
            }
        }
        Ok(())
    }

    /// Whether storing this in a global, or replacing it there, can change nothing but that variable:
    /// it is no method, and it neither hides nor reveals a name further out.
    #[inline(always)]
    pub(crate) fn is_plain_data(value: Pmc) -> bool {
        use Type::*;
        !matches!(value.pmc_type(), Null | Sub | Closure | Coroutine | MultiSub | Nci | NameSpace)
    }

    /// Looks among the lexicals, then in the current namespace, then in the HLL's root.
    pub(crate) fn find_name(&mut self, name: Str) -> Res<Pmc> {
        let mut found = self.find_lexical(name)?.unwrap_or_default().to_pmc(self)?;
        for namespace in [self.frame.code().namespace, self.hll_namespace()] {
            if found.is_null() {
                found = self.get_global(namespace, name)?;
            }
        }
        found.non_null().map_or_else(|| self.find_builtin(name), Ok)
    }

    /// Enters a newly loaded sub in its namespace, unless it is `:anon`, and in that namespace's class.
    pub(crate) fn install_sub(&mut self, pmc: Pmc) -> Res<()> {
        let code = self.heap.body::<Sub>(pmc)?.code;
        let (sub, namespace) = (code.definition(), code.namespace);
        let [entry_name, method_name] = [sub.entry_name, sub.method_name]
            .map(|name| self.heap.unit_string(code.unit, name.unwrap_or(sub.name)));
        if sub.multi.is_none() {
            let is_anonymous = sub.flags.contains(SubFlags::ANON);
            if !is_anonymous || sub.vtable.is_some() || sub.method_name.is_some() {
                self.offer_to_class(namespace, method_name, pmc)?;
            }
            return if is_anonymous { Ok(()) } else { self.bind_global(namespace, entry_name, pmc) };
        }
        let earlier = self.namespace_entry(namespace, entry_name).binding.referent();
        let candidates = self.with_candidate(earlier, pmc)?;
        if let Some(slot) = sub.vtable.and_then(|_| self.overridden_by(entry_name, pmc)) {
            let former = self.members_of_namespace(namespace)?.override_of(slot);
            let all = self.with_foreign_candidates(candidates, former, code)?;
            self.members_of_namespace(namespace)?.set_override(slot, all);
        }
        self.offer_as_operator(entry_name, pmc)?;
        if self.is_method(candidates) {
            let name = self.heap.lasting_name(method_name);
            let former = self.members_of_namespace(namespace)?.methods.get(name).copied();
            let all = self.with_foreign_candidates(candidates, former, code)?;
            self.members_of_namespace(namespace)?.methods.insert(name, all);
        }
        self.bind_global(namespace, entry_name, candidates)
    }

    /// What takes the place of a class's method or override once `newest` has joined `candidates`. It keeps those
    /// that came from a role, or from subs of another name.
    fn with_foreign_candidates(&mut self, candidates: Pmc, former: Option<Pmc>, newest: CodeRef) -> Res<Pmc> {
        let Some(former) = former.filter(|&former| former != candidates && former.is(Type::MultiSub)) else {
            return Ok(candidates);
        };
        let entry = |code: CodeRef| {
            let sub = code.definition();
            (code.namespace, code.module.text(sub.entry_name.unwrap_or(sub.name)).bytes.clone())
        };
        let is_foreign =
            |vm: &Vm, sub| vm.heap.try_body::<Sub>(sub).is_none_or(|sub| entry(sub.code) != entry(newest));
        if self.heap.elements::<Pmc>(former).iter().any(|&sub| is_foreign(self, sub)) {
            self.joined_multi(candidates, former, is_foreign)
        } else {
            Ok(candidates)
        }
    }
}
