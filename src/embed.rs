//! The embedding interface: modules, and a VM that runs them. `docs/embedding.md` is its guide.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use conure_pbc::Verified;
use conure_runtime::{Allowance, Assembler, Dialect, FoundFile, JitMode, Options, SearchPath};

use crate::toolchain::Toolchain;
use crate::{Context, Error, Handle, Value};

/// Assembled code, which any number of VMs can load.
#[derive(Clone)]
pub struct Module(conure_pbc::Module);

impl Module {
    /// Assembles PIR, or PASM if `name` ends in `.pasm`. Messages call the source by that name. Nothing runs,
    /// but `.include` may read any file: for source that you do not trust, use [`Vm::assemble`].
    ///
    /// ```
    /// let refusal = conure::Module::assemble("typo.pir", ".sub main\n  prnt 1\n.end\n").unwrap_err();
    /// assert!(refusal.to_string().contains("typo.pir:2"));
    /// ```
    pub fn assemble(name: &str, source: impl AsRef<[u8]>) -> Result<Module, Error> {
        let file = FoundFile { name: name.into(), bytes: source.as_ref().into() };
        let module =
            toolchain().assemble(file, Dialect::of_file(name), &SearchPath::default(), &Allowance::default());
        module.map(Module).map_err(Error::Refused)
    }

    /// Reads and verifies the contents of a `.pbc` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Module, Error> {
        let module = conure_pbc::read(bytes).map_err(refused)?;
        module.verify().map(|verified| Module(verified.into_inner())).map_err(refused)
    }

    /// The contents of a `.pbc` file. Its `:immediate` subs have yet to run.
    pub fn to_bytes(&self) -> Vec<u8> {
        conure_pbc::write(&self.0)
    }

    fn verified(&self) -> Result<Verified, Error> {
        self.0.clone().verify().map_err(refused)
    }
}

impl std::fmt::Debug for Module {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Module").finish_non_exhaustive()
    }
}

fn refused(fault: impl ToString) -> Error {
    Error::Refused(fault.to_string())
}

fn toolchain() -> Toolchain {
    Toolchain { colour: false }
}

/// The settings of a [`Vm`]. `docs/limits.md` says what the sandbox and the limits promise.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder(Options);

impl Builder {
    /// Denies PIR all files, sockets, processes, environment and native code. It can include and load only the built-in
    /// files, and those inside the folders given here.
    pub fn sandbox(mut self, on: bool) -> Builder {
        self.0.limits.sandbox = on;
        self
    }

    /// Stops PIR with [`Error::Limit`] when the VM holds more than this many bytes.
    pub fn max_memory(mut self, bytes: usize) -> Builder {
        self.0.limits.memory = Some(bytes);
        self
    }

    /// Stops PIR with [`Error::Limit`] when one call of a [`Vm`] method has lasted this long.
    pub fn max_time(mut self, time: Duration) -> Builder {
        self.0.limits.time = Some(time);
        self
    }

    /// Adds a folder in which `.include` looks.
    pub fn include_folder(mut self, folder: impl Into<PathBuf>) -> Builder {
        self.0.search.include_folders.push(folder.into());
        self
    }

    /// Adds a folder in which `load_bytecode` looks.
    pub fn library_folder(mut self, folder: impl Into<PathBuf>) -> Builder {
        self.0.search.library_folders.push(folder.into());
        self
    }

    /// Whether hot code is compiled to machine code, as it is by default.
    pub fn jit(mut self, on: bool) -> Builder {
        self.0.jit = if on { JitMode::Auto } else { JitMode::Off };
        self
    }

    // Public only for the tests that compare the engines. It is no part of the interface.
    #[doc(hidden)]
    pub fn from_runtime_options(options: Options) -> Builder {
        Builder(options)
    }

    /// A VM with nothing loaded.
    pub fn build(self) -> Vm {
        Vm(conure_runtime::Vm::new(self.0, Box::new(toolchain())))
    }
}

