//! Input and output.

use std::io::SeekFrom;
use std::os::fd::AsRawFd;

use conure_pbc::Op;

use super::Registry;
use crate::Vm;
use crate::code::Register;
use crate::constants::Constants;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::pmc::system::io::{
    Buffering, Device, Extent, Failure, Mode, Printed, Standard, duplicate, socket,
};
use crate::pmc::system::os::Stat;
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    register_writing(ops);
    register_reading(ops);
    register_sockets(ops);

    ops.add(Op::Open, |vm: &mut Vm, name: Str| vm.open(name, b"+<"));
    ops.add(Op::Open, |vm: &mut Vm, name: Str, mode: Str| vm.open(name, &mode.bytes()));
    ops.add(Op::Fdopen, fdopen);
    ops.add(Op::Close, |vm: &mut Vm, handle: Pmc| vm.close(handle));
    ops.add(Op::Getfd, |vm: &mut Vm, handle: Pmc| {
        Ok(vm.stream_of(handle).map_or(-1, |stream| i64::from(stream.borrow().descriptor().as_raw_fd())))
    });
    ops.add(Op::Getstdin, |vm: &mut Vm| Ok(vm.standard_handle(Standard::Input)));
    ops.add(Op::Getstdout, |vm: &mut Vm| Ok(vm.standard_handle(Standard::Output)));
    ops.add(Op::Getstderr, |vm: &mut Vm| Ok(vm.standard_handle(Standard::Error)));
    ops.add(Op::Setstdout, |vm: &mut Vm, handle: Pmc| vm.redirect(Standard::Output, handle));
    ops.add(Op::Setstderr, |vm: &mut Vm, handle: Pmc| vm.redirect(Standard::Error, handle));
    ops.add(Op::Pioctl, pioctl);
    ops.add(Op::Stat, |vm: &mut Vm, name: Str, fact: i64| {
        #[expect(clippy::disallowed_methods, reason = "it has a permit")]
        let file = std::fs::metadata(vm.permit(Outside::Files)?.name(name));
        Stat::answer(vm, file, fact)
    });
    ops.add(Op::Stat, |vm: &mut Vm, descriptor: i64, fact: i64| {
        Stat::answer(
            vm,
            duplicate(vm.permit(Outside::Files)?, descriptor).and_then(|file| file.metadata()),
            fact,
        )
    });

    ops.add(Op::Seek, |vm: &mut Vm, handle: Pmc, offset: i64, whence: i64| {
        seek(vm, handle, offset, whence, "seek failed (32bit)")
    });
    ops.add(Op::Seek, |vm: &mut Vm, handle: Pmc, high: i64, low: i64, whence: i64| {
        seek(vm, handle, high << 32 | low, whence, "seek failed (64bit)")
    });
    ops.add(Op::Tell, tell);
    ops.add(Op::Tell, |vm: &mut Vm, high: Register<i64>, low: Register<i64>, handle: Pmc| {
        let position = tell(vm, handle)?;
        high.set(position >> 32);
        low.set(position & 0xffff_ffff);
        Ok(())
    });
}

fn register_writing(ops: &mut Registry) {
    ops.add(Op::Print, |vm: &mut Vm, value: Value| print(vm, Standard::Output, value));
    ops.add(Op::Printerr, |vm: &mut Vm, value: Value| print(vm, Standard::Error, value));
    ops.add(Op::Print, |vm: &mut Vm, handle: Pmc, value: Value| {
        let value = Printed::by_print(vm, value)?;
        vm.print_to(handle, value, "").map(drop)
    });
    ops.add(Op::Puts, |vm: &mut Vm, handle: Pmc, text: Str| vm.print_to(handle, Printed::Text(text), ""));

    ops.add(Op::Say, |vm: &mut Vm, value: Value| {
        let value = Printed::by_say(vm, value)?;
        vm.print_standard(Standard::Output, value, "\n").map(drop)
    });
    ops.add(Op::Say, |vm: &mut Vm, handle: Pmc, value: Value| {
        let value = Printed::by_say(vm, value)?;
        vm.print_to(handle, value, "\n").map(drop)
    });
    ops.add(Op::Say, |vm: &mut Vm, text: Str| vm.print_standard(Standard::Output, Printed::Text(text), "\n"));
    ops.add(Op::Say, |vm: &mut Vm, handle: Pmc, text: Str| vm.print_to(handle, Printed::Text(text), "\n"));
}

fn register_reading(ops: &mut Registry) {
    ops.add(Op::Read, read);
    ops.add(Op::Read, |vm: &mut Vm, count: i64| {
        let input = vm.standard_handle(Standard::Input);
        read(vm, input, count)
    });
    ops.add(Op::Peek, peek);
    ops.add(Op::Peek, |vm: &mut Vm| {
        let input = vm.standard_handle(Standard::Input);
        peek(vm, input)
    });
    ops.add(Op::Readline, |vm: &mut Vm, handle: Pmc| match vm.stream_of(handle) {
        Some(_) => vm.read_from(handle, Extent::Line),
        None => Err(vm.misused(handle, ErrorType::PioError, "Cannot read line from empty filehandle")),
    });
}

