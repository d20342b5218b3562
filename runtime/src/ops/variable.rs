//! Lexicals, globals and namespaces.

use conure_pbc::Op;

use super::Registry;
use crate::Vm;
use crate::code::Place;
use crate::error::{ErrorType, fail};
use crate::heap::{Pmc, Str};
use crate::value::Value;

/// The namespace that an op starts from.
trait Base {
    fn of(vm: &Vm) -> Pmc;
}

struct Current;
struct HllRoot;
struct Root;

impl Base for Current {
    fn of(vm: &Vm) -> Pmc {
        vm.frame.code().namespace
    }
}

impl Base for HllRoot {
    fn of(vm: &Vm) -> Pmc {
        vm.hll_namespace()
    }
}

impl Base for Root {
    fn of(vm: &Vm) -> Pmc {
        vm.root_namespace
    }
}

pub fn register(ops: &mut Registry) {
    ops.add(Op::FindLex, |vm: &mut Vm, out: Place, name: Str| match vm.find_lexical(name)? {
        Some(value) => vm.store(out, value),
        None => Vm::no_lexical(name),
    });
    ops.add(Op::StoreLex, Vm::store_lexical);
    ops.add(Op::FindName, |vm: &mut Vm, name: Str| {
        if name.is_null() {
            fail(ErrorType::SystemExit, "Tried to find null name")
        } else {
            vm.find_name(name)
        }
    });
    ops.add(Op::FindSubNotNull, Vm::find_sub);

    register_namespace::<Current>(ops, Op::GetNamespace);
    register_namespace::<HllRoot>(ops, Op::GetHllNamespace);
    register_namespace::<Root>(ops, Op::GetRootNamespace);
    register_globals::<Current, Current>(ops, Op::GetGlobal, Op::SetGlobal);
    register_globals::<HllRoot, HllRoot>(ops, Op::GetHllGlobal, Op::SetHllGlobal);
    register_globals::<Root, Root>(ops, Op::GetRootGlobal, Op::SetRootGlobal);
    register_globals::<Current, HllRoot>(ops, Op::FindGlobal, Op::StoreGlobal);
}

fn register_namespace<From: Base>(ops: &mut Registry, op: Op) {
    ops.add(op, |vm: &mut Vm| Ok(From::of(vm)));
    ops.add(op, |vm: &mut Vm, path: Value| vm.find_namespace(From::of(vm), path));
}

fn register_globals<Bare: Base, WithPath: Base>(ops: &mut Registry, get: Op, set: Op) {
    ops.add(get, |vm: &mut Vm, name: Str| vm.get_global(Bare::of(vm), name));
    ops.add(set, |vm: &mut Vm, name: Str, value: Pmc| vm.set_global(Bare::of(vm), name, value));
    ops.add(get, |vm: &mut Vm, path: Value, name: Str| {
        let namespace = vm.find_namespace(WithPath::of(vm), path)?;
        vm.get_global(namespace, name)
    });
    ops.add(set, |vm: &mut Vm, path: Value, name: Str, value: Pmc| {
        let namespace = vm.make_namespace(WithPath::of(vm), path)?;
        vm.set_global(namespace, name, value)
    });
}
