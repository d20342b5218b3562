//! What statements become. Direct registers keep their numbers, so most cases use them.

use conure_pbc::{Kind, MultiType, Outer, SubFlags, SubId};

use crate::assembler::Dialect;
use crate::assembler::testing::{code, in_sub, listing, module, verified};

fn check(cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        assert_eq!(code(&in_sub(body)), *expected, "{body}");
    }
}

#[test]
fn operators() {
    check(&[
        ("I0 = I1 // 2", "fdiv I0 I1 2"),
        ("I0 **= 2", "pow I0 I0 2"),
        ("I0 = I1 -1", "sub I0 I1 1"),
        ("I0 = ~ I1", "bnot I0 I1"),
        ("I0 = I1 <= 2", "isle I0 I1 2"),
        ("S0 .= S1", "concat S0 S0 S1"),
        ("neg I0", "neg I0 I0"),
        ("N0 = I1 / 2", "set N1 I1; div N0 N1 2.0"),
        ("I0 = 1.5 + 2", "add N0 1.5 2.0; set I0 N0"),
        ("P0 = P0 + 1", "add P0 1"),
        ("P0 = P1 + 1", "add P0 P1 1"),
        ("n_add P0, 1", "add P0 1"),
        (
            ".pragma n_operators\nP0 = P0 + 1\nP0 += 1\nP0 = - P1\nI0 = - I1",
            "n_add P0 P0 1; add P0 1; n_neg P0 P1; neg I0 I1",
        ),
        ("set_i_ic I0, 1", "set I0 1"),
    ]);
}

#[test]
fn branches() {
    check(&[
        ("a: unless I0 < 2 goto a", "ge I0 2 @0"),
        ("a: if 1 < P0 goto a", "gt P0 1 @0"),
        ("a: if null S0 goto a", "if_null S0 @0"),
        ("a: eq_num I0, 1.5, a", "set N0 I0; eq N0 1.5 @0"),
        ("if I0, I0\nI0:", "if I0 @1"),
        ("I0 = addr a\na:", "set_addr I0 @1"),
        ("goto main", "branch @1; .tail_call sub0 ()"),
    ]);
}

#[test]
fn keys() {
    check(&[
        ("I0 = P0['a'; I1]", "set I0 P0 ['a', I1]"),
        ("P0 = P1[1..2, ..5]", "set P0 P1 [1:range_start, 2:range_end, 5:range_up_to:also]"),
        ("S0 = S1[2]\nS0[1] = 'x'", "substr S0 S1 2 1; substr S0 1 1 'x'"),
        ("I0 = defined P0[1]", "defined I0 P0 [1]"),
        ("P0 = new ['A'; 'B']", "new P0 key['A', 'B']"),
        ("P0 = get_global [S0], 'x'", ".key P1 [S0]; get_global P0 P1 'x'"),
        ("set_hll_global [], 'x', P0", "set_hll_global key[] 'x' P0"),
    ]);
}

#[test]
fn position_and_then_declarations_decide_what_a_word_is() {
    check(&[
        ("N0 = time", "time N0"),
        (".local num time\nN0 = time\ntime time", "set N0 N1; time N1"),
        ("I0 = abs -1", "abs I0 -1"),
        (".local int abs\nI0 = abs -1", "sub I0 I1 1"),
        (".local int null, if\nif = null\nend: if null goto end", "set I1 I0; if I0 @1"),
        (".local string I7\nI7 = 'a'", "set S0 'a'"),
        (".local int a\na = 1\n.local string a\na = 1", "set I0 1; set S0 1"),
        (".const int a = 1\n.namespace b\n.const num a = 2\nsay a\n.endnamespace b\nsay a", "say 2.0; say 1"),
        ("P0 = new Integer\nnew P0, .Integer", "new P0 26; new P0 26"),
        (".const .Integer P0 = '12'", "set P0 Integer(12)"),
    ]);
}

