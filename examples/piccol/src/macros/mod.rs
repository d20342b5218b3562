//! The macro preprocessor: finds the definitions and uses in a source, and expands them.
//!
//! A macro is a grammar with actions. The predefined ones are written in the same notation, in
//! `prelude.macrolan`.

mod actions;
mod grammar;
mod matcher;
mod text;

use conure::kit::{Diagnostic, Nesting, Source};

use crate::Result;
use grammar::{Macro, Macros};
use matcher::Mismatch;
pub use text::Text;

/// What a macro sees in place of a use inside its argument.
const MARKER: &[u8] = b"<:[]:>";

/// The most bytes that expansion may make, and the most actions that one use may take.
const SIZE_LIMIT: usize = 1 << 24;

/// Each use copies the expansions inside it, so uses may not nest as deeply as code.
const NESTING_LIMIT: usize = 1000;

pub fn expand(source: &Source) -> Result<Text> {
    let mut macros = Macros::default();
    let prelude = Source::new("prelude.macrolan", include_str!("prelude.macrolan"));
    Expander::new(&prelude, &mut macros).file()?;
    macros.end_prelude();
    Expander::new(source, &mut macros).file()
}

struct Expander<'a> {
    source: &'a Source,
    macros: &'a mut Macros,
    position: usize,
    nesting: Nesting,
    /// How many bytes the uses so far have added.
    growth: usize,
}

/// The text of a use, and the expansions of the uses inside it.
#[derive(Default)]
struct Argument {
    text: Text,
    inner: Vec<Text>,
}

impl<'a> Expander<'a> {
    fn new(source: &'a Source, macros: &'a mut Macros) -> Self {
        Expander { source, macros, position: 0, nesting: Nesting::with_limit(NESTING_LIMIT), growth: 0 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.source.bytes()[self.position..]
    }

    fn file(mut self) -> Result<Text> {
        let mut text = Text::default();
        loop {
            match self.rest() {
                [] => return Ok(text),
                [b'<', b':', b':', ..] => self.position = self.macros.define(self.source, self.position)?,
                [b'<', b':', ..] => text.push(&self.expand_use()?),
                rest => self.copy(unbroken_len(rest), &mut text),
            }
        }
    }

    fn copy(&mut self, len: usize, text: &mut Text) {
        text.push_source(self.source, self.position..self.position + len);
        self.position += len;
    }

    fn expand_use(&mut self) -> Result<Text> {
        let start = self.position;
        self.position += "<:".len();
        let name = self.bracketed_name().unwrap_or_else(|| "default".into());
        let opening = self.source.at(start..self.position);
        let _level = self.nesting.enter(&opening)?;
        let used = self.macros.find(&name, &opening)?;
        let argument = self.argument(&used, start)?;
        let end = self.position - ":>".len();

        let refuse = |message: String| Diagnostic::new(&opening, message);
        let matched = matcher::run(&used, argument.text.bytes()).map_err(|mismatch| match mismatch {
            Mismatch::At(index) => {
                let offset = argument.text.origin(index).unwrap_or(end);
                let place = self.source.at(offset..offset + 1);
                match &name[..] {
                    "default" | "expr" => Diagnostic::new(&place, "this does not fit in an infix expression"),
                    _ if used.is_predefined => {
                        Diagnostic::new(&place, format!("this does not match the macro '{name}'"))
                    }
                    _ => refuse(format!("the text does not match the macro '{name}'"))
                        .note(&place, "the match got this far"),
                }
            }
            Mismatch::Missing(rule) => {
                refuse(format!("the macro '{name}' has no rule '{}'", self.macros.rule_name(rule)))
            }
            Mismatch::LeftRecursive(rule) => refuse(format!(
                "the macro '{name}' keeps coming to the rule '{}' without reading any text",
                self.macros.rule_name(rule)
            )),
            Mismatch::TooDeep => refuse("the text of this macro is too long, or nested too deeply".into()),
        })?;

        let too_large = || refuse(format!("the macro '{name}' expands to too much text"));
        let mut output = actions::perform(&matched, &argument.text, end).ok_or_else(too_large)?;
        self.growth += output.bytes().len().saturating_sub(argument.text.bytes().len());
        if self.growth > SIZE_LIMIT {
            return Err(too_large());
        }
        if !used.is_predefined {
            output.set_origin(start);
        }
        Ok(replace_markers(&output, &argument.inner))
    }

    fn bracketed_name(&mut self) -> Option<String> {
        let rest = self.rest().strip_prefix(b"[")?;
        let len = rest.iter().position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_')?;
        (len > 0 && rest[len] == b']').then(|| {
            self.position += len + "[]".len();
            String::from_utf8_lossy(&rest[..len]).into()
        })
    }

    /// Reads to the end of the use that opens at `start`.
    fn argument(&mut self, used: &Macro, start: usize) -> Result<Argument> {
        let mut argument = Argument::default();
        loop {
            match self.rest() {
                [] => {
                    let opening = self.source.at(start..start + "<:".len());
                    return Err(Diagnostic::new(&opening, "this macro is never closed by ':>'"));
                }
                [b':', b'>', ..] => {
                    self.position += ":>".len();
                    return Ok(argument);
                }
                [b'<', b':', b':', ..] => self.position = self.macros.define(self.source, self.position)?,
                [b'<', b':', ..] => {
                    argument.text.push_made_up(MARKER, self.position);
                    argument.inner.push(self.expand_use()?);
                }
                // The text of a user's macro need not be Piccol, so a quote in it may open nothing.
                rest => {
                    self.copy(if used.is_predefined { unbroken_len(rest) } else { 1 }, &mut argument.text)
                }
            }
        }
    }
}

/// The length of the symbol or comment that `text` starts with, and otherwise 1.
fn unbroken_len(text: &[u8]) -> usize {
    let len = match text {
        [b'\'', rest @ ..] => crate::lexer::unquote(rest, b'\'').map(|(_, len)| 1 + len),
        [b'/', b'*', rest @ ..] => crate::lexer::comment_len(rest).map(|len| 2 + len),
        [b'#', ..] => text.iter().position(|&byte| byte == b'\n'),
        _ => Some(1),
    };
    len.unwrap_or(text.len())
}

fn replace_markers(output: &Text, inner: &[Text]) -> Text {
    // A symbol that happens to spell the marker differs from it in having an origin for each byte.
    let is_marker = |&index: &usize| {
        output.bytes()[index..].starts_with(MARKER) && output.origin(index) == output.origin(index + 1)
    };
    let (mut result, mut copied) = (Text::default(), 0);
    for (expansion, index) in inner.iter().zip((0..output.bytes().len()).filter(is_marker)) {
        result.push_part(output, copied..index);
        result.push(expansion);
        copied = index + MARKER.len();
    }
    result.push_part(output, copied..output.bytes().len());
    result
}
