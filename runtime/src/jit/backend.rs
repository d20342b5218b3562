//! Cranelift: from a region to executable memory.

use std::cell::RefCell;
use std::collections::HashMap;
use std::mem::ManuallyDrop;

use conure_pbc::Kind;
use cranelift_codegen::Context;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::emit;
use super::region::{Planner, Region};
use super::state::{Gateway, MAX_NATIVE_FRAME};
use super::support::Handover;
use crate::code::Signature;

pub struct Backend {
    isa: OwnedTargetIsa,
    /// By the parameters, with all but nums counted as ints.
    gateways: RefCell<HashMap<u32, Option<Compiled>>>,
}

/// One function, and what it points at. Its memory goes back to the system when this is dropped.
pub struct Compiled {
    pub address: *const u8,
    module: ManuallyDrop<JITModule>,
    _handovers: Vec<std::rc::Rc<Handover>>,
}

impl Drop for Compiled {
    fn drop(&mut self) {
        // SAFETY: this is dropped with the code that it was made for, which is not running.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

impl Backend {
    pub fn new() -> Option<Backend> {
        // Frameless code returns two words in registers, as the C of these platforms does.
        if !cfg!(all(unix, target_endian = "little", any(target_arch = "x86_64", target_arch = "aarch64"))) {
            return None;
        }
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verify),
            // Nothing unwinds through compiled code: what it calls is `extern "C"`.
            ("unwind_info", "false"),
            // Tail calls need them on x86-64.
            ("preserve_frame_pointers", "true"),
            // A frame larger than a page could otherwise step over the stack's guard.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        Some(Backend { isa, gateways: Default::default() })
    }

    fn new_module(&self) -> JITModule {
        JITModule::new(JITBuilder::with_isa(self.isa.clone(), default_libcall_names()))
    }

    /// `None` if the system refuses executable memory.
    pub fn compile(&self, region: &Region, planner: &Planner) -> Option<Compiled> {
        let (mut module, mut context) = (self.new_module(), Context::new());
        context.func.signature = emit::signature(region, self.isa.default_call_conv());
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let itself = module.declare_func_in_func(id, &mut context.func);
        let handovers =
            emit::function(region, planner, &mut context.func, itself, self.isa.frontend_config());
        let compiled = finish(module, id, &mut context, handovers)?;
        let frame_size = context.compiled_code()?.buffer.frame_layout()?.frame_to_fp_offset as usize;
        (!region.is_frameless() || frame_size <= MAX_NATIVE_FRAME).then_some(compiled)
    }

    pub fn gateway(&self, params: Signature) -> Option<Gateway> {
        let params =
            Signature::of(params.kinds().map(|kind| if kind == Kind::Num { kind } else { Kind::Int }))?;
        let mut gateways = self.gateways.borrow_mut();
        let compiled = gateways.entry(params.bits()).or_insert_with(|| {
            let (mut module, mut context) = (self.new_module(), Context::new());
            emit::gateway(params, &mut context.func, self.isa.frontend_config());
            let id = module.declare_anonymous_function(&context.func.signature).ok()?;
            finish(module, id, &mut context, Vec::new())
        });
        // SAFETY: it was written with this signature.
        Some(unsafe { std::mem::transmute::<*const u8, Gateway>(compiled.as_ref()?.address) })
    }
}

fn finish(
    module: JITModule,
    id: FuncId,
    context: &mut Context,
    handovers: Vec<std::rc::Rc<Handover>>,
) -> Option<Compiled> {
    let mut compiled =
        Compiled { address: std::ptr::null(), module: ManuallyDrop::new(module), _handovers: handovers };
    let defined = compiled.module.define_function(id, context);
    debug_assert!(defined.is_ok(), "{defined:?}\n{}", context.func);
    defined.ok()?;
    compiled.module.finalize_definitions().ok()?;
    compiled.address = compiled.module.get_finalized_function(id);
    Some(compiled)
}
