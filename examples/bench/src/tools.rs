//! Builds Conure and finds its peers.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Deserializer, Value};

use crate::measure::Job;

/// Finds a command once, so that no run is charged for searching the path.
/// Each command that we need comes in a Debian package of the same name.
pub fn find(name: &str) -> Result<Job> {
    let path = which::which(name)
        .with_context(|| format!("`{name}` is missing; on Debian, run `apt-get install {name}`"))?;
    Ok(Job::new(path))
}

/// Builds a release of `conure` and of some compilers, and gives the path of the first. The others lie beside it.
pub fn build_conure<'a>(compilers: impl Iterator<Item = &'a str>) -> Result<PathBuf> {
    let build = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["build", "--release", "--package=conure"])
        .args(compilers.map(|name| format!("--package={name}")))
        .arg("--message-format=json-render-diagnostics")
        .arg(concat!("--manifest-path=", env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(build.status.success(), "cannot build conure");
    Deserializer::from_slice(&build.stdout)
        .into_iter::<Value>()
        .map_while(Result::ok)
        .filter_map(|message| message["executable"].as_str().map(PathBuf::from))
        .find(|executable| executable.ends_with("conure"))
        .context("cargo named no executable")
}
