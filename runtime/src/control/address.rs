//! Code addresses that programs keep in ints. An address is an index into a table, so a forged one
//! is caught when it is used.

use indexmap::IndexMap;

use super::{Linkage, Sub};
use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Trace, Tracer};
use crate::value::Values;

/// No small number is an address, and 0 stays free to mean none.
const FIRST_ADDRESS: i64 = 1 << 16;

/// Each address is an instruction of some code, or with `None` the entry of the sub that is its value.
#[derive(Default)]
pub struct Addresses(IndexMap<(CodeRef, Option<usize>), Pmc, foldhash::fast::RandomState>);

impl Trace for Addresses {
    fn trace(&self, tracer: &mut Tracer) {
        for ((code, _), sub) in &self.0 {
            tracer.visit(code);
            tracer.visit(sub);
        }
    }
}

impl Vm {
    fn address(&mut self, key: (CodeRef, Option<usize>), sub: Pmc) -> i64 {
        let entry = self.addresses.0.entry(key);
        let address = FIRST_ADDRESS + entry.index() as i64;
        entry.or_insert(sub);
        address
    }

    pub(crate) fn label_address(&mut self, code: CodeRef, pc: Pc) -> i64 {
        self.address((code, Some(code.index_of(pc))), Pmc::NULL)
    }

    pub(crate) fn sub_address(&mut self, sub: Pmc) -> Res<i64> {
        Ok(self.address((self.heap.body::<Sub>(sub)?.code, None), sub))
    }

    /// The instruction at an address, with its code and, if it is an entry, its sub.
    pub(crate) fn locate(&mut self, address: i64) -> Res<(CodeRef, Pc, Pmc)> {
        let index = address.checked_sub(FIRST_ADDRESS).and_then(|index| usize::try_from(index).ok());
        let Some((&(code, index), &sub)) = index.and_then(|index| self.addresses.0.get_index(index)) else {
            return fail(ErrorType::InvalidOperation, format!("{address} is not a code address"));
        };
        let entry = self.entry_of(code)?;
        Ok((code, index.and_then(|index| code.pc_at(index)).unwrap_or(entry), sub))
    }

    /// Goes to a label of the current sub, or calls the sub whose entry the address is.
    pub(crate) fn jump(&mut self, address: i64, linkage: Linkage) -> Res<Pc> {
        match self.locate(address)? {
            (_, _, sub) if !sub.is_null() => self.invoke(sub, &mut Values::default(), linkage),
            (code, pc, _) if code == self.frame.code() => Ok(pc),
            _ => fail(ErrorType::InvalidOperation, "cannot jump to a label in another sub"),
        }
    }
}
