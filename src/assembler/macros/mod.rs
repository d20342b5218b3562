//! The macro layer: it takes in `.include`, `.macro` and their uses, and hands on plain lines of tokens.

mod definition;
mod print;

use std::rc::Rc;

use conure_pbc::Type;

use super::fault::{Fault, Result, fault};
use super::lexer::{Lexeme, Lexer, Mark, Token};
use super::names::{Keyword, Symbol, SymbolMap};
use super::near_miss::resembles_endm;
use super::sources::{Entry, Place};
use super::{Includes, Source, Tables};
use definition::{Macro, Parameters};
pub use print::{number_literal, print, quote, spell};

const MAX_INCLUDE_DEPTH: usize = 200;
const MAX_MACRO_DEPTH: usize = 2000;

/// About how many tokens macros and includes may add. A few lines can ask for billions.
const MAX_EXPANSION: usize = 1 << 24;

/// What each expansion or include costs against [`MAX_EXPANSION`], besides its tokens.
const OVERHEAD: usize = 4;
/// An include is charged before it is read, as a token for every so many bytes.
const BYTES_OF_A_TOKEN: usize = 4;

/// The memory that a token comes to in the later stages, and how many pass between two looks at the limits.
const BYTES_FOR_A_TOKEN: usize = 48;
const TOKENS_BETWEEN_LOOKS: usize = 4096;

enum Definition {
    Constant(Lexeme),
    Macro(Rc<Macro>),
}

struct File {
    lexer: Lexer,
    /// The tokens that come before the lexer's next line, last first.
    pending: Vec<Token>,
    /// The expansions that `pending` holds the rest of, outermost first.
    active: Vec<Expansion>,
}

struct Expansion {
    definition: Rc<Macro>,
    arguments: Vec<Vec<Token>>,
    /// How many pending tokens lie under it.
    floor: usize,
}

pub struct Expander<'a> {
    includes: &'a dyn Includes,
    file: File,
    includers: Vec<File>,
    definitions: SymbolMap<Definition>,
    /// How much of [`MAX_EXPANSION`] is used. It grows with each expansion, so it also numbers them.
    spent: usize,
    /// The tokens that have been handed out, and the count at which the limits were last found to hold.
    given: usize,
    allowed: usize,
    /// How many definitions [`print()`] has yet to mark.
    macros_defined: usize,
}

impl File {
    fn new(source: Source, entry: Entry, tables: &mut Tables) -> File {
        File { lexer: Lexer::new(source, entry, tables), pending: Vec::new(), active: Vec::new() }
    }

    fn next(&mut self, tables: &mut Tables) -> Result<Option<Token>> {
        if self.pending.is_empty() {
            self.active.clear();
            self.lexer.read_line(&mut self.pending, tables)?;
            self.pending.reverse();
        }
        Ok(self.pending.pop())
    }

    /// As `next`, within something that may span lines, so that none can be trusted after an error.
    fn next_of_many(&mut self, tables: &mut Tables) -> Result<Option<Token>> {
        self.next(tables).map_err(|fault| fault.sparing_later_lines(false))
    }

    /// Takes the next token of this line if it is `mark`.
    fn eat(&mut self, mark: Mark) -> bool {
        self.pending.pop_if(|token| token.lexeme == Lexeme::Mark(mark)).is_some()
    }

    /// Forgets the expansions that ended before the latest token.
    fn retire(&mut self) {
        while self.active.pop_if(|expansion| expansion.floor > self.pending.len()).is_some() {}
    }
}

impl<'a> Expander<'a> {
    pub fn new(source: Source, includes: &'a dyn Includes, tables: &mut Tables) -> Self {
        let file = File::new(source, Entry::Start, tables);
        Expander {
            includes,
            file,
            includers: Vec::new(),
            definitions: SymbolMap::default(),
            spent: 0,
            given: 0,
            allowed: 0,
            macros_defined: 0,
        }
    }

