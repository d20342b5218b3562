//! One walk through the code of a routine, which makes one sub.

use std::collections::{BTreeSet, HashMap};

use conure::kit::{Kind, Label, Location, Sub, Value, Var};

use super::dispatch::Failure;
use super::flow::{Join, Target};
use super::stack::{Item, Place, State};
use super::{Inference, InstanceId};
use crate::code::{Builtin, Constant, GlobalId, Instruction, LabelId, Routine};
use crate::liveness::Liveness;
use crate::types::Type;

/// The PIR global that holds all of Pulsar's globals, as a list. Results in transit follow them.
pub const GLOBALS: &str = "(globals)";

/// Control does not get past an instruction: it jumps, returns, or is sure to fail.
pub struct Stop;

pub type Flow<T = ()> = Result<T, Stop>;

/// The facts about an instance that concern no other.
#[derive(Default)]
pub struct Layout {
    pub joins: HashMap<LabelId, Join>,
    spills: bool,
    uses_globals: bool,
}

pub struct Generator<'a, 'm> {
    pub inference: &'a mut Inference<'m>,
    pub id: InstanceId,
    pub routine: &'m Routine,
    pub liveness: &'m Liveness,
    pub layout: &'a mut Layout,
    pub sub: Sub,
    /// The index of the current instruction.
    pub position: usize,
    pub state: State,
    pub homes: HashMap<(Place, Kind), Var>,
    pub targets: Vec<Target>,
    pub callees: BTreeSet<InstanceId>,
    /// Code that is put off to the end of the sub, with the index of the instruction that it belongs to.
    pub failures: Vec<(Label, usize, Failure)>,
    pub detours: Vec<(Label, LabelId, State)>,
    spill: Var,
    globals: Var,
    arguments: Option<Var>,
}

impl<'a, 'm> Generator<'a, 'm> {
    /// Returns the sub, and the instances that it calls.
    pub fn make(
        inference: &'a mut Inference<'m>,
        id: InstanceId,
        layout: &'a mut Layout,
    ) -> (Sub, BTreeSet<InstanceId>) {
        let number = inference.instances[id].key.routine;
        let (routine, mut sub) = (&inference.module.routines[number], Sub::new(inference.sub_name(id)));
        let mut generator = Generator {
            liveness: &inference.liveness[number],
            targets: Target::all(routine, &mut sub),
            arguments: (number == inference.module.start).then(|| sub.param(Kind::Pmc, "arguments")),
            spill: sub.temp(Kind::Pmc),
            globals: sub.temp(Kind::Pmc),
            inference,
            id,
            routine,
            layout,
            sub,
            position: 0,
            state: State::default(),
            homes: HashMap::new(),
            callees: BTreeSet::new(),
            failures: Vec::new(),
            detours: Vec::new(),
        };
        generator.prologue();
        generator.walk();
        generator.place_detours();
        generator.place_failures();
        (generator.sub, generator.callees)
    }

    fn prologue(&mut self) {
        for (local, &of) in self.inference.instances[self.id].params.iter().enumerate() {
            let param = self.sub.param(of.kind(), &self.routine.local_names[local]);
            self.homes.insert((Place::Local(local), of.kind()), param);
            if self.liveness.at_entry.contains(&local) {
                self.state.locals.insert(local, Item::new(param, of));
            }
        }
        self.sub.at(self.location());
        if self.layout.spills {
            self.sub.op("new", (self.spill, "ResizablePMCArray"));
        }
        if self.arguments.is_some() {
            self.sub.op("new", (self.globals, "ResizablePMCArray"));
            self.sub.set(self.globals, self.inference.globals.len() as i64 + 1);
            self.sub.op("set_global", (GLOBALS, self.globals));
        } else if self.layout.uses_globals {
            self.sub.op("get_global", (self.globals, GLOBALS));
        }
    }

    fn walk(&mut self) {
        let mut is_reached = true;
        for (position, (instruction, at)) in self.routine.code.iter().enumerate() {
            self.position = position;
            if let Instruction::Label(label) = *instruction {
                is_reached = self.place(label, is_reached);
            } else if is_reached {
                self.sub.at(at);
                is_reached = self.instruction(instruction).is_ok();
                for local in &self.liveness.dead_after[position] {
                    self.state.locals.remove(local);
                }
            }
        }
    }

