//! The folders from which sandboxed code may include and load.

#![expect(clippy::disallowed_methods, reason = "it looks at a path only once that is known to be inside")]

use std::path::{Component, Path, PathBuf};

/// Each folder, both as it was written and with its links followed.
#[derive(Clone, Debug)]
pub struct Folders(Vec<PathBuf>);

impl Folders {
    pub fn new<'a>(given: impl IntoIterator<Item = &'a PathBuf>) -> Folders {
        let spellings = |folder: &PathBuf| Some([straightened(folder)?, folder.canonicalize().ok()?]);
        Folders(given.into_iter().filter_map(spellings).flatten().collect())
    }

    /// Where an ordinary file really is, if neither `..` nor a link leads out of the folders.
    pub fn locate(&self, path: &Path) -> Option<PathBuf> {
        let is_inside = |path: &PathBuf| self.0.iter().any(|folder| path.starts_with(folder));
        // Asking the system about a path outside would tell the program which folders exist there.
        straightened(path)
            .filter(is_inside)?
            .canonicalize()
            .ok()
            .filter(|real| is_inside(real) && real.is_file())
    }
}

/// An absolute path without `.` or `..`, by its spelling alone.
fn straightened(path: &Path) -> Option<PathBuf> {
    let mut straight = PathBuf::new();
    for part in std::path::absolute(path).ok()?.components() {
        match part {
            Component::ParentDir => _ = straight.pop(),
            part => straight.push(part),
        }
    }
    Some(straight)
}