    /// Replaces `line` by the next line of tokens, newline included. Gives false at the end.
    pub fn read_line(&mut self, line: &mut Vec<Token>, tables: &mut Tables) -> Result<bool> {
        self.given += line.len();
        line.clear();
        if !self.may_go_on() {
            return Ok(false);
        }
        if self.file.pending.is_empty() && self.file.lexer.read_line(line, tables)? {
            // Most lines need nothing from this layer.
            let ours =
                |token: &Token| matches!(token.lexeme, Lexeme::Dotted(name) if self.may_act_on(name, tables));
            let Some(first) = line.iter().position(ours) else { return Ok(true) };
            self.file.active.clear();
            self.file.pending.extend(line.drain(first..).rev());
        }
        loop {
            let Some(token) = self.file.next(tables)? else {
                let Some(includer) = self.includers.pop() else { return Ok(false) };
                self.file = includer;
                continue;
            };
            match token.lexeme {
                Lexeme::Dotted(name) => {
                    let lexeme = self.dotted(name, token.place, tables)?;
                    line.extend(lexeme.map(|lexeme| Token { lexeme, ..token }));
                }
                Lexeme::GroupStart | Lexeme::GroupEnd => {}
                Lexeme::Newline if line.is_empty() => {}
                Lexeme::Newline => {
                    line.push(token);
                    return Ok(true);
                }
                _ => line.push(token),
            }
        }
    }

    /// Drops what is left of the source line after an error in it.
    pub fn abandon_line(&mut self) {
        self.file.pending.clear();
        self.file.active.clear();
    }

    fn may_go_on(&mut self) -> bool {
        let tokens = self.given + self.spent;
        if tokens >= self.allowed + TOKENS_BETWEEN_LOOKS {
            if !self.includes.allows(tokens * BYTES_FOR_A_TOKEN) {
                return false;
            }
            self.allowed = tokens;
        }
        true
    }

    pub fn macro_names(&self) -> impl Iterator<Item = Symbol> {
        self.definitions.symbols()
    }

    fn may_act_on(&self, name: Symbol, tables: &Tables) -> bool {
        self.definitions.get(name).is_some()
            || matches!(
                tables.names.keyword(name),
                None | Some(Keyword::Include | Keyword::Macro | Keyword::MacroConst)
            )
    }

    /// Acts on `.name`, and returns what takes its place in the line, if anything does.
    fn dotted(&mut self, name: Symbol, place: Place, tables: &mut Tables) -> Result<Option<Lexeme>> {
        let keyword = tables.names.keyword(name);
        match (keyword, self.definitions.get(name)) {
            (Some(Keyword::Include), _) => self.include(place, tables)?,
            (Some(Keyword::Macro), _) => self.define_macro(place, tables)?,
            (Some(Keyword::MacroConst), _) => self.define_constant(place, tables)?,
            (_, Some(Definition::Macro(definition))) => self.expand(definition.clone(), place, tables)?,
            _ if let Some(constant) = self.constant(name, tables) => return Ok(Some(constant)),
            (None, _) => return Ok((!self.outer_argument(name, place)?).then_some(Lexeme::Dotted(name))),
            _ => return Ok(Some(Lexeme::Dotted(name))),
        }
        Ok(None)
    }

    /// A built-in type keeps its meaning, though `pmctypes.pasm` defines it again.
    fn constant(&self, name: Symbol, tables: &Tables) -> Option<Lexeme> {
        match (Type::named(tables.names.spelling(name)), self.definitions.get(name)) {
            (Some(built_in), _) => Some(Lexeme::Type(built_in)),
            (None, Some(Definition::Constant(value))) => Some(*value),
            _ => None,
        }
    }

    /// A macro can use the parameters of the macros that it is expanded inside.
    fn outer_argument(&mut self, name: Symbol, place: Place) -> Result<bool> {
        self.file.retire();
        let argument = self.file.active.iter().rev().find_map(|expansion| {
            Some(&expansion.arguments[expansion.definition.parameters.get_index_of(&name)?])
        });
        self.file.pending.extend(argument.into_iter().flatten().rev());
        let cost = argument.map_or(0, Vec::len) + self.file.active.len();
        let is_found = argument.is_some();
        self.spend(cost, place).map(|()| is_found)
    }

    fn spend(&mut self, tokens: usize, place: Place) -> Result<()> {
        self.spent += tokens + OVERHEAD;
        if self.spent > MAX_EXPANSION || !self.may_go_on() {
            return Err(fault(
                place,
                format!("macros and includes expand to more than {MAX_EXPANSION} tokens"),
            ));
        }
        Ok(())
    }

