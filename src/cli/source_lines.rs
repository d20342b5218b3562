//! The text of the lines that positions name, read from their files when first wanted.

use std::collections::HashMap;
use std::fs;

use crate::saved_text;

#[derive(Default)]
pub struct SourceLines(HashMap<String, Vec<String>>);

impl SourceLines {
    /// Lines count from 1. A file that cannot be read has none.
    pub fn get(&mut self, file: &str, line: u32) -> Option<&str> {
        let lines = self.0.entry(file.into()).or_insert_with(|| read(file).unwrap_or_default());
        lines.get((line as usize).checked_sub(1)?).map(String::as_str)
    }
}

fn read(file: &str) -> Option<Vec<String>> {
    // `.line` can name anything, and a pipe or a device might never end.
    fs::metadata(file).ok().filter(fs::Metadata::is_file)?;
    Some(
        String::from_utf8_lossy(&saved_text::clean(fs::read(file).ok()?))
            .lines()
            .map(str::to_owned)
            .collect(),
    )
}
