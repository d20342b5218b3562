//! The state of one virtual machine, and what a host asks of it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::rc::Rc;

use conure_pbc::{Instruction, Module, Op, Position, Span, SubFlags, SubId, Type, Verified};

use crate::code::{CodeRef, Pc, Unit};
use crate::control::{Addresses, ErrorChecks, Run};
use crate::error::{Res, Stop, Unwind};
use crate::heap::{Collection, Frame, GcStats, Heap, Pmc, Stack, Str};
use crate::interp::Shortcuts;
use crate::limits::{Limits, Meter};
use crate::load::{Assembler, Occasion, SearchPath};
use crate::observe::Observation;
use crate::ops::Registry;
use crate::pmc::TypeState;
use crate::scope::{Hll, HllId};
use crate::value::{Value, Values};

const DEFAULT_RECURSION_LIMIT: u32 = 250_000;

/// When code is compiled to machine code. Without the `jit` feature, it never is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum JitMode {
    Off,
    /// When it is hot.
    #[default]
    Auto,
    /// When it is first entered. This is for testing.
    Always,
    /// After this many arrivals, and with no decision left to the clock. This is for testing.
    After(u32),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Runs only each op's full implementation, with no fast path, cache or compiled code.
    pub reference: bool,
    pub jit: JitMode,
    pub search: SearchPath,
    pub limits: Limits,
    /// Collects at every chance, and checks the heap.
    pub gc_debug: bool,
    /// Never collects.
    pub no_gc: bool,
    pub warnings: bool,
    /// The process exists to run this VM. So its signals are set as child processes need them, and C sees what the
    /// program does to the environment. A VM that is a guest leaves both alone.
    pub owns_process: bool,
}

pub struct Vm {
    pub(crate) heap: Heap,
    /// The running instruction and frame. Fast handlers keep them in machine registers, and store
    /// them here before anything else can look.
    pub(crate) pc: Pc,
    pub(crate) frame: Frame,
    /// What a step left for the run loop to settle.
    pub(crate) unwinding: Option<Unwind>,
    /// Changes whenever a cached lookup might now give another answer.
    pub(crate) epoch: u64,
    /// Whether the program has defined an operator of its own, which may then apply to any type.
    pub(crate) operators_redefined: bool,
    /// See [`stack_floor`](crate::interp::stack_floor).
    pub(crate) stack_floor: usize,
    pub(crate) recursion_limit: u32,
    pub(crate) error_checks: ErrorChecks,
    pub(crate) warnings: i64,

    /// The frame that is current when no program is running.
    pub(crate) host_frame: Frame,
    pub(crate) runs: Vec<Run>,
    pub(crate) runs_started: u32,
    pub(crate) native_depth: u32,
    /// See [`Vm::check_stack`].
    pub(crate) unguarded_floor: usize,
    pub(crate) last_act_of: Pmc,
    /// Handles that native code needs after a collection.
    pub(crate) kept: Vec<Value>,
    /// The values of the latest `set_args` or `set_returns`, and those of each enclosing run.
    pub(crate) outgoing: Values,
    pub(crate) suspended_outgoing: Vec<Values>,
    pub(crate) user_stack: Stack<Value>,
    pub(crate) addresses: Addresses,
    /// Whether any `pushaction` has run. Until then, unwinding need not look for actions.
    pub(crate) actions_in_use: bool,

    pub(crate) root_namespace: Pmc,
    pub(crate) hlls: Vec<Hll>,
    pub(crate) types: TypeState,

    /// See [`Options::reference`].
    pub(crate) is_reference: bool,
    pub(crate) subs_translated: u64,
    pub(crate) observation: Observation,
    pub(crate) ops: Registry,
    pub(crate) limits: Limits,
    pub(crate) meter: Meter,
    pub(crate) shortcuts: Shortcuts,
    #[cfg(feature = "jit")]
    pub(crate) jit: crate::jit::Jit,
    pub(crate) assembler: Box<dyn Assembler>,
    pub(crate) search: SearchPath,
    /// The file of each library, under the name that was asked for and the one that was found.
    pub(crate) loaded_libraries: indexmap::IndexMap<PathBuf, String, foldhash::fast::RandomState>,
    /// The loaded modules that have others linked into them.
    pub(crate) linked_modules: Vec<Rc<Verified>>,
}

/// The code of the host's frame, which never runs.
fn host_module() -> Verified {
    let end = Instruction { op: Op::End, operands: Span::default(), position: Position::default() };
    let subs = vec![conure_pbc::Sub { code: vec![end], ..Default::default() }];
    Module { strings: vec!["(host)".into()], subs, ..Module::default() }
        .verify()
        .expect("the host module is valid")
}

