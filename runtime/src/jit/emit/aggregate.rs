//! Arrays.

use conure_pbc::{Kind, Op, Operand, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::boxed::Number;
use super::{Emitter, Inliner, type_of};
use crate::heap::{Storage, layout};
use crate::jit::feedback::Seen;
use crate::jit::state::Cause;
use crate::jit::support;

/// The arrays of each kind, resizable first, and then those of booleans.
#[rustfmt::skip]
const ARRAYS: [Type; 10] = [
    Type::ResizableIntegerArray, Type::FixedIntegerArray,
    Type::ResizableFloatArray, Type::FixedFloatArray,
    Type::ResizableStringArray, Type::FixedStringArray,
    Type::ResizablePmcArray, Type::FixedPmcArray,
    Type::ResizableBooleanArray, Type::FixedBooleanArray,
];

pub(super) fn arrays_of(kind: Kind) -> [Type; 2] {
    [ARRAYS[2 * kind as usize], ARRAYS[2 * kind as usize + 1]]
}

fn is_resizable(array: Type) -> bool {
    ARRAYS.iter().step_by(2).any(|&each| each == array)
}

/// The arrays whose elements compiled code moves to and from a register of this kind, its own first.
pub(super) fn arrays_for(kind: Kind) -> Vec<Type> {
    let others = match kind {
        Kind::Int => &ARRAYS[6..],
        Kind::Num => &ARRAYS[6..8],
        Kind::Str | Kind::Pmc => &[],
    };
    [&arrays_of(kind), others].concat()
}

fn resizable_arrays_for(kind: Kind) -> Vec<Type> {
    arrays_for(kind).into_iter().step_by(2).collect()
}

fn element_size(array: Type) -> usize {
    if Storage::of(array) == Storage::Bytes { 1 } else { layout::WORD }
}

pub fn inliner(op: Op, letters: &[u8], seen: &Seen) -> Option<Inliner> {
    use Op::*;
    let kind = |letter: u8| Kind::ALL.iter().copied().find(|kind| kind.letter() as u8 == letter);
    let suggests = |position: usize, types: &[Type]| seen.types[position].suggests(types);
    let is_counted =
        |position: usize| !seen.types[position].is_empty() && seen.types[position].is_within(&ARRAYS);
    Some(match (op, letters) {
        (Set, &[out, b'P', b'i']) if suggests(1, &arrays_for(kind(out)?)) => |this| this.get_element(),
        (Set, &[b'P', b'i', value]) if suggests(0, &arrays_for(kind(value)?)) => |this| this.set_element(),
        (Set, [b'I' | b'N' | b'P', b'P', b'k']) if suggests(1, &arrays_of(Kind::Pmc)) => {
            |this| this.get_element()
        }
        (Set, [b'P', b'k', b'I' | b'N' | b'P']) if suggests(0, &arrays_of(Kind::Pmc)) => {
            |this| this.set_element()
        }
        (Exists, b"IPi") if suggests(1, &arrays_of(Kind::Pmc)) => |this| {
            this.with_element(1, Kind::Pmc, &|this, element| {
                let pmc = this.read(element, Kind::Pmc);
                let exists = this.compare(IntCC::NotEqual, pmc, 0);
                let flag = this.flag(exists);
                this.set(0, flag);
            });
        },
        (Elements, _) if suggests(1, &ARRAYS) => |this| this.with_length(1, |this, len| this.set(0, len)),
        (Set, b"IP") if is_counted(1) => |this| this.with_length(1, |this, len| this.set(0, len)),
        (If | Unless, b"PL") if is_counted(0) => |this| {
            this.with_length(0, |this, len| {
                let zero = this.int(0);
                let holds = this.relation(len, zero);
                this.branch(holds);
            });
        },
        (Set, b"PI") if is_counted(0) => |this| this.size_new_array(),
        (Push, &[b'P', value]) if suggests(0, &resizable_arrays_for(kind(value)?)) => {
            |this| this.push_element()
        }
        (Pop, &[out, b'P']) if suggests(1, &resizable_arrays_for(kind(out)?)) => |this| this.pop_element(),
        _ => return None,
    })
}

/// An array of a known type, and an index in it.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub array: Value,
    pub array_type: Type,
    pub index: Value,
}

