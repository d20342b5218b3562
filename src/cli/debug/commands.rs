//! The commands of the prompt.

use conure_pbc::{Position, SubFlags};
use conure_runtime::{Inspector, Location};

use super::breakpoints::Target;
use super::pace::Pace;
use super::{Order, Session};
use crate::assembler::written_name;
use crate::report::suggestion;

/// Each command with its argument and its help. The start of a name stands for the first that starts so.
const COMMANDS: [(&str, &str, &str); 16] = [
    ("run", "", "Start the program, or start it again"),
    ("continue", "", "Go on until a breakpoint, an uncaught exception or the end"),
    ("step", "", "Go on to the next line, into calls"),
    ("next", "", "Go on to the next line, over calls"),
    ("finish", "", "Go on until the chosen sub has returned"),
    ("break", "[FILE:LINE | LINE | SUB]", "Stop there each time; alone, list the breakpoints"),
    ("delete", "[NUMBER]", "Remove a breakpoint; alone, remove all"),
    ("print", "NAME", "Show a variable, a $ temporary, a lexical or a register"),
    ("list", "[FILE:LINE | LINE | SUB]", "Show the source there; alone, here, and then what follows"),
    ("locals", "", "Show all the variables and lexicals"),
    ("backtrace", "", "Show the chain of calls; also bt and where"),
    ("up", "", "Choose the caller"),
    ("down", "", "Choose the callee"),
    ("frame", "[NUMBER]", "Choose a call by its number in the backtrace"),
    ("help", "", "Show this list"),
    ("quit", "", "End the program and the debugger"),
];

const LINES_LISTED: u32 = 10;
const CALLS_SHOWN: usize = 100;

/// The text of an error is advice for the user.
type Done<T = ()> = Result<T, String>;

impl Session {
    /// Takes commands until one gives an order. There is no `program` before a run.
    pub(super) fn prompt(&mut self, program: Option<&Inspector>) -> Order {
        while let Some(line) = self.console.read() {
            // Those who know gdb type `info locals`.
            let line = line.trim();
            let line = line.strip_prefix("info ").map_or(line, str::trim_start);
            let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
            if word.is_empty() || word.starts_with('#') {
                continue;
            }
            match command_named(word).and_then(|name| self.obey(name, argument.trim(), program)) {
                Ok(Some(order)) => return order,
                Ok(None) => {}
                Err(advice) => self.console.say(advice),
            }
        }
        Order::Quit
    }

    fn obey(
        &mut self,
        name: &'static str,
        argument: &str,
        program: Option<&Inspector>,
    ) -> Done<Option<Order>> {
        if !argument.is_empty() && COMMANDS.iter().any(|&(known, takes, _)| known == name && takes.is_empty())
        {
            return Err(format!("'{name}' takes no argument."));
        }
        self.console.repeated =
            ["step", "next", "continue", "list", "up", "down"].contains(&name).then_some(name);
        let running =
            || program.ok_or("The program is not running. Start it with 'run' or 'step'.".to_owned());
        let depth = program.map(|program| program.depth().saturating_sub(self.level));
        let number = || argument.parse::<usize>().map_err(|_| format!("'{name}' needs a number."));
        let resume = |pace| Ok(Some(Order::Resume(pace)));
        match name {
            "run" => return Ok(Some(Order::Restart)),
            "quit" => return Ok(Some(Order::Quit)),
            "continue" => return running().and(resume(Pace::Free)),
            "step" => return resume(Pace::NewLine(usize::MAX)),
            "next" => return resume(Pace::NewLine(depth.unwrap_or(usize::MAX))),
            "finish" => return running().and(resume(Pace::Above(depth.unwrap_or(0)))),
            "break" if argument.is_empty() => self.show_breakpoints(),
            "break" => self.add_breakpoint(argument, program)?,
            "delete" if argument.is_empty() => self.breakpoints = Default::default(),
            "delete" if self.breakpoints.remove(number()?) => {}
            "delete" => return Err(format!("There is no breakpoint {argument}.")),
            "print" => self.print(argument, running()?)?,
            "locals" => self.show_locals(running()?),
            "list" => self.list(argument, program)?,
            "backtrace" => self.backtrace(running()?),
            "up" => self.select(self.level + 1, running()?)?,
            "down" => {
                self.select(self.level.checked_sub(1).ok_or("This is the innermost call.")?, running()?)?
            }
            "frame" => self.select(if argument.is_empty() { self.level } else { number()? }, running()?)?,
            _ => self.help(),
        }
        Ok(None)
    }

