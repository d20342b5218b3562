//! Ops on native strings. Those that also take PMCs have their other forms in `operator`.

use conure_pbc::{Charset, Encoding, Kind, Op, Type};

use super::Registry;
use crate::Vm;
use crate::code::Register;
use crate::constants::Constants;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::operator::BinaryOp;
use crate::pmc::scalar::text_of;
use crate::string::{Case, StrBuilder, View};
use crate::value::Value;

constants! {
    /// What `stringinfo` reports.
    StringInfo {
        Header "STRINGINFO_HEADER" = 1,
        Start "STRINGINFO_STRSTART",
        Capacity "STRINGINFO_BUFLEN",
        Flags "STRINGINFO_FLAGS",
        Bytes "STRINGINFO_BUFUSED",
        Characters "STRINGINFO_STRLEN",
    }
}

/// Adds both forms of an op that edits a string: into another register, and in place.
macro_rules! add_edit {
    ($ops:ident, $op:expr, |$vm:ident, $text:ident $(, $arg:ident: $type:ty)*| $edited:expr) => {
        $ops.add($op, |$vm: &mut Vm, $text: Str $(, $arg: $type)*| $edited);
        $ops.add($op, |vm: &mut Vm, target: Register<Str> $(, $arg: $type)*| {
            edit(vm, target, |$vm, $text| $edited)
        });
    };
}

pub fn register(ops: &mut Registry) {
    register_building(ops);
    register_parts(ops);
    register_searches(ops);
    register_transformations(ops);
    register_formats(ops);
}

fn register_building(ops: &mut Registry) {
    ops.add(Op::New, |vm: &mut Vm| Ok(vm.heap.empty_str()));
    ops.add(Op::New, |vm: &mut Vm, _capacity: i64| Ok(vm.heap.empty_str()));
    ops.add(Op::Chr, |vm: &mut Vm, code: i64| vm.heap.str_from_code(code));
    ops.add(Op::Concat, |vm: &mut Vm, left: Str, right: Str| vm.heap.concat(left, right));
    ops.add(Op::Repeat, |vm: &mut Vm, text: Str, count: i64| vm.heap.repeat_str(text, count));
    ops.add(Op::Join, join);
    ops.add(Op::Sprintf, |vm: &mut Vm, template: Str, args: Pmc| vm.sprintf(template, args));
    ops.add(Op::Sprintf, |vm: &mut Vm, target: Pmc, template: Pmc, args: Pmc| {
        let template = template.get_string(vm)?;
        let text = vm.sprintf(template, args)?;
        target.set_string_native(vm, text)
    });
}

fn register_parts(ops: &mut Registry) {
    ops.add(Op::Length, |text: Str| text.len() as i64);
    ops.add(Op::Ord, |_: &mut Vm, text: Str| text.code_at(0));
    ops.add(Op::Ord, |_: &mut Vm, text: Str, offset: i64| text.code_at(offset));
    for op in [Op::Substr, Op::SubstrR] {
        ops.add(op, |vm: &mut Vm, text: Str, offset: i64, count: i64| vm.heap.part_of(text, offset, count));
    }
    ops.add(Op::Substr, |vm: &mut Vm, text: Str, offset: i64| {
        vm.heap.part_of(text, offset, text.len() as i64)
    });
    ops.add(Op::Substr, |vm: &mut Vm, pmc: Pmc, offset: i64, count: i64| {
        let text = text_of(vm, pmc.into())?;
        vm.heap.part_of(text, offset, count)
    });
    ops.add(Op::Substr, replace_in_place);
    ops.add(Op::Substr, |vm: &mut Vm, target: Register<Str>, offset: i64, count: i64, new: Str| {
        // An offset that is out of range is for the replacement to report.
        let old = vm.heap.part_of(target.get(), offset, if count < 0 { i64::MAX } else { count });
        replace_in_place(vm, target, offset, count, new).and(old)
    });
    ops.add(Op::Replace, |vm: &mut Vm, text: Str, offset: i64, count: i64, new: Str| {
        vm.heap.replace_part(text, offset, count, new)
    });
    ops.add(Op::Chopn, |vm: &mut Vm, text: Str, count: i64| Ok(vm.heap.chop(text, count)));
    ops.add(Op::Chopn, |vm: &mut Vm, target: Register<Str>, count: i64| {
        if usize::try_from(count).is_ok_and(|count| vm.heap.take_back(target.get(), count)) {
            return Ok(());
        }
        edit(vm, target, |vm, text| Ok(vm.heap.chop(text, count)))
    });
    ops.add(Op::Split, split);
}

