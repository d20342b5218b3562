//! MultiSub, and choosing among its candidates by the types of the arguments.

use conure_pbc::{Kind, Module, MultiType, Type};
use smallvec::SmallVec;

use super::registry::lineage;
use crate::Vm;
use crate::control::{Invoked, Sub};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::pmc::{Vtable, vtable_of};
use crate::value::{Value, Values};

/// What it costs a candidate to be passed more arguments than its signature names.
const SURPLUS_DISTANCE: usize = 1000;
/// How many choices are remembered before they are all forgotten.
const MAX_CHOICES: usize = 1 << 14;
/// The choice for more arguments than this is not remembered, as no limit counts what is.
const MOST_ARGUMENTS_REMEMBERED: usize = 32;

/// The best candidate, by MultiSub, number of candidates and argument types. It keeps no MultiSub alive, so it is
/// cleared whenever one is made or changed, and whenever a class changes.
#[derive(Default)]
pub struct Choices {
    known: foldhash::HashMap<(usize, usize, SmallVec<[u32; 4]>), Choice>,
    inherited: Vec<Pmc>,
}

#[derive(Clone, Copy)]
enum Choice {
    Nothing,
    /// A position in the MultiSub.
    Own(u32),
    /// A position in [`Choices::inherited`].
    Inherited(u32),
}

impl Choices {
    pub fn clear(&mut self) {
        self.known.clear();
        self.inherited.clear();
    }
}

