fn main() -> std::process::ExitCode {
    conure::kit::main("piccol", env!("CARGO_PKG_VERSION"), piccol::compile)
}
