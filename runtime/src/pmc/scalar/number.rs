//! Integer, Float and Boolean.

use conure_pbc::Type;
use num_bigint::BigInt;

use super::arithmetic::step;
use super::bigint::radix;
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::Vtable;
use crate::string::{parse_int, parse_num};
use crate::value::{Value, Values};

/// A number held in the cell itself. An Integer or Float takes the type of whatever it is set to,
/// and a Boolean keeps only its truth.
pub struct NumberType;

fn value_of(pmc: Pmc) -> Value {
    if pmc.pmc_type() == Type::Float { pmc.num().into() } else { pmc.int().into() }
}

/// What `set` does to a number or an Undef.
#[inline(always)]
pub(super) fn set_native(vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
    match value {
        _ if pmc.is(Type::Boolean) => pmc.become_plain(Type::Boolean, value.is_true(vm)?.into()),
        Value::Int(int) => pmc.become_integer(int),
        Value::Num(num) => pmc.become_float(num),
        Value::Str(text) => {
            vm.heap.become_string(pmc, Type::String, Str::NULL);
            pmc.set_string_native(vm, text)?;
        }
        Value::Pmc(target) => vm.heap.become_reference(pmc, Type::Ref, target),
    }
    Ok(())
}

impl Vtable for NumberType {
    fn parse(&self, vm: &mut Vm, pmc_type: Type, text: Str) -> Res<Pmc> {
        Ok(match pmc_type {
            Type::Float => vm.heap.new_float(parse_num(text.view())),
            Type::Boolean => vm.heap.new_plain(pmc_type, (parse_int(text.view()) != 0).into()),
            _ => vm.heap.new_integer(parse_int(text.view())),
        })
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        Some(if pmc_type == Type::Boolean { Type::Integer } else { Type::Scalar })
    }

    fn provides(&self, pmc_type: Type) -> &'static [&'static str] {
        match pmc_type {
            Type::Float => &["scalar", "float"],
            Type::Boolean => &["scalar", "integer", "boolean"],
            _ => &["scalar", "integer"],
        }
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        match pmc_type {
            Type::Float => FLOAT_METHODS,
            Type::Integer => &[("get_as_base", get_as_base)],
            _ => &[],
        }
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        Ok(vm.heap.new_plain(pmc.pmc_type(), pmc.int()))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        value_of(pmc).to_int(vm)
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        value_of(pmc).to_num(vm)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        value_of(pmc).to_str(vm)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        value_of(pmc).is_true(vm)
    }

    fn get_repr(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match value_of(pmc) {
            Value::Num(num) if num.is_finite() => Ok(vm.heap.str_from(&format!("{num:.6}"))),
            value => value.to_str(vm),
        }
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        set_native(vm, pmc, value.into())
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        let converted = Value::Pmc(value).to_kind(vm, value_of(pmc).kind())?;
        pmc.set_value(vm, converted)
    }

    fn assign_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        super::assign(vm, pmc, value)
    }

    fn increment(&self, vm: &mut Vm, pmc: Pmc) -> Res<()> {
        step(vm, pmc, 1)
    }

    fn decrement(&self, vm: &mut Vm, pmc: Pmc) -> Res<()> {
        step(vm, pmc, -1)
    }

    scalar_operators!();
}

fn get_as_base(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (value, base): (i64, i64) = (args.get(vm, 0)?, args.get(vm, 1)?);
    match radix(base) {
        Some(radix) => Ok(Values::one(vm.heap.str_from(&BigInt::from(value).to_str_radix(radix)))),
        None => fail(ErrorType::RuntimeError, "get_as_base: base out of bounds"),
    }
}

fn apply(vm: &mut Vm, args: &Values, function: impl FnOnce(f64) -> f64) -> Res<Values> {
    let result = function(args.get(vm, 0)?);
    Value::Num(result).to_pmc(vm).map(Values::one)
}

const FLOAT_METHODS: &[(&str, NativeFn)] = &[
    ("acos", |vm, args| apply(vm, args, f64::acos)),
    ("asec", |vm, args| apply(vm, args, |x| x.recip().acos())),
    ("asin", |vm, args| apply(vm, args, f64::asin)),
    ("atan", |vm, args| apply(vm, args, f64::atan)),
    ("atan2", |vm, args| args.get(vm, 1).and_then(|x| apply(vm, args, |y| y.atan2(x)))),
    ("cos", |vm, args| apply(vm, args, f64::cos)),
    ("cosh", |vm, args| apply(vm, args, f64::cosh)),
    ("exp", |vm, args| apply(vm, args, f64::exp)),
    ("ln", |vm, args| apply(vm, args, f64::ln)),
    ("log10", |vm, args| apply(vm, args, f64::log10)),
    ("log2", |vm, args| apply(vm, args, f64::log2)),
    ("sec", |vm, args| apply(vm, args, |x| x.cos().recip())),
    ("sech", |vm, args| apply(vm, args, |x| x.cosh().recip())),
    ("sin", |vm, args| apply(vm, args, f64::sin)),
    ("sinh", |vm, args| apply(vm, args, f64::sinh)),
    ("sqrt", |vm, args| apply(vm, args, f64::sqrt)),
    ("tan", |vm, args| apply(vm, args, f64::tan)),
    ("tanh", |vm, args| apply(vm, args, f64::tanh)),
];
