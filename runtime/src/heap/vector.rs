//! The elements of arrays, and the slots of objects.
//!
//! The cell holds the length and points at the first element, so an access is one comparison and one
//! load. A [`Room`] stands just before that element, and moves along when the array is shifted.

use std::ops::Range;
use std::ptr::{NonNull, null_mut};

use conure_pbc::{Kind, Type};

use super::cell::{Header, KEEPS_SPARE, PmcCell, Storage, WATCHED, fill};
use super::space::LARGE;
use super::{Heap, Pmc, Str};
use crate::error::{ErrorType, Res, Unwind, error};
use crate::value::Value;

/// The most elements that an array may have.
pub const MAX_ELEMENTS: usize = 1 << 30;

/// Up to this length, a store makes the next collection trace the whole array again.
pub(super) const RETRACED_LEN: usize = 64;

/// Past this many bytes, an array that more than doubles at once is not written to.
const LEFT_UNTOUCHED: usize = 32 << 20;

/// The room that the first push makes, which fills two granules.
const FIRST_CAPACITY: usize = 3;

/// What an array can hold. All-zero bits are its default.
pub trait Element: Copy + Default + 'static {
    const STORAGE: Storage;
    /// The most that one array may hold.
    const MOST: usize = MAX_ELEMENTS;

    /// The element, if it is something that the collector traces.
    fn handle(self) -> Option<Value> {
        None
    }
}

impl Element for i64 {
    const STORAGE: Storage = Storage::Vector(Kind::Int);
}

impl Element for f64 {
    const STORAGE: Storage = Storage::Vector(Kind::Num);
}

impl Element for bool {
    const STORAGE: Storage = Storage::Bytes;
}

impl Element for u8 {
    const STORAGE: Storage = Storage::Buffer;
    const MOST: usize = i32::MAX as usize;
}

impl Element for Str {
    const STORAGE: Storage = Storage::Vector(Kind::Str);

    fn handle(self) -> Option<Value> {
        Some(self.into())
    }
}

impl Element for Pmc {
    const STORAGE: Storage = Storage::Vector(Kind::Pmc);

    fn handle(self) -> Option<Value> {
        Some(self.into())
    }
}

/// How many elements fit before the first one, and from it on.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub(super) struct Room {
    before: u32,
    pub from: u32,
}

/// A cell whose word is null or points at elements of type `T`.
#[derive(Clone, Copy)]
pub(super) struct Vector<'a, T>(&'a PmcCell, std::marker::PhantomData<T>);

impl<'a, T: Copy> Vector<'a, T> {
    /// # Safety
    /// The cell's storage is a vector of `T`, or slots if `T` is `Pmc`.
    #[inline(always)]
    pub unsafe fn new(cell: &'a PmcCell) -> Self {
        Vector(cell, std::marker::PhantomData)
    }

    #[inline(always)]
    pub fn data(self) -> *mut T {
        self.0.word.get().cast()
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.0.header.count.get() as usize
    }

    #[inline(always)]
    fn room(self) -> Room {
        if self.data().is_null() {
            Room::default()
        } else {
            // SAFETY: elements always have a `Room` before them.
            unsafe { self.data().cast::<Room>().sub(1).read() }
        }
    }

    #[inline(always)]
    pub fn capacity(self) -> usize {
        self.room().from as usize
    }

    #[inline(always)]
    fn keeps_spare(self) -> bool {
        self.0.header.flags.get() & KEEPS_SPARE != 0
    }

    /// How many places, from the first, hold handles that must stay valid.
    #[inline(always)]
    pub fn traced(self) -> usize {
        if self.keeps_spare() { self.capacity() } else { self.len() }
    }

    /// Clears what need not linger in the spare room, and gives how many places, from the first, are in use.
    #[inline(always)]
    pub fn prune_spare(self) -> usize {
        // SAFETY: only an array of PMCs keeps its spare room.
        if self.keeps_spare() { unsafe { Vector::<Pmc>::new(self.0) }.prune_lingering() } else { self.len() }
    }

    pub fn owner(self) -> Pmc {
        Pmc(std::ptr::from_ref(self.0).cast_mut())
    }

    /// The start and size of the allocation.
    #[inline(always)]
    pub fn allocation(self) -> Option<(NonNull<u8>, usize)> {
        let before = self.room().before as usize;
        let start =
            NonNull::new(self.data())?.as_ptr().wrapping_sub(before).wrapping_byte_sub(size_of::<Room>());
        Some((NonNull::new(start)?.cast(), bytes_for::<T>(before + self.capacity())))
    }

