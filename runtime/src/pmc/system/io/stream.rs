//! A buffered stream of bytes on a file descriptor.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::Rc;

use rustix::event::PollFlags;

use super::blocking::{Blocking, await_ready, declined_to_wait};
use super::device::{Access, Device};
use super::layer::Layers;
use crate::error::Unwind;
use crate::limits::Allowance;
use crate::string::MAX_CHARS;

pub const DEFAULT_BUFFER: usize = 16 << 10;

/// No program code runs while a stream is borrowed, and none is tied to itself, so borrows never clash.
pub type SharedStream = Rc<RefCell<Stream>>;

pub enum Failure {
    /// Whatever was reading standard output or standard error has gone.
    ReaderGone,
    MalformedUtf8,
    System(io::Error),
    /// The memory or the time is not to be had.
    Refused(Unwind),
}

impl Failure {
    pub fn of_standard_stream(error: io::Error) -> Failure {
        if error.kind() == ErrorKind::BrokenPipe { Failure::ReaderGone } else { error.into() }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::System(error)
    }
}

pub type Outcome<T> = Result<T, Failure>;

constants! {
    /// When buffered output is written out.
    Buffering {
        None "PIOCTL_NONBUF",
        Line "PIOCTL_LINEBUF",
        Block "PIOCTL_BLKBUF",
    }
}

/// How much to read.
#[derive(Clone, Copy)]
pub enum Extent {
    /// Up to this many bytes.
    Bytes(usize),
    Line,
    All,
}

pub struct Stream {
    device: Device,
    access: Access,
    /// Standard output, which is flushed before this stream touches its device. That keeps merged
    /// output in order, and shows a prompt before its answer is awaited.
    tied: Option<SharedStream>,
    pub layers: Layers,
    pub buffering: Buffering,
    pub buffer_size: usize,
    /// The byte that ends a line.
    pub separator: u8,
    /// Where output goes in place of the device, while a host captures it.
    pub captured: Option<Vec<u8>>,
    /// What the read in progress may spend.
    pub allowance: Allowance,
    output: Vec<u8>,
    /// What was read ahead. The first `consumed` bytes have been handed out.
    input: Vec<u8>,
    consumed: usize,
    at_end: bool,
    /// Until the device has refused to take input back.
    may_seek: bool,
    /// On standard output: a failure that any stream met when no program could be told of it.
    unreported: Option<io::Error>,
}

impl Stream {
    pub fn new(device: Device, access: Access, tied: Option<SharedStream>) -> Stream {
        let interactive = access.writes && device.file().is_terminal();
        Stream {
            device,
            access,
            tied,
            layers: Layers::default(),
            buffering: if interactive { Buffering::Line } else { Buffering::Block },
            buffer_size: DEFAULT_BUFFER,
            separator: b'\n',
            captured: None,
            allowance: Allowance::default(),
            output: Vec::new(),
            input: Vec::new(),
            consumed: 0,
            at_end: false,
            may_seek: true,
            unreported: None,
        }
    }

    pub fn shared(self) -> SharedStream {
        Rc::new(RefCell::new(self))
    }

    pub fn file(&self) -> &File {
        self.device.file()
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.file().as_fd()
    }

    pub fn access(&self) -> Access {
        self.access
    }

    pub fn is_own_socket(&self) -> bool {
        matches!(self.device, Device::Socket(_))
    }

    pub fn feeds_a_command(&self) -> bool {
        self.access.writes && matches!(self.device, Device::Pipe(..))
    }

    /// Whether what waits to be written ends within a line.
    pub fn holds_part_of_a_line(&self) -> bool {
        self.output.last().is_some_and(|&last| last != b'\n')
    }

    /// Whether a read has come up against the end.
    pub fn at_end(&self) -> bool {
        self.at_end
    }

