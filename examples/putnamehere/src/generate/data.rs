//! Builds data, and reads its parts.

use conure::kit::{Kind, Operand, Value};

use super::Generator;
use super::numbers::fits_an_int;
use crate::typed::Expression;
use crate::types::{Shape, Type};

impl Generator<'_> {
    pub(super) fn boxed(&mut self, value: Value) -> Value {
        if value.kind() == Kind::Pmc { value } else { self.compute(Kind::Pmc, "box", [value]) }
    }

    pub(super) fn list(&mut self, members: impl IntoIterator<Item = Value>) -> Value {
        let list = self.compute(Kind::Pmc, "new", ["ResizablePMCArray"]);
        members.into_iter().for_each(|member| self.sub.op("push", (&list, member)));
        list
    }

    /// Each member is stored as soon as it is known, so that a long literal needs few registers.
    pub(super) fn list_literal(&mut self, members: &[Expression]) -> Value {
        let list = self.list([]);
        for member in members {
            let member = self.value(member);
            self.sub.op("push", (&list, member));
        }
        list
    }

    pub(super) fn map_literal(&mut self, pairs: &[[Expression; 2]]) -> Value {
        let map = self.sub.compute(Kind::Pmc, "new", ["Hash"]);
        for pair in pairs {
            let [key, value] = self.sides(pair);
            let (key, value) = (self.hash_key(key, &pair[0].of_type), self.boxed(value));
            self.sub.set_element(map, key, value);
        }
        map.into()
    }

    fn hash_key(&mut self, key: Value, of_type: &Type) -> Value {
        if *of_type.shape() == Shape::String { key } else { self.show(key, of_type) }
    }

    /// A member that is known to exist.
    pub(super) fn member(&mut self, kind: Kind, whole: Value, key: impl Into<Value>) -> Value {
        self.compute(kind, "set", (whole, Operand::key(key)))
    }

    /// An element that may be missing.
    pub(super) fn element(
        &mut self,
        kind: Kind,
        [whole, key]: [Value; 2],
        [container, key_type]: [&Type; 2],
    ) -> Value {
        match (container.shape(), key_type.int()) {
            (Shape::Map(..), _) | (_, None) => {
                let key = self.hash_key(key, key_type);
                self.support(kind, "data:look_up", [whole, key])
            }
            (_, Some(int)) if fits_an_int(int) => self.support(kind, "data:index", [whole, key]),
            (_, Some(int)) => {
                let index = self.widen(key, int);
                self.support(kind, "data:wide_index", [whole, index])
            }
        }
    }

    /// What a `->` parameter starts as.
    pub(super) fn zero(&mut self, of_type: &Type) -> Value {
        match of_type.shape() {
            Shape::Int(_) | Shape::Bool | Shape::Nil | Shape::Ptr(_) => self.whole(0, of_type),
            Shape::Float(_) => 0.0.into(),
            Shape::String => "".into(),
            Shape::Expr => "nil".into(),
            Shape::Type => self.list(["niltype".into(), "type(niltype)".into()]),
            Shape::Array(length, element) => {
                let element = self.zero(element);
                self.support(Kind::Pmc, "data:filled", (i64::try_from(*length).unwrap_or(i64::MAX), element))
            }
            Shape::Struct(fields) => {
                let zeros: Vec<_> = fields.iter().map(|field| self.zero(&field.of_type)).collect();
                self.list(zeros)
            }
            Shape::Slice(_) => self.list([0, 0, 0].map(Value::from)),
            Shape::Vector(_) => self.list([]),
            Shape::Map(..) => self.compute(Kind::Pmc, "new", ["Hash"]),
            Shape::Func(_) => unreachable!("a '->' parameter holds no function"),
        }
    }
}
