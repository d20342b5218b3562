//! Lexicals: registers that inner subs reach by name, through the chain of outer frames.

use conure_pbc::{Kind, Register, Type};

use crate::Vm;
use crate::code::{Code, CodeRef, Place};
use crate::control::Sub;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Frame, Pmc, Str};
use crate::value::Value;

const MOST_SEARCHED_IN_TURN: usize = 16;

impl Vm {
    /// The register that a sub declares last under this name.
    pub(crate) fn lexical_register(&mut self, code: &Code, name: Str) -> Option<Register> {
        let lexicals = &code.definition().lexicals;
        let mut name_of = |index: u32| self.heap.unit_string(code.unit, lexicals[index as usize].0);
        let found = if lexicals.len() <= MOST_SEARCHED_IN_TURN {
            (0..lexicals.len() as u32).rfind(|&index| name_of(index).view() == name.view())
        } else {
            let sorted = code.lexicals_by_name.get_or_init(|| {
                let mut indices: Box<[u32]> = (0..lexicals.len() as u32).collect();
                indices.sort_by(|&one, &other| name_of(one).view().cmp(&name_of(other).view()));
                indices
            });
            let up_to_name = &sorted[..sorted.partition_point(|&index| name_of(index).view() <= name.view())];
            up_to_name.last().copied().filter(|&index| name_of(index).view() == name.view())
        };
        found.map(|index| lexicals[index as usize].1)
    }

    /// Whether a sub's pad takes names that it did not declare.
    pub(crate) fn has_dynamic_pad(&self, code: &Code) -> bool {
        self.mapped_type(code.hll, Type::LexPad).is_some_and(|name| name.is(Type::DynLexPad.name()))
    }

    pub(crate) fn added_lexicals(&self, frame: Frame) -> Option<Pmc> {
        self.rare_extras(frame)?.added_lexicals.non_null()
    }

    /// The value of a lexical in this one frame.
    pub(crate) fn lexical_in(&mut self, frame: Frame, name: Str) -> Res<Option<Value>> {
        if let Some(register) = self.lexical_register(&frame.code(), name) {
            return Ok(Place::of(frame, register).map(Place::get));
        }
        match self.added_lexicals(frame) {
            Some(added) if added.exists_keyed(self, name.into())? => {
                added.get_keyed(self, name.into(), Kind::Pmc).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Sets a lexical in this one frame, which is running or owned. With `add`, the name may be new.
    pub(crate) fn set_lexical_in(&mut self, frame: Frame, name: Str, value: Value, add: bool) -> Res<bool> {
        if let Some(place) =
            self.lexical_register(&frame.code(), name).and_then(|register| Place::of(frame, register))
        {
            self.heap.frames.barrier(frame);
            return self.store(place, value).map(|()| true);
        }
        if !add && self.lexical_in(frame, name)?.is_none() {
            return Ok(false);
        }
        let added = self.added_lexicals(frame).map_or_else(|| self.new_pmc(Type::Hash), Ok)?;
        self.heap.frames.extras_mut(frame).rare_mut().added_lexicals = added;
        added.set_keyed(self, name.into(), value).map(|()| true)
    }

    /// The value of the innermost lexical with this name.
    pub(crate) fn find_lexical(&mut self, name: Str) -> Res<Option<Value>> {
        scopes(self.frame).find_map(|frame| self.lexical_in(frame, name).transpose()).transpose()
    }

    pub(crate) fn store_lexical(&mut self, name: Str, value: Value) -> Res<()> {
        for frame in scopes(self.frame) {
            let add = frame.outer().is_none() && self.has_dynamic_pad(&frame.code());
            if self.set_lexical_in(frame, name, value, add)? {
                return Ok(());
            }
        }
        Self::no_lexical(name)
    }

    pub(crate) fn no_lexical<T>(name: Str) -> Res<T> {
        fail(ErrorType::LexNotFound, format!("Lexical '{name}' not found"))
    }

    /// The outer frame for a sub that was never bound to one: its caller if that is its outer sub,
    /// else that sub's latest frame, else an empty one.
    #[inline]
    pub(crate) fn default_outer_frame(&mut self, code: CodeRef) -> Option<Frame> {
        let outer = code.outer.get()?;
        if self.frame.code() == outer {
            self.heap.own_frame(self.frame);
            return Some(self.frame);
        }
        let unrun: Vec<_> = outer.and_outers().take_while(|code| code.latest_frame().is_none()).collect();
        for code in unrun.into_iter().rev() {
            let outer = code.outer.get().and_then(|outer| outer.latest_frame());
            let frame = self.heap.frames.take(code, Pmc::NULL, outer);
            code.set_latest_frame(&mut self.heap, frame);
        }
        outer.latest_frame()
    }

    /// The frame that a closure of `sub`, made now, is bound to.
    fn frame_to_close_over(&mut self, sub: Sub) -> Res<Frame> {
        let Some(outer) = sub.code.outer.get() else {
            let name = sub.code.module.text(sub.code.definition().name);
            return fail(ErrorType::InvalidOperation, format!("'{name}' isn't a closure (no :outer)"));
        };
        let frame = scopes(self.frame).find(|frame| frame.code() == outer).unwrap_or(self.frame);
        if frame.code() != outer {
            self.note_astray(sub.code);
        }
        self.heap.own_frame(frame);
        Ok(frame)
    }

    pub(crate) fn new_closure(&mut self, pmc: Pmc) -> Res<Pmc> {
        let sub = *self.heap.body::<Sub>(pmc)?;
        let outer = Some(self.frame_to_close_over(sub)?);
        Ok(self.heap.new_boxed(pmc.pmc_type(), Sub { outer, name: sub.name, ..Sub::new(sub.code) }))
    }

    pub(crate) fn capture_lexicals(&mut self, pmc: Pmc) -> Res<()> {
        let sub = *self.heap.body::<Sub>(pmc)?;
        if sub.code.outer.get().is_some() {
            self.heap.body_mut::<Sub>(pmc)?.outer = Some(self.frame_to_close_over(sub)?);
        }
        Ok(())
    }
}

/// A frame, and those that its lexicals continue in.
fn scopes(innermost: Frame) -> impl Iterator<Item = Frame> {
    std::iter::successors(Some(innermost), |frame| frame.outer())
}
