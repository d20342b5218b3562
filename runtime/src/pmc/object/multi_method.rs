//! What a `:multi` method or override inherits from the ancestors of the class that has it.
//!
//! This is worked out when the MultiSub is called, from its first argument. So each class keeps just its own
//! candidates, and calling a parent's MultiSub on an object never leads back to a child's.

use conure_pbc::{Slot, Type};

use super::Members;
use super::registry::lineage;
use crate::Vm;
use crate::control::Sub;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::scope::Namespace;
use crate::value::Value;

/// All that a call of a MultiSub chooses from.
pub struct Line {
    /// The MultiSub itself, then those of the same name in the order of the ancestors.
    pub multis: Vec<Pmc>,
    /// A plain method ends the line, and takes the calls that no candidate fits.
    pub last_resort: Option<Pmc>,
}

impl Line {
    /// Adds what the next ancestor has, and says whether to go on.
    fn extend(&mut self, inherited: Option<Pmc>) -> bool {
        match inherited {
            Some(multi) if multi.is(Type::MultiSub) => self.multis.push(multi),
            plain => self.last_resort = plain,
        }
        self.last_resort.is_none()
    }
}

/// What a class keeps a sub as: a method, an override, or both.
#[derive(Clone, Copy)]
struct Membership {
    name: Option<Str>,
    slot: Option<Slot>,
}

fn membership(members: &Members, multi: Pmc) -> Option<Membership> {
    let name = members.methods.iter().find(|&(_, &method)| method == multi).map(|(name, _)| name);
    let slot = members.overrides.iter().find(|&&(_, sub)| sub == multi).map(|&(slot, _)| slot);
    // Every ancestor's initialiser is called anyway.
    let inherits = !matches!(slot, Some(Slot::Init | Slot::InitPmc));
    (inherits && (name.is_some() || slot.is_some())).then_some(Membership { name, slot })
}

impl Vm {
    pub(crate) fn line_of_multis(&mut self, multi: Pmc, invocant: Option<Value>) -> Res<Line> {
        let mut line = Line { multis: vec![multi], last_resort: None };
        let Some(Value::Pmc(invocant)) = invocant else { return Ok(line) };
        let (classes, types) = self.ancestors_of(invocant)?;
        let in_class = |(at, &class)| Some((at + 1, 0, membership(&self.class(class).ok()?.members, multi)?));
        let in_type = || {
            let (owner, name) = self.builtin_method_that_is(multi)?;
            let at = types.iter().position(|&pmc_type| pmc_type == owner)?;
            Some((classes.len(), at + 1, Membership { name: Some(name), slot: None }))
        };
        let Some((next_class, next_type, Membership { name, slot })) =
            classes.iter().enumerate().find_map(in_class).or_else(in_type)
        else {
            return Ok(line);
        };
        for &class in &classes[next_class..] {
            let members = &self.class(class)?.members;
            let method = name.and_then(|name| members.methods.get(self.heap.name(name)).copied());
            if !line.extend(method.or_else(|| members.override_of(slot?))) {
                return Ok(line);
            }
        }
        let Some(name) = name else { return Ok(line) };
        for &pmc_type in &types[next_type..] {
            let namespace = self.builtin_namespace(pmc_type)?;
            let method = self.namespace_entry(namespace, name).binding.referent().non_null();
            if !line.extend(method.filter(|&method| !Self::is_plain_data(method))) {
                break;
            }
        }
        Ok(line)
    }

    /// The classes, and then the built-in types, in which a PMC's methods are looked for.
    pub(crate) fn ancestors_of(&mut self, pmc: Pmc) -> Res<(Vec<Pmc>, Vec<Type>)> {
        let Some(&class) = self.heap.slots(pmc).first() else {
            return Ok((Vec::new(), lineage(pmc.pmc_type()).collect()));
        };
        let resolved = self.resolved(class)?;
        Ok((resolved.order.clone(), resolved.builtins.iter().copied().flat_map(lineage).collect()))
    }

    /// The built-in type in whose namespace a MultiSub was defined, and its name there.
    fn builtin_method_that_is(&self, multi: Pmc) -> Option<(Type, Str)> {
        let first = self.heap.try_body::<Sub>(*self.heap.elements::<Pmc>(multi).first()?)?;
        let namespace = self.heap.try_body::<Namespace>(first.code.namespace)?;
        let owner = namespace.builtin?;
        namespace.entries.iter().find(|(_, entry)| entry.value() == multi).map(|(name, _)| (owner, name))
    }
}
