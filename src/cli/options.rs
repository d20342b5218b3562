//! The options that `conure` shares with the commands of the kit's languages.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, Args, Command};
use conure_runtime::{JitMode, SearchPath};

use super::limits::LimitOptions;
use super::messages::MessageFormat;

#[derive(Args, Debug, Default)]
pub struct Options {
    /// A .pir, .pasm or .pbc file, or - for standard input; then the program's own arguments
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
    program: Vec<OsString>,

    /// Write bytecode to this file, and do not run it
    #[arg(short, long, value_name = "OUT", help_heading = "Assembling")]
    pub output: Option<PathBuf>,
    /// With -o, run the bytecode as well
    #[arg(short, long = "run-pbc", action = ArgAction::Count, help_heading = "Assembling")]
    pub run_too: u8,
    /// Only report errors, and with -w warnings; run nothing
    #[arg(long, conflicts_with_all = ["output", "disassemble"], help_heading = "Assembling")]
    pub check: bool,
    /// How errors and warnings in the source are written
    #[arg(long, value_name = "FORMAT", default_value = "human", help_heading = "Assembling")]
    pub message_format: MessageFormat,
    /// List the subs, constants, variables and ops
    #[arg(long, conflicts_with_all = ["link", "exe"], help_heading = "Assembling")]
    pub disassemble: bool,
    /// With -o, join FILE and the files after it into one module
    #[arg(long, requires = "output", conflicts_with = "run_too", help_heading = "Shipping")]
    pub link: bool,
    /// With -o, make a standalone executable of FILE, the files after it, and the libraries that they load
    #[arg(long, requires = "output", conflicts_with = "run_too", help_heading = "Shipping")]
    pub exe: bool,

    /// Look here too for .include files
    #[arg(short = 'I', long = "include", value_name = "FOLDER", help_heading = "Finding files")]
    include_folders: Vec<PathBuf>,
    /// Look here too for load_bytecode files
    #[arg(short = 'L', long = "library", value_name = "FOLDER", help_heading = "Finding files")]
    library_folders: Vec<PathBuf>,

    /// When to compile to machine code: off or auto; for testing, always or after a number of arrivals
    #[arg(long, value_name = "WHEN", default_value = "auto", value_parser = jit_mode, help_heading = "Running")]
    jit: JitMode,
    /// Run on the reference engine, which is slow: it has no fast path, cache or compiled code
    #[arg(long, help_heading = "Running")]
    reference: bool,
    /// Turn on the assembler's and the runtime's warnings
    #[arg(short, long, help_heading = "Running")]
    pub warnings: bool,
    /// Collect garbage at every chance, and check the heap
    #[arg(long, help_heading = "Running")]
    gc_debug: bool,
    /// Report the collector's counts and pauses at the end
    #[arg(long, help_heading = "Running")]
    pub gc_stats: bool,
    /// Never collect garbage
    #[arg(short = 'G', long, help_heading = "Running")]
    no_gc: bool,

    /// Print each op with its values to standard error
    #[arg(short, long, value_name = "FLAGS", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    #[arg(help_heading = "Watching")]
    trace: Option<String>,
    /// Run the program in the debugger; type `help` there
    #[arg(long, conflicts_with_all = ["run_too", "profile", "profile_out"], help_heading = "Watching")]
    pub debug: bool,
    /// Report the time in each sub and the hottest lines to standard error
    #[arg(long, help_heading = "Watching")]
    pub profile: bool,
    /// Write the profile as folded stacks, for a flame graph
    #[arg(long, value_name = "FILE", help_heading = "Watching")]
    pub profile_out: Option<PathBuf>,

    /// Parrot's flags for describing its own internals, which change nothing.
    #[arg(short = 'D', long, num_args = 0..=1, require_equals = true, hide = true)]
    parrot_debug: Option<Option<String>>,
    /// Parrot's choices of engine, which change nothing.
    #[arg(short = 'C', short_aliases = ['j', 'f', 'g', 'S', 'b'], action = ArgAction::Count, hide = true)]
    #[arg(long = "CGP-core", aliases = ["jit-core", "fast-core", "computed-goto-core", "switched-core", "slow-core", "bounds-checks"])]
    engine: u8,
    #[arg(short = 'R', long, hide = true)]
    runcore: Option<String>,
    /// Parrot's request for bytecode, which is all that -o writes.
    #[arg(long, hide = true)]
    output_pbc: bool,
    /// Parrot's optimisation level, which changes nothing. Its letters are attached, as in -Oc.
    #[arg(short = 'O', long, num_args = 0..=1, require_equals = true, hide = true)]
    optimize: Option<Option<String>>,

    #[command(flatten)]
    pub limits: LimitOptions,
}

impl Options {
    /// What these arguments come to if they start with the file. Most do, and setting the parser up would
    /// add a fifth to the time and memory that a small program takes.
    pub fn if_there_are_none(arguments: impl Iterator<Item = OsString>) -> Option<Options> {
        let program: Vec<OsString> = arguments.skip(1).collect();
        let is_file = program.first()?.as_encoded_bytes().first().is_some_and(|&first| first != b'-');
        is_file.then(|| Options { program, ..Options::default() })
    }

