//! The ParrotIO type.

use std::io::IsTerminal;

use std::rc::Rc;

use conure_pbc::{Kind, Type};

use super::layer::Layer;
use super::stream::DEFAULT_BUFFER;
use super::{Buffering, Extent, Printed, SharedStream, Standard, Stream};
use crate::Vm;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::pmc::Vtable;
use crate::pmc::system::os::describe_errno;
use crate::value::{Value, Values};

const LARGEST_BUFFER: usize = 16 << 20;

/// The body of a ParrotIO. It has no stream before it is opened or after it is closed.
pub struct Handle(pub Option<SharedStream>);

impl Body for Handle {
    fn trace(&self, _: &mut Tracer) {}

    /// Descriptors are scarce, so the weight of the buffers also hastens the collection of dropped handles.
    fn outside_bytes(&self) -> usize {
        self.0
            .as_ref()
            .map_or(0, |stream| 2 * DEFAULT_BUFFER + stream.borrow().held_bytes() / Rc::strong_count(stream))
    }

    fn at_exit(&mut self) {
        self.0.iter().for_each(|stream| stream.borrow_mut().abandon());
        // A command finishes its work only when the last handle on its pipe is gone.
        self.0.take_if(|stream| stream.borrow().feeds_a_command());
    }
}

/// A handle on a file, pipe or socket. It is true until a read meets the end, and its elements are
/// the names of its layers.
pub struct ParrotIo;

impl Vtable for ParrotIo {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Handle(None)))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[
            ("open", open),
            ("say", say),
            ("puts", puts),
            ("readline", readline),
            ("slurp", slurp),
            ("eof", |vm, args| ask(vm, args, 1, |stream| stream.at_end().into())),
            ("isatty", |vm, args| ask(vm, args, 0, |stream| stream.file().is_terminal().into())),
            ("flush", |vm, args| {
                let handle = args.get(vm, 0)?;
                vm.flush_handle(handle).map(|()| Values::default())
            }),
            ("setbuf", |vm, args| {
                let (handle, size) = (args.get(vm, 0)?, args.get(vm, 1)?);
                vm.set_buffering(handle, Buffering::Block, size).map(Values::one)
            }),
            ("setlinebuf", |vm, args| {
                let handle = args.get(vm, 0)?;
                vm.set_buffering(handle, Buffering::Line, -1).map(Values::one)
            }),
            // There is no line editor: -1 says so, and -2 that the handle is not for input.
            ("set_readline_interactive", |vm, args| {
                ask(vm, args, -2, |stream| if stream.access().reads { -1 } else { -2 })
            }),
        ]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let handle = Handle(vm.stream_of(pmc).cloned());
        Ok(vm.heap.new_boxed(Type::ParrotIo, handle))
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        if value.pmc_type() != Type::ParrotIo {
            return Err(vm.misused(value, ErrorType::TypeError, "Can't assign a non-IO type to an IO"));
        }
        vm.heap.body_mut::<Handle>(pmc)?.0 = vm.stream_of(value).cloned();
        Ok(())
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(vm.stream_of(pmc).is_some_and(|stream| !stream.borrow().at_end()))
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let index = key.to_int(vm)?;
        let layer = vm.stream_of(pmc).and_then(|stream| stream.borrow().layers.get(index));
        Value::from(vm.heap.str_from(layer.map_or("", Layer::name))).to_kind(vm, wanted)
    }

    fn push(&self, vm: &mut Vm, pmc: Pmc, value: Value) -> Res<()> {
        let layer =
            Layer::named(value.to_str(vm)?).ok_or_else(|| error(ErrorType::PioError, "Layer not found"))?;
        vm.stream_of(pmc).inspect(|stream| stream.borrow_mut().layers.push(layer));
        Ok(())
    }

    fn pop(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        let Some(layer) = vm.stream_of(pmc).and_then(|stream| stream.borrow_mut().layers.pop()) else {
            return fail(ErrorType::PioError, "the filehandle has no layer to pop");
        };
        Value::from(vm.heap.str_from(layer.name())).to_kind(vm, wanted)
    }
}

