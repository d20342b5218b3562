//! Freezing subs and compiled code. An image carries the bytecode that its subs belong to.

use conure_pbc::Type;

use super::{Fields, Identity, wrong_field};
use crate::Vm;
use crate::code::Unit;
use crate::control::Sub;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::load::{Dialect, FoundFile};
use crate::pmc::code::Eval;
use crate::string::{Format, View};
use crate::value::Value;

/// Each unit that has been frozen or thawed, with its bytecode. A sub that is thawed where it was
/// frozen thus shares its constants and outer subs with the original. This keeps no unit alive.
pub type FrozenModules = Vec<(Pmc, Str)>;

/// The bytecode, then the number and result of each `:immediate` sub that has returned one.
pub fn describe_module(vm: &mut Vm, unit: Pmc) -> Res<Vec<Value>> {
    let known = vm.types.code.frozen_modules.iter().find(|known| known.0 == unit);
    let bytecode = match known {
        Some(&(_, bytecode)) => bytecode,
        None => {
            let bytes = conure_pbc::write(&vm.heap.body::<Unit>(unit)?.module);
            let bytecode = vm.heap.new_str(Format::BINARY, View::Narrow(&bytes));
            vm.types.code.frozen_modules.push((unit, bytecode));
            bytecode
        }
    };
    let Unit { subs, codes, .. } = vm.heap.body(unit)?;
    let is_replaced =
        |&index: &usize| vm.heap.try_body::<Sub>(subs[index]).is_none_or(|sub| sub.code != codes[index]);
    let replaced =
        (0..subs.len()).filter(is_replaced).flat_map(|index| [Value::Int(index as i64), subs[index].into()]);
    Ok([bytecode.into()].into_iter().chain(replaced).collect())
}

/// A module that is new to the VM is loaded without entering its subs in namespaces or running any.
pub fn find_module(vm: &mut Vm, mut fields: Fields) -> Res<Identity> {
    if fields.is_empty() {
        return fields.thawing.home.non_null().map(Identity::Found).ok_or_else(wrong_field);
    }
    let bytecode: Str = fields.take()?;
    if let Some(&(unit, _)) =
        vm.types.code.frozen_modules.iter().find(|known| known.1.view() == bytecode.view())
    {
        return Ok(Identity::Found(unit));
    }
    let file = FoundFile { name: "frozen.pbc".into(), bytes: bytecode.bytes().into_owned() };
    let (unit, _) = vm.make_unit(vm.module_from(file, Dialect::Pir)?)?;
    vm.types.code.frozen_modules.push((unit, bytecode));
    Ok(Identity::New(unit))
}

pub fn fill_module(vm: &mut Vm, unit: Pmc, mut fields: Fields) -> Res<()> {
    fields.take::<Str>()?;
    for (index, result) in fields.remaining(|fields| Ok((fields.count()?, fields.take()?)))? {
        *vm.heap.body_mut::<Unit>(unit)?.subs.get_mut(index).ok_or_else(wrong_field)? = result;
    }
    Ok(())
}

/// For a sub: its module, its number there, and its name if that was changed. For an Eval: its
/// module and its subs. One that has no code has no fields.
pub fn describe(vm: &mut Vm, pmc: Pmc) -> Res<Vec<Value>> {
    Ok(match (vm.heap.try_body::<Sub>(pmc), vm.heap.try_body::<Eval>(pmc)) {
        (Some(sub), _) => vec![sub.code.unit.into(), i64::from(sub.code.id.0).into(), sub.name.into()],
        (_, Some(eval)) if !eval.unit.is_null() => {
            [&eval.unit].into_iter().chain(&eval.subs).map(|&pmc| pmc.into()).collect()
        }
        _ => Vec::new(),
    })
}

pub fn find_sub(vm: &mut Vm, pmc_type: Type, mut fields: Fields) -> Res<Identity> {
    if fields.is_empty() {
        return vm.new_pmc(pmc_type).map(Identity::New);
    }
    let (unit, index, name) = (fields.unit()?, fields.count()?, fields.take::<Str>()?);
    let code = *vm.heap.body::<Unit>(unit)?.codes.get(index).ok_or_else(wrong_field)?;
    Ok(if unit == fields.thawing.home && name.is_null() {
        Identity::Found(vm.sub_of(code))
    } else {
        Identity::New(vm.heap.new_boxed(pmc_type, Sub { name, ..Sub::new(code) }))
    })
}

/// Thawing an Eval enters its subs in their namespaces, as compiling it did.
pub fn rebuild_eval(vm: &mut Vm, mut fields: Fields) -> Res<Pmc> {
    if fields.is_empty() {
        return vm.new_pmc(Type::Eval);
    }
    let (unit, subs) = (fields.unit()?, fields.remaining(Fields::take::<Pmc>)?);
    subs.iter().try_for_each(|&sub| vm.install_sub(sub))?;
    Ok(vm.heap.new_boxed(Type::Eval, Eval { unit, subs }))
}
