//! What each name means at the current line.

use conure_pbc::{Operand, Register, StrId};

use crate::assembler::ir::Home;
use crate::assembler::names::{Symbol, SymbolMap};

#[derive(Clone, Copy)]
pub enum Binding {
    Variable(Register),
    Constant(Operand),
    /// A sub constant that outlives a sub: the sub's name, and the namespace to look in.
    Sub(StrId, Home),
}

#[derive(Clone, Copy)]
struct Local {
    binding: Binding,
    /// How many `.namespace NAME` blocks enclose its declaration.
    depth: usize,
}

/// A `.namespace NAME` block.
struct Nested {
    name: Symbol,
    /// What each name that the block declares meant before.
    shadowed: Vec<(Symbol, Option<Local>)>,
}

#[derive(Default)]
pub struct Scope {
    globals: SymbolMap<Binding>,
    locals: SymbolMap<Local>,
    nested: Vec<Nested>,
    /// The variables that need no declaration: `$I0`, `I0` and `self`.
    pub implicit: SymbolMap<Register>,
}

impl Scope {
    pub fn find(&self, name: Symbol) -> Option<Binding> {
        self.locals.get(name).map(|local| local.binding).or_else(|| self.globals.get(name).copied())
    }

    /// What the innermost block itself declares.
    pub fn find_innermost(&self, name: Symbol) -> Option<Binding> {
        self.locals.get(name).filter(|local| local.depth == self.nested.len()).map(|local| local.binding)
    }

    pub fn declare(&mut self, name: Symbol, binding: Binding) {
        let old = self.locals.replace(name, Some(Local { binding, depth: self.nested.len() }));
        if let Some(block) = self.nested.last_mut() {
            block.shadowed.push((name, old));
        }
    }

    pub fn declare_global(&mut self, name: Symbol, binding: Binding) {
        self.locals.replace(name, None);
        self.globals.insert(name, binding);
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.locals.symbols().chain(self.globals.symbols())
    }

    pub fn open(&mut self, name: Symbol) {
        self.nested.push(Nested { name, shadowed: Vec::new() });
    }

    /// Gives false unless the innermost block has this name.
    pub fn close(&mut self, name: Symbol) -> bool {
        let Some(block) = self.nested.pop_if(|block| block.name == name) else { return false };
        for (name, old) in block.shadowed.into_iter().rev() {
            self.locals.replace(name, old);
        }
        true
    }

    pub fn leave_sub(&mut self) {
        self.locals.clear();
        self.nested.clear();
        self.implicit.clear();
    }
}
