//! OrderedHash, whose entries have positions as well as names.

use conure_pbc::{Kind, Type};

use super::{address_text, has_all, repr};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::pmc::aggregate::{self, absent, clone_element, counted_as_scalar, position};
use crate::pmc::key::nested::{Level, keyed_by_level};
use crate::pmc::operator::Comparison;
use crate::table::Table;
use crate::value::Value;

/// The body of an OrderedHash.
#[derive(Default)]
pub struct OrderedHash {
    /// A deleted entry leaves a null name, so that the others keep their positions.
    pub entries: Vec<(Str, Pmc)>,
    /// The position of each name in `entries`.
    pub positions: Table<usize>,
}

impl Body for OrderedHash {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.entries);
    }

    fn outside_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<(Str, Pmc)>() + self.positions.bytes()
    }
}

impl Heap {
    /// The entries of an OrderedHash that have not been deleted.
    pub fn ordered_entries(&self, hash: Pmc) -> Res<Vec<(Str, Pmc)>> {
        Ok(self
            .body::<OrderedHash>(hash)?
            .entries
            .iter()
            .copied()
            .filter(|(key, _)| !key.is_null())
            .collect())
    }

    /// Stores under a name. If that is new, it takes the deleted entry `gap`, or else goes at the end.
    fn ordered_set(&mut self, hash: Pmc, key: Str, value: Pmc, gap: Option<usize>) -> Res<()> {
        self.afford(self.body::<OrderedHash>(hash)?.positions.next_growth())?;
        let name = self.lasting_name(key);
        let body = self.body_storing::<OrderedHash>(hash, &[name.text().into(), value.into()])?;
        let before = body.outside_bytes();
        if let Some(&at) = body.positions.get(name) {
            body.entries[at].1 = value;
            return Ok(());
        }
        body.positions.append(name, gap.unwrap_or(body.entries.len()));
        match gap {
            Some(at) => body.entries[at] = (name.text(), value),
            None => body.entries.push((name.text(), value)),
        }
        let grown = body.outside_bytes().saturating_sub(before);
        self.charge(grown);
        Ok(())
    }
}

/// The position of the entry that a key means, if there is one.
fn find(vm: &mut Vm, hash: Pmc, part: Value) -> Res<Option<usize>> {
    if let Value::Int(index) = part {
        let entries = &vm.heap.body::<OrderedHash>(hash)?.entries;
        let is_live = |&at: &usize| entries.get(at).is_some_and(|(key, _)| !key.is_null());
        return Ok(position(index, entries.len()).filter(is_live));
    }
    let key = part.to_str(vm)?;
    Ok(vm.heap.body::<OrderedHash>(hash)?.positions.get(vm.heap.name(key)).copied())
}

/// A hash in which an int key is a position. Deleting an entry leaves a gap, which `elements` counts.
pub struct OrderedHashType;

impl Level for OrderedHashType {
    fn get(&self, vm: &mut Vm, pmc: Pmc, part: Value, wanted: Kind) -> Res<Value> {
        let found = find(vm, pmc, part)?;
        let entries = &vm.heap.body::<OrderedHash>(pmc)?.entries;
        match (found, part) {
            (Some(at), _) => Value::from(entries[at].1).to_kind(vm, wanted),
            (None, Value::Int(index))
                if position(index, entries.len()).is_some_and(|at| at < entries.len()) =>
            {
                fail(ErrorType::KeyNotFound, "OrderedHash: No such key")
            }
            (None, Value::Int(_)) => fail(ErrorType::KeyNotFound, "OrderedHash: index out of bounds!"),
            (None, _) => Ok(absent(vm, wanted)),
        }
    }

    /// An entry that is added by position gets a name that no program is likely to use.
    fn set(&self, vm: &mut Vm, pmc: Pmc, part: Value, value: Value) -> Res<()> {
        let value = value.to_pmc(vm)?;
        let Value::Int(index) = part else {
            let key = part.to_str(vm)?;
            return vm.heap.ordered_set(pmc, key, value, None);
        };
        let entries = &vm.heap.body::<OrderedHash>(pmc)?.entries;
        let Some(at) = position(index, entries.len()) else {
            return fail(ErrorType::KeyNotFound, "OrderedHash: index out of bounds!");
        };
        let (key, gap) = match entries.get(at).copied() {
            Some((key, _)) if !key.is_null() => (key, None),
            entry => (vm.heap.str_from(&format!("\u{1}{at}")), entry.map(|_| at)),
        };
        vm.heap.ordered_set(pmc, key, value, gap)
    }

    fn exists(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool> {
        Ok(find(vm, pmc, part)?.is_some())
    }

    fn delete(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<()> {
        if let Some(at) = find(vm, pmc, part)? {
            let name = vm.heap.name(vm.heap.body::<OrderedHash>(pmc)?.entries[at].0);
            let body = vm.heap.body_storing::<OrderedHash>(pmc, &[])?;
            body.positions.remove(name);
            body.entries[at] = Default::default();
        }
        Ok(())
    }
}

impl Vtable for OrderedHashType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, OrderedHash::default()))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Hash)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["array", "hash"]
    }

    /// The values are cloned too, and the gaps are closed.
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let copy = self.create(vm, Type::OrderedHash)?;
        for (key, value) in vm.heap.ordered_entries(pmc)? {
            let value = vm.within(pmc, |vm| clone_element(vm, value))?;
            vm.heap.ordered_set(copy, key, value, None)?;
        }
        Ok(copy)
    }

    counted_as_scalar!();

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Ok(address_text(vm, pmc))
    }

    fn get_repr(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        vm.heap.ordered_entries(pmc).and_then(|entries| repr(vm, &entries))
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<OrderedHash>(pmc)?.entries.len() as i64)
    }

    keyed_by_level!();

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        let end = self.elements(vm, pmc)?;
        self.set(vm, pmc, end.into(), value)
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let keys: Vec<_> = vm.heap.ordered_entries(pmc)?.into_iter().map(|(key, _)| key).collect();
        vm.new_key_iterator(pmc, &keys)
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        aggregate::is_equal(vm, pmc, right, by, |vm, other| {
            let entries = vm.heap.ordered_entries(pmc)?;
            Ok(entries.len() == vm.heap.body::<OrderedHash>(other)?.positions.len()
                && vm.within(pmc, |vm| has_all(vm, other, &entries))?)
        })
    }
}
