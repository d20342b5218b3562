//! Calls and returns. Arguments and the top result pass in registers. A call with one result is several times
//! quicker than one with two, so any lower results wait in the array of globals.

use conure::kit::{Kind, Relation, Value, Var};

use super::routine::{Flow, GLOBALS, Generator, Stop};
use super::stack::{Item, MOST_IN_REGISTERS};
use crate::code::{Callee, Instruction, LabelId, Native, RoutineId};
use crate::types::Type;

/// How many labels and jumps may lie between a tail call and its return.
const TAIL_REACH: usize = 16;

impl Generator<'_, '_> {
    pub fn call(&mut self, callee: Callee) -> Flow {
        let module = self.inference.module;
        match callee {
            Callee::Function(index) => self.call_routine(module.functions[index], self.in_producer()),
            Callee::Native(index) => self.call_native(&module.natives[index]),
        }
    }

    fn in_producer(&self) -> bool {
        self.inference.instances[self.id].key.in_producer
    }

    pub fn produce(&mut self, producer: RoutineId) -> Flow {
        let (globals, scratch) = (self.globals(), self.sub.temp(Kind::Pmc));
        self.sub.call("(copy nested list)", [globals], [scratch]);
        self.sub.op("set_global", (GLOBALS, scratch));
        self.call_routine(producer, true)?;
        self.sub.op("set_global", (GLOBALS, globals));
        Ok(())
    }

    /// Pops values to pass on, and returns them deepest first.
    fn pop_to_pass(&mut self, count: usize) -> Flow<(Vec<Item>, Vec<Type>)> {
        let mut items = (0..count).map(|_| self.pop_to_give()).collect::<Flow<Vec<Item>>>()?;
        items.reverse();
        let types = items.iter().map(|item| item.of).collect();
        Ok((items, types))
    }

    fn call_routine(&mut self, routine: RoutineId, in_producer: bool) -> Flow {
        let signature = &self.inference.module.routines[routine].signature;
        let (arguments, types) = self.pop_to_pass(signature.params)?;
        let callee = self.inference.instance_for(routine, &types, in_producer);
        self.callees.insert(callee);
        let instance = &mut self.inference.instances[callee];
        instance.callers.insert(self.id);
        let (params, results) = (instance.params.clone(), instance.results.clone());
        let name = self.inference.sub_name(callee);
        let arguments: Vec<Value> =
            arguments.iter().zip(params).map(|(item, of)| self.widened(item, of)).collect();
        let Some(results) = results else {
            self.sub.call(name, arguments, ());
            return Err(Stop);
        };
        if signature.results == self.routine.signature.results && self.returns_next() {
            let own = self.inference.widen_results(self.id, &results);
            if own.last().map(|of| of.kind()) == results.last().map(|of| of.kind()) {
                self.sub.tail_call(name, arguments);
                return Err(Stop);
            }
        }
        if signature.results > MOST_IN_REGISTERS {
            let array = self.sub.temp(Kind::Pmc);
            self.sub.call(name, arguments, [array]);
            self.push_array(array, results[0].element());
            return Ok(());
        }
        let Some((&top, lower)) = results.split_last() else {
            self.sub.call(name, arguments, ());
            return Ok(());
        };
        let register =
            if lower.is_empty() { self.destination(top.kind()) } else { self.sub.temp(top.kind()) };
        self.sub.call(name, arguments, [register]);
        for (index, &of) in lower.iter().enumerate() {
            let (globals, position) = self.in_transit(index);
            let item = self.element(globals, position, of);
            self.push(item);
        }
        self.push(Item::new(register, top));
        Ok(())
    }

    fn in_transit(&mut self, result: usize) -> (Var, Value) {
        (self.globals(), Value::Int((1 + self.inference.globals.len() + result) as i64))
    }

    fn returns_next(&self) -> bool {
        let mut position = self.position + 1;
        for _ in 0..TAIL_REACH {
            position = match self.routine.code[position].0 {
                Instruction::Label(_) => position + 1,
                Instruction::Jump(target) => self.targets[target].position,
                ref other => return matches!(other, Instruction::Return),
            };
        }
        false
    }

