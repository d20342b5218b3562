fn main() -> std::process::ExitCode {
    conure::kit::main("putnamehere", env!("CARGO_PKG_VERSION"), putnamehere::compile)
}
