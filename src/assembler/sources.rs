//! The files that have been read, and where each token came from.

use std::rc::Rc;

use conure_pbc::{Position, StrId};

use super::Source;
use super::names::Symbol;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OriginId(u32);

/// Where a token starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub origin: OriginId,
    pub offset: u32,
    /// The line to report, which `.line` may have changed.
    pub line: u32,
}

/// How a run of tokens was reached.
#[derive(Clone, Copy)]
pub enum Entry {
    Start,
    Include(Place),
    Macro(Symbol, Place),
}

/// One reading of a file or of a macro's body.
#[derive(Clone, Copy)]
pub struct Origin {
    file: u32,
    /// The file name to report, which `.line` may have changed.
    pub name: StrId,
    pub entry: Entry,
    /// In a macro's body, the use that started the whole expansion.
    outermost_use: Option<Place>,
}

#[derive(Default)]
pub struct Sources {
    files: Vec<Rc<Source>>,
    origins: Vec<Origin>,
}

impl Sources {
    pub fn add_file(&mut self, source: Rc<Source>, name: StrId, entry: Entry) -> OriginId {
        let file = self.files.len() as u32;
        self.files.push(source);
        self.add(Origin { file, name, entry, outermost_use: None })
    }

    pub fn add_renamed(&mut self, origin: OriginId, name: StrId) -> OriginId {
        self.add(Origin { name, ..*self.origin(origin) })
    }

    pub fn add_expansion(&mut self, definition: OriginId, name: Symbol, used_at: Place) -> OriginId {
        let outermost_use = Some(self.blamed(used_at));
        self.add(Origin { entry: Entry::Macro(name, used_at), outermost_use, ..*self.origin(definition) })
    }

    fn add(&mut self, origin: Origin) -> OriginId {
        self.origins.push(origin);
        OriginId(self.origins.len() as u32 - 1)
    }

    pub fn origin(&self, id: OriginId) -> &Origin {
        &self.origins[id.0 as usize]
    }

    pub fn file(&self, place: Place) -> &Source {
        &self.files[self.origin(place.origin).file as usize]
    }

    /// The place that answers for a token: its own, or the outermost use of the macro that holds it.
    pub fn blamed(&self, place: Place) -> Place {
        self.origin(place.origin).outermost_use.unwrap_or(place)
    }

    pub fn position(&self, place: Place) -> Position {
        let place = self.blamed(place);
        Position { file: self.origin(place.origin).name, line: place.line }
    }
}
