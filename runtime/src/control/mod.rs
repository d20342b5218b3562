//! Transfers of control: calls, returns, coroutines, continuations, exceptions, and runs within runs.
//!
//! A function here that returns a [`Pc`](crate::code::Pc) has made `vm.frame` the frame to run it in.

mod address;
mod advice;
mod backtrace;
mod bind;
mod call;
mod continuation;
mod coroutine;
mod exception;
mod extras;
mod leave;
pub mod native_stack;
mod origin;
mod run;

pub use address::Addresses;
pub use bind::{Binding, ErrorChecks};
pub use call::{Invoked, Linkage, NativeFn, NativeSub, Sub};
pub use continuation::{Continuation, Resume};
pub use coroutine::CoroutineState;
pub use exception::Exception;
pub use extras::{Dynamic, Extras};
pub use run::Run;
