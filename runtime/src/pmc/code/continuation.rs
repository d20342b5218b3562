//! Continuation, RetContinuation and Exception_Handler.

use conure_pbc::Type;

use crate::Vm;
use crate::code::Pc;
use crate::control::{Continuation, Invoked, NativeFn, Resume};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Frame, Pmc, Str};
use crate::pmc::Vtable;
use crate::value::Values;

/// A place in a sub, with the calls that led there. Invoking it goes back to that place.
pub struct Continuations;

impl Vtable for Continuations {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        let continuation = vm.capture(vm.frame, Resume::Nowhere);
        Ok(vm.heap.new_boxed(pmc_type, continuation))
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type != Type::Continuation).then_some(Type::Continuation)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        if pmc_type == Type::Continuation { METHODS } else { &[] }
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let copy = vm.heap.body::<Continuation>(pmc)?.clone();
        let pmc_type =
            if pmc.pmc_type() == Type::RetContinuation { Type::Continuation } else { pmc.pmc_type() };
        Ok(vm.heap.new_boxed(pmc_type, copy))
    }

    fn defined(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(vm.heap.body::<Continuation>(pmc)?.resume != Resume::Nowhere)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        self.defined(vm, pmc)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let Some((frame, pc)) = destination(vm, pmc)? else { return Ok(vm.heap.str_from("")) };
        let lead = if frame == vm.frame { "current instr.:" } else { "called from Sub" };
        Ok(vm.heap.str_from(&format!("{lead} {}", Vm::describe_call(frame.code(), pc))))
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        *vm.heap.body_mut(pmc)? = vm.heap.body::<Continuation>(source)?.clone();
        Ok(())
    }

    fn get_pointer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let address = match (vm.heap.body::<Continuation>(pmc)?.resume, destination(vm, pmc)?) {
            (Resume::At(_), Some((frame, pc))) => vm.label_address(frame.code(), pc),
            (Resume::Return, Some((frame, call))) => vm.label_address(frame.code(), call.next()),
            _ => 0,
        };
        Ok(address)
    }

    fn set_pointer(&self, vm: &mut Vm, pmc: Pmc, address: i64) -> Res<()> {
        let (code, pc, _) = vm.locate(address)?;
        let own_frame = destination(vm, pmc)?.map(|(frame, _)| frame);
        let Some(frame) = own_frame.into_iter().chain([vm.frame]).find(|frame| frame.code() == code) else {
            return fail(
                ErrorType::InvalidOperation,
                "cannot point a continuation at a label in another sub",
            );
        };
        *vm.heap.body_mut(pmc)? = vm.capture(frame, Resume::At(pc));
        Ok(())
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, _: &mut Values) -> Res<Invoked> {
        vm.heap.body::<Continuation>(pmc).map(|_| Invoked::Forward(pmc))
    }
}

/// The frame that runs next when a continuation is invoked, and its label or its pending call.
fn destination(vm: &Vm, pmc: Pmc) -> Res<Option<(Frame, Pc)>> {
    let &Continuation { frame, resume, .. } = vm.heap.body(pmc)?;
    Ok(match resume {
        Resume::Nowhere => Some((frame, frame.code().entry.get())),
        Resume::At(pc) => Some((frame, pc)),
        Resume::Return => frame.return_point(),
    })
}

fn about_destination(vm: &mut Vm, args: &Values, answer: fn(&mut Vm, Frame) -> Pmc) -> Res<Values> {
    let pmc = args.get(vm, 0)?;
    Ok(Values::one(destination(vm, pmc)?.map_or(Pmc::NULL, |(frame, _)| answer(vm, frame))))
}

const METHODS: &[(&str, NativeFn)] = &[
    ("caller", |vm, args| about_destination(vm, args, |_, frame| frame.sub())),
    ("continuation", |vm, args| about_destination(vm, args, Vm::return_continuation)),
];