    /// # Safety
    /// `data` has room, within one allocation, for `before` elements and a `Room` before it and `from` after.
    #[inline(always)]
    unsafe fn point_at(self, data: *mut T, before: usize, from: usize) {
        // SAFETY: the contract.
        unsafe { data.cast::<Room>().sub(1).write(Room { before: before as u32, from: from as u32 }) };
        self.0.word.set(data.cast());
    }

    #[inline(always)]
    fn slice<'b>(self, len: usize) -> &'b mut [T] {
        // SAFETY: callers pass a length that is initialised, and tie the result to a borrow of the heap.
        if len == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(self.data(), len) } }
    }
}

impl Vector<'_, Pmc> {
    #[cold]
    fn prune_lingering(self) -> usize {
        let (len, places) = (self.len(), self.slice(self.capacity()));
        places.iter_mut().skip(len + 1).for_each(forget_unless_empty_array);
        places.iter().rposition(|place| !place.is_null()).map_or(len, |last| len.max(last + 1))
    }
}

/// Past the first place after an array's end, only empty arrays linger, as they keep nothing else alive.
fn forget_unless_empty_array(place: &mut Pmc) {
    if !place.is(Type::ResizablePmcArray) || place.vector_len() > 0 {
        *place = Pmc::NULL;
    }
}

#[inline(always)]
const fn bytes_for<T>(elements: usize) -> usize {
    size_of::<Room>() + elements * size_of::<T>()
}

#[inline(always)]
fn vector_of<'a, T: Element>(pmc: Pmc) -> Option<Vector<'a, T>> {
    // SAFETY: the storage is checked.
    pmc.cell().filter(|_| pmc.storage() == T::STORAGE).map(|cell| unsafe { Vector::new(cell) })
}

#[inline(always)]
fn slots_of<'a>(pmc: Pmc) -> Option<Vector<'a, Pmc>> {
    // SAFETY: an object's storage is slots.
    pmc.cell().filter(|_| pmc.pmc_type() == Type::Object).map(|cell| unsafe { Vector::new(cell) })
}

#[cold]
fn not_an_array() -> Unwind {
    error(ErrorType::InvalidOperation, "the array changed its type while in use")
}

#[cold]
fn too_large() -> Unwind {
    error(
        ErrorType::MemoryError,
        format!("not enough memory for the array (the limit is {MAX_ELEMENTS} elements)"),
    )
}

/// Arrays. A PMC that does not hold elements of type `T` reads as empty, and cannot grow.
impl Heap {
    pub fn new_array<T: Element>(&mut self, pmc_type: Type, elements: &[T]) -> Res<Pmc> {
        let array = self.new_blank(pmc_type);
        self.splice(array, 0..0, elements)?;
        Ok(array)
    }

    #[inline(always)]
    pub fn elements<T: Element>(&self, array: Pmc) -> &[T] {
        vector_of(array).map_or(&[], |vector| vector.slice(vector.len()))
    }

    pub fn copy_of_elements<T: Element>(&self, array: Pmc) -> Res<Vec<T>> {
        let elements = self.elements(array);
        self.afford(size_of_val(elements)).map(|()| elements.to_vec())
    }

    /// The elements, to be changed in any way. The next collection traces all of them again.
    #[inline(always)]
    pub fn elements_mut<T: Element>(&mut self, array: Pmc) -> &mut [T] {
        if T::default().handle().is_some() {
            self.barrier(array);
        }
        vector_of(array).map_or(&mut [], |vector| vector.slice(vector.len()))
    }

    /// Stores one element, and says whether the index is in range.
    #[inline(always)]
    pub fn set_element<T: Element>(&mut self, array: Pmc, index: usize, element: T) -> bool {
        let Some(vector) = vector_of::<T>(array).filter(|vector| index < vector.len()) else { return false };
        vector.slice(vector.len())[index] = element;
        self.note_store(vector, element);
        true
    }

    #[inline(always)]
    fn note_store<T: Element>(&mut self, vector: Vector<T>, element: T) {
        if let Some(handle) = element.handle()
            && vector.0.header.flags.get() & WATCHED != 0
        {
            let array = vector.owner();
            if vector.len() <= RETRACED_LEN {
                self.barrier(array)
            } else {
                self.barrier_by_value(array, handle)
            }
        }
    }

