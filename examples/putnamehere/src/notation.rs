//! The two ways to write an expression: canonical source, which is its `Display`, and tree notation.

use std::fmt::{self, Display, Formatter, Write};

use crate::syntax::{Arguments, Form, Literal, Node};
use crate::types::{FloatType, IntType};

impl Display for Literal {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Int(IntType::INT64, bits) => write!(out, "{}", *bits as i128),
            Literal::Int(of_type, bits) => write!(out, "{}{}", of_type.digits(*bits), of_type.suffix()),
            Literal::Float(FloatType::Single, value) => write!(out, "{}w32", float(*value as f32)),
            Literal::Float(FloatType::Double, value) => out.write_str(&float(value)),
            Literal::Text(text) => out.write_str(&quoted(text)),
        }
    }
}

/// Rust's own form has the right digits and takes an exponent at the right sizes, but may lack the point.
fn float(value: impl fmt::Debug) -> String {
    let text = format!("{value:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '\t' | '\n' | '\r' | '\\' | '"' => quoted.extend(character.escape_default()),
            _ if character.is_ascii_control() => quoted += &format!("\\x{:02x}", character as u8),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

impl Display for Node<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Literal(literal) => literal.fmt(out),
            Form::Name(name) => out.write_str(name),
            Form::Call(name, brackets) => {
                out.write_str(name)?;
                brackets.iter().try_for_each(|bracket| bracket.fmt(out))
            }
            Form::Infix(operator, operands, _) => {
                operands[0].fmt(out)?;
                operands.array_windows().try_for_each(|[left, right]| {
                    let blank = if needs_blanks(left, operator, right) { " " } else { "" };
                    write!(out, "{blank}{operator}{blank}{right}")
                })
            }
            Form::Group(bracket, inner) => write!(out, "{}{inner}{}", bracket.open(), bracket.close()),
        }
    }
}

impl Display for Arguments<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_char(self.bracket.open())?;
        self.content.iter().try_for_each(|content| content.fmt(out))?;
        out.write_char(self.bracket.close())
    }
}

/// Whether the operator could otherwise be read as part of its neighbour.
fn needs_blanks(left: &Node, operator: &str, right: &Node) -> bool {
    let is_unsigned = |number: &Literal| !number.to_string().starts_with('-');
    operator.contains('/')
        || operator.ends_with('-') && number_at_edge(right, <[Node]>::first).is_some_and(is_unsigned)
        || operator.starts_with('.') && number_at_edge(left, <[Node]>::last).is_some()
}

/// The first or the last token of a node, if that is a number.
fn number_at_edge<'n, 'a>(
    node: &'n Node<'a>,
    edge: fn(&'n [Node<'a>]) -> Option<&'n Node<'a>>,
) -> Option<&'n Literal> {
    match &node.form {
        Form::Literal(number @ (Literal::Int(..) | Literal::Float(..))) => Some(number),
        Form::Infix(_, operands, _) => number_at_edge(edge(operands)?, edge),
        _ => None,
    }
}

/// A line for each node, indented by its depth and marked with the bracket that it stands in.
pub fn tree(root: &Node) -> String {
    let mut lines = String::new();
    write_tree(&mut lines, root, 0);
    lines
}

fn write_tree(lines: &mut String, node: &Node, depth: usize) {
    let (label, children) = match &node.form {
        Form::Literal(_) | Form::Name(_) => return lines.push_str(&node.to_string()),
        Form::Call(name, brackets) => {
            (*name, brackets.iter().map(|each| (each.bracket.open(), each.content.as_ref())).collect())
        }
        Form::Infix(operator, operands, _) => (*operator, operands.iter().map(marked).collect()),
        Form::Group(..) => ("\"\"", vec![marked(node)]),
    };
    lines.push_str(label);
    for (marker, child) in children {
        lines.extend(["\n", &" ".repeat(2 * depth + 1)]);
        lines.push(marker);
        child.inspect(|child| write_tree(lines, child, depth + 1));
    }
}

/// The outermost bracket of an operand is its marker, and not a node.
fn marked<'n, 'a>(operand: &'n Node<'a>) -> (char, Option<&'n Node<'a>>) {
    match &operand.form {
        Form::Group(bracket, inner) => (bracket.open(), Some(inner)),
        _ => ('-', Some(operand)),
    }
}
