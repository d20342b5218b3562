//! The command line.

mod options;
mod output;

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use conure_pbc::{Module, Verified};
use conure_runtime::{Dialect, FoundFile, Stop, Vm};

use crate::toolchain::Toolchain;
use options::Options;

/// Why the command fails: the whole text for standard error.
struct Failure(String);

impl Failure {
    fn about(file: impl AsRef<Path>, fault: impl std::fmt::Display) -> Failure {
        Failure(format!("error: {}: {fault}\n", file.as_ref().display()))
    }
}

pub fn main() -> ExitCode {
    let options = match Options::try_parse_from(Options::arguments()) {
        Ok(options) => options,
        Err(usage) => {
            _ = usage.print();
            return ExitCode::from(u8::from(usage.use_stderr()));
        }
    };
    run(&options).unwrap_or_else(|Failure(report)| {
        _ = writeln!(io::stderr(), "{}", report.trim_end());
        ExitCode::FAILURE
    })
}

fn run(options: &Options) -> Result<ExitCode, Failure> {
    let (file, dialect) = read_input(options)?;
    let vm_options = options.for_vm();
    let toolchain =
        Toolchain { colour: io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none() };
    if options.preprocess {
        let text = toolchain.preprocess(file, dialect, &vm_options.search).map_err(Failure)?;
        return output::write(options.output.as_deref().unwrap_or("-".as_ref()), text.as_bytes())
            .map(|()| ExitCode::SUCCESS);
    }
    let name = file.name.clone();
    let verify = |module: Module| module.verify().map_err(|fault| Failure::about(&name, fault));
    let module = verify(if options.bytecode || file.is_bytecode() {
        conure_pbc::read(&file.bytes).map_err(|fault| Failure::about(&name, fault))?
    } else {
        conure_runtime::Assembler::assemble(&toolchain, file, dialect, &vm_options.search).map_err(Failure)?
    })?;
    // The process is about to end, so taking the heap apart would only waste time.
    let new_vm = || Box::leak(Vm::new(vm_options.clone(), Box::new(Toolchain { colour: false })));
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

fn read_input(options: &Options) -> Result<(FoundFile, Dialect), Failure> {
    let path = options.file();
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => io::stdin().read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|fault| Failure::about(path, fault))?;
    let name = path.to_string_lossy().into_owned();
    let dialect = if options.pasm { Dialect::Pasm } else { Dialect::of_file(&name) };
    Ok((FoundFile { name, bytes }, dialect))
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
            Err(Failure::about("standard output", fault))
        }
        (Err(Stop::Exit(status)), _) => Ok(ExitCode::from(status as u8)),
        (Ok(()), _) => Ok(ExitCode::SUCCESS),
    }
}
