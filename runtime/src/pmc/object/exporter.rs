//! Exporter.

use conure_pbc::Type;

use super::nothing;
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::value::Values;

#[derive(Clone, Copy)]
enum Setting {
    Source,
    Destination,
    Globals,
}

const SETTINGS: [(Setting, &str); 3] =
    [(Setting::Source, "source"), (Setting::Destination, "destination"), (Setting::Globals, "globals")];

#[derive(Clone, Copy)]
struct Settings([Pmc; 3]);

impl Body for Settings {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.0);
    }
}

/// Copies globals from a source namespace to a destination, which starts as the namespace that made it.
pub struct ExporterType;

impl Vtable for ExporterType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Settings([Pmc::NULL, vm.frame.code().namespace, Pmc::NULL])))
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let settings = *vm.heap.body::<Settings>(pmc)?;
        Ok(vm.heap.new_boxed(Type::Exporter, settings))
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        methods![
            ("source", 1, |vm, args| access(vm, args, Setting::Source)),
            ("destination", 1, |vm, args| access(vm, args, Setting::Destination)),
            ("globals", 1, |vm, args| access(vm, args, Setting::Globals)),
            ("import", 0, import),
        ]
    }
}

/// Gets a setting, or with an argument sets it.
fn access(vm: &mut Vm, args: &Values, setting: Setting) -> Res<Values> {
    let exporter = args.get(vm, 0)?;
    match args.optional(vm, 1)? {
        Some(value) => nothing(set(vm, exporter, setting, value)),
        None => Ok(Values::one(vm.heap.body::<Settings>(exporter)?.0[setting as usize])),
    }
}

fn set(vm: &mut Vm, exporter: Pmc, setting: Setting, value: Pmc) -> Res<()> {
    let value = match setting {
        Setting::Globals => renamings_from(vm, value)?,
        _ if value.pmc_type() == Type::NameSpace => value,
        _ => {
            return fail(
                ErrorType::Exception,
                format!("{} must be a NameSpace PMC", SETTINGS[setting as usize].1),
            );
        }
    };
    vm.heap.body_mut::<Settings>(exporter)?.0[setting as usize] = value;
    Ok(())
}

/// A hash from names to new names, out of one, an array of names, or names between spaces. Null if empty.
fn renamings_from(vm: &mut Vm, globals: Pmc) -> Res<Pmc> {
    let names: Vec<Str> = if globals.is_null() {
        Vec::new()
    } else if vm.provides(globals, "string")? {
        let text = globals.get_string(vm)?.to_string();
        text.split_whitespace()
            .map(|name| vm.checkpoint().map(|()| vm.heap.str_from(name)))
            .collect::<Res<_>>()?
    } else if vm.provides(globals, "hash")? {
        return Ok(if globals.elements(vm)? == 0 { Pmc::NULL } else { globals });
    } else if vm.provides(globals, "array")? {
        vm.list_of(Some(globals))?
    } else {
        return fail(ErrorType::Exception, format!("Invalid type {} in globals()", globals.pmc_type() as u8));
    };
    let unchanged = vm.heap.str_from("");
    if names.is_empty() {
        Ok(Pmc::NULL)
    } else {
        vm.hash_from(names.into_iter().map(|name| (name, unchanged)))
    }
}

fn import(vm: &mut Vm, args: &Values) -> Res<Values> {
    let exporter = args.get(vm, 0)?;
    for (setting, name) in SETTINGS {
        if let Some(value) = args.named(name) {
            let value = value.to_pmc(vm)?;
            set(vm, exporter, setting, value)?;
        }
    }
    let Settings([source, destination, globals]) = *vm.heap.body(exporter)?;
    if source.is_null() {
        return fail(ErrorType::Exception, "source namespace not set");
    }
    nothing(vm.export(source, destination, globals))
}
