//! Where commands come from, and answers go.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

const PROMPT: &str = "(conure) ";

pub struct Console {
    /// Only a terminal has one.
    editor: Option<DefaultEditor>,
    /// What an empty line at a terminal does.
    pub repeated: Option<&'static str>,
}

impl Console {
    pub fn new() -> Console {
        let editor = io::stdin().is_terminal().then(DefaultEditor::new).and_then(Result::ok);
        Console { editor, repeated: None }
    }

    pub fn greet(&self, file: &Path) {
        if self.editor.is_some() {
            self.say(format!("Debugging {}. Type 'run' or 'step' to start it, or 'help'.", file.display()));
        }
    }

    /// The next command, or nothing at the end of the input.
    pub fn read(&mut self) -> Option<String> {
        let Some(editor) = &mut self.editor else {
            let mut line = String::new();
            return io::stdin().read_line(&mut line).is_ok_and(|length| length > 0).then_some(line);
        };
        match editor.readline(PROMPT) {
            Ok(line) if line.trim().is_empty() => Some(self.repeated.unwrap_or_default().into()),
            Ok(line) => {
                _ = editor.add_history_entry(&line);
                Some(line)
            }
            Err(ReadlineError::Interrupted) => Some(String::new()),
            Err(_) => None,
        }
    }

    pub fn say(&self, line: impl AsRef<str>) {
        self.say_some(&format!("{}\n", line.as_ref()));
    }

    /// Writes text that need not end its line.
    pub fn say_some(&self, text: &str) {
        _ = io::stdout().write_all(text.as_bytes());
    }
}
