//! Turns the checked program into subs. This file has variables, calls and the order of evaluation.
//!
//! | Type | Held as |
//! |---|---|
//! | An integer of up to 64 bits | An int, sign-extended if the type is signed |
//! | `int128`, `uint128` | A BigInt |
//! | `bool`, `niltype`, `ptr` | An int |
//! | `float32`, `float64` | A num, rounded to its size |
//! | `string`, `expr` | A string: for an `expr`, its canonical source |
//! | `array`, `vector`, `struct`, `slice` | A ResizablePMCArray |
//! | `map` | A Hash. A key that is not a string is stored as it prints |
//! | `type`, `func` | An array of two: what it is compared or called by, and how it prints |
//!
//! Nothing changes a PMC once it is built, so values share them freely.

mod data;
mod numbers;
mod routines;

use std::collections::{HashMap, HashSet};

use conure::kit::{self, Kind, Label, Relation, Sub, Value, Var};

use crate::notation::quoted;
use crate::typed::{Expression, FunctionId, Operation, Program, VariableId};
use crate::types::{IntType, Mode, Shape, Type};
use routines::Library;

/// Runaway recursion is an error at this depth, before it takes all of a machine's memory.
const RECURSION_LIMIT: u32 = 10_000_000;

struct Generator<'a> {
    sub: Sub,
    program: &'a Program<'a>,
    library: &'a mut Library,
    /// The variables that this sub owns. It reads any other from a global.
    homes: HashMap<VariableId, Var>,
    /// The same registers, as a set. A later operand may change one of these, and never changes a temporary.
    assignable: HashSet<Var>,
}

pub fn generate(checked: &Program) -> kit::Program {
    let (mut program, mut library) = (kit::Program::new(), Library::default());
    program.add_main(Generator::new("(top level)", checked, &mut library).main());
    for function in 0..checked.functions.len() {
        program.add(Generator::new(&sub_name(checked, function), checked, &mut library).function(function));
    }
    library.add_to(&mut program, checked);
    program.set_recursion_limit(RECURSION_LIMIT);
    program
}

/// The number keeps overloads apart.
fn sub_name(program: &Program, function: FunctionId) -> String {
    format!("{}#{function}", program.functions[function].name)
}

fn kind_of(of_type: &Type) -> Kind {
    match of_type.shape() {
        Shape::Int(IntType { bits: ..=64, .. }) | Shape::Bool | Shape::Nil | Shape::Ptr(_) => Kind::Int,
        Shape::Float(_) => Kind::Num,
        Shape::String | Shape::Expr => Kind::Str,
        _ => Kind::Pmc,
    }
}

/// Whether evaluating it is sure to change nothing.
fn is_inert(expression: &Expression) -> bool {
    use Operation::{Float, Function, Text, Type, Variable, Whole};
    matches!(expression.operation, Whole(_) | Float(_) | Text(_) | Type(..) | Function(_) | Variable(_))
}

impl<'a> Generator<'a> {
    fn new(name: &str, program: &'a Program<'a>, library: &'a mut Library) -> Self {
        Generator { sub: Sub::new(name), program, library, homes: HashMap::new(), assignable: HashSet::new() }
    }

    fn main(mut self) -> Sub {
        let main = &self.program.main;
        self.sub.at(&main.at);
        let value = self.value(main);
        let text = if *main.of_type.shape() == Shape::Expr { value } else { self.show(value, &main.of_type) };
        self.sub.op("print", [text]);
        self.sub.op("say", [format!(" : {}", main.of_type)]);
        self.sub
    }

