//! A module as text for people to read.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::*;

/// Spells a register of an instruction.
type Speller<'a> = &'a dyn Fn(Register, Use) -> String;

const BY_NUMBER: Speller = &|register, _| register.to_string();

impl Verified {
    /// Lists the whole module. `source` gives the text of a file's line, if it can be had.
    pub fn disassemble(&self, source: &mut dyn FnMut(&str, u32) -> Option<String>) -> String {
        let mut out = String::new();
        for &library in &self.libraries {
            _ = writeln!(out, ".loadlib {}", self.quoted(library));
        }
        for map in &self.type_maps {
            let [hll, core, user] = [map.hll, map.core, map.user].map(|id| self.quoted(id));
            _ = writeln!(out, ".HLL_map {core}, {user}  # in {hll}");
        }
        for (index, constant) in self.constants.iter().enumerate() {
            _ = writeln!(out, "constant {index} = {}", self.constant_text(constant));
        }
        for sub in &self.subs {
            out += if out.is_empty() { "" } else { "\n" };
            self.list_header(sub, &mut out);
            self.list_code(sub, source, &mut out);
        }
        out
    }

    /// One instruction of one of this module's subs, with its registers as `spell` has them.
    pub fn instruction_text(&self, sub: &Sub, instruction: &Instruction, spell: Speller) -> String {
        let operands = sub.operands_of(instruction);
        let params = instruction.op.form_of(operands).map_or(&[][..], Form::params);
        let mut text = instruction.op.name().to_owned();
        for (index, (&operand, param)) in operands.iter().zip(params).enumerate() {
            let how = Use::of(operand, param.access);
            let list = |span| self.list_text(sub.list(span), operand.shape(), how, spell);
            text += match operand {
                _ if index == 0 => " ",
                Operand::Key(_) => "",
                Operand::Targets(_) => " -> ",
                _ => ", ",
            };
            text += &match operand {
                Operand::Key(span) | Operand::Args(span) | Operand::Targets(span) => list(span),
                value => self.value_text(value, how, spell),
            };
        }
        text
    }

    fn list_header(&self, sub: &Sub, out: &mut String) {
        _ = write!(out, ".sub {:?}", self.full_name(sub));
        for (flag, _) in (sub.flags - SubFlags::TAKES_SELF).iter_names() {
            _ = write!(out, " :{}", flag.to_lowercase());
        }
        let outer = sub.outer.map(|outer| match outer {
            Outer::Local(id) => self.subs[id.0 as usize].name,
            Outer::Running(name) => name,
        });
        let hll = Some(sub.hll).filter(|&hll| *self.text(hll).bytes != *b"parrot");
        let named = [sub.lexid, sub.entry_name, sub.method_name, sub.vtable, outer, hll];
        for (flag, name) in ["lexid", "nsentry", "method", "vtable", "outer", "hll"].iter().zip(named) {
            *out += &name.map(|name| format!(" :{flag}({})", self.quoted(name))).unwrap_or_default();
        }
        if let Some(types) = &sub.multi {
            let types = types.iter().map(|each| match each {
                MultiType::Any => "_".into(),
                MultiType::Native(kind) => kind.name().into(),
                MultiType::Named(parts) => joined(parts.iter().map(|&part| self.quoted(part)), ";"),
            });
            _ = write!(out, " :multi({})", joined(types, ", "));
        }
        let counts =
            Kind::ALL.iter().zip(sub.registers).map(|(kind, count)| format!("{count} {}", kind.name()));
        _ = writeln!(out, "\n    registers   {}", joined(counts, ", "));
        if let Some(params) = sub.params {
            let params = self.list_text(sub.list(params), Shape::Targets, Use::Write, BY_NUMBER);
            _ = writeln!(out, "    parameters  {params}");
        }
        for &(name, register) in &sub.lexicals {
            _ = writeln!(out, "    lexical     {} in {register}", self.quoted(name));
        }
        for Variable { name, register, live } in &sub.variables {
            _ = write!(out, "    variable    {} in {register}", visible(&self.text(*name).to_string()));
            if (live.len as usize) < sub.code.len() {
                _ = write!(out, " at {}..{}", live.start, live.range().end.saturating_sub(1));
            }
            out.push('\n');
        }
    }

