//! Where variables live. Only a global that functions use, and that is no constant, needs more than a register.

use conure::kit::{Kind, Value, Var};

use super::{Generator, kind_of};
use crate::syntax::Type;
use crate::typed::{Effects, Expression, ExpressionKind, VariableId};

/// The PIR global that holds the memory. No Wabbit name can clash with it.
const MEMORY: &str = "(memory)";

#[derive(Clone)]
pub enum Home {
    Constant(Value),
    Register(Var),
    /// An Integer or a Float that is kept in a PIR global, and that a sub fetches once into this variable.
    Boxed(Var),
}

impl Generator<'_> {
    pub fn create_memory(&mut self) {
        self.sub.op("new", (self.memory, "ByteBuffer"));
        self.sub.op("set_global", (MEMORY, self.memory));
    }

    pub fn create_boxes(&mut self) {
        for id in 0..self.variables.len() {
            if self.variables[id].is_shared && !self.variables[id].is_settled {
                self.create_box(id);
            }
        }
    }

    fn create_box(&mut self, id: VariableId) -> Var {
        let (name, of_type) = (&self.variables[id].name.text, self.variables[id].of_type);
        let pmc = self.sub.local(Kind::Pmc, name);
        self.sub.op("new", (pmc, if of_type == Type::Float { "Float" } else { "Integer" }));
        self.sub.op("set_global", (name, pmc));
        self.homes[id] = Some(Home::Boxed(pmc));
        pmc
    }

    fn create_register(&mut self, id: VariableId) -> Var {
        let variable = &self.variables[id];
        let register = self.sub.local(kind_of(variable.of_type), &variable.name.text);
        self.homes[id] = Some(Home::Register(register));
        register
    }

    pub fn receive(&mut self, params: &[VariableId]) {
        for &id in params {
            let param = &self.variables[id];
            self.homes[id] = Some(Home::Register(self.sub.param(kind_of(param.of_type), &param.name.text)));
        }
    }

    /// Fetches the memory and the boxes that a function needs.
    pub fn fetch(&mut self, effects: &Effects) {
        if effects.uses_memory {
            self.sub.op("get_global", (self.memory, MEMORY));
        }
        for &id in effects.globals.keys() {
            if let Some(Home::Boxed(pmc)) = &mut self.homes[id] {
                let name = &self.variables[id].name.text;
                *pmc = self.sub.local(Kind::Pmc, name);
                self.sub.op("get_global", (*pmc, name));
            }
        }
    }

    /// A variable that has no home yet gets a register.
    pub fn home(&mut self, id: VariableId) -> Home {
        self.homes[id].clone().unwrap_or_else(|| Home::Register(self.create_register(id)))
    }

    pub fn set_variable(&mut self, id: VariableId, expression: &Expression) {
        if self.variables[id].is_settled {
            return self.settle(id, expression);
        }
        match self.home(id) {
            Home::Boxed(pmc) => {
                let value = self.value(expression);
                self.sub.set(pmc, value);
            }
            Home::Register(register) => self.assign(register, expression),
            Home::Constant(_) => unreachable!("only a settled variable is a constant"),
        }
    }

    /// Gives a variable the only value that it ever has.
    fn settle(&mut self, id: VariableId, expression: &Expression) {
        match self.value(expression) {
            // Nothing else uses the temporary, so it can be the variable, and save a move.
            Value::Var(temporary) if !self.variables[id].is_shared && is_fresh(expression) => {
                self.homes[id] = Some(Home::Register(temporary));
            }
            Value::Var(value) => {
                let home =
                    if self.variables[id].is_shared { self.create_box(id) } else { self.create_register(id) };
                self.sub.set(home, value);
            }
            constant => self.homes[id] = Some(Home::Constant(constant)),
        }
    }

    /// Makes the code of a loop. If it calls no function, nothing else can see the globals meanwhile.
    pub fn with_globals_in_registers(&mut self, effects: &Effects, make_loop: impl FnOnce(&mut Self)) {
        let mut boxes = Vec::new();
        for (&id, &is_set) in effects.globals.iter().filter(|_| !effects.calls) {
            if let Some(Home::Boxed(pmc)) = self.homes[id] {
                let register = self.create_register(id);
                self.sub.set(register, pmc);
                self.unsaved.extend(is_set.then_some((register, pmc)));
                boxes.push((id, pmc));
            }
        }
        make_loop(self);
        // A loop inside such a loop finds no boxes left.
        if !boxes.is_empty() {
            self.save_globals();
            self.unsaved.clear();
            boxes.into_iter().for_each(|(id, pmc)| self.homes[id] = Some(Home::Boxed(pmc)));
        }
    }

    pub fn save_globals(&mut self) {
        self.unsaved.iter().for_each(|&(register, pmc)| self.sub.set(pmc, register));
    }
}

/// Whether the value of an expression is sure not to be the register of some variable.
fn is_fresh(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Variable(_) => false,
        ExpressionKind::Cast(operand) => is_fresh(operand),
        _ => true,
    }
}
