//! The general path of the calling conventions: flattening values, and binding them to targets.

use bitflags::bitflags;
use conure_pbc::{ItemFlags, Kind, Type};
use smallvec::SmallVec;

use crate::Vm;
use crate::code::{List, Member, Place};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::scope::HllId;
use crate::value::{Value, Values};

bitflags! {
    /// What `errorson` and `errorsoff` switch.
    #[derive(Clone, Copy)]
    pub struct ErrorChecks: i64 {
        const GLOBALS = 1;
        const OVERFLOW = 2;
        const PARAM_COUNT = 4;
        const RESULT_COUNT = 8;
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Params,
    Results,
    /// Results whose number is never checked, as in a handler.
    Lenient,
}

fn wrong<T>(message: String) -> Res<T> {
    fail(ErrorType::ValueError, message)
}

impl Values {
    /// Stores the positional values in plain targets, and says whether they were just what those wanted.
    #[inline]
    pub fn fill_exactly(&self, targets: List) -> bool {
        let fits = |(target, &value): (Member, &Value)| {
            ItemFlags::CLEARED.contains(target.flags) && target.place.try_set(value)
        };
        self.positional.len() == targets.items().len() && targets.iter().zip(&self.positional).all(fits)
    }
}

impl Vm {
    /// Appends the values of an argument list.
    #[inline]
    pub(crate) fn gather(&mut self, list: List, values: &mut Values) -> Res<()> {
        for member in list.iter() {
            if member.flags.is_empty() && values.named.is_empty() {
                values.positional.push(member.place.get());
            } else {
                self.gather_special(member, values)?;
            }
        }
        Ok(())
    }

    fn gather_special(&mut self, member: Member, values: &mut Values) -> Res<()> {
        let value = member.place.get();
        let spread = member.flags.intersects(ItemFlags::SPREAD | ItemFlags::CALL_SIG);
        let _loan = self.heap.lend(values.outside_bytes())?;
        match (member.name(), value) {
            (Some(name), _) if !spread => values.named.push((name, value)),
            (_, Value::Pmc(hash)) if spread && member.flags.contains(ItemFlags::NAMED) => {
                let all_boxed = self.heap.hash_entries(hash).all(|(_, value)| value.kind() == Kind::Pmc);
                if hash.pmc_type() == Type::Hash && all_boxed {
                    self.heap.hash_entries(hash).for_each(|entry| values.named.push(entry));
                } else {
                    values.named.extend(hash.flatten_named(self)?);
                }
            }
            _ if !values.named.is_empty() => {
                let position = values.positional.len() + values.named.len() + 1;
                return wrong(format!("positional inside named args at position {position}"));
            }
            (_, Value::Pmc(array)) if spread => {
                array.flatten(self, &mut values.positional)?;
                if member.flags.contains(ItemFlags::CALL_SIG) {
                    values.named.extend(array.flatten_named(self)?);
                }
            }
            _ => values.positional.push(value),
        }
        Ok(())
    }

    /// Stores a value in a register, converting it if need be.
    #[inline(always)]
    pub(crate) fn store(&mut self, place: Place, value: Value) -> Res<()> {
        self.store_for(self.frame.code().hll, place, value)
    }

    #[inline(always)]
    pub(super) fn store_for(&mut self, hll: HllId, place: Place, value: Value) -> Res<()> {
        if !place.try_set(value) {
            place.try_set(self.convert_for(hll, place.kind(), value)?);
        }
        Ok(())
    }

    fn convert_for(&mut self, hll: HllId, kind: Kind, value: Value) -> Res<Value> {
        if kind == Kind::Pmc {
            return self.box_for(hll, value).map(Value::Pmc);
        }
        // Each of many parameters may have to read a long text.
        self.checkpoint()?;
        value.to_kind(self, kind)
    }

    /// Binds values to the targets of a frame that is running or about to.
    pub(crate) fn bind(&mut self, values: &Values, targets: List, binding: Binding) -> Res<()> {
        if values.fill_exactly(targets) {
            return Ok(());
        }
        let (hll, _loan) = (targets.frame().code().hll, self.heap.lend(values.outside_bytes())?);
        let checked = match binding {
            Binding::Params => self.error_checks.contains(ErrorChecks::PARAM_COUNT),
            Binding::Results => self.error_checks.contains(ErrorChecks::RESULT_COUNT),
            Binding::Lenient => false,
        };
        let mut positional = &values.positional[..];
        // Which named values have a target.
        let mut claimed = SmallVec::<[bool; 16]>::new();
        claimed.extend(values.named.iter().map(|_| false));
        let mut takes_names = false;
        // Whether the latest target got a value, until its `:opt_flag` has been told.
        let mut was_given = None;
        for target in targets.iter() {
            if target.flags.contains(ItemFlags::OPT_FLAG) {
                was_given
                    .take()
                    .map_or(Ok(()), |given: bool| self.store_for(hll, target.place, given.into()))?;
                continue;
            }
            takes_names |= target.flags.contains(ItemFlags::NAMED);
            let value = if let Some(name) = target.name() {
                self.checkpoint()?;
                let by_name = claim(name, &values.named, &mut claimed)?;
                by_name.or_else(|| positional.split_off_first().copied())
            } else if target.flags.intersects(ItemFlags::SPREAD | ItemFlags::CALL_SIG) {
                Some(self.slurp(hll, target.flags, &mut positional, &values.named, &mut claimed)?.into())
            } else {
                positional.split_off_first().copied()
            };
            match value {
                Some(value) => self.store_for(hll, target.place, value)?,
                None if target.flags.contains(ItemFlags::OPTIONAL) => target.place.clear(),
                None if checked => return wrong(too_few(target, values, &targets, binding)),
                None if binding == Binding::Params || target.flags.contains(ItemFlags::CLEARED) => {
                    target.place.clear()
                }
                None => {}
            }
            was_given = Some(value.is_some());
        }
        if checked && !positional.is_empty() {
            let position = values.positional.len() - positional.len() + 1;
            return wrong(if takes_names && !values.named.is_empty() {
                format!("positional inside named args at position {position}")
            } else {
                wrong_count("too many", values, &targets, binding)
            });
        }
        match claimed.iter().position(|claimed| !claimed).filter(|_| takes_names && checked) {
            Some(stray) => {
                wrong(format!("too many named arguments - '{}' not expected", values.named[stray].0))
            }
            None => Ok(()),
        }
    }

    /// Collects what is left of the positional values, the named ones, or for `:call_sig` both.
    fn slurp(
        &mut self,
        hll: HllId,
        flags: ItemFlags,
        positional: &mut &[Value],
        named: &[(Str, Value)],
        claimed: &mut [bool],
    ) -> Res<Pmc> {
        let (whole, by_name) = (flags.contains(ItemFlags::CALL_SIG), flags.contains(ItemFlags::NAMED));
        let container_type = match () {
            () if whole => Type::Capture,
            () if by_name => Type::Hash,
            () => Type::ResizablePmcArray,
        };
        let container = self.new_mapped(hll, container_type)?;
        if whole || !by_name {
            for &value in std::mem::take(positional) {
                self.checkpoint()?;
                let value = self.box_for(hll, value)?;
                if container.is(Type::ResizablePmcArray) {
                    self.heap.push(container, value)?;
                } else {
                    container.push(self, value.into())?;
                }
            }
        }
        for (&(name, value), claimed) in
            named.iter().zip(claimed).filter(|(_, claimed)| (whole || by_name) && !**claimed)
        {
            let value = self.box_for(hll, value)?;
            if container.is(Type::Hash) {
                self.heap.hash_set(container, name, value)?;
            } else {
                container.set_keyed(self, name.into(), value.into())?;
            }
            *claimed = true;
        }
        Ok(container)
    }
}

fn claim(name: Str, named: &[(Str, Value)], claimed: &mut [bool]) -> Res<Option<Value>> {
    let mut matches = named.iter().zip(claimed).filter(|((key, _), _)| key.view() == name.view());
    let Some((&(_, value), claimed)) = matches.next() else { return Ok(None) };
    *claimed = true;
    match matches.next() {
        Some(_) => wrong(format!("duplicate named argument - '{name}' not expected")),
        None => Ok(Some(value)),
    }
}

fn too_few(missing: Member, values: &Values, targets: &List, binding: Binding) -> String {
    let takes_names = targets.iter().any(|target| target.flags.contains(ItemFlags::NAMED));
    match (missing.name(), values.named.first()) {
        (Some(name), _) => format!("too few arguments passed - missing required named arg '{name}'"),
        (None, Some((stray, _))) if !takes_names => {
            format!("too many named arguments - '{stray}' not expected")
        }
        (None, _) => wrong_count("too few", values, targets, binding),
    }
}

fn wrong_count(fault: &str, values: &Values, targets: &List, binding: Binding) -> String {
    let count = |without| targets.items().iter().filter(|item| !item.flags.intersects(without)).count();
    let not_positional = ItemFlags::OPT_FLAG | ItemFlags::SPREAD | ItemFlags::NAMED;
    let (least, most) = (count(not_positional | ItemFlags::OPTIONAL), count(not_positional));
    let passed = values.positional.len();
    let expected = match () {
        () if least == most => least.to_string(),
        () if passed < least => format!("at least {least}"),
        () => format!("at most {most}"),
    };
    let what = if binding == Binding::Params { "params" } else { "results" };
    format!("{fault} arguments passed ({passed}) - {expected} {what} expected")
}
