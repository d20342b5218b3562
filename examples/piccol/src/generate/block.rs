//! Loops. Functions that end by calling each other become blocks of one sub, and those calls become jumps.

use conure::kit::{Label, Sub, Value, Var};
use foldhash::HashSet;

use super::Generator;
use super::pipeline::Context;

/// The most steps in all the blocks of a sub. Its own function may have more.
const BUDGET: usize = 1000;
/// How many functions are searched for a way back to the sub.
const SEARCH_LIMIT: usize = 64;

/// The code of a function, whose result or failure is that of the sub.
pub struct Block {
    input: Vec<Var>,
    label: Label,
}

impl Generator<'_> {
    /// Adds a function's code here, with its input in these variables.
    pub fn block(&mut self, index: usize, variables: Vec<Var>) {
        let (label, input) =
            (self.sub.label("again"), Vec::from_iter(variables.iter().copied().map(Value::from)));
        self.sub.place(label);
        self.blocks.insert(index, Block { input: variables, label });
        let outer = std::mem::replace(&mut self.inlining, vec![index]);
        let context = Context { input: &input, on_failure: self.failed, is_tail: true };
        self.body(&self.module.functions[index].body, context);
        self.inlining = outer;
    }

    /// Makes a tail call without leaving the sub, if the callee has a block or deserves one.
    pub fn jump(&mut self, index: usize, argument: &[Value]) -> bool {
        let functions = &self.module.functions;
        let size: usize = self.blocks.keys().map(|&known| functions[known].size).sum();
        if let Some(Block { input, label }) = self.blocks.get(&index) {
            set_all(&mut self.sub, input, argument);
            self.sub.goto(*label);
        } else if size + functions[index].size <= BUDGET && self.leads_back(index) {
            let input = self.temps(functions[index].input);
            set_all(&mut self.sub, &input, argument);
            self.block(index, input);
        } else {
            return false;
        }
        true
    }

    /// Whether calls lead from a function to one that has a block.
    fn leads_back(&self, index: usize) -> bool {
        let (mut seen, mut open) = (HashSet::default(), vec![index]);
        while let Some(next) = open.pop().filter(|_| seen.len() < SEARCH_LIMIT) {
            if self.blocks.contains_key(&next) {
                return true;
            }
            if seen.insert(next) {
                open.extend(&self.module.functions[next].callees);
            }
        }
        false
    }
}

/// Sets the variables as if at one instant, as the values may be among them.
fn set_all(sub: &mut Sub, targets: &[Var], values: &[Value]) {
    let (mut overwritten, mut moves) = (HashSet::default(), Vec::new());
    for (&target, value) in targets.iter().zip(values).filter(|&(&to, from)| *from != to.into()) {
        moves.push(match value {
            Value::Var(old) if overwritten.contains(old) => {
                (target, sub.compute(old.kind(), "set", [value]).into())
            }
            _ => (target, value.clone()),
        });
        overwritten.insert(target);
    }
    moves.into_iter().for_each(|(target, value)| sub.set(target, value));
}
