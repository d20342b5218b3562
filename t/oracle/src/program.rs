//! A generated program as a tree, which the shrinker cuts, and as PIR.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use crate::fixtures;

/// The language that every program is in, so that it has types to map.
const HLL: &str = ".HLL 'game', ''";

/// The start of a variable's name gives its kind. A number follows.
const KINDS: [(&str, &[&str]); 4] = [
    ("int", &["i", "count"]),
    ("num", &["n"]),
    ("string", &["s"]),
    ("pmc", &["b", "a", "h", "o", "c", "f", "m", "g", "walk", "resume"]),
];

/// Statements inside a frame of text. The program stays valid and ends if any statement is taken out, or if the frame is.
#[derive(Clone, Default)]
pub struct Node {
    pub before: String,
    pub body: Vec<Node>,
    pub after: String,
}

impl Node {
    pub fn leaf(text: String) -> Node {
        Node { before: text, ..Node::default() }
    }

    fn lines<'a>(&'a self, lines: &mut Vec<&'a str>) {
        lines.extend(self.before.lines());
        self.body.iter().for_each(|node| node.lines(lines));
        lines.extend(self.after.lines());
    }

    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        self.lines(&mut lines);
        lines.join("\n")
    }
}

#[derive(Clone)]
pub struct Routine {
    /// Up to and including the parameters.
    pub head: String,
    /// Its frame stays.
    pub code: Node,
}

#[derive(Clone)]
pub struct Program {
    pub routines: Vec<Routine>,
}

pub fn words(text: &str) -> BTreeSet<&str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').collect()
}

/// The letters of a variable's name, if that is what the word is.
pub fn family(word: &str) -> Option<&str> {
    let letters = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (letters != word && KINDS.iter().any(|(_, families)| families.contains(&letters))).then_some(letters)
}

pub fn kind_of(variable: &str) -> Option<&'static str> {
    let family = family(variable)?;
    KINDS.iter().find(|(_, families)| families.contains(&family)).map(|&(kind, _)| kind)
}

impl Display for Routine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (code, parameters) = (self.code.text(), words(&self.head));
        writeln!(out, "{}", self.head.replace("\n.param", "\n    .param"))?;
        let used = words(&code);
        for (kind, _) in KINDS {
            let names = used.difference(&parameters).copied().filter(|name| kind_of(name) == Some(kind));
            let names: Vec<&str> = names.collect();
            if !names.is_empty() {
                writeln!(out, "    .local {kind} {}", names.join(", "))?;
            }
        }
        for line in code.lines() {
            writeln!(out, "{}{line}", if line.ends_with(':') { "  " } else { "    " })?;
        }
        writeln!(out, ".end")?;
        if self.head.starts_with(".namespace") { writeln!(out, ".namespace []") } else { Ok(()) }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let routines: Vec<String> = self.routines.iter().map(Routine::to_string).collect();
        let text = routines.join("\n");
        write!(out, "{HLL}\n\n{text}{}", fixtures::needed_by(&text))
    }
}
