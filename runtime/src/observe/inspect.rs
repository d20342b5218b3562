//! What a debugger may ask about a program that waits for it.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use conure_pbc::{Instruction, Kind, Register, StrId, Sub, SubId, Variable, Verified};

use super::describe::Detail;
use crate::Vm;
use crate::code::{CodeRef, Pc, Place};
use crate::heap::Frame;
use crate::pmc::system::io::Standard;

/// A sub of a loaded module. Unlike the runtime's handles, it may be kept for any time.
#[derive(Clone)]
pub struct SubRef {
    pub module: Rc<Verified>,
    pub id: SubId,
}

impl SubRef {
    pub(super) fn of(code: CodeRef) -> SubRef {
        SubRef { module: Rc::clone(&code.module), id: code.id }
    }

    pub fn definition(&self) -> &Sub {
        &self.module.subs[self.id.0 as usize]
    }

    pub fn name(&self) -> String {
        self.module.full_name(self.definition())
    }
}

impl PartialEq for SubRef {
    fn eq(&self, other: &SubRef) -> bool {
        Rc::ptr_eq(&self.module, &other.module) && self.id == other.id
    }
}

impl Eq for SubRef {}

impl Hash for SubRef {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (Rc::as_ptr(&self.module), self.id).hash(hasher);
    }
}

/// An instruction of a sub.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Location {
    pub sub: SubRef,
    pub pc: usize,
}

impl Location {
    fn of((frame, pc): (Frame, Pc)) -> Location {
        let code = frame.code();
        Location { sub: SubRef::of(code), pc: code.index_of(pc).min(code.definition().code.len() - 1) }
    }

    pub fn instruction(&self) -> &Instruction {
        &self.sub.definition().code[self.pc]
    }

    pub fn file(&self) -> String {
        self.sub.module.text(self.instruction().position.file).to_string()
    }

    /// Support code that has no source is at line 0.
    pub fn line(&self) -> u32 {
        self.instruction().position.line
    }
}

/// A view of the waiting program. A `level` counts calls outwards from the running one, which is 0.
pub struct Inspector<'a>(pub(super) &'a mut Vm);

impl Inspector<'_> {
    /// The instruction that is about to run, or that threw.
    pub fn location(&self) -> Location {
        Location::of((self.0.frame, self.0.pc))
    }

    /// How many callers the running sub has.
    pub fn depth(&self) -> usize {
        self.0.frame.depth() as usize
    }

    /// Where each level is.
    pub fn calls(&self) -> impl Iterator<Item = Location> {
        self.0.stack().map(Location::of)
    }

    /// Writes out what the program has printed so far, and says whether that left a line unfinished.
    pub fn flush(&mut self) -> bool {
        let unfinished =
            self.0.types.system.standard.stream(Standard::Output).borrow().holds_part_of_a_line();
        // The program will meet the failure itself.
        _ = self.0.flush_standard_streams();
        unfinished
    }

    /// The name and value of each variable of a level, then of each lexical that it sees, innermost first.
    /// A variable whose register is another's at this point has no value.
    pub fn variables(&self, level: usize) -> Vec<(String, Option<String>)> {
        let Some((frame, pc)) = self.0.stack().nth(level) else { return Vec::new() };
        let entry = |frame: Frame, name: StrId, register: Option<Register>| {
            (
                frame.code().module.text(name).to_string(),
                register.and_then(|register| self.value(frame, register)),
            )
        };
        let code = frame.code();
        let (sub, pc) = (code.definition(), code.index_of(pc));
        let variables = sub.variables.iter().map(|variable @ &Variable { name, register, .. }| {
            entry(frame, name, sub.has_value(variable, pc).then_some(register))
        });
        let mut found: Vec<_> = variables.collect();
        for scope in std::iter::successors(Some(frame), |scope| scope.outer()) {
            let lexicals = scope.code().definition().lexicals.clone();
            found.extend(lexicals.into_iter().map(|(name, register)| entry(scope, name, Some(register))));
            let added =
                self.0.added_lexicals(scope).into_iter().flat_map(|hash| self.0.heap.hash_entries(hash));
            found.extend(
                added.map(|(name, value)| (name.to_string(), Some(self.0.describe(value, Detail::FULL)))),
            );
        }
        found
    }

    /// The value of a register such as `I0`, if the level has that one.
    pub fn register(&self, level: usize, name: &str) -> Option<String> {
        let numbered =
            |&kind: &Kind| Some(Register { kind, number: name.strip_prefix(kind.letter())?.parse().ok()? });
        self.value(self.0.stack().nth(level)?.0, Kind::ALL.iter().find_map(numbered)?)
    }

    fn value(&self, frame: Frame, register: Register) -> Option<String> {
        Some(self.0.describe(Place::of(frame, register)?.get(), Detail::FULL))
    }
}
