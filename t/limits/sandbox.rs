//! `--sandbox`. Everything that these programs aim at is made by the test.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::symlink;

use conure::{Error, Vm};
use tempfile::TempDir;

use crate::*;

const SUB: &str = ".sub found :load\n.end\n";

/// A folder with `secret.pir`, and `lib/`, which holds `good.pir` and a link to the secret.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("lib/inner")).unwrap();
    for name in ["secret.pir", "lib/good.pir", "lib.pir"] {
        fs::write(folder.path().join(name), SUB).unwrap();
    }
    fs::write(folder.path().join("lib/inner/up.pir"), ".include '../good.pir'\n").unwrap();
    symlink("../secret.pir", folder.path().join("lib/link.pir")).unwrap();
    folder
}

fn check(folder: &TempDir, options: &[&str], expected: &[(&str, &str)]) {
    let source = program(&attempts(expected.iter().map(|each| each.0)));
    check_attempts(&run_in(folder.path(), &source, options), expected);
}

#[test]
fn no_op_or_method_leads_out() {
    let (folder, listener) = (folder(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = format!("$S0 = sockaddr {}, '127.0.0.1'", listener.local_addr().unwrap().port());
    let ways_out = [
        ("$P0 = open 'secret.pir', '<'", "files"),
        ("$P0 = open 'made', '>'", "files"),
        ("$P0 = getclass 'ParrotIO'\n $P0.'open'('made', '>')", "files"),
        ("$P0 = new 'ParrotIO'\n $P0.'slurp'('secret.pir')", "files"),
        ("$P0 = fdopen 3, '<'", "files"),
        ("$I0 = stat 'secret.pir', 0", "files"),
        ("$I0 = stat 0, 0", "files"),
        ("$P0 = getstdout\n seek $P0, 0, 0", "files"),
        ("$P0 = new 'OS'\n $P0.'rm'('secret.pir')", "files"),
        ("$P0 = new 'OS'\n $P0.'readdir'('.')", "files"),
        ("$P0 = new 'OS'\n $P0.'cwd'()", "files"),
        ("$P0 = new 'OS'\n $P0.'umask'(0)", "files"),
        ("$P0 = new 'Integer'\n mkdir $P0, 'made', 511", "files"),
        ("$P0 = new 'File'\n $P0.'copy'('secret.pir', 'made')", "files"),
        ("$P0 = subclass 'File', 'Mine'\n $P0 = new $P0\n $P0.'exists'('secret.pir')", "files"),
        ("$P0 = open 'touch made', '-|'", "other processes"),
        ("$I0 = spawnw 'touch made'", "other processes"),
        ("$P0 = split ' ', 'touch made'\n $I0 = spawnw $P0", "other processes"),
        ("exec 'touch made'", "other processes"),
        ("$P0 = new 'Env'\n $S0 = $P0['CONURE_TEST']", "the environment"),
        ("$P0 = new 'Env'\n $S0 = $P0[0]", "the environment"),
        ("$P0 = new 'Env'\n $P0['CONURE_TEST'] = 1", "the environment"),
        ("$P0 = new 'Env'\n delete $P0['CONURE_TEST']", "the environment"),
        ("$P0 = new 'Env'\n $I0 = elements $P0", "the environment"),
        ("$P0 = new 'Env'\n $S0 = freeze $P0\n $P0 = thaw $S0\n $P0 = iter $P0", "the environment"),
        ("$P0 = socket 2, 1, 0", "sockets"),
        (&address, "sockets"),
        ("$P0 = getstdin\n $I0 = listen $P0, 1", "sockets"),
        ("$P0 = getstdin\n $P0 = accept $P0", "sockets"),
        ("$P0 = loadlib './made'", "native code"),
        ("null $P0\n $P0 = dlfunc $P0, 'abs', 'ii'", "native code"),
        ("$P0 = loadlib 'dynlexpad'\n $P0 = dlvar $P0, 'abs'", "native code"),
        ("$P0 = new_callback $P0, $P0, 'Ui'", "native code"),
        ("$P0 = new 'ManagedStruct'", "native code"),
        ("$P0 = new 'Undef'\n morph $P0, 'UnManagedStruct'", "native code"),
        ("$P0 = compreg 'PIR'\n $P0(\".sub x :immediate\\n $P0 = open 'made', '>'\\n.end\\n\")", "files"),
        ("$P0 = compreg 'PIR'\n $P0(\".loadlib './made'\\n.sub x\\n.end\\n\")", "native code"),
    ];
    let messages = ways_out.map(|(_, what)| format!("the sandbox allows no access to {what}"));
    let expected: Vec<_> =
        ways_out.iter().zip(&messages).map(|(way, message)| (way.0, &message[..])).collect();
    check(&folder, &["--sandbox"], &expected);
    assert!(folder.path().join("secret.pir").exists() && !folder.path().join("made").exists());
}

#[test]
fn only_the_given_folders_are_read() {
    let folder = folder();
    let absolute = format!("load_bytecode '{}'", folder.path().join("secret.pir").display());
    let include = |name| format!("$P0 = compreg 'PIR'\n $P0(\".include '{name}'\\n\")");
    let includes =
        ["good.pir", "inner/up.pir", "cclass.pasm", "secret.pir", "../secret.pir", "link.pir"].map(include);
    let mut expected = vec![
        ("load_bytecode 'good.pbc'", "ok"),
        ("load_bytecode 'secret.pir'", "sandbox"),
        ("load_bytecode '../secret.pir'", "sandbox"),
        ("load_bytecode 'link.pir'", "sandbox"),
        ("load_bytecode 'lib'", "sandbox"),
        (&absolute[..], "sandbox"),
        (
            "$P0 = getinterp\n $P0 = $P0[7]\n $P0 = $P0[1]\n push $P0, './'\n load_bytecode 'secret.pir'",
            "sandbox",
        ),
    ];
    expected.extend(includes.iter().map(String::as_str).zip(["ok", "ok", "ok", "error", "error", "error"]));
    check(&folder, &["--sandbox", "-I", "lib", "-L", "lib"], &expected);
    expected.iter_mut().for_each(|each| each.1 = "ok");
    expected.retain(|each| !each.0.contains("getinterp"));
    check(&folder, &["-I", "lib", "-L", "lib"], &expected);
}

#[test]
fn assembling_is_covered() {
    let folder = folder();
    let immediate = ".sub x :immediate\n $P0 = open 'made', '>'\n.end\n";
    for options in [&["--sandbox"][..], &["--sandbox", "-o", "out.pbc"]] {
        let ending = run_in(folder.path(), immediate, options);
        assert!(ending.status == Some(1) && ending.err.contains("sandbox"), "{ending:?}");
    }
    for options in [&["--sandbox"][..], &["--sandbox", "-E"]] {
        let ending = run_in(folder.path(), ".include 'secret.pir'\n", options);
        assert!(ending.status == Some(1) && ending.out.is_empty(), "{ending:?}");
    }
    assert!(!folder.path().join("made").exists());
}

#[test]
fn an_image_cannot_bring_a_native_library() {
    let folder = folder();
    let freeze =
        program("$P0 = get_global 'main'\n $S0 = freeze $P0\n $P0 = open 'image', '>'\n print $P0, $S0");
    assert_eq!(run_in(folder.path(), &format!(".loadlib './made'\n{freeze}"), &[]).status, Some(0));
    let thaw = program("$P0 = getstdin\n $S0 = $P0.'slurp'('')\n $P0 = thaw $S0");
    let mut command = capped(folder.path(), MEMORY_CAP, &thaw, &["--sandbox"]);
    let ending = ending(command.stdin(fs::File::open(folder.path().join("image")).unwrap()).output());
    assert!(ending.err.contains("no access to native code"), "{ending:?}");
}

#[test]
fn nothing_tells_of_the_machine() {
    let source = program(
        ".include 'interpinfo.pasm'\n $S0 = interpinfo .INTERPINFO_RUNTIME_PREFIX\n say $S0\n\
         $S0 = interpinfo .INTERPINFO_EXECUTABLE_FULLNAME\n say $S0\n $S0 = localtime 0\n print $S0",
    );
    let folder = folder();
    let mut command = capped(folder.path(), MEMORY_CAP, &source, &["--sandbox"]);
    let ending = ending(command.env("TZ", "XXX-9").env("PARROT_RUNTIME", folder.path()).output());
    assert_eq!(ending.out, ".\n\nThu Jan  1 00:00:00 1970\n");
}

#[test]
fn an_embedded_vm_has_the_same_sandbox() {
    let folder = folder();
    let secret = folder.path().join("secret.pir").display().to_string();
    let mut vm = Vm::builder().sandbox(true).include_folder(folder.path().join("lib")).build();
    assert!(vm.assemble("good.pir", ".include 'good.pir'\n").is_ok());
    assert!(matches!(vm.assemble(&secret, format!(".include '{secret}'\n")), Err(Error::Refused(_))));
    let reader = vm.assemble("reader.pir", program(&format!("$P0 = open '{secret}', '<'"))).unwrap();
    assert!(vm.run(&reader, &[]).unwrap_err().to_string().contains("sandbox"));
    assert_eq!(Vm::new().run(&reader, &[]).unwrap(), 0);
}

#[test]
fn the_tools_quote_no_file_outside_the_folders() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("other"), "a private line").unwrap();
    let source = program("noop # its own line\n.line 1 'other'\n noop");
    for (options, is_quoted) in [(&[][..], true), (&["--sandbox", "-I."], true), (&["--sandbox"], false)] {
        let listing = run_in(folder.path(), &source, &[options, &["--disassemble"]].concat()).out;
        assert!(listing.contains("its own line") && listing.contains("private") == is_quoted, "{listing}");
    }
}