    /// Appends an element if there is room for it already.
    #[inline(always)]
    pub fn try_push<T: Element>(&mut self, array: Pmc, element: T) -> bool {
        let Some(vector) = vector_of::<T>(array).filter(|vector| vector.len() < vector.capacity()) else {
            return false;
        };
        // SAFETY: the index is below the capacity.
        unsafe { vector.data().add(vector.len()).write(element) };
        vector.0.header.count.update(|len| len + 1);
        self.note_store(vector, element);
        true
    }

    #[inline]
    pub fn push<T: Element>(&mut self, array: Pmc, element: T) -> Res<()> {
        if self.try_push(array, element) { Ok(()) } else { self.grow_and_push(array, element) }
    }

    fn grow_and_push<T: Element>(&mut self, array: Pmc, element: T) -> Res<()> {
        let vector = vector_of::<T>(array).ok_or_else(not_an_array)?;
        self.reserve(array, vector, (vector.len() + 1).max(FIRST_CAPACITY))?;
        self.try_push(array, element);
        Ok(())
    }

    #[inline(always)]
    pub fn pop<T: Element>(&mut self, array: Pmc) -> Option<T> {
        let last = *self.elements::<T>(array).last()?;
        array.cell()?.header.count.update(|len| len - 1);
        Some(last)
    }

    /// As `pop`, but [`Heap::lingering`] still finds the element until another takes its place, or unless it
    /// is an empty array, until the one before it goes too.
    pub fn pop_lingering(&mut self, array: Pmc) {
        let Some(vector) = vector_of::<Pmc>(array).filter(|vector| vector.len() > 0) else { return };
        if !vector.keeps_spare() {
            // SAFETY: this is the spare room, and zero bits are a null PMC.
            unsafe { vector.data().add(vector.len()).write_bytes(0, vector.capacity() - vector.len()) };
            vector.0.header.flags.update(|flags| flags | KEEPS_SPARE);
        }
        vector.slice(vector.capacity()).get_mut(vector.len()).into_iter().for_each(forget_unless_empty_array);
        self.pop::<Pmc>(array);
    }

    /// What [`Heap::pop_lingering`] left at an index past the end.
    pub fn lingering(&self, array: Pmc, index: usize) -> Option<Pmc> {
        let vector = vector_of::<Pmc>(array)?;
        vector.slice(vector.traced()).get(index)?.non_null()
    }

    #[inline(always)]
    pub fn shift<T: Element>(&mut self, array: Pmc) -> Option<T> {
        let first = *self.elements::<T>(array).first()?;
        let vector = vector_of::<T>(array)?;
        // SAFETY: the array was not empty, so the new start is within its allocation.
        unsafe {
            vector.point_at(vector.data().add(1), vector.room().before as usize + 1, vector.capacity() - 1)
        };
        vector.0.header.count.update(|len| len - 1);
        Some(first)
    }

    pub fn unshift<T: Element>(&mut self, array: Pmc, element: T) -> Res<()> {
        let vector = vector_of::<T>(array).ok_or_else(not_an_array)?;
        if vector.len() >= MAX_ELEMENTS {
            return Err(too_large());
        }
        if vector.room().before == 0 {
            self.reallocate(array, vector, vector.len() / 2 + 2, vector.len() + vector.len() / 2 + 1)?;
        }
        // SAFETY: there is room for an element before the first.
        unsafe {
            vector.point_at(vector.data().sub(1), vector.room().before as usize - 1, vector.capacity() + 1);
            vector.data().write(element);
        }
        vector.0.header.count.update(|len| len + 1);
        self.note_store(vector, element);
        Ok(())
    }

    /// Sets the length. New elements are zero or null.
    #[inline]
    pub fn resize<T: Element>(&mut self, array: Pmc, len: usize) -> Res<()> {
        let vector = vector_of::<T>(array).ok_or_else(not_an_array)?;
        if len > LEFT_UNTOUCHED / size_of::<T>() && len / 2 > vector.capacity() {
            return self.grow_untouched(vector, len);
        }
        self.reserve(array, vector, len)?;
        if let Some(added) = len.checked_sub(vector.len()).filter(|&added| added > 0) {
            // SAFETY: the room is reserved, and zero bits are an element.
            unsafe { vector.data().add(vector.len()).write_bytes(0, added) };
        }
        vector.0.header.count.set(len as u32);
        Ok(())
    }

