//! The built-in include files about the system.

use super::events::Setting;
use super::io::Standard;
use super::nci::DataType;
use super::os::clock::DateField;
use super::os::{Stat, Sysinfo};
use crate::constants::Constants;

/// Names constants of the C library, whose numbers differ from one platform to the next.
macro_rules! from_c {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

const SIGNALS: &[(&str, i32)] = from_c! {
    SIGHUP SIGINT SIGQUIT SIGILL SIGTRAP SIGABRT SIGBUS SIGFPE SIGKILL SIGUSR1 SIGSEGV SIGUSR2 SIGPIPE
    SIGALRM SIGTERM SIGCHLD SIGCONT SIGSTOP SIGTSTP SIGTTIN SIGTTOU SIGURG SIGXCPU SIGXFSZ SIGVTALRM
    SIGPROF SIGWINCH SIGIO SIGSYS
};

const ERRORS: &[(&str, i32)] = from_c! {
    EPERM ENOENT ESRCH EINTR EIO ENXIO E2BIG ENOEXEC EBADF ECHILD EAGAIN ENOMEM EACCES EFAULT EBUSY EEXIST
    EXDEV ENODEV ENOTDIR EISDIR EINVAL ENFILE EMFILE ENOTTY ETXTBSY EFBIG ENOSPC ESPIPE EROFS EMLINK EPIPE
    EDOM ERANGE EDEADLK ENAMETOOLONG ENOLCK ENOSYS ENOTEMPTY ELOOP EWOULDBLOCK EOVERFLOW EILSEQ ENOTSOCK
    EDESTADDRREQ EMSGSIZE EPROTOTYPE ENOPROTOOPT EPROTONOSUPPORT EOPNOTSUPP EAFNOSUPPORT EADDRINUSE
    EADDRNOTAVAIL ENETDOWN ENETUNREACH ENETRESET ECONNABORTED ECONNRESET ENOBUFS EISCONN ENOTCONN ETIMEDOUT
    ECONNREFUSED EHOSTUNREACH EALREADY EINPROGRESS ESTALE EDQUOT ECANCELED
};

const IO_TYPES: &[(&str, i32)] =
    &[("PIO_TYPE_FILE", 0), ("PIO_TYPE_PIPE", 1), ("PIO_TYPE_SOCKET", 2), ("PIO_TYPE_MAX", 3)];

fn definitions(constants: &[(&str, i32)]) -> String {
    constants.iter().map(|(name, number)| format!(".macro_const {name} {number}\n")).collect()
}

pub fn include_file(name: &str) -> Option<String> {
    Some(match name {
        "datatypes.pasm" => {
            DataType::include_file() + &definitions(&[("DATATYPE_INT1", DataType::Bit as i32)])
        }
        "errno.pasm" => definitions(ERRORS),
        "iotypes.pasm" => definitions(IO_TYPES),
        "signal.pasm" => definitions(SIGNALS),
        "stat.pasm" => Stat::include_file(),
        "stdio.pasm" => Standard::include_file(),
        "sysinfo.pasm" => Sysinfo::include_file(),
        "timer.pasm" => Setting::include_file(),
        "tm.pasm" => DateField::include_file(),
        _ => return None,
    })
}
