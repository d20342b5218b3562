//! Macros and includes, seen through the text that they expand to.

use crate::assembler::testing::{Files, error, source};
use crate::assembler::{Dialect, preprocess};

const FILES: Files = Files(&[("two.inc", ".macro_const TWO 2\nnoop"), ("self.inc", ".include 'self.inc'")]);

fn expand(text: &str) -> String {
    let expanded = preprocess(source(text), Dialect::Pir, &FILES).unwrap_or_else(|error| panic!("{error}"));
    expanded
        .lines()
        .map(str::trim)
        .filter(|line| !["", ".macro"].contains(line))
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn expansions() {
    let cases = [
        (".macro m(a, b)\n.a = .b\n.endm\n.m($I0, f(1, 2))", "$I0 = f(1, 2)"),
        (".macro m\nnoop\n.endm\n.m\n.m()", "noop; noop"),
        (".macro m()\nnoop\n.endm\n.macro m()\nend\n.endm\n.m", "end"),
        (".macro m(a)\n.a\n.endm\n.m({ inc a\nadd a, 1 })", "inc a; add a, 1"),
        (".macro m(a)\n.a\n.endm\n.macro n(a)\n.m(.a)\n.endm\n.n({add a, 1})", "add a, 1"),
        (".macro m\nsay .a\n.endm\n.macro n(a)\n.m\n.endm\n.n(3)", "say 3"),
        (".macro m(label)\ngoto .label\n.endm\n.m(out)", "goto out"),
        (".macro m(a)\nsay <<'END'\n.a\nEND\n.endm\n.m(1)", r#"say ".a\n""#),
        (".macro_const R $S0\n.constant S .R\n.S = 1", "$S0 = 1"),
        (".macro_const size 1\nlist.size()", "list.size()"),
        (".macro_const Integer 99\nnew P0, .Integer", "new P0, .Integer"),
        (".include 'two.inc'\nsay .TWO", "noop; say 2"),
    ];
    for (text, expected) in cases {
        assert_eq!(expand(text), expected, "{text}");
    }
}

#[test]
fn each_expansion_has_its_own_labels_and_locals() {
    let expanded = expand(".macro m\n.macro_local int a, $a\n.label $l: add .a, .$a, .$l\n.endm\n.m\n.m");
    let names: Vec<_> = expanded.split([' ', ',', ';', ':']).filter(|word| word.contains('@')).collect();
    let first_seen: Vec<_> =
        names.iter().map(|name| names.iter().position(|other| other == name).unwrap()).collect();
    assert_eq!(first_seen, [0, 1, 2, 0, 1, 2, 6, 7, 8, 6, 7, 8]);
}

#[test]
fn misuse_is_refused() {
    let cases = [
        (".macro m(a)\n.endm\n.m", 3, "takes 1 argument, not 0"),
        (".macro m\n.endm\n.m(1)", 3, "takes 0 arguments, not 1"),
        (".macro m(a)\n.endm\n.m(<<'A')\nA", 3, "heredoc"),
        (".macro m(a)\n.endm\n.m(1\n\n", 3, "no closing ')'"),
        (".macro m(a, a)\n.endm", 1, "distinct identifiers"),
        ("\n.macro m\nnoop\n", 2, "no '.endm'"),
        ("\n.include 'none.inc'", 2, "cannot find"),
    ];
    for (text, line, message) in cases {
        let error = error(text);
        assert!(error.line() == line && error.message().contains(message), "{text}: {error}");
    }
}

#[test]
fn endless_expansion_is_refused() {
    let refusal = |text: &str| preprocess(source(text), Dialect::Pir, &FILES).unwrap_err().to_string();
    assert_eq!(refusal(".macro m\n.m\n.endm\n.m"), "test.pir:4: macros are nested more than 2000 deep");
    assert!(refusal(".macro m(a) .a(.a).endm\n.m(.m)").contains("nested more than"));
    assert!(refusal(".include 'self.inc'").starts_with("self.inc:1: includes are nested"));
    let growing = format!(".macro m(a)\n.m({})\n.endm\n.m(1)", ".a ".repeat(300));
    assert!(refusal(&growing).starts_with("test.pir:4: macros and includes expand to more than"));
}
