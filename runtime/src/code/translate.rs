//! Translates a verified sub into instructions, one for one, with its constants in a pool before them.

use std::mem::MaybeUninit;
use std::ptr::NonNull;

use conure_pbc::{Flow, Instruction, Item, ItemFlags, Kind, MAX_OPERANDS, Op, Operand, Span, Sub};

use super::{CodeRef, Instr, ListItem, Pc, ResultMode, Signature, Site};
use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::interp;
use crate::value::Value;

const INSTR_WORDS: usize = size_of::<Instr>() / 8;

// A constant's distance, in bytes, fits an operand. An item takes up to two words of the pool, and an operand one.
const _: () = assert!(conure_pbc::MAX_SUB_SIZE * 8 * (INSTR_WORDS + 2) <= i32::MAX as usize);

/// One word of the pool.
#[derive(Clone, Copy)]
#[repr(C)]
union Word {
    int: i64,
    num: f64,
    text: Str,
    pmc: Pmc,
    list: *const Box<[ListItem]>,
}

/// Owns all that a sub's instructions point at.
#[derive(Default)]
pub(super) struct Translation {
    /// The pool, last word first, and then the instructions.
    memory: Vec<MaybeUninit<u64>>,
    /// Each has its full capacity from the start, so its members never move.
    lists: Vec<Box<[ListItem]>>,
    pub sites: Vec<Site>,
    pub params: Option<Box<[ListItem]>>,
    pub handles: Vec<Value>,
    pub uses_get_params: bool,
    /// See [`Code::optional_params`](super::Code::optional_params).
    pub has_only_optionals: bool,
}

struct Translator<'a> {
    vm: &'a mut Vm,
    code: CodeRef,
    sub: &'a Sub,
    pool: Vec<Word>,
    /// The number of the instruction being translated.
    index: usize,
    /// Whether an exception can lead back into the sub.
    can_catch: bool,
    done: Translation,
}

impl Vm {
    /// The first instruction of a sub.
    #[inline]
    pub(crate) fn entry_of(&mut self, code: CodeRef) -> Res<Pc> {
        if code.translation.get().is_none() {
            self.translate(code)?;
        }
        Ok(code.entry.get())
    }

    #[inline(never)]
    fn translate(&mut self, code: CodeRef) -> Res<()> {
        let sub = code.definition();
        let can_catch = code.uses(&[Op::PushEh, Op::SetAddr, Op::SetLabel]);
        let mut translator = Translator {
            vm: self,
            code,
            sub,
            pool: Vec::new(),
            index: 0,
            can_catch,
            done: Translation::default(),
        };
        let is_list =
            |operand: &&Operand| matches!(operand, Operand::Key(_) | Operand::Args(_) | Operand::Targets(_));
        let lists = sub.code.iter().flat_map(|instruction| sub.operands_of(instruction)).filter(is_list);
        translator.done.lists.reserve_exact(lists.count());
        translator.done.sites.reserve_exact(sub.code.iter().filter(|each| interp::has_site(each.op)).count());
        translator.done.params = sub.params.map(|params| translator.items(params)).transpose()?;
        let mut instrs = Vec::with_capacity(sub.code.len() + 1);
        for (index, instruction) in sub.code.iter().enumerate() {
            translator.index = index;
            instrs.push(translator.instruction(instruction)?);
        }
        instrs.push(blank(crate::ops::unimplemented));
        let Translation { params, uses_get_params, has_only_optionals, .. } = &mut translator.done;
        *has_only_optionals =
            params.as_deref().is_some_and(are_optional_at_most) && !*uses_get_params && !yields(code);
        let (translation, entry) = translator.finish(instrs);

        // Making a constant can run code, which may have called this very sub.
        if code.translation.set(translation).is_ok() {
            code.barrier(&mut self.heap);
            code.entry.set(entry);
            plan_entry(code);
            self.subs_translated += 1;
            code.serial.set(if code.is_outer() { 0 } else { self.subs_translated });
            interp::choose_handlers(self, code);
            #[cfg(feature = "jit")]
            crate::jit::watch(self, code);
        }
        Ok(())
    }
}

