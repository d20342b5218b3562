//! MultiArray, and the initialiser that it shares with Array.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::value::Value;

/// What an initialiser says. It is an array in which each setting's number is followed by its value.
#[derive(Default)]
pub(super) struct Settings {
    pub len: i64,
    dimensions: Vec<i64>,
}

impl Settings {
    const LEN: i64 = 0;
    const DIMENSIONS: i64 = 1;
    /// These say how Parrot is to lay out the elements.
    const LAYOUT: std::ops::RangeInclusive<i64> = 2..=4;

    pub fn read(vm: &mut Vm, initialiser: Pmc) -> Res<Settings> {
        let (mut settings, count) = (Settings::default(), initialiser.indices(vm)?.end);
        if count % 2 != 0 {
            return fail(ErrorType::ValueError, "Illegal initializer for init: odd elements");
        }
        for at in (0..count).step_by(2) {
            let value = initialiser.element(vm, at + 1, Kind::Pmc)?.to_pmc(vm)?;
            match initialiser.get_keyed(vm, at.into(), Kind::Int)?.to_int(vm)? {
                Self::LEN => settings.len = value.get_integer(vm)?,
                Self::DIMENSIONS => {
                    let extents = vm
                        .key_parts(value)
                        .into_iter()
                        .map(|extent| vm.checkpoint().and_then(|()| extent.to_int(vm)));
                    settings.dimensions = extents.collect::<Res<_>>()?;
                }
                setting if Self::LAYOUT.contains(&setting) => {}
                _ => return fail(ErrorType::ValueError, "Invalid initializer for list"),
            }
        }
        Ok(settings)
    }
}

/// The body of a MultiArray.
pub struct MultiArray {
    /// The extent of each dimension. The first varies fastest.
    pub dimensions: Vec<i64>,
    /// An Array.
    pub elements: Pmc,
}

impl Body for MultiArray {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.elements);
    }

    fn outside_bytes(&self) -> usize {
        self.dimensions.capacity() * size_of::<i64>()
    }
}

/// The Array behind a MultiArray, and the index in it that a key means.
fn locate(vm: &mut Vm, pmc: Pmc, key: Value) -> Res<(Pmc, Value)> {
    let elements = vm.heap.body::<MultiArray>(pmc)?.elements;
    let Err(key) = vm.heap.simple_key(key) else { return Ok((elements, key)) };
    let (mut index, mut stride) = (0_i64, 1_i64);
    for (level, (part, _)) in vm.heap.flagged_key_parts(key).into_iter().enumerate() {
        let Some(&extent) = vm.heap.body::<MultiArray>(pmc)?.dimensions.get(level) else {
            return fail(ErrorType::IndexError, "MultiArray: the key has too many parts");
        };
        vm.checkpoint()?;
        index = index.saturating_add(part.to_int(vm)?.saturating_mul(stride));
        stride = stride.saturating_mul(extent);
    }
    Ok((elements, index.into()))
}

/// An Array in which the parts of a key are coordinates.
pub struct MultiArrayType;

impl MultiArrayType {
    fn with(vm: &mut Vm, Settings { len, dimensions }: Settings) -> Res<Pmc> {
        let elements = vm.heap.new_blank(Type::Array);
        elements.set_integer_native(vm, len)?;
        Ok(vm.heap.new_boxed(Type::MultiArray, MultiArray { dimensions, elements }))
    }
}

impl Vtable for MultiArrayType {
    fn create(&self, vm: &mut Vm, _: Type) -> Res<Pmc> {
        Self::with(vm, Settings::default())
    }

    fn create_from(&self, vm: &mut Vm, _: Type, initialiser: Pmc) -> Res<Pmc> {
        Settings::read(vm, initialiser).and_then(|settings| Self::with(vm, settings))
    }

    fn parent(&self, _: Type) -> Option<Type> {
        Some(Type::Array)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["array"]
    }

    fn delegate(&self, vm: &mut Vm, pmc: Pmc) -> Option<Pmc> {
        vm.heap.try_body::<MultiArray>(pmc).map(|body| body.elements)
    }

    fn type_name(&self, vm: &mut Vm, _: Pmc) -> Res<crate::heap::Str> {
        Ok(vm.heap.str_from(Type::MultiArray.name()))
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        let body = vm.heap.body::<MultiArray>(pmc)?;
        let (dimensions, elements) = (body.dimensions.clone(), body.elements);
        let copy = MultiArray { dimensions, elements: vm.deeper(|vm| elements.duplicate(vm))? };
        Ok(vm.heap.new_boxed(Type::MultiArray, copy))
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        locate(vm, pmc, key).and_then(|(elements, index)| elements.get_keyed(vm, index, wanted))
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        locate(vm, pmc, key).and_then(|(elements, index)| elements.set_keyed(vm, index, value))
    }

    fn exists_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        locate(vm, pmc, key).and_then(|(elements, index)| elements.exists_keyed(vm, index))
    }

    fn defined_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value) -> Res<bool> {
        locate(vm, pmc, key).and_then(|(elements, index)| elements.defined_keyed(vm, index))
    }
}
