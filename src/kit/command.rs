//! The command line of a language.

use std::process::ExitCode;

use clap::{CommandFactory, Parser, ValueEnum};
use conure_runtime::SearchPath;

use super::{Diagnostic, Nesting, Program, Source};
use crate::assembler::Settings;
use crate::cli::{self, Failure, Options};

const STACK_BYTES_FOR_A_LEVEL: usize = 64 << 10;

/// Compiles a program and runs it on Conure.
#[derive(Parser)]
#[command(args_override_self = true)]
struct Command {
    #[command(flatten)]
    options: Options,
    /// Print the program in this form, or with -o write it, and do not run it
    #[arg(long, value_name = "FORM", conflicts_with_all = ["check", "disassemble"], help_heading = "Assembling")]
    target: Option<Target>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Pir,
}

/// The whole `main` of a compiler.
///
/// | Command | Effect |
/// |---|---|
/// | `NAME FILE ARGS...` | Compiles and runs. The main sub may take an array of `FILE` and `ARGS` |
/// | `NAME --target=pir FILE` | Prints the PIR |
/// | `NAME -o FILE.pbc FILE` | Writes bytecode, which `conure` runs |
///
/// The options with which `conure` runs a program, such as `--debug` and `--profile`, go before `FILE`. A refused program
/// and an uncaught exception give the status 1. `compile` runs on a thread with the stack that [`Nesting`] needs.
pub fn main(
    name: &'static str,
    version: &'static str,
    compile: impl FnOnce(&Source) -> Result<Program, Diagnostic> + Send,
) -> ExitCode {
    let command = Command::command().name(name).version(version).mut_arg("program", |file| {
        file.help("A source file, or - for standard input; then the program's own arguments")
    });
    cli::carry_out(
        None,
        || command,
        |Command { options, target }| {
            if let Some(second) = options.other_files().next().filter(|_| options.check) {
                return Err(Failure::about(second, format!("{name} checks one file at a time")));
            }
            let file = cli::read_input(&options)?;
            let source = Source::within(options.for_vm().search, file.name, file.bytes);
            let program = with_deep_stack(|| compile(&source))
                .map_err(|fault| Failure::about(source.name(), fault))?
                .map_err(|refusal| options.message_format.failure(&[refusal.report()]))?;
            let settings = Settings { keep_variables: options.debug, ..Settings::default() };
            let module = program.assemble(&options.for_vm().search, settings).map_err(|fault| {
                Failure::about(source.name(), format!("{name} made a faulty program: {fault}"))
            })?;
            match target {
                Some(Target::Pir) => cli::write_text(&program.to_string(), &options),
                None => cli::run_or_write(module, &options),
            }
        },
    )
}

/// Compiles as `--sandbox` does. It is public only for the fuzz targets, and no part of the interface.
#[doc(hidden)]
pub fn compile_in_sandbox(
    content: &[u8],
    compile: impl FnOnce(&Source) -> Result<Program, Diagnostic> + Send,
) -> Result<Program, String> {
    let source = Source::within(SearchPath::default().confined_if(true), "input".into(), content.into());
    let compiled = with_deep_stack(|| compile(&source)).map_err(|fault| fault.to_string())?;
    compiled.map_err(|refusal| refusal.to_string())
}

fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(Nesting::LIMIT * STACK_BYTES_FOR_A_LEVEL);
        Ok(builder.spawn_scoped(scope, work)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
