//! The statements that start with a dot.

use conure_pbc::{Kind, MultiType, Op, StrId, SubFlags, Type};

use super::Line;
use super::term::Side;
use crate::assembler::Dialect;
use crate::assembler::fault::{Result, fault};
use crate::assembler::lexer::{Lexeme, Mark};
use crate::assembler::names::{Keyword, Symbol};
use crate::assembler::syntax::{Block, ConstType, Header, Member, Statement, Term, Value};

impl Line<'_> {
    pub fn directive(&mut self, name: Symbol) -> Result<Statement> {
        use Keyword::*;
        let (place, pasm) = (self.place(), self.dialect == Dialect::Pasm);
        let Some(keyword) = self.tables.names.keyword(name) else { return Err(self.unknown_directive(name)) };
        let misplaced =
            |line: &Self, why| fault(place, format!("'.{}' {why}", line.tables.names.spelling(name)));
        if pasm
            && !matches!(
                keyword,
                PccSub | Lex | Const | Namespace | Hll | HllMap | Loadlib | Pragma | Eom | Annotate
            )
        {
            return Err(misplaced(self, "is not part of PASM"));
        }
        self.at += 1;
        Ok(match keyword {
            PccSub if pasm => self.pasm_header()?,
            Sub | PccSub => {
                let name = self.name("the name of a sub")?;
                let mut header =
                    Box::new(Header { name: self.tables.texts.unquoted(name), ..Header::default() });
                self.sub_flags(&mut header)?;
                Statement::Sub(header)
            }
            End => Statement::EndSub,
            Emit => Statement::BeginPasm,
            Eom => Statement::EndPasm,

            Local => self.local()?,
            Param => Statement::Param(self.kind()?, self.member(Side::Receiver)?),
            Lex => {
                let name = self.string("the name of a lexical")?;
                self.expect(Mark::Comma)?;
                Statement::Lexical(name, self.term()?)
            }
            Const | Globalconst => {
                let (of, name) = (self.const_type()?, self.term()?);
                self.expect(Mark::Assign)?;
                Statement::Const { global: keyword == Globalconst, of, name, value: self.term()? }
            }
            Namespace => self.namespace()?,
            Endnamespace => Statement::CloseScope(self.word("the name of a scope")?),
            Hll => Statement::Hll {
                name: self.string("the name of a language")?,
                library: self.after_comma(|line| line.string("the name of a library"))?,
            },
            HllMap => {
                let core = self.name("the name of a type")?;
                if !self.eat(Mark::Assign) {
                    self.expect(Mark::Comma)?;
                }
                Statement::HllMap { core, user: self.name("the name of a type")? }
            }
            Loadlib => Statement::Library(self.string("the name of a library")?),
            Pragma => self.pragma()?,
            Annotate => {
                self.string("a key")?;
                self.expect(Mark::Comma)?;
                self.term()?;
                Statement::Annotation
            }

            BeginCall => Statement::Begin(Block::Call),
            BeginReturn => Statement::Begin(Block::Return),
            BeginYield => Statement::Begin(Block::Yield),
            EndCall => Statement::End(Block::Call),
            EndReturn => Statement::End(Block::Return),
            EndYield => Statement::End(Block::Yield),
            Invocant => Statement::Invocant(self.term()?),
            Call | MethCall => Statement::LongCall {
                callee: self.term()?,
                is_method: keyword == MethCall,
                continuation: self.after_comma(Self::term)?,
            },
            Result => Statement::Result(self.member(Side::Receiver)?),
            GetResults => Statement::Transfer(Op::Receive, self.members(Side::Receiver)?),
            Return if self.is_mark(0, Mark::OpenParen) => {
                Statement::Transfer(Op::Return, self.members(Side::Sender)?)
            }
            Yield if self.is_mark(0, Mark::OpenParen) => {
                Statement::Transfer(Op::Yield, self.members(Side::Sender)?)
            }
            Return | Yield if self.at_end() => return Err(self.expected("values in parentheses")),
            Return if self.starts_call() => Statement::TailCall(self.call()?),
            Tailcall => Statement::TailCall(self.call()?),
            Arg => Statement::Send(Block::Call, self.member(Side::Sender)?),
            Return | SetReturn => Statement::Send(Block::Return, self.member(Side::Sender)?),
            Yield | SetYield => Statement::Send(Block::Yield, self.member(Side::Sender)?),

            Line => return Err(self.expected("a line number")),
            Endm => return Err(misplaced(self, "belongs in a macro").help("a sub is closed by '.end'")),
            MacroLocal => return Err(misplaced(self, "belongs in a macro")),
            Label => return Err(misplaced(self, "belongs in a macro, before a name such as '$again:'")),
            _ => {
                self.at -= 1;
                return Err(self.unknown_directive(name));
            }
        })
    }

    fn after_comma<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.eat(Mark::Comma).then(|| read(self)).transpose()
    }

    fn kind(&mut self) -> Result<Kind> {
        match self.keyword(0) {
            Some(Keyword::Int) => self.take(Kind::Int),
            Some(Keyword::Num) => self.take(Kind::Num),
            Some(Keyword::String) => self.take(Kind::Str),
            Some(Keyword::Pmc) => self.take(Kind::Pmc),
            _ => Err(self.expected("a type: int, num, string or pmc")),
        }
    }

    fn local(&mut self) -> Result<Statement> {
        let (kind, mut names) = (self.kind()?, Vec::new());
        while names.is_empty() || self.eat(Mark::Comma) {
            let place = self.place();
            let name = Term { value: Value::Name(self.word("the name of a variable")?), place };
            let unique_reg = self.is_mark(0, Mark::Colon) && self.keyword(1) == Some(Keyword::UniqueReg);
            self.at += 2 * usize::from(unique_reg);
            names.push(Member { unique_reg, ..name.into() });
        }
        Ok(Statement::Local(kind, names))
    }

    fn const_type(&mut self) -> Result<ConstType> {
        let built_in = match self.peek() {
            Lexeme::Type(built_in) => Some(built_in),
            Lexeme::Int { value, .. } => Type::numbered(value),
            Lexeme::Text { id, .. } => Type::named(&self.tables.texts.get(id).to_string()),
            _ => {
                return self
                    .kind()
                    .map(|kind| if kind == Kind::Pmc { ConstType::Sub } else { ConstType::Native(kind) });
            }
        };
        match built_in {
            Some(Type::Sub | Type::Coroutine | Type::Closure) => self.take(ConstType::Sub),
            Some(built_in) => self.take(ConstType::Pmc(built_in)),
            None => Err(fault(self.place(), "a PMC constant must be of a built-in type")),
        }
    }

    fn namespace(&mut self) -> Result<Statement> {
        match (self.peek(), self.ahead(1)) {
            (Lexeme::Mark(Mark::OpenBracket), _) => Ok(Statement::Namespace(self.key()?)),
            (Lexeme::Word(name), Lexeme::Newline) => self.take(Statement::OpenScope(name)),
            _ => {
                let mut parts = Vec::new();
                while !self.at_end() && (parts.is_empty() || self.eat(Mark::Semicolon)) {
                    parts.push(self.term()?.into());
                }
                Ok(Statement::Namespace(parts))
            }
        }
    }

    fn pragma(&mut self) -> Result<Statement> {
        if self.keyword(0) != Some(Keyword::NOperators) {
            return Err(self.expected("'n_operators'"));
        }
        self.at += 1;
        match self.peek() {
            Lexeme::Int { value, .. } => self.take(Statement::NOperators(value != 0)),
            _ => Ok(Statement::NOperators(true)),
        }
    }

    /// Reads `:flag ... name:`.
    fn pasm_header(&mut self) -> Result<Statement> {
        let mut header = Box::<Header>::default();
        self.sub_flags(&mut header)?;
        let label = self.word("the name of a sub")?;
        self.expect(Mark::Colon)?;
        header.name = self.tables.texts.intern_str(self.tables.names.spelling(label));
        header.label = Some(label);
        Ok(Statement::PasmSub(header))
    }

    fn sub_flags(&mut self, header: &mut Header) -> Result<()> {
        use Keyword::*;
        while self.eat(Mark::Colon) {
            let (place, keyword) = (self.place(), self.keyword(0));
            let flag = self.word("a flag")?;
            match keyword {
                Some(Main) => header.flags |= SubFlags::MAIN,
                Some(Load) => header.flags |= SubFlags::LOAD,
                Some(Init) => header.flags |= SubFlags::INIT,
                Some(Immediate) => header.flags |= SubFlags::IMMEDIATE,
                Some(Postcomp) => header.flags |= SubFlags::POSTCOMP,
                Some(Anon) => header.flags |= SubFlags::ANON,
                Some(Lex) => header.flags |= SubFlags::LEX,
                Some(Method) => {
                    header.flags |= SubFlags::METHOD;
                    header.method_name = self.optional_flag_name()?;
                }
                Some(Vtable) => header.vtable = Some(self.optional_flag_name()?),
                Some(Nsentry) => header.entry_name = self.optional_flag_name()?,
                Some(Outer) => header.outer = Some(self.flag_name()?),
                Some(Lexid) => header.lexid = Some(self.flag_name()?),
                Some(Multi) => header.multi = Some(self.list(Self::multi_type)?),
                Some(Instanceof | Tag) => drop(self.list(|line| line.name("a name"))?),
                _ => {
                    let known = "main load init immediate postcomp anon lex method vtable nsentry outer lexid subid multi";
                    let flag = self.tables.names.spelling(flag);
                    return Err(
                        fault(place, format!("unknown sub flag ':{flag}'")).suggest(flag, known.split(' '))
                    );
                }
            }
            self.at += usize::from(self.is_mark(0, Mark::Comma) && self.is_mark(1, Mark::Colon));
        }
        Ok(())
    }

    fn flag_name(&mut self) -> Result<StrId> {
        self.expect(Mark::OpenParen)?;
        let name = self.name("a name")?;
        self.expect(Mark::CloseParen).map(|()| name)
    }

    fn optional_flag_name(&mut self) -> Result<Option<StrId>> {
        self.is_mark(0, Mark::OpenParen).then(|| self.flag_name()).transpose()
    }

    fn multi_type(&mut self) -> Result<MultiType> {
        if self.eat(Mark::OpenBracket) {
            let mut parts = Vec::new();
            while parts.is_empty() || self.eat(Mark::Semicolon) {
                parts.push(self.name("the name of a class")?);
            }
            return self.expect(Mark::CloseBracket).map(|()| MultiType::Named(parts));
        }
        let bare = matches!(self.peek(), Lexeme::Word(_));
        let name = self.name("a type")?;
        Ok(match (&*self.tables.texts.get(name).bytes, bare) {
            (b"_" | b"PMC", _) | (b"pmc", true) => MultiType::Any,
            (b"INTVAL", _) | (b"int", true) => MultiType::Native(Kind::Int),
            (b"FLOATVAL", _) | (b"num" | b"float", true) => MultiType::Native(Kind::Num),
            (b"STRING", _) | (b"string", true) => MultiType::Native(Kind::Str),
            _ => MultiType::Named(vec![name]),
        })
    }
}
