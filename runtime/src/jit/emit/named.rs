//! What is found by name and cached: attributes, globals, lexicals and classes. Compiled code reads
//! the same sites as the interpreter, so it needs no invalidation of its own.

use std::mem::offset_of;

use conure_pbc::{Op, Type};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

use super::{Emitter, Inliner, type_of};
use crate::Vm;
use crate::code::{Answer, LexicalPath, Pc, Site};
use crate::control::Sub;
use crate::heap::layout;
use crate::interp::{NEW_DETAILS, ONLY, is_blank};

pub fn inliner(op: Op, letters: &[u8], pc: Pc) -> Option<Inliner> {
    use Op::*;
    let site = pc.site()?;
    let answer = site.answers[ONLY as usize].get();
    let attributes = site.answers[NEW_DETAILS as usize].get().number as usize;
    Some(match (op, letters) {
        (Getattribute, b"PPS") => |this| {
            this.compute(|this, [object]| {
                let address = this.attribute_address(object);
                this.load_word(address, 0)
            });
        },
        (Setattribute, b"PSP") => |this| {
            let (object, value) = (this.get(0), this.get(2));
            let address = this.attribute_address(object);
            this.store(address, 0, value);
            this.note_store(object, value);
        },
        (GetGlobal | GetHllGlobal | GetRootGlobal | FindGlobal, _) => |this| {
            let binding = this.only_target();
            this.guard(binding);
            let value = this.load_word(binding, layout::CELL_WORD);
            this.set(0, value);
        },
        (FindLex, _) if site.lexical.get().is_some() => |this| this.find_lexical(),
        (StoreLex, _) if site.lexical.get().is_some() => |this| this.store_lexical(),
        (New, [b'P', _]) if !answer.target.is_null() && object_size(attributes) <= layout::MAX_BUMPED => {
            |this| this.new_object()
        }
        (New, [b'P', _])
            if answer.target.is_null() && Type::numbered(answer.number.into()).is_some_and(is_blank) =>
        {
            |this| this.new_blank()
        }
        _ => return None,
    })
}

fn object_size(attributes: usize) -> usize {
    layout::CELL_SIZE + layout::ROOM_SIZE + (1 + attributes) * layout::WORD
}

impl Emitter<'_> {
    fn recorded(&self, key: u32) -> Answer {
        self.inst.pc.site().map_or(Answer::NONE, |site| site.answers[key as usize].get())
    }

    /// The address of the site's answers, once they are known to be of this epoch.
    fn current_answers(&mut self) -> Value {
        let site = self.int(self.inst.pc.site.map_or(0, |site| site.expose_provenance().get()) as i64);
        let (then, now) =
            (self.load_word(site, offset_of!(Site, epoch)), self.load_word(self.vm, offset_of!(Vm, epoch)));
        self.guard_that(then, IntCC::Equal, now);
        self.offset(site, offset_of!(Site, answers))
    }

    /// The target of a site that has one answer.
    pub(super) fn only_target(&mut self) -> Value {
        let answers = self.current_answers();
        self.load_word(answers, ONLY as usize * size_of::<Answer>() + offset_of!(Answer, target))
    }

    /// The address of the site's answer for an object.
    pub(super) fn answer_for(&mut self, object: Value) -> Value {
        self.guard_type(object, Type::Object);
        let (answers, class) = (self.current_answers(), self.load_u32(object, layout::COUNT));
        let way = self.masked(class, Site::WAYS as i64 - 1);
        let answer = self.indexed(answers, way, size_of::<Answer>());
        let key = self.load_u32(answer, offset_of!(Answer, key));
        self.guard_that(key, IntCC::Equal, class);
        answer
    }

    fn attribute_address(&mut self, object: Value) -> Value {
        let answer = self.answer_for(object);
        let (slot, slots) =
            (self.load_u32(answer, offset_of!(Answer, number)), self.load_word(object, layout::CELL_WORD));
        let count = self.capacity(slots);
        self.guard_that(slot, IntCC::UnsignedLessThan, count);
        self.indexed(slots, slot, layout::WORD)
    }

    /// Checks that `new` still makes what it made when this was compiled, and gives the class, or null.
    fn same_blueprint(&mut self) -> Value {
        let answers = self.current_answers();
        let number = self.load_u32(answers, offset_of!(Answer, number));
        self.guard_equals(number, self.recorded(ONLY).number.into());
        self.load_word(answers, offset_of!(Answer, target))
    }

    fn new_blank(&mut self) {
        let class = self.same_blueprint();
        self.guard_equals(class, 0);
        let (tag, zero) = (self.int(self.recorded(ONLY).number.into()), self.int(0));
        let pmc = self.new_cell(tag, zero);
        self.set(0, pmc);
    }

    fn new_object(&mut self) {
        let class = self.same_blueprint();
        self.guard(class);
        if self.inst.pc.operands[1] >= 0 {
            let operand = self.get(1);
            self.guard_that(operand, IntCC::Equal, class);
        }
        let attributes = self.recorded(NEW_DETAILS).number as usize;
        let object = self.allocate(object_size(attributes));
        let after_cell = self.offset(object, layout::CELL_SIZE);
        let slots = self.fill_vector(after_cell, 1 + attributes);
        let header =
            self.int(i64::from(self.recorded(ONLY).number) << (8 * layout::COUNT) | Type::Object as i64);
        self.store(slots, 0, class);
        self.store(object, layout::TAG, header);
        self.store(object, layout::CELL_WORD, slots);
        self.set(0, object);
    }

    /// The frame that holds the instruction's lexical, and the lexical's place in it.
    fn lexical(&mut self) -> (Value, usize) {
        let Some(LexicalPath { hops, slot, owner }) = self.inst.pc.site().and_then(|site| site.lexical.get())
        else {
            unreachable!("only an instruction with a path is inlined, and it keeps its path")
        };
        let mut frame = self.owner;
        for hop in 0..hops {
            frame = if hop == 0 && self.region.frameless {
                let body = self.load_word(self.owner, layout::CELL_WORD);
                self.load_word(body, layout::body::<Sub>() + offset_of!(Sub, outer))
            } else {
                self.load_word(frame, layout::FRAME_OUTER)
            };
            self.guard(frame);
        }
        let code = self.load_word(frame, layout::FRAME_CODE);
        self.guard_equals(code, owner.address() as i64);
        (frame, slot as usize * layout::WORD)
    }

    fn find_lexical(&mut self) {
        let (frame, place) = self.lexical();
        let value = self.load(type_of(self.kind(0)), frame, place);
        self.set(0, value);
    }

    fn store_lexical(&mut self) {
        let ((frame, place), value) = (self.lexical(), self.get(1));
        let flags = self.load_u32(frame, layout::FRAME_FLAGS);
        let age = self.masked(flags, layout::FRAME_AGE.into());
        let needs_no_barrier = self.compare(IntCC::NotEqual, age, layout::FRAME_WATCHED.into());
        self.guard(needs_no_barrier);
        self.store(frame, place, value);
    }
}