impl Emitter<'_> {
    fn address_of(&mut self, Element { array, array_type, index }: Element) -> Value {
        let data = self.load_word(array, layout::CELL_WORD);
        self.indexed(data, index, element_size(array_type))
    }

    fn is_within(&mut self, element: Element) -> Value {
        let len = self.load_u32(element.array, layout::COUNT);
        self.builder.ins().icmp(IntCC::UnsignedLessThan, element.index, len)
    }

    /// Writes a path for each array that the aggregate at an operand, with its subscript, may come down to.
    fn with_element(&mut self, position: usize, kind: Kind, path: &dyn Fn(&mut Self, Element)) {
        let (inst, array, types) = (self.inst, self.get(position), arrays_for(kind));
        if !matches!(inst.operands[position + 1], Operand::Key(_)) {
            let index = self.get(position + 1);
            return self.by_type(position, &types, 2, &|this, array_type| {
                path(this, Element { array, array_type, index })
            });
        }
        let [row, index] = [0, 1].map(|part| match inst.items()[part].value {
            Operand::Int(int) => self.int(int),
            register => self.value_of(register, 0),
        });
        self.by_type(position, &arrays_of(Kind::Pmc), 2, &|this, array_type| {
            let array = this.read(Element { array, array_type, index: row }, Kind::Pmc);
            this.by_tag(array, &types, &|this, array_type| path(this, Element { array, array_type, index }));
        });
    }

    pub(super) fn read(&mut self, element: Element, kind: Kind) -> Value {
        let is_within = self.is_within(element);
        self.guard(is_within);
        let address = self.address_of(element);
        match Storage::of(element.array_type) {
            Storage::Bytes => self.load_byte(address, 0),
            Storage::Vector(Kind::Pmc) if kind != Kind::Pmc => {
                let pmc = self.load_word(address, 0);
                self.unbox_as(kind, pmc)
            }
            _ => {
                let value = self.load(type_of(kind), address, 0);
                if kind == Kind::Str {
                    self.guard(value);
                }
                value
            }
        }
    }

    /// The value of an operand as an array stores it. Nothing may have been changed yet.
    fn storable(&mut self, position: usize, array_type: Type) -> Value {
        let (value, kind) = (self.get(position), self.kind(position));
        match Storage::of(array_type) {
            Storage::Bytes => self.compare(IntCC::NotEqual, value, 0),
            Storage::Vector(Kind::Pmc) if kind != Kind::Pmc => {
                self.with_box_made(Number::of(kind, value).unboxed(), Self::new_cell).value
            }
            _ => value,
        }
    }

    fn write(&mut self, element: Element, value: Value) {
        let address = self.address_of(element);
        self.store(address, 0, value);
        if matches!(Storage::of(element.array_type), Storage::Vector(Kind::Str | Kind::Pmc)) {
            self.note_store(element.array, value);
        }
    }

    fn get_element(&mut self) {
        let kind = self.kind(0);
        if let Some((is_within, address)) = self.viewed_element(2) {
            is_within.inspect(|&is_within| self.guard(is_within));
            let value = self.load(type_of(kind), address, 0);
            return self.set(0, value);
        }
        self.with_element(1, kind, &|this, element| {
            let value = this.read(element, kind);
            this.set(0, value);
        });
    }

    fn set_element(&mut self) {
        if let Some((is_within, address)) = self.viewed_element(1) {
            let (value, [resizable, _]) = (self.get(2), arrays_of(self.kind(2)));
            let Some(is_within) = is_within else { return self.store(address, 0, value) };
            if !self.inst.seen.types[0].suggests(&[resizable]) {
                self.guard(is_within);
                return self.store(address, 0, value);
            }
            self.fork(is_within, true, |this| this.store(address, 0, value));
        }
        self.with_element(0, self.kind(2), &|this, element| {
            let (value, is_within) = (this.storable(2, element.array_type), this.is_within(element));
            if is_resizable(element.array_type) {
                this.usually(is_within, |_| [], |this| this.lengthen_to_hold(element));
                this.refresh_views();
            } else {
                this.guard(is_within);
            }
            this.write(element, value);
        });
    }

    fn lengthen_to_hold(&mut self, element: Element) -> [Value; 0] {
        let (len, is_natural) =
            (self.plus(element.index, 1), self.compare(IntCC::SignedGreaterThanOrEqual, element.index, 0));
        self.guard(is_natural);
        self.resize(element.array, len)
    }

    /// Nothing may have been changed yet.
    fn resize(&mut self, array: Value, len: Value) -> [Value; 0] {
        let resized = self.call_host(support::resize as *const () as usize, &[self.vm, array, len]);
        let exit = self.exit_here(Cause::Routine);
        self.unless_goto(resized, exit);
        []
    }

    fn with_length(&mut self, position: usize, path: fn(&mut Self, Value)) {
        let array = self.get(position);
        self.by_type(position, &ARRAYS, ARRAYS.len(), &|this, _| {
            let len = this.load_u32(array, layout::COUNT);
            path(this, len);
        });
    }

    fn push_element(&mut self) {
        let array = self.get(0);
        self.by_type(0, &resizable_arrays_for(self.kind(1)), 2, &|this, array_type| {
            let value = this.storable(1, array_type);
            let (data, index) =
                (this.load_word(array, layout::CELL_WORD), this.load_u32(array, layout::COUNT));
            let [capacity] = this.either(data, |this| [this.capacity(data)], |_| [data]);
            let (fits, len) =
                (this.builder.ins().icmp(IntCC::UnsignedLessThan, index, capacity), this.plus(index, 1));
            let in_place = |this: &mut Self| {
                this.store_u32(array, layout::COUNT, len);
                []
            };
            this.usually(fits, in_place, |this| this.resize(array, len));
            this.write(Element { array, array_type, index }, value);
            this.refresh_views();
        });
    }

    fn pop_element(&mut self) {
        let (array, kind) = (self.get(1), self.kind(0));
        self.by_type(1, &resizable_arrays_for(kind), 2, &|this, array_type| {
            let len = this.load_u32(array, layout::COUNT);
            let index = this.plus(len, -1);
            let value = this.read(Element { array, array_type, index }, kind);
            this.store_u32(array, layout::COUNT, index);
            this.refresh_views();
            this.set(0, value);
        });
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

    /// `array = length`, for an array that has never had elements.
    fn size_new_array(&mut self) {
        let (array, count) = (self.get(0), self.get(1));
        let bytes = |len: usize| layout::ROOM_SIZE + len * layout::WORD;
        self.by_type(0, &ARRAYS, 0, &|this, array_type| {
            let (old, is_positive) =
                (this.load_word(array, layout::CELL_WORD), this.compare(IntCC::SignedGreaterThan, count, 0));
            this.guard_equals(old, 0);
            this.guard(is_positive);
            match this.inst.operands[1] {
                Operand::Int(len @ 1..256)
                    if bytes(len as usize) <= layout::MAX_BUMPED && element_size(array_type) > 1 =>
                {
                    let unwatched = this.is_unwatched(array);
                    this.guard(unwatched);
                    let place = this.allocate(bytes(len as usize));
                    let data = this.fill_vector(place, len as usize);
                    this.store(array, layout::CELL_WORD, data);
                    this.store_u32(array, layout::COUNT, count);
                }
                _ => _ = this.resize(array, count),
            }
            this.refresh_views();
        });
    }
}
