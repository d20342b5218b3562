//! A sub, and the instructions that can be added to it.

use std::sync::atomic::{AtomicU32, Ordering};

use conure_pbc::Op;
use foldhash::HashSet;

use super::operand::{Kind, Label, Operand, Operands, Relation, Role, Value, Var};
use crate::assembler::is_plain_name;
use crate::kit::{Location, Source};
use crate::report::suggestion;

/// Tells subs apart, so that a variable or label that strays into another is noticed.
static SUBS_MADE: AtomicU32 = AtomicU32::new(0);

/// A subroutine under construction. No method fails: the first mistake is kept, and is reported when the
/// [`Program`](super::Program) is assembled.
///
/// ```
/// use conure::kit::{Kind, Program, Relation, Sub};
///
/// let mut sub = Sub::new("factorial");
/// let n = sub.param(Kind::Int, "n");
/// let (recurse, result) = (sub.label("recurse"), sub.temp(Kind::Int));
/// sub.goto_if(n, Relation::Gt, 1, recurse);
/// sub.ret([1]);
/// sub.place(recurse);
/// sub.op("sub", (result, n, 1));
/// sub.call("factorial", [result], [result]);
/// sub.op("mul", (result, result, n));
/// sub.ret([result]);
///
/// let mut program = Program::new();
/// program.add(sub);
/// assert_eq!(program.to_string(), r#".line 0 :hold
/// .sub "factorial"
///     .param int n
///     if n > 1 goto recurse
///     .return (1)
///   recurse:
///     $I2 = n - 1
///     $I2 = "factorial"($I2)
///     $I2 = $I2 * n
///     .return ($I2)
/// .end
/// "#);
/// ```
#[derive(Debug)]
pub struct Sub {
    id: u32,
    pub(super) name: String,
    pub(super) outer: Option<String>,
    /// How each variable and label is spelt in PIR.
    pub(super) spellings: Vec<String>,
    taken: HashSet<String>,
    /// `.param` and `.local`, which stand before the code.
    pub(super) params: Vec<(Var, Passing)>,
    pub(super) locals: Vec<Var>,
    pub(super) code: Vec<(Instruction, Position)>,
    position: Position,
    pub(super) mistake: Option<String>,
}

/// A file and a line, if the code has any.
pub(super) type Position = Option<(Source, u32)>;

#[derive(Clone, Copy, Debug)]
pub(super) enum Passing {
    Required,
    Optional,
    OptFlag,
    Slurpy,
}

#[derive(Debug)]
pub(super) enum Instruction {
    Label(Label),
    Op(Op, Vec<Operand>),
    /// With no results, it is a tail call.
    Call {
        invocant: Option<Var>,
        callee: Value,
        arguments: Vec<Operand>,
        results: Option<Vec<Operand>>,
    },
    /// `.return`, `.yield` or `.get_results`.
    Transfer(Op, Vec<Operand>),
    Lexical(String, Var),
    LoadSub(Var, String),
}

/// Variables, labels and positions.
impl Sub {
    /// An empty sub. The name may be any text; it is also a global of that name.
    pub fn new(name: impl Into<String>) -> Sub {
        Sub {
            id: SUBS_MADE.fetch_add(1, Ordering::Relaxed),
            name: name.into(),
            outer: None,
            spellings: Vec::new(),
            taken: HashSet::default(),
            params: Vec::new(),
            locals: Vec::new(),
            code: Vec::new(),
            position: None,
            mistake: None,
        }
    }

    /// The name that calls use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Gives the instructions that follow this file and line, which run-time errors report. Code before the
    /// first use has none, and its errors are reported at the call that led to it.
    pub fn at(&mut self, location: &Location) {
        self.position = Some((location.source().clone(), location.line()));
    }

    /// Adds a parameter. Like the name of a local or a label, `name` is only a hint for the printed PIR.
    pub fn param(&mut self, kind: Kind, name: &str) -> Var {
        self.add_param(kind, name, Passing::Required)
    }

    /// Adds a parameter that the caller may leave out. The second variable is an int: whether it was passed.
    pub fn optional_param(&mut self, kind: Kind, name: &str) -> (Var, Var) {
        let param = self.add_param(kind, name, Passing::Optional);
        (param, self.add_param(Kind::Int, &format!("has_{name}"), Passing::OptFlag))
    }

    /// Adds a last parameter: an array of the remaining arguments.
    pub fn rest_param(&mut self, name: &str) -> Var {
        self.add_param(Kind::Pmc, name, Passing::Slurpy)
    }

    fn add_param(&mut self, kind: Kind, name: &str, passing: Passing) -> Var {
        let var = Var { owner: self.id, index: self.spell(name), kind };
        self.params.push((var, passing));
        var
    }

    /// A new variable with a name.
    pub fn local(&mut self, kind: Kind, name: &str) -> Var {
        let var = Var { owner: self.id, index: self.spell(name), kind };
        self.locals.push(var);
        var
    }

