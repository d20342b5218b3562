//! Sockets. A call that fails gives -1 or an Undef, and leaves its reason for `err`.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::num::NonZero;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::time::Duration;

use rustix::event::PollFlags;
use rustix::io::{Errno, retry_on_intr};
use rustix::net::{self, AddressFamily, Protocol, SocketType};

use super::{Access, Blocking, Buffering, Device, Extent, Failure, Outcome, Printed, await_ready};
use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::string::{Format, View};

/// The most bytes that one `recv` gives.
const RECEIVED: usize = 2048;
/// After either of these, a transfer does not wait, but ends or fails.
const BROKEN: PollFlags = PollFlags::HUP.union(PollFlags::ERR);
/// The conditions that `poll` waits for, in the order of their bits.
const CONDITIONS: [PollFlags; 3] =
    [PollFlags::IN.union(BROKEN), PollFlags::OUT.union(BROKEN), PollFlags::PRI];

/// A descriptor that is not close-on-exec from the start can leak into a process that another thread starts.
#[cfg(not(target_vendor = "apple"))]
mod unshared {
    use super::*;

    pub fn socket(
        family: AddressFamily,
        kind: SocketType,
        protocol: Option<Protocol>,
    ) -> Result<OwnedFd, Errno> {
        net::socket_with(family, kind, net::SocketFlags::CLOEXEC, protocol)
    }

    pub fn accept(socket: BorrowedFd) -> Result<OwnedFd, Errno> {
        net::accept_with(socket, net::SocketFlags::CLOEXEC)
    }
}

/// These systems can only set the flag afterwards.
#[cfg(target_vendor = "apple")]
mod unshared {
    use super::*;

    fn close_on_exec(socket: OwnedFd) -> Result<OwnedFd, Errno> {
        rustix::io::fcntl_setfd(&socket, rustix::io::FdFlags::CLOEXEC).map(|()| socket)
    }

    pub fn socket(
        family: AddressFamily,
        kind: SocketType,
        protocol: Option<Protocol>,
    ) -> Result<OwnedFd, Errno> {
        net::socket(family, kind, protocol).and_then(close_on_exec)
    }

    pub fn accept(socket: BorrowedFd) -> Result<OwnedFd, Errno> {
        net::accept(socket).and_then(close_on_exec)
    }
}

/// A program holds an address as the bytes of a `sockaddr_in`.
fn pack(address: SocketAddrV4) -> Vec<u8> {
    let family = libc::AF_INET as u16;
    [&family.to_ne_bytes()[..], &address.port().to_be_bytes(), &address.ip().octets(), &[0; 8]].concat()
}

fn unpack(address: Str) -> io::Result<SocketAddrV4> {
    match *address.bytes() {
        [_, _, high, low, a, b, c, d, ref padding @ ..] if padding.len() == 8 => {
            Ok(SocketAddrV4::new(Ipv4Addr::new(a, b, c, d), u16::from_be_bytes([high, low])))
        }
        _ => Err(ErrorKind::InvalidInput.into()),
    }
}

/// The address of a port on a host, or null.
pub fn address(vm: &mut Vm, port: i64, host: Str) -> Res<Str> {
    vm.permit(Outside::Sockets)?;
    let found = u16::try_from(port).map_err(io::Error::other).and_then(|port| {
        let mut addresses = (host.to_string(), port).to_socket_addrs()?;
        Ok(addresses.find_map(|each| if let SocketAddr::V4(each) = each { Some(pack(each)) } else { None }))
    });
    let packed = vm.noting_error(found).flatten();
    Ok(packed.map_or(Str::NULL, |bytes| vm.heap.new_str(Format::BINARY, View::Narrow(&bytes))))
}

pub fn create(vm: &mut Vm, family: i64, kind: i64, protocol: i64) -> Res<Pmc> {
    vm.permit(Outside::Sockets)?;
    let (family, kind) = (AddressFamily::from_raw(family as _), SocketType::from_raw(kind as _));
    let socket = unshared::socket(family, kind, NonZero::new(protocol as _).map(Protocol::from_raw));
    adopt(vm, "socket", socket.map_err(Into::into))
}

fn adopt(vm: &mut Vm, op: &str, socket: io::Result<OwnedFd>) -> Res<Pmc> {
    let handle =
        vm.handle_or_undef(op, socket.map(|socket| (Device::Socket(socket.into()), Access::BOTH)))?;
    vm.stream_of(handle).inspect(|stream| stream.borrow_mut().buffering = Buffering::None);
    Ok(handle)
}

