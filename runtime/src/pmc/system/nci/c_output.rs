//! C's own buffers on standard output and standard error.

use std::ffi::c_int;
use std::io;

use libc::FILE;

use crate::pmc::system::io::{Failure, Outcome};

unsafe extern "C" {
    #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stdoutp")]
    static mut stdout: *mut FILE;
    #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stderrp")]
    static mut stderr: *mut FILE;
    fn ftrylockfile(stream: *mut FILE) -> c_int;
    fn funlockfile(stream: *mut FILE);
    #[cfg(target_os = "linux")]
    fn __fpending(stream: *mut FILE) -> usize;
}

/// Writes out what C has printed, and tells if any was lost. Call it while `errno` is as C left it.
///
/// `fflush(NULL)` would wait for the lock of every stream, which a thread holds for as long as it waits to read one.
pub fn flush_c_output() -> Outcome<()> {
    // SAFETY: the C library's standard streams last as long as the process.
    let (output, _) = unsafe { (flush(stdout), flush(stderr)) };
    output.map_err(Failure::of_standard_stream)
}

/// Does nothing while another thread is using the stream, as that one may be blocked.
///
/// # Safety
/// The stream is valid.
unsafe fn flush(stream: *mut FILE) -> io::Result<()> {
    // SAFETY: the contract. The lock is given up on every path that took it.
    unsafe {
        if ftrylockfile(stream) != 0 {
            return Ok(());
        }
        let cause = Some(errno::errno().0).filter(|&errno| errno != 0).unwrap_or(libc::EIO);
        let earlier = (libc::ferror(stream) != 0).then(|| io::Error::from_raw_os_error(cause));
        // C throws its buffer away if a non-blocking descriptor has no room.
        #[cfg(target_os = "linux")]
        if let (1.., descriptor @ 0..) = (__fpending(stream), libc::fileno(stream)) {
            let descriptor = std::os::fd::BorrowedFd::borrow_raw(descriptor);
            _ = crate::pmc::system::io::await_ready(descriptor, rustix::event::PollFlags::OUT, None);
        }
        let failure = (libc::fflush(stream) != 0).then(io::Error::last_os_error).or(earlier);
        if failure.is_some() {
            libc::clearerr(stream);
        }
        funlockfile(stream);
        failure.map_or(Ok(()), Err)
    }
}
