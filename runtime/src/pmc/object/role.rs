//! Naming roles, and composing them into classes and other roles.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::table::Table;
use crate::value::Value;

/// The options of `add_role`.
#[derive(Clone, Copy, Default)]
pub struct Composition {
    /// An array that names methods to leave out.
    pub excluded: Option<Pmc>,
    /// A hash from the names of methods to further names for them.
    pub aliases: Option<Pmc>,
}

fn conflict(cause: String) -> Res<()> {
    fail(
        ErrorType::RoleCompositionMethConflict,
        format!("A conflict occurred during role composition due to {cause}."),
    )
}

impl Vm {
    /// Without a namespace, a role takes the one of its name below the current one.
    pub(super) fn name_role(&mut self, role: Pmc, name: Option<Value>, namespace: Option<Pmc>) -> Res<()> {
        let current = self.frame.code().namespace;
        let name = name.map(|name| name.to_str(self)).transpose()?;
        let namespace = match (namespace, name) {
            (Some(namespace), _) => match namespace.pmc_type() {
                Type::NameSpace => namespace,
                Type::String => self.make_namespace(current, namespace.into())?,
                _ => self.make_namespace(self.hll_namespace(), namespace.into())?,
            },
            (None, Some(name)) => self.make_child_namespace(current, name)?,
            (None, None) => return Ok(()),
        };
        let name = name.map_or_else(|| namespace.get_string(self), Ok)?;
        self.claim_namespace(role, name, namespace)
    }

    /// Gives a class or role the methods of a role. Nothing changes if any of them conflicts.
    pub(crate) fn add_role(&mut self, target: Pmc, role: Pmc, options: Composition) -> Res<()> {
        let role = self.metaclass_within(role);
        if self.class(target)?.roles.contains(&role) {
            return Ok(());
        }
        let mut excluded = self.list_of::<Str>(options.excluded)?;
        excluded.extend(self.list_of::<Str>(self.class(target)?.own_methods.non_null())?);
        let mut is_excluded = Table::default();
        for name in excluded {
            self.checkpoint()?;
            is_excluded.insert(self.heap.lasting_name(name), ());
        }
        let mut added = Table::<Pmc>::default();
        let methods = self.class(role)?.members.methods.clone();
        let _loan = self.heap.lend(methods.bytes())?;
        for (name, &method) in methods.iter() {
            self.checkpoint()?;
            let is_wanted = is_excluded.get(self.heap.name(name)).is_none();
            if is_wanted && !self.propose(target, &mut added, name, method)? {
                return conflict(format!("method '{name}'"));
            }
            if let Some(aliases) = options.aliases
                && aliases.exists_keyed(self, name.into())?
                && let alias = aliases.get_keyed(self, name.into(), Kind::Str)?.to_str(self)?
                && !self.propose(target, &mut added, alias, method)?
            {
                return conflict(format!("the aliasing of '{name}' to '{alias}'"));
            }
        }
        for (name, &method) in added.iter() {
            self.set_method(target, name, method)?;
        }
        self.edit_class(target)?.roles.push(role);
        Ok(())
    }

    /// Notes a method that is to be added, and says whether it can be. Multis of one name join, unless a signature
    /// is in both.
    fn propose(&mut self, target: Pmc, added: &mut Table<Pmc>, name: Str, method: Pmc) -> Res<bool> {
        let name = self.heap.lasting_name(name);
        let method = match added.get(name).or(self.class(target)?.members.methods.get(name)).copied() {
            None => method,
            Some(other) if self.can_join(other, method) => self.joined_multi(other, method, |_, _| true)?,
            Some(_) => return Ok(false),
        };
        added.insert(name, method);
        Ok(true)
    }

    fn can_join(&self, one: Pmc, other: Pmc) -> bool {
        let signatures = |multi| -> foldhash::HashSet<_> {
            self.heap.elements::<Pmc>(multi).iter().map(|&sub| self.signature_from(sub, 0)).collect()
        };
        one.is(Type::MultiSub) && other.is(Type::MultiSub) && signatures(one).is_disjoint(&signatures(other))
    }

    /// Checks that a class supplies the methods that it kept its roles from supplying.
    pub(super) fn check_own_methods(&mut self, class: Pmc) -> Res<()> {
        for name in self.list_of::<Str>(self.class(class)?.own_methods.non_null())? {
            self.checkpoint()?;
            if self.class(class)?.members.methods.get(self.heap.name(name)).is_none() {
                return fail(
                    ErrorType::MethNotFound,
                    format!("The method '{name}' was named in the resolve list, but not supplied"),
                );
            }
        }
        Ok(())
    }
}
