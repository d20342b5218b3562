//! Unchecked access to registers and constants. The verifier and the translator make it sound.

use std::ptr::NonNull;

use conure_pbc::{ItemFlags, Kind};

use super::Pc;
use crate::heap::{Frame, Pmc, Str};
use crate::value::{Scalar, Value};

/// An instruction, in a frame that is running its code.
#[derive(Clone, Copy)]
pub struct Operands {
    pub pc: Pc,
    pub frame: Frame,
}

impl Operands {
    /// The address of a register or constant of this instruction.
    #[inline(always)]
    pub fn address(self, slot: i32) -> *mut u64 {
        std::hint::select_unpredictable(slot < 0, self.pc.word(0), self.frame.word(0))
            .wrapping_offset(slot as isize)
    }

    /// # Safety
    /// The operand is a register or constant of this type.
    #[inline(always)]
    pub unsafe fn read<T: Scalar>(self, operand: usize) -> T {
        // SAFETY: the contract.
        unsafe { self.address(self.pc.operands[operand]).cast::<T>().read() }
    }

    /// # Safety
    /// The operand is a register of this type.
    #[inline(always)]
    pub unsafe fn register<T: Scalar>(self, operand: usize) -> Register<T> {
        Register(self.frame.word(self.pc.operands[operand]).cast())
    }

    /// # Safety
    /// The operand is a register or constant, and is a register if the place is written.
    #[inline(always)]
    pub unsafe fn place(self, operand: usize) -> Place {
        // SAFETY: the contract.
        unsafe { self.place_at(self.pc.operands[operand], self.pc.kind(operand)) }
    }

    /// # Safety
    /// As for `place`, of an operand or list member that has this slot and kind.
    #[inline(always)]
    pub unsafe fn place_at(self, slot: i32, kind: Kind) -> Place {
        Place { address: self.address(slot), kind }
    }

    /// # Safety
    /// The operand is a list.
    #[inline(always)]
    pub unsafe fn list(self, operand: usize) -> List {
        // SAFETY: the pool holds the address of the items, which the translation owns.
        unsafe { self.list_of(self.pc.word(self.pc.operands[operand]).cast::<&Box<[ListItem]>>().read()) }
    }

    /// # Safety
    /// The items were translated for this instruction.
    #[inline(always)]
    pub unsafe fn list_of(self, items: &[ListItem]) -> List {
        List { items: items.into(), at: self }
    }
}

/// A register of a known kind. It is valid for as long as the op that was given it runs.
#[derive(Clone, Copy)]
pub struct Register<T>(*mut T);

impl<T: Scalar> Register<T> {
    /// # Safety
    /// That word of the frame is a register of this type.
    #[inline(always)]
    pub unsafe fn at(frame: Frame, slot: i32) -> Self {
        Register(frame.word(slot).cast())
    }

    #[inline(always)]
    pub fn replace(self, value: T) -> T {
        let old = self.get();
        self.set(value);
        old
    }

    #[inline(always)]
    pub fn get(self) -> T {
        // SAFETY: the contract of the type.
        unsafe { self.0.read() }
    }

    #[inline(always)]
    pub fn set(self, value: T) {
        // SAFETY: the contract of the type.
        unsafe { self.0.write(value) }
    }
}

/// A register whose kind is known only at run time. It is valid for as long as its frame.
#[derive(Clone, Copy)]
pub struct Place {
    address: *mut u64,
    kind: Kind,
}

impl Place {
    /// A register of a frame, if its sub has that one. Writing to it in any frame but the running one
    /// takes the frame's barrier.
    pub fn of(frame: Frame, register: conure_pbc::Register) -> Option<Place> {
        let code = frame.code();
        (register.number < code.definition().registers[register.kind as usize])
            .then(|| Place { address: frame.word(code.shape.slot(register)), kind: register.kind })
    }

    /// A place outside any frame, for reading a value that is at hand as bits.
    ///
    /// # Safety
    /// The bits are a value of this kind.
    #[cfg(feature = "jit")]
    pub unsafe fn holding(bits: &mut u64, kind: Kind) -> Place {
        Place { address: bits, kind }
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.kind
    }

    #[inline(always)]
    pub fn get(self) -> Value {
        // SAFETY: the place holds a value of its kind.
        unsafe {
            match self.kind {
                Kind::Int => self.address.cast::<i64>().read().into(),
                Kind::Num => self.address.cast::<f64>().read().into(),
                Kind::Str => self.address.cast::<Str>().read().into(),
                Kind::Pmc => self.address.cast::<Pmc>().read().into(),
            }
        }
    }

    /// Stores a value, and says whether it was of the right kind.
    #[inline(always)]
    pub fn try_set(self, value: Value) -> bool {
        // SAFETY: the place is a register of its kind.
        unsafe {
            match value {
                _ if value.kind() != self.kind => return false,
                Value::Int(value) => self.address.cast::<i64>().write(value),
                Value::Num(value) => self.address.cast::<f64>().write(value),
                Value::Str(value) => self.address.cast::<Str>().write(value),
                Value::Pmc(value) => self.address.cast::<Pmc>().write(value),
            }
        }
        true
    }

    #[inline(always)]
    pub fn clear(self) {
        // SAFETY: the place is a register, and zero bits are a value of every kind.
        unsafe { self.address.write(0) }
    }
}

#[derive(Clone, Copy)]
pub struct ListItem {
    pub slot: i32,
    /// The slot of the item's name; 0, which is no register, if it has none.
    pub(super) name: i32,
    pub kind: Kind,
    pub flags: ItemFlags,
}

/// The parts of a key, or a list of arguments or targets, in its frame. It is valid for as long as that.
#[derive(Clone, Copy)]
pub struct List {
    items: NonNull<[ListItem]>,
    at: Operands,
}

/// One member of a [`List`].
#[derive(Clone, Copy)]
pub struct Member {
    pub place: Place,
    pub flags: ItemFlags,
    name: Option<Place>,
}

impl Member {
    #[inline]
    pub fn name(&self) -> Option<Str> {
        Str::exactly(self.name?.get())
    }
}

impl List {
    #[inline(always)]
    pub fn items(&self) -> &[ListItem] {
        // SAFETY: the frame keeps its code, which owns the items.
        unsafe { self.items.as_ref() }
    }

    /// The members, if they are two plain ints.
    #[inline(always)]
    pub fn two_ints(&self) -> Option<[i64; 2]> {
        let &[first, second] = self.items() else { return None };
        let int = |item: ListItem| {
            let place = Place { address: self.at.address(item.slot), kind: item.kind };
            i64::exactly(place.get()).filter(|_| item.flags.is_empty())
        };
        Some([int(first)?, int(second)?])
    }

    #[inline(always)]
    pub fn frame(&self) -> Frame {
        self.at.frame
    }

    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Member> + Clone {
        let place = |slot, kind| Place { address: self.at.address(slot), kind };
        self.items().iter().map(move |item| Member {
            place: place(item.slot, item.kind),
            flags: item.flags,
            name: (item.name != 0).then(|| place(item.name, Kind::Str)),
        })
    }
}
