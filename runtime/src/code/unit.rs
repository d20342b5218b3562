//! A loaded module and its subs. Both live in cells that no program sees, so they are collected like
//! anything else and never morph.

use std::cell::{Cell, OnceCell};
use std::ptr::NonNull;
use std::rc::Rc;

use conure_pbc::{Constant, Instruction, Op, StrId, Sub, SubId, Type, Verified};

use super::translate::Translation;
use super::{Instr, List, ListItem, Operands, Pc, Signature};
use crate::heap::{Body, Frame, FrameShape, Heap, Pmc, Str, Trace, Tracer};
use crate::scope::HllId;

pub struct Unit {
    pub module: Rc<Verified>,
    pub codes: Vec<CodeRef>,
    /// What `Constant::Sub` means for each sub: its Sub, or what it returned if it is `:immediate`.
    pub subs: Vec<Pmc>,
    /// The module's strings and constants, each null until it is first needed.
    pub strings: Vec<Str>,
    pub constants: Vec<Pmc>,
}

impl Body for Unit {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.codes);
        tracer.visit(&self.subs);
        tracer.visit(&self.strings);
        tracer.visit(&self.constants);
    }

    fn outside_bytes(&self) -> usize {
        let code = |sub: &Sub| {
            let lists = size_of_val(&sub.operands[..]) + 2 * size_of_val(&sub.items[..]);
            let names = size_of_val(&sub.lexicals[..]) + size_of_val(&sub.variables[..]);
            size_of::<Sub>()
                + sub.code.len() * 2 * size_of::<Instr>()
                + lists
                + names
                + sub.replacement.as_ref().map_or(0, Vec::len)
        };
        let constant = |constant: &Constant| match constant {
            Constant::Key(items) => size_of::<Constant>() + size_of_val(&items[..]),
            _ => size_of::<Constant>(),
        };
        self.module.subs.iter().map(code).sum::<usize>()
            + self.module.constants.iter().map(constant).sum::<usize>()
            + self.module.strings.iter().map(|text| 64 + text.bytes.len()).sum::<usize>()
    }
}

impl Heap {
    pub fn new_unit(&mut self, module: Verified) -> Pmc {
        let unit = Unit {
            codes: Vec::new(),
            subs: vec![Pmc::NULL; module.subs.len()],
            strings: vec![Str::NULL; module.strings.len()],
            constants: vec![Pmc::NULL; module.constants.len()],
            module: Rc::new(module),
        };

        self.new_boxed(Type::Default, unit)
    }

    /// Every sub that has not been freed. Some may be garbage, so store nothing in them.
    pub fn all_code(&self) -> Vec<CodeRef> {
        self.addresses_of_all::<Code>().map(CodeRef).collect()
    }

    /// A string constant of a unit.
    pub fn unit_string(&mut self, unit: Pmc, id: StrId) -> Str {
        let Some(body) = self.try_body::<Unit>(unit) else { return Str::NULL };
        let known = body.strings[id.0 as usize];
        if !known.is_null() {
            return known;
        }
        let module = Rc::clone(&body.module);
        let text = self.str_from_constant(module.text(id));
        let text = self.frozen(text);
        if let Ok(body) = self.body_storing::<Unit>(unit, &[text.into()]) {
            body.strings[id.0 as usize] = text;
        }
        text
    }
}

