//! The options that `conure` shares with the commands of the kit's languages.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args};
use conure_runtime::{JitMode, SearchPath};

#[derive(Args)]
pub struct Options {
    /// A .pir, .pasm or .pbc file, or - for standard input; then the program's own arguments
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
    program: Vec<OsString>,

    /// Write bytecode to this file, and do not run it
    #[arg(short, long, value_name = "FILE.pbc", help_heading = "Assembling")]
    pub output: Option<PathBuf>,
    /// With -o, run the bytecode as well
    #[arg(short, long = "run-pbc", action = ArgAction::Count, help_heading = "Assembling")]
    pub run_too: u8,

    /// Look here too for .include files
    #[arg(short = 'I', long = "include", value_name = "FOLDER", help_heading = "Finding files")]
    include_folders: Vec<PathBuf>,
    /// Look here too for load_bytecode files
    #[arg(short = 'L', long = "library", value_name = "FOLDER", help_heading = "Finding files")]
    library_folders: Vec<PathBuf>,

    /// When to compile to machine code; `always` is for testing
    #[arg(long, value_name = "WHEN", default_value = "auto", value_parser = jit_modes(), help_heading = "Running")]
    jit: JitMode,
    /// Turn on warnings
    #[arg(short, long, help_heading = "Running")]
    warnings: bool,
    /// Collect garbage at every chance, and check the heap
    #[arg(long, help_heading = "Running")]
    gc_debug: bool,
    /// Report the collector's counts and pauses at the end
    #[arg(long, help_heading = "Running")]
    pub gc_stats: bool,
    /// Never collect garbage
    #[arg(short = 'G', long, help_heading = "Running")]
    no_gc: bool,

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
}

impl Options {
    /// The command's arguments, with `-Oc` spelled as the parser needs it: `-O=c`.
    pub fn arguments() -> Vec<OsString> {
        let mut arguments: Vec<OsString> = std::env::args_os().collect();
        let mut is_value = false;
        for argument in arguments.iter_mut().skip(1) {
            let text = argument.to_string_lossy().into_owned();
            if !std::mem::replace(&mut is_value, TAKE_A_VALUE.contains(&text.as_str()))
                && !text.starts_with('-')
            {
                break;
            }
            if let Some(level) = text.strip_prefix("-O").filter(|level| !level.is_empty()) {
                *argument = format!("-O={level}").into();
            }
        }
        arguments
    }

    pub fn file(&self) -> &Path {
        self.program.first().map_or("-".as_ref(), Path::new)
    }

    pub fn program_args(&self) -> Vec<String> {
        self.program.iter().map(|arg| arg.to_string_lossy().into_owned()).collect()
    }

    pub fn for_vm(&self) -> conure_runtime::Options {
        let search = SearchPath {
            include_folders: self.include_folders.clone(),
            library_folders: self.library_folders.clone(),
            prefix: std::env::var_os("PARROT_RUNTIME").unwrap_or_default().into(),
        };
        conure_runtime::Options {
            jit: self.jit,
            search,
            gc_debug: self.gc_debug,
            no_gc: self.no_gc,
            warnings: self.warnings,
        }
    }
}

fn jit_modes() -> impl TypedValueParser<Value = JitMode> {
    PossibleValuesParser::new(["off", "auto", "always"]).map(|name| match name.as_str() {
        "off" => JitMode::Off,
        "always" => JitMode::Always,
        _ => JitMode::Auto,
    })
}

const TAKE_A_VALUE: [&str; 10] =
    ["--target", "-o", "--output", "-I", "--include", "-L", "--library", "-R", "--runcore", "--jit"];
