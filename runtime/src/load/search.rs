//! Where includes and libraries are looked for.

use std::io;
use std::os::unix::fs::MetadataExt;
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
    pub anchor: Option<Anchor>,
}

/// What the host meant by its relative folders, which a later `chdir` does not change.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// The current directory at the time.
    origin: Directory,
    /// Any other folder that a program adds is its own affair.
    given: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
struct Directory {
    path: PathBuf,
    /// The device and inode, by which it is known even if it has been renamed.
    identity: (u64, u64),
}

impl Directory {
    #[expect(
        clippy::disallowed_methods,
        reason = "a program sees this only in the names of files that it loads"
    )]
    fn current() -> Option<Directory> {
        let (path, facts) = (std::env::current_dir().ok()?, std::fs::metadata(".").ok()?);
        Some(Directory { path, identity: (facts.dev(), facts.ino()) })
    }
}

impl SearchPath {
    /// Ties the folders that have been added so far, and any prefix, to the present directory.
    pub fn anchored(mut self) -> SearchPath {
        if self.anchor.is_none() {
            let given = match self.prefix.as_os_str().is_empty() {
                true => [&self.include_folders[..], &self.library_folders].concat(),
                false => self.folders(FileRole::Include).chain(self.folders(FileRole::Library)).collect(),
            };
            self.anchor = Directory::current().map(|origin| Anchor { origin, given });
        }
        self
    }

    /// The anchor, and the current directory, if that is no longer its origin. One that is gone has an empty path.
    fn drift(&self) -> Option<(&Anchor, PathBuf)> {
        match (self.anchor.as_ref()?, Directory::current()) {
            (anchor, Some(here)) if here.identity == anchor.origin.identity => None,
            (anchor, here) => Some((anchor, here.map(|here| here.path).unwrap_or_default())),
        }
    }

    /// A path that leads from the current directory to what this one led to at the start. It serves for the name of
    /// any file that has been found, as those found after a `chdir` are named in full.
    pub fn since_start(&self, path: &Path) -> PathBuf {
        self.drift().map_or_else(|| path.into(), |(anchor, _)| anchor.origin.path.join(path))
    }

    /// The prefix, which is empty for the current directory, wherever that is by now.
    pub(crate) fn prefix_from_here(&self) -> PathBuf {
        if self.prefix.as_os_str().is_empty() { PathBuf::new() } else { self.since_start(&self.prefix) }
    }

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
        self.places(role, name).find_map(|path| {
            Some(FoundFile { bytes: self.read(&path).ok()?, name: path.to_string_lossy().into_owned() })
        })
    }

    /// Each path at which a file is looked for.
    fn places(&self, role: FileRole, name: &str) -> impl Iterator<Item = PathBuf> {
        let drift = self.drift();
        let folders =
            [PathBuf::new()].into_iter().chain(self.folders(role)).map(move |folder| match &drift {
                Some((anchor, _)) if anchor.given.contains(&folder) => anchor.origin.path.join(folder),
                Some((_, here)) => here.join(folder),
                None => folder,
            });
        let spellings = spellings(role, name);
        folders.flat_map(move |folder| spellings.iter().map(|name| folder.join(name)).collect::<Vec<_>>())
    }

    /// Why [`SearchPath::find`] finds nothing, if so: a file that cannot be read, or else where it looked.
    pub fn why_missing(&self, role: FileRole, name: &str) -> Option<String> {
        if self.find(role, name).is_some() {
            return None;
        }
        let option = if role == FileRole::Include { "-I" } else { "-L" };
        if self.confinement.is_some() {
            return Some(format!(
                "a sandbox reads only within the folders that it was given, as with {option}"
            ));
        }
        let is_absence = |fault: &io::Error| {
            matches!(fault.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
        };
        let unreadable = self.places(role, name).find_map(|path| {
            let fault = self.read(&path).err().filter(|fault| !is_absence(fault))?;
            Some(format!("'{}' cannot be read: {fault}", path.display()))
        });
        unreadable.or_else(|| {
            let folders: String =
                self.folders(role).map(|folder| format!(", '{}'", folder.display())).collect();
            Path::new(name)
                .is_relative()
                .then(|| format!("looked in the current folder{folders}; {option} adds another"))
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