    /// The sub takes the `<-` and `<->` parameters, and returns the result and then the `<->` parameters.
    fn function(mut self, function: FunctionId) -> Sub {
        let function = &self.program.functions[function];
        self.sub.at(&function.source.at);
        let (mut outputs, mut updated) = (Vec::new(), Vec::new());
        for &(mode, id) in &function.parameters {
            let variable = &self.program.variables[id];
            if mode == Mode::Out {
                let zero = self.zero(&variable.of_type);
                outputs.push(self.assign(id, zero).into());
            } else {
                let home = self.sub.param(kind_of(&variable.of_type), &variable.name);
                self.homes.insert(id, home);
                self.assignable.insert(home);
                updated.extend((mode == Mode::InOut).then_some(Value::Var(home)));
            }
        }
        self.effect(&function.body);
        let result = match outputs.len() {
            0 => 0.into(),
            1 => outputs.remove(0),
            _ => self.list(outputs),
        };
        updated.insert(0, result);
        self.sub.ret(updated);
        self.sub
    }

    fn global_name(&self, id: VariableId) -> String {
        format!("${}#{id}", self.program.variables[id].name)
    }

    /// Functions cannot assign a top-level variable, so its owner keeps it in a register and only publishes it.
    fn assign(&mut self, id: VariableId, value: Value) -> Var {
        let variable = &self.program.variables[id];
        let home = *self.homes.entry(id).or_insert_with(|| self.sub.local(value.kind(), &variable.name));
        self.assignable.insert(home);
        self.sub.set(home, value);
        if variable.is_shared {
            let boxed = self.boxed(home.into());
            self.sub.op("set_global", (self.global_name(id), boxed));
        }
        home
    }

    fn read(&mut self, id: VariableId, kind: Kind) -> Value {
        if let Some(&home) = self.homes.get(&id) {
            return home.into();
        }
        let boxed = self.compute(Kind::Pmc, "get_global", [self.global_name(id)]);
        if kind == Kind::Pmc { boxed } else { self.compute(kind, "set", [boxed]) }
    }

    fn compute(&mut self, kind: Kind, op: &str, operands: impl kit::Operands) -> Value {
        self.sub.compute(kind, op, operands).into()
    }

    /// The value as it is now, whatever is assigned later.
    fn snapshot(&mut self, value: Value) -> Value {
        match value {
            Value::Var(var) if self.assignable.contains(&var) => self.compute(var.kind(), "set", [var]),
            _ => value,
        }
    }

    /// Evaluates from left to right.
    fn values(&mut self, expressions: &[Expression]) -> Vec<Value> {
        let last_change = expressions.iter().rposition(|expression| !is_inert(expression)).unwrap_or(0);
        let mut values = Vec::new();
        for (index, expression) in expressions.iter().enumerate() {
            let value = self.value(expression);
            values.push(if index < last_change { self.snapshot(value) } else { value });
        }
        values
    }

    fn sides(&mut self, sides: &[Expression; 2]) -> [Value; 2] {
        self.values(sides).try_into().expect("each side has a value")
    }

    fn value(&mut self, expression: &Expression) -> Value {
        let Expression { operation, of_type, at } = expression;
        let kind = kind_of(of_type);
        match operation {
            Operation::Whole(bits) => self.whole(*bits, of_type),
            Operation::Float(value) => (*value).into(),
            Operation::Text(text) => text.into(),
            Operation::Type(described, label) => {
                let label = label.as_ref().map(|label| quoted(label) + ",").unwrap_or_default();
                self.list([format!("{described:#}").into(), format!("type({label}{described})").into()])
            }
            Operation::Function(function) => {
                let sub = self.sub.load_sub(&sub_name(self.program, *function));
                self.list([sub.into(), self.program.functions[*function].source.to_string().into()])
            }
            Operation::Variable(id) => self.read(*id, kind),
            Operation::Bind(id, value) => {
                let value = self.value(value);
                self.assign(*id, value).into()
            }
            Operation::BindAll(ids, values) => {
                let values: Vec<_> =
                    self.values(values).into_iter().map(|value| self.snapshot(value)).collect();
                for (id, value) in ids.iter().zip(values) {
                    self.assign(*id, value);
                }
                0.into()
            }
            Operation::Sequence(steps) => {
                let last = self.all_but_last(steps);
                self.value(last)
            }
            Operation::Logic(..) | Operation::Compare(..) => self.truth(expression),
            Operation::Arithmetic(arithmetic, sides) => {
                let values = self.sides(sides);
                self.sub.at(at);
                self.arithmetic(*arithmetic, values, of_type, &sides[1].of_type)
            }
            Operation::Convert(number) => {
                let value = self.value(number);
                self.convert(value, &number.of_type, of_type)
            }
            Operation::List(members) => self.list_literal(members),
            Operation::Map(pairs) => self.map_literal(pairs),
            Operation::Field(whole, index) => {
                let whole = self.value(whole);
                self.member(kind, whole, *index as i64)
            }
            Operation::Element(sides) => {
                let values = self.sides(sides);
                self.sub.at(at);
                self.element(kind, values, sides.each_ref().map(|side| &side.of_type))
            }
            Operation::Tree(quotation) => {
                let source = self.value(quotation);
                self.notation(source)
            }
            Operation::Call(parts, updated) => self.call(parts, updated, kind),
        }
    }

