//! Capture: an array and a hash in one, as the arguments of a call are.

use conure_pbc::{Kind, Type};
use smallvec::SmallVec;

use super::Hash;
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Heap, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::pmc::aggregate::{absent, builtin_instance};
use crate::pmc::key::nested::{Level, keyed_by_level};
use crate::value::{Value, Values};

/// The body of a Capture. Each half is null until it is needed.
#[derive(Clone, Copy, Default)]
pub struct Capture {
    pub array: Pmc,
    pub hash: Pmc,
}

impl Body for Capture {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&[self.array, self.hash]);
    }
}

impl Heap {
    /// A Capture's array, which is made if need be.
    #[inline]
    pub fn capture_array(&mut self, capture: Pmc) -> Res<Pmc> {
        if self.body::<Capture>(capture)?.array.is_null() {
            self.body_mut::<Capture>(capture)?.array = self.new_blank(Type::ResizablePmcArray);
        }
        Ok(self.body::<Capture>(capture)?.array)
    }

    /// A Capture's hash, which is made if need be.
    #[inline]
    pub fn capture_hash(&mut self, capture: Pmc) -> Res<Pmc> {
        if self.body::<Capture>(capture)?.hash.is_null() {
            self.body_mut::<Capture>(capture)?.hash = self.new_hash();
        }
        Ok(self.body::<Capture>(capture)?.hash)
    }
}

/// The half that a key belongs to, if it has been made.
#[inline]
fn half_for(vm: &Vm, capture: Pmc, part: Value) -> Res<Option<Pmc>> {
    let body = vm.heap.body::<Capture>(capture)?;
    Ok(if part.kind() == Kind::Int { body.array } else { body.hash }.non_null())
}

/// Works on the array, which a program can get hold of and turn into anything, even this Capture.
#[inline]
fn on_array<T>(vm: &mut Vm, capture: Pmc, work: impl FnOnce(&mut Vm, Pmc) -> Res<T>) -> Res<T> {
    let array = vm.heap.capture_array(capture)?;
    vm.deeper(|vm| work(vm, array))
}

/// An int key, and whatever else an array does, goes to the array. Any other key goes to the hash.
pub struct CaptureType;

impl Level for CaptureType {
    fn get(&self, vm: &mut Vm, pmc: Pmc, part: Value, wanted: Kind) -> Res<Value> {
        match half_for(vm, pmc, part)? {
            Some(half) => vm.deeper(|vm| half.get_keyed(vm, part, wanted)),
            None if part.kind() == Kind::Int => {
                on_array(vm, pmc, |vm, array| array.get_keyed(vm, part, wanted))
            }
            None => Ok(absent(vm, wanted)),
        }
    }

    fn set(&self, vm: &mut Vm, pmc: Pmc, part: Value, value: Value) -> Res<()> {
        let half =
            if part.kind() == Kind::Int { vm.heap.capture_array(pmc) } else { vm.heap.capture_hash(pmc) }?;
        vm.deeper(|vm| half.set_keyed(vm, part, value))
    }

    fn exists(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<bool> {
        half_for(vm, pmc, part)?.map_or(Ok(false), |half| vm.deeper(|vm| half.exists_keyed(vm, part)))
    }

    fn delete(&self, vm: &mut Vm, pmc: Pmc, part: Value) -> Res<()> {
        half_for(vm, pmc, part)?.map_or(Ok(()), |half| vm.deeper(|vm| half.delete_keyed(vm, part)))
    }
}

impl Vtable for CaptureType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Capture::default()))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["array", "hash"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[
            ("get_array", |vm, args| {
                args.get(vm, 0).and_then(|pmc| vm.heap.capture_array(pmc)).map(Values::one)
            }),
            ("get_hash", |vm, args| {
                args.get(vm, 0).and_then(|pmc| vm.heap.capture_hash(pmc)).map(Values::one)
            }),
        ]
    }

    /// The copy has its own array and hash, with the same PMCs in them.
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let Capture { array, hash } = *vm.heap.body(pmc)?;
        let array = vm.within(pmc, |vm| crate::pmc::aggregate::clone_element(vm, array))?;
        // The copy shares the elements, so they must have their boxes.
        vm.heap.afford(vm.heap.try_body(hash).map_or(0, Hash::outside_bytes))?;
        vm.heap.boxed_entries(hash);
        let hash =
            vm.heap.try_body::<Hash>(hash).cloned().map_or(hash, |copy| vm.heap.new_boxed(Type::Hash, copy));
        Ok(vm.heap.new_boxed(Type::Capture, Capture { array, hash }))
    }

    /// The two Captures then share their array and hash.
    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        let source = builtin_instance(vm, source);
        let Some(&halves) = vm.heap.try_body::<Capture>(source) else {
            return fail(ErrorType::InvalidOperation, "Can only set a capture to another capture.");
        };
        *vm.heap.body_mut(pmc)? = halves;
        Ok(())
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let array = vm.heap.body::<Capture>(pmc)?.array.non_null();
        array.map_or(Ok(0), |array| vm.deeper(|vm| array.elements(vm)))
    }

    keyed_by_level!();

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        on_array(vm, pmc, |vm, array| array.push(vm, value))
    }

    fn unshift(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        on_array(vm, pmc, |vm, array| array.unshift(vm, value))
    }

    fn pop(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        on_array(vm, pmc, |vm, array| array.pop(vm, wanted))
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        on_array(vm, pmc, |vm, array| array.shift(vm, wanted))
    }

    fn splice(&self, vm: &mut Vm, pmc: Pmc, source: Pmc, offset: i64, count: i64) -> Res<()> {
        on_array(vm, pmc, |vm, array| array.splice(vm, source, offset, count))
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.new_iterator(pmc)
    }

    fn flatten(&self, vm: &mut Vm, pmc: Pmc, values: &mut SmallVec<[Value; 6]>) -> Res<()> {
        on_array(vm, pmc, |vm, array| array.flatten(vm, values))
    }

    fn flatten_named(&self, vm: &mut Vm, pmc: Pmc) -> Res<Vec<(Str, Value)>> {
        let hash = vm.heap.capture_hash(pmc)?;
        vm.deeper(|vm| hash.flatten_named(vm))
    }
}
