//! One instruction as the interpreter runs it, and the data that it caches.

use std::cell::Cell;
use std::ptr::NonNull;

use conure_pbc::{Kind, MAX_OPERANDS};

use super::CodeRef;
use crate::Vm;
use crate::heap::{Frame, FrameShape, Pmc, Trace, Tracer};

/// Runs instructions from `Pc` on, and returns when the run loop is needed.
///
/// Safety: the frame is running the code that the `Pc` is in.
pub type Handler = unsafe fn(&mut Vm, Pc, Frame);

/// Runs one instruction in full generality, and gives the next, or `None` to unwind.
///
/// Safety: as for [`Handler`]; also, `vm.pc` and `vm.frame` are those passed.
pub type Step = unsafe extern "C" fn(&mut Vm, Pc, Frame) -> Option<Pc>;

/// Where the values go when a call that this instruction made returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResultMode {
    /// The first goes to the register at [`Instr::RESULT`].
    One(Kind),
    None,
    /// To the target list at [`Instr::RESULT`].
    List,
    /// To the targets of the frame's latest `get_results`.
    Pending,
}

#[repr(C)]
pub struct Instr {
    pub handler: Cell<Handler>,
    pub step: Step,
    pub site: Option<NonNull<Site>>,
    /// A register is its word in the frame. A constant or list is negative: its word in the pool
    /// before the code, counted from this instruction. A label is a distance in bytes.
    pub operands: [i32; MAX_OPERANDS],
    /// Two bits for the [`Kind`] of each operand, and [`Instr::NESTED_KEY`].
    pub kinds: u16,
    pub result: ResultMode,
}

impl Instr {
    /// The operand that says where a result goes. No op that makes a call needs it otherwise.
    pub const RESULT: usize = MAX_OPERANDS - 1;
    /// The subscript is a list. Otherwise it is its one part, as an ordinary operand.
    pub const NESTED_KEY: u16 = 1 << 14;
    /// The result register is cleared when no value arrives.
    pub const CLEARS_RESULT: u16 = 1 << 15;

    #[inline(always)]
    pub fn kind(&self, operand: usize) -> Kind {
        Kind::ALL[self.kinds as usize >> (2 * operand) & 3]
    }

    #[inline(always)]
    pub fn site(&self) -> Option<&Site> {
        // SAFETY: the translation that holds the instruction owns its site.
        self.site.map(|site| unsafe { site.as_ref() })
    }
}

/// The address of an instruction. It is valid while its [`Code`](super::Code) lives, and whatever
/// keeps a `Pc` keeps a frame of that code too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Pc(pub(super) NonNull<Instr>);

impl std::ops::Deref for Pc {
    type Target = Instr;

    #[inline(always)]
    fn deref(&self) -> &Instr {
        // SAFETY: the contract of the type.
        unsafe { self.0.as_ref() }
    }
}

impl Pc {
    /// Stands in until a VM has translated its first code.
    pub const UNSET: Pc = Pc(NonNull::dangling());

    /// The instruction after this one. Every translation ends with a spare one that throws, so
    /// nothing asks for what follows that.
    #[inline(always)]
    pub fn next(self) -> Pc {
        // SAFETY: the spare instruction at the end keeps this within the code.
        Pc(unsafe { self.0.add(1) })
    }

    /// # Safety
    /// That operand is a label.
    #[inline(always)]
    pub unsafe fn label(self, operand: usize) -> Pc {
        // SAFETY: the verifier keeps labels within the code.
        Pc(unsafe { self.0.byte_offset(self.operands[operand] as isize) })
    }

    #[cfg(feature = "jit")]
    pub fn address(self) -> usize {
        self.0.expose_provenance().get()
    }

    /// The address of a word of the constant pool.
    #[inline(always)]
    pub fn word(self, slot: i32) -> *mut u64 {
        self.0.as_ptr().cast::<u64>().wrapping_offset(slot as isize)
    }
}

/// The number and kinds of a list of plain positional values. Where a call's arguments and its
/// callee's parameters have the same one, the values are copied without a further look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature(u32);

