//! ByteBuffer.

use conure_pbc::{Kind, Type};

use super::Vtable;
use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Heap, Pmc, Str};
use crate::string::{Format, View};
use crate::value::Value;

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    if let Type::ByteBuffer = pmc_type { Some(&ByteBuffer) } else { None }
}

/// Raw memory of up to 2^31 - 1 bytes, which reads as zero past its end and grows when written there.
/// Its int value is its size, its string value is its content, and its elements are ints from 0 to 255.
struct ByteBuffer;

impl Vtable for ByteBuffer {
    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let bytes = vm.heap.copy_of_elements::<u8>(pmc)?;
        vm.heap.new_array(Type::ByteBuffer, &bytes)
    }

    fn elements(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.elements::<u8>(pmc).len() as i64)
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        self.elements(vm, pmc)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(self.elements(vm, pmc)? != 0)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, size: i64) -> Res<()> {
        resize(&mut vm.heap, pmc, size)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        vm.heap.afford_text(vm.heap.elements::<u8>(pmc).len(), false)?;
        let bytes = vm.heap.elements::<u8>(pmc).to_vec();
        Ok(vm.heap.new_str(Format::BINARY, View::Narrow(&bytes)))
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, text: Str) -> Res<()> {
        vm.heap.splice::<u8>(pmc, 0..usize::MAX, &text.bytes())
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let offset = key.to_int(vm)?;
        Value::Int(load(&vm.heap, pmc, offset, 1)?).to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let (offset, byte) = (key.to_int(vm)?, value.to_int(vm)?);
        store(&mut vm.heap, pmc, offset, 1, byte)
    }

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        let byte = value.to_int(vm)? as u8;
        vm.heap.push(pmc, byte)
    }
}

fn resize(heap: &mut Heap, buffer: Pmc, size: i64) -> Res<()> {
    if !(0..=i32::MAX.into()).contains(&size) {
        return fail(ErrorType::OutOfBounds, format!("a buffer holds 0 to {} bytes, not {size}", i32::MAX));
    }
    heap.resize::<u8>(buffer, size as usize)
}

#[cold]
fn negative(offset: i64) -> Unwind {
    error(ErrorType::OutOfBounds, format!("the address {offset} is negative"))
}

/// The unsigned value of `size` bytes, from 1 to 8.
#[inline(always)]
pub fn load(heap: &Heap, buffer: Pmc, offset: i64, size: usize) -> Res<i64> {
    let start = usize::try_from(offset).map_err(|_| negative(offset))?;
    let rest = heap.elements::<u8>(buffer).get(start..).unwrap_or_default();
    let word = match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    Ok((word & low_bytes(size)) as i64)
}

/// Writes the low `size` bytes of `bits`, from 1 to 8.
#[inline(always)]
pub fn store(heap: &mut Heap, buffer: Pmc, offset: i64, size: usize, bits: i64) -> Res<()> {
    let start = usize::try_from(offset).map_err(|_| negative(offset))?;
    match heap.elements_mut::<u8>(buffer).get_mut(start..).and_then(|rest| rest.get_mut(..size)) {
        // A copy of a known length is one instruction.
        Some(bytes) if size == 1 => bytes[0] = bits as u8,
        Some(bytes) if size == 4 => bytes.copy_from_slice(&(bits as u32).to_le_bytes()),
        Some(bytes) if size == 8 => bytes.copy_from_slice(&bits.to_le_bytes()),
        Some(bytes) => bytes.copy_from_slice(&bits.to_le_bytes()[..size]),
        None => {
            resize(heap, buffer, offset.saturating_add(size as i64))?;
            heap.elements_mut::<u8>(buffer)[start..].copy_from_slice(&bits.to_le_bytes()[..size]);
        }
    }
    Ok(())
}

#[inline(always)]
fn low_bytes(size: usize) -> u64 {
    u64::MAX >> (64 - 8 * size)
}
