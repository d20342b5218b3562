//! What the compiler knows of a value: the set of types that it may have.

use std::ops::{BitOr, BitOrAssign};

use conure::kit::Kind;

use crate::code::Callee;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Type {
    /// The lowest byte has a bit for each type that the value may have. The next says the same of its elements,
    /// and so on; the highest stands for all that lies deeper.
    levels: u32,
    /// A bit for each function that a reference, at any level, may name. Functions share the bits.
    callees: u64,
}

const DEEPEST: u32 = 0xFF00_0000;

impl Type {
    /// No value has it.
    pub const NONE: Type = Type::plain(0);
    pub const INTEGER: Type = Type::plain(1);
    pub const DOUBLE: Type = Type::plain(2);
    pub const STRING: Type = Type::plain(4);
    /// A list with no elements. As a requirement, any list.
    pub const LIST: Type = Type::plain(8);
    pub const REFERENCE: Type = Type::plain(16);
    pub const VOID: Type = Type::plain(32);
    pub const NUMBER: Type = Type::plain(1 | 2);
    pub const ANY: Type = Type { levels: 0x3F3F_3F3F, callees: u64::MAX };

    const fn plain(levels: u32) -> Type {
        Type { levels, callees: 0 }
    }

    pub fn reference_to(callee: Callee) -> Type {
        Type { callees: 1 << callee.number().rem_euclid(64), ..Type::REFERENCE }
    }

    pub fn list_of(element: Type) -> Type {
        Type { levels: Type::LIST.levels | element.levels << 8 | element.levels & DEEPEST, ..element }
    }

    pub fn element(self) -> Type {
        Type { levels: self.levels >> 8 | self.levels & DEEPEST, ..self }.narrowed(Type::ANY)
    }

    fn outermost(self) -> u8 {
        self.levels as u8
    }

    pub fn may_be(self, other: Type) -> bool {
        self.outermost() & other.outermost() != 0
    }

    /// Whether every value of this type has one of the other's types.
    pub fn is(self, other: Type) -> bool {
        self.outermost() & !other.outermost() == 0
    }

    pub fn may_name(self, callee: Callee) -> bool {
        self.callees & Type::reference_to(callee).callees != 0
    }

    /// What is known of a value that has turned out to have one of the other's types.
    pub fn narrowed(self, other: Type) -> Type {
        let outermost = Type::plain((self.outermost() & other.outermost()).into());
        let inner = if outermost.may_be(Type::LIST) { self.levels & !0xFF } else { 0 };
        let has_references = outermost.may_be(Type::LIST | Type::REFERENCE);
        Type { levels: outermost.levels | inner, callees: if has_references { self.callees } else { 0 } }
    }

    /// Each single type that it may be.
    pub fn members(self) -> impl Iterator<Item = Type> {
        (0..u8::BITS).map(|bit| Type::plain(1 << bit)).filter(move |&member| self.may_be(member))
    }

    /// Adds the other's types, and returns whether any was new.
    pub fn widen(&mut self, other: Type) -> bool {
        let old = *self;
        *self |= other;
        *self != old
    }

    /// The register that holds it. A value that may have several types is boxed in a PMC.
    pub fn kind(self) -> Kind {
        match Type::plain(self.outermost().into()) {
            Type::INTEGER | Type::REFERENCE => Kind::Int,
            Type::DOUBLE => Kind::Num,
            Type::STRING => Kind::Str,
            _ => Kind::Pmc,
        }
    }
}

impl BitOr for Type {
    type Output = Type;

    fn bitor(self, other: Type) -> Type {
        Type { levels: self.levels | other.levels, callees: self.callees | other.callees }
    }
}

impl BitOrAssign for Type {
    fn bitor_assign(&mut self, other: Type) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_element_is_never_forgotten_however_deep() {
        for depth in 0..8 {
            let nested = (0..depth).fold(Type::DOUBLE, |inner, _| Type::list_of(inner));
            let innermost = (0..depth).fold(nested, |list, _| list.element());
            assert!(innermost.may_be(Type::DOUBLE) && !innermost.may_be(Type::INTEGER));
            assert_eq!(innermost.kind() == Kind::Num, depth <= 3);
        }
    }

    #[test]
    fn narrowing_keeps_the_elements_of_a_list_only() {
        let either = Type::list_of(Type::INTEGER) | Type::STRING;
        assert_eq!(either.narrowed(Type::LIST).element(), Type::INTEGER);
        assert_eq!(either.narrowed(Type::STRING), Type::STRING);
        assert_eq!(either.narrowed(Type::NUMBER), Type::NONE);
    }
}
