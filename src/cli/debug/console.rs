//! Where commands come from, and answers go.

use std::io::{self, BufRead, BufReader, IsTerminal, Stdin, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use conure_pbc::visible_lines;
use conure_runtime::Blocking;
use rustix::fs::SeekFrom;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

const PROMPT: &str = "(conure) ";

pub struct Console {
    /// Only a terminal has one.
    editor: Option<DefaultEditor>,
    /// Where commands come from if there is no editor.
    script: BufReader<Blocking<Stdin>>,
    /// Raised by Ctrl-C at a terminal, while the program runs.
    interrupt: Arc<AtomicBool>,
    /// What an empty line at a terminal does.
    pub repeated: Option<&'static str>,
}

impl Drop for Console {
    /// Leaves a file of commands just after the last that was read.
    fn drop(&mut self) {
        _ = rustix::fs::seek(io::stdin(), SeekFrom::Current(-(self.script.buffer().len() as i64)));
    }
}

impl Console {
    pub fn new() -> Console {
        let editor = io::stdin().is_terminal().then(DefaultEditor::new).and_then(Result::ok);
        let interrupt = Arc::default();
        if editor.is_some() {
            // A second Ctrl-C ends the process, in case one op never finishes. So does the first, if these fail.
            _ = flag::register_conditional_default(SIGINT, Arc::clone(&interrupt));
            _ = flag::register(SIGINT, Arc::clone(&interrupt));
        }
        Console { editor, script: BufReader::new(Blocking(io::stdin())), interrupt, repeated: None }
    }

    pub fn take_interrupt(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed) && self.interrupt.swap(false, Ordering::Relaxed)
    }

    pub fn greet(&self, file: &Path) {
        if self.editor.is_some() {
            self.say(format!("Debugging {}. Type 'run' or 'step' to start it, or 'help'.", file.display()));
        }
    }

    /// The next command, or nothing at the end of the input.
    pub fn read(&mut self) -> Option<String> {
        let Some(editor) = &mut self.editor else {
            let mut line = Vec::new();
            self.script.read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
            return Some(String::from_utf8_lossy(&line).into());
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
        _ = Blocking(io::stdout()).write_all(visible_lines(text).as_bytes());
    }
}
