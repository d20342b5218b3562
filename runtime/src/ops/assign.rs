//! Moving and converting values between registers and PMCs.

use conure_pbc::{Kind, Op};

use super::Registry;
use super::binding::Param;
use crate::Vm;
use crate::code::{Place, Register};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::value::{Scalar, Value};

pub fn register(ops: &mut Registry) {
    ops.add(Op::Set, |pmc: Pmc| pmc);
    ops.add(Op::Set, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.get_integer(vm)));
    ops.add(Op::Set, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.get_number(vm)));
    ops.add(Op::Set, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.get_string(vm)));
    ops.add(Op::Set, set_value);
    ops.add(Op::Set, |vm: &mut Vm, text: Str| Ok(vm.heap.for_register(text)));
    ops.add(Op::Set, |vm: &mut Vm, out: Place, value: Value| vm.store(out, value));
    ops.add(Op::Assign, |vm: &mut Vm, pmc: Pmc, text: Str| {
        let copy = vm.heap.copy_str(text);
        set_value(vm, pmc, copy.into())
    });
    ops.add(Op::Assign, set_value);
    ops.add(Op::Assign, |vm: &mut Vm, target: Register<Str>, value: Str| {
        target.set(vm.heap.overwrite(target.get(), value));
        Ok(())
    });
    ops.add(Op::Null, Place::clear);
    ops.add(Op::Exchange, exchange::<i64>);
    ops.add(Op::Exchange, exchange::<f64>);
    ops.add(Op::Exchange, exchange::<Str>);
    ops.add(Op::Exchange, exchange::<Pmc>);
    ops.add(Op::Box, |vm: &mut Vm, value: Value| value.to_pmc(vm));
    ops.add(Op::Clone, |vm: &mut Vm, text: Str| Ok(vm.heap.copy_str(text)));
    ops.add(Op::Clone, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.duplicate(vm)));
    ops.add(Op::Setref, |vm: &mut Vm, pmc: Pmc, target: Pmc| vm.last_act(pmc, |vm| pmc.set_pmc(vm, target)));
    ops.add(Op::Deref, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.get_pmc(vm)));

    for op in [Op::SetiInd, Op::SetnInd, Op::SetsInd, Op::SetpInd] {
        ops.add(op, set_indirectly);
    }
    ops.add(Op::Cleari, clear_all::<i64>);
    ops.add(Op::Clearn, clear_all::<f64>);
    ops.add(Op::Clears, clear_all::<Str>);
    ops.add(Op::Clearp, clear_all::<Pmc>);

    ops.add(Op::Save, |vm: &mut Vm, value: Value| {
        let most = vm.most_stack_entries();
        if vm.user_stack.len() >= most {
            return fail(
                ErrorType::MemoryError,
                format!("the user stack cannot hold more than {most} values"),
            );
        }
        vm.user_stack.push(&mut vm.heap, value)
    });
    ops.add(Op::Restore, |vm: &mut Vm, out: Place| match vm.user_stack.pop() {
        Some(value) => vm.store(out, value),
        None => fail(ErrorType::InvalidOperation, "No entries on stack!"),
    });
    ops.add(Op::Saveall, |vm: &mut Vm| {
        let values: Vec<_> = registers(vm, Kind::ALL).map(Place::get).collect();
        let (most, saved) = (vm.most_stack_entries(), &mut vm.extras().rare_mut().saved_registers);
        if saved.len() * (values.len() + 1) >= most {
            return fail(ErrorType::MemoryError, format!("saveall cannot keep more than {most} registers"));
        }
        let mut saved = std::mem::take(saved);
        vm.heap.charge_as_old(values.capacity() * size_of::<Value>());
        let pushed = saved.push(&mut vm.heap, values);
        vm.extras().rare_mut().saved_registers = saved;
        pushed
    });
    ops.add(Op::Restoreall, |vm: &mut Vm| {
        let Some(values) = vm.extras().rare_mut().saved_registers.pop() else {
            return fail(ErrorType::NoRegFrames, "restoreall without saveall");
        };
        registers(vm, Kind::ALL).zip(values).try_for_each(|(place, value)| vm.store(place, value))
    });
}

fn set_value(vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
    vm.last_act(pmc, |vm| pmc.set_value(vm, value))
}

fn exchange<T: Scalar>(one: Register<T>, other: Register<T>)
where
    Register<T>: Param,
{
    other.set(one.replace(other.get()));
}

/// The current frame's registers of these kinds.
fn registers<'a>(vm: &Vm, kinds: &'a [Kind]) -> impl Iterator<Item = Place> + use<'a> {
    let frame = vm.frame;
    kinds.iter().flat_map(move |&kind| {
        (0..).map_while(move |number| Place::of(frame, conure_pbc::Register { kind, number }))
    })
}

fn clear_all<T: Scalar>(vm: &mut Vm) -> Res<()> {
    registers(vm, &[T::KIND]).for_each(Place::clear);
    Ok(())
}

fn set_indirectly(vm: &mut Vm, number: i64, value: Value) -> Res<()> {
    let register = u32::try_from(number).map(|number| conure_pbc::Register { kind: value.kind(), number });
    match register.ok().and_then(|register| Place::of(vm.frame, register)) {
        Some(place) => vm.store(place, value),
        None => fail(ErrorType::OutOfBounds, "Out of bound register access"),
    }
}
