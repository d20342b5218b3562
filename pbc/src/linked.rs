//! The modules that `--link` and `--exe` put inside another.

use std::path::{Component, Path, PathBuf};

/// A module that travels inside another, as the contents of its `.pbc` file.
#[derive(Clone, Debug, PartialEq)]
pub struct Linked {
    /// The file that it came from.
    pub name: String,
    /// The names by which `load_bytecode` asks for it.
    pub loaded_as: Vec<String>,
    /// Not verified until it is loaded.
    pub bytecode: Vec<u8>,
}

impl Linked {
    /// Whether it is loaded with the module that holds it. Otherwise it waits for `load_bytecode`.
    pub fn is_joined(&self) -> bool {
        self.loaded_as.is_empty()
    }

    /// Whether `load_bytecode` of this name means this module.
    pub fn answers_to(&self, library: &str) -> bool {
        if self.is_joined() {
            return Linked::distance(&self.name, library).is_some();
        }
        self.loaded_as.iter().any(|name| Linked::distance(name, library) == Some(0))
    }

    /// How many more folders one name starts with than the other, if they otherwise differ at most in extension.
    pub fn distance(one: &str, other: &str) -> Option<usize> {
        let (one, other) = (stem(one), stem(other));
        let extra = one.iter().count().abs_diff(other.iter().count());
        let is_named = one.file_name().is_some() && other.file_name().is_some();
        (is_named && (one.ends_with(&other) || other.ends_with(&one))).then_some(extra)
    }
}

fn stem(name: &str) -> PathBuf {
    let stem = [".pbc", ".pir", ".pasm"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name);
    Path::new(stem).components().filter(|&part| part != Component::CurDir).collect()
}