impl Trace for Choices {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.inherited);
    }
}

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

    /// A new MultiSub with the candidates of one, and then those of another that are wanted.
    pub(crate) fn joined_multi(
        &mut self,
        first: Pmc,
        second: Pmc,
        wanted: impl Fn(&Vm, Pmc) -> bool,
    ) -> Res<Pmc> {
        let mut candidates = self.heap.elements::<Pmc>(first).to_vec();
        candidates.extend(self.heap.elements::<Pmc>(second).iter().filter(|&&sub| wanted(self, sub)));
        self.candidates_changed();
        self.heap.new_array(Type::MultiSub, &candidates)
    }

    pub(crate) fn candidates_changed(&mut self) {
        self.types.objects.choices.clear();
        self.invalidate_caches();
    }

    /// The candidate nearest to these arguments; of several, the first. A method also has those that it inherits.
    pub(crate) fn best_candidate(&mut self, multi: Pmc, args: &[Value]) -> Res<Option<Pmc>> {
        if args.len() > MOST_ARGUMENTS_REMEMBERED {
            return self.choose(multi, args);
        }
        let count = self.heap.elements::<Pmc>(multi).len();
        let key = (multi.identity(), count, args.iter().map(|&arg| dispatch_class(arg)).collect());
        let choice = match self.types.objects.choices.known.get(&key) {
            Some(&known) => known,
            None => {
                let best = self.choose(multi, args)?;
                let choice = self.choice_of(multi, best);
                self.types.objects.choices.known.insert(key, choice);
                choice
            }
        };
        Ok(match choice {
            Choice::Nothing => None,
            Choice::Own(index) => self.heap.elements::<Pmc>(multi).get(index as usize).copied(),
            Choice::Inherited(index) => self.types.objects.choices.inherited.get(index as usize).copied(),
        })
    }

    /// Makes room for a choice, and gives the form in which it is remembered.
    #[cold]
    fn choice_of(&mut self, multi: Pmc, best: Option<Pmc>) -> Choice {
        let choices = &mut self.types.objects.choices;
        if choices.known.len() >= MAX_CHOICES {
            choices.clear();
        }
        let Some(best) = best else { return Choice::Nothing };
        if let Some(index) = self.heap.elements::<Pmc>(multi).iter().position(|&own| own == best) {
            return Choice::Own(index as u32);
        }
        choices.inherited.push(best);
        Choice::Inherited(choices.inherited.len() as u32 - 1)
    }

    #[cold]
    fn choose(&mut self, multi: Pmc, args: &[Value]) -> Res<Option<Pmc>> {
        let line = self.line_of_multis(multi, args.first().copied())?;
        let candidates = line.multis.iter().flat_map(|&multi| self.heap.elements::<Pmc>(multi));
        let signature_len =
            |&sub| Some(self.heap.try_body::<Sub>(sub)?.code.definition().multi.as_ref()?.len());
        let longest = candidates.filter_map(signature_len).max().unwrap_or(0);
        let (mut ancestries, mut loans) = (Vec::new(), Vec::new());
        for &arg in args.iter().take(longest) {
            let names = ancestries.push_mut(self.ancestor_names(arg)?);
            loans.push(self.heap.lend(size_of_val(&names[..]))?);
        }
        let mut fitting: Vec<(usize, Pmc)> = Vec::new();
        let mut overridden = foldhash::HashSet::default();
        for &multi in &line.multis {
            self.checkpoint()?;
            // The invocant's type is left out, as a class may write it as `_` and its parent as its own name.
            overridden.extend(fitting.iter().filter_map(|&(_, sub)| self.signature_from(sub, 1)));
            let is_overridden = |sub| {
                !overridden.is_empty()
                    && self.signature_from(sub, 1).is_some_and(|rest| overridden.contains(&rest))
            };
            for &sub in self.heap.elements::<Pmc>(multi).iter().filter(|&&sub| !is_overridden(sub)) {
                self.checkpoint()?;
                fitting.extend(self.distance(sub, args, &ancestries).map(|distance| (distance, sub)));
            }
        }
        Ok(fitting.into_iter().min_by_key(|&(distance, _)| distance).map(|(_, sub)| sub).or(line.last_resort))
    }

    /// How far some arguments are from a candidate's signature, if they fit at all.
    fn distance(&self, candidate: Pmc, args: &[Value], ancestries: &[Vec<Str>]) -> Option<usize> {
        let Some(sub) = self.heap.try_body::<Sub>(candidate) else {
            return candidate.non_null().map(|_| usize::MAX);
        };
        let Some(signature) = &sub.code.definition().multi else { return Some(0) };
        let surplus = if args.len().checked_sub(signature.len())? > 0 { SURPLUS_DISTANCE } else { 0 };
        let each = signature.iter().zip(args).zip(ancestries);
        each.map(|((wanted, arg), ancestry)| type_distance(&sub.code.module, wanted, arg.kind(), ancestry))
            .try_fold(surplus, |total, distance| Some(total + distance?))
    }

    /// The names of the types in a candidate's signature, from a position on.
    pub(crate) fn signature_from(&self, candidate: Pmc, first: usize) -> Option<Vec<String>> {
        let code = self.heap.try_body::<Sub>(candidate)?.code;
        let types = code.definition().multi.as_ref()?.iter().skip(first);
        Some(types.map(|wanted| type_name(&code.module, wanted)).collect())
    }

    fn ancestor_names(&mut self, arg: Value) -> Res<Vec<Str>> {
        let Value::Pmc(pmc) = arg else { return Ok(Vec::new()) };
        match self.heap.slots(pmc).first() {
            Some(&class) => Ok(self.resolved(class)?.names.clone()),
            None => Ok(lineage(pmc.pmc_type()).map(|base| self.heap.str_from(base.name())).collect()),
        }
    }
}

fn type_name(module: &Module, wanted: &MultiType) -> String {
    match wanted {
        MultiType::Any | MultiType::Native(Kind::Pmc) => "_".into(),
        MultiType::Native(native) => native.name().into(),
        MultiType::Named(parts) => {
            parts.iter().map(|&part| module.text(part).to_string()).collect::<Vec<_>>().join(";")
        }
    }
}

/// How far an argument is from one type of a signature, if it fits at all.
fn type_distance(module: &Module, wanted: &MultiType, kind: Kind, ancestry: &[Str]) -> Option<usize> {
    match wanted {
        MultiType::Any | MultiType::Native(Kind::Pmc) => Some(ancestry.len() + 1),
        MultiType::Native(native) => (*native == kind).then_some(0),
        MultiType::Named(_) => {
            let name = type_name(module, wanted);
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
