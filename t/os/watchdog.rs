//! The watchdog ends the process, whatever that is stuck in.

use crate::*;

const LIMITED: &str = "conure --max-seconds=0.1 a.pir";
const PUTS: &str = "null $P0\n $P1 = dlfunc $P0, 'puts', 'it'\n again: $P1('from C')\n goto again";

#[test]
fn blocked_streams_do_not_hold_it() {
    let started = [PUTS, "again: say 1\n goto again", "again: printerr 1\n goto again", "die 'over'"].map(
        |statements| {
            let (folder, (reader, writer)) = (Folder::with(statements), full_pipe());
            set_blocking(&writer, true);
            let child = folder.script(&format!("{LIMITED} 2>&1")).stdout(writer).spawn().unwrap();
            (child, statements, folder, reader)
        },
    );
    for (child, statements, _folder, _reader) in started {
        assert_eq!(ending(child).status, Some(1), "{statements}");
    }
}

#[test]
fn it_gives_its_reason_though_c_holds_standard_output() {
    let (folder, (_reader, writer)) = (Folder::with(PUTS), full_pipe());
    set_blocking(&writer, true);
    ending(folder.script(LIMITED).stdout(writer).spawn().unwrap()).assert_failed_with("time limit exceeded");
}

#[test]
fn a_library_that_hangs_as_it_loads_does_not_hold_it() {
    let folder = Folder::with("$P0 = loadlib './stuck'").and_library("stuck");
    folder.run(LIMITED).assert_failed_with("time limit exceeded");
}

#[test]
fn it_covers_a_check() {
    Folder::with("")
        .run("mkfifo fifo; conure --check --max-seconds=0.1 fifo")
        .assert_failed_with("time limit exceeded");
}

#[test]
fn it_counts_memory_when_no_descriptor_is_to_spare() {
    let folder = Folder::with(
        "null $P0\n $P1 = dlfunc $P0, 'dup', 'ii'\n again: $I0 = $P1(0)\n if $I0 >= 0 goto again\n\
         $P1 = dlfunc $P0, 'malloc', 'pl'\n $P2 = $P1(100000000)\n $P1 = dlfunc $P0, 'memset', 'ppil'\n $P1($P2, 1, 100000000)\n\
         sleep 30",
    );
    folder.run("ulimit -n 32; conure --max-memory=2M a.pir").assert_failed_with("memory limit exceeded");
}
