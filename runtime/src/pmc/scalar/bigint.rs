//! BigInt: whole numbers of any size.

use conure_pbc::{Kind, Type};
use num_bigint::BigInt;

use num_traits::{FromPrimitive, Pow, Signed, ToPrimitive, Zero};

use super::arithmetic::step;
use super::operand::{Nature, Operand};
use super::stepwise::Stepwise;
use super::store::{Answer, set_body};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::ops::number::divide_by_zero;
use crate::pmc::Vtable;
use crate::pmc::operator::BinaryOp;
use crate::value::{Value, Values};

/// A larger result is refused, where it would otherwise exhaust memory or never be finished.
const MAX_BITS: u64 = 1 << 26;
/// What the `version` method gives. Programs compare it with the first GMP that multiplied correctly.
const GMP_EQUIVALENT: &str = "4.2.0";

impl Body for BigInt {
    fn trace(&self, _: &mut Tracer) {}

    fn outside_bytes(&self) -> usize {
        (self.bits() / 8) as usize
    }
}

/// A whole number that never overflows. A string key is read or written in the base that the key gives.
pub struct BigIntType;

impl Vtable for BigIntType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, BigInt::ZERO))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[("version", |vm, _| Ok(Values::one(vm.heap.str_from(GMP_EQUIVALENT))))]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let copy = self.create(vm, Type::BigInt)?;
        self.set_pmc(vm, copy, pmc).map(|()| copy)
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let int = vm.heap.body::<BigInt>(pmc)?.to_i64();
        int.ok_or_else(|| error(ErrorType::OverflowError, "bigint_get_long: number too big"))
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        Ok(vm.heap.body::<BigInt>(pmc)?.to_f64().unwrap_or(f64::NAN))
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let digits = digits_in_base(vm, vm.heap.body(pmc)?, 10)?;
        Ok(vm.heap.str_from(&digits))
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(!vm.heap.body::<BigInt>(pmc)?.is_zero())
    }

    fn get_repr(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let digits = digits_in_base(vm, vm.heap.body(pmc)?, 10)? + "L";
        Ok(vm.heap.str_from(&digits))
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, base: Value, wanted: Kind) -> Res<Value> {
        let base = base.to_int(vm)?;
        let digits = digits_in_base(vm, vm.heap.body(pmc)?, base)?;
        Value::Str(vm.heap.str_from(&digits)).to_kind(vm, wanted)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        set_body(vm, pmc, Type::BigInt, BigInt::from(value))
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        match BigInt::from_f64(value) {
            Some(whole) => set_body(vm, pmc, Type::BigInt, whole),
            None => fail(ErrorType::ValueError, format!("a BigInt cannot be set to {value}")),
        }
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        self.set_keyed(vm, pmc, Value::Int(10), value.into())
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, base: Value, digits: Value) -> Res<()> {
        let (digits, base) = (digits.to_str(vm)?, base.to_int(vm)?);
        let whole = parse(vm, digits, base)?;
        set_body(vm, pmc, Type::BigInt, whole)
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        let source = Operand::of(vm, value)?;
        let native = match source.nature {
            Nature::Big => {
                let body = vm.heap.body::<BigInt>(source.core)?;
                let copy = vm.heap.afford(body.outside_bytes()).map(|()| body.clone())?;
                return set_body(vm, pmc, Type::BigInt, copy);
            }
            Nature::Text => Kind::Str,
            Nature::Num => Kind::Num,
            _ => Kind::Int,
        };
        source.value.to_kind(vm, native).and_then(|value| pmc.set_value(vm, value))
    }

    fn increment(&self, vm: &mut Vm, pmc: Pmc) -> Res<()> {
        step(vm, pmc, 1)
    }

    fn decrement(&self, vm: &mut Vm, pmc: Pmc) -> Res<()> {
        step(vm, pmc, -1)
    }

    scalar_operators!();
}

pub(super) fn radix(base: i64) -> Option<u32> {
    (2..=36).contains(&base).then_some(base as u32)
}

