//! Strings.

use conure_pbc::Op;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Inliner};
use crate::heap::layout;
use crate::jit::support;

pub fn inliner(op: Op, letters: &[u8]) -> Option<Inliner> {
    use Op::*;
    Some(match (op, letters) {
        (Length, _) => |this| this.compute(|this, [text]| this.length(text)),
        (Ord, b"ISI") => |this| this.compute(|this, [text, index]| this.character(text, index)),
        (Ord, b"IS") => |this| {
            this.compute(|this, [text]| {
                let first = this.int(0);
                this.character(text, first)
            });
        },
        (Eq | Ne, b"SSL") => |this| {
            let (a, b, one) = (this.get(0), this.get(1), this.int(1));
            let are_equal = this.are_equal(a, b);
            let holds = this.relation(are_equal, one);
            this.branch(holds);
        },
        _ => return None,
    })
}

impl Emitter<'_> {
    fn length(&mut self, text: Value) -> Value {
        self.usually(text, |this| [this.load_word(text, layout::STR_LEN)], |_| [text])[0]
    }

    /// 1 or 0. Most texts that differ do so in their length or their first character.
    fn are_equal(&mut self, a: Value, b: Value) -> Value {
        let (len, other_len, zero) = (self.length(a), self.length(b), self.int(0));
        let is_as_long = self.builder.ins().icmp(IntCC::Equal, len, other_len);
        let by_content = |this: &mut Self| {
            let [first, other_first] = [a, b].map(|text| this.character_within(text, zero));
            let starts_alike = this.builder.ins().icmp(IntCC::Equal, first, other_first);
            let (is_single, compare) = (this.equals(len, 1), support::are_equal as *const () as usize);
            let by_the_rest = |this: &mut Self| {
                this.either(is_single, |_| [len], |this| [this.call_host(compare, &[a, b])])
            };
            this.either(starts_alike, by_the_rest, |_| [zero])
        };
        self.either(is_as_long, |this| this.usually(len, by_content, |this| [this.int(1)]), |_| [zero])[0]
    }

    fn character(&mut self, text: Value, index: Value) -> Value {
        self.guard(text);
        let len = self.load_word(text, layout::STR_LEN);
        self.guard_that(index, IntCC::UnsignedLessThan, len);
        self.character_within(text, index)
    }

    fn character_within(&mut self, text: Value, index: Value) -> Value {
        let (data, detail) = (self.load_word(text, layout::STR_DATA), self.load_u16(text, layout::DETAIL));
        let wide = self.masked(detail, layout::STR_WIDE.into());
        let narrow = self.is_zero(wide);
        let read = |size: usize| {
            move |this: &mut Self| {
                let address = this.indexed(data, index, size);
                [if size == 1 { this.load_byte(address, 0) } else { this.load_u32(address, 0) }]
            }
        };
        self.usually(narrow, read(1), read(size_of::<u32>()))[0]
    }
}
