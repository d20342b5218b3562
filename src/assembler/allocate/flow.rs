//! The basic blocks of a sub, and the instructions that can finish more than once.

use conure_pbc::{Access, Flow, Form, Kind, Op, Operand};

use crate::assembler::ir::Unit;

/// Whether an instruction can run PIR code, which can capture a continuation that finishes it again later.
pub fn can_resume(op: Op, operands: &[Operand]) -> bool {
    use Op::*;
    let is_pmc = |operand: &Operand| operand.kind() == Some(Kind::Pmc);
    match op {
        // These only move or compare pointers.
        Null | IfNull | UnlessNull | Isnull | Issame | Isntsame | EqAddr | NeAddr | Exchange | PushEh => {
            false
        }
        Set if operands.iter().all(is_pmc) => false,
        // These run loaded code, actions, timers, finalisers or conversions, whatever their operands.
        LoadBytecode | Sleep | CheckEvents | Popmark | Sweep | Collect | FindLex | StoreLex | Restore
        | Receive | GetParams | GetResults => true,
        _ => op.flow() == Flow::Call || operands.iter().any(is_pmc),
    }
}

#[derive(Clone, Copy, Default)]
pub struct Block {
    pub start: u32,
    pub end: u32,
    /// Whether a handler, a continuation, `bsr` or `jump` can enter here.
    pub address_taken: bool,
    /// Whether the block can run again, once control has passed it.
    pub repeats: bool,
}

/// The blocks, with only the edges of branches and of falling through.
#[derive(Default)]
pub struct Graph {
    pub blocks: Vec<Block>,
    /// The form of each instruction.
    pub forms: Vec<&'static Form>,
    /// Pairs of a block and one of its predecessors, in order.
    edges: Vec<(u32, u32)>,
    /// Where each block's edges start, and lastly where they all end.
    first_edge: Vec<u32>,
    block_at: Vec<u32>,
}

impl Graph {
    pub fn build(&mut self, unit: &Unit) {
        let sub = &unit.sub;
        self.forms.clear();
        self.forms.extend(sub.code.iter().map(|instruction| {
            instruction.op.form_of(sub.operands_of(instruction)).expect("only fitting operands are pushed")
        }));
        self.divide(unit);
        self.connect(unit);
        self.find_repeats();
    }

    pub fn predecessors(&self, block: usize) -> impl Iterator<Item = usize> {
        let edges = self.first_edge[block] as usize..self.first_edge[block + 1] as usize;
        self.edges[edges].iter().map(|&(_, from)| from as usize)
    }

    /// The instruction that the instruction at `pc` names by a label, and what it does with it.
    fn target(&self, unit: &Unit, pc: usize) -> Option<(usize, Access)> {
        // A label is always the last operand.
        let &Operand::Label(label) = unit.sub.operands_of(&unit.sub.code[pc]).last()? else { return None };
        Some((unit.labels[label as usize]? as usize, self.forms[pc].params().last()?.access))
    }

    fn divide(&mut self, unit: &Unit) {
        // Until it is numbered below, `block_at` holds 1 where a block starts.
        self.block_at.clear();
        self.block_at.resize(unit.sub.code.len() + 1, 0);
        self.block_at[0] = 1;
        for (pc, instruction) in unit.sub.code.iter().enumerate() {
            let target = self.target(unit, pc);
            if let Some((target, _)) = target {
                self.block_at[target] = 1;
            }
            if target.is_some() || !instruction.op.flow().falls_through() {
                self.block_at[pc + 1] = 1;
            }
        }
        self.blocks.clear();
        for (pc, slot) in (0..unit.pc()).zip(&mut self.block_at) {
            if *slot == 1 {
                self.blocks.push(Block { start: pc, ..Block::default() });
            }
            *slot = self.blocks.len() as u32 - 1;
            self.blocks[*slot as usize].end = pc + 1;
        }
    }

    fn connect(&mut self, unit: &Unit) {
        self.edges.clear();
        for from in 0..self.blocks.len() {
            let last = self.blocks[from].end as usize - 1;
            if unit.sub.code[last].op.flow().falls_through() {
                self.edges.push((from as u32 + 1, from as u32));
            }
            match self.target(unit, last).map(|(pc, access)| (self.block_at[pc], access)) {
                Some((to, Access::Address)) => self.blocks[to as usize].address_taken = true,
                Some((to, _)) => self.edges.push((to, from as u32)),
                None => {}
            }
        }
        self.edges.sort_unstable();
        self.first_edge.clear();
        let mut edge = 0;
        for block in 0..=self.blocks.len() as u32 {
            edge += self.edges[edge..].iter().take_while(|&&(to, _)| to < block).count();
            self.first_edge.push(edge as u32);
        }
    }

    /// Marks the blocks that lie under a backward edge. An address can be jumped to from the very end.
    fn find_repeats(&mut self) {
        let mut farthest_source = None;
        for block in 0..self.blocks.len() {
            let taken = self.blocks[block].address_taken.then_some(usize::MAX);
            farthest_source = farthest_source.max(taken).max(self.predecessors(block).max());
            self.blocks[block].repeats = farthest_source >= Some(block);
        }
    }
}
