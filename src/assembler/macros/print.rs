//! Writes tokens as source again.

use conure_pbc::{Charset, Encoding, Text};

use super::Expander;
use crate::assembler::Tables;
use crate::assembler::fault::Result;
use crate::assembler::lexer::{DOT, Lexeme, Mark, Token, operator_spelling};
use crate::assembler::names::Keyword;

/// All the lines that are left.
///
/// The layout is Parrot's, which programs compare with: each token that ends a statement has a space after it, and
/// a bare `.macro` marks each definition. That and the ends of a sub stand between empty lines.
pub fn print(mut expander: Expander, tables: &mut Tables) -> Result<String> {
    let (mut out, mut line) = (String::new(), Vec::new());
    let set_apart = |out: &mut String, text: &str| {
        *out += if out.ends_with("\n\n") { "" } else { "\n" };
        out.extend([text, "\n\n"]);
    };
    while expander.read_line(&mut line, tables)? {
        for _ in 0..std::mem::take(&mut expander.macros_defined) {
            set_apart(&mut out, ".macro ");
        }
        let mut text = String::new();
        for (at, token) in line[..line.len() - 1].iter().enumerate() {
            text += if at > 0 && space_before(&line, at) { " " } else { "" };
            text += &spell(token.lexeme, tables);
        }
        match line[0].lexeme {
            Lexeme::Dotted(name)
                if matches!(tables.names.keyword(name), Some(Keyword::Sub | Keyword::End)) =>
            {
                set_apart(&mut out, &text)
            }
            _ => out.extend([&text, " \n"]),
        }
    }
    Ok(out)
}

fn space_before(line: &[Token], at: usize) -> bool {
    use Mark::*;
    let lexeme = |at: usize| line.get(at).map_or(Lexeme::Newline, |token| token.lexeme);
    let method_dot = |at| lexeme(at) == DOT && lexeme(at + 2) == Lexeme::Mark(OpenParen);
    let label_colon = |at| at == 1 || lexeme(at + 1) == Lexeme::Newline;
    match (lexeme(at - 1), lexeme(at)) {
        (_, Lexeme::Newline | Lexeme::Mark(Comma | Semicolon | CloseParen | CloseBracket)) => false,
        (Lexeme::Mark(OpenParen | OpenBracket), _) => false,
        (
            Lexeme::Word(_) | Lexeme::Temporary(..) | Lexeme::Text { .. },
            Lexeme::Mark(OpenParen | OpenBracket),
        ) => false,
        (_, Lexeme::Mark(Colon)) => !label_colon(at),
        (Lexeme::Mark(Colon), Lexeme::Word(_)) => label_colon(at - 1),
        _ => !method_dot(at) && !method_dot(at - 1),
    }
}

/// Source text that the lexer reads as this token.
pub fn spell(lexeme: Lexeme, tables: &Tables) -> String {
    let name = |symbol| tables.names.spelling(symbol);
    match lexeme {
        Lexeme::Word(symbol) | Lexeme::Temporary(_, symbol) => name(symbol).into(),
        Lexeme::Dotted(symbol) => format!(".{}", name(symbol)),
        Lexeme::Dollar(symbol) => format!("${}", name(symbol)),
        Lexeme::Unique(symbol) => format!(".${}", name(symbol)),
        Lexeme::Type(built_in) => format!(".{}", built_in.name()),
        Lexeme::Int { value, signed: true } => format!("{value:+}"),
        Lexeme::Int { value, .. } if value < 0 => format!("{value:#x}"),
        Lexeme::Int { value, .. } => value.to_string(),
        Lexeme::Num { value, signed: true } if value.is_sign_positive() => {
            format!("+{}", number_literal(value))
        }
        Lexeme::Num { value, .. } => number_literal(value),
        Lexeme::Huge(value) => format!("{:.0}", value.clamp(f64::MIN, f64::MAX)),
        Lexeme::Text { id, .. } => quote(tables.texts.get(id)),
        Lexeme::Operator(op) => operator_spelling(op).into(),
        Lexeme::Compound(op) => format!("{}=", operator_spelling(op)),
        Lexeme::Mark(mark) => mark.spelling().into(),
        Lexeme::Stray(byte) => byte.escape_ascii().to_string(),
        Lexeme::GroupStart | Lexeme::GroupEnd => String::new(),
        Lexeme::Newline => "\n".into(),
    }
}

/// No literal stands for NaN, which gets that of an infinity.
pub fn number_literal(value: f64) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    if value.is_finite() { format!("{value:?}") } else { format!("{sign}1e999") }
}

pub fn quote(text: &Text) -> String {
    let (charset, encoding) = (text.charset.name(), text.encoding.name());
    let escaped = text.bytes.escape_ascii().to_string().replace("\\'", "'");
    match (text.charset, text.encoding) {
        (Charset::Ascii, _) if text.bytes.is_ascii() => format!("\"{escaped}\""),
        (Charset::Latin1 | Charset::Binary, _) => format!("{charset}:\"{escaped}\""),
        (Charset::Unicode, Encoding::Utf16 | Encoding::Ucs2) => {
            let units: Vec<u8> = text.to_string().encode_utf16().flat_map(u16::to_le_bytes).collect();
            format!("{encoding}:{charset}:\"{}\"", units.escape_ascii())
        }
        _ => format!("{encoding}:{charset}:\"{escaped}\""),
    }
}
