//! Finding the implementation of an instruction by its op and its operands.

use conure_pbc::{Op, Operand};

use super::binding::{Direct, Needs, OpFunction, direct_step, step};
use crate::code::Step;

/// For each op, the things of type `T` that can run it, by the operands that they need.
pub struct Overloads<T> {
    /// Each with the index of the next one for the same op.
    entries: Vec<(Needs, T, Option<u16>)>,
    /// For each op, the indices of its first and last entries.
    ends: [Option<(u16, u16)>; Op::ALL.len()],
}

impl<T: Copy> Overloads<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Overloads { entries: Vec::with_capacity(capacity), ends: [None; _] }
    }

    #[inline(never)]
    pub fn push(&mut self, op: Op, needs: Needs, value: T) {
        let index = self.entries.len() as u16;
        self.entries.push((needs, value, None));
        let (_, last) = self.ends[op as usize].get_or_insert((index, index));
        if *last != index {
            self.entries[std::mem::replace(last, index) as usize].2 = Some(index);
        }
    }

    /// The first one added that fits these operands.
    pub fn find(&self, op: Op, operands: &[Operand]) -> Option<T> {
        let entry = |index: u16| &self.entries[index as usize];
        let fits = |needs: Needs| {
            let mut needs = needs.iter().flatten();
            operands.iter().all(|&operand| needs.next().is_some_and(|need| need.accepts(operand)))
                && needs.next().is_none()
        };
        let first = self.ends[op as usize].map(|(first, _)| entry(first));
        std::iter::successors(first, |each| each.2.map(entry)).find(|each| fits(each.0)).map(|each| each.1)
    }
}

/// What a step may look at.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Its operands, and it cannot fail.
    Operands,
    /// The heap too. If it fails, it has changed nothing.
    Heap,
    Anything,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "jit"), expect(dead_code))]
pub struct Implementation {
    pub step: Step,
    pub direct: Option<Direct>,
    pub reach: Reach,
}

/// The implementations of every op.
pub struct Registry(Overloads<Implementation>);

impl Registry {
    pub fn new() -> Registry {
        let mut ops = Registry(Overloads::with_capacity(800));
        super::register(&mut ops);
        ops
    }

    /// Implements one or more forms of an op. Where several functions fit, the first added is used.
    #[inline(always)]
    pub fn add<F: OpFunction<M>, M>(&mut self, op: Op, _function: F) {
        let direct = if const { F::DIRECT.is_some() } {
            Some(Direct { function: direct_step::<F, M>, has_result: F::DIRECT == Some(true) })
        } else {
            None
        };
        let reach = if F::IS_PURE { Reach::Operands } else { Reach::Anything };
        self.0.push(op, F::NEEDS, Implementation { step: step::<F, M>, direct, reach });
    }

    /// Adds ops of which those with only ints, nums and strings reach no further than the heap.
    pub fn add_self_contained(&mut self, register: fn(&mut Registry)) {
        let first = self.0.entries.len();
        register(self);
        for (needs, Implementation { reach, .. }, _) in &mut self.0.entries[first..] {
            if *reach == Reach::Anything && needs.iter().flatten().all(|need| need.is_native()) {
                *reach = Reach::Heap;
            }
        }
    }

    pub fn find(&self, op: Op, operands: &[Operand]) -> Option<Implementation> {
        self.0.find(op, operands)
    }
}
