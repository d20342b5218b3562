//! Ops that load code, and that inspect or steer the VM.

use conure_pbc::{ItemFlags, Kind, Op, Type};

use super::{Label, Registry};
use crate::Vm;
use crate::control::ErrorChecks;
use crate::error::Res;
use crate::heap::{Collection, Pmc, Str};
use crate::pmc::code::Global;
use crate::pmc::code::flags::{CallBit, InterpreterFlag};
use crate::value::Values;

pub fn register(ops: &mut Registry) {
    ops.add(Op::LoadBytecode, Vm::load_bytecode);
    ops.add(Op::Compreg, |vm: &mut Vm, language: Str, compiler: Pmc| {
        vm.global(Global::Compilers)?.set_keyed(vm, language.into(), compiler.into())
    });
    ops.add(Op::Compreg, |vm: &mut Vm, language: Str| {
        vm.global(Global::Compilers)?.get_keyed(vm, language.into(), Kind::Pmc)?.to_pmc(vm)
    });
    ops.add(Op::Freeze, Vm::freeze);
    ops.add(Op::Thaw, Vm::thaw);

    ops.add(Op::Getinterp, |vm: &mut Vm| vm.global(Global::Interpreter));
    ops.add(Op::Runinterp, |vm: &mut Vm, _: Pmc, Label(pc): Label| vm.run_from_label(pc).map(drop));
    ops.add(Op::Runinterp, |vm: &mut Vm, _: Pmc, sub: Pmc| {
        vm.call_collecting(sub, Values::default(), &[]).map(drop)
    });
    ops.add(Op::Interpinfo, Vm::int_info);
    ops.add(Op::Interpinfo, Vm::string_info);
    ops.add(Op::Interpinfo, Vm::pmc_info);
    ops.add(Op::ResultInfo, result_info);
    ops.add(Op::Backtrace, |vm: &mut Vm| {
        let backtrace = vm.backtrace();
        vm.print_error(&backtrace)
    });
    ops.add(Op::Getline, |vm: &mut Vm| Ok(i64::from(Vm::source_position(vm.frame.code(), vm.pc).1)));
    ops.add(Op::Getfile, |vm: &mut Vm| Ok(vm.heap.str_from(&Vm::source_position(vm.frame.code(), vm.pc).0)));

    register_flags(ops);
    register_collector(ops);
}

fn register_flags(ops: &mut Registry) {
    let checks = ErrorChecks::from_bits_truncate;
    ops.add(Op::Warningson, |vm: &mut Vm, flags: i64| switch(vm, vm.warnings | flags, vm.error_checks));
    ops.add(Op::Warningsoff, |vm: &mut Vm, flags: i64| switch(vm, vm.warnings & !flags, vm.error_checks));
    ops.add(Op::Errorson, move |vm: &mut Vm, flags: i64| {
        switch(vm, vm.warnings, vm.error_checks | checks(flags))
    });
    ops.add(Op::Errorsoff, move |vm: &mut Vm, flags: i64| {
        switch(vm, vm.warnings, vm.error_checks - checks(flags))
    });
    ops.add(Op::Trace, |vm: &mut Vm, flags: i64| {
        vm.set_trace(flags);
        Ok(())
    });
    // These flags only ever made Parrot describe its own internals.
    ops.add(Op::Debug, |_: i64| ());
    ops.add(Op::Bounds, |vm: &mut Vm, on: i64| set_flag(vm, InterpreterFlag::Bounds, on));
    ops.add(Op::Profile, |vm: &mut Vm, on: i64| set_flag(vm, InterpreterFlag::Profile, on));
    ops.add(Op::GcDebug, |vm: &mut Vm, on: i64| set_flag(vm, InterpreterFlag::GcDebug, on));
}

/// Sets the warnings and checks for the current sub and those that it calls.
fn switch(vm: &mut Vm, warnings: i64, checks: ErrorChecks) -> Res<()> {
    let callers = (vm.warnings, vm.error_checks);
    vm.extras().rare_mut().callers_switches.get_or_insert(callers);
    vm.set_switches((warnings, checks));
    Ok(())
}

