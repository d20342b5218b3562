//! Makes PIR, and infers types in the same walk.
//!
//! A routine becomes one sub, an [`Instance`], for each way in which its arguments fit registers. Making the code
//! of an instance relies on facts: the types of parameters, results and globals, and the shape of the stack where
//! paths meet. It also widens them, and whatever relied on a fact that has widened is made again. Facts cannot
//! widen for ever, and the code that is left when they stop is right.

mod calls;
mod dispatch;
mod flow;
mod numbers;
mod routine;
mod sequences;
mod stack;

use std::collections::{BTreeSet, HashMap};

use conure::kit::{Kind, Program, Sub};

use crate::code::{GlobalId, Module, RoutineId};
use crate::liveness::Liveness;
use crate::types::Type;
use routine::{Generator, Layout};

/// Runaway recursion is an error at this depth, before it takes all of a machine's memory.
const RECURSION_LIMIT: u32 = 10_000_000;
/// Further calls of a routine share one instance, which takes every argument boxed.
const MOST_INSTANCES: usize = 8;
/// A callee is made as soon as it is met, unless so many callers are waiting on the native stack.
const MOST_WAITING: usize = 1000;

type InstanceId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    routine: RoutineId,
    /// The type of each argument that is not boxed, and `ANY` for the others.
    registers: Vec<Type>,
    /// A producer is under way, so natives cannot be called.
    in_producer: bool,
}

struct Instance {
    key: Key,
    params: Vec<Type>,
    /// `None` until it is known to return.
    results: Option<Vec<Type>>,
    /// It is lent out while the instance is being made.
    layout: Option<Layout>,
    callers: BTreeSet<InstanceId>,
    made: Option<(Sub, BTreeSet<InstanceId>)>,
}

#[derive(Clone, Default)]
struct Global {
    of: Type,
    readers: BTreeSet<InstanceId>,
}

/// The facts about the whole program.
struct Inference<'a> {
    module: &'a Module,
    liveness: &'a [Liveness],
    instances: Vec<Instance>,
    by_key: HashMap<Key, InstanceId>,
    instance_counts: Vec<usize>,
    globals: Vec<Global>,
    stale: BTreeSet<InstanceId>,
    waiting: usize,
}

pub fn generate(module: &Module) -> Program {
    let liveness: Vec<Liveness> = module.routines.iter().map(Liveness::of).collect();
    let mut inference = Inference {
        module,
        liveness: &liveness,
        instances: Vec::new(),
        by_key: HashMap::new(),
        instance_counts: vec![0; module.routines.len()],
        globals: vec![Global::default(); module.global_count],
        stale: BTreeSet::new(),
        waiting: 0,
    };
    let start = inference.instance_for(module.start, &[], false);
    while let Some(&instance) = inference.stale.last() {
        inference.refresh(instance);
    }

    // An instance that only an early guess called is left out.
    let (mut program, mut needed) = (Program::new(), vec![start]);
    while let Some(instance) = needed.pop() {
        if let Some((sub, callees)) = inference.instances[instance].made.take() {
            if instance == start {
                program.add_main(sub)
            } else {
                program.add(sub)
            }
            needed.extend(callees);
        }
    }
    program.add_support(include_str!("support.pir"));
    program.set_recursion_limit(RECURSION_LIMIT);
    program
}

impl Inference<'_> {
    /// The instance that takes such arguments, brought up to date if that can be done now.
    fn instance_for(&mut self, routine: RoutineId, arguments: &[Type], in_producer: bool) -> InstanceId {
        let registers = arguments.iter().map(|&of| if of.kind() == Kind::Pmc { Type::ANY } else { of });
        let (mut key, mut params) =
            (Key { routine, registers: registers.collect(), in_producer }, arguments.to_vec());
        if self.instance_counts[routine] >= MOST_INSTANCES && !self.by_key.contains_key(&key) {
            key.registers.fill(Type::ANY);
            params.fill(Type::ANY);
        }
        let id = *self.by_key.entry(key.clone()).or_insert(self.instances.len());
        if id == self.instances.len() {
            let (layout, callers) = (Some(Layout::default()), BTreeSet::new());
            self.instances.push(Instance { key, params, results: None, layout, callers, made: None });
            self.instance_counts[routine] += 1;
            self.stale.insert(id);
        } else if widen_all(&mut self.instances[id].params, &params) {
            self.stale.insert(id);
        }
        if self.waiting < MOST_WAITING {
            self.refresh(id);
        }
        id
    }

    fn refresh(&mut self, id: InstanceId) {
        let Some(mut layout) = self.instances[id].layout.take() else { return };
        self.waiting += 1;
        while self.stale.remove(&id) {
            self.instances[id].made = Some(Generator::make(self, id, &mut layout));
        }
        self.waiting -= 1;
        self.instances[id].layout = Some(layout);
    }

    fn sub_name(&self, id: InstanceId) -> String {
        format!("{}#{id}", self.module.routines[self.instances[id].key.routine].signature.name)
    }

    /// Notes what an instance may return, and gives all that it may.
    fn widen_results(&mut self, id: InstanceId, results: &[Type]) -> Vec<Type> {
        let instance = &mut self.instances[id];
        let is_first = instance.results.is_none();
        let known = instance.results.get_or_insert_with(|| results.to_vec());
        if widen_all(known, results) || is_first {
            self.stale.extend(instance.callers.iter().copied().chain((!is_first).then_some(id)));
        }
        known.clone()
    }

    fn widen_global(&mut self, id: GlobalId, of: Type) {
        if self.globals[id].of.widen(of) {
            self.stale.extend(&self.globals[id].readers);
        }
    }
}

/// Returns whether any type grew.
fn widen_all(known: &mut [Type], more: &[Type]) -> bool {
    known.iter_mut().zip(more).fold(false, |has_grown, (known, &more)| known.widen(more) | has_grown)
}
