//! The cause of an uncaught exception, where its message, which programs match on, does not give it.
//!
//! It is worked out from the instruction that threw, so an exception that is caught pays nothing. No PIR runs.

use conure_pbc::{Access, Item, ItemFlags, Op, Operand, Type, Use, visible};

use super::{Exception, Sub};
use crate::code::Place;
use crate::error::ErrorType;
use crate::heap::{Pmc, Str};
use crate::load::FileRole;
use crate::pmc::object::Class;
use crate::pmc::vtable_of;
use crate::scope::Namespace;
use crate::value::Value;
use crate::{Vm, suggestion};

const MOST_NAMESPACES_SEARCHED: usize = 10_000;
const MOST_SIGNATURES_SHOWN: usize = 12;
/// Many names may share one long text, so longer ones are not copied. They would not be suggested anyway.
const LONGEST_NAME: usize = 128;

fn suggestible(name: Str) -> Option<String> {
    (name.len() <= LONGEST_NAME).then(|| name.to_string())
}

impl Vm {
    /// A line of advice on an exception that the current instruction has thrown.
    pub(super) fn advice_line(&mut self, exception: Pmc) -> Option<String> {
        let Value::Int(error_type) = self.heap.try_body::<Exception>(exception)?.fields[Exception::TYPE]
        else {
            return None;
        };
        let is = |wanted: ErrorType| error_type == wanted as i64;
        let code = self.frame.code();
        // What support code works on means nothing to the reader of the source.
        let instruction = code.instruction(self.pc).filter(|instruction| instruction.position.line != 0)?;
        let operands = code.definition().operands_of(instruction);
        let [first, second] =
            [0, 1].map(|index| operands.get(index).and_then(|&operand| self.value_of(operand)));
        let advice = match (instruction.op, first, second) {
            // Parrot's tests expect this report to end with its backtrace, so more must be asked for.
            (op, ..) if is(ErrorType::NullRegAccess) && self.warnings != 0 => {
                self.null_operands(op, operands)
            }
            (Op::CallNamed | Op::TailCallNamed | Op::StackCall, Some(Value::Str(name)), _)
            | (Op::FindSubNotNull, _, Some(Value::Str(name)))
                if is(ErrorType::GlobalNotFound) =>
            {
                self.missing_sub(name)
            }
            (Op::CallMethod | Op::TailCallMethod, Some(Value::Pmc(object)), Some(Value::Str(name))) => {
                if is(ErrorType::MethNotFound) {
                    self.missing_method(object, name)
                } else if is(ErrorType::SystemExit) {
                    let multi =
                        self.method_is_cacheable(object).then(|| object.find_method(self, name))?.ok()?;
                    self.unfit_candidates(multi, first, operands)
                } else {
                    None
                }
            }
            (Op::CallNamed | Op::TailCallNamed, Some(Value::Str(name)), _) if is(ErrorType::SystemExit) => {
                let multi = self.find_name(name).ok()?;
                self.unfit_candidates(multi, None, operands)
            }
            (Op::CallPmc | Op::TailCall, Some(Value::Pmc(multi)), _) if is(ErrorType::SystemExit) => {
                self.unfit_candidates(multi, None, operands)
            }
            (Op::LoadBytecode, Some(Value::Str(name)), _) if is(ErrorType::LibraryNotLoadedError) => {
                self.search.why_missing(FileRole::Library, &name.to_file_name())
            }
            _ => None,
        };
        advice.map(|advice| format!("help: {}\n", visible(&advice)))
    }

    fn value_of(&mut self, operand: Operand) -> Option<Value> {
        let unit = self.frame.code().unit;
        match operand {
            Operand::Register(register) => Place::of(self.frame, register).map(Place::get),
            Operand::Int(int) => Some(int.into()),
            Operand::Num(num) => Some(num.into()),
            Operand::Str(id) => Some(self.heap.unit_string(unit, id).into()),
            Operand::Pmc(id) => self.constant(unit, id).ok().map(Value::from),
            _ => None,
        }
    }

    /// Names the variables that the instruction reads and that are null.
    fn null_operands(&self, op: Op, operands: &[Operand]) -> Option<String> {
        let code = self.frame.code();
        let (sub, index) = (code.definition(), code.index_of(self.pc));
        let null_names = |(&operand, access): (&Operand, Access)| {
            let mut names = Vec::new();
            sub.visit_registers(operand, access, &mut |register, how| {
                let value = Place::of(self.frame, register).map(Place::get);
                if how == Use::Read && matches!(value, Some(Value::Pmc(pmc)) if pmc.is_null()) {
                    let variable = sub.variable_in(register, index);
                    names.extend(variable.map(|variable| format!("'{}'", code.module.text(variable.name))));
                }
            });
            names
        };
        let all = operands.iter().zip(op.form_of(operands)?.params().iter().map(|param| param.access));
        // It is usually no fault to pass a null PMC, so arguments are suspected last.
        let (lists, others): (Vec<_>, Vec<_>) =
            all.partition(|(operand, _)| matches!(operand, Operand::Args(_)));
        let named = |group: Vec<_>| group.into_iter().flat_map(null_names).collect::<indexmap::IndexSet<_>>();
        let names = Vec::from_iter(
            [others, lists].map(named).into_iter().find(|names| !names.is_empty()).unwrap_or_default(),
        );
        match &names[..] {
            [] if op == Op::Sprintf => {
                Some("the format needs more values than the array has, or one is null".into())
            }
            [] => None,
            [only] => Some(format!("{only} is null")),
            [several @ .., last] => Some(format!("{} and {last} are null", several.join(", "))),
        }
    }