    /// Appends to the output whatever `produce` adds to the buffer, and counts it. A stream that is
    /// not open for writing discards it.
    #[inline]
    pub fn write_with(&mut self, produce: impl FnOnce(&mut Vec<u8>)) -> Outcome<usize> {
        if !self.access.writes {
            return Ok(0);
        } else if !self.input.is_empty() {
            self.give_back_input();
        }
        let start = self.output.len();
        produce(&mut self.output);
        let written = self.output.len() - start;
        let due = match self.buffering {
            Buffering::None => true,
            Buffering::Line => self.output[start..].contains(&self.separator),
            Buffering::Block => false,
        };
        if due || self.output.len() >= self.buffer_size {
            self.flush()?;
        }
        Ok(written)
    }

    /// Writes out the buffer. What cannot be written is lost, so a failure is reported once.
    pub fn flush(&mut self) -> Outcome<()> {
        if self.output.is_empty() {
            return Ok(());
        } else if let Some(captured) = &mut self.captured {
            captured.append(&mut self.output);
            self.output.shrink_to(self.buffer_size.saturating_mul(2));
            return Ok(());
        }
        // The failure of standard output is no reason to lose this stream's.
        let tied = self.flush_tied();
        let written = Blocking(self.file()).write_all(&self.output);
        self.output.clear();
        self.output.shrink_to(self.buffer_size.saturating_mul(2));
        match (written, &self.device) {
            (Ok(()), _) => tied,
            (Err(error), Device::Standard(_)) => Err(Failure::of_standard_stream(error)),
            (Err(error), _) => Err(error.into()),
        }
    }

    fn flush_tied(&self) -> Outcome<()> {
        self.tied.as_ref().map_or(Ok(()), |tied| tied.borrow_mut().flush())
    }

    /// Moves the device back to where the program has read to, for a write or for another process that shares it.
    /// One that cannot seek keeps its input.
    #[cold]
    pub fn give_back_input(&mut self) {
        if !self.unread().is_empty() {
            self.may_seek = self.may_seek && self.file().seek_relative(-(self.unread().len() as i64)).is_ok();
        }
        if self.may_seek {
            self.discard_input();
        }
    }

    fn discard_input(&mut self) {
        self.input.clear();
        self.consumed = 0;
    }

    /// Gives back the room that a long read took.
    #[inline]
    pub fn release_input(&mut self) {
        if self.input.capacity() > 4 * DEFAULT_BUFFER.max(self.unread().len()) {
            self.input.drain(..std::mem::take(&mut self.consumed));
            self.input.shrink_to(2 * DEFAULT_BUFFER);
        }
    }

    /// What has been read ahead.
    pub fn unread(&self) -> &[u8] {
        &self.input[self.consumed..]
    }

