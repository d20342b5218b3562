//! Handlers, throwing, and the marks and actions that share their stack.

use conure_pbc::Op;

use super::{Label, Registry};
use crate::Vm;
use crate::code::Pc;
use crate::control::{Dynamic, Sub};
use crate::error::{ErrorType, Reason, Res, Severity, Stop, fail};
use crate::heap::{Pmc, Str};
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    ops.add(Op::PushEh, |vm: &mut Vm, Label(pc): Label| vm.push_dynamic(Dynamic::Handler(pc)));
    ops.add(Op::PushEh, |vm: &mut Vm, handler: Pmc| vm.push_dynamic(Dynamic::HandlerPmc(handler)));
    ops.add(Op::PopEh, |vm: &mut Vm| match vm.dynamic_of(vm.frame).iter().rposition(Dynamic::is_handler) {
        Some(at) => Ok(_ = vm.extras().dynamic.remove(at)),
        None => fail(ErrorType::RuntimeError, "No exception to pop."),
    });

    for op in [Op::Throw, Op::Throwcc, Op::Rethrow] {
        ops.add(op, Vm::throw);
    }
    ops.add(Op::Throwcc, |vm: &mut Vm, exception: Pmc, _resume: Pmc| vm.throw(exception));
    ops.add(Op::Die, |vm: &mut Vm, message: Value| {
        let message = message.to_str(vm)?;
        throw_new(vm, message, ErrorType::RuntimeError as i64, Severity::Error as i64)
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

fn throw_new(vm: &mut Vm, message: Str, error_type: i64, severity: i64) -> Res<Pc> {
    let exception = vm.new_exception(message, error_type, severity);
    vm.throw(exception)
}
