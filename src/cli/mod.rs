//! The `conure` command, and the steps that it shares with the commands of the kit's languages.

mod debug;
mod limits;
mod link;
mod messages;
mod options;
mod output;
mod profile;
mod source_lines;
mod standalone;
mod surroundings;
mod watchdog;

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use conure_pbc::{Module, Verified, visible, visible_lines};
use conure_runtime::{Blocking, Dialect, FoundFile, Stop, Vm};

use crate::assembler::Settings;
use crate::toolchain::{self, Toolchain};
pub(crate) use options::Options;
use source_lines::SourceLines;

/// A pipe or a device might never end.
const LONGEST_FILE: u64 = 1 << 30;

/// Why the command fails: the whole text for standard error.
pub(crate) struct Failure(pub String);

impl Failure {
    pub fn about(file: impl AsRef<Path>, fault: impl std::fmt::Display) -> Failure {
        Failure::plain(&format!("error: {}: {fault}\n", visible(&file.as_ref().to_string_lossy())))
    }

    /// Text with no colour, in which any control character came from a program or a file.
    fn plain(text: &str) -> Failure {
        Failure(visible_lines(text).into_owned())
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
fn tell(text: &str) {
    _ = Blocking(io::stderr()).write_all(text.as_bytes());
}

/// Assembles and runs PIR.
#[derive(Default, Parser)]
#[command(name = "conure", version, args_override_self = true)]
struct Command {
    #[command(flatten)]
    options: Options,
    /// Print the source after macros and includes
    #[arg(short = 'E', long = "pre-process-only", conflicts_with_all = ["check", "disassemble", "link", "exe"])]
    #[arg(help_heading = "Assembling")]
    preprocess: bool,
    /// Read the file as PASM, whatever its name
    #[arg(short = 'a', long, help_heading = "Assembling")]
    pasm: bool,
    /// Read the file as bytecode, whatever its name
    #[arg(short = 'c', long = "pbc", help_heading = "Assembling")]
    bytecode: bool,
}

impl Command {
    fn dialect(&self, file: &FoundFile) -> Dialect {
        if self.pasm { Dialect::Pasm } else { Dialect::of_file(&file.name) }
    }

    fn preprocessed(&self, file: FoundFile) -> Result<String, Failure> {
        if self.bytecode || file.is_bytecode() {
            return Err(Failure::about(&file.name, "bytecode has no source to print; try --disassemble"));
        }
        let (options, dialect) = (&self.options, self.dialect(&file));
        let text = toolchain::preprocess(file, dialect, &options.for_vm().search);
        text.map_err(|error| options.message_format.failure(error.reports()))
    }

    fn module(&self, file: FoundFile) -> Result<Module, Failure> {
        if self.bytecode || file.is_bytecode() {
            return conure_pbc::read(&file.bytes).map_err(|fault| Failure::about(&file.name, fault));
        }
        let dialect = self.dialect(&file);
        assemble(file, dialect, &self.options)
    }
}

/// Assembles source, and shows its warnings.
fn assemble(file: FoundFile, dialect: Dialect, options: &Options) -> Result<Module, Failure> {
    let settings = Settings { warnings: options.warnings, keep_variables: options.debug };
    let (module, warnings) = toolchain::assemble(file, dialect, &options.for_vm().search, settings)
        .map_err(|error| options.message_format.failure(error.reports()))?;
    options.message_format.warn(&warnings);
    Ok(module)
}

pub fn main() -> ExitCode {
    let plain = Options::if_there_are_none(std::env::args_os())
        .map(|options| Command { options, ..Command::default() });
    carry_out(plain, Command::command, |command: Command| {
        let options = &command.options;
        if options.check {
            return check(options, |file| command.module(file));
        }
        let file = read_input(options)?;
        if command.preprocess {
            return write_text(&command.preprocessed(file)?, options);
        }
        run_or_write(command.module(file)?, options)
    })
}

/// Reports what is wrong with each of the files, and runs nothing.
fn check(
    options: &Options,
    module_of: impl Fn(FoundFile) -> Result<Module, Failure>,
) -> Result<ExitCode, Failure> {
    watchdog::start(options.limits)?;
    let verified = |path| {
        let module = module_of(read_file(path)?)?.verify().map_err(|fault| Failure::about(path, fault))?;
        link::held_by(&module)
    };
    let paths = [options.file()].into_iter().chain(options.other_files());
    let reports: String = paths.filter_map(|path| Some(verified(path).err()?.0)).collect();
    if reports.is_empty() { Ok(ExitCode::SUCCESS) } else { Err(Failure(reports)) }
}

/// Parses the process's arguments unless they are `parsed` already, does the work, and reports a failure of either.
pub(crate) fn carry_out<T: FromArgMatches>(
    parsed: Option<T>,
    command: impl FnOnce() -> clap::Command,
    work: impl FnOnce(T) -> Result<ExitCode, Failure>,
) -> ExitCode {
    conure_runtime::with_ample_main_stack(|| parse_and_work(parsed, command, work))
}

fn parse_and_work<T: FromArgMatches>(
    parsed: Option<T>,
    command: impl FnOnce() -> clap::Command,
    work: impl FnOnce(T) -> Result<ExitCode, Failure>,
) -> ExitCode {
    let report = |Failure(report)| {
        tell(&format!("{}\n", report.trim_end()));
        ExitCode::FAILURE
    };
    if let Some(program) = standalone::program() {
        return program.and_then(|(module, options)| run_or_write(module, &options)).unwrap_or_else(report);
    }
    if let Some(parsed) = parsed {
        return work(parsed).unwrap_or_else(report);
    }
    let command = command();
    let usage = format!("{} [OPTIONS] FILE [ARGS]...", command.get_name());
    let arguments = Options::arguments(&command);
    let matches = command.override_usage(usage).try_get_matches_from(arguments);
    match matches.and_then(|matches| T::from_arg_matches(&matches)) {
        Ok(parsed) => work(parsed).unwrap_or_else(report),
        Err(usage) if usage.use_stderr() => report(Failure::plain(&usage.to_string())),
        Err(help) => match Blocking(io::stdout()).write_all(help.to_string().as_bytes()) {
            Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => {
                report(Failure::about("output was lost", fault))
            }
            _ => ExitCode::SUCCESS,
        },
    }
}

/// The first step of every command, from which the limits hold.
pub(crate) fn read_input(options: &Options) -> Result<FoundFile, Failure> {
    watchdog::start(options.limits)?;
    output::spare_sources(options)?;
    read_file(options.file())
}

fn read_file(path: &Path) -> Result<FoundFile, Failure> {
    let mut bytes = Vec::new();
    let too_long = || io::Error::other("a program cannot be longer than 1 GiB");
    let read = match path.to_str() {
        Some("-") => Blocking(io::stdin()).take(LONGEST_FILE + 1).read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|file| {
            let len = Some(file.metadata()?.len()).filter(|&len| len <= LONGEST_FILE).ok_or_else(too_long)?;
            bytes.try_reserve_exact(len as usize)?;
            file.take(LONGEST_FILE + 1).read_to_end(&mut bytes)
        }),
    };
    let read = read.and_then(|len| if len as u64 <= LONGEST_FILE { Ok(()) } else { Err(too_long()) });
    read.map_err(|fault| Failure::about(path, fault))?;
    Ok(FoundFile { name: path.to_string_lossy().into_owned(), bytes })
}

/// Writes to the file that `-o` names, or else to standard output.
pub(crate) fn write_text(text: &str, options: &Options) -> Result<ExitCode, Failure> {
    output::write(options.output.as_deref().unwrap_or("-".as_ref()), text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn verify(module: Module, options: &Options) -> Result<Verified, Failure> {
    module.verify().map_err(|fault| Failure::about(options.file(), fault))
}

fn listing(module: &Verified, options: &Options) -> Result<String, Failure> {
    let mut lines = SourceLines::new(options);
    let mut line = |file: &str, number| lines.get(file, number).map(str::to_owned);
    let mut listing = module.disassemble(&mut line);
    for (linked, module) in link::held_by(module)? {
        listing += &format!("\n# Linked from {}\n{}", visible(&linked.name), module.disassemble(&mut line));
    }
    Ok(listing)
}

/// Runs a module, or lists it, or with `-o` writes it as bytecode.
pub(crate) fn run_or_write(module: Module, options: &Options) -> Result<ExitCode, Failure> {
    let module = verify(module, options)?;
    if options.check {
        return Ok(ExitCode::SUCCESS);
    } else if options.disassemble {
        return write_text(&listing(&module, options)?, options);
    } else if options.debug && options.output.is_none() {
        return debug::debug(module, options);
    }
    // The process is about to end, so taking the heap apart would only waste time.
    let new_vm = || Box::leak(Vm::new(options.for_vm(), Box::new(Toolchain { colour: false })));
    let execute = |module: Verified| {
        let vm = new_vm();
        vm.set_trace(options.trace_flags());
        let run = |vm: &mut Vm| {
            let outcome = vm.run_command_line(module, options.program_args());
            conclude(vm, outcome, options)
        };
        if options.profile || options.profile_out.is_some() {
            profile::profile(vm, run, options)
        } else {
            run(vm)
        }
    };

    let Some(path) = &options.output else { return execute(module) };
    let module = if options.link || options.exe { link::link(module, options)? } else { module };
    let vm = new_vm();
    let module = match surroundings::restored_after(|| vm.prepare_for_output(module)) {
        Ok(module) => conclude(vm, Ok(()), options).map(|_| module)?,
        Err(stop) => return conclude(vm, Err(stop), options),
    };
    let write = if options.exe { standalone::write } else { output::write };
    write(path, &conure_pbc::write(&module))?;
    if options.run_too > 0 { execute(verify(module, options)?) } else { Ok(ExitCode::SUCCESS) }
}

/// Flushes what the program wrote, and then reports how it ended.
fn conclude(vm: &mut Vm, outcome: Result<(), Stop>, options: &Options) -> Result<ExitCode, Failure> {
    let flushed = vm.finish();
    if options.gc_stats {
        tell(&format!("{}\n", vm.gc_stats()));
    }
    match (outcome, flushed) {
        (Err(Stop::Uncaught(report)), _) => Err(Failure::plain(&report)),
        (Err(Stop::Limit(limit, backtrace)), _) => Err(Failure(format!("{limit}\n{backtrace}"))),
        (_, Err(fault)) if fault.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::about("output was lost", fault))
        }
        (Err(Stop::Exit(status)), _) => Ok(ExitCode::from(status as u8)),
        (Ok(()), _) => Ok(ExitCode::SUCCESS),
    }
}
