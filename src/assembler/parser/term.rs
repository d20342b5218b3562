//! Operands, keys, and the members of argument and target lists.

use conure_pbc::ItemFlags;

use super::Line;
use crate::assembler::Dialect;
use crate::assembler::fault::{Result, fault};
use crate::assembler::lexer::{Lexeme, Mark};
use crate::assembler::names::Keyword;
use crate::assembler::syntax::{Member, Term, Value};

/// Which end of a transfer a list is at, which decides the flags that it allows.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Sender,
    Receiver,
}

pub fn starts_term(lexeme: Lexeme) -> bool {
    use Lexeme::{Huge, Int, Num, Temporary, Text, Type, Word};
    matches!(lexeme, Word(_) | Temporary(..) | Int { .. } | Num { .. } | Huge(_) | Text { .. } | Type(_))
}

impl Line<'_> {
    /// A name, a register or a literal.
    pub fn term(&mut self) -> Result<Term> {
        let place = self.place();
        let value = match self.peek() {
            Lexeme::Word(name) => Value::Name(name),
            Lexeme::Temporary(_, name) if self.dialect == Dialect::Pasm => {
                let name = self.tables.names.spelling(name);
                return Err(fault(place, format!("'{name}' is not a valid register name in PASM")));
            }
            Lexeme::Temporary(kind, name) => Value::Temporary(kind, name),
            Lexeme::Int { value, .. } => Value::Int(value),
            Lexeme::Type(built_in) => Value::Int(built_in as i64),
            Lexeme::Num { value, .. } => Value::Num(value),
            Lexeme::Huge(value) => Value::Huge(value),
            Lexeme::Text { id, .. } => Value::Text(id),
            _ => return Err(self.expected("a variable or a constant")),
        };
        self.take(Term { value, place })
    }

    pub fn term_or_key(&mut self) -> Result<Term> {
        let place = self.place();
        if self.is_mark(0, Mark::OpenBracket) {
            Ok(Term { value: Value::Key(self.key()?), place })
        } else {
            self.term()
        }
    }

    /// Adds an operand, and its subscript if it has one.
    pub fn operand(&mut self, operands: &mut Vec<Term>) -> Result<()> {
        operands.push(self.term_or_key()?);
        self.subscript(operands)
    }

    pub fn subscript(&mut self, operands: &mut Vec<Term>) -> Result<()> {
        if self.is_mark(0, Mark::OpenBracket) {
            let place = self.place();
            let parts = self.key()?;
            if parts.is_empty() {
                return Err(fault(place, "a subscript cannot be empty"));
            }
            operands.push(Term { value: Value::Subscript(parts), place });
        }
        Ok(())
    }

    /// Reads `[a; b .. c, d]`.
    pub fn key(&mut self) -> Result<Vec<Member>> {
        self.expect(Mark::OpenBracket)?;
        let mut parts = Vec::new();
        while !self.eat(Mark::CloseBracket) {
            let mut flags = ItemFlags::empty();
            if !parts.is_empty() && !self.eat(Mark::Semicolon) {
                if !self.eat(Mark::Comma) {
                    return Err(self.expected("';' or ']'"));
                }
                flags = ItemFlags::ALSO;
            }
            let up_to = self.eat(Mark::Range);
            let first = self.term()?;
            let starts = !up_to && self.eat(Mark::Range);
            flags.set(ItemFlags::RANGE_UP_TO, up_to);
            flags.set(ItemFlags::RANGE_START, starts);
            parts.push(Member { flags, ..first.into() });
            if starts && starts_term(self.peek()) {
                parts.push(Member { flags: ItemFlags::RANGE_END, ..self.term()?.into() });
            }
        }
        Ok(parts)
    }

    pub fn members(&mut self, side: Side) -> Result<Vec<Member>> {
        self.list(|line| line.member(side))
    }

    /// Reads `value :flag ...` or `"name" => value :flag ...`.
    pub fn member(&mut self, side: Side) -> Result<Member> {
        let mut member = Member::from(self.term_or_key()?);
        if self.eat(Mark::Arrow) {
            member =
                Member { flags: ItemFlags::NAMED, name: Some(member.term), ..self.term_or_key()?.into() };
        }
        while self.eat(Mark::Colon) {
            let (place, keyword) = (self.place(), self.keyword(0));
            member.flags |= match (keyword, side) {
                (Some(Keyword::Named), _) => ItemFlags::NAMED,
                (Some(Keyword::CallSig), _) => ItemFlags::CALL_SIG,
                (Some(Keyword::Flat), Side::Sender) | (Some(Keyword::Slurpy), Side::Receiver) => {
                    ItemFlags::SPREAD
                }
                (Some(Keyword::Optional), Side::Receiver) => ItemFlags::OPTIONAL,
                (Some(Keyword::OptFlag), Side::Receiver) => ItemFlags::OPT_FLAG,
                (Some(Keyword::UniqueReg), Side::Receiver) => ItemFlags::empty(),
                (_, Side::Sender) => return Err(self.expected("flat or named")),
                (_, Side::Receiver) => {
                    return Err(self.expected("slurpy, named, optional, opt_flag or unique_reg"));
                }
            };
            self.at += 1;
            member.unique_reg |= keyword == Some(Keyword::UniqueReg);
            if keyword == Some(Keyword::Named) && self.eat(Mark::OpenParen) {
                if member.name.replace(self.term()?).is_some() {
                    return Err(fault(place, "Named parameter with more than one name"));
                }
                self.expect(Mark::CloseParen)?;
            }
        }
        Ok(member)
    }
}
