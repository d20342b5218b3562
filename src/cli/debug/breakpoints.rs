//! Breakpoints. They are kept as the user gave them, so they apply to code that is loaded later too.

use std::collections::BTreeMap;
use std::path::Path;

use conure_pbc::{Module, Position, Sub};
use conure_runtime::{Location, SubRef};
use foldhash::HashMap;

use super::pace::Arrival;

pub enum Target {
    /// The end of a file's path, and a line.
    Line(String, u32),
    Sub(String),
}

impl Target {
    /// `FILE:LINE`, a line of the current file, or else the name of a sub.
    pub fn parse(text: &str, current_file: &str) -> Target {
        let (file, line) = text.rsplit_once(':').unwrap_or((current_file, text));
        match line.parse() {
            Ok(line) => Target::Line(file.into(), line),
            Err(_) => Target::Sub(text.trim_matches(['\'', '"']).into()),
        }
    }

    /// The first place in a module at which this stops the program. A line with no code stands for the next with some.
    pub fn position_in(&self, module: &Module) -> Option<Position> {
        match self {
            Target::Sub(name) => module.subs.iter().find(|sub| is_named(module, sub, name)).map(|sub| {
                sub.code.iter().find(|first| first.position.line != 0).unwrap_or(&sub.code[0]).position
            }),
            Target::Line(file, line) => {
                let mut names_file = HashMap::default();
                let positions =
                    module.subs.iter().flat_map(|sub| &sub.code).map(|instruction| instruction.position);
                positions
                    .filter(|at| at.line >= (*line).max(1))
                    .filter(|at| *names_file.entry(at.file).or_insert_with(|| is_file(module, *at, file)))
                    .min_by_key(|at| at.line)
            }
        }
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Target::Line(file, line) => write!(out, "{file}:{line}"),
            Target::Sub(name) => write!(out, "sub '{name}'"),
        }
    }
}

fn is_named(module: &Module, sub: &Sub, name: &str) -> bool {
    module.full_name(sub).strip_suffix(name).is_some_and(|before| before.is_empty() || before.ends_with(';'))
}

fn is_file(module: &Module, position: Position, file: &str) -> bool {
    Path::new(&module.text(position.file).to_string()).ends_with(file.trim_start_matches("./"))
}

#[derive(Default)]
pub struct Breakpoints {
    pub targets: BTreeMap<usize, Target>,
    made: usize,
    /// For each sub that has run since the last change, the breakpoints in it: at a position, or else on entry.
    resolved: HashMap<SubRef, Vec<(usize, Option<Position>)>>,
}

impl Breakpoints {
    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    pub fn add(&mut self, target: Target) -> usize {
        self.made += 1;
        self.targets.insert(self.made, target);
        self.resolved.clear();
        self.made
    }

    /// Says whether there was one with this number.
    pub fn remove(&mut self, number: usize) -> bool {
        self.resolved.clear();
        self.targets.remove(&number).is_some()
    }

    /// The number of the breakpoint that stops the program here.
    pub fn hit(&mut self, here: &Location, arrival: Arrival) -> Option<usize> {
        if arrival == Arrival::SameLine {
            return None;
        }
        let (module, sub) = (&here.sub.module, here.sub.definition());
        let resolve = |(&number, target): (&usize, &Target)| match target {
            Target::Sub(name) => is_named(module, sub, name).then_some((number, None)),
            Target::Line(..) => Some((number, Some(target.position_in(module)?))),
        };
        let own = self
            .resolved
            .entry(here.sub.clone())
            .or_insert_with(|| self.targets.iter().filter_map(resolve).collect());
        let applies = |position: Option<Position>| {
            position.map_or(arrival == Arrival::Call, |at| at == here.instruction().position)
        };
        own.iter().find(|&&(_, position)| applies(position)).map(|&(number, _)| number)
    }
}
