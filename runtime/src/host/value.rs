//! Values as a host sees them, and their conversions.

use conure_pbc::{Kind, Type};

use super::Handle;
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::Pmc;
use crate::value::Value as Raw;

/// What passes between Rust and PIR.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The null PMC, a null string, or no result.
    #[default]
    Null,
    /// An int, or the value of an Integer or Boolean.
    Int(i64),
    /// A num, or the value of a Float.
    Num(f64),
    /// A string, or the value of a String. Each byte of a binary string is one character.
    Str(String),
    /// Arrives in PIR as a new ResizablePMCArray.
    Array(Vec<Value>),
    /// Arrives in PIR as a new Hash, in this order.
    Hash(Vec<(String, Value)>),
    /// Any other PMC.
    Handle(Handle),
}

macro_rules! conversions {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions!(i64 => Int, i32 => Int, bool => Int, f64 => Num, &str => Str, String => Str);
conversions!(Vec<Value> => Array, Handle => Handle);

impl Vm {
    pub(super) fn value_from_host(&mut self, value: &Value) -> Res<Raw> {
        let boxed = |vm: &mut Vm, member| vm.deeper(|vm| vm.value_from_host(member)?.to_pmc(vm));
        Ok(match value {
            Value::Null => Raw::default(),
            Value::Int(int) => Raw::Int(*int),
            Value::Num(num) => Raw::Num(*num),
            Value::Str(text) => {
                crate::string::check_length(text.len())?;
                self.heap.str_from(text).into()
            }
            Value::Handle(handle) => self.pmc_of(handle)?.into(),
            Value::Array(members) => {
                let members: Vec<Pmc> =
                    members.iter().map(|member| boxed(self, member)).collect::<Res<_>>()?;
                self.heap.new_array(Type::ResizablePmcArray, &members)?.into()
            }
            Value::Hash(entries) => {
                let hash = self.heap.new_hash();
                for (key, member) in entries {
                    let (key, member) = (self.heap.str_from(key), boxed(self, member)?);
                    self.heap.hash_set(hash, key, member)?;
                }
                hash.into()
            }
        })
    }

    pub(super) fn value_to_host(&mut self, value: Raw) -> Res<Value> {
        Ok(match value {
            Raw::Int(int) => Value::Int(int),
            Raw::Num(num) => Value::Num(num),
            Raw::Str(text) if text.is_null() => Value::Null,
            Raw::Str(text) => Value::Str(text.to_string()),
            Raw::Pmc(pmc) => match pmc.pmc_type() {
                Type::Null => Value::Null,
                Type::Integer | Type::Boolean => Value::Int(pmc.get_integer(self)?),
                Type::Float => Value::Num(pmc.get_number(self)?),
                Type::String => Value::Str(pmc.get_string(self)?.to_string()),
                _ => Value::Handle(self.types.host.roots.hold(pmc)),
            },
        })
    }

    pub(super) fn all_to_host(&mut self, values: &[Raw]) -> Res<Vec<Value>> {
        values.iter().map(|&value| self.value_to_host(value)).collect()
    }

    pub(super) fn members_to_host(&mut self, aggregate: Pmc) -> Res<Value> {
        if self.provides(aggregate, "hash")? {
            let entries = aggregate.flatten_named(self)?.into_iter();
            let entries = entries.map(|(key, member)| Ok((key.to_string(), self.value_to_host(member)?)));
            entries.collect::<Res<_>>().map(Value::Hash)
        } else if self.provides(aggregate, "array")? {
            let members = (0..aggregate.elements(self)?).map(|index| {
                let member = aggregate.get_keyed(self, index.into(), Kind::Pmc)?;
                self.value_to_host(member)
            });
            members.collect::<Res<_>>().map(Value::Array)
        } else {
            let name = aggregate.type_name(self)?;
            fail(ErrorType::TypeError, format!("a PMC of type '{name}' is neither an array nor a hash"))
        }
    }
}
