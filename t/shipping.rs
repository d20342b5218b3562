//! `--link` and `--exe`, with the inputs gone by the time that the result runs.

use std::fs;
use std::process::Command;

const CONURE: &str = env!("CARGO_BIN_EXE_conure");

struct Folder(tempfile::TempDir);

impl Folder {
    /// Each sub is written as its header, then its statements, with semicolons between them.
    fn with(files: &[(&str, &[&str])]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("src")).unwrap();
        for (name, subs) in files {
            let source: String =
                subs.iter().map(|sub| format!(".sub {}\n.end\n", sub.replace("; ", "\n"))).collect();
            let path = folder.path().join("src").join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, source).unwrap();
        }
        Folder(folder)
    }

    /// The status, then all that was printed.
    fn run(&self, within: &str, command: &str, args: &str) -> String {
        let mut command = Command::new(self.0.path().join(command));
        let ran =
            command.args(args.split_whitespace()).current_dir(self.0.path().join(within)).output().unwrap();
        format!(
            "{}: {}",
            ran.status.code().unwrap(),
            String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap()
        )
    }

    fn build(&self, args: &str) -> String {
        self.run("src", CONURE, args)
    }

    fn build_and_remove_sources(&self, commands: &[&str]) {
        commands.iter().for_each(|args| assert_eq!(self.build(args), "0: ", "{args}"));
        fs::remove_dir_all(self.0.path().join("src")).unwrap();
    }
}

#[test]
fn joined_modules_start_once_and_in_order() {
    let folder = Folder::with(&[
        ("a.pir", &["one :init; print 'a-init '; b()", "main :main; $S0 = 'b.pbc'; load_bytecode $S0; c()"]),
        ("b.pir", &["both :load :init; print 'b-load '", "two :init; print 'b-init '", "b; print 'b '"]),
        (
            "c.pir",
            &[
                "seven :immediate; .return (7)",
                "c; .const .Sub n = 'seven'; say n; die 'end'",
                "x :main; say 0",
            ],
        ),
    ]);
    folder.build_and_remove_sources(&[
        "-o c.pbc c.pir",
        "--link -o bc.pbc b.pir c.pbc",
        "--link -o ../all.pbc a.pir bc.pbc",
    ]);
    let printed = folder.run("", CONURE, "--gc-debug all.pbc");
    assert!(printed.starts_with("1: b-load a-init b b-init 7\nend\n"), "{printed}");
    assert!(printed.contains("(c.pir:7)") && printed.contains("(a.pir:8)"), "{printed}");
}

#[test]
fn a_library_waits_until_it_is_asked_for() {
    let folder = Folder::with(&[
        ("out/lib.pir", &["ready :load; print 'load '", "test :main :init; say 'self-test'", "f; say 'f'"]),
        ("app.pir", &["app; print 'start '; load_bytecode 'lib.pbc'; load_bytecode './lib'; f()"]),
    ]);
    folder.build_and_remove_sources(&["--link -o ../all.pbc out/lib.pir app.pir"]);
    assert_eq!(folder.run("", CONURE, "all.pbc"), "0: start load f\n");
}

#[test]
fn a_linked_module_serves_as_a_library() {
    let folder = Folder::with(&[
        ("a.pir", &["a :load; print 'a '"]),
        ("b.pir", &["b :load; print 'b '", "f; say 'f'"]),
        ("app.pir", &["app; load_bytecode 'ab.pbc'; f()"]),
    ]);
    folder.build_and_remove_sources(&["--link -o ab.pbc a.pir b.pir", "--link -o ../all.pbc app.pir ab.pbc"]);
    assert_eq!(folder.run("", CONURE, "all.pbc"), "0: a b f\n");
    assert!(
        folder.run("", CONURE, "--disassemble all.pbc").contains("# Linked from b.pir\n.sub \"b\" :load")
    );
}

#[test]
fn an_executable_carries_its_libraries_and_takes_every_argument() {
    let main =
        "main; .param pmc args; load_bytecode 'One.pbc'; $S0 = shift args; $S0 = join ' ', args; two($S0)";
    let folder = Folder::with(&[
        ("main.pir", &[main]),
        ("lib/One.pir", &["one :load; load_bytecode 'Deep/Two.pir'; load_bytecode 'dumper.pbc'"]),
        (
            "lib/Deep/Two.pir",
            &["back :load; load_bytecode 'lib/One'", "two; .param pmc it; _dumper(it); exit 3"],
        ),
    ]);
    folder.build_and_remove_sources(&["-L lib --exe -o ../app main.pir"]);
    fs::write(folder.0.path().join("One.pir"), "a stranger").unwrap();
    assert_eq!(folder.run("", "app", "--help -- -O2 -o"), "3: \"VAR1\" => \"--help -- -O2 -o\"\n");

    // Were this process to open the file for writing, the children of other tests could keep it busy.
    let damaged = Command::new("sh").args(["-c", "echo >> app"]).current_dir(&folder.0).status();
    assert!(damaged.unwrap().success());
    assert!(folder.run("", "app", "").contains("the program in this executable is lost"));
}

#[test]
fn what_cannot_be_carried_is_pointed_out() {
    let folder = Folder::with(&[("main.pir", &["main; load_bytecode 'absent.pbc'; load_bytecode $S0"])]);
    let printed = folder.build("--exe -o /dev/null main.pir");
    assert!(printed.starts_with("0: warning: main.pir:2: 'absent.pbc' was not found"), "{printed}");
    assert!(printed.contains("warning: main.pir:3: this library's name is computed"), "{printed}");
}

#[test]
fn a_refusal_writes_nothing() {
    let folder = Folder::with(&[
        ("a.pir", &["a; load_bytecode 'typo.pbc'"]),
        ("typo.pir", &["b; prnt 1"]),
        ("text.pbc", &[]),
    ]);
    for (args, complaint) in [
        ("--link a.pir", "--output"),
        ("--link -o out a.pir absent.pbc", "absent.pbc: No such file"),
        ("--link -o out a.pir text.pbc", "text.pbc: not a Conure bytecode file"),
        ("--link -o out a.pir a.pir", "named twice"),
        ("--exe -o out a.pir", "typo.pir:2"),
        ("--exe -o ./a.pir a.pir", "would replace this source file"),
        ("--link -o typo.pir a.pir typo.pir", "would replace this source file"),
    ] {
        let printed = folder.build(args);
        assert!(printed.starts_with("1: ") && printed.contains(complaint), "{args}: {printed}");
    }
    assert_eq!(fs::read_dir(folder.0.path().join("src")).unwrap().count(), 3);
}

#[test]
fn linked_modules_have_a_greatest_depth() {
    let (folder, mut bytecode) = (Folder::with(&[]), conure_pbc::write(&Default::default()));
    for depth in 1..=33 {
        let linked = vec![conure_pbc::Linked { name: "inner".into(), loaded_as: Vec::new(), bytecode }];
        bytecode = conure_pbc::write(&conure_pbc::Module { linked, ..Default::default() });
        fs::write(folder.0.path().join(format!("src/{depth}.pbc")), &bytecode).unwrap();
    }
    assert_eq!(folder.build("--check 32.pbc"), "0: ");
    assert_eq!(
        folder.build("--check 33.pbc"),
        "1: error: inner: linked modules are nested more than 32 deep\n"
    );
}
