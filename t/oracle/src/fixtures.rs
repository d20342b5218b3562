//! The fixed subs and classes that generated statements use. A program has only those that it names.

use crate::program::words;

const FIXTURES: &str = include_str!("fixtures.pir");

pub fn needed_by(program: &str) -> String {
    let all: Vec<(&str, &str)> =
        FIXTURES.split("\n## ").skip(1).filter_map(|section| section.split_once('\n')).collect();
    let (mut named, mut is_needed) = (words(program), vec![false; all.len()]);
    while let Some(next) = (0..all.len()).find(|&at| !is_needed[at] && named.contains(all[at].0)) {
        is_needed[next] = true;
        named.extend(words(all[next].1));
    }
    all.iter()
        .zip(is_needed)
        .filter(|&(_, is_needed)| is_needed)
        .flat_map(|((_, code), _)| ["\n", code])
        .collect()
}
