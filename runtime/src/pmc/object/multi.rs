//! MultiSub, and choosing among its candidates by the types of the arguments.

use conure_pbc::{Kind, Module, MultiType, StrId, Type};
use smallvec::SmallVec;

use super::registry::lineage;
use crate::Vm;
use crate::control::{Invoked, Sub};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::{Vtable, vtable_of};
use crate::value::{Value, Values};

/// What it costs a candidate to be passed more arguments than its signature names.
const SURPLUS_DISTANCE: usize = 1000;
/// How many choices are remembered before they are all forgotten.
const MAX_CHOICES: usize = 1 << 14;

/// The position of the best candidate, by MultiSub, number of candidates and argument types. It keeps no
/// MultiSub alive, so it is cleared whenever one is made or changed.
pub type Choices = foldhash::HashMap<(usize, usize, SmallVec<[u32; 4]>), Option<u32>>;

/// A number for everything about an argument that dispatch looks at.
#[inline]
fn dispatch_class(value: Value) -> u32 {
    match value {
        Value::Pmc(pmc) if pmc.pmc_type() == Type::Object => pmc.class_number().wrapping_add(0x200),
        Value::Pmc(pmc) => pmc.pmc_type() as u32,
        native => 0x100 + native.kind() as u32,
    }
}

impl Vm {
    /// A MultiSub with one more candidate: this one, or a new one if it is anything else.
    pub(crate) fn with_candidate(&mut self, multi: Pmc, sub: Pmc) -> Res<Pmc> {
        let multi = if multi.is(Type::MultiSub) { multi } else { self.heap.new_blank(Type::MultiSub) };
        self.candidates_changed();
        self.heap.push(multi, sub).map(|()| multi)
    }

    fn candidates_changed(&mut self) {
        self.types.objects.choices.clear();
        self.invalidate_caches();
    }

    /// The candidate nearest to these arguments; of several, the first.
    pub(crate) fn best_candidate(&mut self, multi: Pmc, args: &[Value]) -> Res<Option<Pmc>> {
        let count = self.heap.elements::<Pmc>(multi).len();
        let key = (multi.identity(), count, args.iter().map(|&arg| dispatch_class(arg)).collect());
        let choice = match self.types.objects.choices.get(&key) {
            Some(&known) => known,
            None => {
                let choice = self.choose(multi, args)?;
                let choices = &mut self.types.objects.choices;
                if choices.len() >= MAX_CHOICES {
                    choices.clear();
                }
                choices.insert(key, choice);
                choice
            }
        };
        Ok(choice.and_then(|index| self.heap.elements::<Pmc>(multi).get(index as usize).copied()))
    }

    #[cold]
    fn choose(&mut self, multi: Pmc, args: &[Value]) -> Res<Option<u32>> {
        let ancestries = args.iter().map(|&arg| self.ancestor_names(arg)).collect::<Res<Vec<_>>>()?;
        let distance = |candidate: Pmc| {
            let Some(sub) = self.heap.try_body::<Sub>(candidate) else {
                return candidate.non_null().map(|_| usize::MAX);
            };
            let Some(signature) = &sub.code.definition().multi else { return Some(0) };
            let surplus = if args.len().checked_sub(signature.len())? > 0 { SURPLUS_DISTANCE } else { 0 };
            let each = signature.iter().zip(args).zip(&ancestries);
            each.map(|((wanted, arg), ancestry)| {
                type_distance(&sub.code.module, wanted, arg.kind(), ancestry)
            })
            .try_fold(surplus, |total, distance| Some(total + distance?))
        };
        let candidates = self.heap.elements::<Pmc>(multi).iter().zip(0..);
        Ok(candidates.filter_map(|(&sub, index)| Some((distance(sub)?, index))).min().map(|best| best.1))
    }

