//! The ParrotLibrary type: finding shared libraries, and symbols in them.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::error::Error;
use std::ffi::{OsStr, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use conure_pbc::Type;
use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};

use super::property;
use crate::Vm;
use crate::error::Res;
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::limits::{Outside, Permit};
use crate::pmc::Vtable;
use crate::pmc::code::Global;

/// Where libraries are looked for under the runtime prefix, before the system's own places.
const EXTENSION_FOLDER: &str = "runtime/parrot/dynext";
/// An extension of Parrot's that is built in, and the name of none. Even a sandbox has these.
const BUILT_IN: [&str; 2] = ["dynlexpad", ""];
/// Names for the running process. The files called `libc.so` and `libm.so` are linker scripts that cannot be loaded.
const IN_PROCESS: [&str; 4] = ["libc", "libm", "c", "m"];
/// The maths library, for a process that was linked without it.
const MATHS: &str = if cfg!(target_os = "macos") { "libm.dylib" } else { "libm.so.6" };

/// A library is never unloaded, as C may keep pointers into it.
#[derive(Clone, Copy)]
enum Loaded {
    Nothing,
    Process,
    Shared(&'static Library),
}

impl Body for Loaded {
    fn trace(&self, _: &mut Tracer) {}
}

/// Every symbol is bound now. If that were left until its first use, a missing one would end the process.
fn load(path: &OsStr) -> Result<&'static Library, String> {
    // SAFETY: the program vouches for the library's start-up code.
    match unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) } {
        Ok(library) => Ok(Box::leak(Box::new(library))),
        Err(refusal) => Err(refusal.source().map_or_else(|| refusal.to_string(), ToString::to_string)),
    }
}

/// The first of these that loads; or else the loader's complaint, for choice about a file that it found.
fn load_any(paths: impl Iterator<Item = PathBuf>) -> Result<&'static Library, String> {
    let (mut about_a_file, mut latest) = (None, String::new());
    for path in paths {
        match load(path.as_os_str()) {
            Ok(library) => return Ok(library),
            // For a bare name that it finds nowhere, the loader has no other path to start its message with.
            Err(complaint) if path.is_file() || !complaint.starts_with(&*path.to_string_lossy()) => {
                about_a_file.get_or_insert(complaint);
            }
            Err(complaint) => latest = complaint,
        }
    }
    Err(about_a_file.unwrap_or(latest))
}

fn symbol_in(library: &Library, name: &[u8]) -> Option<usize> {
    // SAFETY: only the symbol's address is taken.
    let symbol = unsafe { library.get::<*mut c_void>(name) }.ok()?;
    Some(symbol.into_raw().expose_provenance()).filter(|&address| address != 0)
}

/// The address of a symbol. Whatever is not a loaded library stands for the running process.
pub fn find_symbol(vm: &Vm, _: Permit, library: Pmc, name: Str) -> Option<usize> {
    let name = &*name.bytes();
    match vm.heap.try_body(library) {
        Some(Loaded::Shared(library)) => symbol_in(library, name),
        _ => symbol_in(&Library::this(), name).or_else(|| symbol_in(load(MATHS.as_ref()).ok()?, name)),
    }
}

/// Whether a symbol is the running process's own of that name, and not another library's namesake.
pub fn is_in_process(_: Permit, name: Str, address: usize) -> bool {
    symbol_in(&Library::this(), &name.bytes()) == Some(address)
}

impl Vm {
    /// A ParrotLibrary, the same one each time; or an Undef if there is no such library.
    pub(crate) fn load_native_library(&mut self, name: Str) -> Res<Pmc> {
        let path = match BUILT_IN.into_iter().find(|built_in| name.is(built_in)) {
            Some(built_in) => PathBuf::from(built_in),
            None => self.permit(Outside::NativeCode)?.name(name).into(),
        };
        let has_extension = path.extension().is_some_and(|it| it == std::env::consts::DLL_EXTENSION);
        let bare = if has_extension { path.with_extension("") } else { path.clone() };
        let (libraries, key) =
            (self.global(Global::NativeLibraries)?, self.heap.str_from_system(bare.as_os_str().as_bytes()));
        if let Some(library) = self.heap.hash_get(libraries, key) {
            return Ok(library);
        }
        let loaded = match self.find_library(&path, &bare)? {
            Ok(loaded) => loaded,
            Err(cause) => return self.undef_for_failure(format_args!("loadlib of '{name}'"), &cause),
        };
        let (library, properties) = (self.heap.new_boxed(Type::ParrotLibrary, loaded), self.heap.new_hash());
        let stem = bare.file_name().unwrap_or_default();
        for (name, text) in [("_filename", bare.as_os_str()), ("_lib_name", stem), ("_type", "NCI".as_ref())]
        {
            let (name, text) = (self.heap.str_from(name), self.heap.str_from_system(text.as_bytes()));
            properties.set_keyed(self, name.into(), text.into())?;
        }
        self.heap.set_properties(library, properties);
        self.heap.hash_set(libraries, key, library).map(|()| library)
    }

    fn find_library(&mut self, path: &Path, bare: &Path) -> Res<Result<Loaded, String>> {
        if BUILT_IN.iter().chain(&IN_PROCESS).any(|name| bare.as_os_str() == *name) {
            return Ok(Ok(Loaded::Process));
        }
        let files = [bare.with_added_extension(std::env::consts::DLL_EXTENSION), path.into()];
        let folders = [self.search.prefix_from_here().join(EXTENSION_FOLDER), ".".into(), PathBuf::new()];
        let paths = files.iter().flat_map(|file| folders.iter().map(move |folder| folder.join(file)));
        Ok(self.while_in_c(|| load_any(paths))?.map(Loaded::Shared))
    }
}

/// A shared library. It is true if it is loaded, and its string is its file name.
pub struct ParrotLibrary;

impl Vtable for ParrotLibrary {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Loaded::Nothing))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["library"]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let loaded = *vm.heap.body::<Loaded>(pmc)?;
        let copy = vm.heap.new_boxed(Type::ParrotLibrary, loaded);
        if let Some(properties) = vm.heap.properties(pmc).non_null() {
            let properties = vm.deeper(|vm| properties.duplicate(vm))?;
            vm.heap.set_properties(copy, properties);
        }
        Ok(copy)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(!matches!(vm.heap.body(pmc)?, Loaded::Nothing))
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match property(vm, pmc, "_filename")?.non_null() {
            Some(name) => vm.deeper(|vm| name.get_string(vm)),
            None => Ok(vm.heap.str_from("")),
        }
    }
}
