//! Control flow. Every loop counts in a variable that no statement writes, and every other jump goes forward, so a
//! program ends.

use super::routines::Sort;
use super::themes::section;
use super::{Generator, Scope};
use crate::program::Node;

const MAX_NESTING: usize = 3;
const MAX_LOOPS_NESTED: usize = 2;

impl Generator<'_> {
    pub(super) fn statements(&mut self, least: usize, most: usize) -> Vec<Node> {
        (0..self.choices.between(least, most)).map(|_| self.statement()).collect()
    }

    /// Statements inside a block, which may give them another scope.
    fn within(&mut self, most: usize, change: impl FnOnce(&mut Scope)) -> Vec<Node> {
        let outer = self.scope.clone();
        self.scope.nesting += 1;
        change(&mut self.scope);
        let body = self.statements(1, most);
        self.scope = outer;
        body
    }

    fn statement(&mut self) -> Node {
        let may_nest = self.scope.nesting < MAX_NESTING && self.blocks_left > 0;
        if !may_nest || !self.choices.one_in(4) {
            return match self.choices.below(10) {
                7 | 8 if !self.callees.is_empty() => {
                    let callee = self.any_callee();
                    Node::leaf(self.call(&callee))
                }
                9 if self.has_changes => self.change(),
                _ => self.simple(),
            };
        }
        self.blocks_left -= 1;
        let may_loop = self.scope.loops < MAX_LOOPS_NESTED;
        match self.choices.below(16) {
            0..=2 => self.skipped(),
            3 => self.either(),
            4 if may_loop => self.counted(3, 3),
            5 | 6 if may_loop => self.stored_and_overwritten(),
            7 if may_loop => self.iterated(),
            8 if may_loop => self.entered_again(),
            9 | 10 => self.handled(),
            11 => self.escapable(),
            12 => self.local_subroutine(),
            _ => self.leaving(),
        }
    }

    fn one_of(&mut self, name: &str) -> String {
        let template = self.choices.pick(section(name));
        self.fill(template)
    }

    fn simple(&mut self) -> Node {
        let theme = *self.choices.pick(&self.themes);
        Node::leaf(self.one_of(if theme == "lexicals" && !self.scope.has_lexicals { "ints" } else { theme }))
    }

    fn jump_on_condition(&mut self, label: &str) -> String {
        let special = format!("conditions on {}", self.choices.pick(&self.themes));
        let is_special = !section(&special).is_empty() && self.choices.one_in(2);
        format!("{} {label}", self.one_of(if is_special { &special } else { "conditions" }))
    }

    fn change(&mut self) -> Node {
        let label = self.name("unchanged");
        let when = ["if turn != {2|5|7|10|14} goto", "$I0 = turn % 5\nif $I0 != 4 goto"]
            [usize::from(self.choices.one_in(4))];
        Node::leaf(format!("{} {label}\n{}\n{label}:", self.fill(when), self.one_of("changes")))
    }

    /// Keeps more values alive than the machine has registers, and now and then more than compiled code keeps track of.
    pub(super) fn crowd(&mut self) -> Node {
        let count = if self.choices.one_in(16) { 130 } else { 12 };
        let each = |number| format!("$I{number} += $I{}\n", number + 1);
        let (sums, last): (String, _) = ((10..10 + count).map(each).collect(), 10 + count);
        Node::leaf(sums + &self.fill(&format!("$I{last} += turn\n{{I}} += $I{}", last - 6)))
    }

    fn skipped(&mut self) -> Node {
        let label = self.name("skip");
        Node {
            before: self.jump_on_condition(&label),
            body: self.within(3, |_| ()),
            after: format!("{label}:"),
        }
    }

    fn either(&mut self) -> Node {
        let (otherwise, join) = (self.name("otherwise"), self.name("join"));
        let before = self.jump_on_condition(&otherwise);
        let first =
            Node { before, body: self.within(2, |_| ()), after: format!("goto {join}\n{otherwise}:") };
        Node {
            body: [vec![first], self.within(2, |_| ())].concat(),
            after: format!("{join}:"),
            ..Node::default()
        }
    }

    /// A counter, the labels of a loop's top and end, and its body.
    fn loop_parts(&mut self, most_statements: usize) -> ([String; 3], Vec<Node>) {
        let [count, top, end] = ["count", "top", "end"].map(|stem| self.name(stem));
        let body = self.within(most_statements, |scope| {
            (scope.counter, scope.loops) = (count.clone(), scope.loops + 1);
            scope.exits.push(format!("goto {end}"));
        });
        ([count, top, end], body)
    }

    pub(super) fn counted(&mut self, trips: usize, most_statements: usize) -> Node {
        let turn = if self.scope.nesting == 0 { "inc turn\n" } else { "" };
        let ([count, top, end], body) = self.loop_parts(most_statements);
        let (before, repeat) = match self.choices.below(3) {
            0 => (format!("{count} = 0\n{top}:"), format!("inc {count}\nif {count} < {trips} goto {top}")),
            1 => (format!("{count} = {trips}\n{top}:"), format!("dec {count}\nif {count} > 0 goto {top}")),
            _ => (
                format!("{count} = 0\n{top}:\nif {count} >= {trips} goto {end}"),
                format!("inc {count}\ngoto {top}"),
            ),
        };
        Node { before, body, after: format!("{turn}{repeat}\n{end}:") }
    }

    /// A store that the way out of a loop overwrites, and that the way round it may read.
    fn stored_and_overwritten(&mut self) -> Node {
        // Only a lexical is in memory, and yet needs no guard. A guard would be one more way out.
        let is_lexical = self.scope.has_lexicals && self.choices.one_in(2);
        let [place, other] =
            [(); 2].map(|()| self.one_of(if is_lexical { "lexical places" } else { "places" }));
        let (store, read) = place.split_once('\n').unwrap_or_default();
        let overwrite = store.split_once(" = ").map_or(store.into(), |(place, _)| format!("{place} = 0"));
        let ([count, top, end], mut body) = self.loop_parts(1);
        body.truncate(self.choices.below(2));
        body.extend(other.lines().take(1).chain([read]).map(|text| Node::leaf(text.into())));
        Node {
            before: format!("{count} = 0\n{top}:\n{store}\nif {count} >= 2 goto {end}"),
            body,
            after: format!("inc {count}\ngoto {top}\n{end}:\n{overwrite}"),
        }
    }

    fn iterated(&mut self) -> Node {
        let (walk, over, into) = (self.name("walk"), self.fill("{A|A|h0}"), self.fill("{I|N|B|S}"));
        let ([count, top, end], body) = self.loop_parts(2);
        Node {
            before: format!(
                "{count} = 0\n{walk} = iter {over}\n{top}:\nunless {walk} goto {end}\n{into} = shift {walk}"
            ),
            body,
            after: format!("inc {count}\nif {count} < 5 goto {top}\n{end}:"),
        }
    }

    /// A loop that goes round by way of a continuation.
    fn entered_again(&mut self) -> Node {
        let resume = self.name("resume");
        let ([count, _, end], body) = self.loop_parts(3);
        Node {
            before: format!("{count} = 0\n{resume} = here()"),
            body,
            after: format!("inc {count}\nif {count} > 1 goto {end}\n{resume}({resume})\n{end}:"),
        }
    }

    pub(super) fn handler_around(&mut self, body: Vec<Node>) -> Node {
        let (caught, end) = (self.name("caught"), self.name("end"));
        let after = format!("pop_eh\ngoto {end}\n{caught}:\n.get_results ($P0, $S0)\nsay $S0\n{end}:");
        Node { before: format!("push_eh {caught}"), body, after }
    }

    fn handled(&mut self) -> Node {
        let body = self.within(4, |scope| scope.exits.retain(|exit| !exit.starts_with("goto")));
        self.handler_around(body)
    }

    fn escapable(&mut self) -> Node {
        let (resume, end) = (self.name("resume"), self.name("end"));
        let exits = [format!("{resume}()"), format!("leave_by({resume})")];
        let mut body = self.within(2, |scope| scope.exits.extend(exits.clone()));
        let exit = self.choices.pick(&exits);
        body.push(self.sometimes(exit));
        body.push(self.simple());
        Node {
            before: format!("{resume} = new 'Continuation'\nset_addr {resume}, {end}"),
            body,
            after: format!("{end}:"),
        }
    }

    fn local_subroutine(&mut self) -> Node {
        let (start, end) = (self.name("start"), self.name("end"));
        let body = self.within(2, |scope| scope.exits.retain(|exit| !exit.starts_with("goto")));
        Node { before: format!("bsr {start}\ngoto {end}\n{start}:"), body, after: format!("ret\n{end}:") }
    }

    fn sometimes(&mut self, text: &str) -> Node {
        let label = self.name("stay");
        Node::leaf(format!("{}\n{text}\n{label}:", self.jump_on_condition(&label)))
    }

    fn leaving(&mut self) -> Node {
        let way = match self.choices.below(8) {
            0..=3 if !self.scope.exits.is_empty() => self.choices.pick(&self.scope.exits).clone(),
            4 => self.fill("die {'stopped'|S}"),
            5 => "$P0 = new 'Exception'\n$P0['_message'] = 'thrown'\nthrow $P0".into(),
            6 if !self.callees.is_empty() && self.scope.sort != Sort::Coroutine => {
                let callee = self.any_callee();
                self.tail_call(&callee)
            }
            _ => self.fill(self.scope.sort.giving_back("{i|n|B}").as_str()),
        };
        self.sometimes(&way)
    }
}
