//! Hash, and the other containers that have keys.

pub mod capture;
pub mod ordered;
pub mod pair;
pub mod registry;

use conure_pbc::{Kind, Type};

use super::Vtable;
use super::aggregate::{self, absent, clone_element, counted_as_scalar, elements_equal};
use super::key::nested::{Level, keyed_by_level};
use super::operator::Comparison;
use crate::Vm;
use crate::error::Res;
use crate::heap::{Body, Heap, HotBody, Pmc, Str, Tracer};
use crate::string::StrBuilder;
use crate::table::{ShortName, Table};
use crate::value::{Scalar, Value};

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    Some(match pmc_type {
        Type::Hash => &HashType,
        Type::OrderedHash => &ordered::OrderedHashType,
        Type::AddrRegistry => &registry::AddrRegistryType,
        Type::Capture => &capture::CaptureType,
        Type::Pair => &pair::PairType,
        _ => return None,
    })
}

/// Up to this many entries, a store makes the next collection trace the whole hash again.
const RETRACED_LEN: usize = 64;

/// The body of a Hash, and of no other type.
#[derive(Clone, Default)]
pub struct Hash {
    /// An int or a num stands for an Integer or a Float that no one has asked for yet.
    pub table: Table<Value>,
}

impl Body for Hash {
    const TAG: Option<HotBody> = Some(HotBody::Hash);

    fn trace(&self, tracer: &mut Tracer) {
        self.table.trace_entries(tracer);
    }

    fn outside_bytes(&self) -> usize {
        self.table.bytes()
    }
}

/// Hashes. Any other PMC reads as an empty one, and throws when it is written.
impl Heap {
    pub fn new_hash(&mut self) -> Pmc {
        self.new_boxed(Type::Hash, Hash::default())
    }

    /// The element of a small hash that was stored under this very string. A store in it takes no barrier.
    #[inline(always)]
    pub fn hash_field(&mut self, hash: Pmc, key: Str) -> Option<&mut Value> {
        self.try_body_without_barrier::<Hash>(hash)?.table.identical(key)
    }

    /// The place of any element. A store in it takes no barrier.
    #[inline(never)]
    pub fn hash_place(&mut self, hash: Pmc, key: Str) -> Option<&mut Value> {
        match ShortName::of(key) {
            Some(name) => self.try_body_without_barrier::<Hash>(hash)?.table.get_short(name),
            None => self.hash_place_by_name(hash, key),
        }
    }

    #[inline(never)]
    fn hash_place_by_name(&mut self, hash: Pmc, key: Str) -> Option<&mut Value> {
        let name = self.name(key);
        self.try_body_without_barrier::<Hash>(hash)?.table.get_mut(name)
    }

    #[inline(never)]
    pub fn hash_peek(&self, hash: Pmc, key: Str) -> Option<Value> {
        self.try_body::<Hash>(hash)?.table.get(self.name(key)).copied()
    }

    /// An element as a PMC, which is the same one each time.
    #[inline(always)]
    pub fn hash_get(&mut self, hash: Pmc, key: Str) -> Option<Pmc> {
        match self.hash_peek(hash, key)? {
            Value::Pmc(pmc) => Some(pmc),
            number => self.box_element(hash, key, number),
        }
    }

    #[inline(never)]
    fn box_element(&mut self, hash: Pmc, key: Str, number: Value) -> Option<Pmc> {
        let pmc = match number {
            Value::Int(int) => self.new_integer(int),
            _ => self.new_float(f64::exactly(number)?),
        };
        self.hash_store(hash, key, pmc.into()).ok().map(|()| pmc)
    }

    /// The entries with their elements as PMCs, in the order in which they were added.
    fn boxed_entries(&mut self, hash: Pmc) -> Vec<(Str, Pmc)> {
        let entries: Vec<_> = self.hash_entries(hash).collect();
        let boxed = |(key, value)| {
            (key, Pmc::exactly(value).or_else(|| self.box_element(hash, key, value)).unwrap_or_default())
        };
        entries.into_iter().map(boxed).collect()
    }

    #[inline(always)]
    pub fn hash_set(&mut self, hash: Pmc, key: Str, value: Pmc) -> Res<()> {
        self.hash_store(hash, key, value.into())
    }

    /// Stores a PMC, or an int or num in place of a box of a core type.
    #[inline(always)]
    pub fn hash_store(&mut self, hash: Pmc, key: Str, value: Value) -> Res<()> {
        if let Value::Str(_) | Value::Pmc(_) = value {
            self.table_storing(hash, value)?;
        }
        match self.hash_place(hash, key) {
            Some(slot) => *slot = value,
            None => self.hash_add(hash, key, value)?,
        }
        Ok(())
    }

    /// Adds an entry whose value has been through the barrier.
    #[inline(never)]
    fn hash_add(&mut self, hash: Pmc, key: Str, value: Value) -> Res<()> {
        let name = self.lasting_name(key);
        self.afford(self.body::<Hash>(hash)?.table.next_growth())?;
        let table = self.table_storing(hash, name.text().into())?;
        let before = table.bytes();
        table.append(name, value);
        let grown = table.bytes().saturating_sub(before);
        self.charge_growth(hash, grown);
        Ok(())
    }

