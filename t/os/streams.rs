//! Descriptors that other processes share, and that may be non-blocking, seekable, closed or broken.

use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::os::fd::OwnedFd;

use crate::*;

const FIRST_LINE: &str = "$P0 = getstdin\n $S0 = readline $P0\n print '<'\n print $S0\n";

#[test]
fn no_output_is_lost_to_a_non_blocking_pipe() {
    let folder =
        Folder::with("again: say $I0\n printerr '!'\n inc $I0\n if $I0 < 20000 goto again\n die 'over'");
    folder.write("typo.pir", &program("prnt 1"));
    folder.write("c.pir", &program("null $P0\n $P1 = dlfunc $P0, 'puts', 'it'\n $P1('from C')"));
    let scripts = [
        "a.pir",
        "-E a.pir",
        "-o /dev/stdout a.pir",
        "typo.pir",
        "c.pir",
        "--help",
        "--unknown",
        "--debug a.pir",
    ];
    let started = scripts.map(|arguments| {
        let (script, (reader, writer)) = (format!("echo help | conure {arguments} 2>&1"), full_pipe());
        (folder.script(&script).stdout(writer).spawn().unwrap(), reader, script)
    });
    dawdle();
    for (child, mut reader, script) in started {
        let (mut bytes, expected) = (Vec::new(), folder.run(&script));
        reader.read_to_end(&mut bytes).unwrap();
        assert_eq!(ending(child).status, expected.status, "{script}");
        let text = String::from_utf8_lossy(&bytes);
        assert!(!expected.out.is_empty() && text.trim_start_matches('\0') == expected.out, "{script}");
    }
}

#[test]
fn non_blocking_input_is_waited_for() {
    let source = program("say 1");
    let cases =
        [("a.pir", "line\n", "<line\n"), ("-", &source, "1\n"), ("--debug a.pir", "run\n", "status 0.\n")];
    for (arguments, input, expected) in cases {
        let (folder, (reader, mut writer)) = (Folder::with(FIRST_LINE), std::io::pipe().unwrap());
        set_blocking(&reader, false);
        let child = folder.script(&format!("conure {arguments}")).stdin(reader).spawn().unwrap();
        dawdle();
        writer.write_all(input.as_bytes()).unwrap();
        drop(writer);
        assert!(ending(child).success().ends_with(expected), "{arguments}");
    }
}

#[test]
fn an_inherited_non_blocking_listener_is_waited_for() {
    let folder = Folder::with("$P0 = getstdin\n $P1 = accept $P0\n $S0 = readline $P1\n print $S0");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = listener.local_addr().unwrap();
    let child = folder.script("conure a.pir").stdin(OwnedFd::from(listener)).spawn().unwrap();
    dawdle();
    TcpStream::connect(address).unwrap().write_all(b"hello\n").unwrap();
    assert_eq!(ending(child).success(), "hello\n");
}

#[test]
fn seekable_input_is_left_after_what_was_read() {
    let endings = [
        ("", ""),
        ("exit 3", ""),
        ("die 'over'", ""),
        ("close $P0", ""),
        ("$S0 = peek $P0", ""),
        ("again: goto again", "--max-seconds=0.5"),
        ("exec 'cat'", ""),
        ("$I0 = spawnw 'cat'", ""),
        ("null $P1\n $P1 = dlfunc $P1, 'exit', 'vi'\n $P1(0)", ""),
        ("$P1 = open 'cat', '-|'\n $S0 = $P1.'slurp'('')\n print $S0", ""),
    ];
    for (ending, options) in endings {
        let folder = Folder::with(&format!("{FIRST_LINE}{ending}"));
        folder.write("input", "one\ntwo\nthree\n");
        let script = format!("{{ conure {options} a.pir; cat; }} < input");
        assert_eq!(folder.run(&script).out, "<one\ntwo\nthree\n", "{ending}");
    }
}