fn register_sockets(ops: &mut Registry) {
    ops.add(Op::Socket, socket::create);
    ops.add(Op::Sockaddr, socket::address);
    ops.add(Op::Connect, socket::connect);
    ops.add(Op::Bind, socket::bind);
    ops.add(Op::Listen, socket::listen);
    ops.add(Op::Accept, socket::accept);
    ops.add(Op::Send, socket::send);
    ops.add(Op::Recv, |vm: &mut Vm, handle: Pmc, out: Register<Str>| {
        let received = socket::receive(vm, handle)?;
        out.set(received.unwrap_or_else(|| vm.heap.str_from("")));
        Ok(received.map_or(-1, |text| text.bytes().len() as i64))
    });
    ops.add(Op::Poll, socket::poll);
}

#[inline]
fn print(vm: &mut Vm, to: Standard, value: Value) -> Res<()> {
    let value = Printed::by_print(vm, value)?;
    vm.print_standard(to, value, "").map(drop)
}

fn read(vm: &mut Vm, handle: Pmc, count: i64) -> Res<Str> {
    match usize::try_from(count) {
        Ok(count) => vm.read_from(handle, Extent::Bytes(count)),
        Err(_) => fail(ErrorType::PioError, "Cannot read a negative number of bytes"),
    }
}

fn peek(vm: &mut Vm, handle: Pmc) -> Res<Str> {
    let next = vm.stream_to_read(handle).map_or(Ok(None), |stream| {
        let mut stream = stream.borrow_mut();
        stream.measure(Extent::Bytes(1)).map(|_| stream.unread().first().copied())
    });
    let next = vm.reported("read", next)?;
    Ok(vm.heap.str_from_system(next.as_slice()))
}

fn fdopen(vm: &mut Vm, descriptor: i64, mode: Str) -> Res<Pmc> {
    let mode = Mode::parse(&mode.bytes());
    // A second buffer on a standard stream would put its text out of order.
    if let (Some(which), Ok(_)) = (Standard::numbered(descriptor), &mode) {
        let stream = vm.types.system.standard.stream(which).clone();
        return Ok(vm.new_handle(stream));
    }
    let permit = vm.permit(Outside::Files)?;
    let opened = mode.and_then(|mode| Ok((Device::Owned(duplicate(permit, descriptor)?), mode.access())));
    vm.handle_or_undef(format_args!("fdopen of {descriptor}"), opened)
}

fn seek(vm: &mut Vm, handle: Pmc, offset: i64, whence: i64, complaint: &'static str) -> Res<()> {
    // A standard stream may be a file, of which the rest is not the program's.
    vm.permit(Outside::Files)?;
    let to = match whence {
        0 => offset.try_into().ok().map(SeekFrom::Start),
        1 => Some(SeekFrom::Current(offset)),
        2 => Some(SeekFrom::End(offset)),
        _ => None,
    };
    match to.zip(vm.stream_of(handle)).map(|(to, stream)| stream.borrow_mut().seek(to)) {
        Some(Err(Failure::System(error))) => vm.note_error(&error),
        Some(outcome) => return vm.reported("seek", outcome),
        None => vm.types.system.errno = libc::EINVAL,
    }
    Err(vm.misused(handle, ErrorType::PioError, complaint))
}

/// The position, or -1 if the handle has none.
fn tell(vm: &mut Vm, handle: Pmc) -> Res<i64> {
    match vm.stream_of(handle).map(|stream| stream.borrow_mut().position()) {
        Some(Err(Failure::System(error))) if error.kind() == std::io::ErrorKind::NotSeekable => Ok(-1),
        Some(position) => vm.reported("tell", position).map(|position| position as i64),
        None => Ok(-1),
    }
}

constants! {
    /// What `pioctl` is to do.
    Control {
        SetSeparator "PIOCTL_CMDSETRECSEP" = 1,
        GetSeparator "PIOCTL_CMDGETRECSEP",
        SetBuffering "PIOCTL_CMDSETBUFTYPE",
        GetBuffering "PIOCTL_CMDGETBUFTYPE",
        SetBufferSize "PIOCTL_CMDSETBUFSIZE",
        GetBufferSize "PIOCTL_CMDGETBUFSIZE",
    }
}

/// Gives -1 for a closed handle or an unknown request.
fn pioctl(vm: &mut Vm, handle: Pmc, control: i64, argument: i64) -> Res<i64> {
    let (Some(control), Some(stream)) = (Control::numbered(control), vm.stream_of(handle)) else {
        return Ok(-1);
    };
    Ok(match control {
        Control::SetSeparator => u8::try_from(argument).map_or(-1, |byte| {
            stream.borrow_mut().separator = byte;
            argument
        }),
        Control::GetSeparator => stream.borrow().separator.into(),
        Control::SetBuffering => match Buffering::numbered(argument) {
            Some(buffering) => vm.set_buffering(handle, buffering, -1)?,
            None => -1,
        },
        Control::GetBuffering => stream.borrow().buffering as i64,
        Control::SetBufferSize => vm.set_buffering(handle, Buffering::Block, argument)?,
        Control::GetBufferSize if stream.borrow().buffering == Buffering::None => 0,
        Control::GetBufferSize => stream.borrow().buffer_size as i64,
    })
}
