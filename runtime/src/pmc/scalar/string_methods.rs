//! The methods of String.

use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::string::Case;
use crate::value::{Value, Values};

pub const METHODS: &[(&str, NativeFn)] = &[
    ("is_integer", |vm, args| Ok(Values::one(subject(args).to_str(vm)?.is_integer()))),
    ("lower", lower),
    ("replace", replace),
    ("reverse", |vm, args| edit(vm, subject(args), |vm, text| vm.heap.reversed(text))),
    ("to_int", to_int),
    ("trans", |vm, args| {
        let table: Pmc = args.get(vm, 2)?;
        edit(vm, subject(args), |vm, text| vm.translate_str(text, table))
    }),
];

/// What the methods that are also ops work on: their first argument, or without one the invocant.
fn subject(args: &Values) -> Value {
    args.positional.get(1).copied().or(args.first()).unwrap_or_default()
}

fn edit(vm: &mut Vm, subject: Value, change: impl FnOnce(&mut Vm, Str) -> Res<Str>) -> Res<Values> {
    if let Value::Str(text) = subject {
        let changed = change(vm, text)?;
        vm.heap.overwrite(text, changed);
    } else {
        subject.to_pmc(vm)?.edit_string(vm, change)?;
    }
    Ok(Values::default())
}

fn lower(vm: &mut Vm, args: &Values) -> Res<Values> {
    let text = args.get(vm, 0)?;
    vm.heap.recase(text, Case::Lower).map(Values::one)
}

fn replace(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (old, new) = (args.get(vm, 1)?, args.get(vm, 2)?);
    edit(vm, args.first().unwrap_or_default(), |vm, text| vm.heap.replace_all(text, old, new))
}

fn to_int(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (text, base): (Str, i64) = (args.get(vm, 0)?, args.get(vm, 1)?);
    let invalid = |problem| fail(ErrorType::ValueError, format!("invalid conversion to int - {problem}"));
    if !(2..=36).contains(&base) {
        return invalid(format!("bad base {base}"));
    }
    let value =
        text.view().chars().try_fold(0_i64, |value, character| match character.to_digit(base as u32) {
            Some(digit) => Ok(value.wrapping_mul(base).wrapping_add(digit.into())),
            None => Err(character),
        });
    match value {
        Ok(value) => Value::Int(value).to_pmc(vm).map(Values::one),
        Err(character) => invalid(format!("bad char {character}")),
    }
}