    fn help(&self) {
        for (name, argument, help) in COMMANDS {
            self.console.say(format!("{:<32}{help}", format!("{name} {argument}")));
        }
        self.console.say(
            "The start of a name will do: b, r, c, s, n, p, l. An empty line repeats a step or a listing.\n\
             Ctrl-C stops a running program where it is.",
        );
    }

    /// Chooses the call that other commands are about, and shows where it is.
    pub(super) fn select(&mut self, level: usize, program: &Inspector) -> Done {
        let call = program.calls().nth(level).ok_or("The chain of calls is not that long.")?;
        (self.level, self.next_listed) = (level, None);
        self.console.say(describe(&call));
        self.show_line(&call.file(), call.line(), true);
        Ok(())
    }

    /// Says whether the file has this line.
    fn show_line(&mut self, file: &str, line: u32, is_current: bool) -> bool {
        let mark = if is_current { "=>" } else { "" };
        self.source
            .get(file, line)
            .inspect(|text| self.console.say(format!("{mark:<2}{line:>5}  {text}").trim_end()))
            .is_some()
    }

    /// The chosen call's file and line, or before a run those of the main sub.
    fn here(&self, program: Option<&Inspector>) -> (String, u32) {
        let subs = &self.module.subs;
        let main = subs.iter().rfind(|sub| sub.flags.contains(SubFlags::MAIN)).or(subs.first());
        let start = || main.map(|sub| self.place_of(sub.code[0].position)).unwrap_or_default();
        program
            .and_then(|program| program.calls().nth(self.level))
            .map_or_else(start, |call| (call.file(), call.line()))
    }

    fn place_of(&self, position: Position) -> (String, u32) {
        (self.module.text(position.file).to_string(), position.line)
    }

    /// The file and line of a target that is in the program, or in a module that it is running.
    fn locate(&self, target: &Target, program: Option<&Inspector>) -> Option<(String, u32)> {
        let in_call = |call: Location| {
            let position = target.position_in(&call.sub.module)?;
            Some((call.sub.module.text(position.file).to_string(), position.line))
        };
        let in_program = target.position_in(&self.module).map(|position| self.place_of(position));
        in_program.or_else(|| program?.calls().take(CALLS_SHOWN).find_map(in_call))
    }

    fn add_breakpoint(&mut self, argument: &str, program: Option<&Inspector>) -> Done {
        let target = Target::parse(argument, &self.here(program).0);
        let place = match self.locate(&target, program) {
            Some((file, line)) => format!("at {file}:{line}."),
            None if let Target::Line(file, line) = &target
                && self.locate(&Target::Line(file.clone(), 1), program).is_some() =>
            {
                return Err(format!("{file} has no code at or after line {line}."));
            }
            None => {
                let names: Vec<String> =
                    self.module.subs.iter().map(|sub| self.module.text(sub.name).to_string()).collect();
                let advice = advice(argument, names.iter().map(String::as_str));
                format!("waits for {target}, which is not loaded{advice}")
            }
        };
        let number = self.breakpoints.add(target);
        self.console.say(format!("Breakpoint {number} {place}"));
        Ok(())
    }

