//! What is found by name and cached: attributes, globals, lexicals and classes. Where a site has
//! settled, its answers are built in, behind one check of the epoch. Otherwise compiled code reads it.

use std::mem::offset_of;

use conure_pbc::{Kind, Op, Type};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

use super::knowledge::{Checked, Fact, NUMBERS_OR_UNDEF, Passed};
use super::{Emitter, Inliner, type_of};
use crate::Vm;
use crate::code::{Answer, LexicalPath, Pc, Site};
use crate::control::Sub;
use crate::heap::layout;
use crate::interp::{INITIALISED, NEW_DETAILS, ONLY, is_blank};
use crate::jit::callee::Classes;
use crate::jit::feedback::Seen;
use crate::jit::state::Cause;

/// The commonest types of globals that no cache depends on.
const DATA: [Type; 3] = [Type::Integer, Type::Float, Type::String];

pub fn inliner(op: Op, letters: &[u8], pc: Pc, seen: &Seen) -> Option<Inliner> {
    use Op::*;
    let site = pc.site()?;
    let answer = site.answers[ONLY as usize].get();
    let attributes = site.answers[NEW_DETAILS as usize].get().number;
    Some(match (op, letters) {
        (Getattribute, b"PPS") => |this| {
            this.with_attribute(1, |this, address| {
                let value = this.load_word(address, 0);
                this.set(0, value);
            });
        },
        (Setattribute, b"PSP") => |this| {
            this.with_attribute(0, |this, address| {
                let (object, value) = (this.get(0), this.get(2));
                this.store(address, 0, value);
                this.note_store(object, value);
            });
        },
        (GetGlobal | GetHllGlobal | GetRootGlobal | FindGlobal, _) => |this| {
            let binding = this.only_target();
            this.guard(binding);
            let value = this.load_word(binding, layout::CELL_WORD);
            this.set(0, value);
        },
        (SetGlobal | SetHllGlobal | SetRootGlobal | StoreGlobal, b"SP") if seen.types[1].is_within(&DATA) => {
            |this| this.set_global()
        }
        (FindLex, _) if site.lexical.get().is_some() => |this| this.find_lexical(),
        (StoreLex, _) if site.lexical.get().is_some() => |this| this.store_lexical(),
        (New, [b'P', _]) if !answer.target.is_null() && is_made_inline(attributes) => |this| {
            let class = this.same_blueprint(true);
            this.new_object(class, ONLY);
        },
        (New, [b'P', _])
            if answer.target.is_null() && Type::numbered(answer.number.into()).is_some_and(is_blank) =>
        {
            |this| this.new_blank()
        }
        _ => return None,
    })
}

