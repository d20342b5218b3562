//! Ops, calls, and the sugar that stands for them.

use conure_pbc::Op;

use super::Line;
use super::term::{Side, starts_term};
use crate::assembler::Dialect;
use crate::assembler::fault::{Result, fault};
use crate::assembler::lexer::{DOT, Lexeme, Mark};
use crate::assembler::names::{Keyword, Symbol};
use crate::assembler::syntax::{Call, Statement, Term, Value};

/// Each comparison, and the ops that branch when it holds and when it does not.
const COMPARISONS: [(Op, Op, Op); 6] = [
    (Op::Iseq, Op::Eq, Op::Ne),
    (Op::Isne, Op::Ne, Op::Eq),
    (Op::Islt, Op::Lt, Op::Ge),
    (Op::Isle, Op::Le, Op::Gt),
    (Op::Isgt, Op::Gt, Op::Le),
    (Op::Isge, Op::Ge, Op::Lt),
];

impl Line<'_> {
    pub fn instruction(&mut self) -> Result<Statement> {
        if self.dialect == Dialect::Pasm {
            return self.op(Vec::with_capacity(4));
        }
        if self.is_mark(0, Mark::OpenParen) {
            let targets = self.members(Side::Receiver)?;
            self.expect(Mark::Assign)?;
            return Ok(Statement::Call(self.call()?, targets));
        }
        if !starts_term(self.peek()) {
            return Err(self.expected("an instruction"));
        }
        match self.ahead(1) {
            Lexeme::Mark(Mark::Assign) => return self.assignment(),
            Lexeme::Compound(op) => {
                let target = self.term()?;
                self.at += 1;
                return Ok(Statement::Op(op, vec![target, self.term()?]));
            }
            Lexeme::Mark(Mark::OpenBracket) if self.follows_key(1) == Lexeme::Mark(Mark::Assign) => {
                let mut operands = Vec::with_capacity(3);
                self.operand(&mut operands)?;
                self.at += 1;
                operands.push(self.term_or_key()?);
                return Ok(Statement::Op(Op::Set, operands));
            }
            _ if self.starts_call() => return Ok(Statement::Call(self.call()?, Vec::new())),
            _ => {}
        }
        match (self.peek(), self.keyword(0)) {
            (_, Some(Keyword::Goto)) => Ok(Statement::Op(Op::Branch, vec![self.destination()?])),
            (_, Some(keyword @ (Keyword::If | Keyword::Unless))) => self.conditional(keyword == Keyword::If),
            (_, Some(Keyword::Global)) => {
                self.at += 1;
                let name = self.term()?;
                self.expect(Mark::Assign)?;
                Ok(Statement::Op(Op::StoreGlobal, vec![name, self.term()?]))
            }
            (Lexeme::Word(_), _) => self.op(Vec::with_capacity(4)),
            _ => {
                self.at += 1;
                Err(self.expected("'=' or a call"))
            }
        }
    }

    /// The token after the key that opens `distance` tokens ahead.
    fn follows_key(&self, distance: usize) -> Lexeme {
        let rest = &self.tokens[self.at + distance..];
        let close = rest.iter().position(|token| matches!(token.lexeme, Lexeme::Mark(Mark::CloseBracket)));
        close.map_or(Lexeme::Newline, |close| rest[close + 1].lexeme)
    }

    /// Reads the name of an op and adds its operands to those that came before it.
    fn op(&mut self, mut operands: Vec<Term>) -> Result<Statement> {
        let place = self.place();
        let word = self.word("an op")?;
        let names = &self.tables.names;
        let Some(op) = names.op(word).or_else(|| variant_op(names.spelling(word))) else {
            let name = names.spelling(word);
            let known = Op::ALL.iter().filter(|op| !op.is_internal()).map(|op| op.name());
            return Err(fault(place, format!("unknown op '{name}'")).suggest(name, known.chain(["goto"])));
        };
        if !self.at_end() {
            self.operand(&mut operands)?;
            while self.eat(Mark::Comma) {
                self.operand(&mut operands)?;
            }
        }
        Ok(Statement::Op(op, operands))
    }

    fn assignment(&mut self) -> Result<Statement> {
        let target = self.term()?;
        self.at += 1;
        if self.starts_call() {
            return Ok(Statement::Call(self.call()?, vec![target.into()]));
        }
        let mut operands = Vec::with_capacity(4);
        operands.push(target);
        let prefix = match (self.peek(), self.keyword(0)) {
            (Lexeme::Operator(Op::Sub), _) => Some(Op::Neg),
            (Lexeme::Operator(Op::Bxor), _) => Some(Op::Bnot),
            (Lexeme::Operator(Op::Not), _) => Some(Op::Not),
            (Lexeme::Word(word), keyword) if self.is_op_here(word) => match keyword {
                Some(Keyword::Global) => Some(Op::FindGlobal),
                Some(Keyword::Addr) => Some(Op::SetAddr),
                _ => return self.op(operands),
            },
            _ => None,
        };
        self.at += usize::from(prefix.is_some());
        operands.push(self.term_or_key()?);
        let op = match prefix {
            Some(op) => op,
            None => self.infix(&mut operands)?,
        };
        Ok(Statement::Op(op, operands))
    }

    /// Whether the word after `=` is an op rather than a value.
    fn is_op_here(&self, word: Symbol) -> bool {
        let undeclared_op = || self.tables.names.op(word).is_some() && !(self.declared)(word);
        match self.ahead(1) {
            Lexeme::Newline => undeclared_op(),
            Lexeme::Int { signed: true, .. } | Lexeme::Num { signed: true, .. } => {
                self.ahead(2) != Lexeme::Newline || undeclared_op()
            }
            Lexeme::Mark(Mark::OpenBracket) => self.follows_key(1) != Lexeme::Newline || undeclared_op(),
            next => starts_term(next),
        }
    }

    /// Reads what follows the first value on the right of `=`, and returns the op for the whole.
    fn infix(&mut self, operands: &mut Vec<Term>) -> Result<Op> {
        let place = self.place();
        // In `a -1`, the lexer took the operator for a sign.
        let (negative, value) = match self.peek() {
            Lexeme::Int { value, signed: true } => (value < 0, Value::Int(value.wrapping_abs())),
            Lexeme::Num { value, signed: true } => (value.is_sign_negative(), Value::Num(value.abs())),
            Lexeme::Operator(op) if op != Op::Not => {
                self.at += 1;
                operands.push(self.term()?);
                return Ok(op);
            }
            _ => return self.subscript(operands).map(|()| Op::Set),
        };
        operands.push(Term { value, place });
        self.take(if negative { Op::Sub } else { Op::Add })
    }

    fn conditional(&mut self, is_if: bool) -> Result<Statement> {
        self.at += 1;
        let choose = |when_if, when_unless| if is_if { when_if } else { when_unless };
        // In `if null goto there`, null is a variable.
        let tests_null = self.keyword(0) == Some(Keyword::Null)
            && starts_term(self.ahead(1))
            && self.ahead(3) != Lexeme::Newline;
        self.at += usize::from(tests_null);
        let mut operands = Vec::with_capacity(3);
        operands.push(self.term()?);
        let op = match COMPARISONS.iter().find(|(test, ..)| self.peek() == Lexeme::Operator(*test)) {
            _ if tests_null => choose(Op::IfNull, Op::UnlessNull),
            Some(&(_, holds, fails)) => {
                self.at += 1;
                operands.push(self.term()?);
                choose(holds, fails)
            }
            None => choose(Op::If, Op::Unless),
        };
        operands.push(match self.keyword(0) {
            Some(Keyword::Goto) => self.destination()?,
            _ if self.eat(Mark::Comma) => self.term()?,
            _ => return Err(self.expected("'goto'")),
        });
        Ok(Statement::Op(op, operands))
    }

    /// Reads `goto name`.
    fn destination(&mut self) -> Result<Term> {
        self.at += 1;
        let place = self.place();
        Ok(Term { value: Value::Destination(self.word("a label")?), place })
    }

    pub fn starts_call(&self) -> bool {
        let opens = |distance| self.is_mark(distance, Mark::OpenParen);
        match self.ahead(1) {
            DOT => opens(3),
            Lexeme::Dotted(_) => opens(2),
            _ => opens(1),
        }
    }

    pub fn call(&mut self) -> Result<Call> {
        let first = self.term()?;
        let place = self.place();
        let (invocant, callee) = match self.peek() {
            DOT => {
                self.at += 1;
                (Some(first), self.term()?)
            }
            Lexeme::Dotted(name) => self.take((Some(first), Term { value: Value::Name(name), place }))?,
            _ if let Value::Text(name) = first.value => {
                (None, Term { value: Value::Text(self.tables.texts.unquoted(name)), ..first })
            }
            _ => (None, first),
        };
        Ok(Call { invocant, callee, arguments: self.members(Side::Sender)? })
    }
}

/// The op of one of Parrot's variants, whose names list their operands: `add_i_i_ic`.
fn variant_op(mut name: &str) -> Option<Op> {
    const SUFFIXES: [&str; 12] = ["i", "ic", "n", "nc", "s", "sc", "p", "pc", "k", "kc", "ki", "kic"];
    loop {
        name = name.rsplit_once('_').filter(|(_, suffix)| SUFFIXES.contains(suffix))?.0;
        if let Some(op) = Op::named(name) {
            return Some(op);
        }
    }
}
