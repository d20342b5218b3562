//! Macros as data, and the parser of their definitions.

use std::rc::Rc;

use conure::kit::{Diagnostic, Location, Source};
use foldhash::HashMap;
use logos::{Lexer, Logos};

use crate::Result;
use crate::lexer::{comment_len, unquote};

/// The name of a rule. What it means depends on the macro in use, as an heir may add to any rule.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rule(usize);

pub type Alternative = Rc<[Item]>;

pub struct Macro {
    pub start: Rule,
    pub rules: HashMap<Rule, Vec<Alternative>>,
    pub is_predefined: bool,
}

pub enum Item {
    Rule(Rule),
    /// One byte, where the rule does not match.
    Not(Rule),
    Text(Vec<u8>),
    Byte(fn(&u8) -> bool),
    End,
    Action(Action),
}

pub enum Action {
    Emit(Vec<u8>),
    Capture,
    Push,
    Append,
    Top,
    /// As `Top`, but errors in the text point at the capture. Only the prelude has it.
    TopHere,
    Pop,
    Combine,
    CombineKeep,
    Rot,
}

/// Every macro that has been defined.
#[derive(Default)]
pub struct Macros {
    by_name: HashMap<String, Rc<Macro>>,
    rules: HashMap<String, Rule>,
    is_past_prelude: bool,
}

impl Macros {
    pub fn end_prelude(&mut self) {
        self.is_past_prelude = true;
    }

    pub fn find(&self, name: &str, at: &Location) -> Result<Rc<Macro>> {
        self.by_name.get(name).cloned().ok_or_else(|| {
            let mut known: Vec<&str> = self.by_name.keys().map(String::as_str).collect();
            known.sort_unstable();
            Diagnostic::new(at, format!("unknown macro '{name}'")).suggest(name, known)
        })
    }

    pub fn rule_name(&self, rule: Rule) -> &str {
        self.rules.iter().find(|(_, known)| **known == rule).map_or("", |(name, _)| name)
    }

    /// Reads the definition whose `<::` is at `start`, and returns the offset of its end.
    pub fn define(&mut self, source: &Source, start: usize) -> Result<usize> {
        let mut lexer = Token::lexer(source.bytes());
        lexer.bump(start + "<::".len());
        let opening = source.at(start..start + "<::".len());
        Parser { macros: self, source, lexer, opening }.definition()
    }

    fn rule(&mut self, name: String) -> Rule {
        let next = Rule(self.rules.len());
        *self.rules.entry(name).or_insert(next)
    }
}

#[derive(Logos, Clone, PartialEq)]
#[logos(utf8 = false, skip r"[ \t\n\x0c]+", skip(br"#[^\n]*", allow_greedy = true))]
#[logos(skip(r"/\*", |lexer| comment_len(lexer.remainder()).map(|len| lexer.bump(len)).ok_or(())))]
enum Token {
    #[regex("[A-Za-z0-9_]+", |lexer| String::from_utf8_lossy(lexer.slice()).into_owned())]
    Name(String),
    #[token("'", |lexer| quoted(lexer, b'\''))]
    #[token("{", |lexer| quoted(lexer, b'}'))]
    Text(Vec<u8>),
    #[token(":-")]
    Neck,
    #[token("::>")]
    Close,
    #[regex(r"[.,()@&!\\]", |lexer| lexer.slice()[0])]
    Mark(u8),
}

fn quoted(lexer: &mut Lexer<Token>, close: u8) -> Option<Vec<u8>> {
    let (text, len) = unquote(lexer.remainder(), close)?;
    lexer.bump(len);
    Some(text)
}

struct Parser<'a> {
    macros: &'a mut Macros,
    source: &'a Source,
    lexer: Lexer<'a, Token>,
    opening: Location,
}

