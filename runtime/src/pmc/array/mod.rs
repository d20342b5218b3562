//! Arrays. All but SArray, MultiArray and TQueue are one implementation, which varies by element and by [`Style`].

mod item;
mod methods;
pub mod multi;
mod queue;
pub mod sarray;
mod sequence;
mod sort;
mod text;

use conure_pbc::{Kind, Type};

use super::Vtable;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{MAX_ELEMENTS, Pmc, Storage, Str};
use crate::value::Value;
use item::{Item, with_item_type};
use sequence::Sequence;

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    use Style::*;
    Some(match pmc_type {
        Type::FixedBooleanArray => &const { Sequence::<bool>::new(Fixed) },
        Type::FixedIntegerArray => &const { Sequence::<i64>::new(Fixed) },
        Type::FixedFloatArray => &const { Sequence::<f64>::new(Fixed) },
        Type::FixedStringArray => &const { Sequence::<Str>::new(Fixed) },
        Type::FixedPmcArray => &const { Sequence::<Pmc>::new(Fixed) },
        Type::ResizableBooleanArray => &const { Sequence::<bool>::new(Resizable) },
        Type::ResizableIntegerArray => &const { Sequence::<i64>::new(Resizable) },
        Type::ResizableFloatArray => &const { Sequence::<f64>::new(Resizable) },
        Type::ResizableStringArray => &const { Sequence::<Str>::new(Resizable) },
        Type::ResizablePmcArray => &const { Sequence::<Pmc>::new(Resizable) },
        Type::Array => &const { Sequence::<Pmc>::new(Bounded) },
        Type::IntList => &const { Sequence::<i64>::new(List) },
        Type::SArray => &sarray::SArrayType,
        Type::MultiArray => &multi::MultiArrayType,
        Type::TQueue => &queue::QueueType,
        _ => return None,
    })
}

/// How an array comes by its length.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// It is set once.
    Fixed,
    /// Reading or writing past the end extends it.
    Resizable,
    /// It changes only when asked to, and an index past the end throws. This is Array.
    Bounded,
    /// Writing past the end extends it, and reading there gives zero. This is IntList.
    List,
}

/// The kind of value in which an aggregate's elements are read without loss.
pub fn kind_of(aggregate: Pmc) -> Kind {
    match aggregate.storage() {
        Storage::Vector(kind) => kind,
        Storage::Bytes => Kind::Int,
        _ => Kind::Pmc,
    }
}

/// A new array of the `len` values that `produce` hands over. Its type is `like` if that is a plain
/// array type, and otherwise ResizablePMCArray.
pub fn gather(
    vm: &mut Vm,
    like: Type,
    len: i64,
    produce: impl FnOnce(&mut Vm, &dyn Fn(&mut Vm, Value) -> Res<()>) -> Res<()>,
) -> Res<Pmc> {
    if len > MAX_ELEMENTS as i64 {
        return fail(ErrorType::MemoryError, format!("an array cannot have {len} elements"));
    }
    vm.heap.afford(len.max(0) as usize)?;
    let is_plain = matches!(Storage::of(like), Storage::Vector(_) | Storage::Bytes);
    let array = vm.heap.new_blank(if is_plain { like } else { Type::ResizablePmcArray });
    produce(vm, &|vm, value| {
        vm.checkpoint()?;
        with_item_type!(array, |T| T::from_value(vm, value).and_then(|item| vm.heap.push(array, item)))
    })?;
    Ok(array)
}

/// The elements of any aggregate that has indices, as items of this type.
fn items_of<T: Item>(vm: &mut Vm, source: Pmc) -> Res<Vec<T>> {
    if source.storage() == T::STORAGE {
        return vm.heap.copy_of_elements(source);
    }
    let (mut items, (indices, _loan)) = (Vec::new(), source.indices_for::<T>(vm)?);
    for index in indices {
        let element = source.element(vm, index, T::KIND)?;
        items.push(T::from_value(vm, element)?);
    }
    Ok(items)
}
