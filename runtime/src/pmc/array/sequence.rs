//! The vtable of every array whose elements the heap stores as a vector.

use std::marker::PhantomData;

use conure_pbc::{Kind, Type};
use smallvec::SmallVec;

use super::item::Item;
use super::{Style, items_of, methods, text};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::aggregate::{self, absent, clone_value, counted_as_scalar, position};
use crate::pmc::key::nested::{Level, keyed_by_level};
use crate::pmc::operator::Comparison;
use crate::pmc::{Vtable, unsupported};
use crate::value::Value;

/// An array of `T`. It converts what is stored to `T`, and what is read to the kind that is wanted.
pub struct Sequence<T> {
    style: Style,
    item: PhantomData<fn(T)>,
}

#[cold]
fn index_error(array: Pmc, complaint: &str) -> Unwind {
    error(ErrorType::IndexError, format!("{}: {complaint}", array.pmc_type().name()))
}

impl<T: Item> Sequence<T> {
    pub(super) const fn new(style: Style) -> Self {
        Sequence { style, item: PhantomData }
    }

    #[inline]
    fn len(vm: &Vm, array: Pmc) -> usize {
        vm.heap.elements::<T>(array).len()
    }

    #[cold]
    fn out_of_bounds(&self, array: Pmc) -> Unwind {
        if self.style == Style::Bounded {
            return error(ErrorType::IndexError, "Array index out of bounds!");
        }
        index_error(array, "index out of bounds!")
    }

    /// The position that a key means, which may be past the end; none if it is before the start.
    #[inline]
    fn position(&self, vm: &mut Vm, array: Pmc, part: Value) -> Res<Option<usize>> {
        let index = part.to_int(vm)?;
        let from_end = match self.style {
            Style::Fixed => false,
            Style::Resizable => T::INDEXED_FROM_END,
            Style::Bounded | Style::List => true,
        };
        Ok(position(index, if from_end { Self::len(vm, array) } else { 0 }))
    }

    /// An element as the program sees it. Only a Fixed array hands out a null string.
    #[inline]
    fn present(&self, vm: &mut Vm, item: T, wanted: Kind) -> Res<Value> {
        match self.style {
            _ if item.is_set() => item.to_value(vm, wanted),
            Style::Bounded if wanted == Kind::Pmc => vm.new_pmc(Type::Undef).map(Value::from),
            Style::Resizable if T::KIND == Kind::Str => absent(vm, Kind::Str).to_kind(vm, wanted),
            _ => item.to_value(vm, wanted),
        }
    }

    /// Throws if the array is Fixed, naming the vtable function as Parrot does.
    #[inline]
    fn check_resizable(&self, vm: &mut Vm, array: Pmc, verb: &str, kind: Kind) -> Res<()> {
        if self.style == Style::Fixed {
            let noun = ["integer", "float", "string", "pmc"][kind as usize];
            return Err(unsupported(vm, array, &format!("{verb}_{noun}")));
        }
        Ok(())
    }

    /// What `pop` or `shift` gives for the element that it took, if there was one.
    #[inline]
    fn taken(&self, vm: &mut Vm, array: Pmc, item: Option<T>, verb: &str, wanted: Kind) -> Res<Value> {
        match item {
            Some(item) => self.present(vm, item, wanted),
            None if self.style == Style::Bounded => Err(self.out_of_bounds(array)),
            None => Err(index_error(array, &format!("Can't {verb} from an empty array!"))),
        }
    }

    /// A Fixed array cannot change its length, so `splice` stores the one value in each place.
    fn fill(&self, vm: &mut Vm, array: Pmc, value: Pmc, offset: i64, count: i64) -> Res<()> {
        let item = T::from_value(vm, value.into())?;
        let places = usize::try_from(offset).ok().map(|start| start..start + count.max(0) as usize);
        let places = places.and_then(|places| vm.heap.elements_mut(array).get_mut(places));
        places.ok_or_else(|| self.out_of_bounds(array))?.fill(item);
        Ok(())
    }
}