    fn list_code(&self, sub: &Sub, source: &mut dyn FnMut(&str, u32) -> Option<String>, out: &mut String) {
        let label = |operand: &Operand| if let Operand::Label(pc) = operand { Some(*pc) } else { None };
        let labels: BTreeSet<u32> = sub.operands.iter().filter_map(label).collect();
        let mut shown = None;
        for (pc, instruction) in (0..).zip(&sub.code) {
            if labels.contains(&pc) {
                _ = writeln!(out, "  L{pc}:");
            }
            if shown.replace(instruction.position) != Some(instruction.position) {
                let (file, line) =
                    (self.text(instruction.position.file).to_string(), instruction.position.line);
                let text = source(&file, line).map(|text| format!("  {}", text.trim())).unwrap_or_default();
                _ = writeln!(out, "    # {}:{line}{}", visible(&file), visible(&text));
            }
            _ = writeln!(out, "    {pc:>4}  {}", self.instruction_text(sub, instruction, BY_NUMBER));
        }
        *out += ".end\n";
    }

    fn list_text(&self, items: &[Item], shape: Shape, how: Use, spell: Speller) -> String {
        let mut text = String::new();
        for (index, &Item { value, flags, name }) in items.iter().enumerate() {
            text += match shape {
                _ if index == 0 || flags.contains(ItemFlags::RANGE_END) => "",
                Shape::Key if !flags.contains(ItemFlags::ALSO) => "; ",
                _ => ", ",
            };
            text += if flags.contains(ItemFlags::RANGE_UP_TO) { ".." } else { "" };
            text += &self.value_text(value, how, spell);
            let suffixes = [
                (ItemFlags::RANGE_START, ".."),
                (ItemFlags::SPREAD, if shape == Shape::Targets { " :slurpy" } else { " :flat" }),
                (ItemFlags::OPTIONAL, " :optional"),
                (ItemFlags::OPT_FLAG, " :opt_flag"),
                (ItemFlags::CALL_SIG, " :call_sig"),
                (ItemFlags::NAMED, " :named"),
            ];
            text.extend(suffixes.iter().filter(|(flag, _)| flags.contains(*flag)).map(|(_, suffix)| *suffix));
            text.extend(name.map(|name| format!("({})", self.value_text(name, Use::Read, spell))));
        }
        if shape == Shape::Key { format!("[{text}]") } else { format!("({text})") }
    }

    fn value_text(&self, value: Operand, how: Use, spell: Speller) -> String {
        match value {
            Operand::Register(register) => spell(register, how),
            Operand::Int(int) => int.to_string(),
            Operand::Num(num) => format!("{num:?}"),
            Operand::Str(id) => self.quoted(id),
            Operand::Pmc(id) => self.constant_text(&self.constants[id.0 as usize]),
            Operand::Label(pc) => format!("L{pc}"),
            // Lists do not nest.
            Operand::Key(_) | Operand::Args(_) | Operand::Targets(_) => String::new(),
        }
    }

    fn constant_text(&self, constant: &Constant) -> String {
        match constant {
            Constant::Sub(id) => format!("Sub({})", visible(&self.full_name(&self.subs[id.0 as usize]))),
            Constant::Key(parts) => self.list_text(parts, Shape::Key, Use::Read, BY_NUMBER),
            Constant::Parsed(pmc_type, text) => format!("{}({})", pmc_type.name(), self.quoted(*text)),
        }
    }

    fn quoted(&self, id: StrId) -> String {
        let text = self.text(id);
        let escaped = || text.bytes.escape_ascii().to_string().replace("\\'", "'");
        match text.charset {
            Charset::Unicode => format!("unicode:{:?}", text.to_string()),
            Charset::Ascii => format!("\"{}\"", escaped()),
            charset => format!("{}:\"{}\"", charset.name(), escaped()),
        }
    }
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}
