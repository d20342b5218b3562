//! Parses definitions. Every name is defined before its use, so one pass also resolves and checks them all.

mod body;
mod scope;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use conure::kit::{Diagnostic, Location, Nesting, Source};

use crate::Result;
use crate::code::{Callee, Constant, GlobalId, Instruction, Module, Native, Routine, RoutineId, Signature};
use crate::lexer::{STAR, Token, Tokens};
use body::Body;

struct Global {
    id: GlobalId,
    is_const: bool,
    /// The value of a const that is a plain literal, which is used in its place.
    literal: Option<Constant>,
    defined_at: Location,
}

/// What the text has defined so far.
#[derive(Default)]
struct Definitions {
    routines: Vec<Routine>,
    functions: Vec<RoutineId>,
    natives: Vec<Native>,
    native_numbers: HashMap<Native, usize>,
    global_count: usize,
    referenced: BTreeSet<Callee>,
    start: Routine,

    function_names: HashMap<String, Callee>,
    native_names: HashMap<String, Callee>,
    global_names: HashMap<String, Global>,
    main: Option<(Callee, usize, Location)>,
    files: HashSet<PathBuf>,
    nesting: Nesting,
}

pub fn parse(source: &Source) -> Result<Module> {
    let mut definitions = Definitions::default();
    definitions.declare_native(Native { name: "stack-dump!".into(), params: 0, results: 0 });
    definitions.files.extend(Path::new(source.name()).canonicalize());
    definitions.file(source)?;
    definitions.finish(source)
}

impl Definitions {
    fn file(&mut self, source: &Source) -> Result<()> {
        let tokens = &mut Tokens::new(source)?;
        loop {
            match &tokens.next {
                Token::EndOfFile => return Ok(()),
                Token::Global => self.global(tokens)?,
                Token::Directive(name) if name == "include" => self.include(tokens)?,
                Token::Directive(name) => {
                    let error = Diagnostic::new(&tokens.at, format!("unknown directive '#{name}'"));
                    return Err(error.help("the only directive is '#include'"));
                }
                token if *token == STAR => self.function(tokens)?,
                _ => return Err(tokens.expected("a function, a global or '#include'")),
            }
        }
    }

    fn include(&mut self, tokens: &mut Tokens) -> Result<()> {
        tokens.advance()?;
        let (Token::String(name), at) = (&tokens.next, &tokens.at) else {
            return Err(tokens.expected("a path in double quotes"));
        };
        let _level = self.nesting.enter(at)?;
        let folder = Path::new(at.source().name()).parent().unwrap_or(Path::new(""));
        let path = normalised(&folder.join(&*String::from_utf8_lossy(name)));
        let refuse = |fault: std::io::Error| {
            Diagnostic::new(at, format!("cannot include '{}': {fault}", path.display()))
        };
        let source = at.source().include(&path).map_err(refuse)?;
        if self.files.insert(path.canonicalize().map_err(refuse)?) {
            self.file(&source)?;
        }
        tokens.advance().map(drop)
    }

    fn function(&mut self, tokens: &mut Tokens) -> Result<()> {
        tokens.advance()?;
        tokens.expect('(')?;
        let is_native = tokens.accept(&STAR)?;
        let (name, at) = tokens.name("the name of a function")?;
        let mut params = Vec::new();
        while !tokens.accept(&Token::Mark(')'))? {
            params.push(tokens.name("a parameter or ')'")?.0);
        }
        let signature = Signature { name, params: params.len(), results: result_count(tokens)? };
        if is_native {
            self.declare_native(signature);
            return tokens.expect('.').map_err(|error| error.help("a native function has no body"));
        }
        let callee = Callee::Function(self.functions.len());
        if signature.name == "main" {
            self.main = Some((callee, params.len(), at));
        }
        self.function_names.insert(signature.name.clone(), callee);
        let routine = self.routine(tokens, signature, params)?;
        self.functions.push(routine);
        Ok(())
    }

