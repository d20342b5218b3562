//! Small pieces of IR that instructions are built from: loads, tests, allocation and the write barrier.

use conure_pbc::Type as PmcType;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    AliasRegionData, Block, Function, InstBuilder, InstructionData, MemFlagsData, Type, Value,
};

use super::Emitter;
use crate::heap::layout;
use crate::jit::state::Cause;
use crate::jit::support;

/// The flags for an access that cannot trap, but may be unaligned.
///
/// Every access names one alias region, as any two may overlap. To Cranelift a store with no region is a fence: it hides
/// the store before it from a later load, so that the earlier one may be taken for dead and removed.
pub fn any_memory(function: &mut Function) -> MemFlagsData {
    let region =
        function.dfg.alias_regions.insert(AliasRegionData { user_id: 0, description: "memory".into() });
    MemFlagsData::new().with_notrap().with_alias_region(Some(region))
}

pub fn every_access_names_its_region(function: &Function) -> bool {
    let insts = function.layout.blocks().flat_map(|block| function.layout.block_insts(block));
    let accesses = insts.map(|inst| &function.dfg.insts[inst]);
    { accesses }
        .filter(|data| data.opcode().can_load() || data.opcode().can_store())
        .all(|data| data.alias_region(&function.dfg).is_some())
}

impl Emitter<'_> {
    pub(super) fn int(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    pub(super) fn offset(&mut self, base: Value, bytes: usize) -> Value {
        self.plus(base, bytes as i64)
    }

    pub(super) fn plus(&mut self, value: Value, addend: i64) -> Value {
        let addend = self.int(addend);
        self.builder.ins().iadd(value, addend)
    }

    pub(super) fn masked(&mut self, value: Value, mask: i64) -> Value {
        let mask = self.int(mask);
        self.builder.ins().band(value, mask)
    }

    /// The address of an element of an array whose elements have this size.
    pub(super) fn indexed(&mut self, base: Value, index: Value, size: usize) -> Value {
        let shift = self.int(size.ilog2().into());
        let bytes = self.builder.ins().ishl(index, shift);
        self.builder.ins().iadd(base, bytes)
    }

    /// The same bits as another type.
    pub(super) fn cast(&mut self, to: Type, value: Value) -> Value {
        if self.builder.func.dfg.value_type(value) == to {
            value
        } else {
            self.builder.ins().bitcast(to, MemFlagsData::new(), value)
        }
    }

    pub(super) fn load(&mut self, of: Type, base: Value, offset: usize) -> Value {
        self.builder.ins().load(of, self.aligned, base, offset as i32)
    }

    pub(super) fn load_word(&mut self, base: Value, offset: usize) -> Value {
        self.load(I64, base, offset)
    }

    pub(super) fn load_byte(&mut self, base: Value, offset: usize) -> Value {
        self.builder.ins().uload8(I64, self.aligned, base, offset as i32)
    }

    pub(super) fn load_u16(&mut self, base: Value, offset: usize) -> Value {
        self.builder.ins().uload16(I64, self.aligned, base, offset as i32)
    }

    pub(super) fn load_u32(&mut self, base: Value, offset: usize) -> Value {
        self.builder.ins().uload32(self.aligned, base, offset as i32)
    }

    pub(super) fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.builder.ins().store(self.aligned, value, base, offset as i32);
    }

    pub(super) fn store_byte(&mut self, base: Value, offset: usize, value: Value) {
        self.builder.ins().istore8(self.aligned, value, base, offset as i32);
    }

    pub(super) fn store_u32(&mut self, base: Value, offset: usize, value: Value) {
        self.builder.ins().istore32(self.aligned, value, base, offset as i32);
    }

    pub(super) fn compare(&mut self, condition: IntCC, value: Value, with: i64) -> Value {
        let with = self.int(with);
        self.builder.ins().icmp(condition, value, with)
    }

    pub(super) fn equals(&mut self, value: Value, with: i64) -> Value {
        self.compare(IntCC::Equal, value, with)
    }

    pub(super) fn is_zero(&mut self, value: Value) -> Value {
        self.equals(value, 0)
    }

    /// The opposite of a condition, if that compares ints.
    pub(super) fn opposite(&mut self, condition: Value) -> Option<Value> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(condition).inst()?] {
            InstructionData::IntCompare { cond, args: [left, right], .. } => {
                Some(self.builder.ins().icmp(cond.complement(), left, right))
            }
            _ => None,
        }
    }

    pub(super) fn guard_equals(&mut self, value: Value, expected: i64) {
        let holds = self.equals(value, expected);
        self.guard(holds);
    }

    pub(super) fn guard_that(&mut self, left: Value, condition: IntCC, right: Value) {
        let holds = self.builder.ins().icmp(condition, left, right);
        self.guard(holds);
    }

    /// A condition as the int 0 or 1.
    pub(super) fn flag(&mut self, condition: Value) -> Value {
        debug_assert_eq!(self.builder.func.dfg.value_type(condition), I8);
        self.builder.ins().uextend(I64, condition)
    }

    /// A block that is as cold as the current one.
    pub(super) fn new_block(&mut self) -> Block {
        let is_cold =
            self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.builder.create_block() }
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block that nothing else will jump to.
    pub(super) fn resume_in(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    pub(super) fn unless_goto(&mut self, holds: Value, otherwise: Block) {
        let next = self.new_block();
        self.builder.ins().brif(holds, next, &[], otherwise, &[]);
        self.resume_in(next);
    }

    /// Writes two alternatives, which give values of the same types, and joins them. Neither may
    /// learn anything, or make the box of a register.
    pub(super) fn either<const N: usize>(
        &mut self,
        condition: Value,
        if_so: impl FnOnce(&mut Self) -> [Value; N],
        if_not: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let otherwise = self.new_block();
        self.either_in(otherwise, condition, if_so, if_not)
    }

    /// As `either`, where the condition seldom fails.
    pub(super) fn usually<const N: usize>(
        &mut self,
        condition: Value,
        if_so: impl FnOnce(&mut Self) -> [Value; N],
        if_not: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let otherwise = self.cold_block();
        self.either_in(otherwise, condition, if_so, if_not)
    }

    fn either_in<const N: usize>(
        &mut self,
        otherwise: Block,
        condition: Value,
        if_so: impl FnOnce(&mut Self) -> [Value; N],
        if_not: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let joined = self.new_block();
        self.unless_goto(condition, otherwise);
        let first = if_so(self);
        self.builder.ins().jump(joined, &first.map(Into::into));
        self.resume_in(otherwise);
        let second = if_not(self);
        self.builder.ins().jump(joined, &second.map(Into::into));
        let values = first
            .map(|value| self.builder.append_block_param(joined, self.builder.func.dfg.value_type(value)));
        self.resume_in(joined);
        values
    }

    /// Calls a C function of words. If it returns nothing, the result means nothing.
    pub(super) fn call_host(&mut self, function: usize, args: &[Value]) -> Value {
        let address = self.int(function as i64);
        self.call_address::<1>(address, args)[0]
    }

    pub(super) fn call_address<const N: usize>(&mut self, address: Value, args: &[Value]) -> [Value; N] {
        let signature = self.builder.import_signature(super::words(self.host_convention, args.len(), N));
        let call = self.builder.ins().call_indirect(signature, address, args);
        std::array::from_fn(|index| self.builder.inst_results(call)[index])
    }

    /// The tag of a PMC, which must not be null.
    pub(super) fn tag_of(&mut self, pmc: Value) -> Value {
        self.guard(pmc);
        self.load_byte(pmc, layout::TAG)
    }

    pub(super) fn guard_type(&mut self, pmc: Value, pmc_type: PmcType) {
        let tag = self.tag_of(pmc);
        self.guard_equals(tag, pmc_type as i64);
    }

    /// New memory, of at most [`layout::MAX_BUMPED`] bytes. Nothing may have been changed yet.
    pub(super) fn allocate(&mut self, size: usize) -> Value {
        let size = size.next_multiple_of(layout::CELL_SIZE);
        self.bump(size, |this| {
            let size = this.int(size as i64);
            let place = this.call_host(support::allocate as *const () as usize, &[this.vm, size]);
            let (exit, allocated) = (this.exit_here(Cause::Routine), this.cold_block());
            this.builder.ins().brif(place, allocated, &[], exit, &[]);
            this.resume_in(allocated);
            place
        })
    }

    fn bump(&mut self, size: usize, refill: impl FnOnce(&mut Self) -> Value) -> Value {
        let (start, limit) =
            (self.load_word(self.vm, layout::CURSOR), self.load_word(self.vm, layout::LIMIT));
        let end = self.offset(start, size);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        let advance = |this: &mut Self| {
            this.store(this.vm, layout::CURSOR, end);
            [start]
        };
        self.usually(fits, advance, |this| [refill(this)])[0]
    }

    /// A new cell. For a type that has neither detail nor count, the header is just the tag. Nothing
    /// may have been changed yet.
    pub(super) fn new_cell(&mut self, header: Value, word: Value) -> Value {
        let cell = self.allocate(layout::CELL_SIZE);
        self.store(cell, layout::TAG, header);
        self.store(cell, layout::CELL_WORD, word);
        cell
    }

    /// A new box, even if a collection is due. Only code that is about to stop may make many.
    pub(super) fn new_cell_by_call(&mut self, tag: Value, word: Value) -> Value {
        let bits = self.cast(I64, word);
        self.call_host(support::new_box as *const () as usize, &[self.vm, tag, bits])
    }

    pub(super) fn is_unwatched(&mut self, pmc: Value) -> Value {
        let flags = self.load_byte(pmc, layout::FLAGS);
        let watched = self.masked(flags, layout::WATCHED.into());
        self.is_zero(watched)
    }

    /// The write barrier, for after a PMC is stored in an array or an object.
    pub(super) fn note_store(&mut self, owner: Value, value: Value) {
        let unwatched = self.is_unwatched(owner);
        self.usually(
            unwatched,
            |_| [],
            |this| {
                this.call_host(support::note_store as *const () as usize, &[this.vm, owner, value]);
                []
            },
        );
    }
}
