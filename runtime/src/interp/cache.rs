//! Filling the sites in which instructions remember what a name stands for.

use conure_pbc::{Op, Operand, Type};

use super::{Shape, general};
use crate::Vm;
use crate::code::{Answer, CodeRef, LexicalPath, Operands, Pc, Site};
use crate::control::Sub;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Frame, Pmc, Str};
use crate::pmc::object::Blueprint;
use crate::value::Value;

pub fn has_site(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        CallPmc | CallNamed | CallMethod | TailCall | TailCallNamed | TailCallMethod | Return | Yield
    ) || is_cached(op)
}

fn is_cached(op: Op) -> bool {
    use Op::*;
    matches!(op, New | Getattribute | Setattribute | FindLex | StoreLex) || names_a_global(op)
}

fn names_a_global(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        GetGlobal
            | GetHllGlobal
            | GetRootGlobal
            | FindGlobal
            | SetGlobal
            | SetHllGlobal
            | SetRootGlobal
            | StoreGlobal
    )
}

/// The operands that say what an instruction is to find.
fn naming_operands(op: Op, count: usize) -> std::ops::Range<usize> {
    match op {
        Op::Getattribute => 2..count,
        Op::Setattribute => 1..count - 1,
        Op::StoreLex | Op::SetGlobal | Op::SetHllGlobal | Op::SetRootGlobal | Op::StoreGlobal => 0..count - 1,
        _ => 1..count,
    }
}

/// Whether what an op would cache is named by constants. `new` checks a class in a register itself.
pub fn names_are_fixed(op: Op, operands: &[Operand]) -> bool {
    let is_constant = |name: &Operand| !matches!(name, Operand::Register(_));
    !is_cached(op) || op == Op::New || operands[naming_operands(op, operands.len())].iter().all(is_constant)
}

/// Fills in what can be known before an instruction runs.
pub fn prepare(vm: &mut Vm, code: CodeRef, shape: &Shape, pc: Pc) {
    if let (Op::FindLex, &[value, Operand::Str(name)]) | (Op::StoreLex, &[Operand::Str(name), value]) =
        (shape.op, &shape.operands[..])
        && let Some(site) = pc.site()
    {
        let name = vm.heap.unit_string(code.unit, name);
        site.lexical.set(
            vm.lexical_path(code, name)
                .flatten()
                .filter(|path| Some(path.owner.shape.kind_of(path.slot)) == value.kind()),
        );
    }
}

/// The handler for an instruction whose short cut has failed, perhaps for want of an answer.
///
/// # Safety
/// That of a [`Handler`](crate::code::Handler).
#[inline(never)]
pub unsafe fn refill(vm: &mut Vm, pc: Pc, frame: Frame) {
    (vm.pc, vm.frame) = (pc, frame);
    vm.refill_site();
    // SAFETY: the contract.
    unsafe { general(vm, pc, frame) }
}

/// The key under which a site keeps the answer for an invocant.
#[inline(always)]
pub fn receiver_key(invocant: Pmc) -> u32 {
    match invocant.class_number() {
        0 => Answer::NONE.key - 1 - invocant.pmc_type() as u32,
        class => class,
    }
}

/// Whether a key from [`receiver_key`] is the number of a class.
#[cfg(feature = "jit")]
pub fn is_class_key(key: u32) -> bool {
    (1..Answer::NONE.key - 1 - u32::from(u8::MAX)).contains(&key)
}

/// The key of the one answer of a site that depends on nothing but the epoch.
pub const ONLY: u32 = 0;
/// Where the site of `new` keeps the number of attributes for its [`ONLY`] answer, which is the class.
pub const NEW_DETAILS: u32 = 1;
/// The same two for a class that has an initialiser, which is the target of the second.
pub const INITIALISED: u32 = 2;
pub const INITIALISER: u32 = INITIALISED + NEW_DETAILS;

impl Vm {
    #[inline(never)]
    pub(crate) fn refill_site(&mut self) {
        let (pc, code) = (self.pc, self.frame.code());
        let (Some(site), Some(instruction)) = (pc.site(), code.instruction(pc)) else { return };
        let (op, at) = (instruction.op, Operands { pc, frame: self.frame });
        if !is_cached(op) || matches!(op, Op::FindLex | Op::StoreLex) {
            return;
        }
        // SAFETY: every operand of an op with a cache is a register or a constant.
        let operand = |position| unsafe { at.place(position) }.get();
        let names = naming_operands(op, instruction.operands.len as usize);
        let answer = match (op, names.start.checked_sub(1).map(operand), operand(names.end - 1)) {
            (Op::Getattribute | Op::Setattribute, Some(Value::Pmc(object)), Value::Str(name))
                if names.len() == 1 =>
            {
                let key = object.class_number();
                if site.answer(self.epoch, key).is_some() {
                    return;
                }
                let slot = self.attribute_slot(object, name);
                Answer { key, number: slot.map_or(u32::MAX, |slot| slot as u32), target: Pmc::NULL }
            }
            _ if site.answer(self.epoch, ONLY).is_some() => return,
            (Op::New, _, class) if names.len() == 1 => return self.record_blueprint(class),
            (Op::New | Op::Getattribute | Op::Setattribute, ..) => return,
            (_, _, Value::Str(name)) => {
                let path = (names.len() == 2).then(|| operand(names.start));
                let namespace = self.namespace_for(op, path).unwrap_or_default();
                Answer { key: ONLY, number: 0, target: self.namespace_entry(namespace, name).binding }
            }
            _ => return,
        };
        self.cache(site, answer);
    }

