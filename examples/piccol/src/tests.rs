//! What is refused, what macros expand to, and the quality of the code. `tests/` has the programs that run.

use conure::kit::Source;

use crate::{compile, macros};

/// In each program, `§` stands before the token at fault.
fn assert_refused(cases: &[(&str, &str)]) {
    for (marked, message) in cases {
        let error = compile(&Source::new("t.piccol", marked.replace('§', ""))).expect_err(marked);
        assert!(error.message().contains(message), "{marked}: {error}");
        assert_eq!(Some(error.location().span().start), marked.find('§'), "{marked}: {error}");
    }
}

#[test]
fn wrong_syntax_is_refused() {
    assert_refused(&[
        ("§/* open", "never closed"),
        ("f Void->Sym :- §'open.", "never closed"),
        ("f Void->Sym :- §\"x\".", "single quotes"),
        ("f Void->Void :- f g Void§->Void :- .", "expected '{'"),
        ("f Void->Int :- 1 §+ 2.", "no meaning"),
        ("f Void->Int :- 1 §@add(2).", "no meaning"),
        ("f Void->Int :- §9223372036854775808.", "64 bits"),
        ("f Void->Int :- §-9223372036854775809.", "64 bits"),
        ("f Void->UInt :- §18446744073709551616u.", "64 bits"),
        ("§F Void->Void :- .", "name of a function"),
        ("§nil Void->Void :- .", "name of a function"),
        ("§$add Void->Void :- .", "name of a function"),
        ("f §void->Void :- .", "expected a type"),
        ("f Void §:- .", "expected '->'"),
        ("f Void->Int :- 1§", "found the end of the file"),
        ("def {§A:Int} T;", "name of a field"),
        ("def {a:Int} §t;", "expected a type"),
        ("def [a:Int] §T;", "expected ';'"),
        ("f Void->Int :- §(1).", "parenthesis"),
        ("f Void->[Int] :- [(§(1))].", "parenthesis"),
        ("f Void->[Int] :- [§f->Int].", "expression in parentheses"),
        ("f Void->[Int] :- [(true §? 1)].", "cannot stand in a parenthesis"),
        ("f Void->[Int] :- [(1 §; 2)].", "cannot stand in a parenthesis"),
        ("f Void->[Int] :- [(§fail)].", "cannot stand in a parenthesis"),
        ("f Void->Int :- Int{v=<: §1 :>}.", "name of a field"),
    ]);
}

#[test]
fn wrong_definitions_are_refused() {
    assert_refused(&[
        ("def {a:§T} T;", "not defined"),
        ("def {a:§U} T; def {} U;", "not defined"),
        ("f Void->Void :- §T{} g. def {} T; g T->Void :- .", "before its definition"),
        ("f §[Int Sym]->Void :- .", "[Int Sym] is not defined"),
        ("f Void->Void :- §[] f.", "[] is not defined"),
        ("def {a:Int §a:Int} T;", "repeated"),
        ("def {a:Int} T; def {b:Int} §T;", "other fields"),
        ("§def [x:Int y:Int];", "other fields"),
        ("def {a:Int} §[Real];", "fields of [Int]"),
        ("f Int->Int :- 1. §f Int->Int :- 2.", "already defined"),
    ]);
}

#[test]
fn wrong_types_are_refused() {
    assert_refused(&[
        ("f Void->Void :- §exit.", "no function 'exit Void->Void'"),
        ("f Void->Int :- [1 2] §add->Int.", "no function"),
        ("f Int->Int :- 1 §f.", "no function 'f Int->Void'"),
        ("def {v:Int} A; def {v:Int} B; f A->Void :- B{} §f.", "no function 'f B->Void'"),
        ("f Void->Void :- [1 2] §print.", "no function"),
        ("f Void->Int :- §1u.", "must give Int, but leaves UInt"),
        ("f Void->Void :- §1 2 print.", "must give Void"),
        ("f Void->Int :- 1; §.", "leaves Void"),
        ("f Void->Int :- 1 §2.", "more than one"),
        ("f Void->[Int] :- [(1 §2)].", "more than one"),
        ("f Void->Int :- ->Int(§'x').", "must give Int"),
        ("f Void->Int :- Int{v=§1f}.", "the setting of 'v'"),
        ("f Void->Int :- 1 {§w=1}.", "no field 'w'"),
        ("f Void->Int :- [1 2] ->§c.", "no field 'c'"),
        ("f [Int Int]->Int :- 1 ->Int(§\\a).", "Int has no field 'a'"),
        ("f Void->Void :- 1 §?.", "takes Bool"),
        ("f Void->Void :- §?.", "takes Bool"),
        ("f Void->Int :- 1 §fail.", "takes Void"),
        ("f Void->Int :- [1 2] §$plus.", "no assembly function"),
        ("f Void->Real :- [1f 2f] §$mod.", "cannot take"),
        ("f Void->Int :- [1 2] §$band.", "cannot take"),
        ("f Void->Int :- 1 §$noop.", "cannot take"),
        ("def {a:Int b:Int} P; f P->Int :- \\\\ §$add.", "cannot take P"),
        ("f Void->Int :- <: 1 §+ 1.0 :>.", "Int and Real"),
        ("f UInt->UInt :- <: \\v §+ 1 :>.", "UInt and Int"),
        ("f Void->Bool :- <: true §== true :>.", "Bool and Bool"),
        ("f Void->Bool :- <: 'a' §< 'b' :>.", "Sym and Sym"),
        ("f Void->Bool :- <: 1 < 2 §< 3 :>.", "Bool and Int"),
        ("f Void->UInt :- <: §- 1u :>.", "cannot take UInt"),
        ("f Void->Int :- <: §~1 :>.", "cannot take Int"),
        ("f Void->Int :- <: §int(1) :>.", "cannot take Int"),
        ("f Void->Bool :- <: §bool(1f) :>.", "cannot take Real"),
        ("f Int->Int :- <:[case] \\v : 1 ? 1; §'x' ? 2 :>.", "[Int Sym]"),
        ("f Void->Void :- <:[seq] print => 1, §[1 2] :>.", "no function 'print [Int Int]->Void'"),
        ("f Void->Int :- <:[do] Int -> Int v = 1 => §w = 2 => \\v :>.", "no field 'w'"),
    ]);
}

