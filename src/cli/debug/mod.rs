//! `--debug`: a debugger that speaks in source lines.

mod breakpoints;
mod commands;
mod console;
mod pace;

use std::cell::RefCell;
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::process::ExitCode;
use std::rc::Rc;

use conure_pbc::{Module, Verified};
use conure_runtime::{Allowance, Assembler, Dialect, FoundFile, Inspector, Observer, SearchPath, Stop, Vm};

use super::source_lines::SourceLines;
use super::{Failure, Options, surroundings, tell, verify};
use crate::assembler::Settings;
use crate::toolchain;
use breakpoints::Breakpoints;
use console::Console;
use pace::{Pace, Trail};

/// What lasts from one run of the program to the next.
struct Session {
    module: Verified,
    console: Console,
    source: SourceLines,
    breakpoints: Breakpoints,
    pace: Pace,
    trail: Trail,
    /// The level that `up`, `down` and `frame` have chosen.
    level: usize,
    /// Where a bare `list` goes on from.
    next_listed: Option<(String, u32)>,
    /// The command that ended this run, if one did.
    interruption: Option<Order>,
}

/// A command that the prompt cannot carry out by itself.
#[derive(Clone, Copy)]
enum Order {
    Resume(Pace),
    Restart,
    Quit,
}

/// The status is that of the latest run that came to its own end.
pub fn debug(module: Verified, options: &Options) -> Result<ExitCode, Failure> {
    let console = Console::new();
    console.greet(options.file());
    let session = Rc::new(RefCell::new(Session {
        module,
        console,
        source: SourceLines::new(options),
        breakpoints: Breakpoints::default(),
        pace: Pace::Free,
        trail: Trail::default(),
        level: 0,
        next_listed: None,
        interruption: None,
    }));
    let mut status = 0;
    loop {
        let Some(module) = session.borrow_mut().await_start() else { return Ok(ExitCode::from(status)) };
        let mut vm = Vm::new(options.for_vm(), Box::new(KeepingVariables));
        vm.set_trace(options.trace_flags());
        vm.set_observer(Box::new(Watcher(Rc::clone(&session))));
        let module = verify(module, options)?;
        let outcome = surroundings::restored_after(|| vm.run_command_line(module, options.program_args()));
        if let Some(fault) = vm.finish().err().filter(|fault| fault.kind() != ErrorKind::BrokenPipe) {
            tell(&Failure::about("output was lost", fault).0);
        }
        status = session.borrow_mut().conclude(outcome).unwrap_or(status);
    }
}

impl Session {
    /// Gives the module to run, or nothing if the user quits.
    fn await_start(&mut self) -> Option<Module> {
        self.pace = match self.interruption.take().unwrap_or_else(|| self.prompt(None)) {
            Order::Resume(pace) => pace,
            Order::Restart => Pace::Free,
            Order::Quit => return None,
        };
        self.trail = Trail::default();
        Some(Module::clone(&self.module))
    }

    /// Reports how a run ended, and gives its status unless a command cut it short.
    fn conclude(&mut self, outcome: Result<(), Stop>) -> Option<u8> {
        let status = match outcome {
            Err(Stop::Uncaught(report)) => {
                if !matches!(self.pace, Pace::Doomed) {
                    self.console.say(format!("Uncaught exception: {}", report.trim_end()));
                }
                1
            }
            Err(Stop::Limit(limit, backtrace)) => {
                self.console.say(format!("{limit}\n{}", backtrace.trim_end()));
                1
            }
            _ if self.interruption.is_some() => return None,
            Err(Stop::Exit(status)) => status as u8,
            Ok(()) => 0,
        };
        if self.interruption.is_none() {
            self.console.say(format!("The program ended with status {status}."));
        }
        Some(status)
    }

    /// Shows where the program waits, and takes commands until it is to go on or to end.
    fn pause(&mut self, reason: &str, program: &mut Inspector) -> ControlFlow<()> {
        if program.flush() {
            self.console.say("");
        }
        // Support code has no lines, so its faults are shown in whoever called it.
        let level = program.calls().position(|call| call.line() != 0).unwrap_or(0);
        self.console.say_some(reason);
        _ = self.select(level, program);
        match self.prompt(Some(program)) {
            Order::Resume(pace) => {
                self.pace = pace;
                ControlFlow::Continue(())
            }
            order => {
                self.interruption = Some(order);
                ControlFlow::Break(())
            }
        }
    }
}

struct Watcher(Rc<RefCell<Session>>);

impl Observer for Watcher {
    fn before_instruction(&mut self, program: &mut Inspector) -> ControlFlow<()> {
        let session = &mut *self.0.borrow_mut();
        if session.console.take_interrupt() {
            session.trail = Trail::default();
            session.trail.arrive(&program.location(), program.depth());
            return session.pause("\nInterrupted, ", program);
        }
        if matches!(session.pace, Pace::Free) && session.breakpoints.is_empty() {
            return ControlFlow::Continue(());
        }
        let (location, depth) = (program.location(), program.depth());
        let arrival = session.trail.arrive(&location, depth);
        match session.breakpoints.hit(&location, arrival) {
            Some(number) => session.pause(&format!("Breakpoint {number}, "), program),
            None if location.line() != 0 && session.pace.stops(arrival, depth) => session.pause("", program),
            None => ControlFlow::Continue(()),
        }
    }

    fn uncaught(&mut self, program: &mut Inspector, report: &str) {
        let session = &mut *self.0.borrow_mut();
        let (message, calls) = report.rsplit_once("\ncurrent instr.").unwrap_or((report, ""));
        // The calls are left to the command `backtrace`.
        let is_call = |line: &&str| line.starts_with("called from ") || line.starts_with("... ");
        let notes: String = calls.split_inclusive('\n').skip(1).skip_while(is_call).collect();
        _ = session.pause(&format!("Uncaught exception: {}\n{notes}", message.trim_end()), program);
        session.pace = Pace::Doomed;
    }
}

/// Assembles what the program loads as the program itself was.
struct KeepingVariables;

impl Assembler for KeepingVariables {
    fn assemble(
        &self,
        file: FoundFile,
        dialect: Dialect,
        search: &SearchPath,
        _: &Allowance,
    ) -> Result<Module, String> {
        let settings = Settings { keep_variables: true, ..Settings::default() };
        let assembled = toolchain::assemble(file, dialect, search, settings);
        assembled.map(|(module, _)| module).map_err(|error| error.render(false))
    }
}
