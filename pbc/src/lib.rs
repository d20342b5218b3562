//! Conure's bytecode: the op table, a module as plain data, and its `.pbc` file.
//!
//! This crate is internal to `conure`. Any release may change it, so depend on `conure` instead.

#![forbid(unsafe_code)]

mod disassemble;
mod file;
mod linked;
mod module;
mod ops;
mod text;
mod types;
mod verify;
mod visible;
mod vtable;

pub use file::{FORMAT_VERSION, ReadError, is_bytecode, read, write};
pub use linked::Linked;
pub use module::*;
pub use ops::{Access, Flow, Form, MAX_OPERANDS, Op, Param, Shape};
pub use text::{Charset, Encoding, Text};
pub use types::Type;
pub use verify::{DIRECT_REGISTERS, MAX_REGISTERS, MAX_SUB_SIZE, Verified, VerifyError};
pub use visible::{is_terminal_control, visible, visible_lines};
pub use vtable::Slot;

/// Declares a fieldless enum whose members have names, and the conversions between the two.
macro_rules! named_enum {
    ($(#[$doc:meta])* $enum:ident: $repr:ty { $($member:ident $name:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr($repr)]
        pub enum $enum { $(#[doc = concat!("`", $name, "`")] $member),* }

        impl $enum {
            /// Every member, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$member),*];

            pub const fn name(self) -> &'static str {
                match self { $(Self::$member => $name),* }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$member),)* _ => None }
            }

            pub fn numbered(number: i64) -> Option<Self> {
                Self::ALL.get(usize::try_from(number).ok()?).copied()
            }
        }
    };
}
use named_enum;
