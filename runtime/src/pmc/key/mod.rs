//! Keys, and what they select: elements of nested aggregates, and slices.

pub mod nested;
pub mod slice;

use conure_pbc::{ItemFlags, Kind, Type};
use smallvec::SmallVec;

use super::Vtable;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, Pmc, Str, Tracer};
use crate::string::StrBuilder;
use crate::value::Value;

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    match pmc_type {
        Type::Key => Some(&KeyType),
        Type::Slice => Some(&slice::SliceType),
        _ => None,
    }
}

/// One part of a key, with its place in a range or list.
pub type Part = (Value, ItemFlags);
pub type Parts = SmallVec<[Part; 4]>;

/// The body of a Key: one link of a chain, which never loops.
#[derive(Clone, Copy, Default)]
pub struct Key {
    /// A null PMC until it is set.
    pub part: Value,
    pub flags: ItemFlags,
    pub next: Pmc,
    /// Null, or a later link that was once the last. It is in this chain unless one has been cut since.
    shortcut: Pmc,
    cuts_before_shortcut: u32,
}

impl Body for Key {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.part);
        tracer.visit(&self.next);
        tracer.visit(&self.shortcut);
    }
}

impl Heap {
    /// The Keys of a chain, from this one on.
    fn key_links(&self, key: Pmc) -> impl Iterator<Item = (Pmc, &Key)> {
        let link = |pmc| Some((pmc, self.try_body::<Key>(pmc)?));
        std::iter::successors(link(key), move |(_, body)| link(body.next))
    }

    /// The parts of a Key. Any other PMC has none.
    pub fn flagged_key_parts(&self, key: Pmc) -> Parts {
        self.key_links(key).map(|(_, link)| (link.part, link.flags)).collect()
    }

    /// What a key stands for if it selects one element at one level, and otherwise the Key that it is.
    #[inline(always)]
    pub fn simple_key(&self, key: Value) -> Result<Value, Pmc> {
        let Value::Pmc(pmc) = key else { return Ok(key) };
        match self.try_body::<Key>(pmc) {
            None => Ok(key),
            Some(link) if link.next.is_null() && link.flags.is_empty() => Ok(link.part),
            Some(_) => Err(pmc),
        }
    }
}

impl Vm {
    pub(crate) fn new_key(&mut self, parts: &[Part]) -> Pmc {
        let first = parts.iter().rfold(Pmc::NULL, |next, &(part, flags)| {
            self.heap.new_boxed(Type::Key, Key { part, flags, next, ..Key::default() })
        });
        first.non_null().unwrap_or_else(|| self.heap.new_boxed(Type::Key, Key::default()))
    }

    /// Call this before any PMC is turned into something else, as that cuts the chains that a Key is in.
    #[inline]
    pub(crate) fn note_morph_of(&mut self, pmc: Pmc) {
        if pmc.pmc_type() == Type::Key {
            self.types.aggregates.key_cuts = self.types.aggregates.key_cuts.saturating_add(1);
        }
    }

    /// The last link of a Key. The links on the way remember it, so pushing takes amortised constant time.
    fn last_link(&mut self, key: Pmc) -> Res<Option<Pmc>> {
        let cuts = self.types.aggregates.key_cuts;
        let onward = |heap: &Heap, link: Pmc| {
            let body = heap.try_body::<Key>(link)?;
            let is_uncut = body.cuts_before_shortcut == cuts && cuts < u32::MAX;
            let later = body.shortcut.non_null().filter(|_| is_uncut).unwrap_or(body.next);
            heap.try_body::<Key>(later).map(|_| later)
        };
        let first = self.heap.try_body::<Key>(key).map(|_| key);
        let Some(last) = std::iter::successors(first, |&link| onward(&self.heap, link)).last() else {
            return Ok(None);
        };
        let mut link = key;
        while let Some(later) = onward(&self.heap, link) {
            let body = self.heap.body_mut::<Key>(link)?;
            (body.shortcut, body.cuts_before_shortcut, link) = (last, cuts, later);
        }
        Ok(Some(last))
    }

    pub(crate) fn key_parts(&self, key: Pmc) -> Vec<Value> {
        self.heap.key_links(key).map(|(_, link)| link.part).collect()
    }
}

/// A Key has the value of its first part. `push` appends another Key, and `shift` gives the next one.
struct KeyType;

/// Converts the first part, which may itself be a Key. An unset part is zero or empty.
fn convert_part<T>(vm: &mut Vm, key: Pmc, convert: fn(Value, &mut Vm) -> Res<T>) -> Res<T> {
    match vm.heap.body::<Key>(key)?.part {
        Value::Pmc(Pmc::NULL) => convert(vm.heap.str_from("").into(), vm),
        part => vm.deeper(|vm| convert(part, vm)),
    }
}

fn set_part(vm: &mut Vm, key: Pmc, part: Value) -> Res<()> {
    vm.heap.body_mut::<Key>(key)?.part = part;
    Ok(())
}

impl Vtable for KeyType {
    fn create(&self, vm: &mut Vm, _: Type) -> Res<Pmc> {
        Ok(vm.new_key(&[]))
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let mut parts = vm.heap.flagged_key_parts(pmc);
        let _loan = vm.heap.lend(size_of_val(&parts[..]))?;
        for (part, _) in &mut parts {
            *part = vm.within(pmc, |vm| super::aggregate::clone_value(vm, *part))?;
        }
        Ok(vm.new_key(&parts))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        convert_part(vm, pmc, Value::to_int)
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        convert_part(vm, pmc, Value::to_num)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        convert_part(vm, pmc, Value::to_str).map(|text| vm.heap.copy_str(text))
    }

    fn get_repr(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let (mut text, parts) = (StrBuilder::default(), vm.key_parts(pmc));
        let _loan = vm.heap.lend(size_of_val(&parts[..]))?;
        for (index, part) in parts.into_iter().enumerate() {
            vm.checkpoint()?;
            let quote = if part.kind() == Kind::Str { "'" } else { "" };
            text.push_text(if index == 0 { "[ " } else { " ; " });
            text.push_text(quote);
            let part = part.to_str(vm)?;
            text.append(&vm.heap, part)?;
            text.push_text(quote);
        }
        text.push_text(" ]");
        Ok(text.finish(&mut vm.heap))
    }

    fn get_pmc(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(match vm.heap.body::<Key>(pmc)?.part {
            Value::Pmc(part) if !part.is_null() => part,
            _ => pmc,
        })
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        set_part(vm, pmc, value.into())
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        set_part(vm, pmc, value.into())
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        set_part(vm, pmc, value.into())
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        set_part(vm, pmc, value.into())
    }

    /// Indexing any Key gives the subscript itself, which is how a program gets hold of one.
    fn get_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let key = match key {
            Value::Pmc(key) => key,
            part => vm.new_key(&[(part, ItemFlags::empty())]),
        };
        Value::from(key).to_kind(vm, wanted)
    }

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        let added = if let Value::Pmc(added) = value { added } else { Pmc::NULL };
        let (Some(last), Some(last_added)) = (vm.last_link(pmc)?, vm.last_link(added)?) else {
            return fail(ErrorType::InvalidOperation, "Can only push another Key onto a Key PMC.");
        };
        if last == last_added {
            return fail(ErrorType::InvalidOperation, "a Key cannot be pushed onto its own chain");
        }
        vm.heap.body_mut::<Key>(last)?.next = added;
        Ok(())
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        Value::from(vm.heap.body::<Key>(pmc)?.next).to_kind(vm, wanted)
    }
}
