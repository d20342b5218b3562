//! Interned identifiers, and what each can mean. No word is reserved: its position decides.

use std::hash::BuildHasher;

use conure_pbc::{Kind, Op};
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use indexmap::map::raw_entry_v1::{RawEntryApiV1, RawEntryMut};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

macro_rules! keywords {
    ($($member:ident $($name:literal)|+)*) => {
        /// A word that means something on its own, after a dot or after a colon.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($member),* }

        impl Keyword {
            fn named(name: &str) -> Option<Self> {
                match name { $($($name)|+ => Some(Self::$member),)* _ => None }
            }
        }
    };
}

keywords! {
    // On their own.
    Goto "goto"  If "if"  Unless "unless"  Null "null"  Global "global"  Addr "addr"  SelfName "self"
    Int "int"  Num "num"  String "string"  Pmc "pmc"  NOperators "n_operators"
    Setline "setline"  Setfile "setfile"
    // Directives of the lexer and the macro layer.
    Line "line"  Include "include"  Macro "macro"  Endm "endm"  MacroConst "macro_const" | "constant"
    Label "label" | "macro_label"  MacroLocal "macro_local"
    // Other directives.
    Sub "sub"  PccSub "pcc_sub"  End "end"  Emit "emit"  Eom "eom"
    Local "local" | "sym"  Param "param"  Lex "lex"  Const "const"  Globalconst "globalconst"
    Namespace "namespace"  Endnamespace "endnamespace"  Hll "HLL"  HllMap "HLL_map"
    Loadlib "loadlib"  Pragma "pragma"  Annotate "annotate"
    BeginCall "begin_call"  EndCall "end_call"  BeginReturn "begin_return"  EndReturn "end_return"
    BeginYield "begin_yield"  EndYield "end_yield"
    Arg "arg" | "set_arg"  Invocant "invocant"  Call "call" | "nci_call"  MethCall "meth_call"
    Result "result" | "get_result"  GetResults "get_results"
    Return "return"  SetReturn "set_return"  Yield "yield"  SetYield "set_yield"  Tailcall "tailcall"
    // Flags.
    Main "main"  Load "load"  Init "init"  Immediate "immediate"  Postcomp "postcomp"  Anon "anon"
    Method "method"  Vtable "vtable"  Multi "multi"  Outer "outer"  Lexid "lexid" | "subid"
    Nsentry "nsentry"  Instanceof "instanceof"  Tag "tag"
    Flat "flat"  Slurpy "slurpy"  Optional "optional"  OptFlag "opt_flag"  Named "named"
    CallSig "call_sig"  UniqueReg "unique_reg"
}

#[derive(Clone, Copy, Default)]
struct Meaning {
    keyword: Option<Keyword>,
    op: Option<Op>,
}

impl Meaning {
    fn of(name: &[u8]) -> Meaning {
        match Some(name).filter(|name| !name.starts_with(b"$")).and_then(|name| str::from_utf8(name).ok()) {
            Some("load_lib") => Meaning { keyword: None, op: Some(Op::Loadlib) },
            Some(word) => Meaning { keyword: Keyword::named(word), op: Op::named(word) },
            None => Meaning::default(),
        }
    }
}

/// A name's characters, which are ASCII. Most are few enough to need no memory of their own.
type Spelling = SmallVec<[u8; 16]>;

#[derive(Default)]
pub struct Names(IndexMap<Spelling, Meaning, RandomState>);

impl Names {
    /// `name` is ASCII.
    #[inline]
    pub fn intern(&mut self, name: &[u8]) -> Symbol {
        let hash = self.0.hasher().hash_one(name);
        let index = match self.0.raw_entry_mut_v1().from_hash(hash, |known| **known == *name) {
            RawEntryMut::Occupied(known) => known.index(),
            RawEntryMut::Vacant(new) => {
                let index = new.index();
                new.insert_hashed_nocheck(hash, Spelling::from_slice(name), Meaning::of(name));
                index
            }
        };
        Symbol(index as u32)
    }

    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        self.0.get_index(symbol.0 as usize).map_or(&[], |(name, _)| name)
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        str::from_utf8(self.bytes(symbol)).unwrap_or_default()
    }

    pub fn keyword(&self, symbol: Symbol) -> Option<Keyword> {
        self.0[symbol.0 as usize].keyword
    }

    pub fn op(&self, symbol: Symbol) -> Option<Op> {
        self.0[symbol.0 as usize].op
    }
}

/// The kind of a name that is shaped like a direct register, such as `I5`.
pub fn register_kind(name: &[u8]) -> Option<Kind> {
    let (&letter, digits) = name.split_first()?;
    let kind = Kind::ALL.iter().find(|kind| kind.letter() == char::from(letter))?;
    (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then_some(*kind)
}

/// Whether an identifier can be a variable or a label wherever it stands, with no other reading.
pub fn is_plain_name(name: &str) -> bool {
    use Keyword::{Addr, Global, Goto, If, SelfName, Setfile, Setline, Unless};
    !matches!(Keyword::named(name), Some(Goto | If | Unless | Global | Addr | SelfName | Setline | Setfile))
        && Op::named(name).is_none()
        && register_kind(name.as_bytes()).is_none()
}

/// A map that needs no hashing, and that clears in time proportional to its use.
pub struct SymbolMap<T> {
    values: Vec<Option<T>>,
    used: Vec<Symbol>,
}

impl<T> Default for SymbolMap<T> {
    fn default() -> Self {
        SymbolMap { values: Vec::new(), used: Vec::new() }
    }
}

impl<T> SymbolMap<T> {
    pub fn get(&self, symbol: Symbol) -> Option<&T> {
        self.values.get(symbol.0 as usize)?.as_ref()
    }

    /// Sets or removes a value, and returns the old one.
    pub fn replace(&mut self, symbol: Symbol, value: Option<T>) -> Option<T> {
        let index = symbol.0 as usize;
        if self.values.len() <= index {
            self.values.resize_with(index + 1, || None);
        }
        let old = std::mem::replace(&mut self.values[index], value);
        if old.is_none() {
            self.used.push(symbol);
        }
        old
    }

    pub fn insert(&mut self, symbol: Symbol, value: T) {
        self.replace(symbol, Some(value));
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.used.iter().copied().filter(|&symbol| self.get(symbol).is_some())
    }

    pub fn clear(&mut self) {
        for symbol in self.used.drain(..) {
            self.values[symbol.0 as usize] = None;
        }
    }
}