/// One sub of a unit. Every closure of it shares this.
pub struct Code {
    /// [`Signature::SPECIAL_PARAMS`] until the sub is translated, and after that if entering it takes
    /// more than copying arguments to `param_slots`.
    pub signature: Cell<Signature>,
    /// See [`Entry::serial`](super::Entry::serial).
    pub serial: Cell<u64>,
    pub shape: FrameShape,
    pub entry: Cell<Pc>,
    pub param_slots: Cell<[i32; Signature::MAX_LEN]>,
    pub outer: Cell<Option<CodeRef>>,
    /// Whether this is some sub's `:outer`. If so, it keeps its latest frame.
    is_outer: Cell<bool>,
    latest_frame: Cell<Option<Frame>>,
    /// Whether a frame of this sub may have an outer frame that is not one of `outer`.
    pub is_astray: Cell<bool>,
    /// Whether a cached search for a lexical has gone past this sub, and whether compiled code has it built in. Both
    /// assume how it is nested.
    pub is_searched: Cell<bool>,
    pub is_compiled: Cell<bool>,
    pub hll: HllId,
    pub namespace: Pmc,
    pub unit: Pmc,
    pub module: Rc<Verified>,
    pub id: SubId,
    /// In a sub with many lexicals, their indices in the order of their names.
    pub lexicals_by_name: OnceCell<Box<[u32]>>,
    cell: Cell<Pmc>,
    /// The first of its Subs whose address was taken, which a jump to that address calls.
    addressed: Cell<Pmc>,
    #[cfg(feature = "jit")]
    pub jit: crate::jit::JitCode,
    pub(super) translation: OnceCell<Box<Translation>>,
}

impl Body for Code {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all(&[self.namespace, self.unit, self.addressed.get()]);
        tracer.visit(&self.outer.get());
        tracer.visit(&self.latest_frame.get());
        if let Some(translation) = self.translation.get() {
            tracer.visit(&translation.handles);
            tracer.visit_all(&translation.sites);
        }
        #[cfg(feature = "jit")]
        tracer.visit(&self.jit);
    }

    #[cfg(feature = "jit")]
    fn outside_bytes(&self) -> usize {
        self.jit.bytes()
    }
}

/// A handle to a [`Code`], with the contract of a [`Pmc`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct CodeRef(NonNull<Code>);

impl std::ops::Deref for CodeRef {
    type Target = Code;

    #[inline(always)]
    fn deref(&self) -> &Code {
        // SAFETY: the contract of the handle. No one borrows a `Code` mutably.
        unsafe { self.0.as_ref() }
    }
}

impl Trace for CodeRef {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.cell.get());
    }
}

impl CodeRef {
    pub fn new(
        heap: &mut Heap,
        unit: Pmc,
        module: &Rc<Verified>,
        id: SubId,
        hll: HllId,
        namespace: Pmc,
    ) -> CodeRef {
        let code = Code {
            signature: Signature::SPECIAL_PARAMS.into(),
            shape: FrameShape::new(module.subs[id.0 as usize].registers),
            serial: 0.into(),
            entry: Pc::UNSET.into(),
            param_slots: Cell::default(),
            outer: None.into(),
            is_outer: false.into(),
            latest_frame: None.into(),
            is_astray: false.into(),
            is_searched: false.into(),
            is_compiled: false.into(),
            hll,
            namespace,
            unit,
            module: Rc::clone(module),
            id,
            lexicals_by_name: OnceCell::new(),
            cell: Pmc::NULL.into(),
            addressed: Pmc::NULL.into(),
            translation: OnceCell::new(),
            #[cfg(feature = "jit")]
            jit: Default::default(),
        };
        let cell = heap.new_boxed(Type::Default, code);
        let code = CodeRef(heap.body_address(cell).expect("the body was just made"));
        code.cell.set(cell);
        code
    }

    /// This sub, then each that it is nested in.
    pub fn and_outers(self) -> impl Iterator<Item = CodeRef> {
        std::iter::successors(Some(self), |code| code.outer.get())
    }
}

impl Code {
    pub fn definition(&self) -> &Sub {
        &self.module.subs[self.id.0 as usize]
    }

    /// Whether the sub's code has one of these ops.
    pub fn uses(&self, ops: &[Op]) -> bool {
        self.definition().code.iter().any(|instruction| ops.contains(&instruction.op))
    }

    /// Tells the collector that the code now holds something new.
    pub fn barrier(&self, heap: &mut Heap) {
        heap.barrier(self.cell.get());
    }

    pub fn cell(&self) -> Pmc {
        self.cell.get()
    }

