//! Where includes and libraries are looked for.

use std::io;
use std::path::{Path, PathBuf};

use crate::limits::Folders;

/// The folder under the runtime prefix that holds `include` and `library`.
const RUNTIME_FOLDER: &str = "runtime/parrot";

#[derive(Clone, Copy, PartialEq)]
pub enum FileRole {
    Include,
    Library,
}

pub struct FoundFile {
    /// The name that messages give.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl FoundFile {
    pub fn built_in(role: FileRole, name: &str) -> Option<FoundFile> {
        let found = |name: String| Some(FoundFile { bytes: super::builtin::file(&name)?.into_bytes(), name });
        spellings(role, name).into_iter().find_map(found)
    }

    pub fn is_bytecode(&self) -> bool {
        conure_pbc::is_bytecode(&self.bytes) || self.name.ends_with(".pbc")
    }
}

impl From<&conure_pbc::Linked> for FoundFile {
    fn from(linked: &conure_pbc::Linked) -> FoundFile {
        FoundFile { name: linked.name.clone(), bytes: linked.bytecode.clone() }
    }
}

/// The order is: the current directory, the added folders, the runtime prefix, the built-in files.
#[derive(Clone, Debug, Default)]
pub struct SearchPath {
    pub include_folders: Vec<PathBuf>,
    pub library_folders: Vec<PathBuf>,
    /// Empty for the current directory.
    pub prefix: PathBuf,
    /// In a sandbox, nothing outside these is read, whatever a program does to the other fields.
    pub confinement: Option<Folders>,
}

impl SearchPath {
    /// For a sandbox, keeps this path to the folders that have been added so far.
    pub fn confined_if(mut self, sandbox: bool) -> SearchPath {
        if sandbox && self.confinement.is_none() {
            self.confinement = Some(Folders::new(self.include_folders.iter().chain(&self.library_folders)));
            self.prefix = PathBuf::new();
        }
        self
    }

    /// Reads a file of code, if the sandbox allows that. A pipe or a device might never end, and is refused.
    #[expect(clippy::disallowed_methods, reason = "in a sandbox, it reads only within the given folders")]
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let Some(folders) = &self.confinement else {
            let is_file = std::fs::metadata(path)?.is_file();
            return if is_file { std::fs::read(path) } else { Err(io::Error::other("it is not a file")) };
        };
        let refusal = || io::Error::other("the sandbox has no such file in its folders");
        std::fs::read(folders.locate(path).ok_or_else(refusal)?)
    }

    /// The folders that are searched after the current directory.
    pub(crate) fn folders(&self, role: FileRole) -> impl Iterator<Item = PathBuf> {
        let (added, own_folder) = match role {
            FileRole::Include => (&self.include_folders, "include"),
            FileRole::Library => (&self.library_folders, "library"),
        };
        let runtime = self.prefix.join(RUNTIME_FOLDER);
        let root = (self.prefix != PathBuf::new()).then(|| self.prefix.clone());
        added.iter().cloned().chain([runtime.join(own_folder), runtime]).chain(root)
    }

    pub fn find(&self, role: FileRole, name: &str) -> Option<FoundFile> {
        self.find_on_disk(role, name).or_else(|| FoundFile::built_in(role, name))
    }

    pub fn find_on_disk(&self, role: FileRole, name: &str) -> Option<FoundFile> {
        let folders = [PathBuf::new()].into_iter().chain(self.folders(role));
        let spellings = spellings(role, name);
        folders.flat_map(|folder| spellings.iter().map(move |name| folder.join(name))).find_map(|path| {
            Some(FoundFile { bytes: self.read(&path).ok()?, name: path.to_string_lossy().into_owned() })
        })
    }
}

/// The file names that may stand for a name. A library's source serves when it has no bytecode.
fn spellings(role: FileRole, name: &str) -> Vec<String> {
    let with =
        |stem: &str, endings: &[&str]| endings.iter().map(|ending| format!("{stem}{ending}")).collect();
    match name.strip_suffix(".pbc") {
        _ if role == FileRole::Include || name.ends_with(".pir") || name.ends_with(".pasm") => {
            with(name, &[""])
        }
        Some(stem) => with(stem, &[".pbc", ".pir", ".pasm"]),
        None => with(name, &["", ".pbc", ".pir", ".pasm"]),
    }
}
