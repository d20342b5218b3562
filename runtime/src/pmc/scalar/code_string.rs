//! The methods with which compilers write PIR into a CodeString, and those of StringBuilder.

use smallvec::SmallVec;

use crate::Vm;
use crate::control::NativeFn;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::string::{StrBuilder, View, check_length};
use crate::value::{Value, Values};

pub const METHODS: &[(&str, NativeFn)] = &[
    ("emit", |vm, args| append_template(vm, args, true)),
    ("escape", escape),
    ("key", key),
    ("lineof", line_of),
    ("unique", unique),
];

pub const BUILDER_METHODS: &[(&str, NativeFn)] = &[
    ("append_format", |vm, args| append_template(vm, args, false)),
    ("get_string_length", |vm, args| Ok(Values::one(args.get::<Str>(vm, 0)?.len() as i64))),
];

const FIRST_UNIQUE_NUMBER: i64 = 10;

fn push_value(vm: &mut Vm, out: &mut StrBuilder, value: Value) -> Res<()> {
    vm.checkpoint()?;
    out.expect_more(&vm.heap, 0, false)?;
    if !matches!(value, Value::Pmc(Pmc::NULL)) {
        let text = value.to_str(vm)?;
        out.append(&vm.heap, text)?;
    }
    Ok(())
}

/// Appends what `%` and this character stand for.
fn push_substitute(vm: &mut Vm, out: &mut StrBuilder, name: View, args: &Values) -> Res<()> {
    if let Some(&(_, value)) = args.named.iter().find(|(key, _)| key.view() == name) {
        return push_value(vm, out, value);
    }
    let positional = args.positional.get(2..).unwrap_or_default();
    match name.chars().next() {
        Some(digit @ '0'..='9') => {
            push_value(vm, out, positional.get(digit as usize - '0' as usize).copied().unwrap_or_default())?;
        }
        Some(',') => {
            for (index, &value) in positional.iter().enumerate() {
                out.push_text(if index > 0 { ", " } else { "" });
                push_value(vm, out, value)?;
            }
        }
        Some('%') => out.push_text("%"),
        _ => {
            out.push_text("%");
            out.push_view(name);
        }
    }
    Ok(())
}

/// Appends a template in which `%0` to `%9` are the positional arguments, `%,` is all of them, `%x` is
/// the one named `x` and `%%` is a percent sign. Gives the invocant.
fn append_template(vm: &mut Vm, args: &Values, end_line: bool) -> Res<Values> {
    let (target, template): (Pmc, Str) = (args.get(vm, 0)?, args.get(vm, 1)?);
    // An argument's override could edit the template in place.
    let template = vm.heap.frozen(template);
    let (mut out, mut rest) = (StrBuilder::new(template.format()), template.view());
    while let Some(percent) = rest.find(View::Narrow(b"%"), 0) {
        vm.checkpoint()?;
        out.expect_more(&vm.heap, percent, rest.is_wide())?;
        out.push_view(rest.slice(0..percent));
        push_substitute(vm, &mut out, rest.slice(percent + 1..percent + 2), args)?;
        rest = rest.slice(percent + 2..usize::MAX);
    }
    out.push_view(rest);
    if end_line && out.view().chars().next_back() != Some('\n') {
        out.push_text("\n");
    }
    target.edit_string(vm, |vm, text| {
        check_length(text.len() + out.view().len())?;
        vm.heap.append(text.format().joined(out.format), text, out.view())
    })?;
    Ok(Values::one(target))
}

/// An optional prefix, and then a number that no earlier call in this VM gave.
fn unique(vm: &mut Vm, args: &Values) -> Res<Values> {
    let prefix = args.optional(vm, 1)?.unwrap_or(Str::NULL);
    let number = vm.heap.str_from_int(FIRST_UNIQUE_NUMBER + vm.types.scalars.unique_names);
    vm.types.scalars.unique_names += 1;
    vm.heap.concat(prefix, number).map(Values::one)
}

/// A value as a PIR string constant.
fn quoted(vm: &mut Vm, value: Value) -> Res<Str> {
    let (text, mut escaped) = (value.to_str(vm)?, StrBuilder::default());
    let opening: &[u8] = if escaped.push_escaped(&vm.heap, text.view())? { b"unicode:\"" } else { b"\"" };

    let parts = [View::Narrow(opening), escaped.view(), View::Narrow(b"\"")];
    Ok(vm.heap.assemble(escaped.format, &parts, 0))
}

fn escape(vm: &mut Vm, args: &Values) -> Res<Values> {
    let text: Str = args.get(vm, 1)?;
    quoted(vm, text.into()).map(Values::one)
}

/// The arguments, with arrays flattened, as a PIR key.
fn key(vm: &mut Vm, args: &Values) -> Res<Values> {
    let mut parts = SmallVec::new();
    for &value in args.positional.iter().skip(1) {
        match value {
            Value::Pmc(array) if vm.provides(array, "array")? => array.flatten(vm, &mut parts)?,
            _ => parts.push(value),
        }
    }
    let (mut out, _loan) = (StrBuilder::default(), vm.heap.lend(size_of_val(&parts[..]))?);
    out.push_text("[");
    for (index, part) in parts.into_iter().enumerate() {
        let constant = quoted(vm, part)?;
        out.push_text(if index > 0 { ";" } else { "" });
        push_value(vm, &mut out, constant.into())?;
    }
    out.push_text("]");
    Ok(Values::one(out.finish(&mut vm.heap)))
}

/// The number, from 0, of the line that an offset is on.
fn line_of(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (text, offset): (Str, i64) = (args.get(vm, 0)?, args.get(vm, 1)?);
    let end = text.len().min(offset.max(0) as usize);
    Ok(Values::one(vm.types.scalars.lines.count_before(&mut vm.heap, text, end) as i64))
}
