//! Errors, and input that is damaged or extreme.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::testing::{Files, error, in_sub, module, source};
use super::{Dialect, assemble, preprocess};

#[test]
fn errors_name_the_line_at_fault() {
    let cases = [
        ("a:\nnoop\na:", 4, "label 'a' is already defined"),
        ("noop\ngoto nowhere\ngoto nowhere", 3, "undefined label 'nowhere'"),
        ("bsr main", 2, "undefined label 'main'"),
        ("$S0 = <<'END'\ntext\n END", 2, "heredoc is not closed"),
        ("$S0 = <<'END'\ntext\nEND\nsay missing", 5, "undefined identifier 'missing'"),
        ("=pod\n\n=cut\nsay 'open", 5, "no closing quote"),
        (".const int A = 1\nA += 1", 3, "a constant cannot be changed"),
        (".const int A = 'one'", 2, "bad const initialisation"),
        (".local str s", 2, "expected a type"),
        ("$I0 = 9223372036854775808", 2, "integer overflow"),
        ("$I0 = $N0 + $N1", 2, "the op 'add' does not take (int, num, num)"),
        ("$I0 = 1 + 2 + 3", 2, "expected the end of the line"),
        ("say $X1", 2, "'$X1' is not a valid register name"),
        ("say self", 2, "undefined identifier 'self'"),
        ("$I0()", 2, "only a PMC can be called"),
        ("$P0 = new Nothing", 2, "neither a variable nor a built-in type"),
        ("f(1 :slurpy)", 2, "expected flat or named"),
        (".param int 'a' => a :named('b')", 2, "more than one name"),
        ("get_results '(0)'", 2, "1 flags for 0 values"),
        (".begin_call\n.arg 1\nnoop", 4, "before '.end_call'"),
        (".begin_call\n.meth_call 'm'\n.end_call", 3, "needs an '.invocant'"),
        (".namespace a\n.endnamespace b", 3, "scope is not 'b'"),
        (".sub inner", 2, "cannot stand inside a sub"),
        (".end\nnoop", 3, "must be inside a sub"),
        (".end\n.sub a :vtable", 3, "not a v-table method"),
        (".end\n.sub a :outer(b)\n.end\n.sub b :outer(a)", 3, "nested in itself"),
    ];
    for (body, line, message) in cases {
        let error = error(in_sub(body));
        assert!(error.message().contains(message), "{body}: {error}");
        assert_eq!((error.file(), error.line()), ("test.pir", line), "{body}");
    }
    assert_eq!(error("\n.sub open\nnoop\n").to_string(), "test.pir:2: this sub has no '.end'");
}

#[test]
fn an_error_shows_its_line_and_what_was_meant() {
    let shown = error(in_sub("  .local int count\n  say cuont")).render(false);
    let expected = "\
error: undefined identifier 'cuont'
 --> test.pir:3:7
  |
3 |   say cuont
  |       ^^^^^
  |
  = help: did you mean 'count'?";
    assert_eq!(shown, expected);
}

#[test]
fn errors_give_advice() {
    let cases = [
        ("pritn 1", "did you mean 'print'?"),
        ("again: goto agian", "did you mean 'again'?"),
        (".macro twice\n.endm\n.twise", "did you mean 'twice'?"),
        (".locl int i", "did you mean 'local'?"),
        ("length $I0, $P0", "length out int, string"),
    ];
    for (body, advice) in cases {
        let shown = error(in_sub(body)).render(false);
        assert!(shown.contains(advice), "{shown}");
    }
}

#[test]
fn line_directives_rename_and_renumber() {
    for directive in [".line 70, 'a.src'", "#line 70 \"a.src\"", "setfile \"a.src\"\nsetline 70"] {
        let error = error(in_sub(&format!("{directive}\nnoop\nsay x")));
        assert_eq!((error.file(), error.line()), ("a.src", 71));
        assert!(error.render(false).contains("--> a.src:71:5"));
    }
    assert!(error(".line 0\nnoop").render(false).contains("test.pir:0:1"));
}

#[test]
fn an_error_in_a_macro_blames_the_outermost_use_and_shows_the_chain() {
    let files = Files(&[
        ("m.inc", ".macro inner\nbad op\n.endm\n.macro outer\n.inner\n.endm\n"),
        ("use.inc", "\n.outer\n"),
    ]);
    let text = ".include 'm.inc'\n.sub main\n.include 'use.inc'\n.end\n";
    let shown = assemble(source(text), Dialect::Pir, &files).unwrap_err().render(false);
    let places: Vec<_> = shown.lines().filter_map(|line| line.trim().strip_prefix("--> ")).collect();
    assert_eq!(places, ["use.inc:2:1", "m.inc:5:1", "m.inc:2:1", "test.pir:3:1"]);
}

/// A little of everything.
const SAMPLE: &str = r#"
.HLL "Demo", ""
.macro twice(code)
  .macro_local int i
  .i = 2
.label $again:
  .code
  dec .i
  if .i > 0 goto .$again
.endm
.macro_const HALF -0.5
.namespace ["A"; B]
.sub main :main :multi(_, int)
  .param pmc args :slurpy
  .const .Sub f = "f"
  .lex "x", $P0
  push_eh caught
  .twice({ $N0 = $I0 * .HALF
           ($I0, $P1 :slurpy) = f(1, "a" => unicode:"\u00e9", args :flat) })
  $S0 = args[1 .. $I0; 'é']
  $I0 = $I0 -1
  .begin_call
  .arg 0xffffffffffffffff
  .invocant $P0
  .meth_call "m", $P1
  .result $I1
  .end_call
  set_args "0x200, 0", "n", I3
  .return $P0.m(<<"END", binary:"\xff")
a\tb
END
caught: .get_results ($P0, $S0)
  goto f
.end
.sub f :outer(main)
.end
.emit
  set P0[1], 2
.pcc_sub :load g:
  branch g
.eom
"#;

#[test]
fn preprocessed_source_assembles_to_the_same_code() {
    let expanded = preprocess(source(SAMPLE), Dialect::Pir, &Files(&[])).unwrap();
    assert!(!expanded.contains(".twice"), "{expanded}");
    let listings = |module| (0..4).map(|index| super::testing::listing(module, index)).collect::<Vec<_>>();
    assert_eq!(listings(&module(&expanded)), listings(&module(SAMPLE)));
}

#[test]
fn the_same_source_gives_the_same_module() {
    assert_eq!(module(SAMPLE), module(SAMPLE));
}

#[test]
fn long_tokens_and_deep_brackets_need_no_stack() {
    let name = "a::".repeat(100_000);
    assert_eq!(module(format!(".sub {name}\n.end")).subs.len(), 1);
    for opener in ["(", "[", "{", "-", "a:"] {
        assert_eq!(error(in_sub(&(opener.repeat(100_000) + "?"))).line(), 2);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damaged_source_is_refused_or_verifies(edits in prop::collection::vec(any::<(u16, u16, u8, bool)>(), 1..3)) {
        let mut words: Vec<Vec<u8>> = SAMPLE.split_inclusive([' ', '\n', ',', '(']).map(Into::into).collect();
        for (to, from, byte, copy) in edits {
            let (to, from) = (usize::from(to) % words.len(), usize::from(from) % words.len());
            words[to] = if copy { words[from].clone() } else { vec![byte] };
        }
        match assemble(source(words.concat()), Dialect::Pir, &Files(&[])) {
            Ok(module) => prop_assert!(module.verify().is_ok()),
            Err(error) => prop_assert!(error.render(true).contains("test.pir:")),
        }
    }
}
