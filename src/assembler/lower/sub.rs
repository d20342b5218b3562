//! The start and the end of a sub, and its labels.

use conure_pbc::{Item, ItemFlags, Kind, Op, Operand, Outer, Register, Slot, Span, StrId, Sub, SubFlags};

use super::Lowering;
use super::scope::Binding;
use crate::assembler::Dialect;
use crate::assembler::fault::{Fault, Result, fault};
use crate::assembler::ir::{Placement, Unit};
use crate::assembler::names::Symbol;
use crate::assembler::sources::Place;
use crate::assembler::syntax::Header;

/// How many undefined labels get a suggestion. Each costs a look at every label of its sub.
const MOST_SUGGESTIONS: usize = 16;

#[derive(Default)]
pub struct State {
    pub place: Place,
    pub slot: Option<Slot>,
    /// The implicit `self`, once something needs it.
    pub invocant: Option<Register>,
    pub params: Vec<Item>,
    /// Whether an instruction has been seen, which makes any further `.param` a pop.
    pub started: bool,
    /// How many errors earlier subs had.
    pub errors_before: usize,
    pub lexicals: foldhash::HashSet<(StrId, Register)>,
    /// For the warnings: the statement of each instruction, and the declaration of each `.local`.
    pub places: Vec<Place>,
    pub locals: Vec<(Register, Place)>,
}

#[derive(Clone, Copy)]
pub struct Label {
    pub id: u32,
    pub defined: Option<Place>,
    pub first_use: Option<Place>,
    /// Whether only `goto` names it, so that it can be a sub instead.
    only_goto: bool,
}

