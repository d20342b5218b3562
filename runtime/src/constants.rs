//! Numbered constants that both the runtime and the built-in include files are made from.

/// Declares an enum with the names by which PIR knows its members. Numbers run on from 0, as in Rust.
macro_rules! constants {
    ($(#[$doc:meta])* $enum:ident { $($member:ident $name:literal $(= $number:expr)?,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(i64)]
        pub enum $enum { $($member $(= $number)?),* }

        impl $crate::constants::Constants for $enum {
            const ALL: &[(Self, &str, i64)] = &[$((Self::$member, $name, Self::$member as i64)),*];
        }
    };
}

pub trait Constants: Copy + 'static {
    /// Each member, with its name and number.
    const ALL: &[(Self, &str, i64)];

    fn numbered(number: i64) -> Option<Self> {
        Self::ALL.iter().find(|member| member.2 == number).map(|member| member.0)
    }

    /// The `.macro_const` lines of an include file.
    fn include_file() -> String {
        Self::ALL.iter().map(|(_, name, number)| format!(".macro_const {name} {number}\n")).collect()
    }
}
