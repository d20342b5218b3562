//! Runs a program on every engine, and compares each with the reference engine.

use std::fmt;
use std::time::Duration;

use conure::{Builder, Module};
use conure_runtime::{JitMode, Limits, Options};

#[derive(Clone, Copy, PartialEq)]
pub struct Engine {
    /// `None` for the reference engine.
    jit: Option<JitMode>,
    gc_stress: bool,
    /// Under a limit, the interpreter and compiled code poll.
    limited: bool,
}

const fn engine(jit: Option<JitMode>, gc_stress: bool) -> Engine {
    Engine { jit, gc_stress, limited: false }
}

/// `Always` compiles what has never run, and so guesses. After a few arrivals, the JIT has a profile to go by.
pub const ENGINES: [Engine; 8] = [
    engine(None, false),
    engine(None, true),
    engine(Some(JitMode::Off), false),
    engine(Some(JitMode::Off), true),
    engine(Some(JitMode::Always), false),
    engine(Some(JitMode::Always), true),
    engine(Some(JitMode::After(3)), false),
    Engine { limited: true, ..engine(Some(JitMode::After(3)), true) },
];

/// A limit that no program meets.
const LONG_ENOUGH: Duration = Duration::from_secs(3600);

impl Engine {
    /// All that the program printed, and how it ended.
    fn run(self, module: &Module) -> String {
        let options = Options {
            reference: self.jit.is_none(),
            jit: self.jit.unwrap_or_default(),
            gc_debug: self.gc_stress,
            limits: Limits { sandbox: true, time: self.limited.then_some(LONG_ENOUGH), memory: None },
            ..Options::default()
        };
        let mut vm = Builder::from_runtime_options(options).build();
        vm.capture_output();
        let ending = vm
            .run(module, &["generated.pir"])
            .map_or_else(|fault| fault.to_string(), |status| status.to_string());
        format!("{}\nended: {ending}\n", vm.take_output().escape_ascii()).replace("\\n", "\n")
    }
}

/// The options of `conure` that choose it.
impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.jit {
            None => write!(out, "--reference"),
            Some(JitMode::After(arrivals)) => write!(out, "--jit={arrivals}"),
            Some(mode) => write!(out, "--jit={}", format!("{mode:?}").to_lowercase()),
        }?;
        write!(out, "{}", if self.gc_stress { " --gc-debug" } else { "" })?;
        if self.limited { write!(out, " --max-seconds={}", LONG_ENOUGH.as_secs()) } else { Ok(()) }
    }
}

pub enum Finding {
    /// The generator's own fault.
    Invalid(String),
    Differs {
        engine: Engine,
        expected: String,
        actual: String,
    },
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Finding::Invalid(refusal) => write!(out, "the program is not valid:\n{refusal}"),
            Finding::Differs { engine, expected, actual } => {
                let pairs = expected.lines().chain([""]).zip(actual.lines().chain([""]));
                let first = pairs.enumerate().find(|(_, (expected, actual))| expected != actual);
                let (line, (expected, actual)) = first.unwrap_or_default();
                write!(out, "{engine} differs in line {} of the output:\n- {expected}\n+ {actual}", line + 1)
            }
        }
    }
}

/// Gives what the program does if all these engines agree with the reference engine.
pub fn compare(source: &str, engines: &[Engine]) -> Result<String, Finding> {
    let module =
        Module::assemble("generated.pir", source).map_err(|refusal| Finding::Invalid(refusal.to_string()))?;
    let expected = ENGINES[0].run(&module);
    for &engine in engines.iter().filter(|&&engine| engine != ENGINES[0]) {
        let actual = engine.run(&module);
        if actual != expected {
            return Err(Finding::Differs { engine, expected, actual });
        }
    }
    Ok(expected)
}