#[test]
fn wrong_macros_are_refused() {
    assert_refused(&[
        ("§<: 1", "never closed"),
        ("§<:: m m :- .", "never closed"),
        ("§<:[m] :> <:: m m :- ' '. ::>", "unknown macro"),
        ("<:: m(§n) ::>", "unknown macro"),
        ("<:: m ::> <:: §m ::>", "already defined"),
        ("<:: §case ::>", "already defined"),
        ("<:: m m :- \\§alpha. ::>", "expected any"),
        ("<:: m m :- &§'top_here'. ::>", "expected ''"),
        ("<:: m m :- 'a' §::>", "expected an item"),
        ("f [Int Int]->Int :- <: \\a-§>b + 1 :>.", "infix expression"),
        ("f Int->Int :- <:[case] \\v §1 ? 2 :>.", "does not match"),
        ("<:: m m :- 'a'. ::> §<:[m]a :>", "does not match"),
        ("<:: m m :- x 'c'. x :- 'a'. x :- 'ab'. ::> §<:[m]abc:>", "does not match"),
        ("<:: m m :- n. ::> §<:[m]:>", "no rule 'n'"),
        ("<:: m m :- n 'a'. n :- m. ::> §<:[m]a:>", "without reading"),
        ("<:: m m :- @'<: 1 :>'. ::> f Void->Int :- §<:[m]:>.", "no meaning"),
        ("<:: m(q) m :- q. ::> f Void->Int :- §<:[m]\n1 g :>.", "no function"),
    ]);
}

fn expansion(text: &str) -> String {
    String::from_utf8_lossy(macros::expand(&Source::new("t.piccol", text)).unwrap().bytes()).into()
}

#[test]
fn rules_match_and_act() {
    let cases = [
        (r"m :- 'a' {b\}} '\n\'' @'1\t' @{2}.", "ab}\n'", "1\t2"),
        (r"m :- \digit \locase \upcase \any \end &''.", "1aZ?", "1aZ?"),
        (r"m :- !x &'' m. m :- x. x :- ';'.", "ab;", "ab"),
        (r"m :- @'no' 'a' 'x'. m :- 'a' &'' 'b' &''.", "ab", "aab"),
        (r":- comment {It's skipped. All of it}. m :- @'x'.", "", "x"),
        (r"m :- p a &'top' &'pop' &'pop'. p :- \any &'push'. a :- \any &'append'.", "xy", "xyxy"),
        (r"m :- p p &'rot' @'-' &'pop' &'pop'. p :- \any &'push'.", "xy", "-xy"),
        (r"m :- 'x' &'push' @'1' @'2' &'combine' @'-' &'pop'.", "x", "1-x2"),
        (r"m :- 'x' &'push' @'1' @'2' &'combine_keep' @'-' &'pop'.", "x", "12-x2"),
        (r"m :- @'1' &'append' &'top' &'pop' &'combine' &'combine_keep' &'rot'.", "", "1"),
        (r"m :- '<:[]:>' '+<:[]:>' @'(<:[]:>,<:[]:>)'.", "<:[q]a:>+<:[q]<:[q]b:>:>", "(a,b)"),
        (r"m :- {'} &''.", "'", "'"),
    ];
    for (rules, text, expected) in cases {
        assert_eq!(expansion(&format!("<:: m {rules} ::><:[m]{text}:>")), expected, "{rules}");
    }
}

