//! Turns a checked program into PIR.
//!
//! A value is a row of constants and registers, one for each atom. No register changes while a value that holds it
//! is in use, so building a structure or taking it apart needs no code. Lambdas and small functions are generated
//! in place, where failure is a branch.

mod block;
mod builtin;
mod call;
mod condition;
mod entry;
mod failure;
mod operation;
mod pipeline;
mod symbols;

use conure::kit::{Kind, Label, Program, Sub, Value};
use foldhash::{HashMap, HashSet};

use crate::typed::Module;
use crate::types::Atom;
use symbols::Symbols;

const RECURSION_LIMIT: u32 = 10_000_000;

pub fn generate(module: &Module) -> Program {
    let mut shared = Shared {
        can_fail: failure::analyse(&module.functions),
        symbols: Symbols::default(),
        called: HashSet::default(),
        to_generate: Vec::new(),
    };
    let mut program = Program::new();
    program.add_main(Generator::new(module, &mut shared, "(main)").main());
    while let Some(index) = shared.to_generate.pop() {
        program.add(Generator::new(module, &mut shared, &module.functions[index].title).function(index));
    }
    program.add(shared.symbols.set_up());
    program.add_support(include_str!("support.pir"));
    program.set_recursion_limit(RECURSION_LIMIT);
    program
}

/// What the generators of all subs share.
struct Shared {
    /// For each function.
    can_fail: Vec<bool>,
    symbols: Symbols,
    /// The functions that need a sub, and those of them that have none yet.
    called: HashSet<usize>,
    to_generate: Vec<usize>,
}

/// Builds one sub. Its methods give `None` when control does not go on from the code that they add.
struct Generator<'a> {
    module: &'a Module,
    shared: &'a mut Shared,
    sub: Sub,
    /// Where the sub as a whole fails.
    failed: Label,
    /// The labels that a failure can lead to. The others need no code.
    reached: HashSet<Label>,
    /// The functions that a tail call can jump to: the sub's own, and others that form a loop with it.
    blocks: HashMap<usize, block::Block>,
    /// The functions whose code is being generated in place.
    inlining: Vec<usize>,
    inlined_size: usize,
}

impl<'a> Generator<'a> {
    fn new(module: &'a Module, shared: &'a mut Shared, name: &str) -> Self {
        let mut sub = Sub::new(name);
        let (failed, (reached, blocks, inlining)) = (sub.label("failed"), Default::default());
        Generator { module, shared, sub, failed, reached, blocks, inlining, inlined_size: 0 }
    }

    /// Notes that a failure leads to a label.
    fn reach(&mut self, label: Label) -> Label {
        self.reached.insert(label);
        label
    }

    /// Places a label if a failure leads to it.
    fn place_if_reached(&mut self, label: Label) -> Option<()> {
        self.reached.contains(&label).then(|| self.sub.place(label))
    }
}

/// The default of any atom: zero, false or nil.
fn zero(atom: Atom) -> Value {
    if atom.kind() == Kind::Num { Value::Num(0.0) } else { Value::Int(0) }
}
