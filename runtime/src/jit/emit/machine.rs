//! Arithmetic of a fixed width, and loads and stores in a ByteBuffer.

use conure_pbc::{Kind, Op, Operand, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};

use super::{Emitter, Inliner};
use crate::heap::layout;

pub fn inliner(op: Op, letters: &[u8], operands: &[Operand]) -> Option<Inliner> {
    use Op::*;
    let sized = |position: usize, sizes: &[i64]| matches!(operands[position], Operand::Int(size) if sizes.contains(&size));
    Some(match (op, letters) {
        (Add32 | Sub32 | Mul32, _) => |this| this.compute(|this, [a, b]| this.arithmetic32(a, b)),
        (SignExtend, _) if sized(2, &[8, 16, 32]) => |this| {
            this.compute(|this, [a, _]| this.extend(a, this.int_type(2, 1), true));
        },
        (Udiv | Umod, _) => |this| {
            this.compute(|this, [a, b]| {
                this.guard(b);
                if this.inst.op == Udiv {
                    this.builder.ins().udiv(a, b)
                } else {
                    this.builder.ins().urem(a, b)
                }
            });
        },
        (QuietDiv, _) => |this| this.compute(|this, [a, b]| this.builder.ins().fdiv(a, b)),
        (BufferLoad | BufferUload, b"IPII") if sized(3, &[1, 2, 4, 8]) => |this| this.load_from_buffer(),
        (BufferLoad, b"NPII") if sized(3, &[8]) => |this| this.load_from_buffer(),
        (BufferStore, b"PIII") if sized(2, &[1, 2, 4, 8]) => |this| this.store_in_buffer(),
        (BufferStore, b"PIIN") if sized(2, &[8]) => |this| this.store_in_buffer(),
        _ => return None,
    })
}

impl Emitter<'_> {
    /// The int type whose size is a constant operand, which counts in units of this many bits.
    fn int_type(&self, operand: usize, unit: u16) -> ir::Type {
        let Operand::Int(size) = self.inst.operands[operand] else { return I64 };
        ir::Type::int(size as u16 * unit).unwrap_or(I64)
    }

    fn narrow(&mut self, value: Value, to: ir::Type) -> Value {
        if self.builder.func.dfg.value_type(value) == to {
            value
        } else {
            self.builder.ins().ireduce(to, value)
        }
    }

    /// The low part of a value, widened to an int.
    fn extend(&mut self, value: Value, from: ir::Type, signed: bool) -> Value {
        match self.narrow(value, from) {
            whole if from == I64 => whole,
            part if signed => self.builder.ins().sextend(I64, part),
            part => self.builder.ins().uextend(I64, part),
        }
    }

    fn arithmetic32(&mut self, a: Value, b: Value) -> Value {
        let (a, b) = (self.narrow(a, I32), self.narrow(b, I32));
        let result = match self.inst.op {
            Op::Add32 => self.builder.ins().iadd(a, b),
            Op::Sub32 => self.builder.ins().isub(a, b),
            _ => self.builder.ins().imul(a, b),
        };
        self.extend(result, I32, true)
    }

    /// The address of a value of this type, for the buffer at an operand and the offset after it.
    fn buffer_address(&mut self, operand: usize, of: ir::Type) -> Value {
        let (buffer, offset) = (self.get(operand), self.get(operand + 1));
        self.guard_type(buffer, Type::ByteBuffer);
        let (len, last) =
            (self.load_u32(buffer, layout::COUNT), self.plus(offset, i64::from(of.bytes()) - 1));
        self.guard_that(offset, IntCC::UnsignedLessThan, len);
        self.guard_that(last, IntCC::UnsignedLessThan, len);
        let data = self.load_word(buffer, layout::CELL_WORD);
        self.indexed(data, offset, 1)
    }

    fn load_from_buffer(&mut self) {
        let of = if self.kind(0) == Kind::Num { F64 } else { self.int_type(3, 8) };
        let address = self.buffer_address(1, of);
        let value = self.builder.ins().load(of, self.unaligned, address, 0);
        let value = if of == F64 { value } else { self.extend(value, of, self.inst.op == Op::BufferLoad) };
        self.set(0, value);
    }

    fn store_in_buffer(&mut self) {
        let of = if self.kind(3) == Kind::Num { F64 } else { self.int_type(2, 8) };
        let (address, value) = (self.buffer_address(0, of), self.get(3));
        let value = self.narrow(value, of);
        self.builder.ins().store(self.unaligned, value, address, 0);
    }
}
