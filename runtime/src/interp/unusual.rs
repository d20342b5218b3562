//! Calls with plain arguments that need a little more than a new frame: of a coroutine, of a sub that takes
//! part in lexical scoping, or of one whose parameters are boxed or optional.

use conure_pbc::{ItemFlags, Kind};

use super::call::{ANY_COUNT, pass_arguments};
use crate::Vm;
use crate::code::{CodeRef, Operands, Signature, Site};
use crate::control::{CoroutineState, Sub};
use crate::heap::{Frame, Pmc, Str};

/// Gives the place to go on from, or `None` with nothing changed.
///
/// # Safety
/// The instruction is a call whose site has the signature of its arguments.
#[inline(never)]
pub unsafe fn enter(vm: &mut Vm, callee: Pmc, at: Operands) -> Option<Operands> {
    let depth = Some(at.frame.depth() + 1).filter(|&depth| depth <= vm.recursion_limit)?;
    let (site, &Sub { code, outer, coroutine, .. }) = (at.pc.site()?, vm.heap.try_body(callee)?);
    if coroutine != CoroutineState::Fresh {
        let resumed = vm.wake_plainly(callee, at, depth)?;
        if code.takes_arguments_later() {
            // SAFETY: the contract.
            unsafe { keep_arguments(vm, at, site, resumed.frame) };
        }
        return Some(resumed);
    }
    let plain = Some(code.signature.get()).filter(|&params| params != Signature::SPECIAL_PARAMS);
    let (params, slots) =
        plain.map(|params| (params, code.param_slots.get())).or_else(|| given_params(code, site))?;
    if params != site.signature
        && !(site.signature.differs_by_boxing(params) && vm.hll(code.hll).type_map.is_empty())
    {
        return None;
    }
    vm.frame = at.frame;
    let frame = vm.scoped_frame(code, callee, outer);
    // SAFETY: the signatures have been compared, and the slots are registers of the code.
    unsafe {
        pass_arguments::<ANY_COUNT>(at, site, &slots, frame);
        if params != site.signature {
            box_arguments(vm, site.signature, params, &slots, frame);
        }
        if plain.is_none() {
            raise_flags(code, params.len(), frame);
        }
    }
    frame.called_from(at.frame, at.pc, depth);
    Some(Operands { pc: code.entry.get(), frame })
}

/// The parameters that a call's arguments go to, if the sub has optional ones and can do without the rest.
fn given_params(code: CodeRef, site: &Site) -> Option<(Signature, [i32; Signature::MAX_LEN])> {
    let mut params = code.optional_params()?.iter().filter(|param| param.flags != ItemFlags::OPT_FLAG);
    let (mut slots, count) = ([0; _], site.signature.len());
    let given = slots.iter_mut().take(count).zip(&mut params);
    let signature = Signature::of(given.map(|(slot, param)| {
        *slot = param.slot;
        param.kind
    }))?;
    params.all(|param| param.flags == ItemFlags::OPTIONAL).then_some((signature, slots))
}

/// Sets the `:opt_flag` of each of the first so many parameters.
///
/// # Safety
/// The frame is of this code.
unsafe fn raise_flags(code: CodeRef, mut given: usize, frame: Frame) {
    for param in code.optional_params().unwrap_or_default() {
        if param.flags == ItemFlags::OPT_FLAG {
            // SAFETY: `optional_params` gives only flags that are int registers.
            unsafe { frame.word(param.slot).write(1) };
        } else if let Some(fewer) = given.checked_sub(1) {
            given = fewer;
        } else {
            break;
        }
    }
}

/// Leaves a call's arguments for the `get_params` of a coroutine.
///
/// # Safety
/// That of [`enter`].
unsafe fn keep_arguments(vm: &mut Vm, at: Operands, site: &Site, frame: Frame) {
    let arguments = &mut vm.heap.frames.extras_mut(frame).rare_mut().arguments;
    arguments.clear();
    for (kind, &slot) in site.signature.kinds().zip(&site.args) {
        // SAFETY: the slot is an operand of that kind.
        arguments.positional.push(unsafe { at.place_at(slot, kind) }.get());
    }
}

/// Boxes the native values that were copied to PMC parameters.
///
/// # Safety
/// They were copied from arguments with this signature, and nothing has looked at the frame since.
#[inline(always)]
unsafe fn box_arguments(vm: &mut Vm, args: Signature, params: Signature, slots: &[i32], frame: Frame) {
    for ((arg, param), &slot) in args.kinds().zip(params.kinds()).zip(slots) {
        let word = frame.word(slot);
        // SAFETY: the word holds a value of the argument's kind, and is a register of the parameter's.
        unsafe {
            let boxed = match arg {
                _ if arg == param => continue,
                Kind::Int => vm.heap.new_integer(word.cast::<i64>().read()),
                Kind::Num => vm.heap.new_float(word.cast::<f64>().read()),
                _ => {
                    let text = vm.heap.frozen(word.cast::<Str>().read());
                    vm.heap.new_string_pmc(text)
                }
            };
            word.cast::<Pmc>().write(boxed);
        }
    }
}