    /// A new variable with no name. Variables are cheap: those that are never live together share a register.
    pub fn temp(&mut self, kind: Kind) -> Var {
        let index = self.spellings.len() as u32;
        self.spellings.push(format!("${}{index}", kind.in_bytecode().letter()));
        Var { owner: self.id, index, kind }
    }

    /// A new label, to be [placed](Self::place) once.
    pub fn label(&mut self, name: &str) -> Label {
        Label { owner: self.id, index: self.spell(name) }
    }

    /// Puts a label before the next instruction.
    pub fn place(&mut self, label: Label) {
        self.check_owner(label.owner);
        self.push(Instruction::Label(label));
    }

    /// Adds an identifier that is like `hint` and unlike any other, and returns its index.
    fn spell(&mut self, hint: &str) -> u32 {
        let index = self.spellings.len();
        let mut name = hint.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if name.chars().next().is_none_or(|first| first.is_ascii_digit()) {
            name.insert(0, '_');
        }
        while !is_plain_name(&name) || !self.taken.insert(name.clone()) {
            name = format!("{name}_{index}");
        }
        self.spellings.push(name);
        index as u32
    }
}

/// Ops and branches.
impl Sub {
    /// Adds any op, by its name in PIR: `sub.op("add", (sum, sum, 1))`.
    pub fn op(&mut self, name: &str, operands: impl Operands) {
        let Some(op) = Op::named(name).filter(|op| !op.is_internal()) else {
            let help = suggestion(name, Op::ALL.iter().map(|op| op.name()));
            let help = help.map(|help| format!("; {help}")).unwrap_or_default();
            return self.note_mistake(format!("unknown op '{name}'{help}"));
        };
        let operands = self.admit_all(operands);
        if operands.iter().any(|operand| matches!(operand.0, Role::Spread(_))) {
            self.note_mistake(format!("the op '{name}' cannot take a spread array"));
        }
        self.push(Instruction::Op(op, operands));
    }

    /// Adds an op whose first operand is its result, and returns the new variable that it writes.
    pub fn compute(&mut self, kind: Kind, name: &str, operands: impl Operands) -> Var {
        let (result, mut operands) = (self.temp(kind), operands.into_vec());
        operands.insert(0, result.into());
        self.op(name, operands);
        result
    }

    /// `target = value`, with PIR's conversions. A PMC variable that is given a native value passes it to its PMC.
    pub fn set(&mut self, target: Var, value: impl Into<Value>) {
        let value = value.into();
        if value != Value::Var(target) {
            self.op("set", (target, value));
        }
    }

    /// `target = aggregate[key]`
    pub fn get_element(&mut self, target: Var, aggregate: Var, key: impl Into<Value>) {
        self.op("set", (target, aggregate, Operand::key(key)));
    }

    /// `aggregate[key] = value`
    pub fn set_element(&mut self, aggregate: Var, key: impl Into<Value>, value: impl Into<Value>) {
        self.op("set", (aggregate, Operand::key(key), value.into()));
    }

    /// Goes to a label.
    pub fn goto(&mut self, label: Label) {
        self.op("branch", [label]);
    }

    /// Goes to a label if a relation holds.
    pub fn goto_if(
        &mut self,
        left: impl Into<Value>,
        relation: Relation,
        right: impl Into<Value>,
        label: Label,
    ) {
        self.op(relation.ops().0, (left.into(), right.into(), label));
    }

    /// Goes to a label unless a relation holds. Unlike PIR's `unless`, it is right when a value is NaN.
    pub fn goto_unless(
        &mut self,
        left: impl Into<Value>,
        relation: Relation,
        right: impl Into<Value>,
        label: Label,
    ) {
        let (left, right) = (left.into(), right.into());
        let always_ordered = left.kind() == right.kind() && matches!(left.kind(), Kind::Int | Kind::Str);
        if always_ordered || matches!(relation, Relation::Eq | Relation::Ne) {
            return self.goto_if(left, relation.opposite(), right, label);
        }
        let holds = self.label("holds");
        self.goto_if(left, relation, right, holds);
        self.goto(label);
        self.place(holds);
    }

    /// Sets an int to 1 if a relation holds, and otherwise to 0.
    pub fn compare(
        &mut self,
        target: Var,
        left: impl Into<Value>,
        relation: Relation,
        right: impl Into<Value>,
    ) {
        self.op(relation.ops().1, (target, left.into(), right.into()));
    }
}

/// Calls, closures and handlers.
impl Sub {
    /// Calls the sub with a name, or the one in a PMC variable: `sub.call("divide", (n, 10), [high, low])`.
    pub fn call(&mut self, callee: impl Into<Value>, arguments: impl Operands, results: impl Operands) {
        self.add_call(None, callee.into(), arguments.into_vec(), Some(results.into_vec()));
    }

