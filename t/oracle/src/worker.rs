//! A child process that compares the engines on one program after another. Each request and each answer ends in a 0 byte.

use std::fmt;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use conure_oracle::{ENGINES, Finding, compare};

/// A program takes milliseconds, and some seconds under Valgrind.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(PartialEq)]
pub enum Verdict {
    Agreed,
    Invalid(String),
    Differed(String),
    Crashed(String),
    Hung,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Agreed => write!(out, "the engines agree"),
            Verdict::Invalid(text) | Verdict::Differed(text) => write!(out, "{text}"),
            Verdict::Crashed(status) => write!(out, "it crashed ({status})"),
            Verdict::Hung => write!(out, "it did not end"),
        }
    }
}

/// The child's side. A request is the number of an engine, or nothing for all, a line break, and the source.
pub fn serve() -> io::Result<()> {
    for request in io::stdin().lock().split(0) {
        let request = String::from_utf8(request?).map_err(io::Error::other)?;
        let (engine, source) = request.split_once('\n').unwrap_or_default();
        let engines = engine.parse::<usize>().map_or(&ENGINES[..], |engine| &ENGINES[engine..=engine]);
        match compare(source, engines) {
            Ok(_) => print!("\0"),
            Err(finding @ Finding::Invalid(_)) => print!("?{finding}\0"),
            Err(finding) => print!("!{finding}\0"),
        }
        io::stdout().flush()?;
    }
    Ok(())
}

/// The parent's side. A child is started when there is none.
#[derive(Default)]
pub struct Worker(Option<(Child, Receiver<Vec<u8>>)>);

fn start() -> io::Result<(Child, Receiver<Vec<u8>>)> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut child = command.arg("serve").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (output, (sender, answers)) = (BufReader::new(child.stdout.take().expect("it is piped")), channel());
    std::thread::spawn(move || {
        output.split(0).map_while(Result::ok).try_for_each(|answer| sender.send(answer))
    });
    Ok((child, answers))
}

impl Worker {
    pub fn check(&mut self, source: &str, engine: Option<usize>) -> Verdict {
        let (child, answers) = self.0.get_or_insert_with(|| start().expect("the oracle can start itself"));
        let request = format!("{}\n{source}\0", engine.map(|engine| engine.to_string()).unwrap_or_default());
        // If the child has died, the lack of an answer says so.
        _ = child.stdin.as_mut().expect("it is piped").write_all(request.as_bytes());
        let verdict = match answers.recv_timeout(PATIENCE) {
            Ok(answer) => {
                return match answer
                    .split_first()
                    .map(|(mark, text)| (mark, String::from_utf8_lossy(text).into()))
                {
                    None => Verdict::Agreed,
                    Some((b'?', text)) => Verdict::Invalid(text),
                    Some((_, text)) => Verdict::Differed(text),
                };
            }
            Err(RecvTimeoutError::Timeout) => {
                _ = child.kill().and_then(|()| child.wait());
                Verdict::Hung
            }
            Err(RecvTimeoutError::Disconnected) => Verdict::Crashed(
                child.wait().map_or_else(|fault| fault.to_string(), |status| status.to_string()),
            ),
        };
        self.0 = None;
        verdict
    }
}

/// The child ends when its input does. Waiting lets a checker such as Valgrind finish its report.
impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((child, _)) = &mut self.0 {
            _ = child.wait();
        }
    }
}