#[test]
fn rules_are_inherited() {
    let parents = "<:: a x :- 'x' @'a'. ::><:: b x :- \\any @'b'. ::>";
    assert_eq!(expansion(&format!("{parents}<:: m(a, b) m :- x x x. x :- @'m'. ::><:[m]xy:>")), "abm");

    let cases = [
        ("spaces", "space comment comment spaces", "\t# a\n/* b */ \n/**/", ""),
        ("ident", "ident '-' ident_tail ident_pad", "aB_1-9X c ", ""),
        ("literals", "real ' ' real ' ' uinteger ' ' integer ' ' digits", "-1.5 2f 3u -4 56", ""),
        ("literals", "sym bool bool nil variable variable", r"'a\''truefalsenil\\\ab", ""),
        ("literals", "number literal literal", r"1.5'x'\v", ""),
        ("types", "typename tupletype type type_pad", "A_1[B [] [C]]D [ E ] ", ""),
        ("type_canonical", "type_canonical", " [A[B  C] []]", "[ A [ B C ] [ ] ]"),
        ("body", "body @'|' body. body_end :- ','", "a ',' (b, ')')/* , */,c# d\n", "a ',' (b, ')')|c"),
        ("body", "body", "a, b", "a, b"),
    ];
    for (parent, items, text, expected) in cases {
        assert_eq!(
            expansion(&format!("<:: m({parent}) m :- {items}. ::><:[m]{text}:>")),
            expected,
            "{items}"
        );
    }
}

#[test]
fn brackets_in_symbols_and_comments_are_plain_text() {
    assert_eq!(expansion("'<:' /* <:: */ <:[q]':>' # :>\n:> # <:"), "'<:' /* <:: */ ':>' # :>\n # <:");
}

#[test]
fn backtracking_does_not_take_exponential_time() {
    let rules = "m :- '(' m ')' 'x'. m :- '(' m ')'. m :- @'done'.";
    assert_eq!(expansion(&format!("<:: m {rules} ::><:[m]{}{}:>", "(".repeat(99), ")".repeat(99))), "done");
}

/// The code of a sub that is not the main one.
fn code_of(title: &str, text: &str) -> String {
    let pir = compile(&Source::new("t.piccol", text)).unwrap().to_string();
    let lines = pir.lines().skip_while(|&line| line != format!(".sub \"{title}\"")).skip(1);
    let code = lines.take_while(|&line| line != ".end").map(str::trim);
    code.filter(|line| !line.starts_with(".line")).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_loop_has_one_test_and_no_call() {
    let text = r"next Int->Int :- <: \v + 1 :>.
        sum [Int Int]->Int :- <: \a >= 10 :> ? \b; [(\a next->Int) (<: \a + \b :>)] sum->Int.
        main Void->Int :- [0 0] sum->Int.";
    let code = code_of("sum [Int Int]->Int", text);
    assert!(code.contains("again:\nif in0 < 10 goto next\n") && code.ends_with("goto again"), "{code}");
    assert!(code.matches("if ").count() == 1 && !code.contains('"'), "{code}");
}

#[test]
fn only_a_function_that_can_fail_is_checked() {
    for (last_branch, tests) in [("1", 1), ("fail", 2)] {
        let text =
            format!(r"f Bool->Void :- \v ? false f 1 print; {last_branch} print. main Void->Void :- true f.");
        assert_eq!(code_of("f Bool->Void", &text).matches("if ").count(), tests, "{text}");
    }
}

#[test]
fn a_chain_of_small_functions_gives_code_in_proportion() {
    let link = |n| format!("f{} Int->Int :- \\v f{n}->Int f{n}->Int.", n + 1);
    let chain: String = (0..200).map(link).collect();
    let text = format!("f0 Int->Int :- <: \\v + 1 :>. {chain} main Void->Int :- 0 f200->Int.");
    let lines = compile(&Source::new("t.piccol", text)).unwrap().to_string().lines().count();
    assert!(lines < 3000, "{lines}");
}

#[test]
fn functions_that_end_by_calling_each_other_are_one_loop() {
    let code = code_of("even Int->Bool", include_str!("../tests/cases/mutual_tail_calls.piccol"));
    assert!(code.matches("goto again").count() == 3 && !code.contains('"'), "{code}");
}

#[test]
fn a_tail_call_of_a_large_function_uses_no_stack_either() {
    let padding = "print ".repeat(1000);
    let text = format!("g Void->Void :- {padding} ->Void(fail; f). f Void->Void :- {padding} g.");
    for (caller, callee) in [("f Void->Void", "g Void->Void"), ("g Void->Void", "f Void->Void")] {
        assert!(code_of(caller, &text).ends_with(&format!(".tailcall \"{callee}\"()")), "{caller}");
    }
}
