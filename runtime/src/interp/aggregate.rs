//! Short cuts for arrays and hashes.

use conure_pbc::{Kind, Op, Type};

use super::Shortcuts;
use super::native::done;
use super::shortcut::Group;
use crate::Vm;
use crate::code::Operands;
use crate::heap::{Element, Heap, Pmc, Str};
use crate::ops::Subscript;
use crate::ops::binding::{Outcome, Param};
use crate::pmc::iterator::{FINISHED, Iter, Walk};
use crate::value::{Scalar, Value};

/// A register kind, with the arrays that hold it as it is.
trait Held: Element + Scalar + Param + Outcome {
    const FIXED: Type;
    const RESIZABLE: Type;

    /// The value of an element of a PMC array or a hash, if that takes no conversion.
    fn unboxed(pmc: Pmc) -> Option<Self>;

    /// What a PMC array stores for this value, if it can be had in a few instructions.
    fn boxed(self, heap: &mut Heap) -> Option<Pmc>;

    #[inline(always)]
    fn is_held_by(array: Pmc) -> bool {
        array.is(Self::RESIZABLE) || array.is(Self::FIXED)
    }
}

impl Held for i64 {
    const FIXED: Type = Type::FixedIntegerArray;
    const RESIZABLE: Type = Type::ResizableIntegerArray;

    #[inline(always)]
    fn unboxed(pmc: Pmc) -> Option<i64> {
        pmc.is(Type::Integer).then(|| pmc.int())
    }

    #[inline(always)]
    fn boxed(self, heap: &mut Heap) -> Option<Pmc> {
        heap.try_new_plain(Type::Integer, self)
    }
}

impl Held for f64 {
    const FIXED: Type = Type::FixedFloatArray;
    const RESIZABLE: Type = Type::ResizableFloatArray;

    #[inline(always)]
    fn unboxed(pmc: Pmc) -> Option<f64> {
        pmc.is(Type::Float).then(|| pmc.num())
    }

    #[inline(always)]
    fn boxed(self, heap: &mut Heap) -> Option<Pmc> {
        heap.try_new_plain(Type::Float, self.to_bits() as i64)
    }
}

impl Held for Pmc {
    const FIXED: Type = Type::FixedPmcArray;
    const RESIZABLE: Type = Type::ResizablePmcArray;

    #[inline(always)]
    fn unboxed(pmc: Pmc) -> Option<Pmc> {
        Some(pmc)
    }

    #[inline(always)]
    fn boxed(self, _: &mut Heap) -> Option<Pmc> {
        Some(self)
    }
}

#[inline(always)]
fn holds_booleans(array: Pmc) -> bool {
    array.is(Type::FixedBooleanArray) || array.is(Type::ResizableBooleanArray)
}

#[inline(always)]
fn get<T: Held>(heap: &Heap, array: Pmc, index: i64) -> Option<T> {
    if T::is_held_by(array) {
        heap.elements(array).get(index as usize).copied()
    } else if Pmc::is_held_by(array) {
        T::unboxed(*heap.elements(array).get(index as usize)?)
    } else {
        let flag = heap.elements::<bool>(array).get(index as usize).filter(|_| holds_booleans(array))?;
        T::exactly((*flag).into())
    }
}

#[inline(always)]
fn set<T: Held>(heap: &mut Heap, array: Pmc, index: i64, value: T) -> Option<()> {
    let stored = if T::is_held_by(array) {
        heap.set_element(array, index as usize, value)
    } else if Pmc::is_held_by(array) {
        let boxed = value.boxed(heap)?;
        heap.set_element(array, index as usize, boxed)
    } else {
        holds_booleans(array) && heap.set_element(array, index as usize, i64::exactly(value.into())? != 0)
    };
    stored.then_some(())
}

/// For `outer[i; j]`, the inner array and `j`.
#[inline(always)]
fn inner(heap: &Heap, outer: Pmc, key: Subscript) -> Option<(Pmc, i64)> {
    let Subscript::Many(parts) = key else { return None };
    let [row, column] = parts.two_ints()?;
    Some((get(heap, outer, row)?, column))
}