#[test]
fn calls() {
    check(&[
        (
            "(I0, P0 :slurpy) = f(1, 'a' => 2, P1 :flat :named)",
            ".call_named 'f' (1, 'a'=>2, P1:spread:named) (I0, P0:spread)",
        ),
        (".local pmc main\nmain()\n'main'()", ".call P0 () (); .call sub0 () ()"),
        (
            "P0.m()\nP0.S1()\n'A'.'m'()",
            ".call_method P0 'm' () (); .call_method P0 S1 () (); .call_method 'A' 'm' () ()",
        ),
        (".return P0.'m'(1)", ".tail_call_method P0 'm' (1)"),
        (".begin_call\n.arg 1\n.call P0\n.result I0 :named('a')\n.end_call", ".call P0 (1) ('a'=>I0)"),
        (".begin_call\n.call P0, P1\nback:\n.result I0\n.end_call", ".call_with P0 P1 (); .receive (I0)"),
        (".begin_yield\n.return 1\n.yield 2\n.end_yield", ".yield (1, 2)"),
        ("get_params '(0x200, 0x80, 0x100)', 'a', I0, I1", "get_params ('a'=>I0:optional, I1:opt_flag)"),
        (".arg 1\ncall f\n.result I0\n.return I0", "save 1; call 'f'; restore I0; save I0"),
    ]);
}

#[test]
fn a_name_binds_to_a_plain_sub_of_its_own_namespace() {
    let text = ".sub main\nf()\ng()\nh()\n.const 'Sub' P0 = 'id'\n.const .Sub P0 = 'h'\n.end
        .sub f :anon\n.end\n.sub g :multi(int)\n.end\n.namespace ['A']\n.sub h :subid('id')\n.end";
    assert_eq!(
        code(text),
        ".call sub1 () (); .call_named 'g' () (); .call_named 'h' () (); set P0 sub3; find_sub_not_null P0 'h'"
    );
}

#[test]
fn a_sub_entered_by_call_pops_its_parameters() {
    let module = module(".sub main\ncall f\n.end\n.sub f\n.param int a\nagain: if a goto again\n.end");
    assert_eq!((listing(&module, 1).as_str(), module.subs[1].params), ("restore I0; if I0 @1", None));
}

#[test]
fn self_is_implicit_unless_a_vtable_sub_declares_its_invocant() {
    let cases = [
        ("f :method", "", true, 1),
        ("push_pmc :vtable", ".param pmc element", true, 2),
        ("get_string :vtable", ".param pmc me", false, 1),
        ("get_string :vtable", ".param pmc other\nsay self", true, 2),
        ("f :vtable('invoke')", ".param pmc a\n.param pmc b", false, 2),
    ];
    for (header, body, implicit, count) in cases {
        let sub = &module(format!(".sub {header}\n{body}\n.end")).subs[0];
        assert_eq!(
            (sub.flags.contains(SubFlags::TAKES_SELF), sub.params.unwrap().len),
            (implicit, count),
            "{header}"
        );
    }
}

#[test]
fn headers() {
    let module = module(
        ".HLL 'Tcl'\n.namespace [A; 'B']\n.sub a :outer('c'), :multi(_, num, [X; Y])\n.end
        .sub c :outer(elsewhere)\n.end\n.sub b :lexid('c')\n.end",
    );
    let [a, c, _] = &module.subs[..] else { panic!("three subs") };
    let path: Vec<_> = [a.hll].iter().chain(&a.namespace).map(|&id| module.text(id).to_string()).collect();
    assert_eq!(path, ["tcl", "A", "B"]);
    assert_eq!(a.outer, Some(Outer::Local(SubId(2))));
    assert!(matches!(c.outer, Some(Outer::Running(_))));
    assert!(
        matches!(a.multi.as_deref(), Some([MultiType::Any, MultiType::Native(Kind::Num), MultiType::Named(parts)]) if parts.len() == 2)
    );
}

#[test]
fn a_pasm_sub_holds_all_the_code_that_it_can_reach() {
    let module =
        verified("bsr shared\n.pcc_sub a:\nprint 1\nreturncc\n.pcc_sub b:\nshared: print 2", Dialect::Pasm);
    let listings: Vec<_> = (0..module.subs.len()).map(|index| listing(&module, index)).collect();
    assert_eq!(
        listings,
        ["bsr @2; branch @4; print 2; end; print 1; returncc", "print 1; returncc", "print 2; end"]
    );
    assert_eq!(verified(".pcc_sub :main a:\nend", Dialect::Pasm).subs.len(), 1);
}
