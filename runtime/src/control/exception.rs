//! Throwing: finding the handler, and unwinding to it.

use conure_pbc::{Kind, Type};

use super::Dynamic;
use super::origin::Origin;
use crate::Vm;
use crate::code::Pc;
use crate::error::{ErrorType, Reason, Res, Severity, Stop, fail};
use crate::heap::{Body, FrameFlags, Pmc, Str, Tracer};
use crate::value::{Value, Values};

/// The body of an Exception.
#[derive(Clone, Copy, Default)]
pub struct Exception {
    /// Indexed as programs index them: message, type, severity, payload. A field not set is a null PMC.
    pub fields: [Value; Exception::FIELDS],
    /// An array of the elements after those, or null if they were never used.
    pub rest: Pmc,
    pub origin: Option<Origin>,
}

impl Exception {
    pub const FIELDS: usize = 4;
    pub const MESSAGE: usize = 0;
    pub const TYPE: usize = 1;
    pub const SEVERITY: usize = 2;
}

impl Body for Exception {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.fields);
        tracer.visit(&self.rest);
        tracer.visit(&self.origin);
    }
}

impl Vm {
    pub(crate) fn new_exception(&mut self, message: Str, error_type: i64, severity: i64) -> Pmc {
        let fields =
            [self.heap.copy_str(message).into(), error_type.into(), severity.into(), Value::default()];
        self.heap.new_boxed(Type::Exception, Exception { fields, ..Exception::default() })
    }

    pub(crate) fn exception_for(&mut self, error_type: ErrorType, message: &str) -> Pmc {
        let message = self.heap.str_from(message);
        self.new_exception(message, error_type as i64, Severity::Error as i64)
    }

    fn exception_field(&mut self, exception: Pmc, field: usize, kind: Kind) -> Res<Value> {
        match self.heap.try_body::<Exception>(exception).map(|exception| exception.fields[field]) {
            Some(Value::Pmc(unset)) if unset.is_null() => Ok(Value::unset(kind)),
            Some(value) => value.to_kind(self, kind),
            None => exception.get_keyed(self, Value::Int(field as i64), kind),
        }
    }

    pub(crate) fn message_of(&mut self, exception: Pmc) -> Res<Str> {
        self.exception_field(exception, Exception::MESSAGE, Kind::Str)?.to_str(self)
    }

    /// Throws an exception from the current instruction.
    pub(crate) fn throw(&mut self, exception: Pmc) -> Res<Pc> {
        let message = self.message_of(exception)?;
        if self.handler_is_installed() {
            self.note_origin(exception);
            return self.unwind_to_handler(exception, message);
        }
        Err(Reason::Stop(self.stop_for(exception, message)?).into())
    }

    /// Throws from native code, which has to be left before any frame is.
    pub(crate) fn throw_later(&mut self, exception: Pmc) -> Res<Reason> {
        if self.handler_is_installed() {
            self.note_origin(exception);
            return Ok(Reason::Rethrow(exception));
        }
        let message = self.message_of(exception)?;
        self.stop_for(exception, message).map(Reason::Stop)
    }

    /// Goes on with a throw that has left an inner run.
    pub(super) fn rethrow(&mut self, exception: Pmc) -> Res<Pc> {
        let message = self.message_of(exception)?;
        self.unwind_to_handler(exception, message)
    }

    fn handler_is_installed(&mut self) -> bool {
        let mut callee = None;
        self.stack().any(|(frame, _)| {
            let continued = callee
                .replace(frame)
                .filter(|callee| callee.has(FrameFlags::CONTINUED) && callee.caller().is_some());
            match continued {
                Some(callee) => self.rare_extras(callee).map_or(&[][..], |rare| &rare.callers_dynamic),
                None => self.dynamic_of(frame),
            }
            .iter()
            .any(Dynamic::is_handler)
        })
    }

    fn unwind_to_handler(&mut self, exception: Pmc, message: Str) -> Res<Pc> {
        loop {
            let frame = self.frame;
            let dynamic = self.dynamic_of(frame);
            if let Some(depth) = dynamic.iter().rposition(Dynamic::is_handler) {
                let handler = dynamic[depth];
                self.run_actions(depth + 1, true)?;
                self.extras().dynamic.truncate(depth);
                let mut values = Values::from(&[exception.into(), self.heap.copy_str(message).into()][..]);
                return match handler {
                    Dynamic::Handler(pc) => {
                        self.pc = pc;
                        self.arrive(&values, true)
                    }
                    Dynamic::HandlerPmc(continuation) => self.resume_as(continuation, &mut values, true),
                    _ => fail(ErrorType::InternalPanic, "a handler changed while it was unwound to"),
                };
            }
            self.run_actions(0, true)?;
            let Some((caller, call)) = frame.return_point() else {
                return Err(Reason::Rethrow(exception).into());
            };
            self.leave(frame);
            (self.frame, self.pc) = (caller, call);
        }
    }

    /// How the program ends when nothing catches this exception.
    pub(crate) fn stop_for(&mut self, exception: Pmc, message: Str) -> Res<Stop> {
        let mut int_field = |field| self.exception_field(exception, field, Kind::Int)?.to_int(self);
        if message.is_empty() && int_field(Exception::SEVERITY)? == Severity::Exit as i64 {
            return Ok(Stop::Exit(int_field(Exception::TYPE)? as i32));
        }
        let message = if message.is_empty() {
            "No exception handler and no message".into()
        } else {
            message.to_string()
        };
        let note = self.origin_line(exception).or_else(|| self.advice_line(exception));
        Ok(self.uncaught_with_note(&message, &note.unwrap_or_default()))
    }

    pub(crate) fn uncaught(&self, message: &str) -> Stop {
        self.uncaught_with_note(message, "")
    }

    fn uncaught_with_note(&self, message: &str, note: &str) -> Stop {
        let (message, backtrace) = (message.strip_suffix('\n').unwrap_or(message), self.backtrace());
        // With no backtrace before it, a note would pass for part of the message.
        let note = if backtrace.is_empty() { "" } else { note };
        Stop::Uncaught(format!("{message}\n{backtrace}{note}"))
    }
}