fn register_searches(ops: &mut Registry) {
    ops.add(Op::Index, |text: Str, needle: Str| text.index_of(needle, 0));
    ops.add(Op::Index, Str::index_of);
    ops.add(Op::IsCclass, |classes: i64, text: Str, offset: i64| text.is_in_class(classes, offset));
    ops.add(Op::FindCclass, find_class::<true>);
    ops.add(Op::FindNotCclass, find_class::<false>);
    ops.add(Op::IsInteger, Str::is_integer);
    ops.add(Op::IsInteger, |vm: &mut Vm, pmc: Pmc| Ok(pmc.get_string(vm)?.is_integer()));
}

fn register_transformations(ops: &mut Registry) {
    add_edit!(ops, Op::Upcase, |vm, text| vm.heap.recase(text, Case::Upper));
    add_edit!(ops, Op::Downcase, |vm, text| vm.heap.recase(text, Case::Lower));
    add_edit!(ops, Op::Titlecase, |vm, text| vm.heap.recase(text, Case::Title));
    ops.add(Op::Lower, |vm: &mut Vm, pmc: Pmc| {
        let text = pmc.get_string(vm)?;
        Value::from(vm.heap.recase(text, Case::Lower)?).to_pmc(vm)
    });
    ops.add(Op::Compose, |vm: &mut Vm, text: Str| vm.heap.compose(text));
    ops.add(Op::Escape, escape);
    ops.add(Op::Reverse, |vm: &mut Vm, target: Register<Str>| {
        edit(vm, target, |vm, text| vm.heap.reversed(text))
    });
    ops.add(Op::Reverse, |vm: &mut Vm, pmc: Pmc| pmc.edit_string(vm, |vm, text| vm.heap.reversed(text)));
    ops.add(Op::Trans, |vm: &mut Vm, target: Register<Str>, table: Pmc| {
        edit(vm, target, |vm, text| vm.translate_str(text, table))
    });
    ops.add(Op::Trans, |vm: &mut Vm, pmc: Pmc, table: Pmc| {
        pmc.edit_string(vm, |vm, text| vm.translate_str(text, table))
    });

    ops.add(Op::Bands, |vm: &mut Vm, left: Str, right: Str| {
        vm.heap.bitwise_str(BinaryOp::BitwiseAnds, left, right)
    });
    ops.add(Op::Bors, |vm: &mut Vm, left: Str, right: Str| {
        vm.heap.bitwise_str(BinaryOp::BitwiseOrs, left, right)
    });
    ops.add(Op::Bxors, |vm: &mut Vm, left: Str, right: Str| {
        vm.heap.bitwise_str(BinaryOp::BitwiseXors, left, right)
    });
    ops.add(Op::Bnots, |vm: &mut Vm, text: Str| vm.heap.invert_str(text));
}

/// Adds the four ops for one of a string's labels: to get it, name it, find it and change it.
macro_rules! add_label {
    ($ops:ident, $type:ident, $label:ident, $convert:ident, [$get:expr, $name:expr, $find:expr, $change:expr]) => {
        $ops.add($get, |text: Str| text.format().$label as i64);
        $ops.add($name, |vm: &mut Vm, number: i64| {
            Ok($type::ALL.get(number as usize).map_or(Str::NULL, |label| vm.heap.str_from(label.name())))
        });
        $ops.add($find, |_: &mut Vm, name: Str| {
            match $type::ALL.iter().find(|label| name.is(label.name())) {
                Some(&label) => Ok(label as i64),
                None => {
                    fail(ErrorType::InvalidChartype, format!("{} '{name}' not found", stringify!($label)))
                }
            }
        });
        add_edit!($ops, $change, |vm, text, number: i64| match $type::ALL.get(number as usize) {
            Some(&label) => vm.heap.$convert(text, label),
            None => fail(ErrorType::InvalidChartype, format!("{} #{number} not found", stringify!($label))),
        });
    };
}

