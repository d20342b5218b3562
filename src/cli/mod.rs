//! The `conure` command, and the steps that it shares with the commands of the kit's languages.

mod options;
mod output;

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use conure_pbc::{Module, Verified};
use conure_runtime::{Assembler, Dialect, FoundFile, Stop, Vm};

use crate::toolchain::Toolchain;
pub(crate) use options::Options;

/// Why the command fails: the whole text for standard error.
pub(crate) struct Failure(pub String);

impl Failure {
    pub fn about(file: impl AsRef<Path>, fault: impl std::fmt::Display) -> Failure {
        Failure(format!("error: {}: {fault}\n", file.as_ref().display()))
    }
}

/// Assembles and runs PIR.
#[derive(Parser)]
#[command(name = "conure", version, args_override_self = true)]
struct Command {
    #[command(flatten)]
    options: Options,
    /// Print the source after macros and includes
    #[arg(short = 'E', long = "pre-process-only", help_heading = "Assembling")]
    preprocess: bool,
    /// Read the file as PASM, whatever its name
    #[arg(short = 'a', long, help_heading = "Assembling")]
    pasm: bool,
    /// Read the file as bytecode, whatever its name
    #[arg(short = 'c', long = "pbc", help_heading = "Assembling")]
    bytecode: bool,
}

pub fn main() -> ExitCode {
    carry_out(Command::command(), |Command { options, preprocess, pasm, bytecode }| {
        let file = read_input(&options)?;
        let dialect = if pasm { Dialect::Pasm } else { Dialect::of_file(&file.name) };
        let (toolchain, search) = (Toolchain { colour: use_colour() }, options.for_vm().search);
        if preprocess {
            return write_text(&toolchain.preprocess(file, dialect, &search).map_err(Failure)?, &options);
        }
        let module = if bytecode || file.is_bytecode() {
            conure_pbc::read(&file.bytes).map_err(|fault| Failure::about(&file.name, fault))?
        } else {
            toolchain.assemble(file, dialect, &search).map_err(Failure)?
        };
        run_or_write(module, &options)
    })
}

/// Parses the process's arguments, does the work, and reports a failure of either.
pub(crate) fn carry_out<T: FromArgMatches>(
    command: clap::Command,
    work: impl FnOnce(T) -> Result<ExitCode, Failure>,
) -> ExitCode {
    let usage = format!("{} [OPTIONS] FILE [ARGS]...", command.get_name());
    let matches = command.override_usage(usage).try_get_matches_from(Options::arguments());
    match matches.and_then(|matches| T::from_arg_matches(&matches)) {
        Ok(parsed) => work(parsed).unwrap_or_else(|Failure(report)| {
            _ = writeln!(io::stderr(), "{}", report.trim_end());
            ExitCode::FAILURE
        }),
        Err(usage) => {
            _ = usage.print();
            ExitCode::from(u8::from(usage.use_stderr()))
        }
    }
}

pub(crate) fn use_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none()
}

pub(crate) fn read_input(options: &Options) -> Result<FoundFile, Failure> {
    let path = options.file();
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => io::stdin().read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|fault| Failure::about(path, fault))?;
    Ok(FoundFile { name: path.to_string_lossy().into_owned(), bytes })
}

/// Writes to the file that `-o` names, or else to standard output.
pub(crate) fn write_text(text: &str, options: &Options) -> Result<ExitCode, Failure> {
    output::write(options.output.as_deref().unwrap_or("-".as_ref()), text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// Runs a module, or with `-o` writes it as bytecode.
pub(crate) fn run_or_write(module: Module, options: &Options) -> Result<ExitCode, Failure> {
    let verify = |module: Module| module.verify().map_err(|fault| Failure::about(options.file(), fault));
    let module = verify(module)?;
    // The process is about to end, so taking the heap apart would only waste time.
    let new_vm = || Box::leak(Vm::new(options.for_vm(), Box::new(Toolchain { colour: false })));
    let execute = |module: Verified| {
        let vm = new_vm();
        let outcome = vm.run_program(module, &options.program_args());
        conclude(vm, outcome, options)
    };

    let Some(path) = &options.output else { return execute(module) };
    let vm = new_vm();
    let module = match vm.prepare_for_output(module) {
        Ok(module) => conclude(vm, Ok(()), options).map(|_| module)?,
        Err(stop) => return conclude(vm, Err(stop), options),
    };
    output::write(path, &conure_pbc::write(&module))?;
    if options.run_too > 0 { execute(verify(module)?) } else { Ok(ExitCode::SUCCESS) }
}

/// Flushes what the program wrote, and then reports how it ended.
fn conclude(vm: &mut Vm, outcome: Result<(), Stop>, options: &Options) -> Result<ExitCode, Failure> {
    let flushed = vm.finish();
    if options.gc_stats {
        _ = writeln!(io::stderr(), "{}", vm.gc_stats());
    }
    match (outcome, flushed) {
        (Err(Stop::Uncaught(report)), _) => Err(Failure(report)),
        (_, Err(fault)) if fault.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::about("output was lost", fault))
        }
        (Err(Stop::Exit(status)), _) => Ok(ExitCode::from(status as u8)),
        (Ok(()), _) => Ok(ExitCode::SUCCESS),
    }
}