fn bad_base<T>(base: i64) -> Res<T> {
    fail(ErrorType::ValueError, format!("base {base} is not between 2 and 36"))
}

fn digits_in_base(vm: &Vm, value: &BigInt, base: i64) -> Res<String> {
    let Some(radix) = radix(base) else { return bad_base(base) };
    vm.checkpoint()?;
    vm.heap.afford((value.bits() / u64::from(radix.ilog2())) as usize)?;
    Stepwise::new(vm.meter.deadline).digits(value, radix)
}

/// The number that the text starts with, or 0, as for an int. In base 0, a prefix chooses the base as in C.
fn parse(vm: &Vm, text: Str, base: i64) -> Res<BigInt> {
    let text = text.to_string().to_ascii_lowercase();
    let signed = text.trim_start();
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let prefixes = [("0x", 16), ("0b", 2), ("0", 8), ("", 10)];
    let chosen = prefixes.into_iter().find_map(|(prefix, base)| Some((unsigned.strip_prefix(prefix)?, base)));
    let (digits, base) = chosen.filter(|_| base == 0).unwrap_or((unsigned, base));
    let Some(radix) = radix(base) else { return bad_base(base) };
    let end = digits.find(|digit: char| !digit.is_digit(radix)).unwrap_or(digits.len());
    let digits = digits[..end].trim_start_matches('0');
    afford_bits(vm, (digits.len() as f64 * f64::from(radix).log2()) as u64)?;
    let magnitude = Stepwise::new(vm.meter.deadline).parse(digits, radix)?;
    Ok(if signed.starts_with('-') { -magnitude } else { magnitude })
}

fn afford_bits(vm: &Vm, bits: u64) -> Res<()> {
    if bits > MAX_BITS {
        return fail(ErrorType::MemoryError, format!("a BigInt cannot have more than {MAX_BITS} bits"));
    }
    vm.heap.afford((bits / 8) as usize)
}

/// Any operator on whole numbers. Both kinds of division round down.
pub(super) fn operate(vm: &Vm, op: BinaryOp, a: &BigInt, b: &BigInt) -> Res<Answer> {
    let steps = Stepwise::new(vm.meter.deadline);
    vm.heap.afford(a.outside_bytes().max(b.outside_bytes()))?;
    let count = || b.magnitude().to_u64().unwrap_or(u64::MAX);
    Ok(Answer::Big(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => afford_bits(vm, a.bits() + b.bits()).and_then(|()| steps.multiply(a, b))?,
        BinaryOp::Pow if b.is_negative() => {
            let [base, exponent] = [a, b].map(|whole| whole.to_f64().unwrap_or(f64::NAN));
            return Ok(Answer::Float(base.powf(exponent)));
        }
        BinaryOp::Pow if a.bits() <= 1 => Pow::pow(a, b.magnitude()),
        BinaryOp::Pow => {
            let bits = a.to_f64().filter(|a| a.is_finite()).map_or(a.bits() as f64, |a| a.abs().log2());
            afford_bits(vm, (bits * count() as f64) as u64)?;
            steps.power(a, b.magnitude())?
        }
        BinaryOp::BitwiseOr => a | b,
        BinaryOp::BitwiseAnd => a & b,
        BinaryOp::BitwiseXor => a ^ b,
        BinaryOp::BitwiseShl | BinaryOp::BitwiseShr if (op == BinaryOp::BitwiseShl) != b.is_negative() => {
            afford_bits(vm, a.bits().saturating_add(count()))?;
            a << count()
        }
        // The magnitude is shifted, so that the result rounds toward zero.
        BinaryOp::BitwiseShl | BinaryOp::BitwiseShr => {
            BigInt::from_biguint(a.sign(), a.magnitude() >> count())
        }
        _ if b.is_zero() => return divide_by_zero(),
        BinaryOp::Modulus => steps.divide_down(a, b)?.1,
        BinaryOp::CModulus => steps.divide(a, b)?.1,
        _ => steps.divide_down(a, b)?.0,
    }))
}
