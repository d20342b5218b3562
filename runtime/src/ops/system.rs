//! The operating system, events and native libraries.

use conure_pbc::{Op, Type};

use super::Registry;
use crate::Vm;
use crate::constants::Constants;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::pmc::system::nci::{self, DataType};
use crate::pmc::system::os::clock::{Date, now};
use crate::pmc::system::os::{Sysinfo, describe_errno, process};
use crate::value::{Scalar, Value};

pub fn register(ops: &mut Registry) {
    register_methods(ops);
    register_time(ops);

    ops.add(Op::Spawnw, process::run_line);
    ops.add(Op::Spawnw, process::run_words);
    ops.add(Op::Exec, process::replace_with);
    ops.add(Op::Err, |vm: &mut Vm| Ok(i64::from(vm.types.system.errno)));
    ops.add(Op::Err, |vm: &mut Vm| Ok(vm.heap.str_from(&describe_errno(vm.types.system.errno))));
    ops.add(Op::Err, |vm: &mut Vm, errno: i64| Ok(vm.heap.str_from(&describe_errno(errno as i32))));
    ops.add(Op::Sysinfo, |fact: i64| {
        Sysinfo::numbered(fact).and_then(Sysinfo::size).map_or(-1, |n| n as i64)
    });
    ops.add(Op::Sysinfo, |vm: &mut Vm, fact: i64| {
        let text = Sysinfo::numbered(fact).and_then(|fact| fact.text(vm.permit(Outside::Environment).ok()));
        Ok(vm.heap.str_from(&text.unwrap_or_default()))
    });
    ops.add(Op::Sizeof, |number: i64| DataType::numbered(number).map_or(-1, |of| of.size() as i64));

    ops.add(Op::Schedule, |vm: &mut Vm, task: Pmc| vm.schedule(task).and_then(|()| vm.run_due_tasks()));
    ops.add(Op::Addhandler, |vm: &mut Vm, handler: Pmc| vm.add_event_handler(handler));
    ops.add(Op::CheckEvents, |vm: &mut Vm| vm.run_due_tasks());

    ops.add(Op::Loadlib, |vm: &mut Vm, name: Str| vm.load_native_library(name));
    ops.add(Op::Dlfunc, nci::find_function);
    ops.add(Op::Dlvar, nci::find_variable);
    ops.add(Op::NewCallback, nci::new_callback);
}

/// These ops are another spelling of the methods of OS.
fn register_methods(ops: &mut Registry) {
    macro_rules! method {
        ($op:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?) => {
            ops.add(Op::$op, |vm: &mut Vm, invocant: Pmc, $($arg: $type),*| {
                let result = call_method(vm, Op::$op, &[invocant.into(), $($arg.into()),*]);
                method!(@give vm result $($result)?)
            })
        };
        (@give $vm:ident $value:ident) => { $value.map(drop) };
        (@give $vm:ident $value:ident $type:ty) => { <$type>::convert($vm, $value?) };
    }
    method!(Chdir(path: Str));
    method!(Chroot(path: Str));
    method!(Cwd() -> Str);
    method!(Mkdir(path: Str, mode: i64));
    method!(Rm(path: Str));
    method!(Rename(from: Str, to: Str));
    method!(Link(from: Str, to: Str));
    method!(Symlink(from: Str, to: Str));
    method!(Lstat(path: Str) -> Pmc);
    method!(Umask(mask: i64) -> i64);
}

/// Calls the method of OS that is named as the op is.
fn call_method(vm: &mut Vm, op: Op, args: &[Value]) -> Res<Value> {
    let name = vm.heap.str_from(op.name());
    let method = vm.find_builtin_method(Type::Os, name)?;
    Ok(vm.call(method, args)?.unwrap_or_default())
}

fn register_time(ops: &mut Registry) {
    ops.add(Op::Time, now);
    ops.add(Op::Time, || now() as i64);
    ops.add(Op::Gmtime, format_date::<false>);
    ops.add(Op::Localtime, format_date::<true>);
    ops.add(Op::Decodetime, split_date::<false>);
    ops.add(Op::Decodelocaltime, split_date::<true>);
    ops.add(Op::Sleep, |vm: &mut Vm, seconds: i64| vm.sleep(seconds as f64));
    ops.add(Op::Sleep, |vm: &mut Vm, seconds: f64| vm.sleep(seconds));
}

fn date<const LOCAL: bool>(vm: &mut Vm, seconds: i64) -> Res<Date> {
    if LOCAL { Date::local(vm, seconds) } else { Date::universal(seconds) }
}

fn format_date<const LOCAL: bool>(vm: &mut Vm, seconds: i64) -> Res<Str> {
    let text = date::<LOCAL>(vm, seconds)?.to_string();
    Ok(vm.heap.str_from(&text))
}

fn split_date<const LOCAL: bool>(vm: &mut Vm, seconds: i64) -> Res<Pmc> {
    let fields: Vec<Pmc> =
        date::<LOCAL>(vm, seconds)?.fields().map(|field| vm.heap.new_integer(field)).collect();
    vm.heap.new_array(Type::Array, &fields)
}