/// Makes a system call on a handle's descriptor. It may wait, so pending output goes out first.
fn call<T>(vm: &mut Vm, handle: Pmc, work: impl FnOnce(BorrowedFd) -> io::Result<T>) -> Res<io::Result<T>> {
    vm.permit(Outside::Sockets)?;
    vm.flush_output()?;
    Ok(match vm.stream_of(handle) {
        Some(stream) => work(stream.borrow().descriptor()),
        None => Err(Errno::BADF.into()),
    })
}

fn status(vm: &mut Vm, handle: Pmc, work: impl FnOnce(BorrowedFd) -> io::Result<()>) -> Res<i64> {
    let outcome = call(vm, handle, work)?;
    Ok(vm.noting_error(outcome).map_or(-1, |()| 0))
}

pub fn connect(vm: &mut Vm, handle: Pmc, address: Str) -> Res<i64> {
    status(vm, handle, |socket| match net::connect(socket, &unpack(address)?) {
        // A signal ends the wait and not the attempt, which must not be made again.
        Err(Errno::INTR) => {
            await_ready(socket, PollFlags::OUT, None)?;
            Ok(net::sockopt::socket_error(socket)??)
        }
        outcome => Ok(outcome?),
    })
}

pub fn bind(vm: &mut Vm, handle: Pmc, address: Str) -> Res<i64> {
    status(vm, handle, |socket| Ok(net::bind(socket, &unpack(address)?)?))
}

pub fn listen(vm: &mut Vm, handle: Pmc, backlog: i64) -> Res<i64> {
    status(vm, handle, |socket| Ok(net::listen(socket, backlog.try_into().unwrap_or(i32::MAX))?))
}

pub fn accept(vm: &mut Vm, handle: Pmc) -> Res<Pmc> {
    let is_own = vm.stream_of(handle).is_some_and(|stream| stream.borrow().is_own_socket());
    let connection = call(vm, handle, |socket| {
        let accept = || unshared::accept(socket);
        if is_own { Ok(retry_on_intr(accept)?) } else { Blocking(socket).retry(PollFlags::IN, accept) }
    })?;
    adopt(vm, "accept", connection)
}

/// What a transfer gave, or nothing if the handle is closed or the system refused.
fn transferred<T>(vm: &mut Vm, outcome: Option<Outcome<T>>) -> Res<Option<T>> {
    match outcome.unwrap_or(Err(Failure::System(Errno::BADF.into()))) {
        Err(Failure::System(error)) => Ok(vm.noting_error(Err(error))),
        outcome => vm.reported("transfer", outcome).map(Some),
    }
}

pub fn send(vm: &mut Vm, handle: Pmc, text: Str) -> Res<i64> {
    vm.permit(Outside::Sockets)?;
    let sent = vm.stream_of(handle).map(|stream| {
        let mut stream = stream.borrow_mut();
        let count = stream.print(Printed::Text(text), "")?;
        stream.flush().map(|()| count as i64)
    });
    Ok(transferred(vm, sent)?.unwrap_or(-1))
}

/// Whatever has arrived, after waiting for something to. It is empty when the peer has finished.
pub fn receive(vm: &mut Vm, handle: Pmc) -> Res<Option<Str>> {
    vm.permit(Outside::Sockets)?;
    let received = vm.stream_to_read(handle).map(|stream| {
        let mut stream = stream.borrow_mut();
        stream.measure(Extent::Bytes(1))?;
        let count = stream.unread().len().min(RECEIVED);
        stream.read(&mut vm.heap, Extent::Bytes(count))
    });
    transferred(vm, received)
}

/// Waits for the conditions in `wanted`, and gives those that hold: 1 to read, 2 to write, 4 for urgent data.
pub fn poll(vm: &mut Vm, handle: Pmc, wanted: i64, seconds: i64, microseconds: i64) -> Res<i64> {
    if handle.is_null() {
        return fail(ErrorType::ValueError, "Can't poll NULL pmc");
    }
    let buffered =
        wanted & i64::from(vm.stream_of(handle).is_some_and(|it| !it.borrow().unread().is_empty()));
    let patience = match buffered {
        0 => Duration::from_secs(seconds.max(0) as u64) + Duration::from_micros(microseconds.max(0) as u64),
        _ => Duration::ZERO,
    };
    let patience = patience.min(vm.meter.deadline.remaining().unwrap_or(patience));
    let asked = || (0..).zip(CONDITIONS).filter(|(bit, _)| wanted >> bit & 1 == 1);
    let ready = call(vm, handle, |descriptor| {
        let holding = await_ready(descriptor, asked().map(|(_, flags)| flags).collect(), Some(patience))?;
        let met = asked().filter(|&(_, flags)| holding.intersects(flags));
        Ok(met.fold(buffered, |ready, (bit, _)| ready | 1 << bit))
    })?;
    vm.meter.deadline.check()?;
    Ok(vm.noting_error(ready).unwrap_or(-1))
}
