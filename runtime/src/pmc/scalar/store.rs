//! Putting a value in a scalar, which may change its type.

use conure_pbc::Type;
use num_bigint::BigInt;
use num_complex::Complex64;

use super::operand::{Nature, Operand, underlying};
use crate::Vm;
use crate::error::Res;
use crate::heap::{Body, Pmc, Storage};
use crate::pmc::operator::Destination;
use crate::pmc::vtable::{read_only, unsupported};
use crate::value::Value;

/// What an operator has computed.
pub enum Answer {
    /// The destination converts this as it would for `set`.
    Native(Value),
    Truth(bool),
    /// The rest turn any destination into their own type.
    Float(f64),
    Big(BigInt),
    Complex(Complex64),
}

impl From<i64> for Answer {
    fn from(value: i64) -> Answer {
        Answer::Native(value.into())
    }
}

impl From<f64> for Answer {
    fn from(value: f64) -> Answer {
        Answer::Native(value.into())
    }
}

impl Answer {
    /// Gives the PMC that now holds the answer. A new one has the type of `like`.
    #[inline]
    pub fn store(self, vm: &mut Vm, like: Pmc, destination: Destination) -> Res<Pmc> {
        let target = match destination {
            Destination::New => blank_like(vm, like)?,
            Destination::Into(target) => target,
            Destination::InPlace => like,
        };
        match self {
            Answer::Native(value) => target.set_value(vm, value)?,
            Answer::Truth(truth) => set_bool(vm, target, truth)?,
            Answer::Float(num) => morphable(vm, target)?.become_float(num),
            Answer::Big(big) => set_body(vm, target, Type::BigInt, big)?,
            Answer::Complex(complex) => set_body(vm, target, Type::Complex, complex)?,
        }
        Ok(target)
    }
}

/// A new PMC that takes a value as `like` does.
#[inline]
fn blank_like(vm: &mut Vm, like: Pmc) -> Res<Pmc> {
    match like.storage() {
        Storage::Plain | Storage::String if !like.is_null() => Ok(vm.heap.new_blank(like.pmc_type())),
        _ => Ok(vm.heap.new_blank(Type::Undef)),
    }
}

/// A new false value, as `xor` gives when it has no operand to give.
pub fn false_like(vm: &mut Vm, like: Pmc) -> Res<Pmc> {
    Answer::Truth(false).store(vm, like, Destination::New)
}

fn set_bool(vm: &mut Vm, target: Pmc, truth: bool) -> Res<()> {
    if [Type::Integer, Type::Float, Type::Undef].into_iter().any(|plain| target.is(plain)) {
        target.become_plain(Type::Boolean, truth.into());
        return Ok(());
    }
    target.set_integer_native(vm, truth.into())
}

/// The PMC to morph when `target` must change its type.
fn morphable(vm: &mut Vm, target: Pmc) -> Res<Pmc> {
    let core = underlying(vm, target)?;
    if core.is_null() {
        return Err(unsupported(vm, core, "morph"));
    } else if target.is_read_only() || core.is_read_only() {
        return Err(read_only(core, "morph"));
    }
    if core.storage() == Storage::Boxed && !matches!(core.pmc_type(), Type::BigInt | Type::Complex) {
        vm.invalidate_classes();
        vm.note_morph_of(core);
    }
    Ok(core)
}

/// Turns `target` into a PMC of this type and body.
pub fn set_body<T: Body>(vm: &mut Vm, target: Pmc, pmc_type: Type, body: T) -> Res<()> {
    let target = morphable(vm, target)?;
    if target.is(pmc_type) {
        let bytes = body.outside_bytes();
        let replaced = std::mem::replace(vm.heap.body_storing(target, &[])?, body);
        vm.heap.charge_growth(target, bytes.saturating_sub(replaced.outside_bytes()));
    } else {
        let source = vm.heap.new_boxed(pmc_type, body);
        vm.heap.transplant(target, source);
    }
    Ok(())
}

/// What `assign` does to a number or string: it takes a scalar's value, and refers to anything else.
pub fn assign(vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
    if value.is_null() {
        return Err(unsupported(vm, value, "assign_pmc"));
    }
    let source = Operand::of(vm, value)?;
    let native = match source.nature {
        Nature::Int => source.int(vm)?.into(),
        Nature::Num => source.num(vm)?.into(),
        Nature::Text => value.get_string(vm)?.into(),
        Nature::Other if value.pmc_type() != Type::Undef => {
            vm.heap.become_reference(pmc, Type::Ref, value);
            return Ok(());
        }
        _ => {
            let copy = source.core.duplicate(vm)?;
            vm.transplant(pmc, copy);
            return Ok(());
        }
    };
    // A Boolean would keep only the truth of the value.
    if pmc.is(Type::Boolean) && source.core.pmc_type() != Type::Boolean {
        pmc.become_plain(Type::Undef, 0);
    }
    pmc.set_value(vm, native)
}