    fn show_breakpoints(&self) {
        if self.breakpoints.is_empty() {
            self.console.say("There are no breakpoints.");
        }
        self.breakpoints
            .targets
            .iter()
            .for_each(|(number, target)| self.console.say(format!("{number}  {target}")));
    }

    fn print(&self, name: &str, program: &Inspector) -> Done {
        if name.is_empty() {
            return Err("'print' needs a name. 'locals' shows them all.".into());
        }
        let variables = program.variables(self.level);
        // Quotes make it plain that a lexical is meant, and allow any name.
        let bare = name.trim_matches(['\'', '"']);
        let named = || {
            variables
                .iter()
                .filter(|(known, _)| known == bare || written_name(known) == bare)
                .map(|(_, value)| value.clone())
        };
        let value = named().flatten().next().or_else(|| program.register(self.level, name));
        if value.is_none() && named().next().is_none() {
            let advice = advice(bare, variables.iter().map(|(known, _)| known.as_str()));
            return Err(format!("There is no '{bare}' here{advice}"));
        }
        self.show_value(bare, value);
        Ok(())
    }

    fn show_locals(&self, program: &Inspector) {
        let variables: indexmap::IndexSet<_> = program.variables(self.level).into_iter().collect();
        if variables.is_empty() {
            self.console.say("This sub has no variables.");
        }
        variables.into_iter().for_each(|(name, value)| self.show_value(&name, value));
    }

    fn show_value(&self, name: &str, value: Option<String>) {
        self.console.say(
            value.map_or(format!("{name} is not in use at this point"), |value| format!("{name} = {value}")),
        );
    }

    fn list(&mut self, argument: &str, program: Option<&Inspector>) -> Done {
        let here = self.here(program);
        let around = |(file, line): (String, u32)| (file, line.saturating_sub(LINES_LISTED / 2).max(1));
        let (file, first) = match Target::parse(argument, &here.0) {
            _ if argument.is_empty() => self.next_listed.take().unwrap_or_else(|| around(here.clone())),
            Target::Line(file, line) => {
                let known = self.locate(&Target::Line(file.clone(), 1), program);
                around((known.map_or(file, |(path, _)| path), line))
            }
            sub => around(self.locate(&sub, program).ok_or(format!("The program has no {sub}."))?),
        };
        let end = first.saturating_add(LINES_LISTED);
        let is_current = |line| program.is_some() && file == here.0 && line == here.1;
        let shown = (first..end).filter(|&line| self.show_line(&file, line, is_current(line))).count();
        match self.source.get(&file, 1) {
            None => return Err(format!("{file} cannot be read.")),
            Some(_) if shown == 0 => return Err(format!("{file} ends before line {first}.")),
            Some(_) => self.next_listed = Some((file, end)),
        }
        Ok(())
    }

    fn backtrace(&self, program: &Inspector) {
        let mut calls = program.calls().enumerate();
        for (level, call) in calls.by_ref().take(CALLS_SHOWN) {
            let mark = if level == self.level { "=>" } else { "" };
            self.console.say(format!("{mark:<2} #{level} {}", describe(&call)));
        }
        if let more @ 1.. = calls.count() {
            self.console.say(format!("   ... and {more} more"));
        }
    }
}

fn command_named(word: &str) -> Done<&'static str> {
    let word = match word {
        "bt" | "where" => "backtrace",
        "breakpoints" => "break",
        "exit" => "quit",
        _ => word,
    };
    let names = || COMMANDS.iter().map(|&(name, ..)| name);
    let unknown = || format!("There is no command '{word}'{} Try 'help'.", advice(word, names()));
    names().find(|name| name.starts_with(word)).ok_or_else(unknown)
}

/// The end of a sentence about a name that is not known.
fn advice<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    suggestion(name, known).map_or(".".into(), |question| format!("; {question}"))
}

fn describe(call: &Location) -> String {
    format!("{} at {}:{}", call.sub.name(), call.file(), call.line())
}
