//! PIR and PASM as people save them.

use conure_harness::Sample;

use crate::*;

const MAIN: &str = r#".include "mes macros.pir"
# café
=head1 POD

=cut
.sub main :main
    say "plain"
    load_bytecode 'ma bibliotheque.pbc'
    $S0 = <<"END"
two
lines
END
    .twice($S0)
    line()
.end
"#;

fn sample<'a>(files: &'a [(&'a str, &'a str)], output: &'a str) -> Sample<'a> {
    Sample { executable: env!("CARGO_BIN_EXE_conure"), files, output }
}

#[test]
fn every_saving_of_a_program_and_what_it_loads_runs() {
    let files = [
        ("mon été.pir", MAIN),
        ("mes macros.pir", ".macro twice(text) # café\n    print .text\n    print .text\n.endm\n"),
        (
            "ma bibliotheque.pir",
            "# café\n.sub line\n    $S0 = <<'END'\nloaded\nEND\n    $I0 = length $S0\n    say $I0\n.end\n",
        ),
    ];
    sample(&files, "plain\ntwo\nlines\ntwo\nlines\n7\n").check_every_saving();
    sample(&[("old.pasm", "# café\nprint \"a\\n\"\nend\n")], "a\n").check_every_saving();
}

#[test]
fn a_slip_is_named() {
    sample(&[("slip.pir", "# A comment\n.sub main\n    $S0 = \"text\"\n.end\n")], "")
        .check_every_slip("\"text\"");
    for (statement, cause) in [
        ("say “it's”", "U+201C is a curly quote"),
        ("total\u{a0}= 1", "U+00A0 is a no-break space"),
        ("$I0 = 2 – 1", "U+2013 is a typographic dash"),
        ("\x1b[32msay 1", "colour code"),
        ("say \"é\"", "needs a prefix"),
        ("say unicode:\"“é”\" 1", "expected the end of the line"),
    ] {
        let err = Folder::with(&[("a.pir", &format!(".sub main\n{statement}\n.end\n"))]).run("a.pir").err;
        assert!(err.contains(cause) && err.contains("curly") == cause.contains("curly"), "{err}");
    }
}

#[test]
fn a_file_name_may_have_accents_in_any_quotes() {
    let main = r#".include "déjà vu/é.pir"
.include 'è.pir'
.sub main :main
    load_bytecode "déjà vu/un €.pbc"
    load_bytecode 'à.pir'
    $S0 = unicode:"ô.pir"
    load_bytecode $S0
    $P0 = getinterp
    $P0 = $P0[.IGLOBALS_LIB_PATHS]
    $P0 = $P0[1]
    push $P0, 'déjà vu/plus tôt'
    load_bytecode 'late.pir'
.end
"#;
    let folder = Folder::with(&[("main.pir", &format!(".include 'iglobals.pasm'\n{main}"))]);
    let inner = folder.0.path().join("déjà vu");
    fs::create_dir_all(inner.join("plus tôt")).unwrap();
    for (number, name) in ["é", "è", "un €", "à", "ô", "plus tôt/late"].iter().enumerate() {
        let source = format!(".sub s{number} :init :load\n print {number}\n.end\n");
        fs::write(inner.join(format!("{name}.pir")), source).unwrap();
    }
    let ran = folder.command("-I").args(["déjà vu", "-L", "déjà vu", "main.pir"]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&[ran.stdout, ran.stderr].concat()), "012345");
}
