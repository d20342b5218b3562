//! Chooses how the interpreter dispatches.

#![expect(clippy::disallowed_methods, reason = "no program runs here")]

use std::env;

fn main() {
    // Stable Rust promises no tail calls. LLVM makes them in these builds; others use a loop.
    let is =
        |variable, values: &[&str]| env::var(variable).is_ok_and(|value| values.contains(&value.as_str()));
    let tail_calls = is("OPT_LEVEL", &["2", "3"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none();
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    if tail_calls {
        println!("cargo::rustc-cfg=tail_calls");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
