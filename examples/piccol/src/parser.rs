//! Turns tokens into a syntax tree.

use conure::kit::{Diagnostic, Level, Location, Nesting};

use crate::Result;
use crate::lexer::Token;
use crate::syntax::{
    Element, Form, Function, Item, Lambda, Name, Pipeline, Settings, TypeDefinition, TypeName,
};

/// `tokens` ends with [`Token::End`].
pub fn parse(tokens: &[(Token, Location)]) -> Result<Vec<Item>> {
    let mut parser = Parser { rest: tokens, nesting: Nesting::new() };
    let mut items = Vec::new();
    loop {
        items.push(match parser.peek() {
            Token::End => return Ok(items),
            Token::Def => Item::Type(parser.type_definition()?),
            Token::Name(_) => Item::Function(parser.function()?),
            _ => return Err(parser.expected("'def' or the name of a function")),
        });
    }
}

struct Parser<'a> {
    rest: &'a [(Token, Location)],
    nesting: Nesting,
}

/// Definitions and types.
impl Parser<'_> {
    fn type_definition(&mut self) -> Result<TypeDefinition> {
        let at = self.advance();
        let is_tuple = self.accept('[');
        if !is_tuple && !self.accept('{') {
            return Err(self.expected("'[' or '{'"));
        }
        let fields = self.fields(if is_tuple { ']' } else { '}' }, ':', Self::type_name)?;
        let name = if is_tuple { None } else { Some(self.type_name()?) };
        self.expect(';')?;
        Ok(TypeDefinition { fields, name, at })
    }

    /// Pairs such as `name:Type` or `name=value`, and the bracket that closes them.
    fn fields<T>(
        &mut self,
        close: char,
        joint: char,
        part: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<(Name, T)>> {
        self.list(close, |parser| {
            let name = parser.name(&format!("the name of a field or '{close}'"))?;
            parser.expect(joint)?;
            Ok((name, part(parser)?))
        })
    }

    fn type_name(&mut self) -> Result<TypeName> {
        match self.peek() {
            Token::TypeName(text) => Ok(TypeName::Plain(Name { text: text.clone(), at: self.advance() })),
            Token::Mark('[') => {
                let at = self.advance();
                Ok(TypeName::Tuple(self.list(']', Self::type_name)?, at))
            }
            _ => Err(self.expected("a type")),
        }
    }

    fn function(&mut self) -> Result<Function> {
        let (name, input) = (self.name("the name of a function")?, self.type_name()?);
        self.expect_token(&Token::Arrow, "'->'")?;
        let output = self.type_name()?;
        self.expect_token(&Token::Neck, "':-'")?;
        Ok(Function { name, input, output, branches: self.branches('.')? })
    }
}

