//! The locals that are in sight.

use std::collections::HashMap;

use crate::code::LocalId;

#[derive(Default)]
pub struct Scopes {
    visible: HashMap<String, LocalId>,
    /// Each declaration in the open scopes, with the local that it hides.
    declared: Vec<(String, Option<LocalId>)>,
}

impl Scopes {
    pub fn find(&self, name: &str) -> Option<LocalId> {
        self.visible.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.declared.iter().map(|(name, _)| name.as_str())
    }

    pub fn declare(&mut self, name: String, local: LocalId) {
        let hidden = self.visible.insert(name.clone(), local);
        self.declared.push((name, hidden));
    }

    /// Returns what [`close`](Self::close) needs.
    pub fn open(&self) -> usize {
        self.declared.len()
    }

    pub fn close(&mut self, opened: usize) {
        for (name, hidden) in self.declared.drain(opened..).rev() {
            match hidden {
                Some(local) => self.visible.insert(name, local),
                None => self.visible.remove(&name),
            };
        }
    }
}
