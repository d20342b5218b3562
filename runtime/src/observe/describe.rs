//! A value as a person wants to see it. Only its storage is read, so no PIR runs and nothing changes.

use conure_pbc::{Kind, Type};
use num_bigint::BigInt;
use num_complex::Complex64;

use crate::Vm;
use crate::control::{Exception, Sub};
use crate::heap::{Pmc, Storage, Str};
use crate::pmc::hash::ordered::OrderedHash;
use crate::pmc::object::Class;
use crate::scope::Namespace;
use crate::value::Value;

/// How much of a large value is shown.
#[derive(Clone, Copy)]
pub struct Detail {
    depth: u32,
    members: usize,
    characters: usize,
}

impl Detail {
    pub const BRIEF: Detail = Detail { depth: 1, members: 4, characters: 40 };
    pub const FULL: Detail = Detail { depth: 3, members: 30, characters: 1000 };
}

impl Vm {
    pub(super) fn describe(&self, value: Value, detail: Detail) -> String {
        match value {
            Value::Int(int) => int.to_string(),
            Value::Num(num) => format!("{num:?}"),
            Value::Str(text) if !text.is_null() => {
                let start: String = text.view().chars().take(detail.characters).collect();
                format!("{start:?}{}", if text.len() > detail.characters { "..." } else { "" })
            }
            Value::Pmc(pmc) if !pmc.is_null() => self.describe_pmc(pmc, detail),
            Value::Str(_) | Value::Pmc(_) => "null".into(),
        }
    }

    fn describe_pmc(&self, pmc: Pmc, detail: Detail) -> String {
        let (heap, name) = (&self.heap, pmc.pmc_type().name());
        let holding = |value: Value| format!("{name}({})", self.describe(value, detail));
        let class_name = |class| Some(heap.try_body::<Class>(class)?.full_name.to_string());
        match (pmc.pmc_type(), pmc.storage()) {
            (Type::Integer | Type::Boolean, _) => holding(pmc.int().into()),
            (Type::Float, _) => holding(pmc.num().into()),
            (_, Storage::String) => holding(pmc.string().into()),
            (_, Storage::Vector(Kind::Int)) => {
                self.describe_array(name, heap.elements::<i64>(pmc).iter().copied(), detail)
            }
            (_, Storage::Vector(Kind::Num)) => {
                self.describe_array(name, heap.elements::<f64>(pmc).iter().copied(), detail)
            }
            (_, Storage::Vector(Kind::Str)) => {
                self.describe_array(name, heap.elements::<Str>(pmc).iter().copied(), detail)
            }
            (_, Storage::Vector(Kind::Pmc)) => {
                self.describe_array(name, heap.elements::<Pmc>(pmc).iter().copied(), detail)
            }
            (_, Storage::Bytes) => self.describe_array(name, as_ints(heap.elements::<bool>(pmc)), detail),
            (_, Storage::Buffer) => self.describe_array(name, as_ints(heap.elements::<u8>(pmc)), detail),
            (Type::Hash, _) => self.describe_entries(name, heap.hash_entries(pmc), detail),
            (_, Storage::Slots) => {
                let Some((&class, values)) = heap.slots(pmc).split_first() else { return name.into() };
                let layout = heap.try_body::<Class>(class).and_then(|class| class.layout.as_ref());
                let names = layout.into_iter().flat_map(|layout| &layout.attributes).map(|&(_, name)| name);
                self.describe_entries(
                    &class_name(class).unwrap_or_default(),
                    names.zip(values.iter().copied()),
                    detail,
                )
            }
            _ if let Some(sub) = heap.try_body::<Sub>(pmc) => {
                format!("{name}({})", sub.code.module.full_name(sub.code.definition()))
            }
            _ if let Some(int) = heap.try_body::<BigInt>(pmc) => format!("{name}({int})"),
            _ if let Some(complex) = heap.try_body::<Complex64>(pmc) => format!("{name}({complex})"),
            _ if let Some(namespace) = heap.try_body::<Namespace>(pmc) => holding(namespace.name.into()),
            _ if let Some(hash) = heap.try_body::<OrderedHash>(pmc) => {
                self.describe_entries(name, hash.entries.values().copied(), detail)
            }
            _ if let Some(class) = class_name(pmc) => format!("{name}({class})"),
            _ => {
                match heap.try_body::<Exception>(pmc).map(|exception| exception.fields[Exception::MESSAGE]) {
                    Some(message @ Value::Str(_)) => holding(message),
                    _ => name.into(),
                }
            }
        }
    }

    fn describe_array(
        &self,
        name: &str,
        elements: impl Iterator<Item = impl Into<Value>>,
        detail: Detail,
    ) -> String {
        let members = elements.map(|element| (None, element.into()));
        format!("{name}[{}]", self.describe_members(members, detail))
    }

    fn describe_entries(
        &self,
        name: &str,
        entries: impl Iterator<Item = (Str, impl Into<Value>)>,
        detail: Detail,
    ) -> String {
        let members = entries.map(|(key, value)| (Some(key), value.into()));
        format!("{name}{{{}}}", self.describe_members(members, detail))
    }

    fn describe_members(
        &self,
        mut members: impl Iterator<Item = (Option<Str>, Value)>,
        detail: Detail,
    ) -> String {
        let inner = Detail { depth: detail.depth.saturating_sub(1), ..detail };
        let describe = |(key, value): (Option<Str>, Value)| {
            let key = key.map(|key| self.describe(key.into(), inner) + ": ");
            key.unwrap_or_default() + &self.describe(value, inner)
        };
        let count = if detail.depth == 0 { 0 } else { detail.members };
        let mut shown: Vec<String> = members.by_ref().take(count).map(describe).collect();
        shown.extend(members.next().map(|_| "...".into()));
        shown.join(", ")
    }
}

fn as_ints(bytes: &[impl Into<i64> + Copy]) -> impl Iterator<Item = i64> {
    bytes.iter().map(|&byte| byte.into())
}
