//! Input and output: a ParrotIO is a [`Handle`] on a [`Stream`], which buffers a [`Device`].

mod blocking;
mod device;
mod handle;
mod layer;
pub mod socket;
mod standard;
mod stream;

use conure_pbc::Type;

pub use blocking::{Blocking, await_ready};
pub use device::{Access, Device, Mode, duplicate};
pub use handle::ParrotIo;
pub use layer::Printed;
pub use standard::{Standard, StandardStreams};
pub use stream::{Buffering, Extent, Failure, Outcome, SharedStream, Stream};

use super::os::describe;
use crate::Vm;
use crate::error::{ErrorType, Reason, Res, Stop, Unwind, error};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::value::Value;
use handle::Handle;

/// The status that a shell reports for a process that a closed pipe ended.
const CLOSED_PIPE_STATUS: i32 = 128 + libc::SIGPIPE;

impl Printed {
    /// A value as `print` writes it.
    #[inline]
    pub fn by_print(vm: &mut Vm, value: Value) -> Res<Printed> {
        if let Value::Num(num) = value { Ok(Printed::Num(num)) } else { Printed::by_say(vm, value) }
    }

    /// A value as `say` writes it, which is as it converts to a string.
    #[inline]
    pub fn by_say(vm: &mut Vm, value: Value) -> Res<Printed> {
        if let Value::Int(int) = value { Ok(Printed::Int(int)) } else { value.to_str(vm).map(Printed::Text) }
    }
}

impl Vm {
    /// The handle that `getstdin`, `getstdout` or `getstderr` gives.
    pub(crate) fn standard_handle(&mut self, which: Standard) -> Pmc {
        let standard = &mut self.types.system.standard;
        if standard.handles[which as usize].is_null() {
            let handle = Handle(Some(standard.stream(which).clone()));
            standard.handles[which as usize] = self.heap.new_boxed(Type::ParrotIo, handle);
        }
        standard.handles[which as usize]
    }

    /// Makes a handle the one that bare `print` or `printerr` writes to.
    pub(crate) fn redirect(&mut self, which: Standard, handle: Pmc) -> Res<()> {
        if self.stream_of(handle).is_none() {
            return Err(self.not_writable(handle));
        }
        self.types.system.standard.handles[which as usize] = handle;
        Ok(())
    }

    /// The stream of a PMC, if that is an open handle.
    #[inline]
    pub(crate) fn stream_of(&self, handle: Pmc) -> Option<&SharedStream> {
        self.heap.try_body::<Handle>(handle)?.0.as_ref()
    }

    /// As `stream_of`, for a read that must keep to the limits.
    pub(crate) fn stream_to_read(&self, handle: Pmc) -> Option<SharedStream> {
        self.stream_of(handle).cloned().inspect(|stream| stream.borrow_mut().allowance = self.allowance())
    }

    #[cold]
    fn not_writable(&mut self, handle: Pmc) -> Unwind {
        match handle.pmc_type() {
            Type::ParrotIo => error(ErrorType::PioError, "Cannot put to a closed filehandle"),
            _ => self.misused(handle, ErrorType::PioError, "Cannot put to non-PIO PMC"),
        }
    }

    /// Writes a value and an ending to a handle, and counts the bytes.
    #[inline]
    pub(crate) fn print_to(&mut self, handle: Pmc, value: Printed, ending: &'static str) -> Res<i64> {
        let Some(stream) = self.stream_of(handle) else { return Err(self.not_writable(handle)) };
        let written = stream.borrow_mut().print(value, ending);
        if let (true, &Ok(count)) = ({ stream.borrow().layers.is_capturing() }, &written) {
            self.heap.charge_growth(handle, count);
        }
        self.reported("write", written).map(|count| count as i64)
    }

    /// As `print_to`, for standard output or standard error, wherever the program has sent it.
    #[inline]
    pub(crate) fn print_standard(&mut self, to: Standard, value: Printed, ending: &'static str) -> Res<i64> {
        let standard = &self.types.system.standard;
        if let Some(handle) = standard.handles[to as usize].non_null() {
            return self.print_to(handle, value, ending);
        }
        let written = standard.stream(to).borrow_mut().print(value, ending);
        self.reported("write", written).map(|count| count as i64)
    }

    /// Writes a message of the VM's own to standard error, after any pending output.
    pub(crate) fn print_error(&mut self, message: &str) -> Res<()> {
        let text = self.heap.str_from(message);
        self.print_standard(Standard::Error, Printed::Text(text), "").map(drop)
    }

