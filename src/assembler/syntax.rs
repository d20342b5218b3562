//! Statements, as the parser hands them to lowering. Sugar is gone, but no name is resolved.

use conure_pbc::{ItemFlags, Kind, MultiType, Op, StrId, SubFlags, Type};

use super::names::Symbol;
use super::sources::Place;

pub struct Term {
    pub value: Value,
    pub place: Place,
}

pub enum Value {
    /// A variable, a constant, a direct register, a label or a sub.
    Name(Symbol),
    Temporary(Kind, Symbol),
    Int(i64),
    Num(f64),
    /// A whole number that only a num can hold.
    Huge(f64),
    Text(StrId),
    /// The name after `goto`: a label, or else a sub.
    Destination(Symbol),
    /// Brackets that stand alone.
    Key(Vec<Member>),
    /// Brackets that follow the operand before.
    Subscript(Vec<Member>),
}

/// A part of a key, an argument or a target.
pub struct Member {
    pub term: Term,
    pub flags: ItemFlags,
    pub name: Option<Term>,
    pub unique_reg: bool,
}

impl From<Term> for Member {
    fn from(term: Term) -> Member {
        Member { term, flags: ItemFlags::empty(), name: None, unique_reg: false }
    }
}

pub struct Call {
    pub invocant: Option<Term>,
    /// The sub, or with an invocant the method.
    pub callee: Term,
    pub arguments: Vec<Member>,
}

/// What a pair of `.begin_` and `.end_` directives encloses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Block {
    Call,
    Return,
    Yield,
}

/// The line that opens a sub.
#[derive(Default)]
pub struct Header {
    pub name: StrId,
    /// In PASM, the name is also a label.
    pub label: Option<Symbol>,
    pub flags: SubFlags,
    pub lexid: Option<StrId>,
    pub entry_name: Option<StrId>,
    pub method_name: Option<StrId>,
    /// `:vtable`, and the name after it.
    pub vtable: Option<Option<StrId>>,
    pub outer: Option<StrId>,
    pub multi: Option<Vec<MultiType>>,
}

#[derive(Clone, Copy)]
pub enum ConstType {
    Native(Kind),
    Sub,
    Pmc(Type),
}

pub enum Statement {
    Label(Symbol),
    Op(Op, Vec<Term>),
    Call(Call, Vec<Member>),
    TailCall(Call),
    /// `.return (...)`, `.yield (...)` or `.get_results (...)`, as the op that does it.
    Transfer(Op, Vec<Member>),

    Begin(Block),
    End(Block),
    /// `.arg x`, `.return x` or `.yield x`, and the block that it is meant for.
    Send(Block, Member),
    Invocant(Term),
    LongCall {
        callee: Term,
        is_method: bool,
        continuation: Option<Term>,
    },
    Result(Member),

    Local(Kind, Vec<Member>),
    Param(Kind, Member),
    Lexical(StrId, Term),
    Const {
        global: bool,
        of: ConstType,
        name: Term,
        value: Term,
    },
    OpenScope(Symbol),
    CloseScope(Symbol),

    Sub(Box<Header>),
    EndSub,
    PasmSub(Box<Header>),
    /// `.emit` and `.eom`, which enclose PASM in a PIR file.
    BeginPasm,
    EndPasm,
    Namespace(Vec<Member>),
    Hll {
        name: StrId,
        library: Option<StrId>,
    },
    HllMap {
        core: StrId,
        user: StrId,
    },
    Library(StrId),
    NOperators(bool),
    /// `.annotate`, which no part of a module keeps.
    Annotation,
}
