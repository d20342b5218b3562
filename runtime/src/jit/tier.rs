//! When to compile, and when to think again.

use std::time::Instant;

use conure_pbc::{Access, Kind, Operand};

use super::backend::Backend;
use super::callee::may_be_frameless;
use super::enter::{count, enter_framed, enter_frameless};
use super::region::{Planner, Region};
use super::state::{Cause, FramedFn, Interface, Point};
use super::support::Stop;
use crate::code::{CodeRef, Operands, Pc, ResultMode};
use crate::control::native_stack::{FRESH_STACK, has_ample_stack, with_ample_stack};
use crate::heap::FrameFlags;
use crate::interp::likely_callee;
use crate::{JitMode, Vm};

/// After this many arrivals, interpreting has cost about as much as compiling will.
const HOT: u32 = 20_000;
/// For how many arrivals before that it records what it meets.
const WARM: u32 = 500;
/// Stops at one instruction are frequent if this many come within this many microseconds.
const STOPS_SAMPLED: u32 = 256;
const FREQUENT_WITHIN: u32 = 400;
/// A sub's code is thrown away at most this often.
const MAX_REVISIONS: u32 = 16;

impl JitMode {
    fn arrivals_until_hot(self) -> u32 {
        match self {
            JitMode::Always => 0,
            JitMode::After(arrivals) => arrivals,
            JitMode::Off | JitMode::Auto => HOT,
        }
    }

    /// With this many arrivals to go, a sub starts to record what it meets.
    pub(super) fn warm_up(self) -> u32 {
        WARM.min(self.arrivals_until_hot().saturating_sub(1))
    }

