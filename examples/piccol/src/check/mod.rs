//! Checks the definitions of a program, and resolves its names.

mod library;
mod pipeline;

use conure::kit::{Diagnostic, Location};
use foldhash::{HashMap, HashSet};

use crate::Result;
use crate::syntax::{self, Item, TypeDefinition, TypeName};
use crate::typed::{Builtin, Function, Module};
use crate::types::{Type, Types};

/// Each atom of a value takes a register, and a few lines can define a type of 2^64 of them.
const PARTS_LIMIT: usize = 10_000;

pub fn check(items: &[Item]) -> Result<Module> {
    let types = Types::predefined();
    let builtins = library::builtins(&types).into_iter();
    let functions = builtins.map(|(signature, builtin)| (signature, Callee::Builtin(builtin))).collect();
    let mut checker = Checker { visible: types.newest(), types, functions, callees: Vec::new(), size: 0 };

    let mut headings = Vec::new();
    for item in items {
        match item {
            Item::Type(definition) => checker.define_type(definition)?,
            Item::Function(function) => headings.push(checker.declare(function, &headings)?),
        }
    }
    let functions = headings.iter().map(|heading| checker.function(heading)).collect::<Result<_>>()?;

    let takes_nothing = |heading: &Heading| heading.input == Type::VOID;
    let main =
        headings.iter().rposition(|heading| takes_nothing(heading) && heading.syntax.name.text == "main");
    Ok(Module { types: checker.types, functions, entry: main.or(headings.iter().rposition(takes_nothing)) })
}

/// A function whose body is still to be checked.
struct Heading<'a> {
    syntax: &'a syntax::Function,
    input: Type,
    output: Type,
    /// The last type that was defined before it.
    visible: Type,
}

#[derive(Clone, Copy)]
enum Callee {
    Builtin(Builtin),
    Function(usize),
}

struct Checker<'a> {
    types: Types,
    /// By name, input and output.
    functions: HashMap<(&'a str, Type, Type), Callee>,
    /// The last type that the code being checked may use.
    visible: Type,
    /// These two grow into the fields of the [`Function`] being checked.
    callees: Vec<usize>,
    size: usize,
}

impl<'a> Checker<'a> {
    fn define_type(&mut self, definition: &TypeDefinition) -> Result<()> {
        let (mut members, mut seen) = (Vec::new(), HashSet::default());
        for (name, of) in &definition.fields {
            if !seen.insert(&name.text) {
                return Err(Diagnostic::new(&name.at, format!("the field '{}' is repeated", name.text)));
            }
            members.push((&name.text[..], self.resolve(of)?));
        }
        let as_tuple = self.types.tuple_name(members.iter().map(|member| member.1));
        let (name, at) = match &definition.name {
            Some(TypeName::Plain(name)) => (name.text.clone(), &name.at),
            Some(TypeName::Tuple(named, at)) if self.tuple_name(named)? != as_tuple => {
                return Err(Diagnostic::new(at, format!("these are the fields of {as_tuple}")));
            }
            _ => (as_tuple, &definition.at),
        };
        if let Some(known) = self.types.named(&name) {
            let is_same =
                self.types[known].fields.iter().map(|field| (&field.name[..], field.of)).eq(members);
            let refusal = || Diagnostic::new(at, format!("{name} is already defined, with other fields"));
            return is_same.then_some(()).ok_or_else(refusal);
        }
        if self.types.parts_of(&members) > PARTS_LIMIT {
            let message = format!("this type is too large: the limit is {PARTS_LIMIT} fields at all depths");
            return Err(Diagnostic::new(at, message));
        }
        self.types.define(name, &members);
        self.visible = self.types.newest();
        Ok(())
    }

    fn declare(&mut self, syntax: &'a syntax::Function, earlier: &[Heading]) -> Result<Heading<'a>> {
        let (name, input, output) =
            (&syntax.name, self.resolve(&syntax.input)?, self.resolve(&syntax.output)?);
        let signature = (&name.text[..], input, output);
        if let Some(Callee::Function(twin)) =
            self.functions.insert(signature, Callee::Function(earlier.len()))
        {
            let refusal =
                Diagnostic::new(&name.at, format!("'{}' is already defined", self.title(signature)));
            return Err(refusal.note(&earlier[twin].syntax.name.at, "the first definition"));
        }
        Ok(Heading { syntax, input, output, visible: self.visible })
    }

    fn function(&mut self, &Heading { syntax, input, output, visible }: &Heading) -> Result<Function> {
        self.visible = visible;
        Ok(Function {
            title: self.title((&syntax.name.text, input, output)),
            input,
            body: self.body(&syntax.branches, input, output)?,
            at: syntax.name.at.clone(),
            callees: std::mem::take(&mut self.callees),
            size: std::mem::take(&mut self.size),
        })
    }

    fn title(&self, (name, input, output): (&str, Type, Type)) -> String {
        format!("{name} {}->{}", self.types[input].name, self.types[output].name)
    }

    fn resolve(&self, name: &TypeName) -> Result<Type> {
        match name {
            TypeName::Plain(name) => self.type_named(&name.text, &name.at),
            TypeName::Tuple(members, at) => self.type_named(&self.tuple_name(members)?, at),
        }
    }

    fn tuple_name(&self, members: &[TypeName]) -> Result<String> {
        Ok(self
            .types
            .tuple_name(members.iter().map(|member| self.resolve(member)).collect::<Result<Vec<_>>>()?))
    }

    fn type_named(&self, name: &str, at: &Location) -> Result<Type> {
        let refusal = || Diagnostic::new(at, format!("the type {name} is not defined"));
        match self.types.named(name) {
            Some(known) if known <= self.visible => Ok(known),
            Some(_) => Err(Diagnostic::new(at, format!("the type {name} is used before its definition"))),
            None if name.starts_with('[') => {
                Err(refusal().help("a tuple is defined like this: def [a:Int b:Sym];"))
            }
            None => Err(refusal().suggest(name, self.types.iter().map(|known| &known.name[..]))),
        }
    }
}