    fn ancestor_names(&mut self, arg: Value) -> Res<Vec<Str>> {
        let Value::Pmc(pmc) = arg else { return Ok(Vec::new()) };
        match self.heap.slots(pmc).first() {
            Some(&class) => Ok(self.resolved(class)?.names.clone()),
            None => Ok(lineage(pmc.pmc_type()).map(|base| self.heap.str_from(base.name())).collect()),
        }
    }
}

/// How far an argument is from one type of a signature, if it fits at all.
fn type_distance(module: &Module, wanted: &MultiType, kind: Kind, ancestry: &[Str]) -> Option<usize> {
    match wanted {
        MultiType::Any | MultiType::Native(Kind::Pmc) => Some(ancestry.len() + 1),
        MultiType::Native(native) => (*native == kind).then_some(0),
        MultiType::Named(parts) => {
            let part = |&id: &StrId| module.text(id).to_string();
            let name = parts.iter().map(part).collect::<Vec<_>>().join(";");
            let steps = ancestry.iter().position(|ancestor| ancestor.is(&name))?;
            Some(if steps == 0 { 0 } else { steps + 1 })
        }
    }
}

/// The candidates of a `:multi` sub, as an array that takes only subs. Calling it calls the one whose
/// signature is nearest to the arguments.
pub struct MultiSub;

fn check_is_sub(vm: &mut Vm, value: Value, verb: &str) -> Res<()> {
    vm.candidates_changed();
    match value {
        Value::Pmc(pmc) if vm.is_sub(pmc) && pmc.pmc_type() != Type::MultiSub => Ok(()),
        _ => fail(ErrorType::TypeError, format!("attempt to {verb} non Sub PMC")),
    }
}

/// Functions that are those of the array, with something done first.
macro_rules! as_array {
    ($vm:ident; $($function:ident($($arg:ident: $type:ty),*) -> $result:ty $(=> $first:expr)?;)*) => {$(
        fn $function(&self, $vm: &mut Vm, pmc: Pmc, $($arg: $type),*) -> Res<$result> {
            $($first;)?
            vtable_of(Type::ResizablePmcArray).$function($vm, pmc, $($arg),*)
        }
    )*};
}

impl Vtable for MultiSub {
    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::ResizablePmcArray)
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.candidates_changed();
        let candidates = vm.heap.elements::<Pmc>(pmc).to_vec();
        vm.heap.new_array(Type::MultiSub, &candidates)
    }

    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        vm.candidates_changed();
        Ok(vm.heap.new_blank(pmc_type))
    }

    /// The name of the candidates.
    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match vm.heap.elements::<Pmc>(pmc).first() {
            Some(&first) => vm.deeper(|vm| first.get_string(vm)),
            None => Ok(vm.heap.str_from("")),
        }
    }

    as_array! { vm;
        get_integer() -> i64;
        get_number() -> f64;
        get_bool() -> bool;
        elements() -> i64;
        get_iter() -> Pmc;
        get_keyed(key: Value, wanted: Kind) -> Value;
        exists_keyed(key: Value) -> bool;
        defined_keyed(key: Value) -> bool;
        set_integer_native(len: i64) -> () => vm.candidates_changed();
        delete_keyed(key: Value) -> () => vm.candidates_changed();
        pop(wanted: Kind) -> Value => vm.candidates_changed();
        shift(wanted: Kind) -> Value => vm.candidates_changed();
        splice(source: Pmc, offset: i64, count: i64) -> () => vm.candidates_changed();
        set_keyed(key: Value, value: Value) -> () => check_is_sub(vm, value, "set")?;
        push(value: Value) -> () => check_is_sub(vm, value, "push")?;
        unshift(value: Value) -> () => check_is_sub(vm, value, "unshift")?;
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, args: &mut Values) -> Res<Invoked> {
        match vm.best_candidate(pmc, &args.positional)? {
            Some(sub) => Ok(Invoked::Forward(sub)),
            None => fail(ErrorType::SystemExit, "No applicable methods.\n"),
        }
    }
}
