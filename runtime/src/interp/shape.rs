//! What decides which short cut an instruction can take.

use conure_pbc::{Instruction, Kind, MAX_OPERANDS, Op, Operand};
use smallvec::SmallVec;

use super::cache;
use crate::Vm;
use crate::code::CodeRef;

pub struct Shape {
    pub op: Op,
    /// With a subscript of one part replaced by that part.
    pub operands: SmallVec<[Operand; MAX_OPERANDS]>,
    /// The position of the subscript.
    pub subscript: Option<usize>,
    pub allows_shortcuts: bool,
}

impl Shape {
    pub fn of(vm: &Vm, code: CodeRef, instruction: &Instruction) -> Shape {
        let (sub, op) = (code.definition(), instruction.op);
        let written = sub.operands_of(instruction);
        let subscript = written.iter().position(|operand| matches!(operand, Operand::Key(_)));
        let simplified = |&operand: &Operand| match operand {
            Operand::Key(span)
                if let [only] = sub.list(span)
                    && only.flags.is_empty() =>
            {
                only.value
            }
            _ => operand,
        };
        let operands: SmallVec<[Operand; MAX_OPERANDS]> = written.iter().map(simplified).collect();
        // Short cuts box values in the core types, which an HLL may have mapped to its own.
        let stores = subscript == Some(1) || matches!(op, Op::Box | Op::Push);
        let boxes = stores && operands.last().is_some_and(|value| value.kind() != Some(Kind::Pmc));
        let allows_shortcuts =
            (!boxes || vm.hll(code.hll).type_map.is_empty()) && cache::names_are_fixed(op, &operands);
        Shape { op, operands, subscript, allows_shortcuts }
    }
}