    fn stops_sampled(self) -> u32 {
        if let JitMode::After(arrivals) = self { arrivals.min(STOPS_SAMPLED) } else { STOPS_SAMPLED }
    }
}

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
        original: if watched { pc.handler.replace(count) } else { pc.handler.get() }.into(),
        watched,
        function: None.into(),
        keeps_all: false.into(),
        ticks: vm.jit.mode.arrivals_until_hot().into(),
        stops: (0, 0).into(),
        unreliable: false.into(),
        runs_to_record: 0.into(),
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
        let always = self.jit.mode == JitMode::Always;
        pc.handler.set(point.original.get());
        if code.index_of(pc) == 0 {
            let wanted = at.frame.return_point().and_then(|(_, call)| wanted_by(call));
            // Arriving at the first instruction must mean that the frame is new.
            if self.compile_frameless(code, wanted)
                && !code.definition().operands.contains(&Operand::Label(0))
            {
                if always || code.jit.repays_entry.get() {
                    pc.handler.set(enter_frameless);
                }
                return;
            }
        }
        let region = Planner::new(self, code).framed(at);
        point.keeps_all.set(at.frame.has(FrameFlags::CONTINUED));
        if (always && region.does_anything() || region.repays_entry())
            && let Some(address) = self.compile(&region)
        {
            // SAFETY: framed code has this signature.
            point.function.set(Some(unsafe { std::mem::transmute::<*const u8, FramedFn>(address) }));
            pc.handler.set(enter_framed);
        }
    }

    /// Gives a sub a frameless function if it can have one, and says whether it has.
    fn compile_frameless(&mut self, code: CodeRef, wanted: Option<Kind>) -> bool {
        if code.jit.interface.get() == Interface::default() && may_be_frameless(code) {
            let region = Planner::new(self, code).frameless(code, wanted);
            let function = region.can_return().then(|| self.compile(&region)).flatten();
            let backend = function.and(self.jit.backend.get().and_then(Option::as_ref));
            match function
                .zip(backend.and_then(|backend| with_ample_stack(|| backend.gateway(code.signature.get()))))
            {
                Some((address, gateway)) => {
                    code.jit.gateway.set(Some(gateway));
                    code.jit.function.set(address.expose_provenance());
                    code.jit.interface.set(Interface::new(code.signature.get(), region.result()));
                    code.jit.repays_entry.set(region.repays_entry());
                }
                None => code.jit.stays_framed.set(true),
            }
        }
        code.jit.interface.get() != Interface::default()
    }

    fn compile(&mut self, region: &Region) -> Option<*const u8> {
        if !has_ample_stack() {
            self.heap.afford(FRESH_STACK).ok()?;
        }
        let (code, backend) = (region.code, self.jit.backend.get_or_init(Backend::new).as_ref()?);
        let compiled = with_ample_stack(|| backend.compile(region, &Planner::new(self, code)))?;
        region.named_subs(&mut code.jit.named_subs.borrow_mut());
        code.jit.named_subs.borrow().iter().chain([&code]).for_each(|named| named.is_compiled.set(true));
        code.barrier(&mut self.heap);
        self.heap.charge(super::JitCode::FUNCTION_BYTES);
        Some(code.jit.compiled.borrow_mut().push_mut(compiled).address)
    }

    /// Notes that compiled code had to stop at an instruction, and changes course if it will again.
    #[inline(never)]
    pub(super) fn note_stop(&mut self, at: Operands, point: &Point, stop: Stop) {
        let (code, mode) = (at.frame.code(), self.jit.mode);
        let (stops, since) = point.stops.get();
        point.stops.set((stops + 1, since));
        if stop.cause == Cause::Stale {
            stop.root.jit.epochs_outlived.update(|epochs| epochs + 1);
            self.discard_code(stop.root);
        } else if stop.cause == Cause::Bounds {
            if !stop.root.jit.checks_indexes_singly.replace(true) {
                self.discard_code(stop.root);
            }
        } else if stop.cause == Cause::Guard
            && self.record(at, point)
            && Planner::new(self, stop.root).speculates
        {
            self.discard_both(code, stop);
        } else if stops >= mode.stops_sampled() {
            let now = self.jit.started.get_or_init(Instant::now).elapsed().as_micros() as u32;
            point.stops.set((0, now));
            if mode != JitMode::Auto || now.wrapping_sub(since) <= FREQUENT_WITHIN {
                self.review_stops(at, point, stop);
            }
        }
    }

    /// Acts on frequent stops at one instruction.
    #[cold]
    fn review_stops(&mut self, at: Operands, point: &Point, stop: Stop) {
        let code = at.frame.code();
        let callee = code.instruction(at.pc).and_then(|instruction| likely_callee(self, instruction.op, at));
        if let Some(callee) = callee.filter(|_| stop.cause == Cause::Guard)
            && callee.jit.interface.get() == Interface::default()
            && self.compile_frameless(callee, wanted_by(at.pc))
        {
            return;
        }
        // An inlined copy may be older than what has been learnt of its sub.
        let is_current = stop.revision == code.jit.revisions.get();
        if is_current && (stop.cause != Cause::Guard || point.unreliable.replace(true)) {
            code.jit.stays_framed.set(true);
        }
        self.discard_both(code, stop);
    }

    fn discard_both(&mut self, code: CodeRef, stop: Stop) {
        if stop.revision == code.jit.revisions.get() {
            self.discard_code(code);
        }
        if stop.root != code {
            self.discard_code(stop.root);
        }
    }

    /// As `discard_code`, for code that must not go on even if it is waiting for the op that calls this.
    pub(crate) fn discard_running_code(&mut self, code: CodeRef) {
        self.jit.interruptions += 1;
        self.discard_code(code);
    }

    /// Goes back to interpreting a sub, until it is soon compiled again with what has been learnt.
    pub(super) fn discard_code(&mut self, code: CodeRef) {
        code.jit.interface.take();
        let revisions = code.jit.revisions.replace(code.jit.revisions.get() + 1);
        let pause = self.jit.warm_up.max(1) << revisions.min(MAX_REVISIONS / 2);
        let points = code.jit.points.get().into_iter().flatten().zip(code.pcs());
        for (point, pc) in points.filter(|(point, _)| point.watched) {
            point.function.set(None);
            point.ticks.update(|ticks| ticks.max(pause));
            pc.handler.set(if revisions < MAX_REVISIONS { count } else { point.original.get() });
        }
        code.jit.stays_framed.update(|framed| framed || revisions >= MAX_REVISIONS);
    }
}

/// The kind of the one result that a call wants.
fn wanted_by(call: Pc) -> Option<Kind> {
    match call.result {
        ResultMode::One(kind) => Some(kind),
        _ => None,
    }
}
