//! Checks the bodies of functions.

use conure::kit::{Diagnostic, Location};

use super::{Callee, Checker, library};
use crate::Result;
use crate::syntax::{self, Element, Form, Literal, Name, Settings};
use crate::typed::{Body, Pipeline, Step, Unary, Value};
use crate::types::{Atom, Field, Type};

/// A pipeline, as far as it has been checked.
struct Line<'a> {
    /// The type of `\\`.
    input: Type,
    steps: Pipeline,
    /// The element being checked.
    at: &'a Location,
    /// The results that nothing has taken, Void aside.
    left: Vec<(Type, &'a Location)>,
}

impl Line<'_> {
    fn add(&mut self, step: Step) {
        self.steps.push((step, self.at.clone()));
    }
}

impl Checker<'_> {
    pub(super) fn body(&mut self, branches: &[syntax::Pipeline], input: Type, output: Type) -> Result<Body> {
        let mut checked = Vec::new();
        for branch in branches {
            let line = self.line(branch, input)?;
            if !line.steps.iter().any(|(step, _)| matches!(step, Step::Fail)) {
                self.require(&line, branch, output, "this branch")?;
            }
            checked.push(line.steps);
        }
        Ok(Body { branches: checked, output })
    }

    /// Refuses a line unless it leaves just a `wanted`.
    fn require(&self, line: &Line, syntax: &syntax::Pipeline, wanted: Type, what: &str) -> Result<()> {
        let stray = line.left.iter().copied().find(|&(of, _)| of != wanted);
        let (found, at) = match stray {
            Some(stray) => stray,
            None => (self.sole_result(line)?, &syntax.end),
        };
        let (found_name, wanted_name) = (&self.types[found].name, &self.types[wanted].name);
        let refusal =
            || Diagnostic::new(at, format!("{what} must give {wanted_name}, but leaves {found_name}"));
        (found == wanted).then_some(()).ok_or_else(refusal)
    }

    fn sole_result(&self, line: &Line) -> Result<Type> {
        match line.left[..] {
            [] => Ok(Type::VOID),
            [(of, _)] => Ok(of),
            [(of, first), (_, second), ..] => {
                let note = format!("nothing takes this {}", self.types[of].name);
                Err(Diagnostic::new(second, "more than one value is left").note(first, note))
            }
        }
    }

    fn parenthesis(&mut self, pipeline: &syntax::Pipeline, input: Type) -> Result<(Pipeline, Type)> {
        let line = self.line(pipeline, input)?;
        let result = self.sole_result(&line)?;
        Ok((line.steps, result))
    }

    fn line<'a>(&mut self, pipeline: &'a syntax::Pipeline, input: Type) -> Result<Line<'a>> {
        let mut line = Line { input, steps: Vec::new(), at: &pipeline.end, left: Vec::new() };
        let mut previous = Type::VOID;
        for Element { form, at } in &pipeline.elements {
            let is_value = matches!(
                form,
                Form::Literal(_) | Form::Input | Form::Field(_) | Form::Tuple(_) | Form::Structure(..)
            );
            line.left.pop_if(|_| !is_value && previous != Type::VOID);
            line.at = at;
            previous = self.element(form, previous, &mut line)?;
            line.left.extend((previous != Type::VOID).then_some((previous, at)));
        }
        self.size += line.steps.len();
        Ok(line)
    }

    /// Adds the steps of an element, and gives its type.
    fn element(&mut self, form: &Form, previous: Type, line: &mut Line) -> Result<Type> {
        let (step, result) = match form {
            Form::Literal(literal) => (Step::Value(Value::Literal(literal.clone())), type_of(literal).into()),
            Form::Input => (Step::Value(Value::Input(0..self.types[line.input].atoms.len())), line.input),
            Form::Field(name) => {
                let field = self.field(line.input, name)?;
                (Step::Value(Value::Input(field.span.clone())), field.of)
            }
            Form::Tuple(members) => {
                let members = members.iter().map(|member| self.parenthesis(member, line.input));
                let (members, types): (_, Vec<_>) = members.collect::<Result<_>>()?;
                (Step::Value(Value::Tuple(members)), self.type_named(&self.types.tuple_name(types), line.at)?)
            }
            Form::Structure(name, settings) => {
                let of = self.resolve(name)?;
                line.add(Step::Value(Value::Default(of)));
                (self.modifier(of, settings, line.input)?, of)
            }
            Form::Modifier(settings) => (self.modifier(previous, settings, line.input)?, previous),
            Form::Accessor(name) => {
                let field = self.field(previous, name)?;
                (Step::Select(field.span.clone()), field.of)
            }
            Form::Call(name, output) => {
                let output = output.as_ref().map_or(Ok(Type::VOID), |output| self.resolve(output))?;
                (self.call((name, previous, output), line.at)?, output)
            }
            Form::CallAndLambda(name, lambda) => {
                let output = self.resolve(&lambda.output)?;
                let exists = |output| self.functions.contains_key(&(&name[..], previous, output));
                let passed = if !exists(output) && exists(Type::VOID) { Type::VOID } else { output };
                line.add(self.call((name, previous, passed), line.at)?);
                (Step::Lambda(self.body(&lambda.branches, passed, output)?), output)
            }
            Form::Lambda(lambda) => {
                let output = self.resolve(&lambda.output)?;
                (Step::Lambda(self.body(&lambda.branches, previous, output)?), output)
            }
            Form::Assembly(name) => return self.assembly(name, previous, line),
            Form::Operator(name, right) => {
                let (right, of) = self.parenthesis(right, line.input)?;
                let found = of.as_atom().filter(|_| of == previous);
                let Some((atom, (op, result))) =
                    found.zip(found.and_then(|atom| library::binary(name, atom)))
                else {
                    let (left, right) = (&self.types[previous].name, &self.types[of].name);
                    return Err(Diagnostic::new(
                        line.at,
                        format!("this operator cannot take {left} and {right}"),
                    ));
                };
                (Step::Binary(op, atom, Some(right)), result.into())
            }
        };
        line.add(step);
        Ok(result)
    }

    fn field(&self, of: Type, name: &Name) -> Result<&Field> {
        let whole = &self.types[of];
        whole.fields.iter().find(|field| field.name == name.text).ok_or_else(|| {
            Diagnostic::new(&name.at, format!("{} has no field '{}'", whole.name, name.text))
                .suggest(&name.text, whole.fields.iter().map(|field| &field.name[..]))
        })
    }

    fn modifier(&mut self, of: Type, settings: &Settings, input: Type) -> Result<Step> {
        let mut changes = Vec::new();
        for (name, value) in settings {
            let field = self.field(of, name)?;
            let (offset, wanted) = (field.span.start, field.of);
            let line = self.line(value, input)?;
            self.require(&line, value, wanted, &format!("the setting of '{}'", name.text))?;
            changes.push((offset, line.steps));
        }
        Ok(Step::Modify(changes))
    }

    fn call(&mut self, signature: (&str, Type, Type), at: &Location) -> Result<Step> {
        match self.functions.get(&signature) {
            Some(&Callee::Builtin(builtin)) => Ok(Step::Builtin(builtin)),
            Some(&Callee::Function(index)) => {
                self.callees.push(index);
                Ok(Step::Call(index))
            }
            None => Err(self.no_such_function(signature, at)),
        }
    }

    fn no_such_function(&self, signature: (&str, Type, Type), at: &Location) -> Diagnostic {
        let refusal = Diagnostic::new(at, format!("there is no function '{}'", self.title(signature)));
        let namesakes = self.functions.keys().filter(|known| known.0 == signature.0);
        let mut titles: Vec<_> = namesakes.map(|&known| self.title(known)).collect();
        if titles.is_empty() {
            let mut names: Vec<_> = self.functions.keys().map(|known| known.0).collect();
            names.sort_unstable();
            return refusal.suggest(signature.0, names);
        }
        titles.sort();
        refusal.help(format!("those of that name are: {}", titles.join(", ")))
    }

    fn assembly(&self, name: &str, previous: Type, line: &mut Line) -> Result<Type> {
        let taken = &self.types[previous];
        let members: Option<Vec<Atom>> =
            taken.fields.iter().map(|field| field.of.as_atom().filter(|_| taken.is_tuple())).collect();
        let (step, result) = match (name, previous.as_atom(), members.as_deref()) {
            ("if", Some(Atom::Bool), _) => (Step::Test, Type::VOID),
            ("fail", ..) if previous == Type::VOID => (Step::Fail, Type::VOID),
            ("noop", _, Some(&[atom])) => return Ok(atom.into()),
            ("bnot", _, Some([Atom::UInt, Atom::UInt])) => {
                line.add(Step::Select(1..2));
                (Step::Unary(Unary::Not, Atom::UInt), Atom::UInt.into())
            }
            (_, Some(atom), _) if let Some((op, result)) = library::unary(name, atom) => {
                (Step::Unary(op, atom), result.into())
            }
            (_, _, Some(&[atom, other]))
                if let Some((op, result)) = library::binary(name, atom).filter(|_| atom == other) =>
            {
                (Step::Binary(op, atom, None), result.into())
            }
            _ => return Err(no_such_assembly(name, &taken.name, line.at)),
        };
        line.add(step);
        Ok(result)
    }
}

fn no_such_assembly(name: &str, taken: &str, at: &Location) -> Diagnostic {
    let refuse = |message: String| Diagnostic::new(at, message);
    match name {
        "if" => refuse(format!("a test takes Bool, not {taken}")),
        "fail" => refuse(format!("'fail' takes Void, not {taken}")),
        _ if library::assembly_names().any(|known| known == name) => {
            refuse(format!("${name} cannot take {taken}"))
        }
        _ => {
            refuse(format!("there is no assembly function ${name}")).suggest(name, library::assembly_names())
        }
    }
}

fn type_of(literal: &Literal) -> Atom {
    match literal {
        Literal::Int(_) => Atom::Int,
        Literal::UInt(_) => Atom::UInt,
        Literal::Real(_) => Atom::Real,
        Literal::Bool(_) => Atom::Bool,
        Literal::Sym(_) => Atom::Sym,
    }
}
