//! Cranelift: from a region to executable memory.

use std::mem::ManuallyDrop;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::emit;
use super::region::Region;
use super::support::Handover;

pub struct Backend(OwnedTargetIsa);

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
        for (name, value) in [("opt_level", "speed"), ("enable_verifier", verify), ("unwind_info", "false")] {
            flags.set(name, value).ok()?;
        }
        cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok().map(Backend)
    }

    /// `None` if the system refuses executable memory.
    pub fn compile(&self, region: &Region) -> Option<Compiled> {
        let mut module = JITModule::new(JITBuilder::with_isa(self.0.clone(), default_libcall_names()));
        let mut context = module.make_context();
        context.func.signature = emit::signature(region, self.0.default_call_conv());
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let itself = module.declare_func_in_func(id, &mut context.func);
        let handovers = emit::function(region, &mut context.func, itself, self.0.frontend_config());

        let mut compiled =
            Compiled { address: std::ptr::null(), module: ManuallyDrop::new(module), _handovers: handovers };
        let defined = compiled.module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}\n{}", context.func);
        defined.ok()?;
        compiled.module.finalize_definitions().ok()?;
        compiled.address = compiled.module.get_finalized_function(id);
        Some(compiled)
    }
}