/// A virtual machine, with its own heap, globals and classes. It stays on the thread that made it.
///
/// A global is named by its path from the `parrot` namespace, as in `Shape;area`, or from the root if the name
/// starts with a semicolon, as in `;tcl;puts`.
///
/// ```compile_fail
/// let vm = conure::Vm::new();
/// std::thread::spawn(move || drop(vm));
/// ```
pub struct Vm(Box<conure_runtime::Vm>);

impl Vm {
    /// A VM with nothing loaded.
    pub fn new() -> Vm {
        Vm::builder().build()
    }

    /// The start of a VM with a sandbox, limits or folders of its own.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// As [`Module::assemble`], with this VM's folders, sandbox and limits.
    pub fn assemble(&mut self, name: &str, source: impl AsRef<[u8]>) -> Result<Module, Error> {
        let file = FoundFile { name: name.into(), bytes: source.as_ref().into() };
        self.0.assemble_for_host(file, Dialect::of_file(name)).map(Module)
    }

    /// Loads a module as a library: its subs become globals, and its `:immediate` and `:load` subs run.
    pub fn load(&mut self, module: &Module) -> Result<(), Error> {
        self.0.load_for_host(module.verified()?)
    }

    /// Runs a module as `conure` would, and gives its exit status. By custom, `args` starts with a program name.
    ///
    /// ```
    /// let program = conure::Module::assemble("exit.pir", ".sub main\n  exit 3\n.end\n")?;
    /// assert_eq!(conure::Vm::new().run(&program, &["exit.pir"])?, 3);
    /// # Ok::<(), conure::Error>(())
    /// ```
    pub fn run(&mut self, module: &Module, args: &[&str]) -> Result<i32, Error> {
        let args: Vec<String> = args.iter().map(|&arg| arg.into()).collect();
        self.0.run_for_host(module.verified()?, &args)
    }

    /// Calls the sub that a global holds. No result gives [`Value::Null`], and several give a [`Value::Array`].
    pub fn call(&mut self, name: &str, args: &[Value]) -> Result<Value, Error> {
        self.0.context().call(name, args)
    }

    /// Calls a sub, closure, coroutine or other PMC that can be invoked.
    pub fn call_handle(&mut self, callee: &Handle, args: &[Value]) -> Result<Value, Error> {
        self.0.context().call_handle(callee, args)
    }

    /// Calls a method.
    pub fn call_method(&mut self, object: &Handle, name: &str, args: &[Value]) -> Result<Value, Error> {
        self.0.context().call_method(object, name, args)
    }

    /// The value of a global, which is null if there is none.
    pub fn global(&mut self, name: &str) -> Result<Value, Error> {
        self.0.context().global(name)
    }

    /// Stores a global.
    pub fn set_global(&mut self, name: &str, value: &Value) -> Result<(), Error> {
        self.0.context().set_global(name, value)
    }

    /// The members of an array or a hash, as a [`Value::Array`] or [`Value::Hash`]. Inner aggregates stay handles.
    pub fn unpack(&mut self, aggregate: &Handle) -> Result<Value, Error> {
        self.0.context().unpack(aggregate)
    }

    /// Stores a Rust function in a global, for PIR to call like a sub. It is dropped with the VM.
    ///
    /// An error that it returns is thrown as an exception, except that [`Error::Exit`] and [`Error::Limit`] end the
    /// program. A panic
    /// abandons the PIR calls in progress, and carries on from the method that started them.
    pub fn register(
        &mut self,
        name: &str,
        function: impl Fn(&mut Context, &[Value]) -> Result<Value, Error> + 'static,
    ) -> Result<(), Error> {
        self.0.register_for_host(name, Rc::new(function))
    }

    /// From now on, keeps what PIR writes to standard output, for [`Vm::take_output`].
    pub fn capture_output(&mut self) {
        self.0.capture_output();
    }

    /// The output that has been captured since this was last called.
    pub fn take_output(&mut self) -> Vec<u8> {
        self.0.take_output()
    }
}

impl Default for Vm {
    fn default() -> Vm {
        Vm::new()
    }
}

impl std::fmt::Debug for Vm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Vm").finish_non_exhaustive()
    }
}
