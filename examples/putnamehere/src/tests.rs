//! What is refused, and the quality of the code that is made. `tests/` has the programs that run.

use conure::kit::Source;

use crate::compile;

/// In each program, `§` stands before the token at fault.
fn assert_refused(cases: &[(&str, &str)]) {
    for (marked, wanted) in cases {
        let Err(refusal) = compile(&Source::new("t.pnh", marked.replace('§', ""))) else {
            panic!("accepted: {marked}");
        };
        assert!(refusal.message().contains(wanted), "{marked}: {refusal}");
        assert_eq!(Some(refusal.location().span().start), marked.find('§'), "{marked}: {refusal}");
    }
}

#[test]
fn wrong_tokens_are_refused() {
    assert_refused(&[
        ("§08", "not a digit in base 8"),
        ("§0b102", "not a digit in base 2"),
        ("§0x", "no digits"),
        ("§12ab", "not a size"),
        ("§1e", "not a size"),
        ("§1w7", "not a size"),
        ("§1.5w8", "not a size"),
        ("§1e-1u32", "not a size"),
        ("§128w8", "does not fit in int8"),
        ("§-129w8", "does not fit in int8"),
        ("§0xffw8", "does not fit in int8"),
        ("§-1u8", "does not fit in uint8"),
        ("§1e19", "does not fit in int64"),
        ("§1e99999999999u128", "does not fit"),
        ("§340282366920938463463374607431768211456u128", "does not fit"),
        (r#"§"a\q""#, "unknown escape"),
        (r#"§"\x80""#, "up to 7f"),
        (r#"§"\x4""#, "2 hexadecimal digits"),
        (r#"§"\ud800""#, "not a Unicode character"),
        (r#"§"\U00110000""#, "not a Unicode character"),
        ("§\"a\nb\"", "does not end"),
        (r#"§"a\""#, "does not end"),
        (r#"§"\()a""#, "needs a terminator"),
        (r#"§"\(END) a"#, "never ended"),
        ("1 §##END# a", "never ended"),
        ("1 + §é", "no meaning"),
    ]);
}

#[test]
fn wrong_syntax_is_refused() {
    assert_refused(&[
        ("a§-2", "operator is missing"),
        ("6§/a", "operator is missing"),
        ("1§(2)", "operator is missing"),
        ("(f)§(2)", "operator is missing"),
        ("§- x", "operand before"),
        ("1; §; 2", "operand before"),
        ("(1 §+)", "operand after"),
        ("1§; ;", "operand after"),
        ("§()", "may be empty"),
        ("f§(1", "never closed"),
        ("(1§]", "expected ')'"),
        ("1§}", "closes nothing"),
    ]);
}

#[test]
fn wrong_types_are_refused() {
    assert_refused(&[
        ("type(§int7)", "not a type"),
        ("type(§3)", "not a type"),
        ("type(§vector[int8])", "not a type"),
        ("type(§map{int8})", "not a type"),
        ("type(§array[3])", "not a type"),
        ("type(§int8.int8)", "array[LENGTH]"),
        ("n := 3; type(array[§n].int8)", "integer literal"),
        ("type(array[§-1].int8)", "integer literal"),
        ("type(§array[1e18].array[1e18].int8)", "2^64"),
        ("T := type(int8); v := T; type(§v)", "not a type"),
        ("true && (T := type(int8); true); type(§T)", "not a type"),
        ("type(struct{a: int8, §a: int8})", "already a field"),
        ("type(struct{a: int32, §b(3): int8})", "backwards"),
        ("type(struct{a: slice{bool}, §b(23): int8})", "backwards"),
        ("type(struct{§a})", "NAME : TYPE"),
        ("type(func(§int8))", "NAME <- TYPE"),
        ("type(func(a <- int8, a §-> int8))", "already a parameter"),
        ("type(func()§{1})", "a body"),
        ("§type(1, int8)", "is used as"),
        ("§int8", "is used as"),
    ]);
}

#[test]
fn wrong_data_is_refused() {
    assert_refused(&[
        ("§array[]", "is used as"),
        ("§vector(1)", "is used as"),
        ("§map[]", "is used as"),
        ("§array[1, 2][0]", "is used as"),
        ("array[1, §2w8]", "the first is int64"),
        ("map[§1.0 -> 1]", "a key is"),
        ("map[1 -> 1, §true -> 1]", "this key"),
        ("map[1 -> 1, 2 -> §nil]", "this value"),
        ("struct[a: 1, §a: 2]", "already a field"),
        ("struct[§1]", "is used as"),
        ("ptr{int8}(§1.0)", "takes integers"),
        ("§slice{int8}(1, 2)", "is used as"),
        ("struct[a: 1].§b", "no field 'b'"),
        ("a := array[1]; a[§true]", "cannot be indexed by bool"),
        ("m := map[1 -> 1]; m[§1w8]", "cannot be indexed by int8"),
        ("a := array[1]; a§(0)", "square brackets"),
        ("p := slice{int8}(1, 2, 3); p§[0]", "neither indexed nor called"),
        ("a := array[1]; §a[0] := 2", "only a name"),
    ]);
}

#[test]
fn wrong_expressions_are_refused() {
    assert_refused(&[
        ("§expr(a)[b]", "is used as"),
        ("§expr()", "is used as"),
        ("§tree(1)", "takes an expr"),
        ("§int8(true)", "converts a number"),
        ("§string(1)", "is used as"),
        ("1§, 2", "no meaning here"),
        ("1 §-> 2", "no meaning here"),
        ("1 §+ 1.0", "no '+'"),
        ("1.0 §% 1.0", "no '%'"),
        ("2.0 §^ 2", "no '^'"),
        ("1 §!= 2", "no '!='"),
        ("true §< false", "no '<'"),
        ("1 §&& true", "takes bool"),
        ("x := §x", "not bound"),
        ("a := 4; §a/2", "not bound"),
        ("true && (x := true); §x", "not bound"),
        ("§tree := 1", "reserved"),
        ("a §:= b := 1", "only a name"),
        ("a, b §:= 1", "2 on its left"),
    ]);
}

#[test]
fn wrong_functions_are_refused() {
    assert_refused(&[
        ("§func(){1}", "at top level"),
        ("f := §func()", "at top level"),
        ("f := §func{1}", "at top level"),
        ("f := func(){ g := §func(){1} }", "at top level"),
        ("f := func(){ §g() }; g := func(){1}", "not bound"),
        ("f := func(){ x := 1 }; §x", "not bound"),
        ("f := func(§map <- int8){1}", "reserved"),
        ("f := func(r -> int8){ §r := 1 }", "is int8, not int64"),
        ("f := func(r <-> int8){ true && (§r := true) }", "is int8, not bool"),
        ("f := func(r §-> vector{func()}){1}", "cannot hold a function"),
        ("f := func(a <- int64)[r -> int64]{1}; §f(1)", "does not take (int64)"),
        ("f := func(a <- int64){1}; §f[1]", "does not take [int64]"),
        ("f := func(a <-> int64){1}; f(§1)", "takes a variable"),
        ("f := func(a <-> int64){1}; x := 1; g := func(){ f(§x) }", "takes a variable"),
        ("f := func(){1}; f := func[]{1}; §f", "overloaded"),
        ("f := func(){1}; f §= f", "no '='"),
        ("f := func(){1}; array[f] §= array[f]", "no '='"),
        (r#"§"&&" := func(a <- bool, b <- bool){1}"#, "cannot be bound"),
        (r#"§"plus" := func(a <- bool, b <- bool){1}"#, "not an operator"),
        (r#""!" := §func(a <- bool){1}"#, "two arguments"),
    ]);
}

#[test]
fn a_type_cannot_grow_without_limit() {
    let doubling = format!("a := 1; {}", "a := struct[x: a, y: a];".repeat(64));
    assert!(compile(&Source::new("t.pnh", doubling)).unwrap_err().message().contains("parts"));
}

#[test]
fn integers_stay_in_registers_and_conditions_are_branches() {
    let source = "f := func(n <- int64, r -> int64){ n > 1 && (r := n * f(n - 1); true) }; f(5)";
    let pir = compile(&Source::new("t.pnh", source)).unwrap().to_string();
    assert!(pir.contains(".param int n") && pir.contains("if n <= 1 goto") && !pir.contains("box"), "{pir}");
}
