//! Strings as rows of bits.

use conure_pbc::Encoding;

use super::{Format, View};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Heap, Str};
use crate::pmc::operator::BinaryOp;

fn require_bytes(name: &str, left: Str, right: Str) -> Res<()> {
    if [left, right].iter().all(|text| text.format().encoding == Encoding::Fixed8) {
        return Ok(());
    }
    let [left, right] =
        [left, right].map(|text| if text.is_null() { "null string" } else { text.format().encoding.name() });
    fail(ErrorType::InvalidEncoding, format!("string bitwise_{name} ({left}/{right}) unsupported"))
}

impl Heap {
    /// `bands`, `bxors`, or for any other operator `bors`. The first is as long as the shorter string,
    /// and the others as the longer.
    pub fn bitwise_str(&mut self, op: BinaryOp, left: Str, right: Str) -> Res<Str> {
        let (shorter, longer) = if left.len() < right.len() { (left, right) } else { (right, left) };
        let (name, len, combine): (_, _, fn(u8, u8) -> u8) = match op {
            BinaryOp::BitwiseAnds => ("and", shorter.len(), |one, other| one & other),
            BinaryOp::BitwiseXors => ("xor", longer.len(), |one, other| one ^ other),
            _ => ("or", longer.len(), |one, other| one | other),
        };
        require_bytes(name, left, right)?;
        self.afford(len)?;
        let mut bytes = longer.bytes()[..len].to_vec();
        for (byte, &other) in bytes.iter_mut().zip(&*shorter.bytes()) {
            *byte = combine(*byte, other);
        }
        Ok(self.new_str(Format::BINARY, View::Narrow(&bytes)))
    }

    pub fn invert_str(&mut self, text: Str) -> Res<Str> {
        require_bytes("not", text, text)?;
        self.afford(text.len())?;
        let bytes: Vec<u8> = text.bytes().iter().map(|byte| !byte).collect();
        Ok(self.new_str(Format::BINARY, View::Narrow(&bytes)))
    }
}
