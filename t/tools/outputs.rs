//! An output file is written whole or not at all, and a write that fails is reported.

use crate::*;

/// Each command writes more than 512 bytes to the file that follows it.
const WRITERS: [&str; 6] = ["-o", "--link -o", "--exe -o", "-E -o", "--disassemble -o", "--profile-out"];

fn folder() -> Folder {
    // The profile has this name once it has a sample, for which the program waits.
    let name = "long".repeat(200);
    let source = format!(
        ".sub {name}\n $N0 = time\n $N0 += 0.1\n again: $N1 = time\n if $N1 < $N0 goto again\n.end\n"
    );
    Folder::with(&[("a.pir", &source), ("old", "kept"), ("say.pir", ".sub main\n say 1\n exit 0\n.end\n")])
}

#[test]
fn a_full_disk_leaves_the_old_file_and_no_other() {
    let folder = folder();
    for writer in WRITERS {
        for target in ["old", "new"] {
            let script = format!("ulimit -f 1; exec \"$0\" {writer} {target} a.pir");
            let mut shell = Command::new("sh");
            let ran = shell
                .args(["-c", &script, env!("CARGO_BIN_EXE_conure")])
                .current_dir(&folder.0)
                .output()
                .unwrap();
            assert_eq!(ran.status.code(), Some(1), "{writer}");
            assert_has_in_order(&String::from_utf8_lossy(&ran.stderr), &[target, "File too large"]);
            assert_eq!((folder.read("old"), fs::read_dir(&folder.0).unwrap().count()), ("kept".into(), 3));
        }
    }
}

#[test]
fn a_refused_or_failed_assembly_leaves_the_old_file() {
    let files = [
        ("typo.pir", ".sub main\n prnt 1\n.end\n"),
        ("dies.pir", ".sub a :immediate\n die 'no'\n.end\n"),
        ("old", "kept"),
    ];
    let folder = Folder::with(&files);
    for arguments in [
        "-o old typo.pir",
        "-o old dies.pir",
        "--link -o old dies.pir typo.pir",
        "--profile-out dies.pir dies.pir",
    ] {
        assert_eq!(folder.run(arguments).status, 1, "{arguments}");
        files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text, "{arguments}"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_reported() {
    let folder = folder();
    let to_files = WRITERS.map(|writer| format!("{writer} /dev/full a.pir"));
    let to_output = ["say.pir", "-o - say.pir", "-E say.pir", "--disassemble say.pir", "--help", "--version"];
    for arguments in to_files.iter().map(String::as_str).chain(to_output) {
        let ran = folder.command(arguments).stdout(fs::File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(ran.status.code(), Some(1), "{arguments}");
        assert_has_in_order(&String::from_utf8_lossy(&ran.stderr), &["No space left on device"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_when_its_handle_is_collected_is_reported() {
    let source =
        ".sub main\n $P0 = open '/dev/full', '>'\n print $P0, 1\n null $P0\n sweep 1\n collect\n.end\n";
    let ran = Folder::with(&[("a.pir", source)]).run("a.pir");
    assert!(ran.status == 1 && ran.err.contains("No space left on device"), "{}", ran.err);
}
