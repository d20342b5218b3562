//! The text of the lines that positions name, read from their files when first wanted.

use std::collections::HashMap;
use std::path::PathBuf;

use conure_runtime::SearchPath;

use super::Options;
use crate::saved_text;

pub struct SourceLines {
    files: HashMap<String, Vec<String>>,
    /// `.line` and bytecode can name any file, so a sandbox shows only its own, and the program.
    search: SearchPath,
    program: PathBuf,
}

impl SourceLines {
    pub fn new(options: &Options) -> SourceLines {
        SourceLines { files: HashMap::new(), search: options.for_vm().search, program: options.file().into() }
    }

    /// Lines count from 1. A file that cannot be read has none.
    pub fn get(&mut self, file: &str, line: u32) -> Option<&str> {
        let lines = self.files.entry(file.into()).or_insert_with(|| {
            let path = &self.search.since_start(file.as_ref());
            let bytes =
                if *file == self.program { SearchPath::default().read(path) } else { self.search.read(path) };
            let text = saved_text::clean(bytes.unwrap_or_default());
            String::from_utf8_lossy(&text).lines().map(str::to_owned).collect()
        });
        lines.get((line as usize).checked_sub(1)?).map(String::as_str)
    }
}
