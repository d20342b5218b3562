//! The executed form of a module: each sub is translated when it is first called.

mod instr;
mod place;
mod review;
mod translate;
mod unit;

pub use instr::{Answer, Entry, Handler, Instr, LexicalPath, Pc, ResultMode, Signature, Site, Step};
pub use place::{List, ListItem, Member, Operands, Place, Register};
pub use unit::{Code, CodeRef, Unit};
