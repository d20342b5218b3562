//! The interpreter: direct-threaded handlers.
//!
//! Every instruction can run through [`general`], which calls the op's full implementation. The other
//! handlers are short cuts for common cases, and hand anything else to it before they change any state.

mod aggregate;
mod boxed;
mod buffer;
mod cache;
mod call;
mod dispatch;
mod dynamic;
mod fused;
mod named;
mod native;
mod reference;
mod shape;
mod shortcut;
mod text;
mod unusual;

pub use cache::has_site;
pub use dispatch::{general, stack_floor, stack_position};
pub use shape::Shape;
pub use shortcut::Shortcuts;
#[cfg(feature = "jit")]
pub use {
    cache::INITIALISED, cache::INITIALISER, cache::NEW_DETAILS, cache::ONLY, cache::is_class_key,
    call::is_plain_call, call::likely_callee, dispatch::continue_with, named::is_blank,
};

use crate::Vm;
use crate::code::CodeRef;

fn register(shortcuts: &mut Shortcuts) {
    native::register(shortcuts);
    text::register(shortcuts);
    boxed::register(shortcuts);
    aggregate::register(shortcuts);
    buffer::register(shortcuts);
    named::register(shortcuts);
    dynamic::register(shortcuts);
}

/// Takes back the fast paths that a sub would not get if it were translated now, and perhaps its paths to lexicals.
pub fn withdraw_fast_paths(vm: &Vm, code: CodeRef, scopes_have_changed: bool) {
    for (instruction, pc) in code.definition().code.iter().zip(code.pcs()) {
        pc.site().filter(|_| scopes_have_changed).inspect(|site| site.lexical.set(None));
        if !Shape::of(vm, code, instruction).allows_shortcuts {
            pc.handler.set(general);
            #[cfg(feature = "jit")]
            code.set_interpreters_handler(pc, general);
        }
    }
}

/// Gives each instruction of a newly translated sub the best handler that fits it.
pub fn choose_handlers(vm: &mut Vm, code: CodeRef) {
    if vm.is_reference {
        return reference::take_over(code);
    }
    let sub = code.definition();
    for (index, (instruction, pc)) in sub.code.iter().zip(code.pcs()).enumerate() {
        let shape = Shape::of(vm, code, instruction);
        cache::prepare(vm, code, &shape, pc);
        let special = fused::handler_for(sub, instruction, sub.code.get(index + 1).unwrap_or(instruction))
            .or_else(|| call::handler_for(shape.op, &shape.operands, pc));
        if let Some(handler) = special.or_else(|| vm.shortcuts.handler(&shape)) {
            pc.handler.set(handler);
        }
    }
}