/// Expressions.
impl Parser<'_> {
    fn branches(&mut self, close: char) -> Result<Vec<Pipeline>> {
        let mut branches = vec![self.pipeline(true)?];
        while !self.accept(close) {
            match self.peek() {
                Token::TrailingSemicolon if ends_pipeline(&self.rest[1].0) => drop(self.advance()),
                Token::TrailingSemicolon | Token::Mark(';') => {
                    self.advance();
                    branches.push(self.pipeline(true)?);
                }
                _ => return Err(self.expected(&format!("'{close}'"))),
            }
        }
        Ok(branches)
    }

    /// What follows a `(` that is not a lambda's.
    fn parenthesis(&mut self) -> Result<Pipeline> {
        let pipeline = self.pipeline(false)?;
        self.expect(')')?;
        Ok(pipeline)
    }

    fn pipeline(&mut self, allows_control: bool) -> Result<Pipeline> {
        let mut elements = Vec::<Element>::new();
        loop {
            let is_control =
                matches!(self.peek(), Token::Fail | Token::Mark('?' | ';') | Token::TrailingSemicolon);
            if is_control && !allows_control {
                let refusal =
                    Diagnostic::new(self.here(), "'?', ';' and 'fail' cannot stand in a parenthesis");
                return Err(refusal.help("use a lambda: (\\\\ ->Type( ... ))"));
            }
            if ends_pipeline(self.peek()) {
                let end = elements.last().map_or(self.here(), |last| &last.at).clone();
                return Ok(Pipeline { elements, end });
            }
            elements.push(Element { at: self.here().clone(), form: self.form()? });
        }
    }

    fn form(&mut self) -> Result<Form> {
        if let Some(value) = self.value()? {
            return Ok(value);
        }
        let (token, refusal) = (self.peek(), self.here());
        self.advance();
        Ok(match token {
            Token::Name(name) => self.call(name.clone())?,
            Token::Arrow if matches!(self.peek(), Token::Name(_)) => Form::Accessor(self.name("a field")?),
            Token::Arrow => {
                let output = self.type_name()?;
                self.expect('(')?;
                Form::Lambda(self.lambda(output)?)
            }
            Token::Mark('{') => Form::Modifier(self.settings()?),
            Token::Mark('?') => Form::Assembly("if".into()),
            Token::Fail => Form::Assembly("fail".into()),
            Token::Assembly(name) => Form::Assembly(name.clone()),
            Token::Operator(name) => {
                let _level = self.deeper()?;
                Form::Operator(name.clone(), self.parenthesis()?)
            }
            Token::Mark('(') => {
                return Err(Diagnostic::new(refusal, "a parenthesis can only give the value of a field"));
            }
            _ => return Err(Diagnostic::new(refusal, "expected a value, a call or the end of the branch")),
        })
    }

    fn call(&mut self, name: String) -> Result<Form> {
        if !matches!(self.rest, [(Token::Arrow, _), (Token::TypeName(_) | Token::Mark('['), _), ..]) {
            return Ok(Form::Call(name, None));
        }
        self.advance();
        let output = self.type_name()?;
        Ok(if self.accept('(') {
            Form::CallAndLambda(name, self.lambda(output)?)
        } else {
            Form::Call(name, Some(output))
        })
    }

    fn lambda(&mut self, output: TypeName) -> Result<Lambda> {
        let _level = self.deeper()?;
        Ok(Lambda { output, branches: self.branches(')')? })
    }

    /// Reads a value, if one is next.
    fn value(&mut self) -> Result<Option<Form>> {
        let form = match self.peek() {
            Token::Literal(literal) => Form::Literal(literal.clone()),
            Token::Input => Form::Input,
            Token::Field(text) => Form::Field(Name { text: text.clone(), at: self.here().clone() }),
            Token::Mark('[') if !self.is_at_tuple_name() => {
                self.advance();
                return Ok(Some(Form::Tuple(self.list(']', Self::member)?)));
            }
            Token::Mark('[') | Token::TypeName(_) => {
                let name = self.type_name()?;
                if *self.peek() == Token::Arrow {
                    return Err(self
                        .expected("'{'")
                        .help("if a function starts here, end the last one with '.'"));
                }
                self.expect('{')?;
                return Ok(Some(Form::Structure(name, self.settings()?)));
            }
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(form))
    }

    /// Whether the `[` that is next opens something like `[Int Int]{`, and not a tuple of values.
    fn is_at_tuple_name(&self) -> bool {
        let mut depth = 0;
        for (index, (token, _)) in self.rest.iter().enumerate() {
            match token {
                Token::Mark('[') => depth += 1,
                Token::Mark(']') if depth == 1 => return self.rest[index + 1].0 == Token::Mark('{'),
                Token::Mark(']') => depth -= 1,
                Token::TypeName(_) => {}
                _ => break,
            }
            if depth > Nesting::LIMIT {
                return true;
            }
        }
        false
    }

    fn settings(&mut self) -> Result<Settings> {
        self.fields('}', '=', Self::member)
    }

    /// The value of a field in a tuple, structure or modifier.
    fn member(&mut self) -> Result<Pipeline> {
        if self.accept('(') {
            return self.parenthesis();
        }
        let at = self.here().clone();
        let form = self.value()?.ok_or_else(|| self.expected("a value, or an expression in parentheses"))?;
        Ok(Pipeline { end: at.clone(), elements: vec![Element { form, at }] })
    }
}

fn ends_pipeline(token: &Token) -> bool {
    matches!(token, Token::Mark(';' | '.' | ')') | Token::TrailingSemicolon | Token::End)
}

/// Single tokens, and lists.
impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Token {
        &self.rest[0].0
    }

    fn here(&self) -> &'a Location {
        &self.rest[0].1
    }

    /// Passes any token but the last, and gives its place.
    fn advance(&mut self) -> Location {
        let at = self.here().clone();
        self.rest = &self.rest[usize::from(self.rest.len() > 1)..];
        at
    }

    fn accept(&mut self, mark: char) -> bool {
        (*self.peek() == Token::Mark(mark)).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        self.expect_token(&Token::Mark(mark), format_args!("'{mark}'"))
    }

    fn expect_token(&mut self, token: &Token, wanted: impl std::fmt::Display) -> Result<()> {
        if self.peek() != token {
            return Err(self.expected(&wanted.to_string()));
        }
        self.advance();
        Ok(())
    }

    fn name(&mut self, wanted: &str) -> Result<Name> {
        let Token::Name(text) = self.peek() else { return Err(self.expected(wanted)) };
        Ok(Name { text: text.clone(), at: self.advance() })
    }

    /// Members, and the bracket that closes them.
    fn list<T>(&mut self, close: char, member: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let (_level, mut members) = (self.deeper()?, Vec::new());
        while !self.accept(close) {
            members.push(member(self)?);
        }
        Ok(members)
    }

    fn deeper(&self) -> Result<Level> {
        self.nesting.enter(self.here())
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = if *self.peek() == Token::End { ", found the end of the file" } else { "" };
        Diagnostic::new(self.here(), format!("expected {wanted}{found}"))
    }
}
