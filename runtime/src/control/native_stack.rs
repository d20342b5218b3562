//! Room on the native stack, for a thread that was given little.

/// The VM runs a few levels deep, and Cranelift compiles, without a look at the stack.
const AMPLE: usize = 1 << 20;
pub const FRESH_STACK: usize = 2 * AMPLE;

#[cfg(feature = "jit")]
pub fn has_ample_stack() -> bool {
    stacker::remaining_stack().is_some_and(|room| room >= AMPLE)
}

/// Runs `work` where the stack is ample: here, or on a new one.
pub fn with_ample_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(AMPLE, FRESH_STACK, work)
}

/// The same, at the start of the main thread. Finding the end of that stack takes a read of the process's memory map,
/// which its limit usually makes needless.
pub fn with_ample_main_stack<T>(work: impl FnOnce() -> T) -> T {
    let limit = rustix::process::getrlimit(rustix::process::Resource::Stack).current;
    if limit.is_none_or(|bytes| bytes >= FRESH_STACK as u64) { work() } else { with_ample_stack(work) }
}
