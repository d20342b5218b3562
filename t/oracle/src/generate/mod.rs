//! Makes a valid program that ends. `main` calls `work` several times, `work` has the hot loop, and that calls helpers.

mod blocks;
mod holes;
mod routines;
mod themes;
mod variables;

use std::collections::BTreeSet;

use crate::choices::Choices;
use crate::program::{Node, Program, Routine, words};
use routines::{ALIAS, Callee, Sort};

/// How often `main` calls `work` under a handler, and how often the hot loop goes round in each call.
const ROUNDS: usize = 3;
const TRIPS: usize = 5;
/// `turn` counts the trips of all the calls.
const WORK: &str = ".sub work\n.param int turn";

/// What a statement may do where it stands.
#[derive(Clone)]
struct Scope {
    sort: Sort,
    has_lexicals: bool,
    /// The counter of the innermost loop.
    counter: String,
    /// The statements that leave an enclosing block.
    exits: Vec<String>,
    loops: usize,
    nesting: usize,
}

impl Default for Scope {
    fn default() -> Self {
        let (sort, counter) = (Sort::default(), "turn".into());
        Scope { sort, has_lexicals: false, counter, exits: Vec::new(), loops: 0, nesting: 0 }
    }
}

struct Generator<'a> {
    choices: Choices<'a>,
    themes: Vec<&'static str>,
    has_changes: bool,
    /// The fewer there are, the more often two statements meet.
    variables_of_a_kind: usize,
    blocks_left: usize,
    callees: Vec<Callee>,
    names: usize,
    scope: Scope,
}

/// The program that these bytes choose. Any bytes will do.
pub fn generate(bytes: &[u8]) -> Program {
    let mut generator = Generator::new(bytes);
    let count = *generator.choices.pick(&[0, 0, 1, 1, 2]);
    let mut routines: Vec<Routine> = (0..count).map(|_| generator.helper()).collect();
    let text_of = |routines: &[Routine]| routines.iter().map(Routine::to_string).collect::<String>();
    routines.insert(0, generator.work(&text_of(&routines)));
    routines.insert(0, generator.main(&text_of(&routines)));
    Program { routines }
}

/// A program to assemble but not to run, with one filling of every statement there is.
pub fn every_statement(bytes: &[u8]) -> Program {
    let mut generator = Generator::new(bytes);
    let themes: BTreeSet<&str> = themes::THEMES.iter().copied().chain(["changes"]).collect();
    let body =
        themes.into_iter().flat_map(themes::section).map(|each| Node::leaf(generator.fill(each))).collect();
    Program { routines: vec![Routine { head: WORK.into(), code: Node { body, ..Node::default() } }] }
}

impl<'a> Generator<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let mut choices = Choices::new(bytes);
        Generator {
            themes: (0..choices.between(1, 3)).map(|_| *choices.pick(themes::THEMES)).collect(),
            has_changes: choices.one_in(2),
            variables_of_a_kind: *choices.pick(&[2, 2, 3, 5]),
            blocks_left: 4,
            callees: Vec::new(),
            names: 0,
            scope: Scope::default(),
            choices,
        }
    }

    /// The last call has no handler, so backtraces are compared too.
    fn main(&mut self, subs: &str) -> Routine {
        let mut body = self.globals(subs);
        for name in words(subs).into_iter().filter_map(|word| word.strip_prefix(ALIAS)) {
            body.push(Node::leaf(format!(
                "$P0 = get_hll_global '{name}'\nset_hll_global '{ALIAS}{name}', $P0"
            )));
        }
        for round in 0..ROUNDS {
            body.push(self.handler_around(vec![Node::leaf(format!("work({})", round * TRIPS))]));
        }
        if subs.contains("'saved'") {
            let once =
                "$P0 = get_hll_global 'saved'\nif_null $P0, resumed\nif count0 goto resumed\ncount0 = 1";
            body.push(Node::leaf(format!("{once}\n$P0($P0)\nresumed:")));
        }
        for report in variables::reported(subs, &["b", "a", "g", "h", "m", "o"]) {
            body.push(self.handler_around(vec![Node::leaf(report)]));
        }
        body.push(Node::leaf(format!("work({})", ROUNDS * TRIPS)));
        Routine {
            head: ".sub main :main".into(),
            code: Node { before: "trace 0".into(), body, ..Node::default() },
        }
    }
}