    /// The next token of the line, with a constant replaced by its value.
    fn operand(&mut self, directive: Place, tables: &Tables) -> Token {
        let token = self.file.pending.pop().unwrap_or(Token { lexeme: Lexeme::Newline, place: directive });
        match token.lexeme {
            Lexeme::Dotted(name) => {
                Token { lexeme: self.constant(name, tables).unwrap_or(token.lexeme), ..token }
            }
            _ => token,
        }
    }

    fn include(&mut self, place: Place, tables: &mut Tables) -> Result<()> {
        let operand = self.operand(place, tables);
        let Lexeme::Text { id, .. } = operand.lexeme else {
            return Err(fault(operand.place, "'.include' needs a file name in quotes"));
        };
        let name = tables.texts.get(id).to_string();
        if self.includers.len() == MAX_INCLUDE_DEPTH {
            let message = format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep");
            return Err(fault(place, message).help(format!("does '{name}' include itself?")));
        }
        let source = self.includes.find(&name, &tables.sources.file(place).name);
        let source = source.ok_or_else(|| {
            let mut error = fault(operand.place, format!("cannot find the include file '{name}'"));
            error.help = self.includes.why_missing(&name);
            error
        })?;
        self.spend(source.bytes.len() / BYTES_OF_A_TOKEN + 64, place)?;
        let included = File::new(source, Entry::Include(place), tables);
        self.includers.push(std::mem::replace(&mut self.file, included));
        Ok(())
    }

    fn defined_name(&mut self, directive: Place, tables: &Tables) -> Result<Symbol> {
        let token = self.operand(directive, tables);
        match token.lexeme {
            Lexeme::Word(name) => Ok(name),
            _ => Err(fault(token.place, "the name of a macro must be an identifier")),
        }
    }

    fn define_constant(&mut self, place: Place, tables: &Tables) -> Result<()> {
        use Lexeme::{Huge, Int, Num, Temporary, Text, Type, Word};
        let name = self.defined_name(place, tables)?;
        let value = self.operand(place, tables);
        if !matches!(
            value.lexeme,
            Int { .. } | Num { .. } | Huge(_) | Text { .. } | Type(_) | Temporary(..) | Word(_)
        ) {
            return Err(fault(
                value.place,
                "the value of a constant must be a number, a string or a register",
            ));
        }
        self.definitions.insert(name, Definition::Constant(value.lexeme));
        Ok(())
    }

    fn define_macro(&mut self, place: Place, tables: &mut Tables) -> Result<()> {
        // Preprocessed source has this mark where a definition stood.
        if self.file.pending.last().is_some_and(|next| next.lexeme == Lexeme::Newline) {
            return Ok(());
        }
        self.macros_defined += 1;
        let name = self.defined_name(place, tables)?;
        let mut parameters = Parameters::default();
        if self.file.eat(Mark::OpenParen) {
            match &self.read_arguments(place, tables)?[..] {
                [only] if only.is_empty() => {}
                list => list.iter().try_for_each(|tokens| match tokens[..] {
                    [Token { lexeme: Lexeme::Word(name), .. }] if parameters.insert(name) => Ok(()),
                    _ => Err(fault(place, "the parameters of a macro must be distinct identifiers")),
                })?,
            }
        }
        let mut body = Vec::new();
        loop {
            let token =
                self.file.next_of_many(tables)?.ok_or_else(|| unclosed_macro(place, &body, tables))?;
            if matches!(token.lexeme, Lexeme::Dotted(name) if tables.names.keyword(name) == Some(Keyword::Endm))
            {
                break;
            }
            body.push(token);
        }
        let definition = Macro::new(name, place, parameters, &body, &mut tables.names);
        self.definitions.insert(name, Definition::Macro(Rc::new(definition)));
        Ok(())
    }

