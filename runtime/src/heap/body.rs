//! Rust values that live behind the word of a cell.

use std::any::TypeId;
use std::ptr::NonNull;

use conure_pbc::Type;

use super::cell::{Header, Storage};
use super::{Heap, Pmc, Tracer};
use crate::error::{ErrorType, Res, Unwind, error};
use crate::value::Value;

/// The content of a PMC with [`Storage::Boxed`]. It is dropped some time after it becomes garbage,
/// when the handles in it may no longer be used.
pub trait Body: Sized + 'static {
    /// Lets a hot path recognise the body from the cell alone. No two bodies share a [`HotBody`].
    const TAG: Option<HotBody> = None;

    /// Shows the collector every handle that the body holds.
    fn trace(&self, tracer: &mut Tracer);

    /// Memory that the body owns outside the heap. Report its growth with [`Heap::charge_growth`].
    fn outside_bytes(&self) -> usize {
        0
    }

    /// Called when the program ends, if the body needs dropping and has not been dropped.
    fn at_exit(&mut self) {}
}

#[derive(Clone, Copy)]
pub enum HotBody {
    Sub = 1,
    Hash,
    Class,
    Namespace,
    Iterator,
}

impl Body for () {
    fn trace(&self, _: &mut Tracer) {}
}

/// What the collector knows of each kind of body.
pub(super) struct BodyClass {
    id: TypeId,
    pub size: usize,
    pub trace: unsafe fn(Erased, &mut Tracer),
    pub at_exit: unsafe fn(Erased),
    pub drop: unsafe fn(Erased),
}

#[repr(C)]
pub(super) struct Boxed<T> {
    class: &'static BodyClass,
    pub value: T,
}

impl<T: Body> Boxed<T> {
    const CLASS: &BodyClass = &BodyClass {
        id: TypeId::of::<T>(),
        size: size_of::<Self>(),
        trace: |body, tracer| {
            // SAFETY: a class is only used on a live body of its own type.
            let value = unsafe { body.value::<T>().as_ref() };
            tracer.count_outside(value.outside_bytes());
            value.trace(tracer);
        },
        // SAFETY: as above.
        at_exit: |body| unsafe { body.value::<T>().as_mut().at_exit() },
        // SAFETY: as above, and the body then leaves the list of finalisers.
        drop: |body| unsafe { body.value::<T>().drop_in_place() },
    };
}

/// A pointer to a `Boxed<T>` that has not been dropped, of any `T`.
#[derive(Clone, Copy)]
pub(super) struct Erased(pub NonNull<u8>);

impl Erased {
    #[inline(always)]
    pub fn class(self) -> &'static BodyClass {
        // SAFETY: every `Boxed<T>` starts with its class.
        unsafe { self.0.cast().read() }
    }

    #[inline(always)]
    fn value<T>(self) -> NonNull<T> {
        self.0.map_addr(|at| at.saturating_add(std::mem::offset_of!(Boxed<T>, value))).cast()
    }
}

#[inline(always)]
pub(super) fn locate<T: Body>(pmc: Pmc) -> Option<NonNull<T>> {
    let cell = pmc.cell()?;
    let body = || NonNull::new(cell.word.get()).map(Erased);
    match T::TAG {
        Some(tag) if cell.header.detail.get() == tag as u16 => {
            // SAFETY: only a cell with a body has a detail, and its word is then not null.
            Some(
                unsafe {
                    cell.word.get().add(std::mem::offset_of!(Boxed<T>, value)).cast::<T>().as_mut_unchecked()
                }
                .into(),
            )
        }
        None if pmc.storage() == Storage::Boxed => {
            body().filter(|body| body.class().id == TypeId::of::<T>()).map(Erased::value)
        }
        _ => None,
    }
}

#[cold]
fn wrong_body(pmc: Pmc) -> Unwind {
    if pmc.is_null() {
        return error(ErrorType::NullRegAccess, "Null PMC access");
    }
    error(
        ErrorType::InvalidOperation,
        format!("a PMC of type '{}' cannot be used here", pmc.pmc_type().name()),
    )
}

impl Heap {
    #[inline]
    pub fn new_boxed<T: Body>(&mut self, pmc_type: Type, value: T) -> Pmc {
        const { assert!(align_of::<T>() <= 16) };
        assert!(Storage::of(pmc_type) == Storage::Boxed);
        if let bytes @ 1.. = value.outside_bytes() {
            self.charge(bytes);
        }
        let place = self.allocate(size_of::<Boxed<T>>());
        // SAFETY: the place is new, and has the size and alignment of a `Boxed<T>`.
        unsafe { place.cast().write(Boxed { class: Boxed::<T>::CLASS, value }) };
        if std::mem::needs_drop::<T>() {
            self.finalisers.push(Erased(place));
        }
        self.new_cell(Header::new(pmc_type as u8, T::TAG.map_or(0, |tag| tag as u16), 0), place.as_ptr())
    }

    #[inline(always)]
    pub fn try_body<T: Body>(&self, pmc: Pmc) -> Option<&T> {
        // SAFETY: the body is a `T`, and only a borrow of the heap reaches it.
        locate(pmc).map(|body| unsafe { body.as_ref() })
    }

    /// The body of a PMC, or an exception if it has none of that kind: any callback may morph any PMC.
    #[inline(always)]
    pub fn body<T: Body>(&self, pmc: Pmc) -> Res<&T> {
        self.try_body(pmc).ok_or_else(|| wrong_body(pmc))
    }

    /// As `body`, to be changed in any way. The next collection traces all of it again.
    #[inline(always)]
    pub fn body_mut<T: Body>(&mut self, pmc: Pmc) -> Res<&mut T> {
        self.barrier(pmc);
        self.body_storing(pmc, &[])
    }

    /// As `body_mut`, for a change that stores no handle but those in `stored`. This suits a large
    /// body, as the next collection visits only them.
    #[inline(always)]
    pub fn body_storing<T: Body>(&mut self, pmc: Pmc, stored: &[Value]) -> Res<&mut T> {
        stored.iter().for_each(|&value| self.barrier_by_value(pmc, value));
        self.try_body_without_barrier(pmc).ok_or_else(|| wrong_body(pmc))
    }

    /// As `try_body`, for a change that stores no new handle.
    #[inline(always)]
    pub fn try_body_without_barrier<T: Body>(&mut self, pmc: Pmc) -> Option<&mut T> {
        // SAFETY: the body is a `T`, and only a borrow of the heap reaches it.
        locate(pmc).map(|mut body| unsafe { body.as_mut() })
    }

    /// The address of every body of a type that needs dropping, until it is dropped.
    pub fn addresses_of_all<T: Body>(&self) -> impl Iterator<Item = NonNull<T>> {
        const { assert!(std::mem::needs_drop::<T>()) };
        self.finalisers.iter().filter(|body| body.class().id == TypeId::of::<T>()).map(|body| body.value())
    }

    /// The address of a body that is never borrowed mutably. It holds while the PMC lives unmorphed.
    pub fn body_address<T: Body>(&self, pmc: Pmc) -> Option<NonNull<T>> {
        locate(pmc)
    }
}
