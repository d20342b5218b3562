//! Runs every Pulsar program that has an expectation beside it.

fn main() -> std::process::ExitCode {
    conure_harness::Suite {
        executable: env!("CARGO_BIN_EXE_pulsar"),
        root: env!("CARGO_MANIFEST_DIR"),
        folders: &["tests", "programs"],
        extensions: &["pls"],
    }
    .main()
}