impl Vm {
    pub fn new(options: Options, assembler: Box<dyn Assembler>) -> Box<Vm> {
        let mut heap = Heap::default();
        let root_namespace = heap.new_namespace(Str::NULL, Pmc::NULL);
        let name = heap.str_from("parrot");
        let namespace = heap.new_namespace(name, root_namespace);
        let unit = heap.new_unit(host_module());
        let module = Rc::clone(&heap.try_body::<Unit>(unit).expect("the unit was just made").module);
        let code = CodeRef::new(&mut heap, unit, &module, SubId(0), HllId::PARROT, namespace);
        let frame = heap.frames.take(code, Pmc::NULL, None);
        heap.own_frame(frame);

        let mut vm = Box::new(Vm {
            pc: Pc::UNSET,
            frame,
            unwinding: None,
            epoch: 1,
            stack_floor: 0,
            operators_redefined: false,
            recursion_limit: DEFAULT_RECURSION_LIMIT,
            error_checks: ErrorChecks::PARAM_COUNT,
            warnings: if options.warnings { 0xff } else { 0 },
            host_frame: frame,
            runs: Vec::new(),
            runs_started: 0,
            native_depth: 0,
            unguarded_floor: 0,
            last_act_of: Pmc::NULL,
            kept: Vec::new(),
            outgoing: Values::default(),
            suspended_outgoing: Vec::new(),
            user_stack: Stack::default(),
            addresses: Addresses::default(),
            actions_in_use: false,
            root_namespace,
            hlls: vec![Hll::new(heap.frozen(name), namespace)],
            types: TypeState::default(),
            is_reference: options.reference,
            subs_translated: 0,
            observation: Observation::default(),
            ops: Registry::new(),
            limits: options.limits,
            meter: Meter::default(),
            shortcuts: Shortcuts::new(),
            #[cfg(feature = "jit")]
            jit: crate::jit::Jit::new(if options.reference { JitMode::Off } else { options.jit }),
            assembler,
            search: options.search.anchored().confined_if(options.limits.sandbox),
            loaded_libraries: indexmap::IndexMap::default(),
            linked_modules: Vec::new(),
            heap,
        });
        let started = vm.adopt_namespace(root_namespace, name, namespace).and_then(|()| vm.entry_of(code));
        vm.pc = started.ok().expect("the host's code has no constant that could fail");
        vm.heap.set_debug(options.gc_debug);
        vm.heap.budget.limit = options.limits.memory;
        vm.heap.bans = options.no_gc.into();
        if options.owns_process {
            vm.take_over_process();
        }
        vm
    }

    /// Runs a module as the program: its start-up subs, then its entry sub with these arguments.
    pub fn run_program(&mut self, module: Verified, args: &[String]) -> Result<(), Stop> {
        self.run_command_line(module, &args.iter().map(OsString::from).collect::<Vec<_>>())
    }

    /// As `run_program`. An argument that is not UTF-8 keeps its bytes, so that it still names its file.
    pub fn run_command_line(&mut self, module: Verified, args: &[OsString]) -> Result<(), Stop> {
        let entry = module.subs.iter().rposition(|sub| sub.flags.contains(SubFlags::MAIN)).unwrap_or(0);
        self.for_host(|vm| {
            let text = |arg: &OsString| match arg.to_str() {
                Some(text) => vm.heap.str_from(text),
                None => vm.heap.str_from_system(arg.as_encoded_bytes()),
            };
            let args: Vec<Str> = args.iter().map(text).collect();
            vm.types.program_args = vm.heap.new_array(Type::ResizableStringArray, &args)?;
            if let (_, subs) = vm.load(module, Occasion::Program)?
                && let Some(&sub) = subs.get(entry)
            {
                vm.check_entry_sub(sub)?;
                vm.call_collecting(sub, Values::one(vm.types.program_args), &[])?;
            }
            Ok(())
        })
    }

    /// Runs a module's `:immediate` and `:postcomp` subs, and gives the module to store: one in which
    /// they do not run again, and whose constants are what they returned.
    pub fn prepare_for_output(&mut self, verified: Verified) -> Result<Module, Stop> {
        let at_compile_time = SubFlags::IMMEDIATE | SubFlags::POSTCOMP;
        if !verified.subs.iter().any(|sub| sub.flags.intersects(at_compile_time)) {
            return Ok(verified.into_inner());
        }
        self.for_host(|vm| {
            let (unit, subs) = vm.load(verified, Occasion::Output)?;
            vm.module_to_store(unit, &subs)
        })
    }

    fn for_host<T>(&mut self, work: impl FnOnce(&mut Vm) -> Res<T>) -> Result<T, Stop> {
        self.start_metering().and_then(|()| work(self)).map_err(|unwind| self.stop_from(unwind))
    }

    /// Writes out whatever output is still buffered. Call it when the program is over.
    pub fn finish(&mut self) -> std::io::Result<()> {
        self.types.system.callbacks.close();
        self.heap.at_exit();
        self.flush_standard_streams()
    }

    pub fn gc_stats(&self) -> GcStats {
        self.heap.stats
    }

    pub(crate) fn invalidate_caches(&mut self) {
        self.epoch += 1;
    }

    /// Collects garbage. Only the run loop, and an op that holds no handle, may do so.
    pub(crate) fn collect_garbage(&mut self, collection: Option<Collection>) {
        // A weak table could hand the program something that a pin keeps untraced.
        let tables_are_weak = !self.heap.is_pinned() && self.heap.may_collect();
        if collection == Some(Collection::Major) {
            self.release_room_of_stacks();
        }
        let majors = self.heap.stats.major_collections;
        self.heap.collect(collection, |tracer| {
            tracer.epoch = self.epoch;
            tracer.visit_stack(self.frame);
            tracer.visit(&self.runs);
            tracer.visit(&self.host_frame);
            tracer.visit(&self.kept);
            tracer.visit(&self.user_stack);
            tracer.visit(&self.outgoing);
            tracer.visit(&self.suspended_outgoing);
            if !tables_are_weak {
                tracer.visit(&self.addresses);
                tracer.visit(&self.types.code.frozen_modules);
            }
            tracer.count_visits(self.addresses.len());
            tracer.visit(&self.root_namespace);
            tracer.visit(&self.hlls);
            tracer.visit(&self.types);
        });
        if self.heap.stats.major_collections != majors {
            self.types.scalars.forget_lines();
        }
        if tables_are_weak {
            self.addresses.forget_dead_code(&self.heap);
            self.types.code.frozen_modules.retain(|&(unit, _)| self.heap.has_survived(unit));
        }
    }
}