    /// The system gives zeroed pages as they are first used, so one far index costs neither time nor memory.
    #[cold]
    fn grow_untouched<T: Element>(&mut self, vector: Vector<T>, len: usize) -> Res<()> {
        if len > T::MOST {
            return Err(too_large());
        }
        let size = bytes_for::<T>(len).next_multiple_of(16);
        self.fits_budget(size)?;
        let start = self.space.allocate_large_zeroed(size).ok_or_else(too_large)?;
        // SAFETY: the new allocation holds `len` elements, which is more than the old, and zero bits are an element.
        unsafe {
            let data = start.add(size_of::<Room>()).cast::<T>().as_ptr();
            data.copy_from_nonoverlapping(vector.slice(vector.len()).as_ptr(), vector.len());
            vector.point_at(data, 0, (size - size_of::<Room>()) / size_of::<T>());
        }
        self.barrier(vector.owner());
        self.charge(0);
        vector.0.header.flags.update(|flags| flags & !KEEPS_SPARE);
        vector.0.header.count.set(len as u32);
        Ok(())
    }

    /// Replaces the elements in `range`, or as much of it as lies within the array.
    pub fn splice<T: Element>(&mut self, array: Pmc, range: Range<usize>, new: &[T]) -> Res<()> {
        let vector = vector_of::<T>(array).ok_or_else(not_an_array)?;
        let old_len = vector.len();
        let end = range.end.min(old_len);
        let start = range.start.min(end);
        if start < (old_len - end) / 4 {
            return self.splice_near_front(vector, start..end, new);
        }
        let new_len = old_len - (end - start) + new.len();
        self.resize::<T>(array, old_len.max(new_len))?;
        let elements = vector.slice(vector.len());
        elements.copy_within(end..old_len, start + new.len());
        elements[start..start + new.len()].copy_from_slice(new);
        vector.0.header.count.set(new_len as u32);
        new.iter().for_each(|&element| self.note_store(vector, element));
        Ok(())
    }

    /// Moving the start of the array spares moving all the rest. Elements follow the range.
    fn splice_near_front<T: Element>(
        &mut self,
        vector: Vector<T>,
        range: Range<usize>,
        new: &[T],
    ) -> Res<()> {
        let (old_len, added) = (vector.len(), new.len().saturating_sub(range.len()));
        if old_len + added > T::MOST {
            return Err(too_large());
        } else if added > vector.room().before as usize {
            let spare = (old_len / 2).min(T::MOST - old_len - added);
            self.reallocate(vector.owner(), vector, added + spare, old_len + spare)?;
        }
        let (room, moved) = (vector.room(), range.len() as isize - new.len() as isize);
        // SAFETY: the new start is within the allocation: there is room before it, or elements after it. The `Room` is
        // written once the elements that were there have moved.
        unsafe {
            let data = vector.data().offset(moved);
            data.copy_from(vector.data(), range.start);
            data.add(range.start).copy_from_nonoverlapping(new.as_ptr(), new.len());
            vector.point_at(
                data,
                (room.before as isize + moved) as usize,
                (room.from as isize - moved) as usize,
            );
        }
        vector.0.header.count.set((old_len as isize - moved) as u32);
        new.iter().for_each(|&element| self.note_store(vector, element));
        Ok(())
    }

    #[inline]
    fn reserve<T: Element>(&mut self, array: Pmc, vector: Vector<T>, len: usize) -> Res<()> {
        if len > T::MOST {
            return Err(too_large());
        }
        if len <= vector.capacity() {
            return Ok(());
        }
        self.reallocate(array, vector, 0, len.max(vector.len() * 2 + 1).min(T::MOST))
    }

    fn reallocate<T: Element>(
        &mut self,
        array: Pmc,
        vector: Vector<T>,
        before: usize,
        from: usize,
    ) -> Res<()> {
        let size = bytes_for::<T>(before + from).next_multiple_of(16);
        self.fits_budget(size)?;
        let from = (size - size_of::<Room>()) / size_of::<T>() - before;
        let in_place =
            |&(_, old_size): &(_, usize)| old_size > LARGE && before + vector.room().before as usize == 0;
        // SAFETY: the array is the one owner of its allocation, and the new one holds `size` bytes.
        unsafe {
            let enlarged = vector.allocation().filter(in_place);
            let start = match enlarged {
                Some((old, _)) => self.space.enlarge(old, size),
                None => self.try_allocate(size),
            };
            let data = start.ok_or_else(too_large)?.add(size_of::<Room>()).cast::<T>().add(before).as_ptr();
            if enlarged.is_none() {
                if vector.len() > 0 {
                    data.copy_from_nonoverlapping(vector.data(), vector.len());
                }
                self.barrier(array);
            }
            vector.point_at(data, before, from);
        }
        self.charge(0);
        vector.0.header.flags.update(|flags| flags & !KEEPS_SPARE);
        Ok(())
    }
}

