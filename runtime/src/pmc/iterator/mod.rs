//! Iterators.

pub mod enumerate;
mod walk;

use conure_pbc::{Kind, Type};
use smallvec::SmallVec;

use super::Vtable;
use super::key::slice::Position;
use crate::Vm;
use crate::constants::Constants;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Body, HotBody, Loan, Pmc, Str, Tracer};
use crate::table::Cursor;
use crate::value::{Value, Values};
pub use walk::{FINISHED, Walk};

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    match pmc_type {
        Type::Iterator => Some(&IteratorType),
        Type::Enumerate => Some(&enumerate::EnumerateType),
        _ => None,
    }
}

constants! {
    /// What setting an Iterator to a number does.
    Start {
        First "ITERATE_FROM_START",
        Keys "ITERATE_FROM_START_KEYS",
        Next "ITERATE_GET_NEXT",
        Previous "ITERATE_GET_PREV",
        End "ITERATE_FROM_END",
    }
}

/// The body of an Iterator.
#[derive(Clone, Copy)]
pub struct Iter {
    pub aggregate: Pmc,
    pub walk: Walk,
}

impl Body for Iter {
    const TAG: Option<HotBody> = Some(HotBody::Iterator);

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.aggregate);
        tracer.visit(&self.walk);
    }
}

#[cold]
pub fn stop_iteration() -> Unwind {
    error(ErrorType::StopIteration, "StopIteration")
}

/// What the `get_iter` of a type gives.
impl Vm {
    /// An Iterator over the elements of anything that has `elements` and int keys.
    pub(crate) fn new_iterator(&mut self, aggregate: Pmc) -> Res<Pmc> {
        self.new_listed_iterator(aggregate, aggregate)
    }

    /// An Iterator that gives these keys of an aggregate.
    pub(crate) fn new_key_iterator(&mut self, aggregate: Pmc, keys: &[Str]) -> Res<Pmc> {
        let keys = self.heap.new_array(Type::ResizableStringArray, keys)?;
        self.new_listed_iterator(aggregate, keys)
    }

    /// An Iterator of an aggregate that gives the elements of `list`.
    pub(crate) fn new_listed_iterator(&mut self, aggregate: Pmc, list: Pmc) -> Res<Pmc> {
        let walk = Walk::over_list(self, list, Start::First)?;
        Ok(self.heap.new_boxed(Type::Iterator, Iter { aggregate, walk }))
    }

    pub(crate) fn new_hash_iterator(&mut self, hash: Pmc) -> Pmc {
        let walk = Walk::Keys { hash, cursor: Some(Cursor::default()) };
        self.heap.new_boxed(Type::Iterator, Iter { aggregate: hash, walk })
    }

    /// An Iterator over the elements that a Slice selects.
    pub(crate) fn new_slice_iterator(&mut self, aggregate: Pmc, slice: Pmc) -> Pmc {
        let walk = Walk::Selection { slice, position: Position::default() };
        self.heap.new_boxed(Type::Iterator, Iter { aggregate, walk })
    }
}

/// Moves an Iterator. Its aggregate may have been turned into anything, even this Iterator.
#[inline]
fn step<T>(vm: &mut Vm, iterator: Pmc, work: impl FnOnce(&mut Vm, &mut Iter) -> Res<T>) -> Res<T> {
    let mut state: Iter = *vm.heap.body(iterator)?;
    let outcome = vm.deeper(|vm| work(vm, &mut state))?;
    *vm.heap.body_mut(iterator)? = state;
    Ok(outcome)
}

/// Does keyed access through an Iterator. An int counts from the current place, and any other key
/// is the aggregate's own.
fn relay<T>(
    vm: &mut Vm,
    iterator: Pmc,
    key: Value,
    access: impl FnOnce(Pmc, &mut Vm, Value) -> Res<T>,
) -> Res<T> {
    let Iter { aggregate, walk } = *vm.heap.body(iterator)?;
    vm.deeper(|vm| match (walk, key) {
        (Walk::Indices { list, index }, Value::Int(offset)) => {
            access(list, vm, index.saturating_add(offset).into())
        }
        _ => access(aggregate, vm, key),
    })
}

/// A place in an aggregate. `shift` gives the element or hash key there and moves on, `pop` gives it
/// and moves back, and the Iterator is true until it has run off an end.
struct IteratorType;

impl Vtable for IteratorType {
    fn create(&self, _: &mut Vm, _: Type) -> Res<Pmc> {
        fail(ErrorType::Exception, "Iterator init without aggregate")
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, aggregate: Pmc) -> Res<Pmc> {
        let aggregate = vm.heap.try_body::<Iter>(aggregate).map_or(aggregate, |other| other.aggregate);
        let walk = Walk::over(vm, aggregate, Start::First)?;
        Ok(vm.heap.new_boxed(pmc_type, Iter { aggregate, walk }))
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[("next", |vm, args| args.get::<Pmc>(vm, 0)?.shift(vm, Kind::Pmc).map(Values::one))]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let copy: Iter = *vm.heap.body(pmc)?;
        Ok(vm.heap.new_boxed(Type::Iterator, copy))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        self.elements(vm, pmc)
    }

    /// The current index.
    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let index = match vm.heap.body::<Iter>(pmc)?.walk {
            Walk::Indices { index, .. } => index,
            other => i64::from(other.has_more(&vm.heap)) + FINISHED,
        };
        Ok(vm.heap.str_from_int(index))
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(vm.heap.body::<Iter>(pmc)?.walk.has_more(&vm.heap))
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        let Some(start) = Start::numbered(value) else {
            return fail(ErrorType::TypeError, "Illegal set_integer on iterator");
        };
        step(vm, pmc, |vm, Iter { aggregate, walk }| {
            match (start, &mut *walk) {
                (Start::Next, _) => drop(walk.forward(vm, *aggregate, Kind::Pmc)?),
                (Start::Previous, _) => drop(walk.backward(vm, *aggregate, Kind::Pmc)?),
                (Start::End, Walk::Selection { .. }) => return walk::no_backward_slices(),
                (_, Walk::Selection { position, .. }) => *position = Position::default(),
                _ => *walk = Walk::over(vm, *aggregate, start)?,
            }
            Ok(())
        })
    }

    /// The length of the whole aggregate.
    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let aggregate = vm.heap.body::<Iter>(pmc)?.aggregate;
        vm.deeper(|vm| aggregate.elements(vm))
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        relay(vm, pmc, key, |target, vm, key| target.get_keyed(vm, key, wanted))
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        relay(vm, pmc, key, Pmc::exists_keyed)
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        relay(vm, pmc, key, Pmc::defined_keyed)
    }

    fn pop(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        step(vm, pmc, |vm, state| state.walk.backward(vm, state.aggregate, wanted))
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        step(vm, pmc, |vm, state| state.walk.forward(vm, state.aggregate, wanted))
    }

    fn get_iter(&self, _: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(pmc)
    }

    /// What remains, without moving the Iterator.
    fn flatten(&self, vm: &mut Vm, pmc: Pmc, values: &mut SmallVec<[Value; 6]>) -> Res<()> {
        let Iter { aggregate, mut walk } = *vm.heap.body(pmc)?;
        let mut loan = Loan::default();
        while walk.has_more(&vm.heap) {
            let value = walk.forward(vm, aggregate, Kind::Pmc)?;
            super::pass_flattened(vm, values, &mut loan, value)?;
        }
        Ok(())
    }
}
