//! The paths on a command line keep their meaning, wherever the program goes.

use crate::*;

const MOVE: &str = "$P0 = new 'OS'\n $P0.'chdir'('elsewhere')\n $P0.'umask'(511)\n";

fn folder(statements: &str) -> Folder {
    let folder = Folder::with(statements);
    fs::create_dir(folder.path("elsewhere")).unwrap();
    folder
}

fn library(text: &str) -> String {
    format!(".sub library :load\n say '{text}'\n.end\n")
}

#[test]
fn outputs_go_where_they_were_asked_for() {
    let folder = folder(&format!(
        "{MOVE} sleep 0.05 # a line to quote\n again: inc $I0\n if $I0 < 1000 goto again # a line to quote"
    ));
    let ending = folder.run("umask 022; conure --profile --profile-out=stacks a.pir; stat -c %a stacks");
    assert!(ending.out == "644\n" && ending.err.contains("a line to quote"), "{ending:?}");

    folder.write("early.pir", &format!(".sub early :immediate\n{MOVE}.end\n{}", program("say 1")));
    assert_eq!(folder.output("conure -o early.pbc early.pir; conure early.pbc; ls elsewhere"), "1\n");
}

#[test]
fn the_given_folders_are_still_searched() {
    let uses = "load_bytecode 'x.pir'\n $P1 = compreg 'PIR'\n $P1 = $P1(\".include 'y.pir'\\n\")\n $P1()";
    // Looking at the library paths makes the VM take them from the program.
    for look in ["", "$P1 = getinterp\n $P1 = $P1[7]\n"] {
        let folder = folder(&format!("{look}{MOVE}{uses}"));
        for root in ["given", "prefix/runtime/parrot"] {
            for (place, text) in [("", "right"), ("elsewhere/", "wrong")] {
                folder.write(&format!("{place}{root}/library/x.pir"), &library(text));
                folder.write(&format!("{place}{root}/include/y.pir"), &library(text));
            }
        }
        assert_eq!(folder.output("conure -L given/library -I given/include a.pir"), "right\nright\n");
        assert_eq!(folder.output("export PARROT_RUNTIME=prefix; conure a.pir"), "right\nright\n");
    }
}

#[test]
fn renaming_the_starting_folder_is_not_leaving_it() {
    let folder = folder("$P0 = new 'OS'\n $P0.'rename'('../start', '../renamed')\n load_bytecode 'x.pir'");
    folder.write("start/given/x.pir", &library("found"));
    assert_eq!(folder.output("cd start; conure -L given ../a.pir"), "found\n");
}

#[test]
fn the_programs_own_paths_move_with_it() {
    let folder = folder(&format!(
        "$P1 = getinterp\n $P1 = $P1[7]\n $P1 = $P1[1]\n push $P1, 'own/'\n{MOVE} load_bytecode 'x.pir'\n load_bytecode 'y.pir'"
    ));
    for name in ["x.pir", "own/y.pir"] {
        folder.write(name, &library("wrong"));
        folder.write(&format!("elsewhere/{name}"), &library("right"));
    }
    assert_eq!(folder.output("conure a.pir"), "right\nright\n");
}

#[test]
fn the_debugger_quotes_the_right_files_and_starts_each_run_afresh() {
    let folder = folder(&format!("{MOVE} load_bytecode 'x.pir' # right program"));
    folder.write("elsewhere/a.pir", &"# wrong\n".repeat(9));
    folder.write("x.pir", &"# wrong\n".repeat(9));
    folder.write("elsewhere/x.pir", &library("right library"));
    folder.write(
        "commands",
        "break a.pir:5\nbreak x.pir:2\nrun\ncontinue\ncontinue\nrun\ncontinue\ncontinue\n",
    );
    let session = folder.output("conure --debug a.pir < commands");
    let counts =
        ["# right program", "say 'right library'", "status 0", "wrong"].map(|it| session.matches(it).count());
    assert_eq!(counts, [2, 2, 2, 0], "{session}");
}

#[test]
fn a_folder_and_a_file_are_not_mistaken_for_each_other() {
    let listing = folder(&caught("$P0 = new 'OS'\n $P0.'readdir'('fifo')"));
    assert_eq!(listing.output("mkfifo fifo; conure a.pir"), "Not a directory\n");
    let copying = folder(&caught("$P0 = new 'File'\n $P0.'copy'('elsewhere', 'kept')"));
    assert_eq!(copying.output("echo kept > kept; conure a.pir; cat kept"), "Is a directory\nkept\n");
}
