//! The 16-byte cell that every PMC is, and the handle to one.

use std::cell::Cell;
use std::ptr::{NonNull, null_mut};

use conure_pbc::{Kind, Type};

use super::{Heap, Str};

/// Set in a tag when the PMC is read-only, so that no fast path that compares tags writes to it.
const READ_ONLY: u8 = 0x80;
/// The tag of a string header, which no PMC type has.
pub(super) const STRING_TAG: u8 = 0x7f;

/// The cell is old and not in the remembered set, so a store into it must tell the collector.
pub(super) const WATCHED: u8 = 1;
pub(super) const HAS_PROPERTIES: u8 = 2;
/// The spare room of this array of PMCs holds valid handles, and is traced with its elements.
pub(super) const KEEPS_SPARE: u8 = 4;

/// What PMC cells and string headers both start with.
#[derive(Clone)]
#[repr(C, align(8))]
pub(super) struct Header {
    pub tag: Cell<u8>,
    pub flags: Cell<u8>,
    /// For a boxed PMC, [`Body::TAG`](super::Body::TAG). For a string, its format.
    pub detail: Cell<u16>,
    /// An array's length, an object's class number, or a string's hash.
    pub count: Cell<u32>,
}

impl Header {
    #[inline(always)]
    pub fn new(tag: u8, detail: u16, count: u32) -> Header {
        let ([d0, d1], [c0, c1, c2, c3]) = (detail.to_ne_bytes(), count.to_ne_bytes());
        // SAFETY: those are the fields' bytes, in order. Going by way of a word makes it one store, not four.
        unsafe { std::mem::transmute::<u64, Header>(u64::from_ne_bytes([tag, 0, d0, d1, c0, c1, c2, c3])) }
    }
}

#[repr(C)]
pub(super) struct PmcCell {
    pub header: Header,
    /// What [`Storage::of`] the type says: a number's bits, or a pointer.
    pub word: Cell<*mut u8>,
}

/// What the word of a cell holds. It follows from the type, so one check of the tag proves both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// An int, a num, or nothing.
    Plain,
    String,
    Pmc,
    /// The elements of an array.
    Vector(Kind),
    /// The elements of an array of booleans, a byte each.
    Bytes,
    /// The bytes of a ByteBuffer.
    Buffer,
    /// An object's class and attributes.
    Slots,
    /// A Rust value; see [`Body`](super::Body).
    Boxed,
}

impl Storage {
    pub const fn of(pmc_type: Type) -> Storage {
        use Type::*;
        match pmc_type {
            Null | Undef | Integer | Float | Boolean => Storage::Plain,
            String | CodeString | StringBuilder => Storage::String,
            Ref | SharedRef => Storage::Pmc,
            FixedIntegerArray | ResizableIntegerArray | IntList => Storage::Vector(Kind::Int),
            FixedFloatArray | ResizableFloatArray => Storage::Vector(Kind::Num),
            FixedStringArray | ResizableStringArray => Storage::Vector(Kind::Str),
            FixedPmcArray | ResizablePmcArray | Array | MultiSub => Storage::Vector(Kind::Pmc),
            FixedBooleanArray | ResizableBooleanArray => Storage::Bytes,
            ByteBuffer => Storage::Buffer,
            Object => Storage::Slots,
            _ => Storage::Boxed,
        }
    }
}

/// A PMC, or null. Two handles are equal when they are the same PMC.
///
/// Contract: a handle is valid until the next collection, and after it only if the collector
/// traced it. Collections happen between ops; see [`Vm::call`](crate::Vm::call) for nested runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Pmc(pub(super) *mut PmcCell);

impl Default for Pmc {
    fn default() -> Self {
        Pmc::NULL
    }
}

impl Pmc {
    pub const NULL: Pmc = Pmc(null_mut());

