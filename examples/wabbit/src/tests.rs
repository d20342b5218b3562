//! What is refused, and the quality of the code that is made. `tests/` has the programs that run.

use conure::kit::Source;

use crate::compile;

fn pir(text: &str) -> String {
    let printed = compile(&Source::new("t.wb", text)).unwrap().to_string();
    let code = printed.lines().filter(|line| !line.starts_with(".line"));
    code.map(str::trim).collect::<Vec<_>>().join("\n")
}

/// In each program, `@` stands before the token at fault.
#[test]
fn wrong_programs_are_refused_at_the_right_token() {
    let cases = [
        ("print 1; @/* open", "never closed"),
        ("/* a /* b */ c *@/", "expected an expression"),
        ("print @'ab';", "exactly one byte"),
        ("print @'';", "exactly one byte"),
        ("print @'é';", "exactly one byte"),
        (r"print @'\q';", "escapes"),
        (r"print @'\x4';", "escapes"),
        ("print 1 @% 2;", "no meaning"),
        ("print true @& true;", "no meaning"),
        ("var @€ = 1;", "no meaning"),
        ("print 1.5@e3;", "expected ';'"),
        ("print 1@", "found the end of the file"),
        ("@;", "expected an expression"),
        ("var @while = 1;", "expected a name"),
        ("var x@;", "a type or '='"),
        ("var x @double;", "expected a type"),
        ("const x int@;", "the constant's value"),
        ("if true @print 1;", "expected '{'"),
        ("if true {} else @if true {}", "expected '{'"),
        ("while true {@", "expected '}'"),
        ("print 1 < 2 @== true;", "chained"),
        ("var x = 1; x + 1 @= 2;", "can be assigned"),
        ("var x = 1; (x) @= 2;", "can be assigned"),
        ("func f() @{}", "expected a type"),
        ("func f() int { return@; }", "expected an expression"),
        ("func f(a int,@) int {}", "expected a name"),
        ("import @f() int;", "expected 'func'"),
        ("print @x; var x = 1;", "not declared"),
        ("var x = @x;", "not declared"),
        ("func f() int { return @x; } var x = 1;", "not declared"),
        ("func f() int { var x = 1; } print @x;", "not declared"),
        ("if true { var x = 1; } else { var @x = 2; }", "already declared"),
        ("func f(a int) int { var @a = 1; }", "already declared"),
        ("import func f(a int, @a int) int;", "already declared"),
        ("var f = 1; func @f() int {}", "already declared"),
        ("func f() int {} var @f = 1;", "already declared"),
        ("func f() int {} import func @f() int;", "already declared"),
        ("const x = 1; @x = 2;", "is a constant"),
        ("func f() int {} print @f;", "not a variable"),
        ("func f() int {} @f = 1;", "not a variable"),
        ("func f(f int) int { return @f(1); }", "not a function"),
        ("func f() int { @func g() int {} }", "inside another"),
        ("func f() int { @import func g() int; }", "inside another"),
        ("func @int() int {}", "name of a type"),
        ("func @main() float {}", "func main() int"),
        ("func @main(a int) int {}", "func main() int"),
        ("var @main = 1;", "func main() int"),
        ("@break;", "inside a loop"),
        ("while true { func f() int { @continue; } }", "inside a loop"),
        ("@return 1;", "inside a function"),
        ("func f() int { return @1.0; }", "must be int"),
        ("var x float = @1;", "must be float"),
        ("var x = 'a'; x = @1;", "must be char"),
        ("if @1 {}", "must be bool"),
        ("while @'a' {}", "must be bool"),
        ("print true && @1;", "must be bool"),
        ("print !@1;", "must be bool"),
        ("print `@1.0;", "must be int"),
        ("`@'a' = 1;", "must be int"),
        ("print ^@true;", "must be int"),
        ("print 1 + 2 @+ 3.0;", "int and float"),
        ("print 'a' @< 1;", "char and int"),
        ("print 'a' @+ 'b';", "not on char"),
        ("print true @* true;", "not on bool"),
        ("print @-'a';", "not on char"),
        ("print @+true;", "not on bool"),
        ("var c char = `0 @+ `1;", "not on char"),
        ("print true @< false;", "no order"),
        ("func f(a int) int {} @f();", "takes 1 argument, not 0"),
        ("func f(a int) int {} f(@1.0);", "must be int"),
        ("print @int(1, 2);", "takes 1 argument, not 2"),
    ];
    for (marked, message) in cases {
        let error = compile(&Source::new("t.wb", marked.replace('@', ""))).expect_err(marked);
        assert!(error.message().contains(message), "{marked}: {error}");
        assert_eq!(Some(error.location().span().start), marked.find('@'), "{marked}: {error}");
    }
}

#[test]
fn a_loop_has_no_needless_instruction() {
    let pir = pir("const n = 5 * 2; func f(i int) int { while i < n && i != 3 { i = i + 1; } return i; }");
    let expected = "goto test\nloop:\ni = add32 i, 1\ntest:\nif i >= 10 goto decided\nif i != 3 goto loop\n";
    assert!(pir.contains(expected) && !pir.contains("global"), "{pir}");
}

#[test]
fn a_loop_without_calls_keeps_globals_in_registers() {
    let pir = pir("var sum = 0.0; func f() int { while sum < 9.0 { sum = sum + 1.0; } }");
    let body = pir.split("loop:").nth(1).unwrap();
    assert_eq!(body.lines().filter(|line| line.contains("sum")).count(), 2, "{pir}");
}