fn blank(step: super::Step) -> Instr {
    let handler = std::cell::Cell::new(interp::general as super::Handler);
    Instr { handler, step, site: None, operands: [0; MAX_OPERANDS], kinds: 0, result: ResultMode::None }
}

fn may_ask_for_invocant(op: Op, operands: &[Operand]) -> bool {
    op == Op::Interpinfo
        && !matches!(operands, [_, Operand::Int(what)] if *what != crate::pmc::code::Info::CurrentObject as i64)
}

/// The signature and slots of a list whose items are all plain.
fn plan(items: impl Iterator<Item = ListItem> + Clone) -> Option<(Signature, [i32; Signature::MAX_LEN])> {
    let signature = Signature::of(items.clone().map(|item| item.kind))?;
    let mut slots = [0; Signature::MAX_LEN];
    slots.iter_mut().zip(items.clone()).for_each(|(slot, item)| *slot = item.slot);
    { items }.all(|item| item.flags.is_empty()).then_some((signature, slots))
}

fn yields(code: CodeRef) -> bool {
    code.uses(&[Op::Yield, Op::RawYield])
}

/// Arguments are boxed where they land, so two in one register would be taken for each other.
fn are_distinct(params: &[ListItem]) -> bool {
    (0..params.len()).all(|at| params[..at].iter().all(|earlier| earlier.slot != params[at].slot))
}

/// Whether each parameter is plain or optional, or is the int flag of the one before it.
fn are_optional_at_most(params: &[ListItem]) -> bool {
    let is_value = |param: &ListItem| ItemFlags::OPTIONAL.contains(param.flags);
    let is_flag = |param: &ListItem| param.flags == ItemFlags::OPT_FLAG && param.kind == Kind::Int;
    params.first().is_some_and(is_value)
        && params.len() <= 2 * Signature::MAX_LEN
        && are_distinct(params)
        && params.windows(2).all(|pair| is_value(&pair[1]) || is_flag(&pair[1]) && is_value(&pair[0]))
}

fn plan_entry(code: CodeRef) {
    let Some(translation) = code.translation.get() else { return };
    if !translation.uses_get_params
        && !yields(code)
        && let Some((signature, slots)) = plan(translation.params.iter().flatten().copied())
        && are_distinct(translation.params.as_deref().unwrap_or_default())
    {
        code.signature.set(signature);
        code.param_slots.set(slots);
    }
}

