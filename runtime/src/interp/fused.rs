//! One handler for the two instructions that end most loops: `inc i`, and a branch on `i`. Besides a dispatch,
//! it saves waiting for the store of the counter to be loaded again.

use conure_pbc::{Instruction, Kind, Op, Operand, Sub};

use super::dispatch::{dispatch, dispatch_after_jump};
use crate::Vm;
use crate::code::{Handler, Operands, Pc};
use crate::heap::Frame;
use crate::ops::Branch;
use crate::ops::binding::Outcome;

/// The second instruction keeps its own handler, for whatever jumps to it.
pub fn handler_for(sub: &Sub, first: &Instruction, second: &Instruction) -> Option<Handler> {
    let (&[counter], &[compared, limit, Operand::Label(_)]) =
        (sub.operands_of(first), sub.operands_of(second))
    else {
        return None;
    };
    if counter != compared || counter.kind() != Some(Kind::Int) || limit.kind() != Some(Kind::Int) {
        return None;
    }
    let handlers: [Handler; 2] = match (first.op, second.op) {
        (Op::Inc, Op::Lt) => both::<1, { Op::Lt as u16 }>(),
        (Op::Inc, Op::Le) => both::<1, { Op::Le as u16 }>(),
        (Op::Inc, Op::Ne) => both::<1, { Op::Ne as u16 }>(),
        (Op::Dec, Op::Gt) => both::<-1, { Op::Gt as u16 }>(),
        (Op::Dec, Op::Ge) => both::<-1, { Op::Ge as u16 }>(),
        (Op::Dec, Op::Ne) => both::<-1, { Op::Ne as u16 }>(),
        _ => return None,
    };
    Some(handlers[usize::from(matches!(limit, Operand::Int(_)))])
}

fn both<const BY: i64, const RELATION: u16>() -> [Handler; 2] {
    [count_and_branch::<BY, RELATION, false>, count_and_branch::<BY, RELATION, true>]
}

unsafe fn count_and_branch<const BY: i64, const RELATION: u16, const TO_CONSTANT: bool>(
    vm: &mut Vm,
    pc: Pc,
    frame: Frame,
) {
    let test = Operands { pc: pc.next(), frame };
    // SAFETY: the contract of a handler, and `handler_for` has looked at the operands of both instructions.
    unsafe {
        let counter = Operands { pc, frame }.register::<i64>(0);
        let count = counter.get().wrapping_add(BY);
        counter.set(count);
        std::hint::assert_unchecked((test.pc.operands[1] < 0) == TO_CONSTANT);
        let order = count.cmp(&test.read(1));
        let holds = match const { Op::ALL[RELATION as usize] } {
            Op::Lt => order.is_lt(),
            Op::Le => order.is_le(),
            Op::Gt => order.is_gt(),
            Op::Ge => order.is_ge(),
            _ => order.is_ne(),
        };
        let next = Operands { pc: Branch(holds).finish(test, 2), frame };
        if holds { dispatch_after_jump(vm, next) } else { dispatch(vm, next) }
    }
}