fn register_formats(ops: &mut Registry) {
    add_label!(
        ops,
        Charset,
        charset,
        convert_charset,
        [Op::Charset, Op::Charsetname, Op::FindCharset, Op::TransCharset]
    );
    add_label!(
        ops,
        Encoding,
        encoding,
        convert_encoding,
        [Op::Encoding, Op::Encodingname, Op::FindEncoding, Op::TransEncoding]
    );
    ops.add(Op::Bytelength, |text: Str| text.byte_len() as i64);
    ops.add(Op::Stringinfo, string_info);
    for op in [Op::Pin, Op::Unpin] {
        ops.add(op, |_: Str| ());
    }
}

/// Changes a string for everyone who holds it.
#[inline]
fn edit(vm: &mut Vm, target: Register<Str>, change: impl FnOnce(&mut Vm, Str) -> Res<Str>) -> Res<()> {
    let text = target.get();
    let changed = change(vm, text)?;
    target.set(vm.heap.overwrite(text, changed));
    Ok(())
}

fn replace_in_place(vm: &mut Vm, target: Register<Str>, offset: i64, count: i64, new: Str) -> Res<()> {
    vm.heap.replace_in_place(target.get(), offset, count, new).map(|text| target.set(text))
}

fn find_class<const MEMBER: bool>(classes: i64, text: Str, offset: i64, count: i64) -> i64 {
    text.find_class::<MEMBER>(classes, offset, count)
}

fn join(vm: &mut Vm, separator: Str, array: Pmc) -> Res<Str> {
    let mut joined = StrBuilder::default();
    for index in array.indices(vm)? {
        // Calling an override from here lets its garbage be collected before the last element is reached.
        let overridden = match vm.heap.elements::<Pmc>(array).get(index as usize) {
            Some(&object) if object.is(Type::Object) => {
                vm.string_by_override(object, &[separator.into(), array.into()])?
            }
            _ => None,
        };
        let element = overridden.map_or_else(|| array.element(vm, index, Kind::Str)?.to_str(vm), Ok)?;
        if index > 0 {
            joined.append(&vm.heap, separator)?;
        }
        joined.append(&vm.heap, element)?;
    }
    Ok(joined.finish(&mut vm.heap))
}

fn split(vm: &mut Vm, separator: Str, text: Str) -> Res<Pmc> {
    if separator.is_null() || text.is_null() {
        return Ok(Pmc::NULL);
    }
    let (fields, hll) = (vm.heap.split(text, separator)?, vm.frame.code().hll);
    if vm.mapped_type(hll, Type::ResizableStringArray).is_none() {
        return vm.heap.new_array(Type::ResizableStringArray, &fields);
    }
    let array = vm.new_mapped(hll, Type::ResizableStringArray)?;
    let _loan = vm.heap.lend(size_of_val(&fields[..]))?;
    fields.into_iter().try_for_each(|field| vm.checkpoint().and_then(|()| array.push(vm, field.into())))?;
    Ok(array)
}

fn escape(vm: &mut Vm, text: Str) -> Res<Str> {
    if text.is_null() {
        return Ok(text);
    }
    let mut escaped = StrBuilder::default();
    escaped.push_escaped(&vm.heap, text.view())?;
    Ok(escaped.finish(&mut vm.heap))
}

fn string_info(_: &mut Vm, text: Str, number: i64) -> Res<i64> {
    if text.is_null() {
        return Ok(0);
    }
    let unknown = || error(ErrorType::ValueError, format!("stringinfo: unknown info type: {number}"));
    Ok(match (StringInfo::numbered(number).ok_or_else(unknown)?, text.view()) {
        (StringInfo::Header, _) => text.identity(),
        (StringInfo::Start, View::Narrow(bytes)) => bytes.as_ptr().addr(),
        (StringInfo::Start, View::Wide(codes)) => codes.as_ptr().addr(),
        (StringInfo::Capacity | StringInfo::Bytes, _) => text.byte_len(),
        (StringInfo::Flags, _) => 0,
        (StringInfo::Characters, _) => text.len(),
    } as i64)
}
