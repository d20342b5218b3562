//! Random: the sequence of POSIX's `drand48`, so that a seed gives the same numbers everywhere.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::Res;
use crate::heap::{Body, Pmc, Tracer};
use crate::pmc::Vtable;
use crate::value::Value;

const STATE_BITS: u32 = 48;
const MULTIPLIER: u64 = 0x5_DEEC_E66D;
const ADDEND: u64 = 0xB;
/// The low 16 bits of a newly seeded state.
const SEED_FILLER: u64 = 0x330E;

struct Generator(u64);

impl Body for Generator {
    fn trace(&self, _: &mut Tracer) {}
}

impl Generator {
    fn seeded(seed: i64) -> Generator {
        Generator(u64::from(seed as u32) << 16 | SEED_FILLER)
    }
}

fn next_state(vm: &mut Vm, pmc: Pmc) -> Res<u64> {
    let Generator(state) = vm.heap.body_storing(pmc, &[])?;
    *state = state.wrapping_mul(MULTIPLIER).wrapping_add(ADDEND) % (1 << STATE_BITS);
    Ok(*state)
}

/// The VM's one source of pseudo-random numbers. Setting it to an int seeds it, and `random[n]` is
/// an int from 0 up to but not including `n`.
pub struct RandomType;

impl Vtable for RandomType {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        if vm.types.scalars.random.pmc_type() != pmc_type {
            vm.types.scalars.random = vm.heap.new_boxed(pmc_type, Generator::seeded(0));
        }
        Ok(vm.types.scalars.random)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(((next_state(vm, pmc)? >> 16) as i32).into())
    }

    fn get_number(&self, vm: &mut Vm, pmc: Pmc) -> Res<f64> {
        Ok(next_state(vm, pmc)? as f64 / (1_u64 << STATE_BITS) as f64)
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, limit: Value, wanted: Kind) -> Res<Value> {
        let scaled = limit.to_int(vm)? as f64 * self.get_number(vm, pmc)?;
        Value::Int(scaled as i64).to_kind(vm, wanted)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, seed: i64) -> Res<()> {
        *vm.heap.body_storing(pmc, &[])? = Generator::seeded(seed);
        Ok(())
    }
}