/// What [`trim`](super::trim) needs of an array whose elements take `width` bytes, which is 1 or 8.
impl Pmc {
    /// # Safety
    /// It is such an array.
    pub(super) unsafe fn allocation(self, width: usize) -> Option<(NonNull<u8>, usize)> {
        let cell = self.cell()?;
        // SAFETY: the contract. No element is read.
        unsafe {
            if width == 1 {
                Vector::<u8>::new(cell).allocation()
            } else {
                Vector::<i64>::new(cell).allocation()
            }
        }
    }

    /// # Safety
    /// It is an array, and this many bytes of its places are in use.
    pub(super) unsafe fn stored_bytes<'a>(self, count: usize) -> &'a [u8] {
        // SAFETY: the contract.
        self.cell().map_or(&[], |cell| unsafe { Vector::<u8>::new(cell) }.slice(count))
    }
}

impl Heap {
    /// Gives an array whose storage has been freed new storage, with room to grow by a half.
    ///
    /// # Safety
    /// `bytes` are what its places held: at least its elements, each of `width` bytes.
    pub(super) unsafe fn rehouse_array(&mut self, array: Pmc, width: usize, bytes: &[u8]) {
        let Some(cell) = array.cell() else { return };
        let size = bytes_for::<u8>(bytes.len() + bytes.len() / 2).next_multiple_of(16);
        let room = size - size_of::<Room>();
        // SAFETY: the allocation is new, and holds a `Room` and `room` bytes. Zero bits are an element.
        unsafe {
            let data = self.allocate(size).add(size_of::<Room>()).as_ptr();
            data.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            data.add(bytes.len()).write_bytes(0, room - bytes.len());
            Vector::<u8>::new(cell).point_at(data, 0, room / width);
        }
        self.barrier(array);
    }
}

/// Objects. Slot 0 is the class, and the attributes follow.
impl Heap {
    /// An object with null attributes. `class_number` is one that no other class has had, and is not 0.
    #[inline]
    pub fn new_object(&mut self, class: Pmc, class_number: u32, attributes: usize) -> Pmc {
        let place = self.allocate(bytes_for::<Pmc>(1 + attributes));
        // SAFETY: both places are new and large enough, and zero bits are a null PMC.
        unsafe {
            let header = Header::new(Type::Object as u8, 0, class_number);
            let object = fill(self.allocate(size_of::<PmcCell>()), header, null_mut());
            let data = place.add(size_of::<Room>()).cast::<Pmc>().as_ptr();
            data.write(class);
            (1..=attributes).for_each(|index| data.add(index).write_volatile(Pmc::NULL));
            Vector::new(&*object.0).point_at(data, 0, 1 + attributes);
            object
        }
    }

    /// The slots of an object. Any other PMC has none.
    #[inline(always)]
    pub fn slots(&self, object: Pmc) -> &[Pmc] {
        slots_of(object).map_or(&[], |slots| slots.slice(slots.capacity()))
    }

    /// Stores into a slot, and says whether there is one.
    #[inline(always)]
    pub fn set_slot(&mut self, object: Pmc, index: usize, value: Pmc) -> bool {
        let Some(slot) = slots_of(object).and_then(|slots| slots.slice(slots.capacity()).get_mut(index))
        else {
            return false;
        };
        *slot = value;
        self.barrier(object);
        true
    }
}

impl Pmc {
    /// The length of an array of ints, nums, strings or PMCs; 0 for any other PMC.
    pub fn vector_len(self) -> usize {
        self.cell()
            .filter(|_| matches!(self.storage(), Storage::Vector(_)))
            .map_or(0, |cell| cell.header.count.get() as usize)
    }

    /// The number that an object's class gave it; 0 for any other PMC.
    #[inline(always)]
    pub fn class_number(self) -> u32 {
        slots_of(self).map_or(0, |slots| slots.0.header.count.get())
    }
}