impl Vm {
    fn flush_handle(&mut self, handle: Pmc) -> Res<()> {
        let flushed = self.stream_of(handle).map_or(Ok(()), |stream| stream.borrow_mut().flush());
        self.reported("write", flushed)
    }

    /// Gives 0, or -1 if the handle is closed. A size of 0 turns buffering off; a negative one is the default.
    pub(crate) fn set_buffering(&mut self, handle: Pmc, buffering: Buffering, size: i64) -> Res<i64> {
        self.flush_handle(handle)?;
        let Some(mut stream) = self.stream_of(handle).map(|stream| stream.borrow_mut()) else {
            return Ok(-1);
        };
        stream.buffering = if size == 0 { Buffering::None } else { buffering };
        stream.buffer_size = size.try_into().unwrap_or(DEFAULT_BUFFER).min(LARGEST_BUFFER);
        Ok(0)
    }
}

/// A method that gives one fact about an open handle.
fn ask(vm: &mut Vm, args: &Values, if_closed: i64, fact: fn(&Stream) -> i64) -> Res<Values> {
    let handle = args.get(vm, 0)?;
    Ok(Values::one(vm.stream_of(handle).map_or(if_closed, |stream| fact(&stream.borrow()))))
}

fn open(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (name, mode) = (args.get(vm, 1)?, args.optional::<Str>(vm, 2)?);
    let layer = args.optional(vm, 3)?.and_then(Layer::named);
    let handle = vm.open(name, &mode.as_ref().map_or(b"+<".into(), Str::bytes))?;
    if let (Some(layer), Some(stream)) = (layer, vm.stream_of(handle)) {
        let layers = &mut stream.borrow_mut().layers;
        layers.pop();
        layers.push(layer);
    }
    Ok(Values::one(handle))
}

/// Called on the class, it writes to standard output.
fn say(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (invocant, text) = (args.get::<Pmc>(vm, 0)?, Printed::Text(args.get(vm, 1)?));
    let handle =
        if invocant.pmc_type() == Type::ParrotIo { invocant } else { vm.standard_handle(Standard::Output) };
    vm.print_to(handle, text, "\n").map(Values::one)
}

fn puts(vm: &mut Vm, args: &Values) -> Res<Values> {
    let (handle, text) = (args.get(vm, 0)?, args.get(vm, 1)?);
    vm.print_to(handle, Printed::Text(text), "").map(Values::one)
}

/// Gives a line without its ending, or null if the handle is closed.
fn readline(vm: &mut Vm, args: &Values) -> Res<Values> {
    let handle = args.get(vm, 0)?;
    if vm.stream_of(handle).is_none() {
        return Ok(Values::one(Pmc::NULL));
    }
    let line = vm.read_from(handle, Extent::Line)?;
    let ending = line.view().chars().rev().take_while(|character| matches!(character, '\n' | '\r')).count();
    let line = vm.heap.substring(line, 0, line.len() - ending);
    Ok(Values::one(vm.heap.new_string_pmc(line)))
}

/// Gives the rest of an open handle. On any other invocant, it gives the whole of the file named.
fn slurp(vm: &mut Vm, args: &Values) -> Res<Values> {
    let invocant = args.get(vm, 0)?;
    if vm.stream_of(invocant).is_some() {
        return vm.read_from(invocant, Extent::All).map(Values::one);
    }
    let name = args.get(vm, 1)?;
    let file = vm.open(name, b"<")?;
    if vm.stream_of(file).is_none() {
        let reason = describe_errno(vm.types.system.errno);
        return fail(ErrorType::IoError, format!("cannot open '{name}': {reason}"));
    }
    let text = vm.read_from(file, Extent::All);
    vm.close(file)?;
    text.map(Values::one)
}
