//! The assembler's limits. What reaches one is accepted, and what passes it is refused with its place.

use crate::*;

fn assemble(files: &[(String, String)], source: &str) -> Ending {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    run_in(folder.path(), source, &["--sandbox", "-I.", "--check"])
}

#[track_caller]
fn check_refused(ending: Ending, message: &str) {
    let is_placed = ending.err.contains(".pir:") && !ending.err.contains("\nerror: ");
    assert!(ending.status == Some(1) && ending.err.contains(message) && is_placed, "{:.2000}", ending.err);
}

/// Checks a limit on depth from both sides.
#[track_caller]
fn check_depth(limit: usize, nested: impl Fn(usize) -> Ending) {
    let deepest = nested(limit);
    assert_eq!(deepest.status, Some(0), "{deepest:?}");
    check_refused(nested(limit + 1), &format!("nested more than {limit} deep"));
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

/// Macros of which `.m0` is `body`, and each uses the one before it twice.
fn doubling(times: usize, body: &str) -> String {
    format!(".macro m0\n{body}\n.endm\n")
        + &lines(times, |n| format!(".macro m{}\n.m{n}\n.m{n}\n.endm", n + 1))
}

#[test]
fn nesting_has_a_greatest_depth() {
    check_depth(200, |depth| {
        let file = |n| {
            (
                format!("{n}.pir"),
                if n < depth { format!(".include '{}.pir'\n", n + 1) } else { String::new() },
            )
        };
        assemble(&(1..=depth).map(file).collect::<Vec<_>>(), ".include '1.pir'\n")
    });
    check_depth(2000, |depth| {
        let macros = lines(depth - 1, |n| format!(".macro m{}\n.m{n}\n.endm", n + 1));
        assemble(&[], &format!(".macro m0\nnoop\n.endm\n{macros}{}", program(&format!(".m{}", depth - 1))))
    });
    check_depth(256, |depth| assemble(&[], &format!(".namespace [{}]\n", vec!["'a'"; depth].join(";"))));
    check_refused(assemble(&[], ".include 'program.pir'\n"), "include itself");
    check_refused(assemble(&[], &format!(".macro m\n.m\n.endm\n{}", program(".m"))), "expand itself");
}

#[test]
fn brackets_and_scopes_need_no_stack() {
    for bracket in ["(", "[", "{"] {
        check_refused(assemble(&[], &program(&format!("$P0 = f{}", bracket.repeat(50_000)))), "syntax error");
    }
    let scopes = ".namespace a\n".repeat(20_000) + &".endnamespace a\n".repeat(20_000);
    assert_eq!(assemble(&[], &program(&scopes)).status, Some(0));
}

#[test]
fn expansion_has_a_largest_size() {
    let too_much = "expand to more than 16777216 tokens";
    let squaring = format!(".macro square(x)\n{}\n.endm\n", ".x ".repeat(5000));
    check_refused(
        assemble(&[], &(squaring + &program(&format!(".square({})", "1 ".repeat(5000))))),
        too_much,
    );

    let comment = format!("#{}\n", "x".repeat(1 << 20));
    let file = |n| (format!("{n}.pir"), comment.clone() + &format!(".include '{}.pir'\n", n + 1).repeat(2));
    let files: Vec<_> = (0..10).map(file).chain([("10.pir".into(), comment.clone())]).collect();
    check_refused(assemble(&files, ".include '0.pir'\n"), too_much);
}

#[test]
fn pasm_copies_have_a_largest_size() {
    let subs = lines(100, |n| format!(".pcc_sub s{n}:\nbranch shared"));
    let shared = format!(".pcc_sub last:\nshared:\n{}end\n", lines(90_000, |n| format!("l{n}:")));
    check_refused(assemble(&[], &format!(".emit\n{subs}{shared}.eom\n")), "too many subs branch");
}

#[test]
fn a_sub_has_a_greatest_number_of_variables() {
    let names = (0..1000).map(|n| format!("v{n}")).collect::<Vec<_>>().join(",");
    let variables = doubling(12, &format!(".namespace a\n.local int {names}\n.endnamespace a"));
    check_refused(assemble(&[], &(variables + &program(".m12"))), "more than 4000000 variables");
}

#[test]
fn a_sub_has_a_largest_size() {
    // Each of these lines is three instructions and seven operands.
    let code = doubling(11, &"add N0, I0, I0\n".repeat(900));
    check_refused(assemble(&[], &(code + &program(".m11"))), "more than 16000000 instructions");
}

#[test]
fn macros_have_a_largest_expansion() {
    check_refused(assemble(&[], &(doubling(60, "") + &program(".m60"))), "more than 16777216 tokens");
}

#[test]
fn a_register_may_have_any_number() {
    let source = program(
        "I4294967296 = 1\n $I99999999999999999999 = 2\n I1023 = I4294967296 + $I99999999999999999999\n say I1023",
    );
    assert_eq!(run(&source, &["--sandbox"]).out, "3\n");
}

#[test]
fn reports_have_an_end() {
    let errors = assemble(&[], &program(&"prnt 1\n".repeat(1000)));
    assert_eq!(errors.err.matches("error: ").count(), 20);
    let names = (0..2000).map(|n| format!("v{n}")).collect::<Vec<_>>().join(",");
    let source = program(&format!(".local int {names} #{}", "-".repeat(200_000)));
    assert_eq!(run(&source, &["--sandbox", "--check", "-w"]).err.matches("warning: ").count(), 5);
}

#[test]
fn a_file_without_an_end_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    check_refused(run_in(folder.path(), ".include '/dev/zero'\n", &["--check"]), "cannot find");
    fs::File::create(folder.path().join("long.pir")).unwrap().set_len((1 << 30) + 1).unwrap();
    let ending = run_in(folder.path(), "", &["--check", "long.pir"]);
    assert!(ending.status == Some(1) && ending.err.contains("longer than 1 GiB"), "{ending:?}");
}
