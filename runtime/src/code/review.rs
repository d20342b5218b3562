//! Changes that end what a translation assumed: the types that its HLL boxes in, and how its sub is nested. They are
//! rare, so nothing checks for them as it runs. The change finds the code instead.

use conure_pbc::Type;

use super::CodeRef;
use crate::Vm;
use crate::heap::Str;
use crate::scope::{Hll, HllId};

impl Vm {
    /// What `.HLL_map` does.
    pub(crate) fn map_type(&mut self, hll: HllId, core: Type, name: Str) {
        let Hll { type_map, has_had_dynamic_pads, .. } = &mut self.hlls[hll.0 as usize];
        let is_first = type_map.is_empty();
        type_map.retain(|&(mapped, _)| mapped != core);
        type_map.push((core, name));
        let is_dynamic_pad = core == Type::LexPad && name.is(Type::DynLexPad.name());
        if is_dynamic_pad && !std::mem::replace(has_had_dynamic_pads, true) {
            self.review(|code| code.and_outers().any(|scope| scope.hll == hll), true);
        } else if is_first {
            self.review(|code| code.hll == hll, false);
        }
    }

    /// Nests one sub in another, when either may have run. The caller makes sure that no sub comes to be nested in itself.
    pub(crate) fn nest(&mut self, inner: CodeRef, outer: CodeRef) {
        let former = inner.outer.get();
        if former == Some(outer) {
            return;
        }
        let is_news = !outer.is_outer() && outer.is_compiled.get();
        inner.set_outer(&mut self.heap, outer);
        // Its closures stay bound to frames of the former.
        inner.is_astray.update(|astray| astray || former.is_some());
        self.review_nesting_of(inner);
        if is_news {
            self.review(|code| code == outer, false);
        }
    }

    /// Notes that a closure is bound to a frame of some other sub than its outer one.
    pub(crate) fn note_astray(&mut self, code: CodeRef) {
        if !code.is_astray.replace(true) {
            self.review_nesting_of(code);
        }
    }

    fn review_nesting_of(&mut self, changed: CodeRef) {
        if changed.is_searched.take() | changed.is_compiled.take() {
            self.review(|code| code.and_outers().any(|scope| scope == changed), true);
        }
    }

    fn review(&mut self, is_affected: impl Fn(CodeRef) -> bool, scopes_have_changed: bool) {
        self.invalidate_caches();
        if self.is_reference {
            return;
        }
        for code in self.heap.all_code() {
            if is_affected(code) {
                crate::interp::withdraw_fast_paths(self, code, scopes_have_changed);
            }
            #[cfg(feature = "jit")]
            if is_affected(code) || code.jit.names_any(&is_affected) {
                self.discard_running_code(code);
            }
        }
    }
}
