//! Slices: the keys that a subscript such as `[1 .. 3, 7, 9 ..]` lists.

use conure_pbc::{ItemFlags, Kind, Type};

use super::Part;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, Pmc, Str, Tracer};
use crate::pmc::aggregate::provides;
use crate::pmc::{Vtable, array};
use crate::string::StrBuilder;
use crate::value::Value;

/// The body of a Slice. No span is empty.
#[derive(Clone, Default)]
pub struct Slice {
    pub spans: Vec<Span>,
}

/// A run of keys: the first, and how many follow it.
#[derive(Clone, Copy)]
pub struct Span {
    /// If any follow, an int or a string of one character.
    pub first: Value,
    pub more: i64,
}

impl Body for Slice {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.spans.iter().map(|span| &span.first));
    }

    fn outside_bytes(&self) -> usize {
        self.spans.capacity() * size_of::<Span>()
    }
}

/// Whether a range includes its end.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    Inclusive,
    Exclusive,
}

/// A place in a slice. The default is the start.
#[derive(Clone, Copy, Default)]
pub struct Position {
    span: usize,
    offset: i64,
}

const SAME_LEVEL: ItemFlags = ItemFlags::ALSO.union(ItemFlags::RANGE_END);

/// Whether a key has a range at its first level. Without one, a comma means what a semicolon does.
#[inline]
pub fn starts_with_range(parts: &[Part]) -> bool {
    let opens = |(_, flags): &Part| flags.intersects(ItemFlags::RANGE_START | ItemFlags::RANGE_UP_TO);
    parts.split_first().is_some_and(|(first, rest)| {
        opens(first) || rest.iter().take_while(|(_, flags)| flags.intersects(SAME_LEVEL)).any(opens)
    })
}

impl Span {
    /// The range between two ends, if it is not empty. In a sequence, a negative end counts from the
    /// back, and the range stops where the sequence does.
    fn between(vm: &mut Vm, within: Pmc, range: [Option<Value>; 2], ends: Ends) -> Res<Option<Span>> {
        let excluded = i64::from(ends == Ends::Exclusive);
        if let [Some(Value::Str(first)), Some(Value::Str(last))] = range
            && (within.is_null() || provides(vm, within, "hash")?)
        {
            let more = letters_between(first, last)? - excluded;
            return Ok((more >= 0).then_some(Span { first: vm.heap.frozen(first).into(), more }));
        }
        let is_sequence =
            !within.is_null() && (provides(vm, within, "array")? || !provides(vm, within, "hash")?);
        let len = if is_sequence { Some(within.elements(vm)?) } else { None };
        let mut index = |end: Value| -> Res<i64> {
            let index = end.to_int(vm)?;
            Ok(if index < 0 { index.saturating_add(len.unwrap_or(0)) } else { index })
        };
        let first = range[0].map_or(Ok(0), &mut index)?;
        let last = range[1].map(|end| index(end).map(|last| last.saturating_sub(excluded))).transpose()?;
        let (first, last) = match (len, last) {
            (Some(len), _) => (first.max(0), last.unwrap_or(i64::MAX).min(len.saturating_sub(1))),
            (None, Some(last)) => (first, last),
            (None, None) => return fail(ErrorType::ValueError, "this range needs an end"),
        };
        Ok((first <= last).then(|| Span { first: first.into(), more: last.saturating_sub(first) }))
    }

    fn key(self, heap: &mut Heap, offset: i64) -> Value {
        match self.first {
            Value::Int(first) => first.saturating_add(offset).into(),
            Value::Str(first) if offset > 0 => {
                let mut letter = StrBuilder::new(first.format());
                letter.push(first.view().get(0).unwrap_or(0).saturating_add(offset as u32));
                letter.finish(heap).into()
            }
            first => first,
        }
    }
}

fn letters_between(first: Str, last: Str) -> Res<i64> {
    match (first.view().get(0), last.view().get(0)) {
        _ if first.view() == last.view() => Ok(0),
        (Some(from), Some(to)) if first.len() == 1 && last.len() == 1 => Ok(i64::from(to) - i64::from(from)),
        _ => fail(ErrorType::ValueError, "the ends of a range of strings must be single characters"),
    }
}

