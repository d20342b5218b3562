//! Runs every PIR, PASM and bytecode program under `t/` and `examples/` that has an expectation beside it.

fn main() -> std::process::ExitCode {
    conure_harness::Suite {
        executable: env!("CARGO_BIN_EXE_conure"),
        root: env!("CARGO_MANIFEST_DIR"),
        folders: &["t", "examples"],
        extensions: &["pir", "pasm", "pbc"],
    }
    .main()
}
