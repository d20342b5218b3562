//! Writes built subs as PIR.

use std::fmt::{Formatter, Result};

use conure_pbc::{Form, Op, SubFlags};

use super::operand::{Operand, Role, Value, Var, byte_string};
use super::program::NO_LINE;
use super::sub::{Instruction, Passing, Position, Sub};
use crate::assembler::{number_literal, quote};

const FLAGS: [(SubFlags, &str); 3] =
    [(SubFlags::MAIN, " :main"), (SubFlags::INIT, " :init"), (SubFlags::ANON, " :anon")];

#[rustfmt::skip]
const INFIX: [(Op, &str); 18] = [
    (Op::Add, "+"), (Op::Sub, "-"), (Op::Mul, "*"), (Op::Div, "/"), (Op::Mod, "%"), (Op::Concat, "."),
    (Op::Band, "&"), (Op::Bor, "|"), (Op::Bxor, "~"), (Op::Shl, "<<"), (Op::Shr, ">>"), (Op::Lsr, ">>>"),
    (Op::Iseq, "=="), (Op::Isne, "!="), (Op::Islt, "<"), (Op::Isle, "<="), (Op::Isgt, ">"), (Op::Isge, ">="),
];

const BRANCHES: [(Op, &str); 6] =
    [(Op::Eq, "=="), (Op::Ne, "!="), (Op::Lt, "<"), (Op::Le, "<="), (Op::Gt, ">"), (Op::Ge, ">=")];

pub struct Printer<'a, 'b> {
    out: &'a mut Formatter<'b>,
    /// What the latest `.line` directives have set.
    file: Option<&'a str>,
    line: Option<u32>,
}

impl<'a, 'b> Printer<'a, 'b> {
    pub fn new(out: &'a mut Formatter<'b>) -> Self {
        Printer { out, file: None, line: None }
    }

    pub fn sub(&mut self, sub: &'a Sub, flags: SubFlags) -> Result {
        self.separate()?;
        self.move_to(sub.code.first().map_or(&None, |(_, position)| position))?;
        let flags: String = FLAGS.iter().filter(|flag| flags.contains(flag.0)).map(|flag| flag.1).collect();
        let outer = sub.outer.as_ref().map(|outer| format!(" :outer({})", string(outer))).unwrap_or_default();
        writeln!(self.out, ".sub {}{flags}{outer}", string(&sub.name))?;
        for &(var, passing) in &sub.params {
            let flag = match passing {
                Passing::Required => "",
                Passing::Optional => " :optional",
                Passing::OptFlag => " :opt_flag",
                Passing::Slurpy => " :slurpy",
            };
            writeln!(self.out, "    .param {} {}{flag}", var.kind.in_bytecode().name(), sub.show_var(var))?;
        }
        for &var in &sub.locals {
            writeln!(self.out, "    .local {} {}", var.kind.in_bytecode().name(), sub.show_var(var))?;
        }
        for (index, (instruction, position)) in sub.code.iter().enumerate() {
            let is_label = matches!(instruction, Instruction::Label(_));
            // A label has no position, but the last one passes it on to the return at the end.
            if !is_label || index + 1 == sub.code.len() {
                self.move_to(position)?;
            }
            writeln!(self.out, "{}{}", if is_label { "  " } else { "    " }, sub.show(instruction))?;
        }
        writeln!(self.out, ".end")
    }

    pub fn support(&mut self, pir: &str) -> Result {
        if pir.is_empty() {
            return Ok(());
        }
        self.separate()?;
        write!(self.out, "{NO_LINE}{pir}")
    }

    fn separate(&mut self) -> Result {
        if self.line.is_some() { writeln!(self.out) } else { Ok(()) }
    }

    fn move_to(&mut self, position: &'a Position) -> Result {
        let (file, line) =
            position.as_ref().map_or((self.file, 0), |(source, line)| (Some(source.name()), *line));
        let (old_file, old_line) = (std::mem::replace(&mut self.file, file), self.line.replace(line));
        match file {
            Some(name) if file != old_file => writeln!(self.out, ".line {line} {} :hold", string(name)),
            _ if Some(line) != old_line => writeln!(self.out, ".line {line} :hold"),
            _ => Ok(()),
        }
    }
}