/// Whether compiled code can make an object with so many attributes.
pub fn is_made_inline(attributes: u32) -> bool {
    object_size(attributes as usize) <= layout::MAX_BUMPED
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

    pub(super) fn check_epoch(&mut self) {
        self.check_once(Checked::EPOCH, |this| {
            let now = this.load_word(this.vm, offset_of!(Vm, epoch));
            let (lasts, stale) = (this.equals(now, this.epoch as i64), this.exit_here(Cause::Stale));
            this.unless_goto(lasts, stale);
        });
    }

    /// The target of a site that has one answer.
    pub(super) fn only_target(&mut self) -> Value {
        if let Some(answer) = self.inst.answers.first() {
            self.check_epoch();
            return self.int(answer.target.address() as i64);
        }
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

    /// Writes a path for each place in which the object at an operand may keep the attribute.
    fn with_attribute(&mut self, position: usize, path: fn(&mut Self, Value)) {
        let object = self.get(position);
        if self.inst.answers.is_empty() {
            let answer = self.answer_for(object);
            let (slot, slots) = (
                self.load_u32(answer, offset_of!(Answer, number)),
                self.load_word(object, layout::CELL_WORD),
            );
            let count = self.capacity(slots);
            self.guard_that(slot, IntCC::UnsignedLessThan, count);
            let address = self.indexed(slots, slot, layout::WORD);
            return path(self, address);
        }
        let mut by_slot = std::collections::BTreeMap::<u32, Classes>::new();
        self.inst
            .answers
            .iter()
            .for_each(|answer| by_slot.entry(answer.number).or_default().push(answer.key));
        self.check_epoch();
        // All objects with one class number have the same slots.
        self.by_class(
            position,
            by_slot.into_iter().map(|(slot, classes)| (classes, slot)).collect(),
            |this, &slot| {
                let slots = this.load_word(object, layout::CELL_WORD);
                let address = this.offset(slots, slot as usize * layout::WORD);
                path(this, address);
            },
        );
    }

    /// Checks that `new` still makes what it made when this was compiled, and gives the class, or null.
    fn same_blueprint(&mut self, has_class: bool) -> Value {
        if self.inst.answers.is_empty() {
            let answers = self.current_answers();
            let (number, class) = (self.load_u32(answers, offset_of!(Answer, number)), self.only_target());
            self.guard_equals(number, self.recorded(ONLY).number.into());
            let is_expected = self.compare(if has_class { IntCC::NotEqual } else { IntCC::Equal }, class, 0);
            self.guard(is_expected);
        }
        self.only_target()
    }

    fn new_blank(&mut self) {
        self.same_blueprint(false);
        let pmc_type = Type::numbered(self.recorded(ONLY).number.into()).unwrap_or(Type::Undef);
        let zero = self.int(0);
        let value = self.cast(type_of(if pmc_type == Type::Float { Kind::Num } else { Kind::Int }), zero);
        let mut pmc = Passed { value, kind: Kind::Pmc, fact: Some(Fact::Unboxed(pmc_type)) };
        if !NUMBERS_OR_UNDEF.contains(&pmc_type) {
            pmc = self.with_box_made(pmc, Self::new_cell);
        }
        self.set_passed(0, pmc);
    }

    /// The first half of a `new` that calls an initialiser. The epoch has been checked.
    pub(super) fn new_object_to_initialise(&mut self) {
        let class = self.int(self.recorded(INITIALISED).target.address() as i64);
        self.new_object(class, INITIALISED);
    }

    fn new_object(&mut self, class: Value, key: u32) {
        if self.inst.pc.operands[1] >= 0 {
            let operand = self.get(1);
            self.guard_that(operand, IntCC::Equal, class);
        }
        let attributes = self.recorded(key + NEW_DETAILS).number as usize;
        let object = self.allocate(object_size(attributes));
        let after_cell = self.offset(object, layout::CELL_SIZE);
        let slots = self.fill_vector(after_cell, 1 + attributes);
        let header =
            self.int(i64::from(self.recorded(key).number) << (8 * layout::COUNT) | Type::Object as i64);
        self.store(slots, 0, class);
        self.store(object, layout::TAG, header);
        self.store(object, layout::CELL_WORD, slots);
        self.set(0, object);
        self.learn(
            self.inst.operands[0],
            Fact::InstanceOf([self.recorded(key).number].into_iter().collect()),
        );
    }

    fn set_global(&mut self) {
        let (binding, value) = (self.only_target(), self.get(1));
        self.guard(binding);
        self.by_type(1, &DATA, 1, &|this, pmc_type| {
            let old = this.load_word(binding, layout::CELL_WORD);
            this.guard_type(old, pmc_type);
            this.store(binding, layout::CELL_WORD, value);
            this.note_store(binding, value);
        });
    }

    /// The frame that holds the instruction's lexical, and the lexical's place in it.
    fn lexical(&mut self) -> (Value, usize) {
        let Some(LexicalPath { hops, slot, owner }) = self.inst.pc.site().and_then(|site| site.lexical.get())
        else {
            unreachable!("only an instruction with a path is inlined, and it keeps its path")
        };
        let mut frame = self.owner;
        for hop in 0..hops {
            frame = if hop == 0 && self.region.is_frameless() {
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