impl Translator<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Res<Instr> {
        let (op, operands) = (instruction.op, self.sub.operands_of(instruction));
        let mut instr =
            blank(self.vm.ops.find(op, operands).map_or(crate::ops::unimplemented, |found| found.step));
        let mut site = Site::default();
        for (position, &operand) in operands.iter().enumerate() {
            let operand = match operand {
                Operand::Key(span) => match self.sub.list(span) {
                    [only] if only.flags.is_empty() => only.value,
                    _ => {
                        instr.kinds |= Instr::NESTED_KEY;
                        operand
                    }
                },
                _ => operand,
            };
            instr.operands[position] = self.slot(operand)?;
            instr.kinds |= operand.kind().map_or(0, |kind| (kind as u16) << (2 * position));
            if let (Operand::Args(_), Some(items)) = (operand, self.done.lists.last()) {
                let invocant = ListItem {
                    slot: instr.operands[0],
                    name: 0,
                    kind: instr.kind(0),
                    flags: ItemFlags::empty(),
                };
                let invocant = matches!(op, Op::CallMethod | Op::TailCallMethod).then_some(invocant);
                if let Some(plan) = plan(invocant.into_iter().chain(items.iter().copied())) {
                    (site.signature, site.args) = plan;
                }
            }
        }
        if op == Op::New && self.may_assign_early(operands) {
            site.signature = Signature::of([Kind::Pmc].into_iter()).unwrap_or(Signature::SPECIAL_ARGS);
            site.args[0] = instr.operands[0];
        } else if operands.len() <= Instr::RESULT {
            self.plan_result(op, operands, &mut instr);
        }
        if interp::has_site(op) {
            self.done.sites.push(site);
            instr.site = self.done.sites.last().map(NonNull::from);
        }
        self.done.uses_get_params |= op == Op::GetParams || may_ask_for_invocant(op, operands);
        Ok(instr)
    }

    /// Whether nothing could tell if `new` put an object in its register before initialising it.
    fn may_assign_early(&self, operands: &[Operand]) -> bool {
        let &[target @ Operand::Register(register), class] = operands else { return false };
        let is_lexical = self.sub.lexicals.iter().any(|&(_, lexical)| lexical == register);
        register.kind == Kind::Pmc
            && class != target
            && class.kind().is_some()
            && !is_lexical
            && !self.can_catch
    }

    fn plan_result(&self, op: Op, operands: &[Operand], instr: &mut Instr) {
        let writes_first = || {
            op.form_of(operands).and_then(|form| form.params().first()).is_some_and(|p| p.needs_register())
        };
        let (register, clears) = match operands {
            [.., Operand::Targets(span)] => match self.sub.list(*span) {
                [] => return,
                [Item { value: Operand::Register(register), flags, .. }]
                    if ItemFlags::CLEARED.contains(*flags) =>
                {
                    (*register, !flags.is_empty())
                }
                _ => {
                    (instr.result, instr.operands[Instr::RESULT]) =
                        (ResultMode::List, instr.operands[operands.len() - 1]);
                    return;
                }
            },
            [Operand::Register(register), ..] if writes_first() => (*register, true),
            _ => {
                let takes_pending = op.flow() == Flow::Call && !op.is_internal() && op != Op::StackCall;
                instr.result = if takes_pending { ResultMode::Pending } else { ResultMode::None };
                return;
            }
        };
        instr.result = ResultMode::One(register.kind);
        instr.operands[Instr::RESULT] = self.code.shape.slot(register);
        instr.kinds |=
            (register.kind as u16) << (2 * Instr::RESULT) | if clears { Instr::CLEARS_RESULT } else { 0 };
    }

    fn slot(&mut self, operand: Operand) -> Res<i32> {
        let word = match operand {
            Operand::Register(register) => return Ok(self.code.shape.slot(register)),
            Operand::Label(target) => {
                return Ok((target as i32 - self.index as i32) * size_of::<Instr>() as i32);
            }
            Operand::Int(int) => Word { int },
            Operand::Num(num) => Word { num },
            Operand::Str(id) => Word { text: self.vm.heap.unit_string(self.code.unit, id) },
            Operand::Pmc(id) => {
                let pmc = self.vm.constant(self.code.unit, id)?;
                self.done.handles.push(pmc.into());
                Word { pmc }
            }
            Operand::Key(span) | Operand::Args(span) | Operand::Targets(span) => {
                let items = self.items(span)?;
                Word { list: self.done.lists.push_mut(items) }
            }
        };
        self.pool.push(word);
        Ok(-((self.pool.len() + self.index * INSTR_WORDS) as i32))
    }

    fn items(&mut self, span: Span) -> Res<Box<[ListItem]>> {
        let items = self.sub.list(span);
        let item = |item: &Item| {
            Ok(ListItem {
                slot: self.slot(item.value)?,
                name: item.name.map_or(Ok(0), |name| self.slot(name))?,
                kind: item.value.kind().unwrap_or(Kind::Int),
                flags: item.flags,
            })
        };
        items.iter().map(item).collect()
    }

    fn finish(self, instrs: Vec<Instr>) -> (Box<Translation>, Pc) {
        let mut done = Box::new(self.done);
        done.memory = vec![MaybeUninit::uninit(); self.pool.len() + instrs.len() * INSTR_WORDS];
        // SAFETY: the memory has a word for each of the pool, and then room for the instructions.
        let entry = unsafe {
            let entry = done.memory.as_mut_ptr().cast::<Word>().add(self.pool.len());
            self.pool.iter().enumerate().for_each(|(index, &word)| entry.sub(index + 1).write(word));
            entry.cast::<Instr>().copy_from_nonoverlapping(instrs.as_ptr(), instrs.len());
            NonNull::new_unchecked(entry.cast())
        };
        (done, Pc(entry))
    }
}