    #[inline(always)]
    pub(super) fn cell<'a>(self) -> Option<&'a PmcCell> {
        // SAFETY: the contract of the handle. Every field is a `Cell`, so sharing is harmless.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    #[inline(always)]
    pub fn non_null(self) -> Option<Pmc> {
        (!self.is_null()).then_some(self)
    }

    /// A number that no other live PMC has.
    pub fn identity(self) -> usize {
        self.0.addr()
    }

    #[inline(always)]
    pub fn pmc_type(self) -> Type {
        let Some(cell) = self.cell() else { return Type::Null };
        // SAFETY: a PMC's tag is only ever set from a `Type`.
        unsafe { std::mem::transmute::<u8, Type>(cell.header.tag.get() & !READ_ONLY) }
    }

    #[inline(always)]
    pub fn storage(self) -> Storage {
        Storage::of(self.pmc_type())
    }

    /// Whether this is a writable PMC of exactly this type.
    #[inline(always)]
    pub fn is(self, pmc_type: Type) -> bool {
        self.cell().is_some_and(|cell| cell.header.tag.get() == pmc_type as u8)
    }

    #[inline(always)]
    pub fn is_read_only(self) -> bool {
        self.cell().is_some_and(|cell| cell.header.tag.get() & READ_ONLY != 0)
    }

    pub fn set_read_only(self, read_only: bool) {
        if let Some(cell) = self.cell() {
            cell.header.tag.set(self.pmc_type() as u8 | if read_only { READ_ONLY } else { 0 });
        }
    }

    #[inline(always)]
    fn word(self) -> *mut u8 {
        self.cell().map_or(null_mut(), |cell| cell.word.get())
    }

    /// The value of an Integer or Boolean.
    #[inline(always)]
    pub fn int(self) -> i64 {
        self.word().addr() as i64
    }

    /// The value of a Float.
    #[inline(always)]
    pub fn num(self) -> f64 {
        f64::from_bits(self.int() as u64)
    }

    /// The value of a PMC with [`Storage::String`]; otherwise null.
    #[inline(always)]
    pub fn string(self) -> Str {
        if self.storage() == Storage::String { Str(self.word().cast()) } else { Str::NULL }
    }

    /// The target of a PMC with [`Storage::Pmc`]; otherwise null.
    #[inline(always)]
    pub fn referent(self) -> Pmc {
        if self.storage() == Storage::Pmc { Pmc(self.word().cast()) } else { Pmc::NULL }
    }

    /// Gives a cell a new type and content. Its identity, age and properties stay.
    #[inline(always)]
    pub(super) fn rewrite(self, pmc_type: Type, detail: u16, count: u32, word: *mut u8) {
        if let Some(PmcCell { header, word: old }) = self.cell() {
            header.tag.set(pmc_type as u8);
            header.detail.set(detail);
            header.count.set(count);
            old.set(word);
        }
    }

    /// Turns this PMC into one with [`Storage::Plain`] that holds these bits.
    #[inline(always)]
    pub fn become_plain(self, pmc_type: Type, bits: i64) {
        assert!(Storage::of(pmc_type) == Storage::Plain);
        self.rewrite(pmc_type, 0, 0, std::ptr::without_provenance_mut(bits as usize));
    }

    /// Changes the bits of a PMC with [`Storage::Plain`], and nothing of any other.
    #[inline(always)]
    pub fn set_bits(self, bits: i64) {
        if let Some(cell) = self.cell().filter(|_| self.storage() == Storage::Plain) {
            cell.word.set(std::ptr::without_provenance_mut(bits as usize));
        }
    }

    #[inline(always)]
    pub fn become_integer(self, value: i64) {
        self.become_plain(Type::Integer, value);
    }

    #[inline(always)]
    pub fn become_float(self, value: f64) {
        self.become_plain(Type::Float, value.to_bits() as i64);
    }
}

/// Fills fresh memory with a cell.
///
/// # Safety
/// `place` is a new allocation of 16 bytes, and `word` suits the storage of the type.
#[inline(always)]
pub(super) unsafe fn fill(place: NonNull<u8>, header: Header, word: *mut u8) -> Pmc {
    let cell = place.cast::<PmcCell>();
    // SAFETY: the contract.
    unsafe {
        cell.cast::<u64>().write(std::mem::transmute::<Header, u64>(header));
        (&raw mut (*cell.as_ptr()).word).write(word.into());
    }
    Pmc(cell.as_ptr())
}

impl Heap {
    #[inline(always)]
    pub(super) fn new_cell(&mut self, header: Header, word: *mut u8) -> Pmc {
        // SAFETY: the place is new, and callers in this folder match the word to the type.
        unsafe { fill(self.allocate(size_of::<PmcCell>()), header, word) }
    }

