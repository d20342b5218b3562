//! The C types that programs can name, and how a number is held in each.

use std::ffi::{c_char, c_long};

use conure_pbc::Kind;

use crate::Vm;
use crate::error::Res;
use crate::value::Value;

constants! {
    /// The type of a field of a struct.
    DataType {
        Intval "DATATYPE_INTVAL" = -100,
        Floatval "DATATYPE_FLOATVAL",
        String "DATATYPE_STRING",
        Pmc "DATATYPE_PMC",
        BigInt "DATATYPE_BIGINT",
        BigNum "DATATYPE_BIGNUM",
        DataPointer "DATATYPE_DPOINTER",
        Char "DATATYPE_CHAR",
        Short "DATATYPE_SHORT",
        Int "DATATYPE_INT",
        Long "DATATYPE_LONG",
        LongLong "DATATYPE_LONGLONG",
        UChar "DATATYPE_UCHAR",
        UShort "DATATYPE_USHORT",
        UInt "DATATYPE_UINT",
        ULong "DATATYPE_ULONG",
        ULongLong "DATATYPE_ULONGLONG",
        Float "DATATYPE_FLOAT",
        Double "DATATYPE_DOUBLE",
        LongDouble "DATATYPE_LONGDOUBLE",
        Bit "DATATYPE_BIT",
        Int4 "DATATYPE_INT4",
        Int8 "DATATYPE_INT8",
        Int16 "DATATYPE_INT16",
        Int32 "DATATYPE_INT32",
        Int64 "DATATYPE_INT64",
        UInt8 "DATATYPE_UINT8",
        UInt16 "DATATYPE_UINT16",
        UInt32 "DATATYPE_UINT32",
        UInt64 "DATATYPE_UINT64",
        Pointer "DATATYPE_PTR",
        CString "DATATYPE_CSTR",
        StructPointer "DATATYPE_STRUCT_PTR",
        Struct "DATATYPE_STRUCT",
        FunctionPointer "DATATYPE_FUNC_PTR",
        Sized "DATATYPE_SIZED",
    }
}

pub const POINTER_SIZE: usize = size_of::<usize>();

impl DataType {
    pub fn number(self) -> Option<Number> {
        use DataType::*;
        Some(match self {
            Char => Number::CHAR,
            Int8 => Number::Signed(1),
            Short | Int16 => Number::Signed(2),
            Int | Int32 => Number::Signed(4),
            Long => Number::LONG,
            Intval | LongLong | Int64 => Number::Signed(8),
            UChar | UInt8 => Number::Unsigned(1),
            UShort | UInt16 => Number::Unsigned(2),
            UInt | UInt32 => Number::Unsigned(4),
            ULong => Number::Unsigned(size_of::<c_long>()),
            ULongLong | UInt64 => Number::Unsigned(8),
            Float => Number::Float,
            Floatval | Double => Number::Double,
            _ => return None,
        })
    }

    /// In bytes; 0 for a type with no size of its own.
    pub fn size(self) -> usize {
        use DataType::*;
        match self {
            LongDouble | Bit | Int4 | Struct | Sized => 0,
            _ => self.number().map_or(POINTER_SIZE, Number::size),
        }
    }
}

/// How C holds a number. An integer has 1, 2, 4 or 8 bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Signed(usize),
    Unsigned(usize),
    Float,
    Double,
}

impl Number {
    pub const CHAR: Number = if c_char::MIN == 0 { Number::Unsigned(1) } else { Number::Signed(1) };
    pub const LONG: Number = Number::Signed(size_of::<c_long>());

    pub fn size(self) -> usize {
        match self {
            Number::Signed(size) | Number::Unsigned(size) => size,
            Number::Float => size_of::<f32>(),
            Number::Double => size_of::<f64>(),
        }
    }

    pub fn kind(self) -> Kind {
        if let Number::Float | Number::Double = self { Kind::Num } else { Kind::Int }
    }

    /// The number that the low bits stand for.
    pub fn decode(self, bits: u64) -> Value {
        let spare = 64 - 8 * self.size();
        match self {
            Number::Signed(_) => Value::Int((bits << spare) as i64 >> spare),
            Number::Unsigned(_) => Value::Int((bits << spare >> spare) as i64),
            Number::Float => Value::Num(f32::from_bits(bits as u32).into()),
            Number::Double => Value::Num(f64::from_bits(bits)),
        }
    }

    pub fn encode(self, vm: &mut Vm, value: Value) -> Res<u64> {
        Ok(match self {
            Number::Signed(_) | Number::Unsigned(_) => value.to_int(vm)? as u64,
            Number::Float => (value.to_num(vm)? as f32).to_bits().into(),
            Number::Double => value.to_num(vm)?.to_bits(),
        })
    }
}