    /// Reads ahead once, and tells whether that gave anything.
    fn fill(&mut self) -> Outcome<bool> {
        self.flush()?;
        self.flush_tied()?;
        if !self.access.reads {
            return Ok(false);
        }
        self.input.drain(..std::mem::take(&mut self.consumed));
        let held = self.input.len();
        if held > MAX_CHARS {
            self.discard_input();
            return Err(io::Error::other("the text is too long for a string").into());
        }
        self.await_input(held, self.allowance.deadline.is_set())?;
        self.input.try_reserve(DEFAULT_BUFFER).map_err(io::Error::from)?;
        self.input.resize(held + DEFAULT_BUFFER, 0);
        let count = loop {
            match self.device.file().read(&mut self.input[held..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if !self.is_own_socket() && declined_to_wait(self.file(), &error) => {
                    if let Err(failure) = self.await_input(held, true) {
                        break Err(failure);
                    }
                }
                count => break count.map_err(Failure::from),
            }
        };
        self.input.truncate(held + count.as_ref().map_or(0, |&count| count));
        Ok(count? > 0)
    }

    /// Holds a read to the limits. If it `polls`, it waits for something to read, but not past the time limit.
    fn await_input(&self, held: usize, polls: bool) -> Outcome<()> {
        while self.allowance.covers(held)
            && polls
            && await_ready(self.file(), PollFlags::IN, self.allowance.deadline.remaining())?.is_empty()
        {
        }
        self.allowance.outcome().map_err(|limit| Failure::Refused(limit.into()))
    }

    /// The memory in output that has not left the process.
    pub fn held_bytes(&self) -> usize {
        self.output.len() + self.captured.as_ref().map_or(0, Vec::len) + self.layers.bytes()
    }

    /// Reads ahead until `count` bytes are unread or the input ends.
    pub fn fill_to(&mut self, count: usize) -> Outcome<()> {
        while self.unread().len() < count && self.fill()? {}
        Ok(())
    }

    /// Reads ahead as needed, and gives the number of unread bytes that make up the extent.
    pub fn measure(&mut self, extent: Extent) -> Outcome<usize> {
        match extent {
            Extent::Bytes(count) => self.measure_bytes(count),
            Extent::Line => self.measure_line(),
            Extent::All => {
                self.fill_to(usize::MAX)?;
                self.at_end = true;
                Ok(self.unread().len())
            }
        }
    }

    fn measure_bytes(&mut self, count: usize) -> Outcome<usize> {
        if self.unread().len() < count {
            // Waiting for more than a terminal or a socket has to give could take for ever.
            let waits = matches!(self.device, Device::Pipe(..)) || self.file().metadata()?.is_file();
            self.fill_to(if waits { count } else { count.min(self.unread().len() + 1) })?;
            self.at_end = self.unread().is_empty();
        }
        Ok(count.min(self.unread().len()))
    }

    fn measure_line(&mut self) -> Outcome<usize> {
        let mut searched = 0;
        loop {
            if let Some(end) = memchr::memchr(self.separator, &self.unread()[searched..]) {
                return Ok(searched + end + 1);
            }
            searched = self.unread().len();
            self.at_end = !self.fill()?;
            if self.at_end {
                return Ok(searched);
            }
        }
    }

    /// Hands out this many unread bytes.
    pub fn consume(&mut self, count: usize) -> &[u8] {
        self.consumed += count;
        &self.input[self.consumed - count..self.consumed]
    }

    pub fn seek(&mut self, to: SeekFrom) -> Outcome<()> {
        self.flush()?;
        self.file().seek(match to {
            SeekFrom::Current(offset) => SeekFrom::Current(offset.saturating_sub(self.unread().len() as i64)),
            _ => to,
        })?;
        self.discard_input();
        self.at_end = false;
        Ok(())
    }

    pub fn position(&mut self) -> Outcome<u64> {
        self.flush()?;
        Ok(self.file().stream_position()?.saturating_sub(self.unread().len() as u64))
    }

    /// Flushes and closes the stream. The command of a pipe is waited for.
    pub fn close(mut self) -> Outcome<()> {
        if let Device::Pipe(_, command) = &mut self.device {
            command.is_awaited = true;
        }
        self.flush_before_closing()
    }

    /// What a command prints when its pipe closes comes after what the program has printed.
    fn flush_before_closing(&mut self) -> Outcome<()> {
        let flushed = self.flush();
        if let Device::Pipe(..) = self.device { flushed.and(self.flush_tied()) } else { flushed }
    }

    /// Settles a stream that the program did not close, and keeps a failure for the host to report.
    pub fn abandon(&mut self) {
        self.give_back_input();
        if self.access.writes
            && let Err(Failure::System(error)) = self.flush_before_closing()
        {
            match &self.tied {
                Some(output) => output.borrow_mut().keep_unreported(error),
                None => self.keep_unreported(error),
            }
        }
    }

    /// Keeps the first failure, but lets none hide behind a closed pipe, which a host may think harmless.
    fn keep_unreported(&mut self, error: io::Error) {
        if self.unreported.as_ref().is_none_or(|earlier| earlier.kind() == ErrorKind::BrokenPipe) {
            self.unreported = Some(error);
        }
    }

    /// As `flush`, for the host: it also tells of abandoned streams, and a reader's leaving is no failure.
    pub fn flush_for_host(&mut self) -> io::Result<()> {
        match self.flush() {
            Err(Failure::System(error)) => Err(error),
            _ => self.unreported.take().map_or(Ok(()), Err),
        }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.abandon();
    }
}
