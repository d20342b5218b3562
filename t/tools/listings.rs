//! `-E`, `--disassemble` and `-t`.

use crate::{Folder, assert_has_in_order};

const PROGRAM: &str = "\
.include 'show.pir'
.sub main :main
    .local int count
    count = 2
  again:
    .show(count)
    dec count
    if count goto again
.line 30 'high.lang'
    $S0 = greet('you')
.end
.namespace ['Talk']
.sub unused :method
.end
.namespace []
.sub greet
    .param string whom
    .return (whom)
.end
";

fn folder() -> Folder {
    let folder = Folder::with(&[("p.pir", PROGRAM), ("show.pir", ".macro show(x)\n    say .x\n.endm\n")]);
    assert_eq!(folder.run("-o p.pbc p.pir").status, 0);
    folder
}

#[test]
fn preprocessed_source_runs_by_itself() {
    let folder = folder();
    let text = folder.run("-E p.pir").out;
    assert_has_in_order(&text, &[".sub main :main", "say count"]);
    assert_eq!(Folder::with(&[]).feed("-", &text).out, "2\n1\n");
    assert_has_in_order(&folder.run("-E p.pbc").err, &["p.pbc", "--disassemble"]);
}

#[test]
fn source_and_bytecode_have_the_same_listing() {
    let folder = folder();
    let listing = folder.run("--disassemble p.pir").out;
    assert_eq!(listing, folder.run("--disassemble p.pbc").out);
    let main = ["Sub(greet)", ":main", "count in I0", "L1:", "p.pir:6  .show(count)", "say I0", "if I0, L1"];
    assert_has_in_order(&listing, &main);
    assert_has_in_order(&listing, &["high.lang:30", "(\"you\")", "Talk", ":method", "whom in S0"]);
}

#[test]
fn a_trace_has_lines_names_and_values() {
    let folder = folder();
    let run = folder.run("-t p.pir");
    assert_eq!((run.out.as_str(), &run.err), ("2\n1\n", &folder.run("-t p.pbc").err));
    let parts = ["p.pir:6 main", "say count=2", "say count=1", "high.lang:30", "greet", "whom=\"you\""];
    assert_has_in_order(&run.err, &parts);
}

#[test]
fn the_trace_op_works_in_compiled_code() {
    let program =
        ".sub main\n$I0 = 0\nagain: inc $I0\n$I1 = iseq $I0, 5\ntrace $I1\nif $I0 < 9 goto again\n.end\n";
    let trace = Folder::with(&[("p.pir", program)]).run("--jit=always p.pir").err;
    assert_has_in_order(&trace, &["lt $I0=5, 9", "trace $I1=0"]);
    assert_eq!(trace.lines().count(), 4, "{trace}");
}