impl Slice {
    /// What the parts of a key select from `within`, which is null if they are only to be counted through.
    pub fn of(vm: &mut Vm, within: Pmc, parts: &[Part], ends: Ends) -> Res<Slice> {
        if parts.iter().skip(1).any(|(_, flags)| !flags.intersects(SAME_LEVEL)) {
            return fail(ErrorType::InvalidOperation, "a slice must be the last level of a key");
        }
        let _loan = vm.heap.lend(parts.len() * size_of::<Span>())?;
        let (mut parts, mut spans) = (parts.iter().peekable(), Vec::new());
        while let Some(&(part, flags)) = parts.next() {
            vm.checkpoint()?;
            spans.extend(if flags.contains(ItemFlags::RANGE_START) {
                let end = parts.next_if(|(_, flags)| flags.contains(ItemFlags::RANGE_END));
                Span::between(vm, within, [Some(part), end.map(|&(end, _)| end)], ends)?
            } else if flags.contains(ItemFlags::RANGE_UP_TO) {
                Span::between(vm, within, [None, Some(part)], ends)?
            } else {
                Some(Span { first: part, more: 0 })
            });
        }
        Ok(Slice { spans })
    }

    fn len(&self) -> i64 {
        self.spans.iter().fold(0, |len: i64, span| len.saturating_add(span.more).saturating_add(1))
    }

    /// A new array of the selected elements: of the aggregate's own type, if that is an array type.
    pub fn collect(&self, vm: &mut Vm, aggregate: Pmc) -> Res<Pmc> {
        array::gather(vm, aggregate.pmc_type(), self.len(), |vm, add| {
            for span in &self.spans {
                for offset in 0..=span.more {
                    let key = span.key(&mut vm.heap, offset);
                    let element = aggregate.get_keyed(vm, key, array::kind_of(aggregate))?;
                    add(vm, element)?;
                }
            }
            Ok(())
        })
    }
}

impl Position {
    /// The key at this place in a Slice, and the place after it.
    pub fn read(self, heap: &mut Heap, slice: Pmc) -> Option<(Value, Position)> {
        let span = self.span_in(heap, slice)?;
        let next = match self {
            Position { offset, .. } if offset < span.more => Position { offset: offset + 1, ..self },
            Position { span, .. } => Position { span: span + 1, offset: 0 },
        };
        Some((span.key(heap, self.offset), next))
    }

    pub fn span_in(self, heap: &Heap, slice: Pmc) -> Option<Span> {
        heap.try_body::<Slice>(slice)?.spans.get(self.span).copied()
    }
}

/// Ranges to iterate over, made from a key. Each leaves out its end.
pub struct SliceType;

fn first_key(vm: &mut Vm, slice: Pmc) -> Res<Value> {
    let first = vm.heap.body::<Slice>(slice)?.spans.first().map(|span| span.first);
    first.ok_or_else(crate::pmc::iterator::stop_iteration)
}

impl Vtable for SliceType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Slice::default()))
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, key: Pmc) -> Res<Pmc> {
        vm.heap.body::<super::Key>(key)?;
        let parts = vm.heap.flagged_key_parts(key);
        let slice = Slice::of(vm, Pmc::NULL, &parts, Ends::Exclusive)?;
        Ok(vm.heap.new_boxed(pmc_type, slice))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Key)
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let body = vm.heap.body::<Slice>(pmc)?;
        let copy = vm.heap.afford(body.outside_bytes()).map(|()| body.clone())?;
        Ok(vm.heap.new_boxed(Type::Slice, copy))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        vm.deeper(|vm| first_key(vm, pmc)?.to_int(vm))
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        vm.deeper(|vm| first_key(vm, pmc)?.to_str(vm)).map(|text| vm.heap.copy_str(text))
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<Slice>(pmc)?.len())
    }

    /// A Slice is its own keys.
    fn get_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        key.to_kind(vm, wanted)
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(vm.new_slice_iterator(pmc, pmc))
    }
}
