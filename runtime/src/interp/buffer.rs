//! Short cuts for loads and stores that lie well within a ByteBuffer.

use conure_pbc::{Op, Type};

use super::Shortcuts;
use crate::Vm;
use crate::code::Operands;
use crate::heap::Pmc;
use crate::ops::machine::sign_extend;

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    group.inline(Op::BufferLoad, |vm: &mut Vm, _: Operands, buffer: Pmc, offset: i64, size: i64| {
        Some(sign_extend(load(vm, buffer, offset, size)?, size * 8))
    });
    group.inline(Op::BufferUload, |vm: &mut Vm, _: Operands, buffer: Pmc, offset: i64, size: i64| {
        load(vm, buffer, offset, size)
    });
    group.inline(Op::BufferLoad, |vm: &mut Vm, _: Operands, buffer: Pmc, offset: i64, size: i64| {
        load(vm, buffer, offset, size).filter(|_| size == 8).map(|bits| f64::from_bits(bits as u64))
    });
    group.inline(
        Op::BufferStore,
        |vm: &mut Vm, _: Operands, buffer: Pmc, offset: i64, size: i64, int: i64| {
            store(vm, buffer, offset, size, int)
        },
    );
    group.inline(
        Op::BufferStore,
        |vm: &mut Vm, _: Operands, buffer: Pmc, offset: i64, size: i64, num: f64| {
            store(vm, buffer, offset, Some(size).filter(|&size| size == 8)?, num.to_bits() as i64)
        },
    );
}

/// The eight bytes at an offset.
#[inline(always)]
fn window(vm: &mut Vm, buffer: Pmc, offset: i64) -> Option<&mut [u8; 8]> {
    vm.heap
        .elements_mut::<u8>(buffer.is(Type::ByteBuffer).then_some(buffer)?)
        .get_mut(offset as usize..)?
        .first_chunk_mut()
}

#[inline(always)]
fn load(vm: &mut Vm, buffer: Pmc, offset: i64, size: i64) -> Option<i64> {
    let mask = (1..=8).contains(&size).then(|| u64::MAX >> (64 - 8 * size))?;
    Some((u64::from_le_bytes(*window(vm, buffer, offset)?) & mask) as i64)
}

#[inline(always)]
fn store(vm: &mut Vm, buffer: Pmc, offset: i64, size: i64, bits: i64) -> Option<()> {
    let bytes = window(vm, buffer, offset)?;
    match size {
        1 => bytes[0] = bits as u8,
        4 => *bytes.first_chunk_mut()? = (bits as u32).to_le_bytes(),
        8 => *bytes = bits.to_le_bytes(),
        _ => return None,
    }
    Some(())
}
