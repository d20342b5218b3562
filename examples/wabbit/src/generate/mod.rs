//! Turns the checked program into subs. This file has the statements.
//!
//! A float lives in a num register, and the other types in an int register: an int sign-extended from 32 bits, a
//! char from 0 to 255, and a bool as 0 or 1.

mod expression;
mod imports;
mod variables;

use conure::kit::{self, Kind, Label, Sub, Value, Var};

use crate::syntax::Type;
use crate::typed::{Body, Expression, Function, Program, Statement, StatementKind, Variable};
use variables::Home;

/// Runaway recursion is an error at this depth, before it takes all of a machine's memory.
const RECURSION_LIMIT: u32 = 10_000_000;

struct Generator<'a> {
    sub: Sub,
    variables: &'a [Variable<'a>],
    /// Where each variable is, as seen from the current sub.
    homes: &'a mut [Option<Home>],
    /// The ByteBuffer, if the sub uses memory.
    memory: Var,
    innermost_loop: Option<Loop>,
    /// The globals that the current loop has changed only in registers: each register, and its box.
    unsaved: Vec<(Var, Var)>,
}

#[derive(Clone, Copy)]
struct Loop {
    test: Label,
    done: Label,
}

pub fn generate(checked: &Program) -> kit::Program {
    let mut program = kit::Program::new();
    let mut homes = vec![None; checked.variables.len()];

    // The top level goes first, as it finds the constants that the functions use.
    let mut start = Generator::new("(top level)", &checked.variables, &mut homes);
    let mut bodies = checked.functions.iter().map(|function| &function.body).chain([&checked.start]);
    if bodies.any(|body| body.effects.uses_memory) {
        start.create_memory();
    }
    start.create_boxes();
    start.statements(&checked.start.statements);
    program.add_main(start.sub);

    for function in &checked.functions {
        program.add(
            Generator::new(&function.definition.name.text, &checked.variables, &mut homes).function(function),
        );
    }
    program.set_recursion_limit(RECURSION_LIMIT);
    program
}

fn kind_of(of_type: Type) -> Kind {
    if of_type == Type::Float { Kind::Num } else { Kind::Int }
}

fn whole(of_type: Type, value: i32) -> Value {
    if of_type == Type::Float { f64::from(value).into() } else { value.into() }
}

fn bytes_of(of_type: Type) -> i32 {
    match of_type {
        Type::Char => 1,
        Type::Int | Type::Bool => 4,
        Type::Float => 8,
    }
}

impl<'a> Generator<'a> {
    fn new(name: &str, variables: &'a [Variable], homes: &'a mut [Option<Home>]) -> Self {
        let mut sub = Sub::new(name);
        let memory = sub.temp(Kind::Pmc);
        Generator { sub, variables, homes, memory, innermost_loop: None, unsaved: Vec::new() }
    }

    fn function(mut self, Function { definition, params, body }: &Function) -> Sub {
        self.sub.at(&definition.name.at);
        self.receive(params);
        self.fetch(&body.effects);
        self.statements(&body.statements);
        if !ends_in_jump(&body.statements) {
            self.sub.ret([whole(definition.result, 0)]);
        }
        self.sub
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, Statement { kind, at }: &Statement) {
        self.sub.at(at);
        match kind {
            StatementKind::Set(id, value) => self.set_variable(*id, value),
            StatementKind::Store { address, value } => {
                let operands = (self.memory, self.value(address), bytes_of(value.of_type), self.value(value));
                self.sub.at(at);
                self.sub.op("buffer_store", operands);
            }
            StatementKind::Print(value) => self.print(value),
            StatementKind::Evaluate(value) => drop(self.value(value)),
            StatementKind::If { condition, then, otherwise } => self.conditional(condition, then, otherwise),
            StatementKind::While { condition, body } => self.repetition(condition, body),
            StatementKind::Break | StatementKind::Continue => {
                let label = self.destination(kind).expect("the checker allows these only in a loop");
                self.sub.goto(label);
            }
            StatementKind::Return(value) => {
                let value = self.value(value);
                self.save_globals();
                self.sub.ret([value]);
            }
        }
    }

    fn destination(&self, jump: &StatementKind) -> Option<Label> {
        match jump {
            StatementKind::Break => Some(self.innermost_loop?.done),
            StatementKind::Continue => Some(self.innermost_loop?.test),
            _ => None,
        }
    }

    fn print(&mut self, expression: &Expression) {
        let value = self.value(expression);
        match expression.of_type {
            Type::Int | Type::Bool => self.sub.op("say", [value]),
            Type::Char => self.print_byte(value),
            Type::Float => {
                let digits = self.sub.compute(Kind::Str, "shortest", [value]);
                self.sub.op("say", [digits]);
            }
        }
    }

    fn print_byte(&mut self, byte: Value) {
        let text: Value = match byte {
            Value::Int(byte) => vec![byte as u8].into(),
            _ => self.sub.compute(Kind::Str, "chr", [byte]).into(),
        };
        self.sub.op("print", [text]);
    }

    fn conditional(&mut self, condition: &Expression, then: &[Statement], otherwise: &[Statement]) {
        if let [only] = then
            && let Some(label) = self.destination(&only.kind)
        {
            self.branch(condition, true, label);
            return self.statements(otherwise);
        }
        let skip = self.sub.label(if otherwise.is_empty() { "end_if" } else { "else" });
        self.branch(condition, false, skip);
        self.statements(then);
        let end = (!otherwise.is_empty() && !ends_in_jump(then)).then(|| self.sub.label("end_if"));
        end.inspect(|&end| self.sub.goto(end));
        self.sub.place(skip);
        self.statements(otherwise);
        end.inspect(|&end| self.sub.place(end));
    }

    /// The test stands after the body, so that a round takes one branch.
    fn repetition(&mut self, condition: &Expression, body: &Body) {
        let [again, test, done] = ["loop", "test", "end_loop"].map(|name| self.sub.label(name));
        self.with_globals_in_registers(&body.effects, |generator| {
            let outer = generator.innermost_loop.replace(Loop { test, done });
            generator.sub.goto(test);
            generator.sub.place(again);
            generator.statements(&body.statements);
            generator.sub.place(test);
            generator.branch(condition, true, again);
            generator.sub.place(done);
            generator.innermost_loop = outer;
        });
    }
}

fn ends_in_jump(statements: &[Statement]) -> bool {
    use StatementKind::{Break, Continue, Return};
    matches!(statements.last(), Some(Statement { kind: Return(_) | Break | Continue, .. }))
}
