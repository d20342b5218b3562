//! The lowered form: subs with variables and labels. It knows nothing of source text.

mod link;
mod select;
mod texts;

use conure_pbc::{
    ConstId, Constant, Instruction, Item, Kind, Op, Operand, Position, Register, Span, StrId, Sub, TypeMap,
};

pub use link::LinkError;
pub use select::{Misfit, allocating_twin};
pub use texts::Texts;

#[derive(Default)]
pub struct Program {
    pub units: Vec<Unit>,
    pub constants: Vec<Constant>,
    pub libraries: Vec<StrId>,
    pub type_maps: Vec<TypeMap>,
}

impl Program {
    pub fn constant(&mut self, constant: Constant) -> Operand {
        self.constants.push(constant);
        Operand::Pmc(ConstId(self.constants.len() as u32 - 1))
    }
}

/// A namespace of an HLL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Home {
    pub hll: StrId,
    /// A number for the path below the HLL's root, which is the same in every HLL.
    pub path: u32,
}

/// Which register a variable may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// One that other variables use at other times.
    Shared,
    /// One of its own.
    Pinned,
    /// The one with this number.
    Fixed(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub kind: Kind,
    pub placement: Placement,
    /// What the source calls it, unless the assembler made it up.
    pub name: Option<StrId>,
}

/// An instruction that looks a sub up by name, and that linking may bind to a sub of this module.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub pc: u32,
    pub name: StrId,
    pub home: Home,
}

/// A sub before linking and register allocation.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    /// In this sub, the number of a register indexes `variables`, and that of a label indexes `labels`.
    pub sub: Sub,
    pub home: Home,
    pub variables: Vec<Variable>,
    /// The instruction that each label stands before, once it is placed.
    pub labels: Vec<Option<u32>>,
    pub references: Vec<Reference>,
    /// The position of the sub's first line.
    pub start: Position,
    /// The position that new instructions get.
    pub position: Position,
}

impl Unit {
    pub fn variable(&mut self, kind: Kind, placement: Placement) -> Register {
        self.variables.push(Variable { kind, placement, name: None });
        Register { kind, number: self.variables.len() as u32 - 1 }
    }

    pub fn temporary(&mut self, kind: Kind) -> Operand {
        Operand::Register(self.variable(kind, Placement::Shared))
    }

    pub fn pin(&mut self, variable: Register) {
        let placement = &mut self.variables[variable.number as usize].placement;
        if *placement == Placement::Shared {
            *placement = Placement::Pinned;
        }
    }

    pub fn label(&mut self) -> u32 {
        self.labels.push(None);
        self.labels.len() as u32 - 1
    }

    /// Puts a label before the next instruction.
    pub fn place(&mut self, label: u32) {
        self.labels[label as usize] = Some(self.pc());
    }

    pub fn pc(&self) -> u32 {
        self.sub.code.len() as u32
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = Item>) -> Span {
        Span::append(&mut self.sub.items, items)
    }

    /// Adds an instruction whose operands are known to fit its op.
    pub fn push(&mut self, op: Op, operands: &[Operand]) {
        let operands = Span::append(&mut self.sub.operands, operands.iter().copied());
        self.sub.code.push(Instruction { op, operands, position: self.position });
    }

    /// Lets linking bind the next instruction, which looks up the sub `name`.
    pub fn refer(&mut self, name: StrId, home: Home) {
        self.references.push(Reference { pc: self.pc(), name, home });
    }

    /// Whether control can reach the end of the code so far.
    pub fn is_open(&self) -> bool {
        self.sub.code.last().is_none_or(|last| last.op.flow().falls_through())
            || self.labels.contains(&Some(self.pc()))
    }

    /// Copies the code of another unit after this one's, and returns what was added to its labels' numbers.
    pub fn append(&mut self, other: &Unit) -> u32 {
        let (pc, labels, variables) = (self.pc(), self.labels.len() as u32, self.variables.len() as u32);
        let (operands, items) = (self.sub.operands.len() as u32, self.sub.items.len() as u32);
        let after = |span: Span, offset: u32| Span { start: span.start + offset, ..span };
        let moved = |operand| match operand {
            Operand::Register(register) => {
                Operand::Register(Register { number: register.number + variables, ..register })
            }
            Operand::Label(label) => Operand::Label(label + labels),
            Operand::Key(span) => Operand::Key(after(span, items)),
            Operand::Args(span) => Operand::Args(after(span, items)),
            Operand::Targets(span) => Operand::Targets(after(span, items)),
            constant => constant,
        };
        let (to, from) = (&mut self.sub, &other.sub);
        to.code.extend(
            from.code.iter().map(|&old| Instruction { operands: after(old.operands, operands), ..old }),
        );
        to.operands.extend(from.operands.iter().copied().map(moved));
        to.items.extend(from.items.iter().map(|&old| Item {
            value: moved(old.value),
            name: old.name.map(moved),
            ..old
        }));
        self.variables.extend(&other.variables);
        self.labels.extend(other.labels.iter().map(|label| label.map(|at| at + pc)));
        self.references.extend(other.references.iter().map(|&old| Reference { pc: old.pc + pc, ..old }));
        labels
    }
}
