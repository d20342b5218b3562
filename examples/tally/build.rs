//! Gathers the Rust blocks of the tutorial into one source file.

use std::{env, fs, io, path::Path};

const TUTORIAL: &str = "../../docs/kit.md";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={TUTORIAL}");
    let page = fs::read_to_string(TUTORIAL)?;
    let code: String = page.split("```").filter_map(|block| block.strip_prefix("rust\n")).collect();
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("tutorial.rs"), code)
}