impl Signature {
    pub const MAX_LEN: usize = 8;
    /// For parameters that are not plain. It equals no call's signature.
    pub const SPECIAL_PARAMS: Signature = Signature(0);
    /// For arguments that are not plain. It equals no sub's signature.
    pub const SPECIAL_ARGS: Signature = Signature(2);

    pub fn of(kinds: impl Iterator<Item = Kind>) -> Option<Signature> {
        let push = |bits: u32, kind| (bits >> (2 * Self::MAX_LEN) == 0).then_some(bits << 2 | kind as u32);
        { kinds }.try_fold(1, push).map(Signature)
    }

    #[cfg(feature = "jit")]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub fn kinds(self) -> impl Iterator<Item = Kind> {
        (0..self.len()).rev().map(move |from_end| Kind::ALL[self.0 as usize >> (2 * from_end) & 3])
    }

    /// Whether each of these plain arguments suits its parameter as it is, or when boxed.
    #[inline(always)]
    pub fn differs_by_boxing(self, params: Signature) -> bool {
        // A PMC is the kind with both bits set.
        let pmcs = params.0 & params.0 >> 1 & 0x5555_5555;
        self.len() == params.len() && (self.0 ^ params.0) & !(pmcs * 3) == 0
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.0 | 1).ilog2() as usize / 2
    }
}

/// One answer that an instruction has looked up. The handle may be used only in the epoch in which it was found,
/// as the site keeps it alive for just that long.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Answer {
    /// What the answer depends on, such as the class of the invocant.
    pub key: u32,
    pub number: u32,
    pub target: Pmc,
}

impl Answer {
    /// No class has this number, and no object this slot.
    pub const NONE: Answer = Answer { key: u32::MAX, number: u32::MAX, target: Pmc::NULL };
}

/// What is known about one instruction besides its operands.
#[repr(C)]
pub struct Site {
    pub epoch: Cell<u64>,
    /// Indexed by the low bits of the key.
    pub answers: [Cell<Answer>; Site::WAYS],
    pub signature: Signature,
    /// The operands to pass, invocant first.
    pub args: [i32; Signature::MAX_LEN],
    pub lexical: Cell<Option<LexicalPath>>,
    /// A copy of how to enter the code that was called last. Reading it here, and only checking it
    /// against the callee, lets the processor run on before it has followed the callee's pointers.
    pub callee: Cell<Entry>,
}

/// All that a plain call needs to know of a sub.
#[derive(Clone, Copy)]
pub struct Entry {
    /// No two subs have the same. It is 0 for one that cannot be entered plainly.
    pub serial: u64,
    pub is_nested: bool,
    pub pc: Pc,
    pub shape: FrameShape,
    pub params: [i32; Signature::MAX_LEN],
}

/// Where a lexical is, if the outer frames are those that the subs' nesting leads one to expect.
#[derive(Clone, Copy)]
pub struct LexicalPath {
    pub hops: u32,
    pub slot: i32,
    pub owner: CodeRef,
}

impl Site {
    pub const WAYS: usize = 8;

    #[inline(always)]
    pub fn answer(&self, epoch: u64, key: u32) -> Option<Answer> {
        Some(self.answers[key as usize % Self::WAYS].get())
            .filter(|answer| answer.key == key && self.epoch.get() == epoch)
    }

    /// The caller applies the write barrier of the site's code.
    pub fn record(&self, epoch: u64, answer: Answer) {
        if self.epoch.replace(epoch) != epoch {
            self.answers.iter().for_each(|old| old.set(Answer::NONE));
        }
        self.answers[answer.key as usize % Self::WAYS].set(answer);
    }
}

impl Trace for Site {
    fn trace(&self, tracer: &mut Tracer) {
        if self.epoch.get() == tracer.epoch {
            self.answers.iter().for_each(|answer| tracer.visit(&answer.get().target));
        }
    }
}

impl Default for Site {
    fn default() -> Self {
        Site {
            epoch: 0.into(),
            answers: [const { Cell::new(Answer::NONE) }; _],
            signature: Signature::SPECIAL_ARGS,
            args: [0; _],
            lexical: None.into(),
            callee: Entry {
                serial: u64::MAX,
                is_nested: false,
                pc: Pc::UNSET,
                shape: FrameShape::new([0; 4]),
                params: [0; _],
            }
            .into(),
        }
    }
}
