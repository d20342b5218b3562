//! The transcendental functions of a complex number. The sign of a zero never chooses a side of a
//! branch cut.

use std::f64::consts::{FRAC_PI_2, PI};

use conure_pbc::Type;
use num_complex::Complex64;
use num_traits::Zero;

use crate::Vm;
use crate::control::NativeFn;
use crate::error::Res;
use crate::heap::Pmc;
use crate::pmc::scalar::operand::Operand;
use crate::value::Values;

const I: Complex64 = Complex64::I;

pub const METHODS: &[(&str, NativeFn)] = &[
    ("exp", |vm, args| apply(vm, args, exp)),
    ("ln", |vm, args| apply(vm, args, Complex64::ln)),
    ("sqrt", |vm, args| apply(vm, args, sqrt)),
    ("sin", |vm, args| apply(vm, args, Complex64::sin)),
    ("cos", |vm, args| apply(vm, args, Complex64::cos)),
    ("tan", |vm, args| apply(vm, args, Complex64::tan)),
    ("cot", |vm, args| apply(vm, args, |z| z.tan().inv())),
    ("sec", |vm, args| apply(vm, args, |z| z.cos().inv())),
    ("csc", |vm, args| apply(vm, args, |z| z.sin().inv())),
    ("asin", |vm, args| apply(vm, args, asin)),
    ("acos", |vm, args| apply(vm, args, acos)),
    ("atan", |vm, args| apply(vm, args, atan)),
    ("acot", |vm, args| apply(vm, args, |z| atan(z.inv()))),
    ("asec", |vm, args| apply(vm, args, |z| acos(z.inv()))),
    ("acsc", |vm, args| apply(vm, args, |z| asin(z.inv()))),
    ("sinh", |vm, args| apply_keeping_signs(vm, args, Complex64::sinh)),
    ("cosh", |vm, args| apply(vm, args, Complex64::cosh)),
    ("tanh", |vm, args| apply(vm, args, Complex64::tanh)),
    ("coth", |vm, args| apply(vm, args, |z| z.tanh().inv())),
    ("sech", |vm, args| apply(vm, args, |z| z.cosh().inv())),
    ("csch", |vm, args| apply(vm, args, |z| z.sinh().inv())),
    ("asinh", |vm, args| apply(vm, args, asinh)),
    ("acosh", |vm, args| apply(vm, args, acosh)),
    ("atanh", |vm, args| apply(vm, args, atanh)),
    ("acoth", |vm, args| apply(vm, args, |z| atanh(z.inv()))),
    ("asech", |vm, args| apply(vm, args, |z| acosh(z.inv()))),
    ("acsch", |vm, args| apply(vm, args, |z| asinh(z.inv()))),
];

fn apply(vm: &mut Vm, args: &Values, function: fn(Complex64) -> Complex64) -> Res<Values> {
    apply_keeping_signs(vm, args, |z| unsigned_zeros(function(z)))
}

/// The result may hold a negative zero, as Parrot's `sinh` gives.
fn apply_keeping_signs(vm: &mut Vm, args: &Values, function: impl Fn(Complex64) -> Complex64) -> Res<Values> {
    let invocant: Pmc = args.get(vm, 0)?;
    let result = function(unsigned_zeros(Operand::of(vm, invocant)?.complex(vm)?));
    Ok(Values::one(vm.heap.new_boxed(Type::Complex, result)))
}

/// Adding zero turns -0 into 0.
fn unsigned_zeros(z: Complex64) -> Complex64 {
    z + Complex64::ZERO
}

/// Euler's identity holds exactly.
fn exp(z: Complex64) -> Complex64 {
    if z.im == PI { (-z.re.exp()).into() } else { z.exp() }
}

fn ln(z: Complex64) -> Complex64 {
    unsigned_zeros(z).ln()
}

fn sqrt(z: Complex64) -> Complex64 {
    unsigned_zeros(z).sqrt()
}

pub fn power(base: Complex64, exponent: Complex64) -> Complex64 {
    if base.is_zero() { base.powc(exponent) } else { unsigned_zeros(exp(ln(base) * exponent)) }
}

fn asin(z: Complex64) -> Complex64 {
    -I * ln(I * z + sqrt(1.0 - z * z))
}

fn acos(z: Complex64) -> Complex64 {
    FRAC_PI_2 - asin(z)
}

fn atan(z: Complex64) -> Complex64 {
    I / 2.0 * ln((I + z) / (I - z))
}

fn asinh(z: Complex64) -> Complex64 {
    I * asin(-I * z)
}

fn acosh(z: Complex64) -> Complex64 {
    I * acos(z)
}

fn atanh(z: Complex64) -> Complex64 {
    I * atan(-I * z)
}
