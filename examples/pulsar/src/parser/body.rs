//! Parses the code of a function, and flattens its blocks into labels and jumps.

use conure::kit::{Diagnostic, Location, Relation};

use super::scope::Scopes;
use super::{Definitions, Global};
use crate::Result;
use crate::code::{Builtin, Callee, Constant, GlobalId, Instruction, LabelId, LocalId, Routine};
use crate::lexer::{STAR, Token, Tokens};

pub(super) struct Body<'a, 's> {
    definitions: &'a mut Definitions,
    tokens: &'a mut Tokens<'s>,
    routine: &'a mut Routine,
    scopes: Scopes,
    innermost_loop: Option<Loop>,
}

#[derive(Clone, Copy)]
struct Loop {
    again: LabelId,
    exit: LabelId,
}

struct Condition {
    /// The code that pushes the operands that are not on the stack yet.
    operands: Vec<(Instruction, Location)>,
    relation: Relation,
    at: Location,
}

impl<'a, 's> Body<'a, 's> {
    pub fn new(
        definitions: &'a mut Definitions,
        tokens: &'a mut Tokens<'s>,
        routine: &'a mut Routine,
    ) -> Self {
        Body { definitions, tokens, routine, scopes: Scopes::default(), innermost_loop: None }
    }

    pub fn function(&mut self, params: Vec<String>) -> Result<()> {
        for name in params {
            self.declare(name);
        }
        if self.block()? { Ok(()) } else { Err(self.tokens.expected("'.' to close the function")) }
    }

    fn emit(&mut self, instruction: Instruction, at: &Location) {
        self.routine.code.push((instruction, at.clone()));
    }

    fn label(&mut self, name: &'static str) -> LabelId {
        self.routine.label_names.push(name);
        self.routine.label_names.len() - 1
    }

    fn declare(&mut self, name: String) -> LocalId {
        let local = self.routine.local_names.len();
        self.routine.local_names.push(name.clone());
        self.scopes.declare(name, local);
        local
    }
}

/// Blocks.
impl Body<'_, '_> {
    /// Parses a colon and the code after it. Returns whether `.`, `break` or `continue` closed the block;
    /// if not, the token that stopped it is next.
    fn block(&mut self) -> Result<bool> {
        let _level = self.definitions.nesting.enter(&self.tokens.at)?;
        self.tokens.expect(':')?;
        let scope = self.scopes.open();
        let closer = loop {
            let innermost = self.innermost_loop;
            match self.tokens.next {
                Token::End | Token::Else | Token::EndOfFile => break None,
                Token::Mark('.') => break Some(Instruction::Return),
                Token::Break => break Some(self.loop_jump("break", innermost.map(|it| it.exit))?),
                Token::Continue => break Some(self.loop_jump("continue", innermost.map(|it| it.again))?),
                Token::If => self.if_chain()?,
                Token::While | Token::Do => self.skippable_block()?,
                _ => self.operation()?,
            }
        };
        self.scopes.close(scope);
        let Some(closer) = closer else { return Ok(false) };
        let at = self.tokens.advance()?.1;
        self.emit(closer, &at);
        Ok(true)
    }

    fn loop_jump(&self, keyword: &str, target: Option<LabelId>) -> Result<Instruction> {
        let outside = || format!("'{keyword}' is outside any 'while' or 'do'");
        target.map(Instruction::Jump).ok_or_else(|| Diagnostic::new(&self.tokens.at, outside()))
    }

    /// Passes the `end` of a block that nothing else has closed.
    fn close(&mut self, is_closed: bool, opened_at: &Location) -> Result<()> {
        if is_closed || self.tokens.accept(&Token::End)? {
            return Ok(());
        }
        Err(self.tokens.expected("'end', '.', 'break' or 'continue'").note(opened_at, "this block is open"))
    }

    fn if_chain(&mut self) -> Result<()> {
        let (opened_at, end) = (self.tokens.at.clone(), self.label("end_if"));
        let is_closed = loop {
            let at = self.tokens.advance()?.1;
            let (condition, is_self_contained) = self.condition(&at, false)?;
            let otherwise = self.label("else");
            self.branch(&condition, false, otherwise);
            let is_closed = self.block()?;
            let has_else = !is_closed && self.tokens.accept(&Token::Else)?;
            if has_else {
                self.emit(Instruction::Jump(end), &at);
            }
            self.emit(Instruction::Label(otherwise), &at);
            if !has_else {
                break is_closed;
            } else if self.tokens.next != Token::If {
                break self.block()?;
            } else if !is_self_contained {
                let message = "'else if' cannot follow a condition that takes a value from the stack";
                return Err(Diagnostic::new(&self.tokens.at, message).note(&at, "this one does"));
            }
        };
        self.emit(Instruction::Label(end), &opened_at);
        self.close(is_closed, &opened_at)
    }

