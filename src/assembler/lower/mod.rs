//! Resolves the names in statements, and builds the lowered form from them.

mod block;
mod call;
mod declare;
mod lint;
mod operand;
mod pasm;
mod raw;
mod recover;
mod scope;
mod sub;

use conure_pbc::{DIRECT_REGISTERS, MAX_REGISTERS, MAX_SUB_SIZE, Operand, StrId, Text, TypeMap};
use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::fault::{Fault, Result, fault};
use super::ir::{Home, LinkError, Program, Unit};
use super::names::{Symbol, SymbolMap};
use super::parser::Parser;
use super::sources::Place;
use super::syntax::{Member, Statement, Term, Value};
use super::{Dialect, Settings, Tables};
use scope::{Binding, Scope};

/// Each sub has its own copy of its namespace's path.
const MAX_NAMESPACE_DEPTH: usize = 256;

/// These leave room, within what a module may hold, for the direct registers and for what ends a sub.
const MAX_VARIABLES: usize = 4_000_000;
const MAX_SIZE: usize = 16_000_000;
const _: () = assert!(MAX_VARIABLES < (MAX_REGISTERS - DIRECT_REGISTERS) as usize && MAX_SIZE < MAX_SUB_SIZE);

pub(super) struct Lowering<'a> {
    pub tables: &'a mut Tables,
    settings: Settings,
    program: Program,
    errors: Vec<Fault>,
    warnings: Vec<Fault>,
    /// The string for each word that has named a variable.
    variable_names: SymbolMap<StrId>,
    /// Where each of the program's subs starts.
    headers: Vec<Place>,
    /// The path of each namespace so far, in the order of their numbers in a [`Home`].
    paths: IndexSet<Vec<StrId>, RandomState>,
    home: Home,
    n_operators: bool,
    scope: Scope,
    /// The names after `goto` that are not labels, and so must be subs.
    destinations: Vec<(StrId, Box<Fault>)>,
    /// How many times a label has been missed.
    suggestions: usize,
    segments: Vec<pasm::Segment>,

    /// The dialect of the sub that is open, if one is. The fields below belong to that sub.
    open: Option<Dialect>,
    unit: Unit,
    state: sub::State,
    labels: SymbolMap<sub::Label>,
    block: Option<block::OpenBlock>,
}

/// A program and its warnings, or else one error or more.
pub type Lowered = std::result::Result<(Program, Vec<Fault>), Vec<Fault>>;

pub fn lower(parser: Parser, dialect: Dialect, settings: Settings, tables: &mut Tables) -> Lowered {
    let mut lowering = Lowering::new(settings, tables);
    if dialect == Dialect::Pasm {
        lowering.begin_pasm(Place { line: 1, ..Place::default() }).map_err(|fault| vec![*fault])?;
    }
    lowering.finish(parser)
}

