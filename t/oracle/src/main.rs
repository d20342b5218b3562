//! The `oracle` command. Programs run in a child process, so that a crash or a hang is a finding like any other.

mod worker;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use conure_oracle::{ENGINES, Program, bytes_of_seed, generate, shrink};
use worker::{Verdict, Worker};

/// Checks every engine against the reference engine, on generated programs.
#[derive(Parser)]
#[command(name = "oracle")]
struct Command {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Checks the programs of these seeds, and prints each finding
    Run {
        first: u64,
        count: u64,
        /// Stop after this many findings
        #[arg(long, default_value_t = 10)]
        findings: u64,
    },
    /// Prints the program of a seed, or of a fuzzer's input file
    Show { seed_or_file: String },
    /// Prints the least of that program that still fails
    Shrink { seed_or_file: String },
    #[command(hide = true)]
    Serve,
}

fn program_of(seed_or_file: &str) -> std::io::Result<Program> {
    Ok(generate(&seed_or_file.parse().map(bytes_of_seed).or_else(|_| std::fs::read(seed_or_file))?))
}

/// The first engine that fails on a program, and how.
fn first_failure(worker: &mut Worker, program: &Program) -> Option<(usize, Verdict)> {
    let source = program.to_string();
    let verdicts = (0..ENGINES.len()).map(|engine| (engine, worker.check(&source, Some(engine))));
    { verdicts }.find(|(_, verdict)| *verdict != Verdict::Agreed)
}

fn run(first: u64, count: u64, most_findings: u64) -> ExitCode {
    let (mut worker, mut checked, mut findings) = (Worker::default(), 0, 0);
    while checked < count && findings < most_findings {
        let (seed, program) = (first + checked, generate(&bytes_of_seed(first + checked)));
        let verdict = worker.check(&program.to_string(), None);
        if verdict != Verdict::Agreed {
            println!("seed {seed}: {verdict}");
            findings += 1;
        }
        checked += 1;
    }
    println!("checked {checked} programs from seed {first}, with {findings} findings");
    ExitCode::from(u8::from(findings > 0))
}

fn print_shrunk(program: Program) -> ExitCode {
    let mut worker = Worker::default();
    let Some((engine, mut last)) = first_failure(&mut worker, &program) else {
        eprintln!("every engine agrees on this program");
        return ExitCode::FAILURE;
    };
    let least = shrink(program, |smaller| {
        let verdict = worker.check(&smaller.to_string(), Some(engine));
        let fails_alike = std::mem::discriminant(&verdict) == std::mem::discriminant(&last);
        if fails_alike {
            last = verdict;
        }
        fails_alike
    });
    format!("conure {}\n{last}", ENGINES[engine]).lines().for_each(|line| println!("# {line}"));
    print!("{least}");
    ExitCode::SUCCESS
}

fn main() -> ExitCode {
    let outcome = match Command::parse().action {
        Action::Run { first, count, findings } => Ok(run(first, count, findings)),
        Action::Show { seed_or_file } => {
            program_of(&seed_or_file).map(|program| print!("{program}")).map(|()| ExitCode::SUCCESS)
        }
        Action::Shrink { seed_or_file } => program_of(&seed_or_file).map(print_shrunk),
        Action::Serve => worker::serve().map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|fault| {
        eprintln!("error: {fault}");
        ExitCode::FAILURE
    })
}