    /// A `while` is tested before its body and again after it, which saves a jump in each round.
    fn skippable_block(&mut self) -> Result<()> {
        let (keyword, at) = self.tokens.advance()?;
        let is_tested = keyword == Token::While && self.tokens.next != Token::Mark(':');
        let condition = if is_tested { Some(self.condition(&at, true)?.0) } else { None };
        let (top, exit) = (self.label("loop"), self.label("end_loop"));
        let again = if is_tested { self.label("test") } else { top };
        if let Some(condition) = &condition {
            self.branch(condition, false, exit);
        }
        self.emit(Instruction::Label(top), &at);
        let outer = self.innermost_loop.replace(Loop { again, exit });
        let is_closed = self.block()?;
        self.innermost_loop = outer;
        if let Some(condition) = &condition {
            self.emit(Instruction::Label(again), &at);
            self.branch(condition, true, top);
        } else if keyword == Token::While && !is_closed {
            self.emit(Instruction::Jump(top), &at);
        }
        self.emit(Instruction::Label(exit), &at);
        self.close(is_closed, &at)
    }

    /// Also returns whether it leaves the stack alone.
    fn condition(&mut self, keyword: &Location, is_while: bool) -> Result<(Condition, bool)> {
        let start = self.routine.code.len();
        let has_left = self.comparand()?;
        let (relation, at, is_self_contained) = match self.tokens.next {
            Token::Relation(relation) => {
                let at = self.tokens.advance()?.1;
                if !self.comparand()? {
                    return Err(self.tokens.expected("a number, a string or a name"));
                }
                (relation, at, has_left)
            }
            Token::Mark(':') if has_left && !is_while => (Relation::Eq, keyword.clone(), false),
            Token::Mark(':') => {
                self.emit(Instruction::Push(Constant::Integer(0)), keyword);
                (Relation::Ne, keyword.clone(), false)
            }
            _ => return Err(self.tokens.expected("a comparison or ':'")),
        };
        Ok((Condition { operands: self.routine.code.split_off(start), relation, at }, is_self_contained))
    }

    fn comparand(&mut self) -> Result<bool> {
        use Token::{Double, Integer, Name, String};
        let is_next = matches!(self.tokens.next, Integer(_) | Double(_) | String(_) | Name(_));
        Ok(is_next && self.lvalue().map(|()| true)?)
    }

    fn branch(&mut self, condition: &Condition, when: bool, target: LabelId) {
        self.routine.code.extend_from_slice(&condition.operands);
        self.emit(Instruction::Branch { relation: condition.relation, when, target }, &condition.at);
    }
}

/// Straight code.
impl Body<'_, '_> {
    fn operation(&mut self) -> Result<()> {
        let at = self.tokens.at.clone();
        match self.tokens.next {
            Token::Operator(operator) => {
                self.emit(Instruction::Operator(operator), &at);
                self.tokens.advance().map(drop)
            }
            Token::BothArrows => {
                self.emit(Instruction::Dup(1), &at);
                self.assignment()
            }
            Token::RightArrow => self.assignment(),
            Token::LeftArrow => self.move_out(),
            Token::Mark('(') => self.call(),
            Token::Relation(_) => {
                Err(Diagnostic::new(&at, "a comparison belongs in the condition of an 'if' or a 'while'"))
            }
            Token::Directive(_) => Err(Diagnostic::new(&at, "a directive cannot be inside a function")),
            Token::Global => Err(Diagnostic::new(&at, "a global cannot be defined inside a function")),
            _ => self.lvalue(),
        }
    }

    pub fn lvalue(&mut self) -> Result<()> {
        let at = self.tokens.at.clone();
        let instruction = match &self.tokens.next {
            Token::Integer(value) => Instruction::Push(Constant::Integer(*value)),
            Token::Double(value) => Instruction::Push(Constant::Double(*value)),
            Token::String(bytes) => Instruction::Push(Constant::String(bytes.clone())),
            Token::Name(name) => match self.scopes.find(name) {
                Some(local) => Instruction::Load(local),
                None => match self.global(name, &at)? {
                    Global { literal: Some(literal), .. } => Instruction::Push(literal.clone()),
                    global => Instruction::LoadGlobal(global.id),
                },
            },
            Token::Mark('[') => return self.list(&at),
            Token::Reference => return self.reference(),
            _ => return Err(self.tokens.expected("a value")),
        };
        self.emit(instruction, &at);
        self.tokens.advance().map(drop)
    }

    fn list(&mut self, at: &Location) -> Result<()> {
        let _level = self.definitions.nesting.enter(at)?;
        self.tokens.advance()?;
        let (start, mut length) = (self.routine.code.len(), 0);
        self.emit(Instruction::NewList(0), at);
        while !self.tokens.accept(&Token::Mark(']'))? {
            self.lvalue()?;
            self.emit(Instruction::Fill(length), at);
            length += 1;
            self.routine.code[start].0 = Instruction::NewList(length);
            if !self.tokens.accept(&Token::Mark(','))? && self.tokens.next != Token::Mark(']') {
                return Err(self.tokens.expected("',' or ']'"));
            }
        }
        Ok(())
    }