#[inline(always)]
fn writable_hash(hash: Pmc, key: Str) -> Option<Pmc> {
    (hash.is(Type::Hash) && !key.is_null()).then_some(hash)
}

/// What a Hash has under a key. The outer `None` is for any other PMC.
#[inline(always)]
fn element(heap: &mut Heap, hash: Pmc, key: Str) -> Option<Option<Value>> {
    match heap.hash_field(writable_hash(hash, key)?, key) {
        Some(&mut field) => Some(Some(field)),
        None => Some(heap.hash_place(hash, key).copied()),
    }
}

/// The list and the index of an Iterator that walks one.
#[inline(always)]
fn place_of(heap: &Heap, iterator: Pmc) -> Option<(Pmc, i64)> {
    match heap.try_body::<Iter>(iterator.is(Type::Iterator).then_some(iterator)?)?.walk {
        Walk::Indices { list, index } => Some((list, index)),
        _ => None,
    }
}

/// `shift` of an Iterator over an array.
#[inline(always)]
fn next_element<T: Held>(heap: &mut Heap, iterator: Pmc) -> Option<T> {
    let (list, index) = place_of(heap, iterator)?;
    let (element, len) = (get(heap, list, index)?, len::<T>(heap, list).or_else(|| len::<Pmc>(heap, list))?);
    let index = if index + 1 < len { index + 1 } else { FINISHED };
    heap.try_body_without_barrier::<Iter>(iterator)?.walk = Walk::Indices { list, index };
    Some(element)
}

/// The length of any of the commonest arrays.
#[inline(always)]
pub fn length(heap: &Heap, array: Pmc) -> Option<i64> {
    len::<Pmc>(heap, array).or_else(|| len::<i64>(heap, array)).or_else(|| len::<f64>(heap, array))
}

/// Whether an array has elements, or an Iterator has more.
#[inline(always)]
pub fn has_any(heap: &Heap, pmc: Pmc) -> Option<bool> {
    place_of(heap, pmc).map(|(_, index)| index != FINISHED).or_else(|| length(heap, pmc).map(|len| len != 0))
}

/// `array = length`, for an array of PMCs that is empty.
#[inline(always)]
pub fn size_new_array(heap: &mut Heap, array: Pmc, length: i64) -> Option<()> {
    let length = usize::try_from(length).ok().filter(|_| len::<Pmc>(heap, array) == Some(0))?;
    heap.resize::<Pmc>(array, length).ok()
}

pub fn register(shortcuts: &mut Shortcuts) {
    let mut keyed = shortcuts.keyed();
    register_keyed::<i64>(&mut keyed);
    register_keyed::<f64>(&mut keyed);
    register_keyed::<Pmc>(&mut keyed);
    keyed.inline(Op::Set, |vm: &mut Vm, _: Operands, array: Pmc, index: i64| {
        let text = *vm.heap.elements::<Str>(array).get(index as usize)?;
        (!text.is_null()).then_some(text)
    });
    keyed.calling(Op::Set, |vm: &mut Vm, _: Operands, outer: Pmc, key: Subscript| {
        let (array, index) = inner(&vm.heap, outer, key)?;
        let element = get::<Pmc>(&vm.heap, array, index)?;
        super::text::text_of(&mut vm.heap, element)
    });
    keyed.calling(Op::Exists, |vm: &mut Vm, _: Operands, hash: Pmc, key: Str| {
        element(&mut vm.heap, hash, key).map(|element| element.is_some())
    });

    keyed.inline(Op::Exists, |vm: &mut Vm, _: Operands, array: Pmc, index: i64| {
        get::<Pmc>(&vm.heap, array, index).map(|element| !element.is_null())
    });

    keyed.calling(Op::Set, |vm: &mut Vm, _: Operands, hash: Pmc, key: Str| {
        let element = Pmc::exactly(element(&mut vm.heap, hash, key)??)?;
        super::text::text_of(&mut vm.heap, element)
    });

    let mut stores = shortcuts.keyed_stores();
    stores.calling(Op::Set, |vm: &mut Vm, _: Operands, hash: Pmc, key: Str, text: Str| {
        let (hash, text) = (writable_hash(hash, key)?, vm.heap.frozen(text));
        let boxed = vm.heap.new_string_pmc(text);
        vm.heap.hash_set(hash, key, boxed).ok()
    });
    stores.calling(Op::Delete, |vm: &mut Vm, _: Operands, hash: Pmc, key: Str| {
        vm.heap.hash_remove(writable_hash(hash, key)?, key).ok().map(drop)
    });
    stores.inline(Op::Set, |vm: &mut Vm, _: Operands, array: Pmc, index: i64, text: Str| {
        let is_writable = array.is(Type::ResizableStringArray) || array.is(Type::FixedStringArray);
        (is_writable && vm.heap.set_element(array, index as usize, text)).then_some(())
    });
    register_stores::<i64>(&mut stores);
    register_stores::<f64>(&mut stores);
    register_stores::<Pmc>(&mut stores);

    let mut plain = shortcuts.plain();
    register_ends::<i64>(&mut plain);
    register_ends::<f64>(&mut plain);
    register_ends::<Pmc>(&mut plain);
    plain.inline(Op::Elements, |vm: &mut Vm, _: Operands, array: Pmc| length(&vm.heap, array));
}

