//! A value of any of the four kinds, and lists of them.

use conure_pbc::Kind;
use smallvec::SmallVec;

use crate::Vm;
use crate::error::{ErrorType, Res, error};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::string::{parse_int, parse_num};

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Int(i64),
    Num(f64),
    Str(Str),
    Pmc(Pmc),
}

/// What a register can hold: `i64`, `f64`, [`Str`] or [`Pmc`]. Each is one word, and zero by default.
pub trait Scalar: Copy + Default + Into<Value> + 'static {
    const KIND: Kind;

    /// The value, if it is of this kind already.
    fn exactly(value: Value) -> Option<Self>;

    /// Converts as `set` does, but boxes a native value that is to become a PMC.
    fn convert(vm: &mut Vm, value: Value) -> Res<Self>;
}

macro_rules! scalar {
    ($type:ty, $kind:ident, $convert:ident) => {
        impl From<$type> for Value {
            #[inline(always)]
            fn from(value: $type) -> Value {
                Value::$kind(value)
            }
        }

        impl Scalar for $type {
            const KIND: Kind = Kind::$kind;

            #[inline(always)]
            fn exactly(value: Value) -> Option<Self> {
                if let Value::$kind(value) = value { Some(value) } else { None }
            }

            #[inline(always)]
            fn convert(vm: &mut Vm, value: Value) -> Res<Self> {
                Self::exactly(value).map_or_else(|| value.$convert(vm), Ok)
            }
        }
    };
}

scalar!(i64, Int, to_int);
scalar!(f64, Num, to_num);
scalar!(Str, Str, to_str);
scalar!(Pmc, Pmc, to_pmc);

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Int(value.into())
    }
}

impl Default for Value {
    fn default() -> Self {
        Value::Pmc(Pmc::NULL)
    }
}

impl Value {
    /// What an unset register of this kind holds.
    pub fn unset(kind: Kind) -> Value {
        [Value::Int(0), Value::Num(0.0), Value::Str(Str::NULL), Value::Pmc(Pmc::NULL)][kind as usize]
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self {
            Value::Int(_) => Kind::Int,
            Value::Num(_) => Kind::Num,
            Value::Str(_) => Kind::Str,
            Value::Pmc(_) => Kind::Pmc,
        }
    }

    #[inline]
    pub fn to_int(self, vm: &mut Vm) -> Res<i64> {
        match self {
            Value::Int(value) => Ok(value),
            Value::Num(value) => Ok(value as i64),
            Value::Str(text) => Ok(parse_int(text.view())),
            Value::Pmc(pmc) => pmc.get_integer(vm),
        }
    }

    #[inline]
    pub fn to_num(self, vm: &mut Vm) -> Res<f64> {
        match self {
            Value::Int(value) => Ok(value as f64),
            Value::Num(value) => Ok(value),
            Value::Str(text) => Ok(parse_num(text.view())),
            Value::Pmc(pmc) => pmc.get_number(vm),
        }
    }

    #[inline(always)]
    pub fn to_str(self, vm: &mut Vm) -> Res<Str> {
        if let Value::Str(text) = self { Ok(text) } else { self.converted_to_str(vm) }
    }

    fn converted_to_str(self, vm: &mut Vm) -> Res<Str> {
        match self {
            Value::Int(value) => Ok(vm.heap.str_from_int(value)),
            Value::Num(value) => Ok(vm.heap.str_from_num(value)),
            Value::Str(text) => Ok(text),
            Value::Pmc(pmc) => pmc.get_string(vm),
        }
    }

    /// The PMC itself, or a box of the type that the running HLL maps the value to.
    #[inline(always)]
    pub fn to_pmc(self, vm: &mut Vm) -> Res<Pmc> {
        if let Value::Pmc(pmc) = self { Ok(pmc) } else { vm.box_for(vm.frame.code().hll, self) }
    }

    pub fn is_true(self, vm: &mut Vm) -> Res<bool> {
        match self {
            Value::Int(value) => Ok(value != 0),
            Value::Num(value) => Ok(value != 0.0),
            Value::Str(text) => Ok(text.is_true()),
            Value::Pmc(pmc) => pmc.get_bool(vm),
        }
    }

    #[inline(always)]
    pub fn to_kind(self, vm: &mut Vm, kind: Kind) -> Res<Value> {
        if kind == self.kind() { Ok(self) } else { self.converted(vm, kind) }
    }

    fn converted(self, vm: &mut Vm, kind: Kind) -> Res<Value> {
        match kind {
            Kind::Int => self.to_int(vm).map(Value::Int),
            Kind::Num => self.to_num(vm).map(Value::Num),
            Kind::Str => self.to_str(vm).map(Value::Str),
            Kind::Pmc => self.to_pmc(vm).map(Value::Pmc),
        }
    }
}

/// The arguments of a call, or the values of a return. A method's invocant is the first.
#[derive(Default)]
pub struct Values {
    pub positional: SmallVec<[Value; 6]>,
    pub named: SmallVec<[(Str, Value); 2]>,
}

impl Values {
    pub fn one(value: impl Into<Value>) -> Values {
        Values::from(&[value.into()][..])
    }

    pub fn first(&self) -> Option<Value> {
        self.positional.first().copied()
    }

    /// A positional argument of a native method, converted as a parameter would be.
    pub fn get<T: Scalar>(&self, vm: &mut Vm, index: usize) -> Res<T> {
        self.optional(vm, index)?.ok_or_else(|| {
            let (passed, least) = (self.positional.len(), index + 1);
            error(
                ErrorType::ValueError,
                format!("too few arguments passed ({passed}) - {least} params expected"),
            )
        })
    }

    pub fn optional<T: Scalar>(&self, vm: &mut Vm, index: usize) -> Res<Option<T>> {
        self.positional.get(index).map(|&value| T::convert(vm, value)).transpose()
    }

    pub fn named(&self, name: &str) -> Option<Value> {
        self.named.iter().find(|(key, _)| key.is(name)).map(|&(_, value)| value)
    }

    pub fn is_empty(&self) -> bool {
        self.positional.is_empty() && self.named.is_empty()
    }

    /// The memory that the lists take once they have outgrown their place.
    #[inline]
    pub fn outside_bytes(&self) -> usize {
        fn of<A: smallvec::Array>(list: &SmallVec<A>) -> usize {
            if list.spilled() { list.capacity() * size_of::<A::Item>() } else { 0 }
        }
        of(&self.positional) + of(&self.named)
    }

    pub fn clear(&mut self) {
        self.positional.clear();
        self.named.clear();
    }
}

/// Copies in bulk, which the derived one would not.
impl Clone for Values {
    fn clone(&self) -> Values {
        Values {
            positional: SmallVec::from_slice(&self.positional),
            named: SmallVec::from_slice(&self.named),
        }
    }

    fn clone_from(&mut self, source: &Values) {
        self.clear();
        source.positional.iter().for_each(|&value| self.positional.push(value));
        source.named.iter().for_each(|&entry| self.named.push(entry));
    }
}

impl From<&[Value]> for Values {
    fn from(positional: &[Value]) -> Values {
        Values { positional: SmallVec::from_slice(positional), named: SmallVec::new() }
    }
}

impl Trace for Values {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.count_owned(self.outside_bytes());
        tracer.visit_all(&self.positional);
        tracer.visit_all(&self.named);
    }
}