    fn expand(&mut self, definition: Rc<Macro>, place: Place, tables: &mut Tables) -> Result<()> {
        let mut arguments = Vec::new();
        if self.file.eat(Mark::OpenParen) {
            arguments = self.read_arguments(place, tables)?;
        }
        let wanted = definition.parameters.len();
        if wanted == 0 && matches!(&arguments[..], [only] if only.is_empty()) {
            arguments.clear();
        }
        let name = tables.names.spelling(definition.name);
        if arguments.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("macro '{name}' takes {wanted} argument{plural}, not {}", arguments.len());
            return Err(fault(place, message)
                .related(definition.place, "the macro is defined here")
                .sparing_later_lines(true));
        }
        self.file.retire();
        if self.file.active.len() == MAX_MACRO_DEPTH {
            let message = format!("macros are nested more than {MAX_MACRO_DEPTH} deep");
            return Err(fault(place, message).help(format!("does '{name}' expand itself for ever?")));
        }
        arguments.iter_mut().for_each(keep_whole);
        self.spend(definition.size(&arguments), place)?;
        let origin = tables.sources.add_expansion(definition.place.origin, definition.name, place);
        let floor = self.file.pending.len();
        definition.expand(&arguments, origin, self.spent, &mut tables.names, &mut self.file.pending);
        self.file.active.push(Expansion { definition, arguments, floor });
        Ok(())
    }

    /// Reads from after an opening parenthesis to its partner. There is always at least one argument.
    fn read_arguments(&mut self, place: Place, tables: &mut Tables) -> Result<Vec<Vec<Token>>> {
        let (mut arguments, mut argument) = (Vec::new(), Vec::new());
        let (mut braces, mut brackets) = (0usize, 0usize);
        loop {
            let token = self
                .file
                .next_of_many(tables)?
                .ok_or_else(|| fault(place, "this macro's list has no closing ')'"))?;
            let kept = match token.lexeme {
                Lexeme::Mark(Mark::OpenBrace) | Lexeme::GroupStart => {
                    braces += 1;
                    braces > 1
                }
                Lexeme::Mark(Mark::CloseBrace) | Lexeme::GroupEnd if braces > 0 => {
                    braces -= 1;
                    braces > 0
                }
                _ if braces > 0 => true,
                Lexeme::Text { heredoc: true, .. } => {
                    return Err(fault(token.place, "a heredoc cannot be the argument of a macro"));
                }
                Lexeme::Mark(mark @ (Mark::Comma | Mark::CloseParen)) if brackets == 0 => {
                    arguments.push(std::mem::take(&mut argument));
                    if mark == Mark::CloseParen {
                        return Ok(arguments);
                    }
                    false
                }
                Lexeme::Mark(Mark::OpenParen | Mark::OpenBracket) => {
                    brackets += 1;
                    true
                }
                Lexeme::Mark(Mark::CloseParen | Mark::CloseBracket) => {
                    brackets = brackets.saturating_sub(1);
                    true
                }
                lexeme => lexeme != Lexeme::Newline,
            };
            if kept {
                argument.push(token);
            }
        }
    }
}

/// The error for a macro whose body runs to the end of the file, with the likely place for its end.
fn unclosed_macro(place: Place, body: &[Token], tables: &Tables) -> Box<Fault> {
    let error = fault(place, "this macro has no '.endm'");
    let clue = |token: &Token| match token.lexeme {
        Lexeme::Dotted(name) | Lexeme::Word(name) if resembles_endm(tables.names.spelling(name)) => {
            Some("this does not close it; write '.endm'")
        }
        Lexeme::Dotted(name) => match tables.names.keyword(name) {
            Some(Keyword::End) => Some("this closes a sub; a macro ends with '.endm'"),
            Some(Keyword::Sub) => Some("it runs on over this sub"),
            _ => None,
        },
        _ => None,
    };
    let mut clues = body.iter().filter_map(|token| Some((token, clue(token)?)));
    // A macro may hold whole subs, so a misspelling says more than they do.
    let is_misspelling = |(token, _): &(&Token, _)| !matches!(token.lexeme, Lexeme::Dotted(name) if tables.names.keyword(name).is_some());
    match clues.clone().find(is_misspelling).or_else(|| clues.next()) {
        Some((token, what)) => error.related(token.place, what),
        None => error,
    }
}

/// Puts invisible braces round an argument that would fall apart if it were read as one again.
fn keep_whole(argument: &mut Vec<Token>) {
    let divides = |token: &&Token| matches!(token.lexeme, Lexeme::Newline | Lexeme::Mark(Mark::Comma));
    if let Some(&Token { place, .. }) = argument.iter().find(divides) {
        argument.insert(0, Token { lexeme: Lexeme::GroupStart, place });
        argument.push(Token { lexeme: Lexeme::GroupEnd, place });
    }
}

#[cfg(test)]
mod tests;
