//! The standard streams of one VM. All that a program reads from or writes to its host passes here.

use std::cell::OnceCell;

use super::device::{Access, Device};
use super::stream::{Buffering, SharedStream, Stream};
use crate::heap::{Pmc, Trace, Tracer};

constants! {
    /// A standard stream, numbered as its file descriptor.
    Standard {
        Input "PIO_STDIN_FILENO",
        Output "PIO_STDOUT_FILENO",
        Error "PIO_STDERR_FILENO",
    }
}

/// Each stream and handle is made when it is first used.
#[derive(Default)]
pub struct StandardStreams {
    streams: [OnceCell<SharedStream>; 3],
    /// What `getstdout` and its fellows give: null, a handle on the stream, or the program's replacement.
    pub handles: [Pmc; 3],
}

impl StandardStreams {
    #[inline]
    pub fn stream(&self, which: Standard) -> &SharedStream {
        self.streams[which as usize].get_or_init(|| {
            let access = if which == Standard::Input { Access::READ } else { Access::WRITE };
            let tied = (which != Standard::Output).then(|| self.stream(Standard::Output).clone());
            let mut stream = Stream::new(Device::standard(which), access, tied);
            if which == Standard::Error {
                stream.buffering = Buffering::None;
            }
            stream.shared()
        })
    }

    /// Leaves standard input just after what the program has read, if it can seek.
    pub fn give_back_input(&self) {
        self.streams[Standard::Input as usize].get().inspect(|input| input.borrow_mut().give_back_input());
    }

    /// The streams for writing that have been used.
    pub fn outputs(&self) -> impl Iterator<Item = &SharedStream> {
        self.streams[Standard::Output as usize..].iter().filter_map(OnceCell::get)
    }
}

impl Trace for StandardStreams {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&self.handles);
    }
}
