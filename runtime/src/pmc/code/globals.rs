//! The interpreter's own globals, which `getinterp` gives access to.

use std::path::PathBuf;

use conure_pbc::Type;

use super::{Info, new_hash};
use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::load::FileRole;
use crate::value::Value;

constants! {
    /// An int subscript of the interpreter.
    Global {
        ClassNames "IGLOBALS_CLASSNAME_HASH",
        Compilers "IGLOBALS_COMPREG_HASH",
        Arguments "IGLOBALS_ARGV_LIST",
        NciFunctions "IGLOBALS_NCI_FUNCS",
        Interpreter "IGLOBALS_INTERPRETER",
        NativeLibraries "IGLOBALS_DYN_LIBS",
        Config "IGLOBALS_CONFIG_HASH",
        LibraryPaths "IGLOBALS_LIB_PATHS",
        LoadedLibraries "IGLOBALS_PBC_LIBS",
        Executable "IGLOBALS_EXECUTABLE",
        Size "IGLOBALS_SIZE",
    }
}

impl Vm {
    pub(crate) fn global(&mut self, which: Global) -> Res<Pmc> {
        if let Some(known) = self.types.code.globals.get(which as usize).and_then(|known| known.non_null()) {
            return Ok(known);
        }
        let made = match which {
            Global::Size => return Ok(Pmc::NULL),
            Global::Arguments => return Ok(self.types.program_args),
            Global::ClassNames => return self.class_names(),
            Global::LoadedLibraries => return self.loaded_library_names(),
            Global::Compilers => {
                let compilers = self.built_in_compilers();
                new_hash(self, compilers)?
            }
            Global::NciFunctions | Global::NativeLibraries => self.new_pmc(Type::Hash)?,
            Global::Interpreter => self.new_pmc(Type::ParrotInterpreter)?,
            Global::Config => self.new_config()?,
            Global::LibraryPaths => self.new_library_paths()?,
            Global::Executable => {
                let path = self.string_info(Info::ExecutableFullname as i64)?;
                self.heap.new_string_pmc(path)
            }
        };
        self.types.code.globals[which as usize] = made;
        Ok(made)
    }

    /// A Hash from the name of each loaded library, without its extension, to its file.
    fn loaded_library_names(&mut self) -> Res<Pmc> {
        let library =
            |(stem, file): (&PathBuf, &String)| (stem.display().to_string(), self.heap.str_from(file));
        let libraries: Vec<(String, Str)> = self.loaded_libraries.iter().map(library).collect();
        new_hash(self, libraries.iter().map(|(stem, file)| (stem.as_str(), Value::Str(*file))))
    }

    /// Four arrays: the folders for includes, for libraries and for native libraries, and the
    /// extensions of those.
    fn new_library_paths(&mut self) -> Res<Pmc> {
        let folders =
            |role| self.search.folders(role).map(|folder| format!("{}/", folder.display())).collect();
        let extensions = vec![std::env::consts::DLL_SUFFIX.to_owned()];
        let lists: [Vec<String>; 4] =
            [folders(FileRole::Include), folders(FileRole::Library), Vec::new(), extensions];
        let mut arrays = Vec::new();
        for list in lists {
            let texts: Vec<Str> = list.iter().map(|text| self.heap.str_from(text)).collect();
            arrays.push(self.heap.new_array(Type::ResizableStringArray, &texts)?);
        }
        self.heap.new_array(Type::FixedPmcArray, &arrays)
    }

    /// Makes searches follow what the program has done to its library paths.
    pub(crate) fn adopt_library_paths(&mut self) -> Res<()> {
        let paths = self.types.code.globals[Global::LibraryPaths as usize];
        if let &[includes, libraries, ..] = self.heap.elements::<Pmc>(paths) {
            // One long string may be in the lists any number of times, and each gets a copy.
            let names = [includes, libraries].into_iter().flat_map(|array| self.heap.elements::<Str>(array));
            self.heap.afford(names.map(|name| size_of::<PathBuf>() + name.view().bytes()).sum())?;
            let folders = |array| {
                self.heap.elements::<Str>(array).iter().map(|name| name.to_file_name().into()).collect()
            };
            (self.search.include_folders, self.search.library_folders) =
                (folders(includes), folders(libraries));
        }
        Ok(())
    }
}