    pub fn location(&self) -> &'m Location {
        &self.routine.code[self.position].1
    }

    /// Has the sub made again, as a fact that it relied on has widened.
    pub fn redo(&mut self) {
        self.inference.stale.insert(self.id);
    }

    /// The array that holds the part of the stack whose depth is not known.
    pub fn spill(&mut self) -> Var {
        if !std::mem::replace(&mut self.layout.spills, true) {
            self.redo();
        }
        self.spill
    }

    pub fn globals(&mut self) -> Var {
        if !std::mem::replace(&mut self.layout.uses_globals, true) {
            self.redo();
        }
        self.globals
    }

    fn instruction(&mut self, instruction: &Instruction) -> Flow {
        match *instruction {
            Instruction::Push(ref constant) => self.push(Item::from(constant)),
            Instruction::Load(local) => self.push(self.state.locals[&local].clone()),
            Instruction::Store(local) => {
                let item = self.pop()?;
                self.state.locals.insert(local, item);
            }
            Instruction::LoadGlobal(global) => {
                let item = self.read_global(global)?;
                self.share(&item);
                self.push(item);
            }
            Instruction::MoveGlobal(global) => {
                let item = self.read_global(global)?;
                self.write_global(global, &Item::from(&Constant::Void));
                self.push(item);
            }
            Instruction::StoreGlobal(global) => {
                let item = self.pop_to_give()?;
                self.write_global(global, &item);
            }
            Instruction::NewList(length) => self.new_list(length),
            Instruction::Fill(index) => self.fill(index)?,
            Instruction::Operator(operator) => self.operator(operator)?,
            Instruction::Builtin(builtin) => self.builtin(builtin)?,
            Instruction::Pop(count) => self.discard(count)?,
            Instruction::Dup(count) => self.duplicate(count)?,
            Instruction::Call(callee) => self.call(callee)?,
            Instruction::CallReference(after) => self.call_reference(after)?,
            Instruction::Produce(producer) => self.produce(producer)?,
            Instruction::Label(_) => {}
            Instruction::Jump(target) => self.jump(target)?,
            Instruction::Branch { relation, when, target } => self.branch(relation, when, target)?,
            Instruction::Return => self.leave()?,
            Instruction::PushArguments => self.push_arguments(),
            Instruction::PrintResults if self.state.is_empty() => {}
            Instruction::PrintResults => self.pass_stack("(print results)"),
        }
        Ok(())
    }

    fn builtin(&mut self, builtin: Builtin) -> Flow {
        match builtin {
            Builtin::Swap => self.pop_several().map(|[below, top]| self.push_all([top, below])),
            Builtin::Floor => self.truncate("'floor' needs a number", false),
            Builtin::Ceil => self.truncate("'ceil' needs a number", true),
            Builtin::Compare => self.compare(),
            Builtin::Length => self.length(),
            Builtin::Prepend => self.insert("prepend", true),
            Builtin::Append => self.insert("append", false),
            Builtin::Concat => self.concat(),
            Builtin::Head => self.head(),
            Builtin::Tail => self.tail(),
            Builtin::Index => self.index(),
            Builtin::Prefix => self.cut("prefix", true),
            Builtin::Suffix => self.cut("suffix", false),
            Builtin::Substr => self.substring(),
        }
    }

    /// The first is the path of the source, even when the program runs from bytecode.
    fn push_arguments(&mut self) {
        let path = Value::from(self.inference.module.path.as_bytes());
        let arguments: Vec<Value> = [path].into_iter().chain(self.arguments.map(Value::from)).collect();
        let list = self.support(Type::list_of(Type::STRING), "(arguments)", arguments);
        self.push(list);
    }

    fn read_global(&mut self, id: GlobalId) -> Flow<Item> {
        let globals = self.globals();
        let global = &mut self.inference.globals[id];
        global.readers.insert(self.id);
        let of = Some(global.of).filter(|&of| of != Type::NONE).ok_or(Stop)?;
        Ok(self.element(globals, Value::Int(id as i64 + 1), of))
    }

    fn write_global(&mut self, id: GlobalId, item: &Item) {
        let (globals, boxed) = (self.globals(), self.boxed(item));
        self.sub.set_element(globals, id as i64 + 1, boxed);
        self.inference.widen_global(id, item.of);
    }
}