impl Parser<'_> {
    fn definition(mut self) -> Result<usize> {
        let name = self.name("the name of the macro")?;
        if self.macros.by_name.contains_key(&name) {
            return Err(Diagnostic::new(&self.here(), format!("the macro '{name}' is already defined")));
        }
        let mut rules = self.inherited_rules()?;
        loop {
            match self.next()? {
                Some(Token::Close) => break,
                Some(Token::Neck) => self.skip_comment()?,
                Some(Token::Name(head)) => {
                    let alternative = self.alternative()?;
                    rules.entry(self.macros.rule(head)).or_default().push(alternative);
                }
                _ => return Err(self.expected("a rule or '::>'")),
            }
        }
        let (start, is_predefined) = (self.macros.rule(name.clone()), !self.macros.is_past_prelude);
        self.macros.by_name.insert(name, Rc::new(Macro { start, rules, is_predefined }));
        Ok(self.lexer.span().end)
    }

    fn inherited_rules(&mut self) -> Result<HashMap<Rule, Vec<Alternative>>> {
        let mut rules = HashMap::<Rule, Vec<Alternative>>::default();
        if self.lexer.clone().next() != Some(Ok(Token::Mark(b'('))) {
            return Ok(rules);
        }
        self.next()?;
        loop {
            let parent = self.name("the name of a macro")?;
            for (rule, alternatives) in &self.macros.find(&parent, &self.here())?.rules {
                let known = rules.entry(*rule).or_default();
                let earlier = known.len();
                for alternative in alternatives {
                    // A second copy, from an ancestor that two parents share, could never be taken.
                    if !known[..earlier].iter().any(|other| Rc::ptr_eq(other, alternative)) {
                        known.push(alternative.clone());
                    }
                }
            }
            match self.next()? {
                Some(Token::Mark(b',')) => {}
                Some(Token::Mark(b')')) => return Ok(rules),
                _ => return Err(self.expected("',' or ')'")),
            }
        }
    }

    fn skip_comment(&mut self) -> Result<()> {
        if self.name("'comment'")? != "comment" {
            return Err(self.expected("'comment'"));
        }
        loop {
            match self.lexer.remainder() {
                [] => return Err(self.never_closed()),
                [b'.', ..] => return self.next().map(drop),
                [b'\'' | b'{', ..] => drop(self.next()?),
                _ => self.lexer.bump(1),
            }
        }
    }

    fn alternative(&mut self) -> Result<Alternative> {
        if self.next()? != Some(Token::Neck) {
            return Err(self.expected("':-'"));
        }
        let mut items = Vec::new();
        loop {
            items.push(match self.next()? {
                Some(Token::Mark(b'.')) => return Ok(items.into()),
                Some(Token::Name(name)) => Item::Rule(self.macros.rule(name)),
                Some(Token::Text(text)) => Item::Text(text),
                Some(Token::Mark(b'!')) => {
                    let name = self.name("the name of a rule")?;
                    Item::Not(self.macros.rule(name))
                }
                Some(Token::Mark(b'\\')) => self.class()?,
                Some(Token::Mark(b'@')) => Item::Action(Action::Emit(self.text()?)),
                Some(Token::Mark(b'&')) => Item::Action(self.action()?),
                _ => return Err(self.expected("an item or '.'")),
            });
        }
    }

    fn class(&mut self) -> Result<Item> {
        const CLASSES: &str = "any, digit, locase, upcase or end";
        Ok(match &self.name(CLASSES)?[..] {
            "any" => Item::Byte(|_| true),
            "digit" => Item::Byte(u8::is_ascii_digit),
            "locase" => Item::Byte(u8::is_ascii_lowercase),
            "upcase" => Item::Byte(u8::is_ascii_uppercase),
            "end" => Item::End,
            _ => return Err(self.expected(CLASSES)),
        })
    }

    fn action(&mut self) -> Result<Action> {
        Ok(match &self.text()?[..] {
            b"" => Action::Capture,
            b"push" => Action::Push,
            b"append" => Action::Append,
            b"top" => Action::Top,
            b"top_here" if !self.macros.is_past_prelude => Action::TopHere,
            b"pop" => Action::Pop,
            b"combine" => Action::Combine,
            b"combine_keep" => Action::CombineKeep,
            b"rot" => Action::Rot,
            _ => {
                return Err(
                    self.expected("'', 'push', 'append', 'top', 'pop', 'combine', 'combine_keep' or 'rot'")
                );
            }
        })
    }

    /// `None` stands for text that is no token.
    fn next(&mut self) -> Result<Option<Token>> {
        self.lexer.next().map(std::result::Result::ok).ok_or_else(|| self.never_closed())
    }

    fn name(&mut self, wanted: &str) -> Result<String> {
        let Some(Token::Name(name)) = self.next()? else { return Err(self.expected(wanted)) };
        Ok(name)
    }

    fn text(&mut self) -> Result<Vec<u8>> {
        let Some(Token::Text(text)) = self.next()? else { return Err(self.expected("quoted text")) };
        Ok(text)
    }

    fn here(&self) -> Location {
        self.source.at(self.lexer.span())
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        Diagnostic::new(&self.here(), format!("expected {wanted}"))
    }

    fn never_closed(&self) -> Diagnostic {
        Diagnostic::new(&self.opening, "this definition is never closed by '::>'")
    }
}
