//! Arithmetic as machines do it: narrow and unsigned ints, and floats that never throw.

use std::fmt::Debug;

use conure_pbc::Op;

use super::Registry;
use super::number::nonzero;
use crate::Vm;

pub fn register(ops: &mut Registry) {
    ops.add(Op::Add32, |a: i64, b: i64| i64::from(a.wrapping_add(b) as i32));
    ops.add(Op::Sub32, |a: i64, b: i64| i64::from(a.wrapping_sub(b) as i32));
    ops.add(Op::Mul32, |a: i64, b: i64| i64::from(a.wrapping_mul(b) as i32));
    ops.add(Op::SignExtend, sign_extend);
    ops.add(Op::Saturate, saturate);

    ops.add(Op::Udiv, |_: &mut Vm, a: i64, b: i64| Ok((a as u64 / nonzero(b as u64)?) as i64));
    ops.add(Op::Umod, |_: &mut Vm, a: i64, b: i64| Ok((a as u64 % nonzero(b as u64)?) as i64));
    ops.add(Op::Ucmp, |a: i64, b: i64| (a as u64).cmp(&(b as u64)) as i64);
    ops.add(Op::Uset, |a: i64| a as u64 as f64);
    ops.add(Op::Uset, |a: f64| a as u64 as i64);
    ops.add(Op::Uset, |vm: &mut Vm, a: i64| Ok(vm.heap.str_from(itoa::Buffer::new().format(a as u64))));

    ops.add(Op::QuietDiv, |a: f64, b: f64| a / b);
    ops.add(Op::QuietMod, |a: f64, b: f64| a % b);
    ops.add(Op::Round32, |a: f64| f64::from(a as f32));
    ops.add(Op::Shortest, |vm: &mut Vm, a: f64| Ok(vm.heap.str_from(&shortest(a))));
    ops.add(Op::Shortest32, |vm: &mut Vm, a: f64| Ok(vm.heap.str_from(&shortest(a as f32))));
}

/// How many of an int's bits lie above a width. A width outside 1 to 64 counts as the nearer of the two.
#[inline(always)]
fn spare_bits(width: i64) -> i64 {
    64 - width.clamp(1, 64)
}

#[inline(always)]
pub fn sign_extend(value: i64, width: i64) -> i64 {
    value << spare_bits(width) >> spare_bits(width)
}

#[inline(always)]
pub fn saturate(value: f64, width: i64) -> i64 {
    (value as i64).clamp(i64::MIN >> spare_bits(width), i64::MAX >> spare_bits(width))
}

fn shortest(value: impl Debug) -> String {
    // Rust's own form has the right digits, and takes an exponent below 1e-4 and from 1e16 up.
    let text = format!("{value:?}");
    match text.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>())) {
        Some((digits, Ok(exponent))) => format!("{digits}e{exponent:+03}"),
        _ => text.to_ascii_lowercase(),
    }
}
