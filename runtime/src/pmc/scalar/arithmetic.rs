//! The operators of every scalar: which kind of arithmetic two operands call for, and its result.

use std::ops::{Neg, Not};

use num_bigint::BigInt;
use num_traits::Signed;

use super::operand::{Nature, Operand};

use super::store::Answer;
use super::{bigint, complex};
use crate::Vm;
use crate::control::ErrorChecks;
use crate::error::{ErrorType, Res, fail};
use crate::heap::Pmc;
use crate::ops::number::{floor_divide, int_modulus, num_modulus, shift_left, shift_right_logically};
use crate::pmc::operator::BinaryOp::*;
use crate::pmc::operator::{BinaryOp, Destination, UnaryOp};
use crate::value::Value;

/// `pmc` is a scalar, or an instance of a subclass of one.
pub fn binary(vm: &mut Vm, pmc: Pmc, op: BinaryOp, right: Value, destination: Destination) -> Res<Pmc> {
    let (left, right) = (Operand::of(vm, pmc)?, Operand::of(vm, right)?);
    let answer = match op {
        Concatenate | Repeat | BitwiseOrs | BitwiseAnds | BitwiseXors => on_text(vm, op, left, right)?,
        BitwiseOr | BitwiseAnd | BitwiseXor | BitwiseShl | BitwiseShr => {
            on_whole_numbers(vm, op, left, right)?
        }
        BitwiseLsr => shift_right_logically(left.int(vm)?, right.int(vm)?).into(),
        _ => on_numbers(vm, op, left, right)?,
    };
    // A new sum or difference has the type of the wider operand.
    let like = match (right.value, op, destination, left.nature, right.nature) {
        (Value::Pmc(wider), Add | Subtract, Destination::New, Nature::Int, Nature::Num) => wider,
        _ => pmc,
    };
    answer.store(vm, like, destination)
}

fn on_text(vm: &mut Vm, op: BinaryOp, left: Operand, right: Operand) -> Res<Answer> {
    let text = left.text(vm)?;
    let result = if op == Repeat {
        let count = right.int(vm)?;
        vm.heap.repeat_str(text, count)
    } else {
        let other = right.text(vm)?;
        if op == Concatenate { vm.heap.concat(text, other) } else { vm.heap.bitwise_str(op, text, other) }
    };
    Ok(Answer::Native(result?.into()))
}

fn on_numbers(vm: &mut Vm, op: BinaryOp, left: Operand, right: Operand) -> Res<Answer> {
    match (left.nature, right.nature) {
        (Nature::Int, Nature::Int) if op != Divide => on_whole_numbers(vm, op, left, right),
        (Nature::Complex, _) | (_, Nature::Complex) => {
            complex::operate(op, left.complex(vm)?, right.complex(vm)?).map(Answer::Complex)
        }
        (Nature::Int | Nature::Big, Nature::Big) | (Nature::Big, Nature::Int) => {
            on_whole_numbers(vm, op, left, right)
        }
        (Nature::Big, _) => on_nums(op, left.num(vm)?, right.num(vm)?).map(Answer::Float),
        (Nature::Int, _) => on_int_and_other(vm, op, left, right),
        _ => on_nums(op, left.num(vm)?, right.num(vm)?).map(Answer::from),
    }
}

/// Some operators keep an Integer whole, whatever is on their right.
fn on_int_and_other(vm: &mut Vm, op: BinaryOp, left: Operand, right: Operand) -> Res<Answer> {
    if matches!(op, Modulus | CModulus) {
        return on_whole_numbers(vm, op, left, right);
    }
    let (int, num) = (left.int(vm)?, right.num(vm)?);
    let stays_whole = match op {
        Multiply => right.nature == Nature::Text,
        _ => op == Pow && !right.core.is_null(),
    };
    if stays_whole && let Some(whole) = exact_int(num) {
        let right = Operand::of(vm, whole)?;
        return on_whole_numbers(vm, op, left, right);
    }
    let result = on_nums(op, int as f64, num)?;
    Ok(exact_int(result).filter(|_| op == FloorDivide).map_or(result.into(), Answer::from))
}

fn exact_int(num: f64) -> Option<i64> {
    Some(num as i64).filter(|&int| int as f64 == num && int != i64::MAX)
}

fn on_nums(op: BinaryOp, a: f64, b: f64) -> Res<f64> {
    Ok(match op {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Pow => a.powf(b),
        _ if b == 0.0 => return by_zero(op, "float"),
        Divide => a / b,
        FloorDivide => (a / b).floor(),
        Modulus => num_modulus(a, b),
        _ => a % b,
    })
}

