//! Sub, Closure and Coroutine.

use conure_pbc::{Item, ItemFlags, Kind, MultiType, Op, Operand, Type};

use super::{Eval, new_hash};
use crate::Vm;
use crate::code::{CodeRef, Unit};
use crate::control::{CoroutineState, Invoked, NativeFn, Sub};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::pmc::operator::Comparison;
use crate::value::{Value, Values};

/// The body of a sub that `new` made. It has a name, and no code until another is assigned to it.
#[derive(Clone, Copy)]
struct Codeless(Str);

impl Body for Codeless {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.0);
    }
}

/// A piece of code that can be called. A Closure also sees the lexicals of an outer sub, and a
/// Coroutine goes on from where it last yielded.
pub struct Subs;

impl Vtable for Subs {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Codeless(Str::NULL)))
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type != Type::Sub).then_some(Type::Sub)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        if pmc_type == Type::Sub { METHODS } else { &[] }
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        copy_as(vm, pmc, pmc.pmc_type())
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(true)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        let name = match vm.heap.try_body::<Sub>(pmc) {
            Some(sub) if !sub.name.is_null() => sub.name,
            Some(&Sub { code, .. }) => vm.heap.unit_string(code.unit, code.definition().name),
            None => vm.heap.body::<Codeless>(pmc)?.0,
        };
        Ok(vm.heap.copy_str(name))
    }

    fn set_string_native(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<()> {
        let name = vm.heap.frozen(name);
        if vm.heap.try_body::<Sub>(pmc).is_some() {
            vm.heap.body_mut::<Sub>(pmc)?.name = name;
        } else {
            vm.heap.body_mut::<Codeless>(pmc)?.0 = name;
        }
        Ok(())
    }

    fn get_pointer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        if vm.heap.try_body::<Sub>(pmc).is_some() { vm.sub_address(pmc) } else { Ok(0) }
    }

    fn set_pointer(&self, _: &mut Vm, _: Pmc, _: i64) -> Res<()> {
        fail(ErrorType::NotImplementedError, "Don't set the address of a sub\nuse .Sub constants instead")
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, source: Pmc) -> Res<()> {
        if !matches!(source.pmc_type(), Type::Sub | Type::Closure | Type::Coroutine) {
            return fail(ErrorType::TypeError, "Can't assign a non-Sub type to a Sub");
        }
        become_copy(vm, pmc, source, source.pmc_type())
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        let code = |vm: &Vm, pmc| vm.heap.try_body::<Sub>(pmc).map(|sub| sub.code);
        match right {
            Value::Pmc(other) if by == Comparison::Natural => Ok(pmc == other
                || pmc.pmc_type() == other.pmc_type()
                    && code(vm, pmc).is_some_and(|own| code(vm, other) == Some(own))),
            _ => Ok(pmc.get_string(vm)?.view() == right.to_str(vm)?.view()),
        }
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, _: &mut Values) -> Res<Invoked> {
        body_of(vm, pmc).map(|_| Invoked::Forward(pmc))
    }
}

/// A copy of a sub. That of a coroutine starts from the beginning.
fn copy_as(vm: &mut Vm, source: Pmc, pmc_type: Type) -> Res<Pmc> {
    Ok(match vm.heap.try_body::<Sub>(source) {
        Some(&sub) => vm.heap.new_boxed(pmc_type, Sub { coroutine: CoroutineState::Fresh, ..sub }),
        None => vm.heap.new_boxed(pmc_type, *vm.heap.body::<Codeless>(source)?),
    })
}

fn become_copy(vm: &mut Vm, pmc: Pmc, source: Pmc, pmc_type: Type) -> Res<()> {
    let copy = copy_as(vm, source, pmc_type)?;
    vm.transplant(pmc, copy);
    Ok(())
}

fn body_of(vm: &Vm, pmc: Pmc) -> Res<Sub> {
    if vm.heap.try_body::<Codeless>(pmc).is_some() {
        return fail(ErrorType::InvalidOperation, "this sub has no code; assign another sub to it first");
    }
    vm.heap.body(pmc).copied()
}

/// An argument that is a sub. An Eval stands for its first.
fn sub_argument(vm: &mut Vm, args: &Values, index: usize) -> Res<(Pmc, CodeRef)> {
    let pmc = args.get(vm, index)?;
    let pmc = vm.heap.try_body::<Eval>(pmc).map_or(pmc, |eval| eval.sub(0));
    Ok((pmc, body_of(vm, pmc)?.code))
}

fn invocant(vm: &mut Vm, args: &Values) -> Res<CodeRef> {
    Ok(sub_argument(vm, args, 0)?.1)
}

const METHODS: &[(&str, NativeFn)] = &[
    ("get_namespace", |vm, args| Ok(Values::one(invocant(vm, args)?.namespace))),
    ("get_lexinfo", |vm, args| invocant(vm, args).and_then(|code| vm.lex_info(code)).map(Values::one)),
    ("get_outer", |vm, args| {
        let outer = invocant(vm, args)?.outer.get();
        Ok(Values::one(outer.map_or(Pmc::NULL, |outer| vm.sub_of(outer))))
    }),
    ("set_outer", set_outer),
    ("get_multisig", get_multisig),
    ("arity", |vm, args| {
        let [(_, positional), _, (_, named), ..] = parameter_counts(invocant(vm, args)?);
        Ok(Values::one(positional + named))
    }),
    ("__get_regs_used", registers_used),
];