impl Lowering<'_> {
    pub fn begin_sub(&mut self, header: &Header, dialect: Dialect, place: Place) -> Result<()> {
        let vtable = header.vtable.map(|name| name.unwrap_or(header.name));
        let slot = vtable.map(|name| self.slot(name, place)).transpose()?;
        let (hll, namespace) = (self.home.hll, self.paths[self.home.path as usize].clone());
        let sub = Sub {
            name: header.name,
            hll,
            namespace,
            flags: header.flags,
            lexid: header.lexid,
            entry_name: header.entry_name,
            method_name: header.method_name,
            vtable,
            outer: header.outer.map(Outer::Running),
            multi: header.multi.clone(),
            code: Vec::with_capacity(8),
            operands: Vec::with_capacity(16),
            ..Sub::default()
        };
        let start = self.tables.sources.position(place);
        self.unit = Unit { sub, home: self.home, start, position: start, ..Unit::default() };
        self.state = State { place, slot, errors_before: self.errors.len(), ..State::default() };
        self.open = Some(dialect);
        if dialect == Dialect::Pir && header.flags.contains(SubFlags::METHOD) {
            let name = self.tables.names.intern(b"self");
            self.state.invocant = Some(self.declare(name, Kind::Pmc));
        }
        Ok(())
    }

    fn slot(&self, name: StrId, place: Place) -> Result<Slot> {
        let name = self.tables.texts.get(name).to_string();
        Slot::named(&name).ok_or_else(|| {
            fault(place, format!("'{name}' is not a v-table method, but was used with :vtable"))
                .suggest(&name, Slot::ALL.iter().map(|slot| slot.name()))
        })
    }

    pub fn end_sub(&mut self) -> Result<()> {
        self.finish_params();
        if self.settings.warnings {
            self.lint();
        }
        if self.unit.is_open() && self.unit.sub.flags.contains(SubFlags::MAIN) {
            self.unit.push(Op::End, &[]);
        } else if self.unit.is_open() && self.unit.sub.code.iter().any(|each| each.op == Op::SetReturns) {
            // Parrot's `set_returns` passes its values at once, so programs leave the `returncc` out.
            self.unit.push(Op::Returncc, &[]);
        } else if self.unit.is_open() {
            self.unit.push(Op::Return, &[Operand::Args(Span::default())]);
        }
        for (name, label, place) in self.undefined_labels() {
            let error = self.undefined_label(name, place);
            if !label.only_goto {
                self.note(error)?;
                continue;
            }
            let sub = self.text_of(name);
            self.destinations.push((sub, error));
            self.unit.position = self.tables.sources.position(place);
            self.unit.place(label.id);
            self.unit.refer(sub, self.home);
            self.unit.push(Op::TailCallNamed, &[Operand::Str(sub), Operand::Args(Span::default())]);
        }
        self.close_sub();
        Ok(())
    }

    pub fn close_sub(&mut self) {
        self.program.units.push(std::mem::take(&mut self.unit));
        self.headers.push(self.state.place);
        self.scope.leave_sub();
        self.labels.clear();
        self.open = None;
    }

    fn finish_params(&mut self) {
        let State { slot, invocant, params, .. } = &self.state;
        let declared = params.iter().filter(|param| !param.flags.contains(ItemFlags::OPT_FLAG)).count();
        // Without parameters any arguments will do, and `invoke` is passed only those of the call.
        let skips_invocant = |slot: Slot| slot != Slot::Invoke && ![0, slot.arity() + 1].contains(&declared);
        let invocant = match (invocant, slot) {
            (Some(register), _) => Some(Operand::Register(*register)),
            (None, Some(slot)) if skips_invocant(*slot) => Some(self.unit.temporary(Kind::Pmc)),
            _ => None,
        };
        self.unit.sub.flags.set(SubFlags::TAKES_SELF, invocant.is_some());
        let params = self.unit.list(invocant.map(Item::from).into_iter().chain(params.iter().copied()));
        self.unit.sub.params = Some(params).filter(|params| params.len > 0);
    }

    /// Declares a variable. With the same name and kind as an earlier one, it is that variable.
    pub fn declare(&mut self, name: Symbol, kind: Kind) -> Register {
        if let Some(Binding::Variable(earlier)) = self.scope.find_innermost(name)
            && earlier.kind == kind
        {
            return earlier;
        }
        let variable = self.named_variable(name, kind, Placement::Shared);
        self.scope.declare(name, Binding::Variable(variable));
        variable
    }

    pub fn named_variable(&mut self, name: Symbol, kind: Kind, placement: Placement) -> Register {
        let text = self.variable_names.get(name).copied().unwrap_or_else(|| {
            let text = self.text_of(name);
            self.variable_names.insert(name, text);
            text
        });
        let variable = self.unit.variable(kind, placement);
        self.unit.variables[variable.number as usize].name = Some(text);
        if self.settings.keep_variables {
            self.unit.pin(variable);
        }
        variable
    }

    fn label(&mut self, name: Symbol) -> Label {
        let known = self.labels.get(name).copied();
        known.unwrap_or_else(|| Label {
            id: self.unit.label(),
            defined: None,
            first_use: None,
            only_goto: true,
        })
    }

    pub fn define_label(&mut self, name: Symbol, place: Place) -> Result<()> {
        let label = self.label(name);
        if let Some(first) = label.defined {
            let message = format!("label '{}' is already defined", self.spelling(name));
            return Err(fault(place, message).related(first, "the first definition is here"));
        }
        self.unit.place(label.id);
        self.labels.insert(name, Label { defined: Some(place), ..label });
        Ok(())
    }

    pub fn use_label(&mut self, name: Symbol, place: Place, by_goto: bool) -> Operand {
        let label = self.label(name);
        let (first_use, only_goto) = (label.first_use.or(Some(place)), label.only_goto && by_goto);
        self.labels.insert(name, Label { first_use, only_goto, ..label });
        Operand::Label(label.id)
    }

    /// The labels that the sub uses and does not define, each with its first use, in that order.
    pub fn undefined_labels(&self) -> Vec<(Symbol, Label, Place)> {
        let undefined = |name| {
            let label = *self.labels.get(name).filter(|label| label.defined.is_none())?;
            Some((name, label, label.first_use?))
        };
        self.labels.symbols().filter_map(undefined).collect()
    }

    pub fn undefined_label(&mut self, name: Symbol, place: Place) -> Box<Fault> {
        self.suggestions += 1;
        // What follows an @ only makes a macro's label unique.
        let name = self.spelling(name);
        let shown = name.split('@').next().filter(|stem| !stem.is_empty()).unwrap_or(name);
        let error = fault(place, format!("undefined label '{shown}'"));
        if self.suggestions > MOST_SUGGESTIONS {
            return error;
        }
        let defined = |&other: &Symbol| self.labels.get(other).is_some_and(|label| label.defined.is_some());
        error.suggest(name, self.labels.symbols().filter(defined).map(|other| self.spelling(other)))
    }
}
