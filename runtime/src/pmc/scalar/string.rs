//! The types that hold a string.

use conure_pbc::{Kind, Type};

use super::{code_string, string_methods};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::pmc::{Vtable, unsupported};
use crate::string::{parse_int, parse_num};
use crate::value::Value;

/// String, which stays a string whatever it is set to and is indexed by character. CodeString
/// and StringBuilder add methods to it, and a StringBuilder also takes `push`.
pub struct StringType;

impl Pmc {
    /// Replaces a PMC's text by what `change` makes of it. It works on instances of subclasses too.
    #[inline]
    pub(crate) fn edit_string(self, vm: &mut Vm, change: impl FnOnce(&mut Vm, Str) -> Res<Str>) -> Res<()> {
        let text = self.get_string(vm)?;
        let changed = change(vm, text)?;
        self.set_string_native(vm, changed)
    }
}

fn append(vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
    let more = value.to_str(vm)?;
    pmc.edit_string(vm, |vm, text| vm.heap.concat(text, more))
}

impl Vtable for StringType {
    scalar_operators!();

    /// A StringBuilder starts with the elements of an array. Any other initialiser is a size hint.
    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        let pmc = self.create(vm, pmc_type)?;
        if pmc_type != Type::StringBuilder {
            return Err(unsupported(vm, pmc, "init_pmc"));
        } else if vm.provides(initialiser, "array")? {
            for index in initialiser.indices(vm)? {
                let element = initialiser.element(vm, index, Kind::Str)?;
                append(vm, pmc, element)?;
            }
        }
        Ok(pmc)
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type == Type::CodeString).then_some(Type::String)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["string", "scalar"]
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        match pmc_type {
            Type::CodeString => code_string::METHODS,
            Type::StringBuilder => code_string::BUILDER_METHODS,
            _ => string_methods::METHODS,
        }
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let (copy, text) = (vm.heap.new_blank(pmc.pmc_type()), vm.heap.frozen(pmc.string()));
        self.set_string_native(vm, copy, text).map(|()| copy)
    }

    fn get_integer(&self, _: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(parse_int(pmc.string().view()))
    }

    fn get_number(&self, _: &mut Vm, pmc: Pmc) -> Res<f64> {
        Ok(parse_num(pmc.string().view()))
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        Ok(if pmc.string().is_null() { vm.heap.empty_str() } else { vm.heap.copy_str(pmc.string()) })
    }

    fn get_bool(&self, _: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(pmc.string().is_true())
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, value: i64) -> Res<()> {
        let text = vm.heap.str_from_int(value);
        self.set_string_native(vm, pmc, text)
    }

    fn set_number_native(&self, vm: &mut Vm, pmc: Pmc, value: f64) -> Res<()> {
        let text = vm.heap.str_from_num(value);
        self.set_string_native(vm, pmc, text)
    }

    /// The PMC shares `value`, and so sees later edits of it in place.
    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, value: Str) -> Res<()> {
        vm.heap.become_string(pmc, pmc.pmc_type(), value);
        Ok(())
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        let text = value.get_string(vm)?;
        pmc.set_string_native(vm, text)
    }

    fn assign_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        super::assign(vm, pmc, value)
    }

    fn elements(&self, _: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(pmc.string().len() as i64)
    }

    /// A character, or as a number its code.
    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let offset = key.to_int(vm)?;
        let element: Value = match wanted {
            Kind::Int | Kind::Num => pmc.string().code_at(offset)?.into(),
            Kind::Str | Kind::Pmc => vm.heap.part_of(pmc.string(), offset, 1)?.into(),
        };
        element.to_kind(vm, wanted)
    }

    fn get_iter(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.new_iterator(pmc)
    }

    /// Writes over as many characters as the value has. An int is the code of one.
    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let offset = key.to_int(vm)?;
        let new = match value {
            Value::Int(code) => vm.heap.str_from_code(code)?,
            _ => value.to_str(vm)?,
        };
        let text = vm.heap.replace_in_place(pmc.string(), offset, new.len() as i64, new)?;
        pmc.set_string_native(vm, text)
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        let (offset, len) = (key.to_int(vm)?, pmc.string().len() as i64);
        Ok((-len..len).contains(&offset))
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        self.exists_keyed(vm, pmc, key)
    }

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        if pmc.pmc_type() != Type::StringBuilder {
            return Err(unsupported(vm, pmc, "push"));
        }
        append(vm, pmc, value)
    }
}
