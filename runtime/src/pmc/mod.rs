//! The built-in PMC types, a family to a folder.

pub mod aggregate;
pub mod array;
pub mod buffer;
pub mod code;
pub mod hash;
pub mod iterator;
pub mod key;
pub mod object;
pub mod operator;
pub mod scalar;
pub mod system;
mod vtable;

use conure_pbc::{Kind, Type};
use smallvec::SmallVec;

pub use vtable::{Vtable, unsupported};

use crate::Vm;
use crate::error::Res;
use crate::error::{ErrorType, fail};
use crate::heap::{Loan, Pmc, Str, Trace, Tracer};
use crate::value::Value;

/// The behaviour of a type that has none of its own.
struct Bare;

impl Vtable for Bare {}

static VTABLES: [&dyn Vtable; Type::ALL.len()] = {
    let mut vtables: [&dyn Vtable; _] = [&Bare; _];
    let mut index = 0;
    while index < vtables.len() {
        let of = Type::ALL[index];
        let families = [
            scalar::vtable(of),
            array::vtable(of),
            buffer::vtable(of),
            hash::vtable(of),
            key::vtable(of),
            iterator::vtable(of),
            object::vtable(of),
            code::vtable(of),
            system::vtable(of),
        ];
        let mut rest = families.as_slice();
        while let [family, others @ ..] = rest {
            if let Some(vtable) = *family {
                vtables[index] = vtable;
            }
            rest = others;
        }
        index += 1;
    }
    vtables
};

#[inline(always)]
pub fn vtable_of(pmc_type: Type) -> &'static dyn Vtable {
    VTABLES[pmc_type as usize]
}

/// What the families of types keep for each VM.
#[derive(Default)]
pub struct TypeState {
    pub program_args: Pmc,
    pub scalars: scalar::State,
    pub aggregates: aggregate::State,
    pub objects: object::State,
    pub code: code::State,
    pub system: system::State,
    pub(crate) host: crate::host::State,
}

impl Trace for TypeState {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.program_args);
        tracer.visit(&self.scalars);
        tracer.visit(&self.objects);
        tracer.visit(&self.code);
        tracer.visit(&self.system);
        tracer.visit(&self.host);
    }
}

impl Vm {
    /// A new PMC of a built-in type.
    #[inline]
    pub(crate) fn new_pmc(&mut self, pmc_type: Type) -> Res<Pmc> {
        vtable_of(pmc_type).create(self, pmc_type)
    }
}

/// The most values that `:flat` may bring a call or a return to.
const MAX_FLATTENED: usize = 1 << 24;

fn afford_flattened(vm: &Vm, count: usize) -> Res<()> {
    if count > MAX_FLATTENED {
        return fail(ErrorType::MemoryError, format!("cannot flatten more than {MAX_FLATTENED} values"));
    }
    vm.heap.afford(count * size_of::<Value>())
}

/// The loan covers the values while the next is fetched, which may call back.
fn pass_flattened(vm: &Vm, values: &mut SmallVec<[Value; 6]>, loan: &mut Loan, value: Value) -> Res<()> {
    if values.len() == values.capacity() {
        afford_flattened(vm, values.len() + 1)?;
        *loan = Loan::default();
        *loan = vm.heap.lend(size_of_val(&values[..]))?;
    }
    values.push(value);
    vm.checkpoint()
}

fn flatten_by_index(vm: &mut Vm, array: Pmc, values: &mut SmallVec<[Value; 6]>) -> Res<()> {
    let mut loan = Loan::default();
    for index in array.indices(vm)? {
        let value = array.element(vm, index, Kind::Pmc)?;
        pass_flattened(vm, values, &mut loan, value)?;
    }
    Ok(())
}

fn flatten_by_iterating(vm: &mut Vm, hash: Pmc) -> Res<Vec<(Str, Value)>> {
    let (keys, mut named) = (hash.get_iter(vm)?, Vec::new());
    let mut loans = Vec::new();
    while keys.get_bool(vm)? {
        if named.len() == named.capacity() {
            afford_flattened(vm, named.len() + 1)?;
            loans.push(vm.heap.lend(size_of_val(&named[..]))?);
        }
        vm.checkpoint()?;
        let name = keys.shift(vm, Kind::Str)?.to_str(vm)?;
        named.push((name, hash.get_keyed(vm, name.into(), Kind::Pmc)?));
    }
    Ok(named)
}
