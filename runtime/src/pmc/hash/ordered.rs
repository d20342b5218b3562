//! OrderedHash, whose entries have positions as well as names.

use std::collections::BTreeMap;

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
    /// By position. A deleted entry leaves a gap, which takes no memory.
    pub entries: BTreeMap<usize, (Str, Pmc)>,
    /// How many positions there are, with the gaps.
    len: usize,
    /// The position of each name in `entries`.
    pub positions: Table<usize>,
}

impl Body for OrderedHash {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.entries.values());
    }

    fn outside_bytes(&self) -> usize {
        // A node of the tree may be only half full.
        2 * self.entries.len() * size_of::<(usize, Str, Pmc)>() + self.positions.bytes()
    }
}

impl Heap {
    /// The entries of an OrderedHash that have not been deleted.
    pub fn ordered_entries(&self, hash: Pmc) -> Res<Vec<(Str, Pmc)>> {
        Ok(self.body::<OrderedHash>(hash)?.entries.values().copied().collect())
    }

    /// Stores under a name. If that is new, it takes the deleted entry `gap`, or else goes at the end.
    fn ordered_set(&mut self, hash: Pmc, key: Str, value: Pmc, gap: Option<usize>) -> Res<()> {
        self.afford(self.body::<OrderedHash>(hash)?.positions.next_growth())?;
        let name = self.lasting_name(key);
        let body = self.body_storing::<OrderedHash>(hash, &[name.text().into(), value.into()])?;
        let before = body.outside_bytes();
        if let Some(&at) = body.positions.get(name) {
            body.entries.entry(at).and_modify(|entry| entry.1 = value);
            return Ok(());
        }
        let at = gap.unwrap_or(body.len);
        body.positions.append(name, at);
        body.entries.insert(at, (name.text(), value));
        body.len = body.len.max(at + 1);
        let grown = body.outside_bytes().saturating_sub(before);
        self.charge_growth(hash, grown);
        Ok(())
    }
}

/// The entry that a key means, if there is one.
fn find(vm: &mut Vm, hash: Pmc, part: Value) -> Res<Option<(Str, Pmc)>> {
    let at = if let Value::Int(index) = part {
        position(index, vm.heap.body::<OrderedHash>(hash)?.len)
    } else {
        let key = part.to_str(vm)?;
        vm.heap.body::<OrderedHash>(hash)?.positions.get(vm.heap.name(key)).copied()
    };
    let entries = &vm.heap.body::<OrderedHash>(hash)?.entries;
    Ok(at.and_then(|at| entries.get(&at)).copied())
}

/// A hash in which an int key is a position. Deleting an entry leaves a gap, which `elements` counts.
pub struct OrderedHashType;

impl Level for OrderedHashType {
    fn get(&self, vm: &mut Vm, pmc: Pmc, part: Value, wanted: Kind) -> Res<Value> {
        let found = find(vm, pmc, part)?;
        let len = vm.heap.body::<OrderedHash>(pmc)?.len;
        match (found, part) {
            (Some((_, value)), _) => Value::from(value).to_kind(vm, wanted),
            (None, Value::Int(index)) if position(index, len).is_some_and(|at| at < len) => {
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
        let &OrderedHash { ref entries, len, .. } = vm.heap.body(pmc)?;
        let Some(at) = position(index, len) else {
            return fail(ErrorType::KeyNotFound, "OrderedHash: index out of bounds!");
        };
        let (key, gap) = match entries.get(&at) {
            Some(&(key, _)) => (key, None),
            None => (vm.heap.str_from(&format!("\u{1}{at}")), (at < len).then_some(at)),
        };
        vm.heap.ordered_set(pmc, key, value, gap)
    }

    fn exists(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool> {
        Ok(find(vm, pmc, part)?.is_some())
    }

    fn delete(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<()> {
        if let Some((key, _)) = find(vm, pmc, part)? {
            let name = vm.heap.name(key);
            let body = vm.heap.body_storing::<OrderedHash>(pmc, &[])?;
            body.positions.remove(name).and_then(|at| body.entries.remove(&at));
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
        let entries = vm.heap.ordered_entries(pmc)?;
        let _loan = vm.heap.lend(size_of_val(&entries[..]))?;
        for (key, value) in entries {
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
        Ok(vm.heap.body::<OrderedHash>(pmc)?.len as i64)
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
