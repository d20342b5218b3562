//! High-level languages: each has a root namespace, and may map the core types to its own.

use conure_pbc::Type;

use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HllId(pub u32);

impl HllId {
    pub const PARROT: HllId = HllId(0);
}

pub struct Hll {
    pub name: Str,
    pub namespace: Pmc,
    /// Core types, with the name of the type or class that stands in for each.
    pub type_map: Vec<(Type, Str)>,
    /// Whether some frame of its subs may have lexicals that the sub does not declare.
    pub has_had_dynamic_pads: bool,
}

impl Hll {
    pub fn new(name: Str, namespace: Pmc) -> Hll {
        Hll { name, namespace, type_map: Vec::new(), has_had_dynamic_pads: false }
    }
}

impl Trace for Hll {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.name);
        tracer.visit(&self.namespace);
        tracer.visit_all(self.type_map.iter().map(|(_, name)| name));
    }
}

impl Vm {
    pub(crate) fn hll(&self, id: HllId) -> &Hll {
        &self.hlls[id.0 as usize]
    }

    /// The root namespace of the running code's HLL.
    pub(crate) fn hll_namespace(&self) -> Pmc {
        self.hll(self.frame.code().hll).namespace
    }

    /// The HLL with this lower-case name, which is made if it is new.
    pub(crate) fn hll_named(&mut self, name: Str) -> Res<HllId> {
        let known = self.hlls.iter().position(|hll| hll.name.view() == name.view());
        if known.is_none() {
            let namespace = self.make_child_namespace(self.root_namespace, name)?;
            self.hlls.push(Hll::new(self.heap.frozen(name), namespace));
        }
        Ok(HllId(known.unwrap_or(self.hlls.len() - 1) as u32))
    }

    #[inline]
    pub(crate) fn mapped_type(&self, hll: HllId, core: Type) -> Option<Str> {
        self.hll(hll).type_map.iter().rfind(|(mapped, _)| *mapped == core).map(|&(_, name)| name)
    }

    /// A new PMC of a core type, or of the type that the HLL maps it to.
    #[inline]
    pub(crate) fn new_mapped(&mut self, hll: HllId, core: Type) -> Res<Pmc> {
        match self.mapped_type(hll, core) {
            None => self.new_pmc(core),
            Some(name) => self.instantiate_in(hll, name.into(), None),
        }
    }

    /// A PMC as it is, or a native value in the box that the HLL uses for it.
    #[inline]
    pub(crate) fn box_for(&mut self, hll: HllId, value: Value) -> Res<Pmc> {
        let unmapped = self.hll(hll).type_map.is_empty();
        match value {
            Value::Pmc(pmc) => Ok(pmc),
            Value::Int(int) if unmapped => Ok(self.heap.new_integer(int)),
            Value::Num(num) if unmapped => Ok(self.heap.new_float(num)),
            Value::Str(text) if unmapped => {
                let text = self.heap.frozen(text);
                Ok(self.heap.new_string_pmc(text))
            }
            _ => self.box_mapped(hll, value),
        }
    }

    fn box_mapped(&mut self, hll: HllId, value: Value) -> Res<Pmc> {
        let pmc = self.new_mapped(
            hll,
            [Type::Integer, Type::Float, Type::String, Type::Undef][value.kind() as usize],
        )?;
        pmc.set_value(self, value)?;
        Ok(pmc)
    }
}
