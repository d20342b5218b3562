//! When to compile, and when to think again.

use std::time::Instant;

use conure_pbc::{Access, Kind, Op};

use super::backend::Backend;
use super::enter::{count, enter_framed, enter_frameless};
use super::instruction::{Inst, Tier};
use super::region::Region;
use super::state::{Cause, Interface, MAX_FRAMELESS_REGISTERS, Point};
use crate::code::{CodeRef, Operands, ResultMode, Signature};
use crate::heap::FrameFlags;
use crate::{JitMode, Vm};

/// After this many arrivals, interpreting has cost about as much as compiling will.
const HOT: u32 = 20_000;
/// Stops at one instruction are frequent if this many come within this many microseconds.
const STOPS_SAMPLED: u32 = 256;
const FREQUENT_WITHIN: u32 = 400;
/// A sub's code is thrown away at most this often.
const MAX_REVISIONS: u32 = 12;

/// Starts counting arrivals at a newly translated sub's entry and loops.
pub fn watch(vm: &Vm, code: CodeRef) {
    if vm.jit.mode == JitMode::Off {
        return;
    }
    let sub = code.definition();
    let mut watched = vec![false; sub.code.len()];
    watched[0] = true;
    for (index, instruction) in sub.code.iter().enumerate() {
        let labels = super::instruction::labels(sub, instruction, Access::Read);
        labels.filter(|&target| target <= index).for_each(|header| watched[header] = true);
    }
    let points = watched.iter().zip(code.pcs()).map(|(&watched, pc)| Point {
        original: if watched { pc.handler.replace(count) } else { pc.handler.get() },
        watched,
        function: None.into(),
        keeps_all: false.into(),
        ticks: if vm.jit.mode == JitMode::Always { 0 } else { HOT }.into(),
        stops: (0, 0).into(),
        unreliable: false.into(),
    });
    code.jit.points.get_or_init(|| points.collect());
}

impl Vm {
    /// Compiles what starts at a hot instruction, or stops watching it.
    #[cold]
    #[inline(never)]
    pub(super) fn compile_at(&mut self, at: Operands) {
        let (pc, code) = (at.pc, at.frame.code());
        let Some(point) = code.point(pc) else { return };
        let start = code.index_of(pc);
        pc.handler.set(point.original);
        if start == 0 {
            let wanted = at.frame.return_point().and_then(|(_, call)| match call.result {
                ResultMode::One(kind) => Some(kind),
                _ => None,
            });
            if self.compile_frameless(code, wanted) && is_entered_only_by_calls(code) {
                if self.jit.mode == JitMode::Always || Region::frameless(self, code, None).repays_entry() {
                    pc.handler.set(enter_frameless);
                }
                return;
            }
        }
        let region = Region::framed(self, at);
        point.keeps_all.set(at.frame.has(FrameFlags::CONTINUED));
        if (self.jit.mode == JitMode::Always || region.repays_entry())
            && let Some(address) = self.compile(&region)
        {
            // SAFETY: framed code has this signature.
            point
                .function
                .set(Some(unsafe { std::mem::transmute::<*const u8, super::state::FramedFn>(address) }));
            pc.handler.set(enter_framed);
        }
    }

    /// Gives a sub a frameless function if it can have one, and says whether it has.
    fn compile_frameless(&mut self, code: CodeRef, wanted: Option<Kind>) -> bool {
        if code.jit.interface.get() == Interface::default() && may_be_frameless(code) {
            let region = Region::frameless(self, code, wanted);
            match region.can_return().then(|| self.compile(&region)).flatten() {
                Some(address) => {
                    code.jit.function.set(address.expose_provenance());
                    code.jit.interface.set(Interface::new(code.signature.get(), region.result));
                }
                None => code.jit.stays_framed.set(true),
            }
        }
        code.jit.interface.get() != Interface::default()
    }

    fn compile(&mut self, region: &Region) -> Option<*const u8> {
        let compiled = self.jit.backend.get_or_init(Backend::new).as_ref()?.compile(region)?;
        let address = compiled.address;
        region.code.jit.compiled.borrow_mut().push(compiled);
        self.heap.charge(super::JitCode::FUNCTION_BYTES);
        Some(address)
    }

    /// Notes that compiled code had to stop at an instruction, and changes course if it often does.
    #[inline]
    pub(super) fn note_stop(&mut self, at: Operands, point: &Point, cause: Cause) {
        let (stops, since) = point.stops.get();
        point.stops.set((stops + 1, since));
        if stops >= STOPS_SAMPLED {
            self.review_stops(at, point, cause);
        }
    }

    #[cold]
    #[inline(never)]
    fn review_stops(&mut self, at: Operands, point: &Point, cause: Cause) {
        let now = self.jit.started.get_or_init(Instant::now).elapsed().as_micros() as u32;
        let (_, since) = point.stops.replace((0, now));
        if self.jit.mode != JitMode::Always && now.wrapping_sub(since) > FREQUENT_WITHIN {
            return;
        }
        let code = at.frame.code();
        let inst = Inst::new(self, code, code.index_of(at.pc), Some(at.frame));
        if let Tier::Call(Some(callee)) = inst.tier
            && callee.jit.interface.get() == Interface::default()
            && self.compile_frameless(callee, inst.result().map(|register| register.kind))
        {
            return;
        }
        if cause == Cause::Unsupported || point.unreliable.replace(true) {
            code.jit.stays_framed.set(true);
        }
        self.discard_code(code);
    }

    /// Goes back to interpreting a sub, until it is soon compiled again with what has been learnt.
    pub(super) fn discard_code(&mut self, code: CodeRef) {
        code.jit.interface.take();
        let revisions = code.jit.revisions.replace(code.jit.revisions.get() + 1);
        let points = code.jit.points.get().into_iter().flatten().zip(code.pcs());
        for (point, pc) in points.filter(|(point, _)| point.watched) {
            point.function.set(None);
            point.ticks.update(|ticks| ticks.max(1 << revisions.min(MAX_REVISIONS)));
            pc.handler.set(if revisions < MAX_REVISIONS { count } else { point.original });
        }
        code.jit.stays_framed.update(|framed| framed || revisions >= MAX_REVISIONS);
    }
}

/// Whether nothing about the sub as a whole needs a frame.
pub fn may_be_frameless(code: CodeRef) -> bool {
    let sub = code.definition();
    !code.jit.stays_framed.get()
        && code.signature.get() != Signature::SPECIAL_PARAMS
        && sub.lexicals.is_empty()
        && !code.is_outer()
        && sub.registers.iter().sum::<u32>() <= MAX_FRAMELESS_REGISTERS
        && !code.uses(&[Op::PushEh])
}

/// Whether arriving at the first instruction means that the frame is new.
fn is_entered_only_by_calls(code: CodeRef) -> bool {
    let sub = code.definition();
    !sub.operands.contains(&conure_pbc::Operand::Label(0))
}
