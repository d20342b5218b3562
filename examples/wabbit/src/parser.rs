//! Turns tokens into a syntax tree, by recursive descent.

use conure::kit::{Diagnostic, Location, Nesting, Source};

use crate::Result;
use crate::lexer::{self, Token};
use crate::syntax::*;

struct Parser {
    tokens: Vec<(Token, Location)>,
    /// It never passes the last token.
    next: usize,
    nesting: Nesting,
}

pub fn parse(source: &Source) -> Result<Vec<Statement>> {
    Parser { tokens: lexer::tokens(source)?, next: 0, nesting: Nesting::new() }.statements_until(Token::End)
}

/// Tokens.
impl Parser {
    fn peek(&self) -> Token {
        self.tokens[self.next].0
    }

    fn here(&self) -> Location {
        self.tokens[self.next].1.clone()
    }

    fn spelling(&self) -> String {
        let at = &self.tokens[self.next].1;
        String::from_utf8_lossy(&at.source().bytes()[at.span()]).into_owned()
    }

    fn advance(&mut self) -> Location {
        let at = self.here();
        self.next += usize::from(self.peek() != Token::End);
        at
    }

    fn eat(&mut self, token: Token) -> bool {
        (self.peek() == token).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.eat(Token::Mark(mark)) { Ok(()) } else { Err(self.expected(&format!("'{mark}'"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => "the end of the file".into(),
            Token::Char(_) => self.spelling(),
            _ => format!("'{}'", self.spelling()),
        };
        Diagnostic::new(&self.here(), format!("expected {what}, found {found}"))
    }

    fn name(&mut self) -> Result<Name> {
        match self.peek() {
            Token::Name => Ok(Name { text: self.spelling(), at: self.advance() }),
            _ => Err(self.expected("a name")),
        }
    }

    fn type_name(&mut self) -> Result<Type> {
        let spelling = self.spelling();
        let named =
            Type::named(&spelling).ok_or_else(|| self.expected("a type").suggest(&spelling, Type::NAMES))?;
        self.advance();
        Ok(named)
    }

    /// Reads `(a, b, ...)`, which may be empty.
    fn list<T>(&mut self, member: fn(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
        self.expect('(')?;
        let mut members = Vec::new();
        while !self.eat(Token::Mark(')')) {
            if !members.is_empty() && !self.eat(Token::Mark(',')) {
                return Err(self.expected("',' or ')'"));
            }
            members.push(member(self)?);
        }
        Ok(members)
    }
}

/// Statements.
impl Parser {
    fn statements_until(&mut self, closer: Token) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.eat(closer) {
            if self.peek() == Token::End {
                return Err(self.expected("'}'"));
            }
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn block(&mut self) -> Result<Vec<Statement>> {
        let _level = self.nesting.enter(&self.here())?;
        self.expect('{')?;
        self.statements_until(Token::Mark('}'))
    }

    fn statement(&mut self) -> Result<Statement> {
        use StatementKind::*;
        let first = self.peek();
        let rest: fn(&mut Parser) -> Result<StatementKind> = match first {
            Token::If => |parser| {
                let (condition, then) = (parser.expression()?, parser.block()?);
                let otherwise = if parser.eat(Token::Else) { parser.block()? } else { Vec::new() };
                Ok(If { condition, then, otherwise })
            },
            Token::While => |parser| Ok(While { condition: parser.expression()?, body: parser.block()? }),
            Token::Func => |parser| parser.function(true),
            Token::Import => |parser| match parser.eat(Token::Func) {
                true => parser.function(false),
                false => Err(parser.expected("'func'")),
            },
            Token::Var => |parser| parser.declaration(false),
            Token::Const => |parser| parser.declaration(true),
            Token::Print => |parser| parser.expression().map(Print),
            Token::Return => |parser| parser.expression().map(Return),
            Token::Break => |_| Ok(Break),
            Token::Continue => |_| Ok(Continue),
            _ => return self.assignment_or_expression(),
        };
        let statement = Statement { at: self.advance(), kind: rest(self)? };
        if !matches!(first, Token::If | Token::While | Token::Func) {
            self.expect(';')?;
        }
        Ok(statement)
    }

    fn function(&mut self, has_body: bool) -> Result<StatementKind> {
        let name = self.name()?;
        let params = self.list(|parser| Ok((parser.name()?, parser.type_name()?)))?;
        let (result, body) = (self.type_name()?, has_body.then(|| self.block()).transpose()?);
        Ok(StatementKind::Function(Function { name, params, result, body }))
    }

    fn declaration(&mut self, is_const: bool) -> Result<StatementKind> {
        let name = self.name()?;
        let declared = (self.peek() == Token::Name).then(|| self.type_name()).transpose()?;
        let value = self.eat(Token::Mark('=')).then(|| self.expression()).transpose()?;
        if value.is_none() && (is_const || declared.is_none()) {
            return Err(self.expected(if is_const {
                "'=' and the constant's value"
            } else {
                "a type or '='"
            }));
        }
        Ok(StatementKind::Declare(Declaration { name, is_const, declared, value }))
    }

    fn assignment_or_expression(&mut self) -> Result<Statement> {
        let (first, start, left) = (self.peek(), self.here(), self.expression()?);
        if self.peek() != Token::Mark('=') {
            self.expect(';')?;
            return Ok(Statement { kind: StatementKind::Evaluate(left), at: start });
        }
        let at = self.advance();
        let kind = match (first, left.kind) {
            (Token::Name, ExpressionKind::Variable(name)) => StatementKind::Assign(name, self.expression()?),
            (Token::Mark('`'), ExpressionKind::Unary('`', address)) => {
                StatementKind::Store { address: *address, value: self.expression()? }
            }
            _ => return Err(Diagnostic::new(&at, "only a variable or a place in memory can be assigned to")),
        };
        self.expect(';')?;
        Ok(Statement { kind, at })
    }
}

/// Expressions, from the loosest operator to the tightest.
impl Parser {
    fn expression(&mut self) -> Result<Expression> {
        self.logic(Token::Or, Connective::Or, |parser| {
            parser.logic(Token::And, Connective::And, Parser::comparison)
        })
    }

    fn logic(
        &mut self,
        sign: Token,
        connective: Connective,
        operand: fn(&mut Parser) -> Result<Expression>,
    ) -> Result<Expression> {
        let first = operand(self)?;
        if self.peek() != sign {
            return Ok(first);
        }
        let (at, mut operands) = (self.here(), vec![first]);
        while self.eat(sign) {
            operands.push(operand(self)?);
        }
        Ok(Expression::new(ExpressionKind::Logic(connective, operands), at))
    }

    fn comparison(&mut self) -> Result<Expression> {
        let left = self.sum()?;
        let Token::Relation(relation) = self.peek() else { return Ok(left) };
        let (at, right) = (self.advance(), self.sum()?);
        if let Token::Relation(_) = self.peek() {
            let error = Diagnostic::new(&self.here(), "relations cannot be chained");
            return Err(error.help("join them with '&&', or put one in parentheses"));
        }
        Ok(Expression::new(ExpressionKind::Compare(relation, Box::new([left, right])), at))
    }

    fn sum(&mut self) -> Result<Expression> {
        self.arithmetic("+-", |parser| parser.arithmetic("*/", Parser::unary))
    }

    fn arithmetic(
        &mut self,
        operators: &str,
        operand: fn(&mut Parser) -> Result<Expression>,
    ) -> Result<Expression> {
        let (first, at, mut steps) = (operand(self)?, self.here(), Vec::new());
        while let Token::Mark(operator) = self.peek()
            && operators.contains(operator)
        {
            steps.push(Step { operator, at: self.advance(), operand: operand(self)? });
        }
        Ok(if steps.is_empty() {
            first
        } else {
            Expression::new(ExpressionKind::Arithmetic(first.into(), steps), at)
        })
    }

    fn unary(&mut self) -> Result<Expression> {
        let at = self.here();
        let _level = self.nesting.enter(&at)?;
        let literal = match self.peek() {
            Token::Int(value) => ExpressionKind::Whole(Type::Int, value),
            Token::Char(value) => ExpressionKind::Whole(Type::Char, value.into()),
            Token::Bool(value) => ExpressionKind::Whole(Type::Bool, value.into()),
            Token::Float(value) => ExpressionKind::Float(value),
            _ => return self.compound(at),
        };
        Ok(Expression::new(literal, self.advance()))
    }

    fn compound(&mut self, at: Location) -> Result<Expression> {
        let kind = match self.peek() {
            Token::Mark(operator @ ('+' | '-' | '!' | '^' | '`')) => {
                self.advance();
                ExpressionKind::Unary(operator, self.unary()?.into())
            }
            Token::Mark('(') => {
                self.advance();
                let inner = self.expression()?;
                return self.expect(')').map(|()| inner);
            }
            Token::Name => match (self.name()?, self.peek()) {
                (name, Token::Mark('(')) => ExpressionKind::Call(name, self.list(Parser::expression)?),
                (name, _) => ExpressionKind::Variable(name),
            },
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expression::new(kind, at))
    }
}
