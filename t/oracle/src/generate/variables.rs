//! What variables hold at first, and how they are shown at the end. The subs share their PMCs through globals of the
//! same names, so one PMC is soon in several registers, lexicals, attributes and elements.

use super::Generator;
use crate::program::{Node, family, words};

/// The families that have globals, in the order in which those are made, and how. `{0}` is the variable.
const GLOBALS: [(&str, &str); 8] = [
    ("b", "{0} = box {3|0|-4|1.5|1000}"),
    (
        "a",
        "{0} = new {array}\n{0} = {6|6|4|9}\n$I0 = 0\n{1=name}:\n$I1 = $I0 * {3|-7}\n{0}[$I0] = $I1\ninc $I0\nif $I0 < 4 goto {1}",
    ),
    (
        "g",
        "{0} = new 'ResizablePMCArray'\n$I0 = 0\n{1=name}:\n$P0 = new {array}\n$P0 = 5\n$P0[$I0] = 8\n{0}[$I0] = $P0\ninc $I0\nif $I0 < 4 goto {1}",
    ),
    ("h", "{0} = new 'Hash'\n{0}['key'] = 4\n{0}['ab'] = 0.5"),
    ("m", "{0} = new 'ByteBuffer'\n{0} = 24"),
    ("c", "{0} = get_class 'Thing'"),
    ("o", "{0} = new {'Thing'|'Other'} # Thing\n$P0 = box 6\nsetattribute {0}, 'held', $P0"),
    ("f", "{0} = {get_hll_global 'successor'|get_hll_global 'twice'|counter(1)|outermost(2)}"),
];

fn variables_in<'a>(text: &'a str, wanted: &'a str) -> impl Iterator<Item = &'a str> {
    words(text).into_iter().filter(move |word| family(word) == Some(wanted))
}

/// Statements that print the variables of these families.
pub fn reported<'a>(text: &'a str, families: &'a [&str]) -> impl Iterator<Item = String> + 'a {
    let variables = families.iter().flat_map(move |&family| variables_in(text, family));
    variables.map(|name| {
        let shown = match family(name) {
            Some("b") => format!("$S0 = typeof {name}\nprint $S0\nprint {name}"),
            Some("a") => format!("$S0 = join ',', {name}\nprint $S0"),
            Some("g") => format!("$P0 = {name}[1]\n$S0 = join ',', $P0\nprint $S0"),
            Some("h") => {
                format!("$P0 = iter {name}\n$S0 = shift $P0\nprint $S0\n$S0 = {name}['key']\nprint $S0")
            }
            Some("m") => format!("$I0 = buffer_load {name}, 1, 8\nprint $I0"),
            Some("o") => format!("$P0 = getattribute {name}, 'held'\nprint $P0"),
            _ => format!("print {name}"),
        };
        format!("print ' {name}='\n{shown}")
    })
}

impl Generator<'_> {
    /// Declares the lexicals that any sub names, and perhaps every other variable too.
    pub(super) fn lexicals(&mut self, own: &str, others: &str) -> Vec<Node> {
        let (text, are_all) = (format!("{own}\n{others}"), self.choices.one_in(3));
        let named: Vec<&str> =
            text.lines().filter(|line| line.contains("lex") || line.contains("$P0['")).collect();
        let named = named.join("\n");
        let candidates = ["i", "n", "s", "b", "a"].into_iter().flat_map(|family| variables_in(&text, family));
        let is_lexical = |name: &&str| named.contains(&format!("'{name}'")) || are_all && own.contains(name);
        candidates.filter(is_lexical).map(|name| Node::leaf(format!(".lex '{name}', {name}"))).collect()
    }

    /// Gives a value to each variable of some code, except those that the sub's head declares.
    pub(super) fn initial_values(&mut self, code: &Node, head: &str) -> Vec<Node> {
        let (text, parameters) = (code.text(), words(head));
        let mut values = Vec::new();
        for name in words(&text).difference(&parameters) {
            let value = match family(name) {
                Some("i") => self.fill("{turn|1|2|-3|turn + 1}"),
                Some("n") => self.fill("{turn|1.5|-0.25}"),
                Some("s") => self.fill("{'ab'|'key'|'41'|turn}"),
                Some("b") if self.choices.one_in(2) => self.fill("box {turn|2|2.5}"),
                Some("b") => self.fill("get_hll_global '{B}'"),
                Some(other) if GLOBALS.iter().any(|(shared, _)| *shared == other) => {
                    format!("get_hll_global '{name}'")
                }
                _ => continue,
            };
            values.push(Node::leaf(format!("{name} = {value}")));
        }
        values
    }

    /// Makes the globals that a program's subs name.
    pub(super) fn globals(&mut self, text: &str) -> Vec<Node> {
        let all =
            GLOBALS.iter().flat_map(|&(family, how)| variables_in(text, family).map(move |name| (name, how)));
        let make = |(name, how): (&str, &str)| {
            Node::leaf(format!("{}\nset_hll_global '{name}', {name}", self.fill(&how.replace("{0}", name))))
        };
        all.map(make).collect()
    }
}
