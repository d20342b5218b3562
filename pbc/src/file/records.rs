//! The layout of each part of a module. These lists are the file format: a change needs a new version.

use super::ReadError;
use super::codec::{Codec, OUT_OF_RANGE, Read, Reader, Writer, codec_via};
use crate::*;

/// A struct is its fields, in the order given.
macro_rules! record {
    ($type:ident { $($field:tt),* }) => {
        impl Codec for $type {
            fn write(&self, writer: &mut Writer) {
                $(self.$field.write(writer);)*
            }

            fn read(reader: &mut Reader) -> Read<Self> {
                Ok($type { $($field: Codec::read(reader)?),* })
            }
        }
    };
}

/// An enum is a tag byte, then the fields of that variant.
macro_rules! choice {
    ($type:ident { $($tag:literal => $variant:ident $(($($field:ident),*))?,)* }) => {
        impl Codec for $type {
            fn write(&self, writer: &mut Writer) {
                match self {
                    $($type::$variant $(($($field),*))? => {
                        writer.bytes.push($tag);
                        $($($field.write(writer);)*)?
                    })*
                }
            }

            fn read(reader: &mut Reader) -> Read<Self> {
                match u8::read(reader)? {
                    $($tag => {
                        $($(let $field = Codec::read(reader)?;)*)?
                        Ok($type::$variant $(($($field),*))?)
                    })*
                    _ => Err(OUT_OF_RANGE),
                }
            }
        }
    };
}

record!(StrId { 0 });
record!(ConstId { 0 });
record!(SubId { 0 });
record!(Text { charset, encoding, bytes });
record!(TypeMap { hll, core, user });
record!(Linked { name, loaded_as, bytecode });
record!(Span { start, len });
record!(Position { file, line });
record!(Register { kind, number });
record!(Instruction { op, operands, position });
record!(Item { value, flags, name });
record!(Variable { name, register, live });
record!(Sub {
    name,
    hll,
    namespace,
    flags,
    lexid,
    entry_name,
    method_name,
    vtable,
    outer,
    multi,
    replacement,
    registers,
    lexicals,
    params,
    code,
    operands,
    items,
    variables
});

choice!(Kind { 0 => Int, 1 => Num, 2 => Str, 3 => Pmc, });
choice!(Charset { 0 => Ascii, 1 => Latin1, 2 => Binary, 3 => Unicode, });
choice!(Encoding { 0 => Fixed8, 1 => Utf8, 2 => Ucs2, 3 => Utf16, });
choice!(Constant { 0 => Sub(id), 1 => Key(parts), 2 => Parsed(pmc_type, text), });
choice!(Outer { 0 => Local(id), 1 => Running(name), });
choice!(MultiType { 0 => Any, 1 => Native(kind), 2 => Named(parts), });
choice!(Operand {
    0 => Register(register),
    1 => Int(value),
    2 => Num(value),
    3 => Str(id),
    4 => Pmc(id),
    5 => Label(pc),
    6 => Key(span),
    7 => Args(span),
    8 => Targets(span),
});

codec_via!(SubFlags => u32, |flags| flags.bits(), SubFlags::from_bits);
codec_via!(ItemFlags => u32, |flags| flags.bits().into(), |bits| ItemFlags::from_bits(bits.try_into().ok()?));

impl Codec for Op {
    fn write(&self, writer: &mut Writer) {
        writer.ops.insert_full(*self).0.write(writer);
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        let index = usize::read(reader)?;
        reader.ops.get(index).copied().ok_or(OUT_OF_RANGE)
    }
}

impl Codec for Type {
    fn write(&self, writer: &mut Writer) {
        self.name().to_owned().write(writer);
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        let name = String::read(reader)?;
        Type::named(&name).ok_or(ReadError::Unknown("type", name))
    }
}
