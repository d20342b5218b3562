//! Handlers, throwing, and the marks and actions that share their stack.

use conure_pbc::{Op, Type};

use super::{Label, Registry};
use crate::Vm;
use crate::code::Pc;
use crate::control::{Continuation, Dynamic, Resume, Sub};
use crate::error::{ErrorType, Reason, Res, Severity, Stop, fail};
use crate::heap::{Frame, Pmc, Str};
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    ops.add(Op::PushEh, |vm: &mut Vm, Label(pc): Label| vm.push_dynamic(Dynamic::Handler(pc)));
    ops.add(Op::PushEh, |vm: &mut Vm, handler: Pmc| {
        if vm.heap.try_body::<Continuation>(handler).is_none() {
            return fail(
                ErrorType::TypeError,
                "push_eh needs a label, an Exception_Handler or a Continuation",
            );
        }
        vm.push_dynamic(Dynamic::HandlerPmc(handler))
    });
    ops.add(Op::PopEh, |vm: &mut Vm| match vm.dynamic_of(vm.frame).iter().rposition(Dynamic::is_handler) {
        Some(at) => Ok(_ = vm.extras().dynamic.remove(at)),
        None => fail(ErrorType::RuntimeError, "No exception to pop."),
    });
    ops.add(Op::CountEh, |vm: &mut Vm| Ok(handlers(vm).count() as i64));
    ops.add(Op::GetEh, |vm: &mut Vm, index: i64| {
        let found = usize::try_from(index).ok().and_then(|index| handlers(vm).nth(index));
        Ok(found.map_or(Pmc::NULL, |found| handler_pmc(vm, found)))
    });
    ops.add(Op::GetAllEh, |vm: &mut Vm| {
        let all: Vec<_> = handlers(vm).collect();
        // Each has its own copy of its frame's entries.
        vm.heap.afford(all.iter().map(|&(frame, _)| size_of_val(vm.dynamic_of(frame))).sum())?;
        let all: Vec<Pmc> = all.into_iter().map(|found| handler_pmc(vm, found)).collect();
        vm.heap.new_array(Type::ResizablePmcArray, &all)
    });

    for op in [Op::Throw, Op::Throwcc, Op::Rethrow] {
        ops.add(op, Vm::throw);
    }
    ops.add(Op::Throwcc, |vm: &mut Vm, exception: Pmc, _resume: Pmc| vm.throw(exception));
    ops.add(Op::Die, |vm: &mut Vm, message: Value| {
        let text = message.to_str(vm)?;
        let exception = vm.new_exception(text, ErrorType::RuntimeError as i64, Severity::Error as i64);
        // Dying with a caught exception passes it on.
        if let Value::Pmc(caught) = message {
            vm.offer_origin(exception, vm.origin_of(caught));
        }
        vm.throw(exception)
    });
    ops.add(Op::Die, |vm: &mut Vm, severity: i64, code: i64| {
        if severity == Severity::Doomed as i64 {
            return Err(Reason::Stop(Stop::Exit(code as i32)).into());
        }
        throw_new(vm, Str::NULL, code, severity)
    });
    ops.add(Op::Exit, |vm: &mut Vm, status: i64| throw_new(vm, Str::NULL, status, Severity::Exit as i64));
    // A handler is removed when it catches, so nothing is left to do.
    ops.add(Op::Finalize, |_: Pmc| ());

    ops.add(Op::Pushmark, |vm: &mut Vm, mark: i64| vm.push_dynamic(Dynamic::Mark(mark)));
    ops.add(Op::Popmark, Vm::pop_mark);
    ops.add(Op::Pushaction, |vm: &mut Vm, action: Pmc| {
        if vm.heap.try_body::<Sub>(action).is_none() {
            return fail(ErrorType::SystemExit, "Tried to push a non Sub PMC action");
        }
        vm.actions_in_use = true;
        vm.push_dynamic(Dynamic::Action(action))
    });
}

/// Each installed handler, latest first, as its frame and its place among that frame's entries.
fn handlers(vm: &Vm) -> impl Iterator<Item = (Frame, usize)> {
    vm.stack().flat_map(|(frame, _)| {
        let entries = vm.dynamic_of(frame).iter().enumerate().rev();
        entries.filter(|(_, entry)| entry.is_handler()).map(move |(depth, _)| (frame, depth))
    })
}

fn handler_pmc(vm: &mut Vm, (frame, depth): (Frame, usize)) -> Pmc {
    match vm.dynamic_of(frame)[depth] {
        Dynamic::Handler(label) => {
            let mut handler = vm.capture(frame, Resume::At(label));
            handler.dynamic.truncate(depth);
            vm.heap.new_boxed(Type::ExceptionHandler, handler)
        }
        Dynamic::HandlerPmc(handler) => handler,
        _ => Pmc::NULL,
    }
}

fn throw_new(vm: &mut Vm, message: Str, error_type: i64, severity: i64) -> Res<Pc> {
    let exception = vm.new_exception(message, error_type, severity);
    vm.throw(exception)
}