    /// Evaluates an expression whose value is dropped.
    fn effect(&mut self, expression: &Expression) {
        match &expression.operation {
            _ if is_inert(expression) => {}
            Operation::Sequence(steps) => steps.iter().for_each(|step| self.effect(step)),
            Operation::Logic(settling, sides) => {
                let settled = self.sub.label("settled");
                self.branch(&sides[0], *settling, settled);
                self.effect(&sides[1]);
                self.sub.place(settled);
            }
            _ => drop(self.value(expression)),
        }
    }

    /// Evaluates a sequence up to its last step, which it returns.
    fn all_but_last<'e>(&mut self, steps: &'e [Expression]) -> &'e Expression {
        let (last, others) = steps.split_last().expect("a sequence has steps");
        others.iter().for_each(|step| self.effect(step));
        last
    }

    fn truth(&mut self, condition: &Expression) -> Value {
        let (truth, known) = (self.sub.temp(Kind::Int), self.sub.label("known"));
        self.sub.set(truth, true);
        self.branch(condition, true, known);
        self.sub.set(truth, false);
        self.sub.place(known);
        truth.into()
    }

    /// Goes to `target` if the condition has the value `wanted`.
    fn branch(&mut self, condition: &Expression, wanted: bool, target: Label) {
        match &condition.operation {
            Operation::Whole(constant) if (*constant != 0) == wanted => self.sub.goto(target),
            Operation::Whole(_) => {}
            Operation::Sequence(steps) => {
                let last = self.all_but_last(steps);
                self.branch(last, wanted, target);
            }
            Operation::Logic(settling, sides) => {
                let settled = if *settling == wanted { target } else { self.sub.label("settled") };
                self.branch(&sides[0], *settling, settled);
                self.branch(&sides[1], wanted, target);
                if settled != target {
                    self.sub.place(settled);
                }
            }
            Operation::Compare(relation, sides) => {
                let values = self.sides(sides);
                let [left, right] = self.comparable(*relation, values, &sides[0].of_type);
                match wanted {
                    true => self.sub.goto_if(left, *relation, right, target),
                    false => self.sub.goto_unless(left, *relation, right, target),
                }
            }
            _ => {
                let value = self.value(condition);
                self.sub.goto_if(value, if wanted { Relation::Ne } else { Relation::Eq }, 0, target);
            }
        }
    }

    fn call(&mut self, parts: &[Expression], updated: &[VariableId], kind: Kind) -> Value {
        let (callee, arguments) = match parts[0].operation {
            Operation::Function(function) => {
                (sub_name(self.program, function).into(), self.values(&parts[1..]))
            }
            _ => {
                let mut values = self.values(parts);
                (self.member(Kind::Pmc, values.remove(0), 0), values)
            }
        };
        let mut results = vec![self.sub.temp(kind)];
        results.extend(updated.iter().map(|id| self.sub.temp(self.homes[id].kind())));
        self.sub.at(&parts[0].at);
        self.sub.call(callee, arguments, &results[..]);
        for (id, result) in updated.iter().zip(&results[1..]) {
            self.assign(*id, (*result).into());
        }
        results[0].into()
    }
}
