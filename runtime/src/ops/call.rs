//! Calls and returns: those that the assembler writes whole, and those made step by step.

use conure_pbc::Op;

use super::{Arguments, Registry, Targets};
use crate::Vm;
use crate::code::Pc;
use crate::control::{Binding, Linkage, Sub};
use crate::error::Res;
use crate::heap::Pmc;
use crate::value::{Value, Values};

pub fn register(ops: &mut Registry) {
    use Linkage::{Continue, Return, Tail};

    for op in [Op::CallPmc, Op::CallNamed] {
        ops.add(op, |vm: &mut Vm, callee: Value, args: Arguments, _: Targets| call(vm, callee, args, Return));
    }
    for op in [Op::TailCall, Op::TailCallNamed] {
        ops.add(op, |vm: &mut Vm, callee: Value, args: Arguments| call(vm, callee, args, Tail));
    }
    ops.add(Op::CallWith, |vm: &mut Vm, callee: Value, to: Pmc, args: Arguments| {
        call(vm, callee, args, Continue(to))
    });
    ops.add(Op::CallMethod, |vm: &mut Vm, object: Value, method: Value, args: Arguments, _: Targets| {
        call_method(vm, object, method, args, Return)
    });
    ops.add(Op::TailCallMethod, |vm: &mut Vm, object: Value, method: Value, args: Arguments| {
        call_method(vm, object, method, args, Tail)
    });
    ops.add(Op::CallMethodWith, |vm: &mut Vm, object: Value, method: Value, to: Pmc, args: Arguments| {
        call_method(vm, object, method, args, Continue(to))
    });
    ops.add(Op::Return, |vm: &mut Vm, Arguments(list): Arguments| {
        let mut values = Values::default();
        vm.gather(list, &mut values)?;
        vm.return_values(&mut values)
    });
    ops.add(Op::Yield, |vm: &mut Vm, Arguments(list): Arguments| {
        let mut values = Values::default();
        vm.gather(list, &mut values)?;
        vm.yield_values(&mut values)
    });
    ops.add(Op::Receive, |vm: &mut Vm, Targets(targets): Targets| {
        let values = vm.rare_extras(vm.frame).map(|rare| rare.arrived.clone()).unwrap_or_default();
        vm.bind(&values, targets, Binding::Lenient)
    });
    ops.add(Op::StackCall, |vm: &mut Vm, callee: Value| {
        let callee = find_callee(vm, callee)?;
        vm.invoke(callee, &mut Values::default(), Return)
    });
    ops.add(Op::Newclosure, Vm::new_closure);
    ops.add(Op::CaptureLex, Vm::capture_lexicals);
    register_stepwise(ops);
}

fn register_stepwise(ops: &mut Registry) {
    use Linkage::{Continue, Return, Tail};

    for op in [Op::SetArgs, Op::SetReturns] {
        ops.add(op, |vm: &mut Vm, Arguments(list): Arguments| {
            let mut values = Values::default();
            vm.gather(list, &mut values).map(|()| vm.outgoing = values)
        });
    }
    ops.add(Op::GetResults, |vm: &mut Vm, _: Targets| {
        vm.extras().rare_mut().pending_results = Some(vm.pc);
        Ok(())
    });
    ops.add(Op::GetParams, |vm: &mut Vm, Targets(targets): Targets| {
        if vm.rare_extras(vm.frame).is_some_and(|rare| rare.arguments.fill_exactly(targets)) {
            return Ok(());
        }
        let values = vm.extras().rare_mut().arguments.clone();
        vm.bind(&values, targets, Binding::Params)
    });
    ops.add(Op::Invokecc, |vm: &mut Vm, callee: Pmc| invoke(vm, callee, Return));
    ops.add(Op::Invoke, |vm: &mut Vm, callee: Pmc, to: Pmc| invoke(vm, callee, Continue(to)));
    ops.add(Op::RawTailCall, |vm: &mut Vm, callee: Pmc| invoke(vm, callee, Tail));
    ops.add(Op::RawCallMethodCc, |vm: &mut Vm, object: Pmc, method: Value| {
        invoke_method(vm, object, method, Return)
    });
    ops.add(Op::RawTailCallMethod, |vm: &mut Vm, object: Pmc, method: Value| {
        invoke_method(vm, object, method, Tail)
    });
    ops.add(Op::RawCallMethod, |vm: &mut Vm, object: Pmc, method: Value, to: Pmc| {
        invoke_method(vm, object, method, Continue(to))
    });
    ops.add(Op::Returncc, |vm: &mut Vm| {
        let mut values = std::mem::take(&mut vm.outgoing);
        vm.return_values(&mut values)
    });
    ops.add(Op::RawYield, |vm: &mut Vm| {
        let mut values = std::mem::take(&mut vm.outgoing);
        vm.yield_values(&mut values)
    });
}

/// The PMC itself, or the sub with that name.
fn find_callee(vm: &mut Vm, callee: Value) -> Res<Pmc> {
    match callee {
        Value::Str(name) => vm.find_sub(name),
        _ => callee.to_pmc(vm),
    }
}

fn call(vm: &mut Vm, callee: Value, Arguments(list): Arguments, linkage: Linkage) -> Res<Pc> {
    let (callee, mut args) = (find_callee(vm, callee)?, Values::default());
    vm.gather(list, &mut args)?;
    vm.invoke(callee, &mut args, linkage)
}

fn call_method(
    vm: &mut Vm,
    object: Value,
    method: Value,
    Arguments(list): Arguments,
    linkage: Linkage,
) -> Res<Pc> {
    let object = match object {
        Value::Str(class) => vm.instantiate_in(vm.frame.code().hll, class.into(), None)?,
        _ => object.to_pmc(vm)?,
    };
    let (method, mut args) = (find_method(vm, object, method, linkage)?, Values::default());
    args.positional.push(object.into());
    vm.gather(list, &mut args)?;
    vm.invoke(method, &mut args, linkage)
}

/// The PMC itself, or the object's method with that name.
fn find_method(vm: &mut Vm, object: Pmc, method: Value, linkage: Linkage) -> Res<Pmc> {
    let Value::Str(name) = method else { return method.to_pmc(vm) };
    match vm.method_for_call(object, name)?.non_null() {
        Some(method) => Ok(method),
        None if matches!(linkage, Linkage::Return) => vm.no_method_to_call(object, name),
        None => vm.no_method(object, name),
    }
}

fn invoke(vm: &mut Vm, callee: Pmc, linkage: Linkage) -> Res<Pc> {
    let mut args = std::mem::take(&mut vm.outgoing);
    vm.invoke(callee, &mut args, linkage)
}

fn invoke_method(vm: &mut Vm, object: Pmc, method: Value, linkage: Linkage) -> Res<Pc> {
    let method = find_method(vm, object, method, linkage)?;
    if vm.outgoing.positional.is_empty() {
        vm.outgoing.positional.push(object.into());
    }
    let code = vm.heap.try_body::<Sub>(method).map(|sub| sub.code);
    let entry = invoke(vm, method, linkage)?;
    if code.is_some_and(|code| code.takes_arguments_later()) {
        vm.extras().rare_mut().invocant = object;
    }
    Ok(entry)
}