    pub fn addressed(&self) -> Pmc {
        self.addressed.get()
    }

    pub fn note_addressed(&self, heap: &mut Heap, sub: Pmc) {
        self.barrier(heap);
        self.addressed.update(|first| first.non_null().unwrap_or(sub));
    }

    /// Nests this sub in another. For subs that may have run, use [`Vm::nest`](crate::Vm::nest).
    pub fn set_outer(&self, heap: &mut Heap, outer: CodeRef) {
        self.barrier(heap);
        self.outer.set(Some(outer));
        outer.is_outer.set(true);
        outer.serial.set(0);
        self.serial.set(0);
    }

    #[inline(always)]
    pub fn is_outer(&self) -> bool {
        self.is_outer.get()
    }

    #[inline(always)]
    pub fn latest_frame(&self) -> Option<Frame> {
        self.latest_frame.get()
    }

    #[inline]
    pub fn set_latest_frame(&self, heap: &mut Heap, frame: Frame) {
        heap.own_frame(frame);
        self.barrier(heap);
        self.latest_frame.set(Some(frame));
    }

    /// The number of an instruction of this code.
    #[inline]
    pub fn index_of(&self, pc: Pc) -> usize {
        pc.0.addr().get().wrapping_sub(self.entry.get().0.addr().get()) / size_of::<Instr>()
    }

    /// The instruction with this number, once the sub is translated.
    pub fn pc_at(&self, index: usize) -> Option<Pc> {
        // SAFETY: a translation has an instruction for each one of the definition.
        (self.translation.get().is_some() && index < self.definition().code.len())
            .then(|| Pc(unsafe { self.entry.get().0.add(index) }))
    }

    /// Every instruction, once the sub is translated.
    pub fn pcs(&self) -> impl Iterator<Item = Pc> {
        (0..).map_while(|index| self.pc_at(index))
    }

    /// What an instruction of this code was translated from.
    #[inline]
    pub fn instruction(&self, pc: Pc) -> Option<&Instruction> {
        self.definition().code.get(self.index_of(pc))
    }

    /// The parameters of a translated sub, if some are optional and nothing else about them is special.
    #[inline]
    pub fn optional_params(&self) -> Option<&[ListItem]> {
        self.translation.get().filter(|translation| translation.has_only_optionals)?.params.as_deref()
    }

    /// Whether the sub has `get_params`, once it is translated.
    #[inline]
    pub fn takes_arguments_later(&self) -> bool {
        self.translation.get().is_some_and(|translation| translation.uses_get_params)
    }
}

/// What compiled code needs to name code and instructions by their addresses.
#[cfg(feature = "jit")]
impl CodeRef {
    pub fn address(self) -> usize {
        self.0.expose_provenance().get()
    }

    pub fn is_translated(self) -> bool {
        self.translation.get().is_some()
    }

    #[inline]
    pub fn pc_with_address(self, address: usize) -> Option<Pc> {
        self.pc_at(address.wrapping_sub(self.entry.get().address()) / size_of::<Instr>())
    }
}

impl Frame {
    /// The sub's declared parameters, once it is translated.
    #[inline]
    pub fn params(self) -> Option<List> {
        let code = self.code();
        let items = code.translation.get()?.params.as_ref()?;
        // SAFETY: the parameters are translated as if they belonged to the first instruction.
        Some(unsafe { Operands { pc: code.entry.get(), frame: self }.list_of(items) })
    }

    /// The targets of an instruction of this frame's code, if it has some.
    #[inline]
    pub fn targets_at(self, pc: Pc) -> Option<List> {
        let code = self.code();
        let operands = code.definition().operands_of(code.instruction(pc)?);
        let position =
            operands.iter().position(|operand| matches!(operand, conure_pbc::Operand::Targets(_)))?;
        // SAFETY: the instruction is in this frame's code, and that operand is a list.
        Some(unsafe { Operands { pc, frame: self }.list(position) })
    }
}
