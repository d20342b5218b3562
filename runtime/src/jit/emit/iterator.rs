//! Iterators over arrays.

use std::mem::offset_of;

use conure_pbc::{Op, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::aggregate::{Element, arrays_for};
use super::{Emitter, Inliner};
use crate::heap::layout;
use crate::jit::feedback::Seen;
use crate::pmc::iterator::{FINISHED, Iter};

/// The words of a walk that is [`Indices`](crate::pmc::iterator::Walk::Indices), which is case 0.
const CASE: usize = layout::body::<Iter>() + offset_of!(Iter, walk);
const LIST: usize = CASE + layout::WORD;
const INDEX: usize = LIST + layout::WORD;

pub fn inliner(op: Op, letters: &[u8], seen: &Seen) -> Option<Inliner> {
    let is_iterator = |position: usize| seen.types[position].contains(Type::Iterator);
    Some(match (op, letters) {
        (Op::If | Op::Unless, b"PL") if is_iterator(0) => |this| {
            this.with_walk(0, |this, _, index| {
                let finished = this.int(FINISHED);
                let holds = this.relation(index, finished);
                this.branch(holds);
            });
        },
        (Op::Shift, _) if is_iterator(1) => |this| this.with_walk(1, Emitter::take_next),
        _ => return None,
    })
}

impl Emitter<'_> {
    /// `path` is given the Iterator's body and its index.
    fn with_walk(&mut self, position: usize, path: fn(&mut Self, Value, Value)) {
        let iterator = self.get(position);
        self.by_type(position, &[Type::Iterator], 1, &|this, _| {
            let body = this.load_word(iterator, layout::CELL_WORD);
            let (case, index) = (this.load_word(body, CASE), this.load_word(body, INDEX));
            this.guard_equals(case, 0);
            path(this, body, index);
        });
    }

    fn take_next(&mut self, body: Value, index: Value) {
        let (array, kind) = (self.load_word(body, LIST), self.kind(0));
        self.by_tag(array, &arrays_for(kind), &|this, array_type| {
            let value = this.read(Element { array, array_type, index }, kind);
            let (next, len, finished) =
                (this.plus(index, 1), this.load_u32(array, layout::COUNT), this.int(FINISHED));
            let has_more = this.builder.ins().icmp(IntCC::UnsignedLessThan, next, len);
            let next = this.builder.ins().select(has_more, next, finished);
            this.store(body, INDEX, next);
            this.set(0, value);
        });
    }
}
