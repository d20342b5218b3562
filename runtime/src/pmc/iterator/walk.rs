//! The ways in which an Iterator moves through an aggregate.

use conure_pbc::{Kind, Type};

use super::{Start, stop_iteration};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Heap, Pmc, Str, Trace, Tracer};
use crate::pmc::aggregate::builtin_instance;
use crate::pmc::hash::Hash;
use crate::pmc::key::slice::Position;
use crate::pmc::vtable_of;
use crate::table::Cursor;
use crate::value::Value;

/// The index of a walk that has ended. It does not start again if the aggregate grows.
pub const FINISHED: i64 = -1;

/// Compiled code reads the first case, so the layout is fixed: a word for the case, and then its fields.
#[derive(Clone, Copy)]
#[repr(u64)]
pub enum Walk {
    /// The elements of anything that has indices: the aggregate, or a list of its keys.
    Indices { list: Pmc, index: i64 },
    /// The keys of a Hash, as it changes. There is no cursor once the last has been given.
    Keys { hash: Pmc, cursor: Option<Cursor> },
    /// The elements that a Slice selects.
    Selection { slice: Pmc, position: Position },
}

impl Trace for Walk {
    fn trace(&self, tracer: &mut Tracer) {
        let (Walk::Indices { list: pmc, .. }
        | Walk::Keys { hash: pmc, .. }
        | Walk::Selection { slice: pmc, .. }) = self;
        tracer.visit(pmc);
    }
}

/// Whether `new 'Iterator'` goes through the keys of this type, which its `get_iter` gives.
fn is_walked_by_key(pmc_type: Type) -> bool {
    use Type::*;
    let provides = vtable_of(pmc_type).provides(pmc_type);
    matches!(pmc_type, NameSpace | Env | LexPad | DynLexPad | LexInfo | Slice)
        || provides.contains(&"hash") && !provides.contains(&"array")
}

/// The PMC at the end of any chain of references and subclasses.
fn innermost_instance(vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
    match builtin_instance(vm, pmc) {
        inner if inner == pmc => Ok(pmc),
        inner => vm.deeper(|vm| innermost_instance(vm, inner)),
    }
}

#[inline]
fn next_key(heap: &Heap, hash: Pmc, cursor: &mut Cursor) -> Option<Str> {
    heap.try_body::<Hash>(hash)?.table.next(cursor).map(|(key, _)| key)
}

impl Walk {
    pub fn over_list(vm: &mut Vm, list: Pmc, start: Start) -> Res<Walk> {
        let last = list.elements(vm)?.max(0) - 1;
        Ok(Walk::Indices { list, index: if start == Start::End { last } else { last.min(0) } })
    }

    /// The walk that `new 'Iterator'` and a reset choose for an aggregate.
    pub fn over(vm: &mut Vm, aggregate: Pmc, start: Start) -> Res<Walk> {
        let instance = innermost_instance(vm, aggregate)?;
        let list = match instance.pmc_type() {
            Type::OrderedHash => {
                let (keys, values): (Vec<_>, Vec<_>) = vm.heap.ordered_entries(instance)?.into_iter().unzip();
                match start {
                    Start::Keys => vm.heap.new_array(Type::ResizableStringArray, &keys)?,
                    _ => vm.heap.new_array(Type::ResizablePmcArray, &values)?,
                }
            }
            Type::Hash if start == Start::End => {
                let keys: Vec<_> = vm.heap.hash_entries(instance).map(|(key, _)| key).collect();
                vm.heap.new_array(Type::ResizableStringArray, &keys)?
            }
            pmc_type if is_walked_by_key(pmc_type) => {
                let keys = vm.deeper(|vm| instance.get_iter(vm))?;
                match vm.heap.body::<super::Iter>(keys)?.walk {
                    Walk::Indices { list, .. } => list,
                    Walk::Keys { hash, .. } if start == Start::End => return Walk::over(vm, hash, start),
                    walk => return Ok(walk),
                }
            }
            _ => aggregate,
        };
        Walk::over_list(vm, list, start)
    }

    #[inline]
    pub fn has_more(self, heap: &Heap) -> bool {
        match self {
            Walk::Indices { index, .. } => index != FINISHED,
            Walk::Keys { hash, cursor } => {
                cursor.is_some_and(|mut at| next_key(heap, hash, &mut at).is_some())
            }
            Walk::Selection { slice, position } => position.span_in(heap, slice).is_some(),
        }
    }

    /// Gives the current item, and moves on.
    #[inline]
    pub fn forward(&mut self, vm: &mut Vm, aggregate: Pmc, wanted: Kind) -> Res<Value> {
        match self {
            Walk::Indices { index: FINISHED, .. } => Err(stop_iteration()),
            Walk::Indices { list, index } => {
                let item = list.get_keyed(vm, (*index).into(), wanted)?;
                *index = if *index + 1 < list.elements(vm)? { *index + 1 } else { FINISHED };
                Ok(item)
            }
            Walk::Keys { hash, cursor } => {
                let key = cursor.as_mut().and_then(|cursor| next_key(&vm.heap, *hash, cursor));
                *cursor = cursor.filter(|&(mut ahead)| next_key(&vm.heap, *hash, &mut ahead).is_some());
                Value::from(key.ok_or_else(stop_iteration)?).to_kind(vm, wanted)
            }
            Walk::Selection { slice, position } => {
                let (key, next) = position.read(&mut vm.heap, *slice).ok_or_else(stop_iteration)?;
                *position = next;
                aggregate.get_keyed(vm, key, wanted)
            }
        }
    }

    /// Gives the current item, and moves back.
    pub fn backward(&mut self, vm: &mut Vm, aggregate: Pmc, wanted: Kind) -> Res<Value> {
        match self {
            Walk::Indices { index: FINISHED, .. } => Err(stop_iteration()),
            Walk::Indices { list, index } => {
                *index -= 1;
                list.get_keyed(vm, (*index + 1).into(), wanted)
            }
            // A Hash that is iterated from its end has had its keys listed.
            Walk::Keys { .. } => self.forward(vm, aggregate, wanted),
            Walk::Selection { .. } => no_backward_slices(),
        }
    }
}

pub fn no_backward_slices<T>() -> Res<T> {
    fail(ErrorType::NotImplementedError, "No backward iteration on slices yet")
}
