fn main() -> std::process::ExitCode {
    conure::kit::main("wabbit", env!("CARGO_PKG_VERSION"), wabbit::compile)
}
