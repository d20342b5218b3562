//! What a sub's instructions have met while it warms up. Compiled code expects the same, and checks.

use std::cell::Cell;

use conure_pbc::{Access, Kind, Op, Type};

use super::callee::is_small;
use super::state::Point;
use crate::Vm;
use crate::code::{CodeRef, Operands, Pc};
use crate::heap::{Frame, Pmc};
use crate::interp::likely_callee;

/// How many runs of an instruction are recorded. A failed guard adds whatever those missed.
const RUNS_RECORDED: u8 = 64;
/// No op that compiled code specialises has a PMC further on.
const OPERANDS_RECORDED: usize = 3;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct TypeSet(u128);

impl TypeSet {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, pmc_type: Type) -> bool {
        self.0 >> pmc_type as u8 & 1 != 0
    }

    /// Whether code for these types could be of use: one of them has been seen, or nothing has.
    pub fn suggests(self, types: &[Type]) -> bool {
        self.is_empty() || types.iter().any(|&each| self.contains(each))
    }

    pub fn is_within(self, types: &[Type]) -> bool {
        types.iter().fold(self.0, |rest, &each| rest & !(1 << each as u8)) == 0
    }

    /// A read-only PMC counts as null, as compiled code has no way with either.
    fn add(&mut self, pmc: Pmc) {
        self.0 |= 1 << if pmc.is_read_only() { Type::Null } else { pmc.pmc_type() } as u8;
    }
}

#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub has_run: bool,
    pub types: [TypeSet; OPERANDS_RECORDED],
    /// A [`class_bit`] for each object whose method or attribute was wanted.
    pub classes: u64,
    /// What a call has called, unless it has called several subs.
    pub callee: Option<CodeRef>,
    callee_varies: bool,
    /// A bit for each operand that is a PMC which the instruction reads.
    recorded: u8,
}

pub fn class_bit(class_number: u32) -> u64 {
    1 << (class_number % u64::BITS)
}

fn is_call(op: Op) -> bool {
    use Op::*;
    matches!(op, CallPmc | CallNamed | CallMethod | TailCall | TailCallNamed | TailCallMethod | New)
}

/// Starts recording what a translated sub meets.
fn start(code: CodeRef) {
    let start_each = |(pc, point): (Pc, &Point)| {
        let Some(instruction) = code.instruction(pc) else { return Cell::default() };
        let operands = code.definition().operands_of(instruction);
        let params = instruction.op.form_of(operands).map_or(&[][..], |form| form.params());
        let is_read = |&position: &usize| {
            operands[position].kind() == Some(Kind::Pmc) && params[position].access != Access::Write
        };
        let positions = (0..params.len().min(OPERANDS_RECORDED)).filter(is_read);
        let recorded = positions.fold(0, |bits, position| bits | 1 << position);
        if recorded != 0 || is_call(instruction.op) {
            point.runs_to_record.set(RUNS_RECORDED);
            if !point.watched {
                pc.handler.set(record_and_run);
            }
        }
        Cell::new(Seen { recorded, ..Seen::default() })
    };
    let points = code.jit.points.get().into_iter().flatten();
    code.jit.seen.get_or_init(|| code.pcs().zip(points).map(start_each).collect());
}

/// # Safety
/// That of a [`Handler`](crate::code::Handler).
unsafe fn record_and_run(vm: &mut Vm, pc: Pc, frame: Frame) {
    let code = frame.code();
    let Some(point) = code.point(pc) else { return };
    vm.record(Operands { pc, frame }, point);
    if point.runs_to_record.get() == 0 {
        pc.handler.set(point.original.get());
    }
    // SAFETY: the contract.
    unsafe { point.original.get()(vm, pc, frame) }
}

impl Vm {
    /// Notes what an instruction is about to meet, and says whether that goes against what was expected.
    #[inline(never)]
    pub(super) fn record(&mut self, at: Operands, point: &Point) -> bool {
        let code = at.frame.code();
        start(code);
        let (Some(cell), Some(instruction)) = (code.seen(at.pc), code.instruction(at.pc)) else {
            return false;
        };
        point.runs_to_record.update(|runs| runs.saturating_sub(1));
        let mut seen = Seen { has_run: true, ..cell.get() };
        let (op, recorded) = (instruction.op, seen.recorded);
        for position in (0..OPERANDS_RECORDED).filter(|position| recorded >> position & 1 != 0) {
            // SAFETY: `start` found a PMC there.
            let pmc: Pmc = unsafe { at.read(position) };
            seen.types[position].add(pmc);
            if at.pc.site.is_some() && position == usize::from(op == Op::Getattribute) && pmc.is(Type::Object)
            {
                seen.classes |= class_bit(pmc.class_number());
            }
        }
        if is_call(op)
            && let Some(callee) = likely_callee(self, op, at)
        {
            if callee.is_translated() && is_small(callee) {
                start(callee);
            }
            seen.callee_varies |= seen.callee.is_some_and(|earlier| earlier != callee);
            seen.callee = Some(callee).filter(|_| !seen.callee_varies);
            code.barrier(&mut self.heap);
        }
        let old = cell.replace(seen);
        (old.types, old.classes, old.callee) != (seen.types, seen.classes, seen.callee)
    }
}
