fn main() -> std::process::ExitCode {
    conure::kit::main("pulsar", env!("CARGO_PKG_VERSION"), pulsar::compile)
}