    #[inline(always)]
    fn table_storing(&mut self, hash: Pmc, stored: Value) -> Res<&mut Table<Value>> {
        let is_small = self.body::<Hash>(hash)?.table.len() <= RETRACED_LEN;
        let body = if is_small { self.body_mut::<Hash>(hash) } else { self.body_storing(hash, &[stored]) };
        body.map(|body| &mut body.table)
    }

    pub fn hash_remove(&mut self, hash: Pmc, key: Str) -> Res<Option<Value>> {
        let name = self.name(key);
        Ok(self.body_storing::<Hash>(hash, &[])?.table.remove(name))
    }

    /// The entries, in the order in which they were added.
    pub fn hash_entries(&self, hash: Pmc) -> impl Iterator<Item = (Str, Value)> {
        let table = self.try_body::<Hash>(hash).map(|body| &body.table);
        table.into_iter().flat_map(Table::iter).map(|(key, &value)| (key, value))
    }
}

/// `{'name': text, 7: text}`.
fn repr(vm: &mut Vm, entries: &[(Str, Pmc)]) -> Res<Str> {
    let (mut text, _loan) = (StrBuilder::default(), vm.heap.lend(size_of_val(entries))?);
    text.push_text("{");
    for (index, &(key, value)) in entries.iter().enumerate() {
        vm.checkpoint()?;
        let is_number = !key.is_empty() && key.view().chars().all(|character| character.is_ascii_digit());
        let quote = if is_number { "" } else { "'" };
        text.push_text(if index == 0 { "" } else { ", " });
        text.push_text(quote);
        text.append(&vm.heap, key)?;
        text.push_text(quote);
        text.push_text(": ");
        let value = value.get_string(vm)?;
        text.append(&vm.heap, value)?;
    }
    text.push_text("}");
    Ok(text.finish(&mut vm.heap))
}

/// Whether another hash has each of these entries.
fn has_all(vm: &mut Vm, other: Pmc, entries: &[(Str, Pmc)]) -> Res<bool> {
    let _loan = vm.heap.lend(size_of_val(entries))?;
    for &(key, value) in entries {
        vm.checkpoint()?;
        let found = other.get_keyed(vm, key.into(), Kind::Pmc)?.to_pmc(vm)?;
        if !other.exists_keyed(vm, key.into())? || !elements_equal(vm, value, found)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn address_text(vm: &mut Vm, hash: Pmc) -> Str {
    vm.heap.str_from(&format!("Hash[{:#x}]", hash.identity()))
}

/// A table from strings to PMCs that keeps the order of insertion. Any key is converted to a string.
struct HashType;

impl Level for HashType {
    #[inline]
    fn get(&self, vm: &mut Vm, pmc: Pmc, part: Value, wanted: Kind) -> Res<Value> {
        let key = part.to_str(vm)?;
        let element = match vm.heap.hash_peek(pmc, key) {
            Some(element) if [wanted, Kind::Pmc].contains(&element.kind()) => Some(element),
            number => number.and_then(|number| vm.heap.box_element(pmc, key, number)).map(Value::Pmc),
        };
        match element {
            Some(element) => element.to_kind(vm, wanted),
            None => Ok(absent(vm, wanted)),
        }
    }

    #[inline]
    fn set(&self, vm: &mut Vm, pmc: Pmc, part: Value, value: Value) -> Res<()> {
        let key = part.to_str(vm)?;
        let stays_unboxed = value.kind() != Kind::Str && vm.hll(vm.frame.code().hll).type_map.is_empty();
        let value = if stays_unboxed { value } else { value.to_kind(vm, Kind::Pmc)? };
        vm.heap.hash_store(pmc, key, value)
    }

    fn exists(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool> {
        let key = part.to_str(vm)?;
        Ok(vm.heap.hash_peek(pmc, key).is_some())
    }

    fn delete(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<()> {
        let key = part.to_str(vm)?;
        vm.heap.hash_remove(pmc, key).map(drop)
    }
}

impl Vtable for HashType {
    fn create(&self, vm: &mut Vm, _: Type) -> Res<Pmc> {
        Ok(vm.heap.new_hash())
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["hash"]
    }

    /// The values are cloned too.
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let body = vm.heap.body::<Hash>(pmc)?;
        let _loan = vm.heap.lend(body.outside_bytes())?;
        let mut copy = body.clone();
        vm.within(pmc, |vm| {
            copy.table.values_mut().try_for_each(|value| match value {
                Value::Pmc(element) => clone_element(vm, *element).map(|new| *element = new),
                _ => Ok(()),
            })
        })?;
        Ok(vm.heap.new_boxed(Type::Hash, copy))
    }

    counted_as_scalar!();

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Ok(address_text(vm, pmc))
    }

    fn get_repr(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let entries = vm.heap.boxed_entries(pmc);
        repr(vm, &entries)
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<Hash>(pmc)?.table.len() as i64)
    }

    keyed_by_level!();

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(vm.new_hash_iterator(pmc))
    }

    fn flatten_named(&self, vm: &mut Vm, pmc: Pmc) -> Res<Vec<(Str, Value)>> {
        Ok(vm.heap.boxed_entries(pmc).into_iter().map(|(key, value)| (key, value.into())).collect())
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        aggregate::is_equal(vm, pmc, right, by, |vm, other| {
            if self.elements(vm, pmc)? != other.elements(vm)? {
                return Ok(false);
            }
            let entries = vm.heap.boxed_entries(pmc);
            vm.within(pmc, |vm| has_all(vm, other, &entries))
        })
    }
}
