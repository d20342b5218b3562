//! The `conure` command.

fn main() -> std::process::ExitCode {
    conure::cli::main()
}
