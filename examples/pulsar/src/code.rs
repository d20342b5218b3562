//! A checked program: flat stack code, in which every name has become a number.

use std::collections::BTreeSet;

use conure::kit::{Location, Relation};

/// Each declaration in a routine has its own number, and the parameters come first.
pub type LocalId = usize;
pub type GlobalId = usize;
pub type LabelId = usize;
pub type RoutineId = usize;

pub struct Module {
    /// The main file, as the compiler was given it.
    pub path: String,
    pub routines: Vec<Routine>,
    /// The routines that are functions, in order of definition.
    pub functions: Vec<RoutineId>,
    pub natives: Vec<Native>,
    pub global_count: usize,
    /// Everything that a `<&` names.
    pub referenced: BTreeSet<Callee>,
    /// Sets the globals, calls `main` and prints its results.
    pub start: RoutineId,
}

/// A function, a producer, or the start of the program.
#[derive(Default)]
pub struct Routine {
    pub signature: Signature,
    pub local_names: Vec<String>,
    pub label_names: Vec<&'static str>,
    pub code: Vec<(Instruction, Location)>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub name: String,
    pub params: usize,
    pub results: usize,
}

pub type Native = Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Callee {
    Native(usize),
    Function(usize),
}

impl Callee {
    /// A reference to it at run time. Natives count down from -1.
    pub fn number(self) -> i64 {
        match self {
            Callee::Native(index) => !(index as i64),
            Callee::Function(index) => index as i64,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Constant {
    Integer(i64),
    Double(f64),
    String(Vec<u8>),
    Reference(Callee),
    Void,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    Push(Constant),
    Load(LocalId),
    Store(LocalId),
    LoadGlobal(GlobalId),
    MoveGlobal(GlobalId),
    StoreGlobal(GlobalId),
    /// Pushes a list of this length, which is to be filled before anything else sees it.
    NewList(usize),
    /// Pops a value into the new list below it, at this index.
    Fill(usize),
    Operator(Operator),
    Builtin(Builtin),
    Pop(usize),
    Dup(usize),
    Call(Callee),
    /// `icall`: a branch to each function that it may call. The branches meet at the label.
    CallReference(LabelId),
    /// Calls a producer, and undoes its changes to the globals.
    Produce(RoutineId),
    Label(LabelId),
    Jump(LabelId),
    /// Pops two values, and jumps if the truth of the relation is `when`.
    Branch {
        relation: Relation,
        when: bool,
        target: LabelId,
    },
    Return,
    PushArguments,
    PrintResults,
}

impl Instruction {
    pub fn falls_through(&self) -> bool {
        !matches!(self, Instruction::Jump(_) | Instruction::Return)
    }

    pub fn target(&self) -> Option<LabelId> {
        match *self {
            Instruction::Jump(target)
            | Instruction::Branch { target, .. }
            | Instruction::CallReference(target) => Some(target),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    Not,
}

/// What the language calls an instruction, other than `pop`, `dup`, `empty-list` and `icall`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Swap,
    Floor,
    Ceil,
    Compare,
    Length,
    Prepend,
    Append,
    Concat,
    Head,
    Tail,
    Index,
    Prefix,
    Suffix,
    Substr,
}

impl Builtin {
    pub const NAMED: [(&str, Builtin); 14] = [
        ("swap", Builtin::Swap),
        ("floor", Builtin::Floor),
        ("ceil", Builtin::Ceil),
        ("compare", Builtin::Compare),
        ("length", Builtin::Length),
        ("prepend", Builtin::Prepend),
        ("append", Builtin::Append),
        ("concat", Builtin::Concat),
        ("head", Builtin::Head),
        ("tail", Builtin::Tail),
        ("index", Builtin::Index),
        ("prefix", Builtin::Prefix),
        ("suffix", Builtin::Suffix),
        ("substr", Builtin::Substr),
    ];
}