    /// The command's arguments, with Parrot's optional values spelled as the parser needs them: `-O=c`, `-t=1`.
    pub fn arguments(command: &Command) -> Vec<OsString> {
        let mut arguments: Vec<OsString> = std::env::args_os().collect();
        let mut at = 1;
        while let Some(text) = arguments.get(at).map(|argument| argument.to_string_lossy().into_owned()) {
            if !text.starts_with('-') || text == "-" || text == "--" {
                break;
            }
            if ["-t", "--trace", "-D"].contains(&text.as_str()) && starts_with_flags(&arguments[at + 1..]) {
                arguments[at] = format!("{text}={}", arguments.remove(at + 1).display()).into();
            } else if let Some((option, value)) = text.split_at_checked(2)
                && (option == "-O" && !value.is_empty() || ["-t", "-D"].contains(&option) && is_number(value))
            {
                arguments[at] = format!("{option}={value}").into();
            }
            at += 1 + usize::from(takes_value(command, &text));
        }
        arguments
    }

    /// Parrot reads the flags as hexadecimal, and takes any other word for 1.
    pub fn trace_flags(&self) -> i64 {
        let by_core = i64::from(self.runcore.as_deref() == Some("trace"));
        let Some(flags) = &self.trace else { return by_core };
        i64::from_str_radix(flags, 16).unwrap_or_else(|_| {
            super::tell(&format!("note: '{flags}' is taken for the flags of -t; to trace it, write -t=1\n"));
            1
        })
    }

    pub fn file(&self) -> &Path {
        self.program.first().map_or("-".as_ref(), Path::new)
    }

    /// What follows the file, where that is more files and not the program's arguments.
    pub fn other_files(&self) -> impl Iterator<Item = &Path> {
        self.program.iter().skip(1).filter(|_| self.link || self.exe || self.check).map(Path::new)
    }

    pub fn program_args(&self) -> &[OsString] {
        &self.program
    }

    pub fn for_vm(&self) -> conure_runtime::Options {
        let search = SearchPath {
            include_folders: self.include_folders.clone(),
            library_folders: self.library_folders.clone(),
            prefix: std::env::var_os("PARROT_RUNTIME").unwrap_or_default().into(),
            ..SearchPath::default()
        };
        let limits = self.limits.for_vm();
        conure_runtime::Options {
            reference: self.reference,
            jit: self.jit,
            search: search.anchored().confined_if(limits.sandbox),
            limits,
            gc_debug: self.gc_debug,
            no_gc: self.no_gc,
            warnings: self.warnings,
            owns_process: true,
        }
    }
}

fn jit_mode(word: &str) -> Result<JitMode, &'static str> {
    Ok(match word {
        "off" => JitMode::Off,
        "auto" => JitMode::Auto,
        "always" => JitMode::Always,
        count => {
            JitMode::After(count.parse().map_err(|_| "possible values: off, auto, always, or a number")?)
        }
    })
}

/// Whether the first of the words after `-t` is its flags, and not the program. Parrot thinks so of any word but
/// the last. Here it must be a number, or have a program's file after it.
fn starts_with_flags(words: &[OsString]) -> bool {
    let [first, second, ..] = words else { return false };
    let is_program =
        Path::new(second).extension().is_some_and(|end| end == "pir" || end == "pasm" || end == "pbc");
    first.to_str().is_some_and(|first| is_number(first) || is_program && !first.starts_with('-'))
}

fn is_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit())
        && word.chars().all(|digit| digit.is_ascii_hexdigit())
}

/// Whether the word after this one is its value.
fn takes_value(command: &Command, word: &str) -> bool {
    let is_named = |arg: &&Arg| {
        arg.get_long().is_some_and(|long| word.strip_prefix("--") == Some(long))
            || arg.get_short().is_some_and(|short| word.strip_suffix(short) == Some("-"))
    };
    command
        .get_arguments()
        .filter(is_named)
        .any(|arg| arg.get_action().takes_values() && !arg.is_require_equals_set())
}

#[cfg(test)]
mod tests {
    use clap::FromArgMatches;

    use super::*;

    #[test]
    fn going_without_the_parser_changes_nothing() {
        let arguments = ["conure", "a.pir", "-o", "--", "--help", ""].map(OsString::from);
        let matches = Options::augment_args(Command::new("conure")).get_matches_from(&arguments);
        let parsed = Options::from_arg_matches(&matches).unwrap();
        let unparsed = Options::if_there_are_none(arguments.into_iter()).unwrap();
        assert_eq!(format!("{parsed:?}"), format!("{unparsed:?}"));
        assert!(
            Options::if_there_are_none(["conure", "-w", "a.pir"].map(OsString::from).into_iter()).is_none()
        );
    }
}