impl<T: Item> Level for Sequence<T> {
    #[inline]
    fn get(&self, vm: &mut Vm, array: Pmc, part: Value, wanted: Kind) -> Res<Value> {
        let at = self.position(vm, array, part)?.ok_or_else(|| self.out_of_bounds(array))?;
        let item = vm.heap.elements::<T>(array).get(at).copied();
        match self.style {
            _ if item.is_some() => {}
            Style::Fixed | Style::Bounded => return Err(self.out_of_bounds(array)),
            Style::Resizable if !array.is_read_only() => {
                let lingering = vm.heap.lingering(array, at);
                vm.heap.resize::<T>(array, at + 1)?;
                if let Some(element) = lingering {
                    vm.heap.set_element(array, at, element);
                    return Value::from(element).to_kind(vm, wanted);
                }
            }
            Style::Resizable | Style::List => {}
        }
        self.present(vm, item.unwrap_or_default(), wanted)
    }

    #[inline]
    fn set(&self, vm: &mut Vm, array: Pmc, part: Value, value: Value) -> Res<()> {
        let at = self.position(vm, array, part)?.ok_or_else(|| self.out_of_bounds(array))?;
        // An Array sets a native value in the PMC that is there already.
        if self.style == Style::Bounded
            && value.kind() != Kind::Pmc
            && let Some(element) = vm.heap.elements::<Pmc>(array).get(at).and_then(|old| old.non_null())
        {
            return element.set_value(vm, value);
        }
        let item = T::from_value(vm, value)?;
        if !vm.heap.set_element(array, at, item) {
            if matches!(self.style, Style::Fixed | Style::Bounded) {
                return Err(self.out_of_bounds(array));
            }
            vm.heap.resize::<T>(array, at + 1)?;
            vm.heap.set_element(array, at, item);
        }
        Ok(())
    }

    fn exists(&self, vm: &mut Vm, array: Pmc, part: Value) -> Res<bool> {
        match self.position(vm, array, part)?.and_then(|at| vm.heap.elements::<T>(array).get(at)) {
            None if self.style == Style::Fixed => Err(self.out_of_bounds(array)),
            item => Ok(item.is_some_and(|item| item.is_set())),
        }
    }

    fn delete(&self, vm: &mut Vm, array: Pmc, part: Value) -> Res<()> {
        if self.style == Style::Fixed {
            return Err(unsupported(vm, array, "delete_keyed"));
        }
        match self.position(vm, array, part)? {
            // Reading a deleted last element brings it back. PGE deletes a capture that matched zero times,
            // and NQP and other compilers then expect to find its empty array.
            Some(at) if at + 1 == Self::len(vm, array) && array.is(Type::ResizablePmcArray) => {
                vm.heap.pop_lingering(array)
            }
            Some(0) => drop(vm.heap.shift::<T>(array)),
            Some(at) => vm.heap.splice::<T>(array, at..at + 1, &[])?,
            None => {}
        }
        Ok(())
    }
}

