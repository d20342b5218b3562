//! Complex numbers.

mod functions;

use conure_pbc::{Kind, Type};
use num_complex::Complex64;
use num_traits::Zero;

use super::operand::{Nature, Operand};
use super::store::set_body;
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::ops::number::divide_by_zero;
use crate::pmc::Vtable;
use crate::pmc::operator::BinaryOp;
use crate::string::format_general;
use crate::value::Value;

impl Body for Complex64 {
    fn trace(&self, _: &mut Tracer) {}
}

/// A complex number, written as `1+2i`, whose parts have the keys `real` and `imag`, or 0 and 1.
/// As an int or a num it is its modulus.
pub struct ComplexType;

impl Vtable for ComplexType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Complex64::ZERO))
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, _: Pmc) -> Res<Pmc> {
        self.create(vm, pmc_type)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        functions::METHODS
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let value: Complex64 = *vm.heap.body(pmc)?;
        Ok(vm.heap.new_boxed(Type::Complex, value))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(self.get_number(vm, pmc)? as i64)
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        Ok(vm.heap.body::<Complex64>(pmc)?.norm())
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let value: &Complex64 = vm.heap.body(pmc)?;
        let [real, imaginary] = [value.re, value.im].map(|part| format_general(part, 6));
        let plus = if imaginary.starts_with('-') { "" } else { "+" };
        Ok(vm.heap.str_from(&format!("{real}{plus}{imaginary}i")))
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(!vm.heap.body::<Complex64>(pmc)?.is_zero())
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        Value::Num(*part(vm, pmc, key)?).to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let num = value.to_num(vm)?;
        part(vm, pmc, key).map(|part| *part = num)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        self.set_number_native(vm, pmc, value as f64)
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        set_body(vm, pmc, Type::Complex, Complex64::from(value))
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        let parsed = parse(&value.to_string());
        let parsed = parsed.ok_or_else(|| error(ErrorType::ValueError, "Complex: malformed string"))?;
        set_body(vm, pmc, Type::Complex, parsed)
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        let source = Operand::of(vm, value)?;
        if matches!(source.nature, Nature::Text | Nature::Other) {
            return source.text(vm).and_then(|text| pmc.set_string_native(vm, text));
        }
        source.complex(vm).and_then(|complex| set_body(vm, pmc, Type::Complex, complex))
    }

    scalar_operators!();
}

fn part(vm: &mut Vm, pmc: Pmc, key: Value) -> Res<&mut f64> {
    let is_real = match key {
        Value::Int(0) => true,
        Value::Int(1) => false,
        Value::Int(_) => return fail(ErrorType::KeyError, "Complex: key must be 0 or 1"),
        _ => match key.to_str(vm)? {
            name if name.is("real") => true,
            name if name.is("imag") => false,
            _ => return fail(ErrorType::KeyError, "Complex: key is neither 'real' or 'imag'"),
        },
    };
    let value: &mut Complex64 = vm.heap.body_storing(pmc, &[])?;
    Ok(if is_real { &mut value.re } else { &mut value.im })
}

/// Reads `a`, `bi` or `a+bi`. `j` may stand for `i`, a coefficient of 1 may be left out, and spaces
/// may stand around a sign and before the `i`.
fn parse(text: &str) -> Option<Complex64> {
    let term = |text: &str, if_empty: f64| {
        let text = text.trim();
        let magnitude = match text.strip_prefix(['+', '-']).unwrap_or(text).trim_start() {
            "" => if_empty,
            digits => digits.parse().ok().filter(|_| !digits.starts_with(['+', '-']))?,
        };
        Some(if text.starts_with('-') { -magnitude } else { magnitude })
    };
    let Some(terms) = text.strip_suffix(['i', 'j']) else { return term(text, 0.0).map(Complex64::from) };
    let mut signs = terms.rmatch_indices(['+', '-']).map(|(at, _)| at);
    let (real, imaginary) = terms.split_at(signs.find(|&at| !terms[..at].ends_with(['e', 'E'])).unwrap_or(0));
    Some(Complex64::new(term(real, 0.0)?, term(imaginary, 1.0)?))
}

pub(super) fn operate(op: BinaryOp, a: Complex64, b: Complex64) -> Res<Complex64> {
    // A real operand scales each part by itself, which keeps an infinite part from spoiling the other.
    Ok(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply if b.im == 0.0 => a * b.re,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide if b.is_zero() => return divide_by_zero(),
        BinaryOp::Divide if b.im == 0.0 => a / b.re,
        BinaryOp::Divide => a / b,
        BinaryOp::Pow => functions::power(a, b),
        _ => {
            return fail(
                ErrorType::IllInherit,
                format!("{}() not implemented in class 'Complex'", op.name()),
            );
        }
    })
}
