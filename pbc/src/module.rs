//! A module as plain data: what the assembler makes, a file holds and the runtime loads.

use bitflags::bitflags;

use crate::{Access, Linked, Op, Shape, Text, Type};

crate::named_enum! {
    /// The four kinds of register.
    Kind: u8 { Int "int" Num "num" Str "string" Pmc "pmc" }
}

impl Kind {
    /// The letter that starts the name of such a register.
    pub const fn letter(self) -> char {
        ['I', 'N', 'S', 'P'][self as usize]
    }
}

/// An index into [`Module::strings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StrId(pub u32);

/// An index into [`Module::constants`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstId(pub u32);

/// An index into [`Module::subs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SubId(pub u32);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    pub strings: Vec<Text>,
    pub constants: Vec<Constant>,
    pub subs: Vec<Sub>,
    /// The libraries that `.loadlib` and `.HLL` name.
    pub libraries: Vec<StrId>,
    pub type_maps: Vec<TypeMap>,
    pub linked: Vec<Linked>,
}

impl Module {
    pub fn text(&self, id: StrId) -> &Text {
        &self.strings[id.0 as usize]
    }

    /// A sub's name after those of its namespaces, as in `Shape;area`.
    pub fn full_name(&self, sub: &Sub) -> String {
        let parts = sub.namespace.iter().chain([&sub.name]);
        parts.map(|&part| self.text(part).to_string()).collect::<Vec<_>>().join(";")
    }
}

/// One `.HLL_map`.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeMap {
    pub hll: StrId,
    pub core: StrId,
    pub user: StrId,
}

/// A PMC that is made once for each loaded module.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// A sub of this module, or what it returned if it is `:immediate`.
    Sub(SubId),
    /// A key such as `['Test'; 'More']`, whose parts are int, num and string constants.
    Key(Vec<Item>),
    /// `.const .Type name = "text"`.
    Parsed(Type, StrId),
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct SubFlags: u32 {
        const MAIN = 1;
        const LOAD = 1 << 1;
        const INIT = 1 << 2;
        const IMMEDIATE = 1 << 3;
        const POSTCOMP = 1 << 4;
        const ANON = 1 << 5;
        const METHOD = 1 << 6;
        /// The first parameter is the implicit `self`.
        const TAKES_SELF = 1 << 7;
        /// `:lex`: the sub has a lexical pad even if it declares no lexical.
        const LEX = 1 << 8;
    }
}

/// The sub that `:outer` names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outer {
    Local(SubId),
    /// The lexid or name of a sub that is running when this module is loaded.
    Running(StrId),
}

/// One type in a `:multi` signature.
#[derive(Clone, Debug, PartialEq)]
pub enum MultiType {
    /// `_`
    Any,
    Native(Kind),
    /// A type or class, by the parts of its name.
    Named(Vec<StrId>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sub {
    pub name: StrId,
    /// The name of the HLL, in lower case.
    pub hll: StrId,
    pub namespace: Vec<StrId>,
    pub flags: SubFlags,
    pub lexid: Option<StrId>,
    /// The name of the namespace entry, where `:nsentry` makes it differ from `name`.
    pub entry_name: Option<StrId>,
    /// The name of the method, where `:method("name")` makes it differ from `name`.
    pub method_name: Option<StrId>,
    /// The name of the vtable function that the sub overrides.
    pub vtable: Option<StrId>,
    pub outer: Option<Outer>,
    pub multi: Option<Vec<MultiType>>,
    /// The frozen result of an `:immediate` sub that has already run.
    pub replacement: Option<Vec<u8>>,
    /// How many registers of each [`Kind`] the sub uses.
    pub registers: [u32; 4],
    pub lexicals: Vec<(StrId, Register)>,
    /// Targets in `items` that are bound on entry. Without them, any arguments are accepted.
    pub params: Option<Span>,
    /// The last instruction does not fall through.
    pub code: Vec<Instruction>,
    pub operands: Vec<Operand>,
    /// The members of the sub's keys, argument lists and target lists.
    pub items: Vec<Item>,
    /// The source's names for registers. Only tools look at them.
    pub variables: Vec<Variable>,
}

/// A named variable or a `$` temporary, and the register that it got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable {
    pub name: StrId,
    pub register: Register,
    /// The instructions before which the register is this variable's. Where two of these meet, it is
    /// the later one's.
    pub live: Span,
}

impl Sub {
    /// How many instructions, operands and items it has.
    pub fn size(&self) -> usize {
        self.code.len() + self.operands.len() + self.items.len()
    }

    pub fn operands_of(&self, instruction: &Instruction) -> &[Operand] {
        &self.operands[instruction.operands.range()]
    }

    pub fn list(&self, span: Span) -> &[Item] {
        &self.items[span.range()]
    }

    /// Visits each register in an operand, with what an op that has this access to the operand does to it.
    pub fn visit_registers(&self, operand: Operand, access: Access, visit: &mut dyn FnMut(Register, Use)) {
        match operand {
            Operand::Register(register) => visit(register, Use::of(operand, access)),
            Operand::Key(span) | Operand::Args(span) | Operand::Targets(span) => {
                for item in self.list(span) {
                    item.name.iter().for_each(|&name| self.visit_registers(name, Access::Read, visit));
                    if let Operand::Register(register) = item.value {
                        visit(register, Use::of(operand, access));
                    }
                }
            }
            _ => {}
        }
    }

