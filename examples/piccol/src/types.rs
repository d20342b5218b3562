//! Types, and how each is laid out as a row of atoms.

use std::ops::{Index, Range};

use conure::kit::Kind;
use foldhash::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Int,
    UInt,
    Real,
    Bool,
    Sym,
}

impl Atom {
    pub const ALL: [Atom; 5] = [Atom::Int, Atom::UInt, Atom::Real, Atom::Bool, Atom::Sym];

    pub fn kind(self) -> Kind {
        if self == Atom::Real { Kind::Num } else { Kind::Int }
    }
}

/// Types are numbered in order of definition: the atoms, Void, the predefined tuples, and then the program's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Hash)]
pub struct Type(usize);

impl Type {
    pub const VOID: Type = Type(Atom::ALL.len());

    pub fn as_atom(self) -> Option<Atom> {
        Atom::ALL.get(self.0).copied()
    }
}

impl From<Atom> for Type {
    fn from(atom: Atom) -> Type {
        Type(atom as usize)
    }
}

pub struct Definition {
    /// A tuple's is like `[Int Real]`.
    pub name: String,
    pub fields: Vec<Field>,
    pub atoms: Vec<Atom>,
    /// How many fields it has, at any depth.
    pub parts: usize,
}

pub struct Field {
    pub name: String,
    pub of: Type,
    /// Where it lies among the atoms of the whole.
    pub span: Range<usize>,
}

pub struct Types {
    definitions: Vec<Definition>,
    by_name: HashMap<String, Type>,
}

impl Types {
    pub fn predefined() -> Types {
        let mut types = Types { definitions: Vec::new(), by_name: HashMap::default() };
        for atom in Atom::ALL {
            let fields = vec![Field { name: "v".into(), of: atom.into(), span: 0..1 }];
            types.insert(Definition { name: format!("{atom:?}"), fields, atoms: vec![atom], parts: 0 });
        }
        types.define("Void".into(), &[]);
        for atom in Atom::ALL.map(Type::from) {
            types.define(types.tuple_name([atom]), &[("v", atom)]);
            types.define(types.tuple_name([atom, atom]), &[("a", atom), ("b", atom)]);
        }
        types
    }

    pub fn define(&mut self, name: String, members: &[(&str, Type)]) {
        let (mut fields, mut atoms) = (Vec::new(), Vec::<Atom>::new());
        for &(name, of) in members {
            let start = atoms.len();
            atoms.extend(&self[of].atoms);
            fields.push(Field { name: name.into(), of, span: start..atoms.len() });
        }
        self.insert(Definition { name, fields, atoms, parts: self.parts_of(members) });
    }

    /// The [`parts`](Definition::parts) of a type with these members.
    pub fn parts_of(&self, members: &[(&str, Type)]) -> usize {
        members.iter().map(|&(_, of)| 1 + self[of].parts).sum()
    }

    fn insert(&mut self, definition: Definition) {
        self.by_name.insert(definition.name.clone(), Type(self.definitions.len()));
        self.definitions.push(definition);
    }

    pub fn named(&self, name: &str) -> Option<Type> {
        self.by_name.get(name).copied()
    }

    /// The type that was defined last.
    pub fn newest(&self) -> Type {
        Type(self.definitions.len() - 1)
    }

    pub fn tuple_name(&self, members: impl IntoIterator<Item = Type>) -> String {
        format!("[{}]", members.into_iter().map(|of| &self[of].name[..]).collect::<Vec<_>>().join(" "))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.iter()
    }
}

impl Definition {
    pub fn is_tuple(&self) -> bool {
        self.name.starts_with('[')
    }
}

impl Index<Type> for Types {
    type Output = Definition;

    fn index(&self, of: Type) -> &Definition {
        &self.definitions[of.0]
    }
}