    fn push_array(&mut self, array: Var, of: Type) {
        self.spill_all_but(0);
        let spill = self.spill();
        let depth = self.sub.compute(Kind::Int, "elements", [spill]);
        self.sub.op("splice", (spill, array, depth, 0));
        self.state.spilt |= of;
    }

    /// Results that are more than the stack keeps in registers go back as one array.
    pub fn leave(&mut self) -> Flow {
        let mut count = self.routine.signature.results;
        self.state.locals.clear();
        self.state.stack.drain(..self.state.stack.len().saturating_sub(count));
        if count > MOST_IN_REGISTERS {
            self.spill_all_but(0);
            let (spill, depth) = self.need_spilt(count)?;
            let nothing = self.sub.compute(Kind::Pmc, "new", ["ResizablePMCArray"]);
            self.sub.op("sub", (depth, depth, count as i64));
            self.sub.op("splice", (spill, nothing, 0, depth));
            self.push(Item::new(spill, Type::list_of(self.state.spilt)));
            count = 1;
        }
        let (mut results, types) = self.pop_to_pass(count)?;
        let top = results.pop().zip(self.inference.widen_results(self.id, &types).pop());
        for (index, item) in results.iter().enumerate() {
            let ((globals, position), boxed) = (self.in_transit(index), self.boxed(item));
            self.sub.set_element(globals, position, boxed);
        }
        let top = top.map(|(item, of)| self.widened(&item, of));
        self.sub.ret(Vec::from_iter(top));
        Err(Stop)
    }

    /// Functions differ in how many values they take and give, so each that may be meant gets a direct call.
    pub fn call_reference(&mut self, after: LabelId) -> Flow {
        let operand = self.pop_several()?;
        let [reference] =
            self.dispatch("'icall' needs a reference", &operand, &[[Type::REFERENCE]], |_, it| Ok(it))?;
        let referenced = self.inference.module.referenced.iter().copied();
        let mut candidates: Vec<Callee> =
            referenced.filter(|&callee| reference.of.may_name(callee)).collect();
        candidates.sort_by_key(|callee| callee.number());
        self.call_one_of(&candidates, &reference.value, after)
    }

    fn call_one_of(&mut self, candidates: &[Callee], reference: &Value, after: LabelId) -> Flow {
        let (low, high) = match *candidates {
            [] => return Err(Stop),
            [only] => return self.call(only),
            _ => candidates.split_at(candidates.len() / 2),
        };
        let (state, higher) = (self.state.clone(), self.sub.label("higher"));
        self.sub.goto_if(reference, Relation::Ge, high[0].number(), higher);
        let _stopped = self.call_one_of(low, reference, after).and_then(|()| self.jump(after));
        self.state = state;
        self.sub.place(higher);
        self.call_one_of(high, reference, after)
    }

    fn call_native(&mut self, native: &Native) -> Flow {
        let Native { name, params, results } = native;
        if self.in_producer() {
            return self.fail(&format!("the native function '{name}' cannot be called from a producer"));
        }
        match (name.as_str(), params, results) {
            ("print!", 1, 0) => self.print()?,
            ("println!", 1, 0) => {
                self.print()?;
                self.sub.op("print", ["\n"]);
            }
            ("stack-dump!", 0, 0) => self.pass_stack("(dump stack)"),
            ("hello-from-cpp!", 0, 0) => self.sub.op("print", ["Hello from C++!\n"]),
            _ => return self.fail(&format!("there is no native function '{name}' with this signature")),
        }
        Ok(())
    }

    fn print(&mut self) -> Flow {
        let item = self.pop()?;
        if item.of == Type::INTEGER || item.of == Type::STRING {
            self.sub.op("print", [item.value]);
        } else {
            let boxed = self.boxed(&item);
            self.sub.call("(print)", [boxed], ());
        }
        Ok(())
    }
}