    /// The variable that has a register just before an instruction.
    pub fn variable_in(&self, register: Register, pc: usize) -> Option<&Variable> {
        let holds = |each: &&Variable| each.register == register && each.live.range().contains(&pc);
        self.variables.iter().filter(holds).max_by_key(|each| each.live.start)
    }

    /// Whether a variable's register has its value just before an instruction. That outlasts the variable's life
    /// until something else is put there.
    pub fn has_value(&self, variable: &Variable, pc: usize) -> bool {
        if let Some(holder) = self.variable_in(variable.register, pc) {
            return holder == variable;
        }
        let end = variable.live.range().end;
        let writes = |instruction: &Instruction| {
            let (operands, mut found) = (self.operands_of(instruction), false);
            let params = instruction.op.form_of(operands).map_or(&[][..], |form| form.params());
            for (&operand, param) in operands.iter().zip(params) {
                let mut note = |register, how| found |= register == variable.register && how == Use::Write;
                self.visit_registers(operand, param.access, &mut note);
            }
            found
        };
        // If a label lies between, control may have come by way of any later instruction.
        let rejoins =
            |operand: &Operand| matches!(*operand, Operand::Label(at) if (end..=pc).contains(&(at as usize)));
        let last = if self.operands.iter().any(rejoins) { self.code.len() } else { pc };
        end <= pc
            && self.code.get(end.saturating_sub(1)..last).is_some_and(|passed| !passed.iter().any(writes))
    }
}

/// Whether an instruction needs a register's value, or only replaces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Read,
    Write,
}

impl Use {
    /// That of the registers in an operand.
    pub(crate) fn of(operand: Operand, access: Access) -> Use {
        if access == Access::Write || operand.shape() == Shape::Targets { Use::Write } else { Use::Read }
    }
}

/// A run of a sub's operands or items.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    /// Appends `new` to `pool`, and returns where it went.
    pub fn append<T>(pool: &mut Vec<T>, new: impl IntoIterator<Item = T>) -> Span {
        let start = pool.len();
        pool.extend(new);
        Span { start: start as u32, len: (pool.len() - start) as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instruction {
    pub op: Op,
    pub operands: Span,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub file: StrId,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Register {
    pub kind: Kind,
    pub number: u32,
}

impl std::fmt::Display for Register {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}{}", self.kind.letter(), self.number)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Register(Register),
    Int(i64),
    Num(f64),
    Str(StrId),
    Pmc(ConstId),
    /// An index into the sub's code.
    Label(u32),
    /// The parts of a subscript.
    Key(Span),
    /// Values that a call or a return sends.
    Args(Span),
    /// Registers that receive parameters or results.
    Targets(Span),
}

impl Operand {
    /// The kind of a register or constant.
    pub fn kind(self) -> Option<Kind> {
        match self.shape() {
            Shape::Value(kind) => Some(kind),
            _ => None,
        }
    }

    pub fn shape(self) -> Shape {
        match self {
            Operand::Register(register) => Shape::Value(register.kind),
            Operand::Int(_) => Shape::Value(Kind::Int),
            Operand::Num(_) => Shape::Value(Kind::Num),
            Operand::Str(_) => Shape::Value(Kind::Str),
            Operand::Pmc(_) => Shape::Value(Kind::Pmc),
            Operand::Label(_) => Shape::Label,
            Operand::Key(_) => Shape::Key,
            Operand::Args(_) => Shape::Args,
            Operand::Targets(_) => Shape::Targets,
        }
    }
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct ItemFlags: u16 {
        /// `:flat` on an argument, `:slurpy` on a target.
        const SPREAD = 1;
        const OPTIONAL = 1 << 1;
        const OPT_FLAG = 1 << 2;
        /// The item has a name, or with `SPREAD` stands for a hash of named values.
        const NAMED = 1 << 3;
        const CALL_SIG = 1 << 4;
        /// A result target that is cleared when no value arrives for it. Others keep their value.
        const CLEARED = 1 << 5;
        /// In a key, `item ..`. The range is open unless a `RANGE_END` item follows.
        const RANGE_START = 1 << 6;
        /// In a key, the end of the range that the item before it starts.
        const RANGE_END = 1 << 7;
        /// In a key, `.. item`.
        const RANGE_UP_TO = 1 << 8;
        /// In a key, an item that follows a comma: a further selection at the same depth.
        const ALSO = 1 << 9;
    }
}

/// A member of a key, an argument list or a target list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Item {
    /// A register or a constant; always a register in a target list.
    pub value: Operand,
    pub flags: ItemFlags,
    /// A string constant or register.
    pub name: Option<Operand>,
}

impl From<Operand> for Item {
    fn from(value: Operand) -> Self {
        Item { value, flags: ItemFlags::empty(), name: None }
    }
}
