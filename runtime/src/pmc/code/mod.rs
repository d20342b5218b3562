//! Subs, continuations, exceptions, lexical pads and the interpreter.

mod config;
mod continuation;
mod eval;
mod exception;
pub mod flags;
mod globals;
mod info;
mod interpreter;
mod lexpad;
mod sub;

use conure_pbc::{Kind, Type};

pub use eval::Eval;
pub use globals::Global;
pub use info::Info;

use super::Vtable;
use crate::Vm;
use crate::error::Res;
use crate::freeze::FrozenModules;
use crate::heap::{Pmc, Trace, Tracer};
use crate::value::Value;

pub const fn vtable(pmc_type: Type) -> Option<&'static dyn Vtable> {
    Some(match pmc_type {
        Type::Sub | Type::Closure | Type::Coroutine => &sub::Subs,
        Type::Continuation | Type::RetContinuation | Type::ExceptionHandler => &continuation::Continuations,
        Type::Exception => &exception::Exceptions,
        Type::Eval => &eval::Evals,
        Type::LexPad | Type::DynLexPad => &lexpad::LexPads,
        Type::LexInfo => &lexpad::LexInfos,
        Type::ParrotInterpreter => &interpreter::Interpreters,
        _ => return None,
    })
}

#[derive(Default)]
pub struct State {
    /// The interpreter's globals that programs may change, each null until it is first needed.
    globals: [Pmc; Global::Size as usize],
    /// How often `register` has been given each PMC.
    pub registered: foldhash::HashMap<Pmc, usize>,
    pub frozen_modules: FrozenModules,
    evals_compiled: u64,
    /// What `bounds`, `profile` and `gc_debug` set.
    pub interpreter_flags: i64,
    /// The depth of `sweepoff` and of `collectoff`.
    pub sweep_blocks: usize,
    pub collect_blocks: usize,
    /// The collections that `sweep 0` and `collect` have started.
    pub lazy_sweeps: i64,
    pub collects: i64,
}

impl Trace for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.globals);
        tracer.count_owned(self.registered.capacity() * size_of::<(Pmc, usize)>());
        tracer.visit_all(self.registered.keys());
        tracer.visit_all(self.frozen_modules.iter().map(|(_, bytecode)| bytecode));
    }
}

/// The parts of a subscript: those of a Key, or else the one value.
fn parts_of(vm: &mut Vm, key: Value) -> Vec<Value> {
    match key {
        Value::Pmc(key) if key.pmc_type() == Type::Key => vm.key_parts(key),
        _ => vec![key],
    }
}

/// A part of a subscript as an int or a string, whichever it stands for.
fn index_or_name(vm: &mut Vm, part: Value) -> Res<Value> {
    match part {
        Value::Int(_) | Value::Str(_) => Ok(part),
        Value::Pmc(key) if key.pmc_type() == Type::Key => match vm.key_parts(key).first() {
            Some(&first) => vm.deeper(|vm| index_or_name(vm, first)),
            None => Ok(Value::Int(0)),
        },
        Value::Pmc(pmc) if !matches!(pmc.pmc_type(), Type::Integer | Type::Float) => {
            part.to_kind(vm, Kind::Str)
        }
        _ => part.to_kind(vm, Kind::Int),
    }
}

/// A value as the kind that is wanted, where a null PMC stands for nothing of any kind.
fn element_as(vm: &mut Vm, element: Value, wanted: Kind) -> Res<Value> {
    match element {
        Value::Pmc(pmc) if pmc.is_null() => Ok(Value::unset(wanted)),
        _ => element.to_kind(vm, wanted),
    }
}

fn new_hash<'a>(vm: &mut Vm, entries: impl IntoIterator<Item = (&'a str, Value)>) -> Res<Pmc> {
    let hash = vm.new_pmc(Type::Hash)?;
    for (key, value) in entries {
        let key = vm.heap.str_from(key);
        hash.set_keyed(vm, key.into(), value)?;
    }
    Ok(hash)
}
