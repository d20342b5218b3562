//! How numbers, lists and other general shapes are written.

use byteorder::{ByteOrder, LittleEndian};
use indexmap::IndexSet;

use super::ReadError;
use crate::Op;

pub type Read<T> = Result<T, ReadError>;

pub const OUT_OF_RANGE: ReadError = ReadError::Damaged("a number is out of range");

#[derive(Default)]
pub struct Writer {
    pub bytes: Vec<u8>,
    /// The ops met so far. A file numbers them in this order.
    pub ops: IndexSet<Op, foldhash::fast::RandomState>,
}

impl Writer {
    pub fn encode(&mut self, value: &impl Codec) -> Vec<u8> {
        value.write(self);
        std::mem::take(&mut self.bytes)
    }
}

pub struct Reader<'a> {
    pub rest: &'a [u8],
    pub ops: Vec<Op>,
}

impl<'a> Reader<'a> {
    pub fn new(rest: &'a [u8]) -> Self {
        Reader { rest, ops: Vec::new() }
    }

    pub fn take(&mut self, len: usize) -> Read<&'a [u8]> {
        self.rest.split_off(..len).ok_or(ReadError::Damaged("it ends too soon"))
    }
}

pub trait Codec: Sized {
    fn write(&self, writer: &mut Writer);
    fn read(reader: &mut Reader) -> Read<Self>;
}

impl Codec for u8 {
    #[inline]
    fn write(&self, writer: &mut Writer) {
        writer.bytes.push(*self);
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        Ok(reader.take(1)?[0])
    }
}

/// LEB128: seven bits a byte, low bits first.
impl Codec for u64 {
    #[inline]
    fn write(&self, writer: &mut Writer) {
        let mut rest = *self;
        while rest >= 0x80 {
            writer.bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        writer.bytes.push(rest as u8);
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = u8::read(reader)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(OUT_OF_RANGE)
    }
}

/// Writes a type as another that it converts to and from.
macro_rules! codec_via {
    ($type:ty => $stored:ty, $to:expr, $from:expr) => {
        impl Codec for $type {
            fn write(&self, writer: &mut Writer) {
                let to: fn(&$type) -> $stored = $to;
                to(self).write(writer);
            }

            fn read(reader: &mut Reader) -> Read<Self> {
                let from: fn($stored) -> Option<$type> = $from;
                from(<$stored>::read(reader)?).ok_or(OUT_OF_RANGE)
            }
        }
    };
}
pub(super) use codec_via;

codec_via!(u32 => u64, |&n| n.into(), |n| n.try_into().ok());
codec_via!(usize => u64, |&n| n as u64, |n| n.try_into().ok());
codec_via!(i64 => u64, |&n| ((n << 1) ^ (n >> 63)) as u64, |n| Some((n >> 1) as i64 ^ -((n & 1) as i64)));
codec_via!(String => Box<[u8]>, |text| text.as_bytes().into(), |bytes| String::from_utf8(bytes.into()).ok());
codec_via!([u32; 4] => Vec<u32>, |counts| counts.to_vec(), |counts| counts.try_into().ok());

impl Codec for Box<[u8]> {
    fn write(&self, writer: &mut Writer) {
        self.len().write(writer);
        writer.bytes.extend_from_slice(self);
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        let len = usize::read(reader)?;
        reader.take(len).map(Box::from)
    }
}

impl Codec for f64 {
    fn write(&self, writer: &mut Writer) {
        writer.bytes.extend(self.to_le_bytes());
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        Ok(LittleEndian::read_f64(reader.take(8)?))
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn write(&self, writer: &mut Writer) {
        self.len().write(writer);
        self.iter().for_each(|element| element.write(writer));
    }

    // The list grows as elements arrive, so a false length cannot claim memory.
    fn read(reader: &mut Reader) -> Read<Self> {
        (0..usize::read(reader)?).map(|_| T::read(reader)).collect()
    }
}

impl<T: Codec> Codec for Option<T> {
    fn write(&self, writer: &mut Writer) {
        u8::from(self.is_some()).write(writer);
        self.iter().for_each(|value| value.write(writer));
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        match u8::read(reader)? {
            0 => Ok(None),
            1 => T::read(reader).map(Some),
            _ => Err(OUT_OF_RANGE),
        }
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn write(&self, writer: &mut Writer) {
        self.0.write(writer);
        self.1.write(writer);
    }

    fn read(reader: &mut Reader) -> Read<Self> {
        Ok((A::read(reader)?, B::read(reader)?))
    }
}
