//! What any command is expected to do.

use crate::{Folder, assert_has_in_order};

#[test]
fn help_is_grouped_and_the_version_is_the_package_s() {
    let folder = Folder::with(&[]);
    let help = folder.run("--help");
    assert_eq!(help.status, 0);
    assert_has_in_order(&help.out, &["Assembling:", "--check", "Running:", "Watching:", "--debug"]);
    assert_eq!(folder.run("--version").out, format!("conure {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_dash_is_standard_input_and_later_words_are_the_program_s() {
    let program = ".sub main\n.param pmc args\n$S0 = join ' ', args\nsay $S0\n.end\n";
    assert_eq!(Folder::with(&[]).feed("-I . - -t --check", program).out, "- -t --check\n");
}

#[test]
fn a_listing_ends_quietly_when_its_reader_has_gone() {
    let program = format!(".sub main\n{}.end\n", format!("say '{}'\n", "long ".repeat(200)).repeat(200));
    let folder = Folder::with(&[("long.pir", &program)]);
    for option in ["-E", "--disassemble"] {
        let mut child = folder.command(&format!("{option} long.pir")).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn parrot_s_options_are_accepted() {
    let folder = Folder::with(&[("p.pir", ".sub main\nsay 1\n.end\n")]);
    for options in ["-Oc -j", "-R slow", "--runcore=bounds", "-D 8 -G", "-t 0", "-t0"] {
        let run = folder.run(&format!("{options} p.pir"));
        assert_eq!((run.out.as_str(), run.err.as_str()), ("1\n", ""), "{options}");
    }
    assert_has_in_order(
        &folder.run("-t other.pir p.pir").err,
        &["'other.pir' is taken for the flags", "p.pir:2"],
    );
}