impl Lowering<'_> {
    pub fn new(settings: Settings, tables: &mut Tables) -> Lowering<'_> {
        let home = Home { hll: tables.texts.intern_str("parrot"), path: 0 };
        Lowering {
            tables,
            settings,
            program: Program::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            variable_names: SymbolMap::default(),
            headers: Vec::new(),
            paths: IndexSet::from_iter([Vec::new()]),
            home,
            n_operators: false,
            scope: Scope::default(),
            destinations: Vec::new(),
            suggestions: 0,
            segments: Vec::new(),
            open: None,
            unit: Unit::default(),
            state: sub::State::default(),
            labels: SymbolMap::default(),
            block: None,
        }
    }

    /// Takes the remaining statements from a parser, and links the program.
    pub fn finish(mut self, mut parser: Parser) -> Lowered {
        if let Err(last) = self.take_statements(&mut parser).and_then(|()| self.link()) {
            self.errors.push(*last);
        }
        if self.errors.is_empty() { Ok((self.program, self.warnings)) } else { Err(self.errors) }
    }

    pub fn statement(&mut self, statement: Statement, place: Place) -> Result<()> {
        use Statement::*;
        self.unit.position = self.tables.sources.position(place);
        self.check_context(&statement, place)?;
        match statement {
            Label(name) => self.define_label(name, place)?,
            Op(op, terms) => self.op(op, &terms, place)?,
            Call(call, results) => self.call(&call, &results)?,
            TailCall(call) => self.tail_call(&call)?,
            Transfer(op, members) => self.transfer(op, &members)?,

            Begin(block) => self.begin_block(block, place),
            End(block) => self.end_block(block, place)?,
            Send(block, member) => self.send(block, member, place)?,
            Invocant(term) => self.invocant(term, place)?,
            LongCall { callee, is_method, continuation } => {
                self.long_call(callee, is_method, continuation, place)?
            }
            Result(member) => self.result(member, place)?,

            Local(kind, members) => {
                for member in &members {
                    let variable = self.local(kind, member)?;
                    self.state.locals.extend(self.settings.warnings.then_some((variable, member.term.place)));
                }
            }
            Param(kind, member) => self.param(kind, member)?,
            Lexical(name, term) => self.lexical(name, &term)?,
            Const { global, of, name, value } => self.constant(global, of, &name, &value)?,
            OpenScope(name) if self.open == Some(Dialect::Pir) => self.scope.open(name),
            OpenScope(name) => self.enter_namespace(&[Term { value: Value::Name(name), place }.into()])?,
            CloseScope(name) if self.scope.close(name) => {}
            CloseScope(name) => {
                return Err(fault(
                    place,
                    format!("the innermost open scope is not '{}'", self.spelling(name)),
                ));
            }

            Sub(header) => self.begin_sub(&header, Dialect::Pir, place)?,
            EndSub => self.end_sub()?,
            PasmSub(header) => self.pasm_sub(&header, place)?,
            BeginPasm => self.begin_pasm(place)?,
            EndPasm => self.end_pasm()?,
            Namespace(parts) => self.enter_namespace(&parts)?,
            Hll { name, library } => self.enter_hll(name, library),
            HllMap { core, user } => self.program.type_maps.push(TypeMap { hll: self.home.hll, core, user }),
            Library(name) => self.program.libraries.push(name),
            NOperators(on) => self.n_operators = on,
            Annotation => {}
        }
        if self.settings.warnings {
            self.state.places.resize(self.unit.sub.code.len(), place);
        }
        check_size(&self.unit, place)
    }

    /// Refuses a statement that cannot stand where it does: inside or outside a sub or a block.
    fn check_context(&self, statement: &Statement, place: Place) -> Result<()> {
        use Statement::*;
        let message = match (statement, self.open) {
            (Const { .. } | OpenScope(_) | HllMap { .. } | Library(_) | NOperators(_) | Annotation, _) => {
                return Ok(());
            }
            (Sub(_) | BeginPasm | Namespace(_) | Hll { .. }, Some(Dialect::Pir)) => {
                let error = fault(place, "this directive cannot stand inside a sub");
                return Err(self.with_advice_on_end(
                    error.related(self.state.place, "this sub has no '.end' before it"),
                ));
            }
            (Sub(_) | BeginPasm | Namespace(_) | Hll { .. }, _) | (EndPasm, Some(Dialect::Pasm)) => {
                return Ok(());
            }
            (EndPasm, _) => "'.eom' without '.emit'",
            (EndSub, None) => "'.end' without '.sub'",
            (_, None) => "this statement must be inside a sub",
            (
                Label(_)
                | Local(..)
                | Lexical(..)
                | End(_)
                | Send(..)
                | Invocant(_)
                | LongCall { .. }
                | Result(_),
                _,
            ) => {
                return Ok(());
            }
            _ => return self.block.as_ref().map_or(Ok(()), |block| Err(block.unclosed(place))),
        };
        Err(fault(place, message))
    }

    /// Adds advice to the error for a sub that is not closed, if its last line lacks only the dot.
    fn with_advice_on_end(&self, error: Box<Fault>) -> Box<Fault> {
        match self.unit.sub.code.last() {
            Some(last) if last.op == conure_pbc::Op::End => error.help(format!(
                "'end' on line {} is an op; the directive that closes a sub has a dot",
                last.position.line
            )),
            _ => error,
        }
    }

    fn spelling(&self, name: Symbol) -> &str {
        self.tables.names.spelling(name)
    }

    fn text_of(&mut self, name: Symbol) -> StrId {
        self.tables.texts.intern_ascii(self.tables.names.bytes(name))
    }

    fn enter(&mut self, hll: StrId, namespace: Vec<StrId>) {
        self.home = Home { hll, path: self.paths.insert_full(namespace).0 as u32 };
    }

    fn enter_hll(&mut self, name: StrId, library: Option<StrId>) {
        let texts = &mut self.tables.texts;
        self.program.libraries.extend(library.filter(|&library| !texts.get(library).bytes.is_empty()));
        let Text { charset, encoding, bytes } = texts.get(name);
        let hll = texts.intern(*charset, *encoding, &bytes.to_ascii_lowercase());
        self.enter(hll, Vec::new());
    }

    fn enter_namespace(&mut self, parts: &[Member]) -> Result<()> {
        let namespace = parts.iter().map(|part| match part.term.value {
            Value::Text(id) if part.flags.is_empty() => Ok(id),
            Value::Name(name) if part.flags.is_empty() => Ok(match self.scope.find(name) {
                Some(Binding::Constant(Operand::Str(id))) => id,
                _ => self.text_of(name),
            }),
            _ => Err(fault(
                part.term.place,
                "a namespace is named by strings or identifiers, with ';' between them",
            )),
        });
        if let Some(part) = parts.get(MAX_NAMESPACE_DEPTH) {
            return Err(fault(
                part.term.place,
                format!("namespaces are nested more than {MAX_NAMESPACE_DEPTH} deep"),
            ));
        }
        let namespace = namespace.collect::<Result<_>>()?;
        self.enter(self.home.hll, namespace);
        Ok(())
    }

    fn link(&mut self) -> Result<()> {
        match self.open {
            Some(Dialect::Pir) => {
                return Err(self.with_advice_on_end(fault(self.state.place, "this sub has no '.end'")));
            }
            Some(Dialect::Pasm) => self.end_pasm()?,
            None => {}
        }
        if !self.destinations.is_empty() {
            let subs: foldhash::HashSet<StrId> =
                self.program.units.iter().map(|unit| unit.sub.name).collect();
            let mut missing = std::mem::take(&mut self.destinations).into_iter();
            missing
                .try_for_each(|(name, error)| if subs.contains(&name) { Ok(()) } else { self.note(error) })?;
        }
        if !self.errors.is_empty() {
            return Ok(());
        }
        self.program.link().map_err(|LinkError::NestedInItself(id)| {
            fault(self.headers[id.0 as usize], "':outer' makes this sub nested in itself")
        })
    }
}

#[inline]
fn check_size(unit: &Unit, place: Place) -> Result<()> {
    let excess = match () {
        () if unit.variables.len() > MAX_VARIABLES => format!("{MAX_VARIABLES} variables and registers"),
        () if unit.sub.size() > MAX_SIZE => format!("{MAX_SIZE} instructions and operands"),
        () => return Ok(()),
    };
    Err(fault(place, format!("a sub cannot have more than {excess}"))
        .help("split it into smaller subs")
        .fatal())
}

#[cfg(test)]
mod tests;