    fn missing_sub(&self, name: Str) -> Option<String> {
        let holds_it = |namespace| self.is_sub(self.namespace_entry(namespace, name).binding.referent());
        let mut namespaces = vec![self.root_namespace];
        for next in 0..MOST_NAMESPACES_SEARCHED {
            let Some(&namespace) = namespaces.get(next) else { break };
            if holds_it(namespace) {
                let path: Vec<_> =
                    self.namespace_path(namespace).iter().map(|part| format!("'{part}'")).collect();
                return Some(format!(
                    "the sub of that name is in another namespace: [{}] from the root",
                    path.join(";")
                ));
            }
            let entries = self.heap.try_body::<Namespace>(namespace)?.entries.iter();
            let room = MOST_NAMESPACES_SEARCHED - namespaces.len();
            namespaces.extend(entries.filter_map(|(_, entry)| entry.child.non_null()).take(room));
        }
        let in_reach =
            [self.frame.code().namespace, self.hll_namespace()].map(|namespace| self.subs_in(namespace));
        suggestion(&name.to_string(), in_reach.iter().flatten().map(String::as_str))
    }

    fn subs_in(&self, namespace: Pmc) -> Vec<String> {
        let entries =
            self.heap.try_body::<Namespace>(namespace).into_iter().flat_map(|body| body.entries.iter());
        entries
            .filter(|(_, entry)| self.is_sub(entry.value()))
            .filter_map(|(name, _)| suggestible(name))
            .collect()
    }

    fn missing_method(&mut self, object: Pmc, name: Str) -> Option<String> {
        let (classes, types) = self.ancestors_of(object).ok()?;
        let mut known = Vec::new();
        for class in classes.into_iter().filter_map(|class| self.heap.try_body::<Class>(class)) {
            let sub = self.namespace_entry(class.namespace, name).binding.referent();
            if self.heap.try_body::<Sub>(sub).is_some() && !self.is_method(sub) {
                return Some(format!("'{};{name}' is a sub, but has no ':method'", class.full_name));
            }
            known.extend(class.members.methods.iter().filter_map(|(name, _)| suggestible(name)));
        }
        let native = types.into_iter().flat_map(|pmc_type| vtable_of(pmc_type).methods(pmc_type));
        suggestion(&name.to_string(), known.iter().map(String::as_str).chain(native.map(|method| method.0)))
    }

    /// Sets the types of a call's arguments beside the signatures that they do not fit.
    fn unfit_candidates(
        &mut self,
        multi: Pmc,
        invocant: Option<Value>,
        operands: &[Operand],
    ) -> Option<String> {
        let code = self.frame.code();
        let list = operands
            .iter()
            .find_map(|operand| if let Operand::Args(span) = operand { Some(*span) } else { None })?;
        let mut types = Vec::from_iter(invocant.map(|invocant| self.dispatch_name(invocant)));
        let mut first = invocant;
        for &Item { value, flags, .. } in code.definition().list(list) {
            let value = self.value_of(value)?;
            if !flags.contains(ItemFlags::NAMED) {
                first = first.or(Some(value));
                let spread = if flags.contains(ItemFlags::SPREAD) { " :flat" } else { "" };
                types.push(self.dispatch_name(value) + spread);
            }
        }
        let line = multi.is(Type::MultiSub).then(|| self.line_of_multis(multi, first))?.ok()?;
        let candidates = line.multis.iter().flat_map(|&multi| self.heap.elements::<Pmc>(multi));
        let mut signatures =
            candidates.filter_map(|&sub| Some(format!("({})", self.signature_from(sub, 0)?.join(", "))));
        let mut shown: Vec<String> = signatures.by_ref().take(MOST_SIGNATURES_SHOWN).collect();
        shown.extend(signatures.next().map(|_| "...".into()));
        let shown = if shown.is_empty() {
            "there are no candidates".into()
        } else {
            format!("the candidates take {}", shown.join(", "))
        };
        Some(format!("the arguments are ({}), but {shown}", types.join(", ")))
    }

    /// The type of a value, as a signature would name it.
    fn dispatch_name(&self, value: Value) -> String {
        let Value::Pmc(pmc) = value else { return value.kind().name().into() };
        let class = self.heap.slots(pmc).first().and_then(|&class| self.heap.try_body::<Class>(class));
        class.map_or_else(|| pmc.pmc_type().name().into(), |class| class.full_name.to_string())
    }
}
