//! Namespaces: a tree of tables of globals.
//!
//! Instructions cache what they find here, so whatever could change a lookup's answer must call
//! [`Vm::invalidate_caches`]. A variable's value is the exception: it lives in a binding, and they
//! cache that.

use conure_pbc::{Kind, SubFlags, Type};

use crate::Vm;
use crate::control::Sub;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, Pmc, Str, Trace, Tracer};
use crate::table::Table;
use crate::value::Value;

/// The body of a NameSpace.
#[derive(Default)]
pub struct Namespace {
    pub name: Str,
    pub parent: Pmc,
    pub entries: Table<Entry>,
}

/// A name can stand for a variable and for a namespace at once.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// Null, or a Ref that no program sees and whose referent is the variable's value.
    pub binding: Pmc,
    pub child: Pmc,
}

impl Trace for Entry {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&[self.binding, self.child]);
    }
}

impl Body for Namespace {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.name);
        tracer.visit(&self.parent);
        tracer.visit(&self.entries);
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

    fn set_namespace_entry(&mut self, namespace: Pmc, name: Str, entry: Entry) -> Res<()> {
        self.invalidate_caches();
        let name = self.heap.lasting_name(name);
        let stored = [name.text().into(), entry.binding.into(), entry.child.into()];
        self.heap.body_storing::<Namespace>(namespace, &stored)?.entries.insert(name, entry);
        Ok(())
    }

    pub(crate) fn make_child_namespace(&mut self, parent: Pmc, name: Str) -> Res<Pmc> {
        if let Some(child) = self.namespace_entry(parent, name).child.non_null() {
            return Ok(child);
        }
        let child = self.heap.new_namespace(name, parent);
        self.adopt_namespace(parent, name, child).map(|()| child)
    }

    pub(crate) fn adopt_namespace(&mut self, parent: Pmc, name: Str, child: Pmc) -> Res<()> {
        self.set_namespace_entry(parent, name, Entry { child, ..self.namespace_entry(parent, name) })
    }

    /// The names in a string, a Key, or an array of strings.
    pub(crate) fn path_of(&mut self, path: Value) -> Res<Vec<Str>> {
        let parts = match path {
            Value::Pmc(key) if key.pmc_type() == Type::Key => self.key_parts(key),
            Value::Pmc(array) if array.pmc_type() != Type::String => {
                let count = array.elements(self)?;
                (0..count).map(|index| array.get_keyed(self, index.into(), Kind::Str)).collect::<Res<_>>()?
            }
            name => vec![name],
        };
        parts.into_iter().map(|part| part.to_str(self)).collect()
    }

    /// The namespace at a path below `base`, or null.
    pub(crate) fn find_namespace(&mut self, base: Pmc, path: Value) -> Res<Pmc> {
        Ok(self
            .path_of(path)?
            .into_iter()
            .fold(base, |parent, name| self.namespace_entry(parent, name).child))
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
        Ok(entry.binding.non_null().map_or(entry.child, Pmc::referent))
    }

    pub(crate) fn set_global(&mut self, namespace: Pmc, name: Str, value: Pmc) -> Res<()> {
        let mut entry = self.namespace_entry(namespace, name);
        if entry.binding.is_null() {
            entry.binding = self.heap.new_blank(Type::Ref);
            self.set_namespace_entry(namespace, name, entry)?;
        } else if !Self::is_plain_data(entry.binding.referent()) || !Self::is_plain_data(value) {
            self.invalidate_caches();
        }
        self.heap.become_reference(entry.binding, Type::Ref, value);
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
        Ok(found)
    }

    /// Enters a newly loaded sub in its namespace.
    pub(crate) fn install_sub(&mut self, pmc: Pmc) -> Res<()> {
        let code = self.heap.body::<Sub>(pmc)?.code;
        let sub = code.definition();
        if sub.flags.contains(SubFlags::ANON) {
            return Ok(());
        }
        let name = self.heap.unit_string(code.unit, sub.entry_name.unwrap_or(sub.name));
        if sub.multi.is_none() {
            return self.set_global(code.namespace, name, pmc);
        }
        let mut candidates = self.get_global(code.namespace, name)?;
        if !candidates.is(Type::MultiSub) {
            candidates = self.heap.new_blank(Type::MultiSub);
        }
        self.heap.push(candidates, pmc)?;
        self.set_global(code.namespace, name, candidates)
    }
}