#[test]
fn a_program_and_its_command_take_turns_at_seekable_input() {
    let folder = Folder::with(&format!("{FIRST_LINE} $I0 = spawnw 'read line; echo $line'\n{FIRST_LINE}"));
    folder.write("input", "one\ntwo\nthree\n");
    assert_eq!(folder.output("conure a.pir < input"), "<one\ntwo\n<three\n");
}

#[test]
fn any_shared_descriptor_is_left_after_what_was_read() {
    for ending in ["", "close $P0"] {
        let folder = Folder::with(&format!("$P0 = fdopen 3, '<'\n $S0 = readline $P0\n {ending}"));
        folder.write("input", "quit\nrest\n");
        assert_eq!(folder.output("{ conure a.pir; cat <&3; } 3< input"), "rest\n");
        assert_eq!(folder.output("{ conure --debug a.pir; cat; } < input"), "rest\n");
    }
}

#[test]
fn a_file_does_not_take_the_place_of_a_closed_standard_stream() {
    let folder =
        Folder::with(&format!("$P1 = open 'kept', '>'\n print $P1, 'text'\n printerr 2\n {FIRST_LINE}"));
    assert_eq!(folder.output("conure a.pir <&- >&- 2>&-; cat kept"), "text");
}

#[test]
fn the_commands_own_descriptors_are_out_of_the_way() {
    let folder = Folder::with("$P0 = open 'a.pir', '<'\n $I0 = getfd $P0\n say $I0");
    assert_eq!(
        folder.output("conure --max-memory=1G --profile-out=/dev/null a.pir"),
        folder.output("conure a.pir")
    );
}

#[test]
fn input_from_a_pipe_is_kept_across_a_command() {
    let folder = Folder::with(&format!("{FIRST_LINE} $I0 = spawnw 'true'\n").repeat(3));
    assert_eq!(folder.output("printf '1\\n2\\n3\\n' | conure a.pir"), "<1\n<2\n<3\n");
}

#[test]
fn output_to_a_descriptor_for_reading_is_reported() {
    let folder = Folder::with("say 1");
    for arguments in ["a.pir", "-E a.pir", "--version"] {
        folder.run(&format!("conure {arguments} 1< /dev/null")).assert_failed_with("Bad file descriptor");
    }
}

#[test]
fn broken_standard_output_costs_a_file_nothing() {
    let folder = Folder::with("$P0 = open 'kept', '>'\n print $P0, 'text'\n say 'unread'");
    let (_, writer) = std::io::pipe().unwrap();
    ending(folder.script("conure a.pir").stdout(writer).spawn().unwrap()).success();
    assert_eq!(folder.read("kept"), "text");
    folder.run("rm kept; conure a.pir > /dev/full").assert_failed_with("No space left");
    assert_eq!(folder.read("kept"), "text");
}

#[test]
fn a_closed_pipe_hides_no_worse_failure() {
    let folder = Folder::with(
        "$P0 = open 'exec <&-; echo > closed', '|-'\n $I0 = spawnw 'cat closed'\n print $P0, 1\n\
         $P1 = open '/dev/full', '>'\n print $P1, 1",
    );
    folder.run("mkfifo closed; conure a.pir").assert_failed_with("No space left");
}

#[test]
fn the_debugger_reports_lost_output() {
    let ending =
        Folder::with("$P0 = open '/dev/full', '>'\n print $P0, 1").run("echo run | conure --debug a.pir");
    assert!(ending.err.contains("No space left"), "{ending:?}");
}

#[test]
fn signals_do_not_prolong_a_poll() {
    let folder = Folder::with(
        "$P0 = loadlib './signals'\n $P1 = dlfunc $P0, 'start_ticking', 'v'\n $P1()\n\
         $P2 = getstdin\n $I0 = poll $P2, 1, 0, 100000\n say $I0\n sleep 0.05",
    );
    let (folder, (reader, _writer)) = (folder.and_library("signals"), std::io::pipe().unwrap());
    assert_eq!(ending(folder.script("conure a.pir").stdin(reader).spawn().unwrap()).success(), "0\n");
}
