//! The dynamic loader, and C's streams and environment.

use crate::*;

#[test]
fn a_library_with_a_missing_symbol_is_refused_and_the_symbol_is_named() {
    let folder = Folder::with(
        "$P0 = loadlib './incomplete'\n $S0 = typeof $P0\n say $S0\n $P1 = dlfunc $P0, 'use_absent', 'v'\n $P1()",
    );
    let ending = folder.and_library("incomplete").run("conure a.pir");
    ending.assert_failed_with("conure_absent_function");
    assert_eq!(ending.out, "Undef\n");
}

#[test]
fn a_call_returns_while_a_thread_holds_a_stream() {
    for stream in ["own", "stdin", "stdout", "stderr"] {
        let folder = Folder::with(&format!(
            "$P0 = loadlib './streams'\n $P1 = dlfunc $P0, 'hold_stream', 'vt'\n $P1('{stream}')\n say 'held'\n\
             $P1 = dlfunc $P0, 'release_stream', 'v'\n $P1()"
        ));
        assert_eq!(folder.and_library("streams").output("conure a.pir"), "held\n");
    }
}

#[test]
fn a_file_that_c_buffers_is_left_to_c() {
    let folder = Folder::with(
        "null $P0\n $P1 = dlfunc $P0, 'fopen', 'ptt'\n $P2 = $P1('file', 'w')\n $P1 = dlfunc $P0, 'fputs', 'itp'\n\
         $P1('text', $P2)\n $I0 = stat 'file', 1\n say $I0",
    );
    assert_eq!(folder.output("conure a.pir; cat file"), "0\ntext");
}

#[test]
fn what_c_prints_fails_as_the_programs_own_output_does() {
    for length in [1, 100_000] {
        let folder = Folder::with(&format!(
            "null $P0\n $P1 = dlfunc $P0, 'puts', 'it'\n $S0 = repeat 'x', {length}\n again: $P1($S0)\n goto again"
        ));
        folder.run("conure a.pir > /dev/full").assert_failed_with("No space left");
        let (_, writer) = std::io::pipe().unwrap();
        assert_eq!(ending(folder.script("conure a.pir").stdout(writer).spawn().unwrap()).status, Some(141));
    }
}

#[test]
fn a_librarys_own_variadic_function_takes_an_ellipsis() {
    let folder = Folder::with(
        "$P0 = loadlib './variadic'\n $P1 = dlfunc $P0, 'sum', 'di...fdf'\n $N0 = $P1(3, 0.5, 1.25, 2.0)\n say $N0\n\
         $P1 = dlfunc $P0, 'warn', 'fif'\n $N0 = $P1(2, 0.25)\n say $N0",
    );
    assert_eq!(folder.and_library("variadic").output("conure a.pir"), "3.75\n0.5\n");
}