    /// Keeps an answer in the site of the current instruction.
    fn cache(&mut self, site: &Site, answer: Answer) {
        self.heap.barrier_by_value(self.frame.code().cell(), answer.target.into());
        site.record(self.epoch, answer);
    }

    /// The namespace that a global's op looks in. Only a Key or a string is a path that cannot change.
    fn namespace_for(&mut self, op: Op, path: Option<Value>) -> Option<Pmc> {
        let base = match op {
            Op::GetRootGlobal | Op::SetRootGlobal => self.root_namespace,
            Op::GetHllGlobal | Op::SetHllGlobal => self.hll_namespace(),
            Op::FindGlobal | Op::StoreGlobal if path.is_some() => self.hll_namespace(),
            _ => self.frame.code().namespace,
        };
        match path {
            None => Some(base),
            Some(Value::Pmc(key)) if key.pmc_type() != Type::Key => None,
            Some(path) => self.find_namespace(base, path).ok(),
        }
    }

    fn record_blueprint(&mut self, class: Value) {
        let pc = self.pc;
        let Some(site) = pc.site() else { return };
        let is_constant = pc.operands[1] < 0;
        let (mut answer, mut details) =
            (Answer { key: ONLY, ..Answer::NONE }, Answer { key: NEW_DETAILS, ..Answer::NONE });
        // A register is checked by comparing it with the class, which it must therefore hold.
        let can_be_checked = |blueprint: &Blueprint| {
            is_constant
                || matches!((*blueprint, class), (Blueprint::Plain { class, .. }, Value::Pmc(held)) if held == class)
        };
        match self.blueprint(self.frame.code().hll, class).filter(can_be_checked) {
            Some(Blueprint::Builtin(pmc_type)) => answer.number = pmc_type as u32,
            Some(Blueprint::Plain { class, number, attributes, initialiser }) if initialiser.is_null() => {
                (answer.number, answer.target, details.number) = (number, class, attributes as u32);
            }
            // An `end` in an initialiser ends only the run that the general path gives it.
            Some(Blueprint::Plain { class, number, attributes, initialiser })
                if self.heap.try_body::<Sub>(initialiser).is_some_and(|sub| !sub.code.uses(&[Op::End])) =>
            {
                self.cache(site, Answer { key: INITIALISED, number, target: class });
                self.cache(site, Answer { key: INITIALISER, number: attributes as u32, target: initialiser });
            }
            _ => {}
        }
        self.cache(site, answer);
        self.cache(site, details);
    }

    /// Where a lexical is, or that there is none, if the nesting of subs alone can tell.
    fn lexical_path(&mut self, code: CodeRef, name: Str) -> Option<Option<LexicalPath>> {
        for (owner, hops) in code.and_outers().zip(0..) {
            if let Some(register) = self.lexical_register(&owner, name) {
                return Some(Some(LexicalPath { hops, slot: owner.shape.slot(register), owner }));
            } else if owner.is_astray.get() || self.hll(owner.hll).has_had_dynamic_pads {
                return None;
            }
            owner.is_searched.set(true);
        }
        Some(None)
    }

    /// The sub that the current instruction calls by name.
    pub(crate) fn find_sub(&mut self, name: Str) -> Res<Pmc> {
        let (pc, code) = (self.pc, self.frame.code());
        let site = pc.site().filter(|_| pc.operands[0] < 0);
        if let Some(answer) = site.and_then(|site| site.answer(self.epoch, ONLY)) {
            return Ok(answer.target);
        }
        let Some(target) = self.find_name(name)?.non_null() else {
            return fail(ErrorType::GlobalNotFound, format!("Could not find non-existent sub {name}"));
        };
        // Replacing anything but a sub in a namespace starts no new epoch, and a lexical can change at any time.
        if let Some(site) = site
            && !Self::is_plain_data(target)
            && matches!(self.lexical_path(code, name), Some(None))
        {
            self.cache(site, Answer { key: ONLY, number: 0, target });
        }
        Ok(target)
    }

    /// The method that the current instruction calls, or null.
    pub(crate) fn method_for_call(&mut self, object: Pmc, name: Str) -> Res<Pmc> {
        let (pc, key) = (self.pc, receiver_key(object));
        let site = pc.site().filter(|_| pc.operands[1] < 0);
        if let Some(answer) = site.and_then(|site| site.answer(self.epoch, key)) {
            return Ok(answer.target);
        }
        let target = object.find_method(self, name)?;
        if let Some(site) = site.filter(|_| !target.is_null() && self.method_is_cacheable(object)) {
            self.cache(site, Answer { key, number: 0, target });
        }
        Ok(target)
    }
}