    /// Reads from a handle. One that is closed has nothing to give.
    pub(crate) fn read_from(&mut self, handle: Pmc, extent: Extent) -> Res<Str> {
        let Some(stream) = self.stream_to_read(handle) else {
            return match handle.pmc_type() {
                Type::ParrotIo => Ok(self.heap.str_from("")),
                _ => Err(self.misused(handle, ErrorType::PioError, "Cannot read from non-PIO PMC")),
            };
        };
        let text = stream.borrow_mut().read(&mut self.heap, extent);
        stream.borrow_mut().release_input();
        self.reported("read", text)
    }

    /// A handle on a file or a command, or an Undef.
    pub(crate) fn open(&mut self, name: Str, mode: &[u8]) -> Res<Pmc> {
        let mode = Mode::parse(mode);
        let is_command = matches!(mode, Ok(Mode::FromCommand | Mode::ToCommand));
        let permit = self.permit(if is_command { Outside::Processes } else { Outside::Files })?;
        if is_command {
            self.share_standard_streams()?;
            self.types.system.has_fed_commands |= matches!(mode, Ok(Mode::ToCommand));
        }
        let environment = &self.types.system.environment;
        let opened =
            mode.and_then(|mode| Ok((Device::open(permit, environment, name, mode)?, mode.access())));
        self.handle_or_undef(format_args!("open of '{name}'"), opened)
    }

    /// A handle on a device that was opened, or an Undef that knows why the attempt failed, as `err` does.
    pub(crate) fn handle_or_undef(
        &mut self,
        attempt: impl std::fmt::Display,
        opened: std::io::Result<(Device, Access)>,
    ) -> Res<Pmc> {
        match opened {
            Ok((device, access)) => {
                let output = self.types.system.standard.stream(Standard::Output).clone();
                Ok(self.new_handle(Stream::new(device, access, Some(output)).shared()))
            }
            Err(cause) => {
                self.note_error(&cause);
                self.undef_for_failure(attempt, &describe(&cause))
            }
        }
    }

    pub(crate) fn new_handle(&mut self, stream: SharedStream) -> Pmc {
        self.heap.new_boxed(Type::ParrotIo, Handle(Some(stream)))
    }

    /// Closes a handle. Its stream is flushed, and closes with the last handle on it.
    pub(crate) fn close(&mut self, handle: Pmc) -> Res<()> {
        let Some(stream) = self.heap.body_mut::<Handle>(handle).ok().and_then(|handle| handle.0.take())
        else {
            return Ok(());
        };
        let outcome = match SharedStream::try_unwrap(stream) {
            Ok(last) => last.into_inner().close(),
            Err(shared) => shared.borrow_mut().flush(),
        };
        self.reported("write", outcome)
    }

    /// Writes out standard output and standard error, before a wait or before others write there.
    #[inline]
    pub(crate) fn flush_output(&mut self) -> Res<()> {
        let flushed = self.types.system.standard.outputs().try_for_each(|stream| stream.borrow_mut().flush());
        self.reported("write", flushed)
    }

    /// Readies the standard streams for another process or for C, which may read as well as write.
    pub(crate) fn share_standard_streams(&mut self) -> Res<()> {
        self.types.system.standard.give_back_input();
        self.flush_output()
    }

    /// As `share_standard_streams`, for the host. It also fails if a file that was left open did.
    pub(crate) fn flush_standard_streams(&mut self) -> std::io::Result<()> {
        self.types.system.standard.give_back_input();
        self.types.system.standard.outputs().try_for_each(|stream| stream.borrow_mut().flush_for_host())
    }

    /// What is held for the world outside: the output of the standard streams, for the host or in a string layer, and
    /// changes to the environment.
    pub(crate) fn captured_bytes(&self) -> usize {
        let system = &self.types.system;
        system.standard.outputs().map(|stream| stream.borrow().held_bytes()).sum::<usize>()
            + system.environment.bytes()
    }

    /// Turns the failure of an action into an exception, or into a quiet end if no one is listening.
    #[inline]
    pub(crate) fn reported<T>(&mut self, action: &str, outcome: Outcome<T>) -> Res<T> {
        outcome.map_err(|failure| self.unwind_for(action, failure))
    }

    #[cold]
    fn unwind_for(&mut self, action: &str, failure: Failure) -> Unwind {
        match failure {
            Failure::ReaderGone => Reason::Stop(Stop::Exit(CLOSED_PIPE_STATUS)).into(),
            Failure::Refused(unwind) => unwind,
            Failure::MalformedUtf8 => error(ErrorType::MalformedUtf8, "Malformed UTF-8 string"),
            Failure::System(cause) => {
                self.note_error(&cause);
                error(ErrorType::IoError, format!("{action} failed: {}", describe(&cause)))
            }
        }
    }
}
