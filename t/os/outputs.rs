//! What the commands do to the file, link, device or descriptor that they are told to write.

use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;

use rustix::fs::{XattrFlags, getxattr, setxattr};

use crate::*;

const WRITERS: [&str; 5] = ["-o", "--link -o", "-E -o", "--disassemble -o", "--profile-out"];

/// The program runs until a profile must have a sample. Each output names its sub.
fn folder() -> Folder {
    let folder = Folder::with("sleep 0.05\n again: inc $I0\n if $I0 < 1000 goto again");
    folder.write("old", &"old ".repeat(100));
    folder
}

/// Runs a script, with `write` standing for each command that writes the file named after it.
fn for_each_writer(script: &str, expected: &str) {
    for writer in WRITERS {
        let helpers = format!(
            "set -e; write() {{ conure {writer} \"$1\" a.pir; }}\n\
             is_new() {{ grep -aq main \"$1\" && ! grep -aq 'old ' \"$1\" && echo new; }}"
        );
        assert_eq!(folder().output(&format!("{helpers}\n{script}")), expected, "{writer}");
    }
}

/// Runs a script for which permissions hold, even if the user is root.
fn unprivileged(folder: &Folder, script: &str) -> Ending {
    let mut command = folder.script(script);
    let renounce = || {
        // SAFETY: the call touches no memory. It fails for a user who has nothing to give up.
        unsafe { libc::prctl(libc::PR_SET_SECUREBITS, libc::SECBIT_NOROOT as libc::c_ulong) };
        Ok(())
    };
    // SAFETY: a plain system call may be made after a fork.
    ending(unsafe { command.pre_exec(renounce) }.spawn().unwrap())
}

#[test]
fn symbolic_links_stay_and_their_end_is_written() {
    for target in ["old", "absent"] {
        let script = format!(
            "mkdir -p deep/links; ln -s deep/links short; ln -s ../../{target} short/second; ln -s short/second first\n\
             write first; test -L first; test -L short/second; is_new {target}"
        );
        for_each_writer(&script, "new\n");
    }
}

#[test]
fn a_link_that_leads_nowhere_is_refused_and_stays() {
    for (target, message) in
        [("link", "Too many levels"), ("absent/file", "No such file"), (".", "Is a directory")]
    {
        let folder = folder();
        folder.run(&format!("ln -s {target} link; conure -o link a.pir")).assert_failed_with(message);
        assert!(folder.path("link").is_symlink());
    }
}

#[test]
fn every_name_of_a_file_gets_the_output() {
    for_each_writer("ln old twin; write old; is_new twin; stat -c %h old", "new\n2\n");
}

#[test]
fn a_file_with_two_names_is_put_back_after_a_failure() {
    for size in [10, 5000] {
        let (folder, text) =
            (Folder::with(&"say 'a line to fill the output'\n".repeat(100)), "o".repeat(size));
        folder.write("old", &text);
        folder.run("ln old twin; ulimit -f 1; conure -E -o old a.pir").assert_failed_with("File too large");
        assert_eq!(folder.read("twin"), text);
    }
}

#[test]
fn a_source_is_spared_under_any_name() {
    for script in [
        "ln a.pir b.pbc; conure -o b.pbc a.pir",
        "conure -o a.pir - < a.pir",
        "conure -o /dev/fd/1 a.pir >> a.pir",
    ] {
        let folder = Folder::with("say 1");
        folder.run(script).assert_failed_with("would replace this source");
        assert_eq!(folder.read("a.pir"), program("say 1"));
    }
}

#[test]
fn a_descriptor_is_written_where_it_stands() {
    for name in ["/dev/stdout", "/dev/fd/7", "/proc/self/fd/1", "link"] {
        let script = format!(
            "ln -s /dev/fd/7 link; {{ echo before; write {name} 7>&1; printf '\\nafter\\n'; }} > log\n\
             head -n 1 log; is_new log; tail -n 1 log"
        );
        for_each_writer(&script, "before\nnew\nafter\n");
    }
    folder().run("conure -o /dev/fd/77 a.pir").assert_failed_with("/dev/fd/77");
}

#[test]
fn a_fifo_or_the_descriptor_of_another_process_is_not_replaced() {
    for_each_writer("mkfifo fifo; cat fifo > copy & write fifo; wait; test -p fifo; is_new copy", "new\n");
    for_each_writer(
        "exec 7< old; rm old; write /proc/$$/fd/7; cat <&7 > copy; is_new copy; ls",
        "new\na.pir\ncopy\n",
    );
}

#[test]
fn the_mode_is_kept_and_a_new_file_follows_the_umask() {
    for_each_writer(
        "umask 027; for mode in 600 666 4755; do chmod $mode old; write old; stat -c %a old; done; write new; stat -c %a new",
        "600\n666\n755\n640\n",
    );
}

#[test]
fn an_executable_can_be_run_by_those_who_could_read_the_old_file() {
    assert_eq!(folder().output("chmod 640 old; conure --exe -o old a.pir; ./old && stat -c %a old"), "750\n");
}

#[test]
fn the_owner_and_extended_attributes_are_kept() {
    for has_attribute in [false, true] {
        let folder = folder();
        let (path, mut value) = (folder.path("old"), [0; 4]);
        // Only root can give a file away, and not every file system has attributes.
        _ = chown(&path, Some(12345), Some(54321));
        if has_attribute {
            _ = setxattr(&path, "user.note", b"kept", XattrFlags::empty());
        }
        let mut facts = || {
            let file = fs::metadata(&path).unwrap();
            (file.uid(), file.gid(), getxattr(&path, "user.note", &mut value))
        };
        let before = facts();
        folder.output("conure -o old a.pir && conure old");
        assert_eq!(facts(), before);
    }
}

#[test]
fn the_permissions_that_count_are_the_files_own() {
    let folder = folder();
    let script = "chmod 555 .; conure -o old a.pir && conure old; status=$?; chmod 755 .; exit $status";
    unprivileged(&folder, script).success();
    folder.write("protected", "kept");
    unprivileged(&folder, "chmod 444 protected; conure -o protected a.pir")
        .assert_failed_with("Permission denied");
    assert_eq!(folder.read("protected"), "kept");
}

#[test]
fn the_draft_is_synced_before_it_is_renamed_and_the_folder_after() {
    let script = "export LD_PRELOAD=./sync_log.so; conure -o new a.pir";
    assert_eq!(folder().and_library("sync_log").output(script), "file, without new\nfolder, with new\n");
}
