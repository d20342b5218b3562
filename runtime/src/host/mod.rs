//! The runtime's half of the embedding interface. `conure` re-exports these types, so they are stable.
//!
//! No bare handle leaves this folder: a host sees owned data, and [`Handle`]s that the collector knows.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod error;
mod function;
mod handle;
mod value;

use conure_pbc::Verified;

pub use error::Error;
pub use handle::Handle;
pub use value::Value;

use crate::Vm;
use crate::control::native_stack::with_ample_stack;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::load::{Dialect, FoundFile, Occasion};
use crate::pmc::system::io::Standard;
use crate::scope::HllId;

#[derive(Default)]
pub(crate) struct State {
    roots: handle::Roots,
    functions: function::Functions,
}

impl Trace for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.roots);
    }
}

/// The VM, as it is lent to a registered function. Each method is like that of the same name on `Vm`.
pub struct Context<'vm>(&'vm mut Vm);

impl Context<'_> {
    /// Calls the sub that a global holds.
    pub fn call(&mut self, name: &str, args: &[Value]) -> Result<Value, Error> {
        self.0.serve(|vm| match vm.global_for_host(name)?.non_null() {
            Some(sub) => vm.call_for_host(sub, None, args),
            None => fail(ErrorType::GlobalNotFound, format!("Could not find non-existent sub {name}")),
        })
    }

    /// Calls a sub, closure, coroutine or other PMC that can be invoked.
    pub fn call_handle(&mut self, callee: &Handle, args: &[Value]) -> Result<Value, Error> {
        self.0.serve(|vm| vm.call_for_host(vm.pmc_of(callee)?, None, args))
    }

    /// Calls a method.
    pub fn call_method(&mut self, object: &Handle, name: &str, args: &[Value]) -> Result<Value, Error> {
        self.0.serve(|vm| {
            let (object, text) = (vm.pmc_of(object)?, vm.heap.str_from(name));
            match object.find_method(vm, text)?.non_null() {
                Some(method) => vm.call_for_host(method, Some(object), args),
                None => fail(ErrorType::MethNotFound, format!("Method '{name}' not found")),
            }
        })
    }

    /// The value of a global, which is null if there is none.
    pub fn global(&mut self, name: &str) -> Result<Value, Error> {
        self.0.serve(|vm| {
            let value = vm.global_for_host(name)?;
            vm.value_to_host(value.into())
        })
    }

    /// Stores a global.
    pub fn set_global(&mut self, name: &str, value: &Value) -> Result<(), Error> {
        self.0.serve(|vm| {
            let value = vm.value_from_host(value)?.to_pmc(vm)?;
            vm.set_global_for_host(name, value)
        })
    }

    /// The members of an array or a hash.
    pub fn unpack(&mut self, aggregate: &Handle) -> Result<Value, Error> {
        self.0.serve(|vm| vm.members_to_host(vm.pmc_of(aggregate)?))
    }
}

impl Vm {
    /// What a host and its functions can both do.
    pub fn context(&mut self) -> Context<'_> {
        Context(self)
    }

    /// Assembles with this VM's search path, and within its limits.
    pub fn assemble_for_host(
        &mut self,
        file: FoundFile,
        dialect: Dialect,
    ) -> Result<conure_pbc::Module, Error> {
        self.serve(|vm| vm.assemble(file, dialect))?.map_err(Error::Refused)
    }

    /// Loads a module as `load_bytecode` would.
    pub fn load_for_host(&mut self, module: Verified) -> Result<(), Error> {
        self.serve(|vm| vm.load(module, Occasion::Library).map(drop))
    }

    /// Runs a module as the program, and gives its exit status.
    pub fn run_for_host(&mut self, module: Verified, args: &[String]) -> Result<i32, Error> {
        let run = |vm: &mut Vm| {
            vm.run_program(module, args).map_err(|stop| crate::error::Reason::Stop(stop).into())
        };
        match self.serve(run) {
            Err(Error::Exit(status)) => Ok(status),
            outcome => outcome.map(|()| 0),
        }
    }

    /// From now on, keeps what is written to standard output.
    pub fn capture_output(&mut self) {
        self.types.system.standard.stream(Standard::Output).borrow_mut().captured.get_or_insert_default();
    }

    /// What has been kept since this was last asked.
    pub fn take_output(&mut self) -> Vec<u8> {
        let mut stream = self.types.system.standard.stream(Standard::Output).borrow_mut();
        stream.captured.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Every request passes here. Output is flushed, so that it keeps its place among the host's own.
    fn serve<T>(&mut self, work: impl FnOnce(&mut Vm) -> Res<T>) -> Result<T, Error> {
        let outcome = with_ample_stack(|| {
            self.start_metering().and_then(|()| work(self)).map_err(|unwind| self.error_from(unwind))
        });
        let flushed = self.flush_standard_streams();
        self.types.host.functions.resume_panic();
        outcome.and_then(|value| flushed.map(|()| value).map_err(Error::Output))
    }

    fn call_for_host(&mut self, callee: Pmc, invocant: Option<Pmc>, args: &[Value]) -> Res<Value> {
        let mut values = crate::value::Values::default();
        values.positional.extend(invocant.map(Into::into));
        for arg in args {
            values.positional.push(self.value_from_host(arg)?);
        }
        let results = self.call_collecting(callee, values, &[])?;
        match results.positional[..] {
            [] => Ok(Value::Null),
            [only] => self.value_to_host(only),
            ref several => self.all_to_host(several).map(Value::Array),
        }
    }

    /// Splits a name such as `Shape;area` into the namespace it starts from, the path, and the last part.
    fn split_name(&mut self, name: &str) -> (Pmc, Vec<Str>, Str) {
        let (start, name) = match name.strip_prefix(';') {
            Some(rest) => (self.root_namespace, rest),
            None => (self.hll(HllId::PARROT).namespace, name),
        };
        let mut path: Vec<Str> = name.split(';').map(|part| self.heap.str_from(part)).collect();
        let last = path.pop().unwrap_or_default();
        (start, path, last)
    }

    fn global_for_host(&mut self, name: &str) -> Res<Pmc> {
        let (start, path, last) = self.split_name(name);
        let namespace =
            path.into_iter().try_fold(start, |parent, part| self.child_namespace(parent, part))?;
        self.get_global(namespace, last)
    }

    fn set_global_for_host(&mut self, name: &str, value: Pmc) -> Res<()> {
        let (start, path, last) = self.split_name(name);
        let namespace =
            path.into_iter().try_fold(start, |parent, part| self.make_child_namespace(parent, part))?;
        self.set_global(namespace, last, value)
    }
}
