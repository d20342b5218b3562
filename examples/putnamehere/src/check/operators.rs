//! Checks infix expressions, and knows the built-in operators.

use conure::kit::{Diagnostic, Location, Relation};

use super::Checker;
use crate::syntax::Node;
use crate::typed::{Arithmetic, Expression, Operation};
use crate::types::{Shape, Type};
use crate::{Result, refuse};

/// The operators that belong to the syntax, which a program cannot bind.
pub const FIXED: [&str; 10] = [".", ":", ",", ";", ":=", "&&", "||", "->", "<-", "<->"];

impl<'a> Checker<'a> {
    pub(super) fn infix(
        &mut self,
        operator: &str,
        operands: &'a [Node<'a>],
        links: &[Location],
    ) -> Result<Expression> {
        let at = &links[0];
        match operator {
            ";" => {
                let steps = self.expressions(operands)?;
                let of_type = steps[steps.len() - 1].of_type.clone();
                Ok(Operation::Sequence(steps).typed(of_type, at))
            }
            ":=" => self.binding(&operands[0], &operands[1], at),
            "." => {
                let whole = self.expression(&operands[0])?;
                operands[1..].iter().try_fold(whole, |whole, member| self.field(whole, member))
            }
            "&&" | "||" => {
                let sides = [self.expression(&operands[0])?, self.enclosed(&operands[1])?];
                if let Some(wrong) = sides.iter().find(|side| *side.of_type.shape() != Shape::Bool) {
                    return refuse(at, format!("'{operator}' takes bool, not {}", wrong.of_type));
                }
                Ok(Operation::Logic(operator == "||", Box::new(sides)).typed(Type::scalar(Shape::Bool), at))
            }
            _ if FIXED.contains(&operator) => refuse(at, format!("'{operator}' has no meaning here")),
            // Only `^` can have more than two operands, and it groups to the right.
            _ => {
                let mut values = self.expressions(operands)?;
                let last = values.pop().expect("an operator has operands");
                values.into_iter().zip(links).zip(operands.array_windows()).try_rfold(
                    last,
                    |right, ((left, link), nodes): ((_, _), &[Node; 2])| match self
                        .overload(operator, [&left, &right])
                    {
                        Some((function, of_type)) => {
                            let callee = Operation::Function(function).typed(of_type, link);
                            self.call(callee, vec![left, right], nodes)
                        }
                        None => built_in(operator, [left, right], link),
                    },
                )
            }
        }
    }
}

fn built_in(operator: &str, sides: [Expression; 2], at: &Location) -> Result<Expression> {
    let [left, right] = sides.each_ref().map(|side| side.of_type.clone());
    if let Some(relation) = relation(operator, &left).filter(|_| left == right) {
        return Ok(Operation::Compare(relation, Box::new(sides)).typed(Type::scalar(Shape::Bool), at));
    }
    if let Some(arithmetic) = arithmetic(operator).filter(|&arithmetic| takes(arithmetic, &left, &right)) {
        return Ok(Operation::Arithmetic(arithmetic, Box::new(sides)).typed(left, at));
    }
    let refusal = Diagnostic::new(at, format!("there is no '{operator}' for {left} and {right}"));
    Err(match operator {
        "!=" => refusal.help("write (a = b) = false"),
        "==" => refusal.help("equality is written '='"),
        _ if left != right && left.is_number() && right.is_number() => {
            refusal.help(format!("nothing converts by itself; a conversion is written {left}(x)"))
        }
        _ => refusal,
    })
}

fn relation(operator: &str, of_type: &Type) -> Option<Relation> {
    match operator {
        "=" if !of_type.holds_function() => Some(Relation::Eq),
        _ if !of_type.is_number() && *of_type.shape() != Shape::String => None,
        "<" => Some(Relation::Lt),
        "<=" => Some(Relation::Le),
        ">" => Some(Relation::Gt),
        ">=" => Some(Relation::Ge),
        _ => None,
    }
}

fn arithmetic(operator: &str) -> Option<Arithmetic> {
    Some(match operator {
        "+" => Arithmetic::Add,
        "-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        "%" => Arithmetic::Remainder,
        "|" => Arithmetic::Or,
        "&" => Arithmetic::And,
        "<<" => Arithmetic::ShiftLeft,
        ">>" => Arithmetic::ShiftRight,
        "^" => Arithmetic::Power,
        _ => return None,
    })
}

fn takes(arithmetic: Arithmetic, left: &Type, right: &Type) -> bool {
    use Arithmetic::*;
    match (left.shape(), arithmetic) {
        (Shape::Int(_), ShiftLeft | ShiftRight | Power) => right.int().is_some(),
        (Shape::Int(_), _)
        | (Shape::Float(_), Add | Subtract | Multiply | Divide | Power)
        | (Shape::String, Add) => left == right,
        _ => false,
    }
}
