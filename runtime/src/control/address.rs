//! Code addresses that programs keep in ints. An address is an index into a table, so a forged one
//! is caught when it is used.

use super::{Linkage, Sub};
use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Heap, Pmc, Trace, Tracer};
use crate::value::Values;

/// No small number is an address, and 0 stays free to mean none.
const FIRST_ADDRESS: i64 = 1 << 16;

/// An instruction of some code, or with `None` its entry.
type Spot = (CodeRef, Option<usize>);

/// The table keeps no code alive, and the addresses of code that has been collected are given out again.
#[derive(Default)]
pub struct Addresses {
    /// Each with the cell of its code, which can still be asked about when that is dead.
    spots: Vec<Option<(Spot, Pmc)>>,
    indices: foldhash::HashMap<Spot, usize>,
    vacant: Vec<usize>,
}

impl Trace for Addresses {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.spots.iter().flatten().map(|(_, cell)| cell));
    }
}

impl Addresses {
    fn of(&mut self, spot: Spot) -> i64 {
        let index = self.indices.entry(spot).or_insert_with(|| {
            let index = self.vacant.pop().unwrap_or(self.spots.len());
            self.spots.resize(self.spots.len().max(index + 1), None);
            self.spots[index] = Some((spot, spot.0.cell()));
            index
        });
        FIRST_ADDRESS + *index as i64
    }

    pub fn len(&self) -> usize {
        self.spots.len()
    }

    pub fn forget_dead_code(&mut self, heap: &Heap) {
        for (index, entry) in self.spots.iter_mut().enumerate() {
            if let Some((spot, _)) = entry.take_if(|&mut (_, cell)| !heap.has_survived(cell)) {
                self.indices.remove(&spot);
                self.vacant.push(index);
            }
        }
    }
}

impl Vm {
    pub(crate) fn label_address(&mut self, code: CodeRef, pc: Pc) -> i64 {
        self.addresses.of((code, Some(code.index_of(pc))))
    }

    pub(crate) fn sub_address(&mut self, sub: Pmc) -> Res<i64> {
        let code = self.heap.body::<Sub>(sub)?.code;
        code.note_addressed(&mut self.heap, sub);
        Ok(self.addresses.of((code, None)))
    }

    /// The instruction at an address, with its code and, if it is an entry, its sub.
    pub(crate) fn locate(&mut self, address: i64) -> Res<(CodeRef, Pc, Pmc)> {
        let index = address.checked_sub(FIRST_ADDRESS).and_then(|index| usize::try_from(index).ok());
        let Some(((code, index), _)) = index.and_then(|index| *self.addresses.spots.get(index)?) else {
            return fail(ErrorType::InvalidOperation, format!("{address} is not a code address"));
        };
        let entry = self.entry_of(code)?;
        Ok(match index.and_then(|index| code.pc_at(index)) {
            Some(label) => (code, label, Pmc::NULL),
            None => (code, entry, code.addressed()),
        })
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
