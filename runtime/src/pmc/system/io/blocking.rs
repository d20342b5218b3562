//! Waiting on descriptors. Any process that shares one can make it non-blocking, and that must lose no data.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::io::Errno;

/// Waits for any of these conditions, and gives those that hold: none, if the patience ran out.
pub fn await_ready(file: impl AsFd, wanted: PollFlags, patience: Option<Duration>) -> io::Result<PollFlags> {
    let (start, mut watched) = (Instant::now(), [PollFd::new(&file, wanted)]);
    loop {
        let left = patience.and_then(|all| Timespec::try_from(all.saturating_sub(start.elapsed())).ok());
        match poll(&mut watched, left.as_ref()) {
            Err(Errno::INTR) => {}
            outcome => return Ok(outcome.map(|_| watched[0].revents())?),
        }
    }
}

/// Whether a call failed only because it would have had to wait. A socket's timeout gives the same error.
pub fn declined_to_wait(file: impl AsFd, error: &io::Error) -> bool {
    error.kind() == ErrorKind::WouldBlock && fcntl_getfl(file).is_ok_and(|it| it.contains(OFlags::NONBLOCK))
}

/// A descriptor that blocks, whatever its flags. It has no buffer and takes no lock.
pub struct Blocking<F>(pub F);

impl<F: AsFd> Blocking<F> {
    /// Makes a system call until it has been neither interrupted nor too early.
    pub(super) fn retry<T>(
        &self,
        ready: PollFlags,
        mut call: impl FnMut() -> Result<T, Errno>,
    ) -> io::Result<T> {
        loop {
            match call().map_err(io::Error::from) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if declined_to_wait(&self.0, &error) => _ = await_ready(&self.0, ready, None)?,
                outcome => return outcome,
            }
        }
    }
}

impl<F: AsFd> Read for Blocking<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(PollFlags::IN, || rustix::io::read(&self.0, &mut *buffer))
    }
}

impl<F: AsFd> Write for Blocking<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(PollFlags::OUT, || rustix::io::write(&self.0, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
