//! Arrays.

use conure_pbc::{Kind, Op, Operand, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::boxed::box_type;
use super::{Emitter, Inliner, type_of};
use crate::heap::layout;

pub fn inliner(op: Op, letters: &[u8]) -> Option<Inliner> {
    Some(match (op, letters) {
        (Op::Set, [b'I' | b'N' | b'P', b'P', b'i' | b'k']) => |this| this.get_element(),
        (Op::Set, [b'P', b'i' | b'k', b'I' | b'N' | b'P']) => |this| this.set_element(),
        (Op::Elements, _) => |this| this.compute(|this, [array]| this.count_elements(array)),
        (Op::Push, b"PI" | b"PN" | b"PP") => |this| this.push_element(),
        (Op::Pop, b"IP" | b"NP" | b"PP") => |this| this.compute(|this, [array]| this.pop_element(array)),
        _ => return None,
    })
}

/// The fixed and the resizable array of a kind.
pub(super) fn arrays_of(kind: Kind) -> [Type; 2] {
    match kind {
        Kind::Int => [Type::FixedIntegerArray, Type::ResizableIntegerArray],
        Kind::Num => [Type::FixedFloatArray, Type::ResizableFloatArray],
        Kind::Str => [Type::FixedStringArray, Type::ResizableStringArray],
        Kind::Pmc => [Type::FixedPmcArray, Type::ResizablePmcArray],
    }
}

const BOOLEAN_ARRAYS: [Type; 2] = [Type::FixedBooleanArray, Type::ResizableBooleanArray];

impl Emitter<'_> {
    /// Tests for either of two tags with one branch.
    pub(super) fn is_one_of(&mut self, tag: Value, [first, second]: [Type; 2]) -> Value {
        let (low, high) = ((first as i64).min(second as i64), (first as i64).max(second as i64));
        let (from_low, from_high) = (self.plus(tag, -low), self.plus(tag, -high));
        let product = self.builder.ins().imul(from_low, from_high);
        self.is_zero(product)
    }

    fn guard_one_of(&mut self, tag: Value, types: [Type; 2]) {
        let holds = self.is_one_of(tag, types);
        self.guard(holds);
    }

    fn element_address(&mut self, array: Value, index: Value, size: usize) -> Value {
        let len = self.load_u32(array, layout::COUNT);
        self.guard_that(index, IntCC::UnsignedLessThan, len);
        let data = self.load_word(array, layout::CELL_WORD);
        self.indexed(data, index, size)
    }

    /// The array and index that the aggregate at this operand, and the subscript after it, come down to.
    fn subscripted(&mut self, operand: usize) -> (Value, Value) {
        let aggregate = self.get(operand);
        if !matches!(self.inst.operands[operand + 1], Operand::Key(_)) {
            return (aggregate, self.get(operand + 1));
        }
        let inst = self.inst;
        let [row, column] = [0, 1].map(|part| match inst.items()[part].value {
            Operand::Int(int) => self.int(int),
            register => self.value_of(register, 0),
        });
        let tag = self.tag_of(aggregate);
        (self.pmc_element(aggregate, tag, row), column)
    }

    fn pmc_element(&mut self, array: Value, tag: Value, index: Value) -> Value {
        self.guard_one_of(tag, arrays_of(Kind::Pmc));
        let address = self.element_address(array, index, layout::WORD);
        self.load_word(address, 0)
    }

    /// Writes the access for each sort of array that can hold a native kind: its own, PMCs, and for ints booleans.
    fn by_array_type<const N: usize>(
        &mut self,
        (tag, kind): (Value, Kind),
        own: impl FnOnce(&mut Self) -> [Value; N],
        of_pmcs: impl FnOnce(&mut Self) -> [Value; N],
        of_booleans: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let is_own = self.is_one_of(tag, arrays_of(kind));
        self.usually(is_own, own, |this| {
            if kind != Kind::Int {
                return of_pmcs(this);
            }
            let holds_booleans = this.is_one_of(tag, BOOLEAN_ARRAYS);
            this.either(holds_booleans, of_booleans, of_pmcs)
        })
    }

    fn get_element(&mut self) {
        let ((array, index), kind) = (self.subscripted(1), self.kind(0));
        let direct = |this: &mut Self, address| [this.load(type_of(kind), address, 0)];
        let [value] = self.through_view(index, direct, |this| {
            let tag = this.tag_of(array);
            if kind == Kind::Pmc {
                return [this.pmc_element(array, tag, index)];
            }
            let own = |this: &mut Self| {
                let address = this.element_address(array, index, layout::WORD);
                direct(this, address)
            };
            let unboxed = |this: &mut Self| {
                let element = this.pmc_element(array, tag, index);
                this.guard_type(element, box_type(kind));
                [this.load(type_of(kind), element, layout::CELL_WORD)]
            };
            this.by_array_type((tag, kind), own, unboxed, |this| {
                let address = this.element_address(array, index, 1);
                [this.load_byte(address, 0)]
            })
        });
        self.set(0, value);
    }

    fn set_element(&mut self) {
        let ((array, index), kind, value) = (self.subscripted(0), self.kind(2), self.get(2));
        let direct = |this: &mut Self, address| {
            this.store(address, 0, value);
            []
        };
        self.through_view(index, direct, |this| {
            let tag = this.tag_of(array);
            let boxing = |this: &mut Self| {
                this.guard_one_of(tag, arrays_of(Kind::Pmc));
                let (address, element) =
                    (this.element_address(array, index, layout::WORD), this.boxed(kind, value));
                this.store(address, 0, element);
                this.note_store(array, element);
                []
            };
            if kind == Kind::Pmc {
                return boxing(this);
            }
            let own = |this: &mut Self| {
                let address = this.element_address(array, index, layout::WORD);
                direct(this, address)
            };
            this.by_array_type((tag, kind), own, boxing, |this| {
                let (address, is_true) =
                    (this.element_address(array, index, 1), this.compare(IntCC::NotEqual, value, 0));
                this.store(address, 0, is_true);
                []
            })
        });
    }

    fn count_elements(&mut self, array: Value) -> Value {
        let tag = self.tag_of(array);
        let [a, b, c] = [Kind::Pmc, Kind::Int, Kind::Num].map(|kind| self.is_one_of(tag, arrays_of(kind)));
        let either = self.builder.ins().bor(a, b);
        let any = self.builder.ins().bor(either, c);
        self.guard(any);
        self.load_u32(array, layout::COUNT)
    }

    fn push_element(&mut self) {
        let (array, value, kind) = (self.get(0), self.get(1), self.kind(1));
        self.guard_type(array, arrays_of(kind)[1]);
        let (data, len) = (self.load_word(array, layout::CELL_WORD), self.load_u32(array, layout::COUNT));
        self.guard(data);
        let capacity = self.capacity(data);
        self.guard_that(len, IntCC::UnsignedLessThan, capacity);
        let (address, longer) = (self.indexed(data, len, layout::WORD), self.plus(len, 1));
        self.store(address, 0, value);
        self.store_u32(array, layout::COUNT, longer);
        if kind == Kind::Pmc {
            self.note_store(array, value);
        } else {
            self.refresh_views();
        }
    }

    fn pop_element(&mut self, array: Value) -> Value {
        self.guard_type(array, arrays_of(self.kind(0))[1]);
        let len = self.load_u32(array, layout::COUNT);
        let last = self.plus(len, -1);
        let address = self.element_address(array, last, layout::WORD);
        self.store_u32(array, layout::COUNT, last);
        self.refresh_views();
        self.load(type_of(self.kind(0)), address, 0)
    }

    /// How many elements or slots fit from `data` on.
    pub(super) fn capacity(&mut self, data: Value) -> Value {
        let room = self.plus(data, -(layout::ROOM_SIZE as i64));
        self.load_u32(room, layout::ROOM_CAPACITY)
    }

    /// Writes the room and `len` zero words in new memory, and gives the address of the first.
    pub(super) fn fill_vector(&mut self, place: Value, len: usize) -> Value {
        let (room, zero) = (self.int((len as i64) << (8 * layout::ROOM_CAPACITY)), self.int(0));
        self.store(place, 0, room);
        (0..len).for_each(|index| self.store(place, layout::ROOM_SIZE + index * layout::WORD, zero));
        self.offset(place, layout::ROOM_SIZE)
    }

    /// `array = length`, for a short constant length and a FixedPMCArray that is new.
    pub(super) fn size_new_array(&mut self, array: Value, tag: Value) -> [Value; 0] {
        let bytes = |len: usize| layout::ROOM_SIZE + len * layout::WORD;
        let len = match self.inst.operands[1] {
            Operand::Int(len @ 1..256) if bytes(len as usize) <= layout::MAX_BUMPED => len as usize,
            _ => {
                self.give_up(type_of(Kind::Int));
                return [];
            }
        };
        self.guard_equals(tag, Type::FixedPmcArray as i64);
        let (old, unwatched) = (self.load_word(array, layout::CELL_WORD), self.is_unwatched(array));
        self.guard_equals(old, 0);
        self.guard(unwatched);
        let place = self.allocate(bytes(len));
        let (data, count) = (self.fill_vector(place, len), self.int(len as i64));
        self.store(array, layout::CELL_WORD, data);
        self.store_u32(array, layout::COUNT, count);
        []
    }
}
