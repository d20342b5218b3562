//! Child processes, and `exec`.

use std::os::unix::process::CommandExt;

use crate::*;

/// Ends with SIGPIPE's 141 unless that is ignored.
const PIPE_PROBE: &str = r#"sh -c "kill -PIPE \$\$"; echo $?"#;
/// One argument may not be this long.
const FAILING_EXEC: &str = "$S0 = repeat ' ', 4000000\n exec $S0";

#[test]
fn statuses_are_had_though_sigchld_was_ignored() {
    let folder = Folder::with(
        "$I0 = spawnw 'exit 3'\n say $I0\n $P0 = split ' ', 'true'\n $I0 = spawnw $P0\n say $I0\n\
         $P0 = open 'echo read', '-|'\n $S0 = readline $P0\n close $P0\n print $S0\n\
         $P0 = open 'cat', '|-'\n say $P0, 'closed'\n close $P0\n $P0 = open 'cat', '|-'\n say $P0, 'left open'",
    );
    let mut command = Command::new(CONURE);
    command.arg(folder.path("a.pir")).stdout(Stdio::piped()).stderr(Stdio::piped());
    let ignore = || {
        // SAFETY: this installs no handler.
        unsafe { libc::signal(libc::SIGCHLD, libc::SIG_IGN) };
        Ok(())
    };
    // SAFETY: `signal` may be called after a fork.
    let child = unsafe { command.pre_exec(ignore) }.spawn().unwrap();
    assert_eq!(ending(child).success(), "768\n0\nread\nclosed\nleft open\n");
}

#[test]
fn dropped_pipes_leave_no_zombies() {
    // The second command outlives its handle, as it waits at the FIFO.
    let folder = Folder::with(
        "start('echo $$ >> pids', '-|')\n start('echo $$ >> pids; cat gate', '-|')\n start('echo $$ >> pids; cat', '|-')\n\
         sweep 1\n collect\n $I0 = spawnw 'sh await'\n .end\n\
         .sub start\n .param string line\n .param string mode\n $P0 = open line, mode",
    );
    folder.write(
        "await",
        ": > gate; until [ $(wc -l < pids) = 3 ]; do sleep 0.01; done\n\
         for pid in $(cat pids); do while [ -e /proc/$pid ]; do sleep 0.01; done; echo reaped; done",
    );
    assert_eq!(folder.output("mkfifo gate; : > pids; conure a.pir"), "reaped\n".repeat(3));
}

#[test]
fn a_pipe_closes_when_no_descriptor_is_to_spare() {
    let folder = Folder::with(
        "$P0 = open 'cat', '|-'\n say $P0, 'first'\n $P1 = new 'ResizablePMCArray'\n\
         again: $P2 = open 'a.pir', '<'\n push $P1, $P2\n if $P2 goto again\n close $P0\n say 'second'",
    );
    assert_eq!(folder.output("ulimit -n 32; conure a.pir"), "first\nsecond\n");
}

#[test]
fn children_get_the_default_sigpipe() {
    let starts = [
        "$I0 = spawnw $S0",
        "$P0 = open $S0, '|-'",
        "exec $S0",
        "null $P0\n $P1 = dlfunc $P0, 'system', 'it'\n $P1($S0)",
    ];
    for start in starts {
        assert_eq!(
            Folder::with(&format!("$S0 = '{PIPE_PROBE}'\n {start}")).run("conure a.pir").out,
            "141\n",
            "{start}"
        );
    }
}

#[test]
fn children_get_no_descriptors_but_the_standard_ones() {
    let list = "$I0 = spawnw 'ls /proc/self/fd'\n";
    let before = Folder::with(list).output("conure a.pir");
    let opened = "$P0 = open 'a.pir', '<'\n $P1 = open 'cat', '|-'\n $P2 = socket 2, 1, 0\n";
    let folder = Folder::with(&format!("{opened}{list} exec 'ls /proc/self/fd'"));
    assert_eq!(folder.output("conure --max-memory=1G --profile-out=/dev/null a.pir"), before.repeat(2));
}

#[test]
fn a_closed_pipe_does_not_kill_after_a_failed_exec() {
    let write = "$P0 = open 'true', '|-'\n push_eh broken\n again: say $P0, 1\n goto again\n\
                 broken: .get_results($P1, $S1)\n say $S1";
    assert_eq!(
        Folder::with(&format!("{}{write}", caught(FAILING_EXEC))).output("conure a.pir"),
        "Exec failed: Argument list too long\nwrite failed: Broken pipe\n"
    );
}

#[test]
fn pipes_outlast_a_failed_exec_and_finish_before_one_that_works() {
    let folder = Folder::with(&format!(
        "$P0 = open 'sort', '|-'\n say $P0, 'b'\n {} say $P0, 'a'\n exec 'echo replaced'",
        caught(FAILING_EXEC)
    ));
    assert_eq!(folder.output("conure a.pir"), "Exec failed: Argument list too long\na\nb\nreplaced\n");
}

#[test]
fn exec_does_not_hide_lost_output() {
    let folder = Folder::with("$P0 = open '/dev/full', '>'\n print $P0, 1\n exec 'true'");
    folder.run("conure a.pir").assert_failed_with("No space left");
}

#[test]
fn every_kind_of_child_has_the_changed_environment() {
    let folder = Folder::with(
        "$P0 = new 'Env'\n $S0 = $P0['PATH']\n $S0 = concat 'bin:', $S0\n $P0['PATH'] = $S0\n\
         $P0['CHANGED'] = 'new'\n delete $P0['DELETED']\n $I0 = spawnw 'show'\n $P1 = split ' ', 'show'\n $I0 = spawnw $P1\n\
         $P1 = open 'show', '|-'\n close $P1\n exec 'show'",
    );
    folder.write("bin/show", "#!/bin/sh\necho $KEPT $CHANGED ${DELETED-gone}");
    let script = "chmod +x bin/show; export KEPT=kept CHANGED=old DELETED=here; conure a.pir";
    assert_eq!(folder.output(script), "kept new gone\n".repeat(4));
}

#[test]
fn commands_are_found_as_the_c_library_finds_them() {
    let folder = Folder::with("$P0 = split '|', './-plain|a b'\n $I0 = spawnw $P0\n $I0 = spawnw '-plain c'");
    folder.write("-plain", "echo \"$1\"");
    assert_eq!(folder.output("chmod +x ./-plain; export PATH=.:$PATH; conure a.pir"), "a b\nc\n");
}

#[test]
fn an_argument_that_is_not_utf8_names_its_file() {
    let folder = Folder::with(
        ".param pmc args\n $S0 = args[1]\n $P0 = open $S0, '<'\n $S0 = readline $P0\n print $S0",
    );
    assert_eq!(
        folder.output(r#"name=$(printf 'caf\351'); echo found > "$name"; conure a.pir "$name""#),
        "found\n"
    );
}
