//! Runs every Piccol program that has an expectation beside it.

fn main() -> std::process::ExitCode {
    conure_harness::Suite {
        executable: env!("CARGO_BIN_EXE_piccol"),
        root: env!("CARGO_MANIFEST_DIR"),
        folders: &["tests", "programs"],
        extensions: &["piccol"],
    }
    .main()
}