impl<T: Item> Vtable for Sequence<T> {
    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        let array = vm.heap.new_blank(pmc_type);
        if self.style != Style::Bounded {
            return Err(unsupported(vm, array, "init_pmc"));
        }
        let settings = super::multi::Settings::read(vm, initialiser)?;
        self.set_integer_native(vm, array, settings.len).map(|()| array)
    }

    fn parse(&self, vm: &mut Vm, pmc_type: Type, source: Str) -> Res<Pmc> {
        if T::FIXED != Type::FixedIntegerArray {
            let array = vm.heap.new_blank(pmc_type);
            return Err(unsupported(vm, array, "new_from_string"));
        }
        vm.heap.new_array(pmc_type, &text::parse_integers(source)?)
    }

    fn parent(&self, _: Type) -> Option<Type> {
        (self.style == Style::Resizable).then_some(T::FIXED)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["array"]
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        methods::of(pmc_type)
    }

    /// Only an Array clones its elements.
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let mut items = items_of::<T>(vm, pmc)?;
        if self.style == Style::Bounded {
            let _loan = vm.heap.lend(size_of_val(&items[..]))?;
            for item in &mut items {
                let copy = vm.within(pmc, |vm| clone_value(vm, (*item).into()))?;
                *item = T::from_value(vm, copy)?;
            }
        }
        let pmc_type = if pmc.storage() == T::STORAGE { pmc.pmc_type() } else { Type::Array };
        vm.heap.new_array(pmc_type, &items)
    }

    counted_as_scalar!();

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match T::FIXED {
            _ if self.style == Style::Bounded => {
                Ok(vm.heap.str_from(&format!("array[{:#x}]", pmc.identity())))
            }
            Type::FixedPmcArray => Ok(vm.heap.str_from_int(Self::len(vm, pmc) as i64)),
            Type::FixedBooleanArray => {
                vm.heap.afford(Self::len(vm, pmc)).map(|()| text::bits(&mut vm.heap, pmc))
            }
            _ => Err(unsupported(vm, pmc, "get_string")),
        }
    }

    fn get_repr(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        text::repr(vm, pmc)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, len: i64) -> Res<()> {
        let is_sized = Self::len(vm, pmc) > 0;
        match (self.style, usize::try_from(len)) {
            (Style::Fixed, Ok(0)) if T::KIND == Kind::Pmc => Ok(()),
            (Style::Fixed, Ok(len)) if is_sized || len == 0 => Err(index_error(pmc, "Can't resize!")),
            (_, Ok(len)) => vm.heap.resize::<T>(pmc, len),
            (Style::Resizable, Err(_)) if T::KIND == Kind::Num => {
                Err(index_error(pmc, "Can't resize to negative value!"))
            }
            (_, Err(_)) => Err(index_error(pmc, "Can't resize!")),
        }
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        if !aggregate::provides(vm, source, "array")? {
            return fail(ErrorType::TypeError, "Can't set self from this type");
        }
        let items = items_of::<T>(vm, source)?;
        vm.heap.splice(pmc, 0..usize::MAX, &items)
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(Self::len(vm, pmc) as i64)
    }

    keyed_by_level!();

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        self.check_resizable(vm, pmc, "push", value.kind())?;
        let item = T::from_value(vm, value)?;
        vm.heap.push(pmc, item)
    }

    fn unshift(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        self.check_resizable(vm, pmc, "unshift", value.kind())?;
        let item = T::from_value(vm, value)?;
        vm.heap.unshift(pmc, item)
    }

    fn pop(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        self.check_resizable(vm, pmc, "pop", wanted)?;
        let item = vm.heap.pop(pmc);
        self.taken(vm, pmc, item, "pop", wanted)
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        self.check_resizable(vm, pmc, "shift", wanted)?;
        let item = vm.heap.shift(pmc);
        self.taken(vm, pmc, item, "shift", wanted)
    }

    fn splice(&self, vm: &mut Vm, pmc: Pmc, source: Pmc, offset: i64, count: i64) -> Res<()> {
        match self.style {
            Style::Fixed => return self.fill(vm, pmc, source, offset, count),
            Style::Bounded | Style::List if source.pmc_type() != pmc.pmc_type() => {
                return fail(ErrorType::TypeError, "Type mismatch in splice");
            }
            Style::Resizable if T::KIND != Kind::Pmc && source.storage() != T::STORAGE => {
                let message = format!("{}: illegal type for splice!", pmc.pmc_type().name());
                return fail(ErrorType::TypeError, message);
            }
            _ => {}
        }
        let items = items_of::<T>(vm, source)?;
        let len = Self::len(vm, pmc);
        let start =
            position(offset, len).ok_or_else(|| error(ErrorType::OutOfBounds, "illegal splice offset"))?;
        // A count of -1 reaches the end, and -2 stops one short of it.
        let end = match usize::try_from(count) {
            Ok(count) => start.saturating_add(count),
            Err(_) => position(count, len + 1).unwrap_or(0).max(start),
        };
        if start > len && !items.is_empty() {
            vm.heap.resize::<T>(pmc, start)?;
        }
        vm.heap.splice(pmc, start..end, &items)
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.new_iterator(pmc)
    }

    fn flatten(&self, vm: &mut Vm, pmc: Pmc, values: &mut SmallVec<[Value; 6]>) -> Res<()> {
        if self.style == Style::Bounded {
            return crate::pmc::flatten_by_index(vm, pmc, values);
        }
        crate::pmc::afford_flattened(vm, values.len() + Self::len(vm, pmc))?;
        values.extend(vm.heap.elements::<T>(pmc).iter().map(|&item| item.into()));
        Ok(())
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        aggregate::is_equal(vm, pmc, right, by, |vm, other| {
            if Self::len(vm, pmc) != Self::len(vm, other) {
                return Ok(false);
            }
            let item = |vm: &Vm, array, at| vm.heap.elements::<T>(array).get(at).copied().unwrap_or_default();
            for at in 0..Self::len(vm, pmc) {
                vm.checkpoint()?;
                let (left, right): (T, T) = (item(vm, pmc, at), item(vm, other, at));
                if !left.equals(vm, right)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}