fn set_flag(vm: &mut Vm, flag: InterpreterFlag, on: i64) -> Res<()> {
    vm.set_interpreter_flag(flag, on != 0);
    Ok(())
}

fn register_collector(ops: &mut Registry) {
    ops.add(Op::Sweep, |vm: &mut Vm, always: i64| {
        if always != 0 || !vm.heap.impatient.is_empty() {
            vm.types.code.lazy_sweeps += i64::from(always == 0 && vm.heap.may_collect());
            vm.collect_garbage(Some(Collection::Major));
        }
        Ok(())
    });
    ops.add(Op::Collect, |vm: &mut Vm| {
        if vm.types.code.collect_blocks == 0 {
            vm.types.code.collects += 1;
            vm.collect_garbage(Some(Collection::Major));
        }
        Ok(())
    });
    ops.add(Op::Sweepoff, |vm: &mut Vm| {
        vm.types.code.sweep_blocks += 1;
        vm.heap.bans += 1;
        Ok(())
    });
    // Only the program's own bans may be lifted.
    ops.add(Op::Sweepon, |vm: &mut Vm| {
        if let Some(fewer) = vm.types.code.sweep_blocks.checked_sub(1) {
            vm.types.code.sweep_blocks = fewer;
            vm.heap.bans -= 1;
        }
        Ok(())
    });
    ops.add(Op::Collectoff, |vm: &mut Vm| {
        vm.types.code.collect_blocks += 1;
        Ok(())
    });
    ops.add(Op::Collecton, |vm: &mut Vm| {
        vm.types.code.collect_blocks = vm.types.code.collect_blocks.saturating_sub(1);
        Ok(())
    });
    for op in [Op::NeedsDestroy, Op::NeedFinalize] {
        ops.add(op, |vm: &mut Vm, pmc: Pmc| {
            vm.heap.impatient.extend(pmc.non_null());
            Ok(())
        });
    }
    ops.add(Op::Register, |vm: &mut Vm, pmc: Pmc| {
        *vm.types.code.registered.entry(pmc).or_default() += 1;
        Ok(())
    });
    ops.add(Op::Unregister, |vm: &mut Vm, pmc: Pmc| {
        let registered = &mut vm.types.code.registered;
        if let Some(count @ 2..) = registered.remove(&pmc) {
            registered.insert(pmc, count - 1);
        }
        // Each collection goes through all its room.
        if registered.len() < registered.capacity() / 8 {
            registered.shrink_to(2 * registered.len());
        }
        Ok(())
    });
}

/// The words of `call_bits.pasm` for the targets of the call that the current sub returns to.
fn result_info(vm: &mut Vm) -> Res<Pmc> {
    const BITS: [(ItemFlags, CallBit); 3] = [
        (ItemFlags::SPREAD, CallBit::Flatten),
        (ItemFlags::OPTIONAL, CallBit::Optional),
        (ItemFlags::OPT_FLAG, CallBit::OptFlag),
    ];
    let targets = vm.frame.return_point().and_then(|(caller, call)| {
        caller.targets_at(call).or_else(|| caller.targets_at(vm.rare_extras(caller)?.pending_results?))
    });
    let mut words = Vec::new();
    for target in targets.iter().flat_map(|targets| targets.iter()) {
        let kind = [CallBit::Int, CallBit::Num, CallBit::Str, CallBit::Pmc][target.place.kind() as usize];
        let flags = BITS.iter().filter(|(flag, _)| target.flags.contains(*flag));
        let mut word = flags.fold(kind as i64, |word, &(_, bit)| word | bit as i64);
        if target.name().is_some() {
            words.push(CallBit::Str as i64 | CallBit::Constant as i64 | CallBit::Name as i64);
        } else if target.flags.contains(ItemFlags::NAMED) {
            word |= CallBit::Name as i64;
        }
        words.push(word);
    }
    vm.heap.new_array(Type::FixedIntegerArray, &words)
}