    /// A PMC of a type that is not boxed and is no object: zero, null or empty.
    #[inline]
    pub fn new_blank(&mut self, pmc_type: Type) -> Pmc {
        assert!(!matches!(Storage::of(pmc_type), Storage::Boxed | Storage::Slots));
        self.new_cell(Header::new(pmc_type as u8, 0, 0), null_mut())
    }

    #[inline]
    pub fn new_plain(&mut self, pmc_type: Type, bits: i64) -> Pmc {
        let pmc = self.new_blank(Type::Undef);
        pmc.become_plain(pmc_type, bits);
        pmc
    }

    /// As `new_plain`, if that takes only a few instructions.
    #[inline(always)]
    pub fn try_new_plain(&mut self, pmc_type: Type, bits: i64) -> Option<Pmc> {
        assert!(!matches!(Storage::of(pmc_type), Storage::Boxed | Storage::Slots));
        assert!(bits == 0 || Storage::of(pmc_type) == Storage::Plain);
        let place = self.space.bump(size_of::<PmcCell>())?;
        let word = std::ptr::without_provenance_mut(bits as usize);
        // SAFETY: the place is new, and the word is null unless the storage is plain.
        Some(unsafe { fill(place, Header::new(pmc_type as u8, 0, 0), word) })
    }

    #[inline]
    pub fn new_integer(&mut self, value: i64) -> Pmc {
        self.new_plain(Type::Integer, value)
    }

    #[inline]
    pub fn new_float(&mut self, value: f64) -> Pmc {
        self.new_plain(Type::Float, value.to_bits() as i64)
    }

    /// A String PMC that holds `value` itself, not a copy.
    #[inline]
    pub fn new_string_pmc(&mut self, value: Str) -> Pmc {
        self.new_cell(Header::new(Type::String as u8, 0, 0), value.0.cast())
    }

    /// Turns a PMC into one with [`Storage::String`].
    #[inline]
    pub fn become_string(&mut self, pmc: Pmc, pmc_type: Type, value: Str) {
        assert!(Storage::of(pmc_type) == Storage::String);
        self.barrier(pmc);
        pmc.rewrite(pmc_type, 0, 0, value.0.cast());
    }

    /// Turns a PMC into one with [`Storage::Pmc`].
    #[inline]
    pub fn become_reference(&mut self, pmc: Pmc, pmc_type: Type, target: Pmc) {
        assert!(Storage::of(pmc_type) == Storage::Pmc);
        self.barrier(pmc);
        pmc.rewrite(pmc_type, 0, 0, target.0.cast());
    }

    /// Moves the type and content of `source` into `target`, and leaves `source` an Undef.
    pub fn transplant(&mut self, target: Pmc, source: Pmc) {
        if let Some(PmcCell { header, word }) = source.cell().filter(|_| source != target) {
            self.barrier(target);
            target.rewrite(source.pmc_type(), header.detail.get(), header.count.get(), word.get());
            target.cell().inspect(|cell| cell.header.flags.update(|flags| flags & !KEEPS_SPARE));
            source.become_plain(Type::Undef, 0);
        }
    }
}
