//! ParrotInterpreter.

use conure_pbc::{Kind, Type};

use super::flags::InterpreterFlag;
use super::{Global, element_as, index_or_name, parts_of};
use crate::Vm;
use crate::constants::Constants;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Collection, Pmc};
use crate::pmc::Vtable;
use crate::pmc::operator::Comparison;
use crate::value::{Value, Values};

/// The subscript for the interpreter's flags as an int, and for the root namespace as a PMC.
const FLAGS_OR_ROOT: i64 = -1;
const MAX_RECURSION_LIMIT: i64 = 20_000_000;

/// The VM as a program sees it. An int subscript gives one of its globals, or as an int what
/// `interpinfo` gives; a name such as `['sub'; 1]` or `['outer'; 'lexpad']` looks at a call in progress.
pub struct Interpreters;

impl Vtable for Interpreters {
    fn create_from(&self, vm: &mut Vm, pmc_type: Type, _parent: Pmc) -> Res<Pmc> {
        self.create(vm, pmc_type)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        METHODS
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        self.create(vm, pmc.pmc_type())
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(true)
    }

    /// The number of its thread.
    fn get_integer(&self, _: &mut Vm, _: Pmc) -> Res<i64> {
        Ok(0)
    }

    fn is_equal(&self, _: &mut Vm, pmc: Pmc, right: Value, _: Comparison) -> Res<bool> {
        Ok(matches!(right, Value::Pmc(other) if other.pmc_type() == pmc.pmc_type()))
    }

    fn get_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let parts =
            parts_of(vm, key).into_iter().map(|part| index_or_name(vm, part)).collect::<Res<Vec<_>>>()?;
        let found = match (&parts[..], wanted) {
            ([Value::Int(FLAGS_OR_ROOT)], Kind::Int) => return Ok(vm.types.code.interpreter_flags.into()),
            (&[Value::Int(what)], Kind::Int) => return vm.int_info(what).map(Value::Int),
            ([Value::Int(FLAGS_OR_ROOT)], _) => vm.root_namespace,
            (&[Value::Int(number)], _) => {
                Global::numbered(number).map_or(Ok(Pmc::NULL), |which| vm.global(which))?
            }
            ([Value::Str(name)], _) if name.is("globals") => vm.root_namespace,
            _ => introspect(vm, &parts)?,
        };
        element_as(vm, found.into(), wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, _: Pmc, key: Value, value: Value) -> Res<()> {
        if key.to_int(vm)? == FLAGS_OR_ROOT {
            let flags = value.to_int(vm)?;
            for flag in [InterpreterFlag::Bounds, InterpreterFlag::Profile, InterpreterFlag::GcDebug] {
                vm.set_interpreter_flag(flag, flags & flag as i64 != 0);
            }
        }
        Ok(())
    }
}

/// Answers `['outer'; item; level]`, in which any two of the parts may be left out.
fn introspect(vm: &mut Vm, parts: &[Value]) -> Res<Pmc> {
    let (lexically, parts) = match parts {
        [Value::Str(first), rest @ ..] if first.is("outer") => (true, rest),
        _ => (false, parts),
    };
    let (item, parts) = match parts {
        [Value::Str(item), rest @ ..] => (Some(*item), rest),
        _ => (None, parts),
    };
    let level = parts.first().map_or(Ok(lexically.into()), |level| level.to_int(vm))?;
    let no_depth = |chain| error(ErrorType::ValueError, format!("No such {chain} depth"));
    let level = usize::try_from(level).map_err(|_| no_depth("caller"))?;
    let frame = if lexically {
        std::iter::successors(Some(vm.frame), |frame| frame.outer())
            .nth(level)
            .ok_or_else(|| no_depth("outer"))?
    } else {
        vm.stack().nth(level).ok_or_else(|| no_depth("caller"))?.0
    };
    match item {
        Some(item) if item.is("lexpad") => Ok(vm.pad_of(frame)),
        Some(item) if item.is("namespace") => Ok(frame.code().namespace),
        // An outer frame that has returned has nowhere left to return to.
        Some(item) if item.is("continuation") && vm.stack().all(|(active, _)| active != frame) => {
            Ok(Pmc::NULL)
        }
        Some(item) if item.is("continuation") => Ok(vm.return_continuation(frame)),
        Some(item) if !item.is("sub") => fail(ErrorType::ValueError, format!("No such item {item}")),
        _ => Ok(frame.sub().non_null().unwrap_or_else(|| vm.sub_of(frame.code()))),
    }
}

const METHODS: &[(&str, NativeFn)] = &[
    ("recursion_limit", |vm, args| {
        let old = vm.recursion_limit;
        if let Some(limit) = args.optional::<i64>(vm, 1)? {
            vm.recursion_limit = limit.clamp(0, MAX_RECURSION_LIMIT) as u32;
        }
        Ok(Values::one(i64::from(old)))
    }),
    ("run_gc", |vm, _| {
        vm.collect_garbage(Some(Collection::Major));
        Ok(Values::default())
    }),
    ("yield", |_, _| {
        std::thread::yield_now();
        Ok(Values::default())
    }),
];

impl Vm {
    pub(crate) fn set_interpreter_flag(&mut self, flag: InterpreterFlag, on: bool) {
        let flags = &mut self.types.code.interpreter_flags;
        *flags = if on { *flags | flag as i64 } else { *flags & !(flag as i64) };
        if flag == InterpreterFlag::GcDebug {
            self.heap.set_debug(on);
        }
    }
}
