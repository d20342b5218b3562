//! Which registers compiled code must hand back when it stops: those that may still be read.

use conure_pbc::{Access, Op, Register, Sub};
use indexmap::IndexSet;

use super::instruction::{Use, for_each_use, labels, touches_every_register};

/// A bit for each register of [`Tracked`].
pub type Registers = u128;

/// The registers that compiled code keeps in variables. It reaches any others through the frame.
#[derive(Default)]
pub struct Tracked(IndexSet<Register, foldhash::fast::RandomState>);

impl Tracked {
    pub fn add(&mut self, register: Register) {
        if self.0.len() < Registers::BITS as usize {
            self.0.insert(register);
        }
    }

    pub fn position(&self, register: Register) -> Option<usize> {
        self.0.get_index_of(&register)
    }

    pub fn bit(&self, register: Register) -> Registers {
        self.position(register).map_or(0, |position| 1 << position)
    }

    pub fn among(&self, set: Registers) -> impl Iterator<Item = Register> {
        self.0
            .iter()
            .enumerate()
            .filter(move |(position, _)| set >> position & 1 != 0)
            .map(|(_, &register)| register)
    }
}

/// A longer sub is not analysed, and everything counts as live.
const MAX_ANALYSED: usize = 5000;

/// The registers that are live before each instruction.
pub struct Liveness {
    before: Vec<Registers>,
    /// Live everywhere, because control may go at any time to a label that reads them.
    always: Registers,
}

impl Liveness {
    pub const EVERYTHING: Liveness = Liveness { before: Vec::new(), always: Registers::MAX };

    pub fn of(sub: &Sub, tracked: &Tracked) -> Liveness {
        if sub.code.len() > MAX_ANALYSED || sub.code.iter().any(|each| touches_every_register(each.op)) {
            return Liveness::EVERYTHING;
        }
        let (mut always, mut entered_from_afar) = (0, Vec::new());
        let mut effects = Vec::with_capacity(sub.code.len());
        for (index, instruction) in sub.code.iter().enumerate() {
            let (mut read, mut written) = (0, 0);
            for_each_use(sub, instruction, |register, how| {
                *(if how == Use::Write { &mut written } else { &mut read }) |= tracked.bit(register);
            });
            effects.push((read, written, labels(sub, instruction, Access::Read).next()));
            entered_from_afar.extend(labels(sub, instruction, Access::Address));
            match instruction.op {
                Op::Bsr | Op::Jsr | Op::LocalBranch => entered_from_afar.push(index + 1),
                Op::GetResults => always |= read,
                _ => {}
            }
        }
        let mut before = vec![0; sub.code.len() + 1];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, &(read, written, label)) in effects.iter().enumerate().rev() {
                let next = if sub.code[index].op.flow().falls_through() { before[index + 1] } else { 0 };
                let live = read | (next | label.map_or(0, |label| before[label])) & !written;
                changed |= std::mem::replace(&mut before[index], live) != live;
            }
        }
        always = entered_from_afar.iter().fold(always, |always, &index| always | before[index]);
        Liveness { before, always }
    }

    pub fn before(&self, index: usize) -> Registers {
        self.always | self.before.get(index).copied().unwrap_or(0)
    }

    /// Live while a call is under way, given the register that its result is certain to replace.
    pub fn during_call(&self, index: usize, replaced: Registers) -> Registers {
        self.always | self.before(index + 1) & !replaced
    }
}
