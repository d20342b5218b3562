//! Builds the expression tree, by precedence climbing.

use conure::kit::{Diagnostic, Location, Nesting, Source};

use crate::lexer::{Token, tokens};
use crate::syntax::{Arguments, Bracket, Form, Literal, Node};
use crate::{Result, refuse};

struct Parser<'a> {
    /// In reverse order. [`Token::End`] is never taken.
    tokens: Vec<(Token<'a>, Location)>,
    nesting: Nesting,
}

/// A file with no tokens is `nil`.
pub fn parse<'a>(text: &'a str, source: &Source) -> Result<Node<'a>> {
    let mut parser = Parser { tokens: tokens(text, source)?, nesting: Nesting::new() };
    parser.tokens.reverse();
    let tree = parser.content()?;
    match parser.peek() {
        (Token::Close(bracket), at) => refuse(at, format!("this '{}' closes nothing", bracket.close())),
        (_, end) => tree.map_or_else(|| node(Form::Name("nil"), end.clone()), Ok),
    }
}

/// A higher level binds tighter.
fn level(operator: &str) -> u8 {
    match operator {
        "." => 12,
        "^" => 11,
        "*" | "/" | "%" => 10,
        "+" | "-" => 9,
        "<<" | ">>" => 8,
        "|" | "&" => 7,
        "<" | ">" | "<=" | ">=" | "=" => 6,
        "||" | "&&" => 4,
        ":" => 3,
        "," => 2,
        ":=" => 1,
        ";" => 0,
        _ => 5,
    }
}

/// Whether a run of the operator makes one node. The others group to the left.
fn makes_runs(operator: &str) -> bool {
    matches!(operator, "." | "^" | ":" | "," | ";")
}

/// Refuses a tree that is too high, which a chain of operators can be with no brackets at all.
fn node(form: Form<'_>, at: Location) -> Result<Node<'_>> {
    fn highest<'n>(nodes: impl IntoIterator<Item = &'n Node<'n>>) -> usize {
        nodes.into_iter().map(|node| node.height).max().unwrap_or(0)
    }
    let height = match &form {
        Form::Literal(_) | Form::Name(_) => 0,
        Form::Group(_, inner) => inner.height + 1,
        Form::Call(_, brackets) => highest(brackets.iter().flat_map(|each| &each.content)) + brackets.len(),
        // These runs are nested once they are typed.
        Form::Infix("." | "^", operands, links) => highest(operands) + links.len(),
        Form::Infix(_, operands, _) => highest(operands) + 1,
    };
    if height > Nesting::LIMIT {
        return refuse(&at, format!("this is nested too deeply: the limit is {} levels", Nesting::LIMIT));
    }
    Ok(Node { form, at, height })
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &(Token<'a>, Location) {
        self.tokens.last().expect("the end is never taken")
    }

    fn take(&mut self) -> (Token<'a>, Location) {
        self.tokens.pop().expect("the end is never taken")
    }

    fn at_closer(&self) -> bool {
        matches!(self.peek().0, Token::Close(_) | Token::End)
    }

    /// All that stands before a closing bracket or the end of the file.
    fn content(&mut self) -> Result<Option<Node<'a>>> {
        if self.at_closer() {
            return Ok(None);
        }
        let content = self.expression(0)?;
        if self.at_closer() {
            return Ok(Some(content));
        }
        let (token, at) = self.peek();
        let refusal = Diagnostic::new(at, "an operator is missing before this");
        Err(match (token, at.source().bytes()[at.span().start]) {
            (Token::Literal(Literal::Int(..) | Literal::Float(..)), b'-') => {
                refusal.help("a '-' before a digit is part of the number; to subtract, put a blank after it")
            }
            (_, b'/') => {
                refusal.help("a '/' before a letter is part of the name; to divide, put a blank after it")
            }
            _ => refusal,
        })
    }

    fn expression(&mut self, loosest: u8) -> Result<Node<'a>> {
        let mut left = self.operand()?;
        while let Token::Operator(operator) = self.peek().0
            && level(operator) >= loosest
        {
            let (mut operands, mut links) = (vec![left], Vec::new());
            while links.is_empty() || makes_runs(operator) && self.peek().0 == Token::Operator(operator) {
                let (_, link) = self.take();
                if self.at_closer() {
                    return refuse(&link, format!("'{operator}' needs an operand after it"));
                }
                links.push(link);
                operands.push(self.expression(level(operator) + 1)?);
            }
            let at = links[0].clone();
            left = node(Form::Infix(operator, operands, links), at)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Node<'a>> {
        let (token, at) = self.take();
        let form = match token {
            Token::Literal(literal) => Form::Literal(literal),
            Token::Name(name) => {
                let mut brackets = Vec::new();
                while let Token::Open(bracket) = self.peek().0 {
                    let (_, at) = self.take();
                    brackets.push(Arguments { bracket, content: self.bracketed(bracket, &at)?, at });
                }
                if brackets.is_empty() { Form::Name(name) } else { Form::Call(name, brackets) }
            }
            Token::Open(bracket) => match self.bracketed(bracket, &at)? {
                Some(inner) => Form::Group(bracket, Box::new(inner)),
                None => return refuse(&at, "only the brackets after a name may be empty"),
            },
            Token::Operator(operator) => {
                return refuse(&at, format!("'{operator}' needs an operand before it"));
            }
            Token::Close(_) | Token::End => unreachable!("the callers look for a closer first"),
        };
        node(form, at)
    }

    /// The rest of a bracket that was opened at `opener`.
    fn bracketed(&mut self, bracket: Bracket, opener: &Location) -> Result<Option<Node<'a>>> {
        let _level = self.nesting.enter(opener)?;
        let content = self.content()?;
        match self.peek() {
            (Token::Close(closer), _) if *closer == bracket => drop(self.take()),
            (Token::Close(closer), at) => {
                let message = format!("expected '{}', found '{}'", bracket.close(), closer.close());
                return Err(Diagnostic::new(at, message).note(opener, "the bracket opens here"));
            }
            _ => return refuse(opener, format!("this '{}' is never closed", bracket.open())),
        }
        Ok(content)
    }
}