    fn routine(
        &mut self,
        tokens: &mut Tokens,
        signature: Signature,
        params: Vec<String>,
    ) -> Result<RoutineId> {
        let mut routine = Routine { signature, ..Routine::default() };
        Body::new(self, tokens, &mut routine).function(params)?;
        self.routines.push(routine);
        Ok(self.routines.len() - 1)
    }

    /// A declaration that repeats an earlier one keeps its number.
    fn declare_native(&mut self, native: Native) {
        let index = *self.native_numbers.entry(native.clone()).or_insert_with(|| {
            self.natives.push(native.clone());
            self.natives.len() - 1
        });
        self.native_names.insert(native.name, Callee::Native(index));
    }

    fn global(&mut self, tokens: &mut Tokens) -> Result<()> {
        tokens.advance()?;
        let is_const = tokens.accept(&Token::Const)?;
        let mut value = Routine::default();
        if tokens.next != Token::RightArrow {
            Body::new(self, tokens, &mut value).lvalue()?;
        }
        if !tokens.accept(&Token::RightArrow)? {
            return Err(tokens.expected("'->'"));
        }
        let (name, at) = tokens.name("the name of a global")?;
        if let Some(old) = self.global_names.get(&name).filter(|old| old.is_const || is_const) {
            let message = match old.is_const {
                true => format!("the const '{name}' cannot be defined again"),
                false => format!("the global '{name}' cannot be defined again as a const"),
            };
            return Err(Diagnostic::new(&at, message).note(&old.defined_at, "it is first defined here"));
        }
        if value.code.is_empty() {
            let signature = Signature { name: format!("global {name}"), params: 0, results: 1 };
            value.code.push((Instruction::Produce(self.routine(tokens, signature, Vec::new())?), at.clone()));
        }
        let literal = match &value.code[..] {
            [(Instruction::Push(literal), _)] if is_const => Some(literal.clone()),
            _ => None,
        };
        let id = self.global_count;
        if literal.is_none() {
            self.global_count += 1;
            self.start.code.append(&mut value.code);
            self.start.code.push((Instruction::StoreGlobal(id), at.clone()));
        }
        self.global_names.insert(name, Global { id, is_const, literal, defined_at: at });
        Ok(())
    }

    fn finish(self, source: &Source) -> Result<Module> {
        let Definitions { mut routines, functions, natives, global_count, referenced, mut start, .. } = self;
        let Some((main, params, at)) = self.main else {
            let error = Diagnostic::new(&source.end(), "there is no function called 'main'");
            return Err(error.help("a program starts in '*(main args):'"));
        };
        if params > 1 {
            return Err(Diagnostic::new(&at, "'main' takes one parameter or none"));
        }
        let arguments = (params == 1).then_some(Instruction::PushArguments);
        let run = [Instruction::Call(main), Instruction::PrintResults, Instruction::Return];
        start.code.extend(arguments.into_iter().chain(run).map(|instruction| (instruction, at.clone())));
        start.signature.name = "(start)".into();
        routines.push(start);
        let (path, start) = (source.name().into(), routines.len() - 1);
        Ok(Module { path, start, routines, functions, natives, global_count, referenced })
    }
}

fn result_count(tokens: &mut Tokens) -> Result<usize> {
    if !tokens.accept(&Token::RightArrow)? {
        return Ok(0);
    }
    let at = tokens.at.clone();
    let count = tokens.integer()?.ok_or_else(|| tokens.expected("the number of results"))?;
    count.try_into().map_err(|_| Diagnostic::new(&at, "the number of results cannot be negative"))
}

/// The path with no `.`, and no `..` after a folder that is not a link.
fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        if part == Component::ParentDir && normal.file_name().is_some() && !normal.is_symlink() {
            normal.pop();
        } else {
            normal.push(part);
        }
    }
    normal
}
