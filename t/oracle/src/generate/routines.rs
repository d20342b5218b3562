//! Generated subs, and calls of them. A sub calls only itself, and those that were made before it.

use super::{Generator, Scope, variables};
use crate::program::{Node, Routine, family, kind_of};

/// With this before it, a sub's name is that of a global which holds the sub. A call of that looks it up.
pub const ALIAS: &str = "alias_of_";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Sort {
    #[default]
    Plain,
    /// It is nested in `work`.
    Nested,
    Method,
    /// It goes round for ever, and yields each time.
    Coroutine,
}

impl Sort {
    pub fn giving_back(self, values: &str) -> String {
        format!("{} ({values})", if self == Sort::Coroutine { ".yield" } else { ".return" })
    }
}

#[derive(Clone)]
pub struct Callee {
    name: String,
    sort: Sort,
    /// Those after `turn`.
    parameters: Vec<String>,
    results: usize,
}

impl Generator<'_> {
    pub(super) fn helper(&mut self) -> Routine {
        use Sort::*;
        let sort = *self.choices.pick(&[Plain, Plain, Plain, Nested, Nested, Method, Coroutine]);
        let mut parameters: Vec<String> =
            (0..self.choices.below(4)).map(|_| self.fill("{I|N|B|B|A|S}")).collect();
        parameters.sort();
        parameters.dedup();
        let (name, results) = (self.name("helper"), *self.choices.pick(&[1, 1, 1, 0, 2]));
        let mut head = match sort {
            Plain | Coroutine => format!(".sub {name}"),
            Nested => format!(".sub {name} :outer('work')"),
            Method => format!(".namespace ['Thing']\n.sub {name} :method"),
        };
        head += "\n.param int turn";
        head.extend(
            parameters.iter().map(|name| format!("\n.param {} {name}", kind_of(name).unwrap_or_default())),
        );
        if !parameters.is_empty() && self.choices.one_in(8) {
            head += " :optional";
        }

        self.scope = Scope { sort, has_lexicals: sort == Nested, loops: 1, nesting: 1, ..Scope::default() };
        let mut body = self.statements(1, 4);
        let callee = Callee { name, sort, parameters, results };
        if sort != Coroutine && self.choices.one_in(5) {
            let at = self.choices.below(body.len() + 1);
            body.insert(at, Node::leaf(self.recursion(&callee)));
        }
        let values: Vec<String> = (0..results).map(|_| self.fill("{I|N|B|B|S}")).collect();
        let after = sort.giving_back(&values.join(", "));
        let mut start =
            self.initial_values(&Node { body: body.clone(), after: after.clone(), ..Node::default() }, &head);
        let code = if sort == Coroutine {
            start.append(&mut body);
            Node { before: "again:".into(), body: start, after: after + "\ninc turn\ngoto again" }
        } else {
            Node { body: [start, body].concat(), after, ..Node::default() }
        };
        self.callees.push(callee);
        Routine { head, code }
    }

    /// A sub's one call of itself, which goes at most three deep.
    fn recursion(&mut self, itself: &Callee) -> String {
        let label = self.name("deep_enough");
        let call = if self.choices.one_in(2) { self.tail_call(itself) } else { self.call(itself) };
        format!("$I0 = turn & 3\nunless $I0 goto {label}\ndec turn\n{call}\n{label}:")
    }

    pub(super) fn any_callee(&mut self) -> Callee {
        self.choices.pick(&self.callees).clone()
    }

    /// What to do first, and the call itself.
    fn callee_and_arguments(&mut self, callee: &Callee) -> (String, String) {
        let name = &callee.name;
        let (first, target) = match (callee.sort, self.choices.below(4)) {
            (Sort::Method, _) => (String::new(), self.fill(&format!("{{O}}.'{name}'"))),
            (Sort::Nested, 1 | 2) => {
                (format!("$P1 = get_hll_global '{name}'\n$P1 = newclosure $P1\n"), "$P1".into())
            }
            (Sort::Nested, 3) => (format!("$P1 = get_hll_global '{name}'\ncapture_lex $P1\n"), "$P1".into()),
            (_, 1) => (String::new(), format!("{ALIAS}{name}")),
            (_, 2) => (format!("$P1 = get_hll_global '{name}'\n"), "$P1".into()),
            (_, 3) => {
                let constant = self.name("constant");
                (format!(".const 'Sub' {constant} = '{name}'\n"), constant)
            }
            _ => (String::new(), name.clone()),
        };
        let argument = |parameter: &String| match family(parameter) {
            Some("a") => ", {A}",
            Some("i") => ", {i|i|i|n|B}",
            Some("n") => ", {n|n|n|i|B}",
            Some("s") => ", {s|s|i}",
            _ => ", {B|B|B|i|n}",
        };
        let arguments: String = callee.parameters.iter().map(argument).collect();
        (first, format!("{target}(turn{})", self.fill(&arguments)))
    }

    pub(super) fn call(&mut self, callee: &Callee) -> String {
        let (first, call) = self.callee_and_arguments(callee);
        let targets = match if self.choices.one_in(6) { self.choices.below(3) } else { callee.results } {
            0 => "",
            1 => "{I|N|B|B} = ",
            _ => "({I|N|B}, {I|B|S}) = ",
        };
        format!("{first}{}{call}", self.fill(targets))
    }

    pub(super) fn tail_call(&mut self, callee: &Callee) -> String {
        let (first, call) = self.callee_and_arguments(callee);
        format!("{first}.tailcall {call}")
    }

    /// The sub with the hot loop. `others` is the text of the subs that may reach its lexicals.
    pub(super) fn work(&mut self, others: &str) -> Routine {
        self.scope = Scope { has_lexicals: true, ..Scope::default() };
        let head = super::WORK.to_owned();
        let mut hot = self.counted(super::TRIPS, 7);
        if let Some(last) = self.callees.last().filter(|last| !hot.text().contains(&last.name)).cloned() {
            hot.body.push(Node::leaf(self.call(&last)));
        }
        if self.choices.one_in(12) {
            hot.body.insert(0, self.crowd());
        }
        let text = hot.text();
        let mut declarations = self.lexicals(&text, others);
        if format!("{text}{others}").contains("lex 'late'") {
            declarations.push(Node::leaf(".lex 'late', $P9".into()));
        }
        let whole = Node { body: [declarations.clone(), vec![hot.clone()]].concat(), ..Node::default() };
        declarations.append(&mut self.initial_values(&whole, &head));
        let body = variables::reported(&whole.text(), &["i", "n", "s", "b"]).map(Node::leaf).collect();
        let report = Node { before: "trace 0".into(), body, after: "say ''".into() };
        Routine { head, code: Node { body: [declarations, vec![hot, report]].concat(), ..Node::default() } }
    }
}
