//! The inputs that each target starts from: the project's own programs and images.

use std::fs;
use std::path::{Path, PathBuf};

/// Longer inputs are slow to run, and few of their mutations matter.
const LONGEST: usize = 16 << 10;

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
    extensions: &'static [&'static str],
}

pub const TARGETS: [Target; 8] = [
    Target { name: "assembler", check: crate::assembler, extensions: &["pir", "pasm"] },
    Target { name: "bytecode", check: crate::bytecode, extensions: &["pir", "pasm", "pbc"] },
    // Any bytes choose a program, and those of images are the most varied.
    Target { name: "engines", check: crate::engines, extensions: &["image"] },
    Target { name: "thaw", check: crate::thaw, extensions: &["image"] },
    Target { name: "piccol", check: crate::piccol, extensions: &["piccol"] },
    Target { name: "pulsar", check: crate::pulsar, extensions: &["pls"] },
    Target { name: "putnamehere", check: crate::putnamehere, extensions: &["pnh"] },
    Target { name: "wabbit", check: crate::wabbit, extensions: &["wb"] },
];

impl Target {
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let files = ["t", "examples"].into_iter().flat_map(move |folder| files_in(&root.join(folder)));
        files.filter(|path| self.extensions.iter().any(|known| path.extension() == Some(known.as_ref())))
    }

    /// The input that one of those files gives, if it is of use.
    pub fn seed(&self, path: &Path) -> Option<Vec<u8>> {
        let mut seed = fs::read(path).ok()?;
        if self.name == "bytecode" && !conure_pbc::is_bytecode(&seed) {
            seed = conure::Module::assemble(path.to_str()?, seed).ok()?.to_bytes();
        }
        (1..=LONGEST).contains(&seed.len()).then_some(seed)
    }
}

fn files_in(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return vec![path.into()] };
    let mut files: Vec<_> = entries.flatten().flat_map(|entry| files_in(&entry.path())).collect();
    files.sort();
    files
}