    fn global(&self, name: &str, at: &Location) -> Result<&Global> {
        let globals = &self.definitions.global_names;
        globals.get(name).ok_or_else(|| {
            let known = self.scopes.names().chain(sorted(globals.keys()));
            Diagnostic::new(at, format!("unknown name '{name}'")).suggest(name, known)
        })
    }

    fn mutable_global(&self, name: &str, at: &Location, change: &str) -> Result<GlobalId> {
        let global = self.global(name, at)?;
        if global.is_const {
            let error = Diagnostic::new(at, format!("the const '{name}' cannot be {change}"));
            return Err(error.note(&global.defined_at, "it is defined here"));
        }
        Ok(global.id)
    }

    fn assignment(&mut self) -> Result<()> {
        self.tokens.advance()?;
        let is_new = self.tokens.accept(&Token::Mark('!'))?;
        let (name, at) = self.tokens.name("a name to assign")?;
        let instruction = match self.scopes.find(&name) {
            Some(local) if !is_new => Instruction::Store(local),
            None if !is_new && self.definitions.global_names.contains_key(&name) => {
                Instruction::StoreGlobal(self.mutable_global(&name, &at, "assigned")?)
            }
            _ => Instruction::Store(self.declare(name)),
        };
        self.emit(instruction, &at);
        Ok(())
    }

    fn move_out(&mut self) -> Result<()> {
        self.tokens.advance()?;
        let (name, at) = self.tokens.name("a name to move")?;
        if let Some(local) = self.scopes.find(&name) {
            self.emit(Instruction::Load(local), &at);
            self.emit(Instruction::Push(Constant::Void), &at);
            self.emit(Instruction::Store(local), &at);
        } else {
            self.emit(Instruction::MoveGlobal(self.mutable_global(&name, &at, "moved")?), &at);
        }
        Ok(())
    }

    fn reference(&mut self) -> Result<()> {
        self.tokens.advance()?;
        self.tokens.expect('(').map_err(|error| error.help("a reference is '<& (name)' or '<& (*name)'"))?;
        let (callee, at) = self.callee()?;
        self.definitions.referenced.insert(callee);
        self.emit(Instruction::Push(Constant::Reference(callee)), &at);
        self.tokens.expect(')')
    }

    fn call(&mut self) -> Result<()> {
        self.tokens.advance()?;
        if self.tokens.accept(&Token::Mark('!'))? {
            self.instruction()?;
        } else {
            let (callee, at) = self.callee()?;
            self.emit(Instruction::Call(callee), &at);
        }
        self.tokens.expect(')')
    }

    fn callee(&mut self) -> Result<(Callee, Location)> {
        let (known, what, rule) = match self.tokens.accept(&STAR)? {
            true => (&self.definitions.native_names, "native function", "declared"),
            false => (&self.definitions.function_names, "function", "defined"),
        };
        let (name, at) = self.tokens.name("the name of a function")?;
        let Some(&callee) = known.get(&name) else {
            let error = Diagnostic::new(&at, format!("unknown {what} '{name}'"));
            let error = error.help(format!("a {what} must be {rule} before it is used"));
            return Err(error.suggest(&name, sorted(known.keys())));
        };
        Ok((callee, at))
    }

    fn instruction(&mut self) -> Result<()> {
        let (name, at) = self.tokens.name("the name of an instruction")?;
        let count = self.tokens.integer()?.unwrap_or(1).max(1) as usize;
        let instruction = match (&*name, Builtin::NAMED.iter().find(|(known, _)| *known == name)) {
            (_, Some(&(_, builtin))) => Instruction::Builtin(builtin),
            ("pop", _) => Instruction::Pop(count),
            ("dup", _) => Instruction::Dup(count),
            ("empty-list", _) => Instruction::NewList(0),
            ("icall", _) => {
                let called = self.label("called");
                self.emit(Instruction::CallReference(called), &at);
                Instruction::Label(called)
            }
            _ => {
                let known = Builtin::NAMED.map(|(known, _)| known).into_iter().chain([
                    "pop",
                    "dup",
                    "empty-list",
                    "icall",
                ]);
                return Err(
                    Diagnostic::new(&at, format!("unknown instruction '{name}'")).suggest(&name, known)
                );
            }
        };
        self.emit(instruction, &at);
        Ok(())
    }
}

/// Keeps a suggestion from depending on the order of a hash table.
fn sorted<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut names: Vec<&str> = names.map(String::as_str).collect();
    names.sort_unstable();
    names
}
