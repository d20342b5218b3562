//! Failures, on their way from PIR to a host and back.

use std::fmt;

use conure_pbc::visible_lines;

use crate::Vm;
use crate::error::{ErrorType, Reason, Stop, Unwind, error};
use crate::limits::Limit;

/// Why a request failed. The VM remains usable. It displays with any control characters as escapes.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Source or bytecode was refused. This is the whole diagnostic.
    Refused(String),
    /// An exception was not caught.
    #[non_exhaustive]
    Exception {
        /// The exception's message.
        message: String,
        /// A line for each call that was in progress, innermost first. A last line may say where the exception was
        /// first thrown, or give advice.
        backtrace: String,
    },
    /// The program ran `exit`, with this status.
    Exit(i32),
    /// What the program wrote could not be delivered.
    Output(std::io::Error),
    /// The program was stopped at a limit that the host set.
    Limit(Limit),
}

impl Error {
    /// An exception for a registered function to throw.
    pub fn exception(message: impl fmt::Display) -> Error {
        Error::Exception { message: message.to_string(), backtrace: String::new() }
    }

    fn from_stop(stop: Stop) -> Error {
        match stop {
            Stop::Exit(status) => Error::Exit(status),
            Stop::Limit(limit, _) => Error::Limit(limit),
            Stop::Uncaught(report) => {
                let end = report.rfind("\ncurrent instr.: ").unwrap_or(report.trim_end().len());
                let (message, backtrace) = report.split_at(end);
                Error::Exception { message: message.into(), backtrace: backtrace.trim().into() }
            }
        }
    }

    pub(super) fn into_unwind(self, vm: &mut Vm) -> Unwind {
        match self {
            Error::Exit(status) => Reason::Stop(Stop::Exit(status)).into(),
            Error::Limit(limit) => limit.into(),
            Error::Exception { message, backtrace } => {
                let Some(origin) = vm.origin_in(&backtrace) else {
                    return error(ErrorType::RuntimeError, message);
                };
                let exception = vm.exception_for(ErrorType::RuntimeError, &message);
                vm.offer_origin(exception, Some(origin));
                vm.throw_later(exception).map_or_else(|failure| failure, Unwind::from)
            }
            other => error(ErrorType::RuntimeError, other.to_string()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Refused(diagnostic) => out.write_str(&visible_lines(diagnostic)),
            Error::Exception { message, backtrace } if backtrace.is_empty() => {
                out.write_str(&visible_lines(message))
            }
            Error::Exception { message, backtrace } => write!(out, "{}\n{backtrace}", visible_lines(message)),
            Error::Exit(status) => write!(out, "the program exited with status {status}"),
            Error::Limit(limit) => limit.fmt(out),
            Error::Output(fault) => write!(out, "output was lost: {fault}"),
        }
    }
}

impl std::error::Error for Error {}

impl Vm {
    /// Nothing unwinds through a host's code, even where a handler or a continuation lies beyond it.
    pub(super) fn error_from(&mut self, unwind: Unwind) -> Error {
        let stop = match *unwind.0 {
            Reason::Rethrow(exception) => {
                let stop = self.message_of(exception).and_then(|message| self.stop_for(exception, message));
                stop.unwrap_or_else(|_| self.uncaught("an exception's message could not be read"))
            }
            Reason::Jump(..) => self.uncaught("a continuation cannot leave a call that Rust made"),
            _ => self.stop_from(unwind),
        };
        Error::from_stop(stop)
    }
}