    /// Calls a method of a PMC.
    pub fn call_method(
        &mut self,
        object: Var,
        method: impl Into<Value>,
        arguments: impl Operands,
        results: impl Operands,
    ) {
        self.check_owner(object.owner);
        self.add_call(Some(object), method.into(), arguments.into_vec(), Some(results.into_vec()));
    }

    /// Calls a sub in place of this one, which uses no stack and leaves no line in a backtrace.
    pub fn tail_call(&mut self, callee: impl Into<Value>, arguments: impl Operands) {
        self.add_call(None, callee.into(), arguments.into_vec(), None);
    }

    fn add_call(
        &mut self,
        invocant: Option<Var>,
        callee: Value,
        arguments: Vec<Operand>,
        results: Option<Vec<Operand>>,
    ) {
        let (callee, arguments) = (self.admit(callee), self.admit_list(arguments));
        let results = results.map(|results| self.admit_list(results));
        self.push(Instruction::Call { invocant, callee, arguments, results });
    }

    /// Returns values. A sub that reaches its end returns none.
    pub fn ret(&mut self, values: impl Operands) {
        self.transfer(Op::Return, values);
    }

    /// Hands values to the caller, and goes on from here at the next call. It makes the sub a coroutine.
    pub fn suspend(&mut self, values: impl Operands) {
        self.transfer(Op::Yield, values);
    }

    fn transfer(&mut self, op: Op, values: impl Operands) {
        let values = self.admit_list(values);
        self.push(Instruction::Transfer(op, values));
    }

    /// Loads the sub with a name into a new PMC variable.
    pub fn load_sub(&mut self, name: &str) -> Var {
        let var = self.temp(Kind::Pmc);
        self.push(Instruction::LoadSub(var, name.into()));
        var
    }

    /// Lets this sub reach the lexicals of another, by the ops `find_lex` and `store_lex`.
    pub fn nest_in(&mut self, outer: &str) {
        self.outer = Some(outer.into());
    }

    /// Makes a variable a lexical, which the subs that are [nested](Self::nest_in) in this one know by `name`.
    pub fn lexical(&mut self, name: &str, var: Var) {
        self.check_owner(var.owner);
        self.push(Instruction::Lexical(name.into(), var));
    }

    /// Makes a closure of a nested sub over the current call, in a new PMC variable.
    pub fn closure(&mut self, name: &str) -> Var {
        let sub = self.load_sub(name);
        self.compute(Kind::Pmc, "newclosure", [sub])
    }

    /// Sends exceptions to a label, until one arrives there or the handler is [popped](Self::pop_handler).
    pub fn push_handler(&mut self, handler: Label) {
        self.op("push_eh", [handler]);
    }

    /// Removes the latest handler.
    pub fn pop_handler(&mut self) {
        self.op("pop_eh", ());
    }

    /// Places the label of a handler. The new variables hold the exception, a PMC, and its message.
    pub fn place_handler(&mut self, handler: Label) -> (Var, Var) {
        let caught = (self.temp(Kind::Pmc), self.temp(Kind::Str));
        self.place(handler);
        self.transfer(Op::Receive, caught);
        caught
    }
}

/// The checks that the assembler cannot make.
impl Sub {
    fn push(&mut self, instruction: Instruction) {
        // Leaving out what follows a mistake keeps every index in the code valid.
        if self.mistake.is_none() {
            self.code.push((instruction, self.position.clone()));
        }
    }

    fn note_mistake(&mut self, mistake: String) {
        self.mistake.get_or_insert(mistake);
    }

    fn check_owner(&mut self, owner: u32) {
        if owner != self.id {
            self.note_mistake("a variable or label of another sub is used".into());
        }
    }

    fn admit(&mut self, value: Value) -> Value {
        match value {
            Value::Var(var) => self.check_owner(var.owner),
            // PIR has no literal for it.
            Value::Num(num) if num.is_nan() => {
                return self.compute(Kind::Num, "quiet_div", [0.0, 0.0]).into();
            }
            _ => {}
        }
        value
    }

    fn admit_all(&mut self, operands: impl Operands) -> Vec<Operand> {
        let mut operands = operands.into_vec();
        for Operand(role) in &mut operands {
            match role {
                Role::Label(label) => self.check_owner(label.owner),
                Role::Plain(value) | Role::Key(value) | Role::Spread(value) => {
                    *value = self.admit(std::mem::replace(value, Value::Int(0)));
                }
            }
        }
        operands
    }

    fn admit_list(&mut self, members: impl Operands) -> Vec<Operand> {
        let members = self.admit_all(members);
        if members.iter().any(|member| matches!(member.0, Role::Label(_) | Role::Key(_))) {
            self.note_mistake("a label or a key cannot be an argument or a result".into());
        }
        members
    }
}
