//! The body of a macro, with its parameters and unique names picked out.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use crate::assembler::lexer::{Lexeme, Mark, Token};
use crate::assembler::names::{Keyword, Names, Symbol};
use crate::assembler::sources::{OriginId, Place};

pub type Parameters = IndexSet<Symbol, RandomState>;

pub struct Macro {
    pub name: Symbol,
    pub place: Place,
    pub parameters: Parameters,
    body: Vec<Piece>,
    /// The names of the labels and variables that each expansion gets afresh.
    unique: Vec<Symbol>,
}

enum Piece {
    Token(Token),
    Parameter(usize),
    Unique(usize, Place),
}

impl Macro {
    pub fn new(
        name: Symbol,
        place: Place,
        parameters: Parameters,
        tokens: &[Token],
        names: &mut Names,
    ) -> Macro {
        let mut body = Vec::with_capacity(tokens.len());
        let mut unique = Vec::new();
        // `$b` and a plain `b` are different names.
        let mut indices: HashMap<(Symbol, bool), usize, RandomState> = HashMap::default();
        let mut declaring = false;
        for (at, &token) in tokens.iter().enumerate() {
            let mut unique_piece = |name, dollar| {
                let index = *indices.entry((name, dollar)).or_insert(unique.len());
                if index == unique.len() {
                    unique.push(name);
                }
                Piece::Unique(index, token.place)
            };
            let neighbour = |at: usize| tokens.get(at).map(|token| token.lexeme);
            let (before, after) = (neighbour(at.wrapping_sub(1)), neighbour(at + 1));
            let is = |lexeme, keyword| matches!(lexeme, Some(Lexeme::Dotted(name)) if names.keyword(name) == Some(keyword));
            body.push(match token.lexeme {
                Lexeme::Dotted(_)
                    if is(Some(token.lexeme), Keyword::Label) && matches!(after, Some(Lexeme::Dollar(_))) =>
                {
                    continue;
                }
                Lexeme::Dotted(_) if is(Some(token.lexeme), Keyword::MacroLocal) => {
                    declaring = true;
                    Piece::Token(Token { lexeme: Lexeme::Dotted(names.intern(b"local")), ..token })
                }
                Lexeme::Dollar(name) if declaring || is(before, Keyword::Label) => unique_piece(name, true),
                Lexeme::Unique(name) => unique_piece(name, true),
                // In a declaration, every word but the type and the flags.
                Lexeme::Word(name)
                    if declaring
                        && !is(before, Keyword::MacroLocal)
                        && before != Some(Lexeme::Mark(Mark::Colon)) =>
                {
                    unique_piece(name, false)
                }
                Lexeme::Dotted(name) => match (parameters.get_index_of(&name), indices.get(&(name, false))) {
                    (Some(index), _) => Piece::Parameter(index),
                    (None, Some(&index)) => Piece::Unique(index, token.place),
                    (None, None) => Piece::Token(token),
                },
                lexeme => {
                    declaring &= lexeme != Lexeme::Newline;
                    Piece::Token(token)
                }
            });
        }
        Macro { name, place, parameters, body, unique }
    }

    /// How many tokens an expansion has.
    pub fn size(&self, arguments: &[Vec<Token>]) -> usize {
        let size = |piece: &Piece| match piece {
            Piece::Parameter(index) => arguments[*index].len().max(1),
            _ => 1,
        };
        self.body.iter().map(size).sum()
    }

    /// Pushes an expansion on a stack, last token first. No two expansions share a `serial` number.
    pub fn expand(
        &self,
        arguments: &[Vec<Token>],
        origin: OriginId,
        serial: usize,
        names: &mut Names,
        stack: &mut Vec<Token>,
    ) {
        let fresh = |(index, &name)| {
            names.intern(format!("{:.40}@{serial}@{index}", names.spelling(name)).as_bytes())
        };
        let unique: Vec<Symbol> = self.unique.iter().enumerate().map(fresh).collect();
        for piece in self.body.iter().rev() {
            match *piece {
                Piece::Token(token) => stack.push(Token { place: Place { origin, ..token.place }, ..token }),
                Piece::Parameter(index) => stack.extend(arguments[index].iter().rev()),
                Piece::Unique(index, place) => stack
                    .push(Token { lexeme: Lexeme::Word(unique[index]), place: Place { origin, ..place } }),
            }
        }
    }
}
