//! The statements that a program can be made of. Each program takes a few themes, as one with some of everything
//! would never keep a loop free of calls and guards.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use conure_pbc::{Access, Form, Kind, Op, Param, Shape};

/// The themes of ordinary statements. Those that the engines have most fast paths for come twice.
#[rustfmt::skip]
pub const THEMES: &[&str] = &[
    "ints", "nums", "boxes", "boxes", "types", "arrays", "arrays", "containers", "strings", "buffers", "objects",
    "objects", "classes", "globals", "calls", "calls", "lexicals", "lexicals", "unusual", "native ops", "ops on boxes",
];

/// The groups of the op table whose forms are statements with no more said, so a new op there is reached at once.
const DERIVED_GROUPS: [&str; 6] = [
    "Arithmetic",
    "Machine arithmetic",
    "Transcendental functions",
    "Bits and logic",
    "Comparison",
    "Strings",
];

static SECTIONS: LazyLock<BTreeMap<&str, Vec<String>>> = LazyLock::new(|| {
    let (mut sections, mut current) = (BTreeMap::<_, Vec<_>>::new(), "");
    for line in
        include_str!("statements.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        match line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            Some(name) => current = name,
            None => sections.entry(current).or_default().push(line.replace(" ;; ", "\n")),
        }
    }
    for &op in Op::ALL.iter().filter(|op| DERIVED_GROUPS.contains(&op.group())) {
        for form in op.forms() {
            let has_pmc = form.params().iter().any(|param| param.shape == Shape::Value(Kind::Pmc));
            let theme = if has_pmc { "ops on boxes" } else { "native ops" };
            sections.entry(theme).or_default().extend(derive(op, form, has_pmc));
        }
    }
    sections
});

pub fn section(name: &str) -> &'static [String] {
    SECTIONS.get(name).map_or(&[], Vec::as_slice)
}

fn derive(op: Op, form: &Form, has_pmc: bool) -> Option<String> {
    let grows_fast = match op {
        Op::Repeat | Op::NRepeat => true,
        Op::Pow | Op::NPow => has_pmc,
        _ => has_pmc && op.group() == "Strings" && !matches!(op, Op::Concat | Op::NConcat),
    };
    // It tells where and how a string is stored.
    if grows_fast || op == Op::Stringinfo {
        return None;
    }
    let hole = |(position, param): (usize, &Param)| match param.shape {
        Shape::Value(Kind::Pmc) => "{B}".into(),
        Shape::Value(kind) if position == 0 || param.needs_register() => {
            format!("{{{position}={}}}", kind.letter())
        }
        Shape::Value(Kind::Int) if op.group() == "Strings" => "{k}".into(),
        Shape::Value(kind) => format!("{{{}}}", kind.letter().to_ascii_lowercase()),
        Shape::Label => "{8=name}\ninc {I}\n{8}:".into(),
        _ => "{k|-2|0.5|'3'}".into(),
    };
    let operands: Vec<String> = form.params().iter().enumerate().map(hole).collect();
    let mut statement = format!("{} {}", op.name(), operands.join(", "));
    for (position, param) in form.params().iter().enumerate() {
        if param.shape == Shape::Value(Kind::Str) && param.access != Access::Read {
            let text = format!("{{{position}}}");
            statement +=
                &format!("\n$I0 = length {text}\nif $I0 < 40 goto {{9=name}}\n{text} = 'long'\n{{9}}:");
        }
    }
    Some(statement)
}