fn set_outer(vm: &mut Vm, args: &Values) -> Res<Values> {
    let ((pmc, code), (_, outer)) = (sub_argument(vm, args, 0)?, sub_argument(vm, args, 1)?);
    if outer.and_outers().any(|enclosing| enclosing == code) {
        return fail(ErrorType::InvalidOperation, "a sub cannot be nested in itself");
    }
    vm.nest(code, outer);
    if let Some((frame, _)) = { vm.stack().find(|(frame, _)| frame.code() == outer) } {
        outer.set_latest_frame(&mut vm.heap, frame);
    }
    vm.heap.body_mut::<Sub>(pmc)?.outer = None;
    if pmc.pmc_type() == Type::Sub {
        become_copy(vm, pmc, pmc, Type::Closure)?;
    }
    vm.invalidate_caches();
    Ok(Values::default())
}

/// The types of a `:multi`: a name, a Key, or for a native type its number in `datatypes.pasm`.
fn get_multisig(vm: &mut Vm, args: &Values) -> Res<Values> {
    const FIRST_DATA_TYPE: i64 = -100;
    let code = invocant(vm, args)?;
    let Some(signature) = &code.definition().multi else { return Ok(Values::one(Pmc::NULL)) };
    let describe = |multi_type: &MultiType| match multi_type {
        MultiType::Any => vm.heap.new_integer(FIRST_DATA_TYPE + Kind::Pmc as i64),
        MultiType::Native(kind) => vm.heap.new_integer(FIRST_DATA_TYPE + *kind as i64),
        MultiType::Named(path) => {
            let part = |&id| (vm.heap.unit_string(code.unit, id).into(), ItemFlags::empty());
            match path.iter().map(part).collect::<Vec<_>>()[..] {
                [(Value::Str(name), _)] => vm.heap.new_string_pmc(name),
                ref parts => vm.new_key(parts),
            }
        }
    };
    let types: Vec<Pmc> = signature.iter().map(describe).collect();
    vm.heap.new_array(Type::FixedPmcArray, &types).map(Values::one)
}

fn registers_used(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (code, letter) = (invocant(vm, args)?, args.get::<Str>(vm, 1)?);
    let Some(&kind) = Kind::ALL.iter().find(|kind| letter.view().chars().eq([kind.letter()])) else {
        return fail(ErrorType::ValueError, format!("illegal register kind '{letter}'"));
    };
    let sub = code.definition();
    let operands = sub.operands.iter().chain(sub.items.iter().map(|item| &item.value));
    let mentioned = operands
        .filter_map(|operand| if let Operand::Register(register) = operand { Some(register) } else { None });
    let used: foldhash::HashSet<_> = mentioned.filter(|register| register.kind == kind).collect();
    Ok(Values::one(used.len() as i64))
}

/// The targets of a sub's `.param` lines, or of the `get_params` that it starts with.
fn parameters(sub: &conure_pbc::Sub) -> &[Item] {
    let first = sub.code.first().filter(|first| first.op == Op::GetParams);
    match (sub.params, first.map(|first| sub.operands_of(first))) {
        (Some(span), _) | (_, Some(&[Operand::Targets(span)])) => sub.list(span),
        _ => &[],
    }
}

fn parameter_counts(code: CodeRef) -> [(&'static str, i64); 6] {
    use ItemFlags as Is;
    let telling = Is::SPREAD | Is::OPTIONAL | Is::OPT_FLAG | Is::NAMED | Is::CALL_SIG;
    let parameters = parameters(code.definition());
    [
        ("pos_required", Is::empty()),
        ("pos_optional", Is::OPTIONAL),
        ("named_required", Is::NAMED),
        ("named_optional", Is::NAMED | Is::OPTIONAL),
        ("pos_slurpy", Is::SPREAD),
        ("named_slurpy", Is::NAMED | Is::SPREAD),
    ]
    .map(|(name, flags)| {
        (name, parameters.iter().filter(|item| item.flags & telling == flags).count() as i64)
    })
}

impl Vm {
    /// The Sub that was made for some code when it was loaded, or another like it.
    pub(crate) fn sub_of(&mut self, code: CodeRef) -> Pmc {
        let loaded = self.heap.try_body::<Unit>(code.unit).map(|unit| unit.subs[code.id.0 as usize]);
        loaded
            .filter(|&pmc| self.heap.try_body::<Sub>(pmc).is_some_and(|sub| sub.code == code))
            .unwrap_or_else(|| self.new_sub(code))
    }

    /// A Sub, Closure or Coroutine, whichever suits the code.
    pub(crate) fn new_sub(&mut self, code: CodeRef) -> Pmc {
        let pmc_type = match code.outer.get() {
            _ if code.uses(&[Op::Yield, Op::RawYield]) => Type::Coroutine,
            Some(_) => Type::Closure,
            None => Type::Sub,
        };
        self.heap.new_boxed(pmc_type, Sub::new(code))
    }

    /// A program starts with one argument, the array of those on its command line.
    pub(crate) fn check_entry_sub(&self, pmc: Pmc) -> Res<()> {
        let [(_, required), ..] = parameter_counts(body_of(self, pmc)?.code);
        if required > 1 {
            return fail(ErrorType::ValueError, "argument count mismatch in main (more than 1 param)");
        }
        Ok(())
    }

    /// What `inspect` gives for a sub: how many parameters it has of each sort, or of one.
    pub(crate) fn inspect_sub(&mut self, pmc: Pmc, what: Option<Str>) -> Res<Pmc> {
        let counts = parameter_counts(body_of(self, pmc)?.code);
        let Some(what) = what else {
            return new_hash(self, counts.map(|(name, count)| (name, count.into())));
        };
        match counts.iter().find(|(name, _)| what.is(name)) {
            Some(&(_, count)) => Ok(self.heap.new_integer(count)),
            None => fail(ErrorType::InvalidOperation, format!("Unknown introspection value '{what}'")),
        }
    }
}