#[inline(always)]
fn len<T: Held>(heap: &Heap, array: Pmc) -> Option<i64> {
    T::is_held_by(array).then(|| heap.elements::<T>(array).len() as i64)
}

fn register_keyed<T: Held>(group: &mut Group<false>) {
    group
        .inline(Op::Set, |vm: &mut Vm, _: Operands, array: Pmc, index: i64| get::<T>(&vm.heap, array, index));
    group.calling(
        Op::Set,
        #[inline(always)]
        |vm: &mut Vm, _: Operands, hash: Pmc, key: Str| match element(&mut vm.heap, hash, key)? {
            Some(Value::Pmc(element)) => T::unboxed(element),
            Some(Value::Int(int)) if T::KIND == Kind::Num => T::exactly((int as f64).into()),
            Some(number) => T::exactly(number)
                .or_else(|| T::exactly(vm.heap.hash_get(hash, key).filter(|_| T::KIND == Kind::Pmc)?.into())),
            None => Some(T::default()),
        },
    );
    group.inline(Op::Set, |vm: &mut Vm, _: Operands, outer: Pmc, key: Subscript| {
        let (array, index) = inner(&vm.heap, outer, key)?;
        get::<T>(&vm.heap, array, index)
    });
}

fn register_stores<T: Held>(group: &mut Group<false>) {
    group.inline(Op::Set, |vm: &mut Vm, _: Operands, array: Pmc, index: i64, value: T| {
        set(&mut vm.heap, array, index, value)
    });
    group.calling(
        Op::Set,
        #[inline(always)]
        |vm: &mut Vm, _: Operands, hash: Pmc, key: Str, value: T| {
            let hash = writable_hash(hash, key)?;
            match vm.heap.hash_field(hash, key).filter(|_| T::KIND != Kind::Pmc) {
                Some(field) => done(|| *field = value.into()),
                None => vm.heap.hash_store(hash, key, value.into()).ok(),
            }
        },
    );
    group.inline(Op::Set, |vm: &mut Vm, _: Operands, outer: Pmc, key: Subscript, value: T| {
        let (array, index) = inner(&vm.heap, outer, key)?;
        set(&mut vm.heap, array, index, value)
    });
}

fn register_ends<T: Held>(group: &mut Group<false>) {
    group.inline(Op::Push, |vm: &mut Vm, _: Operands, array: Pmc, value: T| {
        (array.is(T::RESIZABLE) && vm.heap.try_push(array, value)).then_some(())
    });
    group.inline(Op::Pop, |vm: &mut Vm, _: Operands, array: Pmc| {
        vm.heap.pop::<T>(array.is(T::RESIZABLE).then_some(array)?)
    });
    group.inline(Op::Shift, |vm: &mut Vm, _: Operands, array: Pmc| {
        if array.is(T::RESIZABLE) { vm.heap.shift::<T>(array) } else { next_element(&mut vm.heap, array) }
    });
}
