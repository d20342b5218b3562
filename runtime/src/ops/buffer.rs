//! Loads and stores of ints and nums in a ByteBuffer.

use conure_pbc::{Op, Type};

use super::Registry;
use super::machine::sign_extend;
use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error};
use crate::heap::Pmc;
use crate::pmc::buffer::{load, store};
use crate::pmc::unsupported;

pub fn register(ops: &mut Registry) {
    ops.add(Op::BufferUload, load_bits);
    ops.add(Op::BufferLoad, |vm: &mut Vm, buffer: Pmc, offset: i64, size: i64| {
        load_bits(vm, buffer, offset, size).map(|bits| sign_extend(bits, size * 8))
    });
    ops.add(Op::BufferLoad, |vm: &mut Vm, buffer: Pmc, offset: i64, size: i64| match size {
        4 => Ok(f64::from(f32::from_bits(load_bits(vm, buffer, offset, 4)? as u32))),
        8 => Ok(f64::from_bits(load_bits(vm, buffer, offset, 8)? as u64)),
        _ => Err(wrong_size("a num", size)),
    });
    ops.add(Op::BufferStore, store_bits);
    ops.add(Op::BufferStore, |vm: &mut Vm, buffer: Pmc, offset: i64, size: i64, value: f64| match size {
        4 => store_bits(vm, buffer, offset, 4, (value as f32).to_bits().into()),
        8 => store_bits(vm, buffer, offset, 8, value.to_bits() as i64),
        _ => Err(wrong_size("a num", size)),
    });
}

#[inline(always)]
fn load_bits(vm: &mut Vm, buffer: Pmc, offset: i64, size: i64) -> Res<i64> {
    if buffer.pmc_type() != Type::ByteBuffer {
        return Err(unsupported(vm, buffer, "buffer_load"));
    }
    load(&vm.heap, buffer, offset, int_size(size)?)
}

#[inline(always)]
fn store_bits(vm: &mut Vm, buffer: Pmc, offset: i64, size: i64, bits: i64) -> Res<()> {
    if !buffer.is(Type::ByteBuffer) {
        return Err(unsupported(vm, buffer, "buffer_store"));
    }
    store(&mut vm.heap, buffer, offset, int_size(size)?, bits)
}

#[inline(always)]
fn int_size(size: i64) -> Res<usize> {
    if let 1..=8 = size { Ok(size as usize) } else { Err(wrong_size("an int", size)) }
}

#[cold]
fn wrong_size(what: &str, size: i64) -> Unwind {
    error(ErrorType::InvalidOperation, format!("{what} cannot take {size} bytes"))
}