fn string(text: &str) -> String {
    quote(&text.into())
}

impl Sub {
    fn show(&self, instruction: &Instruction) -> String {
        match instruction {
            Instruction::Label(label) => format!("{}:", self.spellings[label.index as usize]),
            Instruction::Op(op, operands) => self.show_op(*op, operands),
            Instruction::Call { invocant, callee, arguments, results } => {
                let invocant = invocant.map(|var| format!("{}.", self.show_var(var))).unwrap_or_default();
                let call =
                    format!("{invocant}{}({})", self.show_value(callee), self.show_list(arguments, ":flat"));
                match results.as_deref() {
                    None => format!(".tailcall {call}"),
                    Some([]) => call,
                    Some([Operand(Role::Plain(result))]) => format!("{} = {call}", self.show_value(result)),
                    Some(results) => format!("({}) = {call}", self.show_list(results, ":slurpy")),
                }
            }
            Instruction::Transfer(Op::Receive, results) => {
                format!(".get_results ({})", self.show_list(results, ":slurpy"))
            }
            Instruction::Transfer(op, values) => {
                format!("{} ({})", op.name(), self.show_list(values, ":flat"))
            }
            Instruction::Lexical(name, var) => format!(".lex {}, {}", string(name), self.show_var(*var)),
            Instruction::LoadSub(var, name) => {
                format!(".const .Sub {} = {}", self.show_var(*var), string(name))
            }
        }
    }

    /// Uses PIR's sugar where there is any.
    fn show_op(&self, op: Op, operands: &[Operand]) -> String {
        let sign = |signs: &[(Op, &'static str)]| signs.iter().find(|pair| pair.0 == op).map(|pair| pair.1);
        let writes = |form: &Form| {
            form.params().len() == operands.len() && form.params()[0].access == conure_pbc::Access::Write
        };
        let parts = self.show_each(operands, "");
        match (op, &parts[..]) {
            (_, []) => op.name().into(),
            (Op::Branch, [label]) => format!("goto {label}"),
            (Op::If | Op::Unless, [value, label]) => format!("{} {value} goto {label}", op.name()),
            (Op::Set, [target, value]) => format!("{target} = {value}"),
            (_, [left, right, label]) if let Some(sign) = sign(&BRANCHES) => {
                format!("if {left} {sign} {right} goto {label}")
            }
            (_, [target, left, right]) if let Some(sign) = sign(&INFIX) => {
                format!("{target} = {left} {sign} {right}")
            }
            (_, [target, rest @ ..]) if !rest.is_empty() && op.forms().iter().any(writes) => {
                format!("{target} = {} {}", op.name(), rest.join(", "))
            }
            _ => format!("{} {}", op.name(), parts.join(", ")),
        }
    }

    fn show_list(&self, members: &[Operand], spread_flag: &str) -> String {
        self.show_each(members, spread_flag).join(", ")
    }

    /// A subscript is joined to the operand before it.
    fn show_each(&self, operands: &[Operand], spread_flag: &str) -> Vec<String> {
        let mut parts = Vec::with_capacity(operands.len());
        for Operand(role) in operands {
            let part = match role {
                Role::Plain(value) => self.show_value(value),
                Role::Label(label) => self.spellings[label.index as usize].clone(),
                Role::Key(key) => format!("{}[{}]", parts.pop().unwrap_or_default(), self.show_value(key)),
                Role::Spread(array) => format!("{} {spread_flag}", self.show_value(array)),
            };
            parts.push(part);
        }
        parts
    }

    fn show_value(&self, value: &Value) -> String {
        match value {
            Value::Var(var) => self.show_var(*var).into(),
            Value::Int(int) => int.to_string(),
            Value::Num(num) => number_literal(*num),
            Value::Text(text) => string(text),
            Value::Bytes(bytes) => quote(&byte_string(bytes)),
        }
    }

    fn show_var(&self, var: Var) -> &str {
        &self.spellings[var.index as usize]
    }
}