fn on_whole_numbers(vm: &mut Vm, op: BinaryOp, left: Operand, right: Operand) -> Res<Answer> {
    if left.nature == Nature::Big || right.nature == Nature::Big {
        return left.with_big(vm, right, |vm, a, b| bigint::operate(vm, op, a, b))?;
    }
    let (a, b) = (left.int(vm)?, right.int(vm)?);
    let exact = match op {
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        Pow if b < 0 => return Ok((a as f64).powf(b as f64).into()),
        Pow => u32::try_from(b).ok().and_then(|exponent| a.checked_pow(exponent)),
        BitwiseOr => Some(a | b),
        BitwiseAnd => Some(a & b),
        BitwiseXor => Some(a ^ b),
        BitwiseShl => checked_shift_left(a, b),
        BitwiseShr => checked_shift_left(a, b.saturating_neg()),
        _ if b == 0 => return by_zero(op, "int"),
        Modulus => Some(int_modulus(a, b)),
        CModulus => Some(a.wrapping_rem(b)),
        _ => a.checked_div(b).map(|_| floor_divide(a, b)),
    };
    match exact {
        Some(int) => Ok(int.into()),
        None => allow_overflow(vm).and_then(|()| bigint::operate(vm, op, &a.into(), &b.into())),
    }
}

fn checked_shift_left(value: i64, count: i64) -> Option<i64> {
    Some(shift_left(value, count)).filter(|shifted| count < 0 || shifted >> count.min(63) == value)
}

fn allow_overflow(vm: &Vm) -> Res<()> {
    if vm.error_checks.contains(ErrorChecks::OVERFLOW) {
        return fail(ErrorType::ErrOverflow, "Integer overflow");
    }
    Ok(())
}

#[cold]
fn by_zero<T>(op: BinaryOp, kind: &str) -> Res<T> {
    let message = match op {
        Modulus => format!("{kind} modulus by zero"),
        CModulus => format!("{kind} cmodulus by zero"),
        _ => "float division by zero".into(),
    };
    fail(ErrorType::ZeroDivisionError, message)
}

/// `pmc` is a scalar, or an instance of a subclass of one.
pub fn unary(vm: &mut Vm, pmc: Pmc, op: UnaryOp, destination: Destination) -> Res<Pmc> {
    let operand = Operand::of(vm, pmc)?;
    let answer = match (op, operand.nature) {
        (UnaryOp::LogicalNot, _) => Answer::Truth(!pmc.get_bool(vm)?),
        (UnaryOp::BitwiseNots, _) => {
            let text = operand.text(vm)?;
            Answer::Native(vm.heap.invert_str(text)?.into())
        }
        (UnaryOp::BitwiseNot, Nature::Big) => Answer::Big(vm.heap.body(operand.core).map(<&BigInt>::not)?),
        (UnaryOp::BitwiseNot, _) => (!operand.int(vm)?).into(),
        (UnaryOp::Neg, Nature::Big) => Answer::Big(vm.heap.body(operand.core).map(<&BigInt>::neg)?),
        (UnaryOp::Absolute, Nature::Big) => Answer::Big(vm.heap.body::<BigInt>(operand.core)?.abs()),
        (UnaryOp::Neg, Nature::Complex) => Answer::Complex(-operand.complex(vm)?),
        (UnaryOp::Absolute, Nature::Complex) => Answer::Float(operand.complex(vm)?.norm()),
        (_, Nature::Int) => {
            let int = operand.int(vm)?;
            change_sign(vm, op, int)?
        }
        (_, nature) => match operand.num(vm)? {
            // A string would lose digits by way of a num.
            num if nature == Nature::Text
                && let Some(int) = exact_int(num) =>
            {
                change_sign(vm, op, int)?
            }
            num if op == UnaryOp::Neg => (-num).into(),
            num => num.abs().into(),
        },
    };
    answer.store(vm, pmc, destination)
}

fn change_sign(vm: &Vm, op: UnaryOp, int: i64) -> Res<Answer> {
    match if op == UnaryOp::Neg { int.checked_neg() } else { int.checked_abs() } {
        Some(result) => Ok(result.into()),
        None => allow_overflow(vm).map(|()| Answer::Big(-BigInt::from(int))),
    }
}

/// What `inc` and `dec` do.
pub fn step(vm: &mut Vm, pmc: Pmc, by: i64) -> Res<()> {
    binary(vm, pmc, Add, by.into(), Destination::InPlace).map(drop)
}
