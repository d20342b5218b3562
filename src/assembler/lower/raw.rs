//! The raw calling ops, whose first operand is a string of flags.

use conure_pbc::{Item, ItemFlags, Kind, Op, Operand, Span};

use super::Lowering;
use super::call::lacks_name;
use super::operand::Items;
use crate::assembler::fault::{Result, fault};
use crate::assembler::sources::Place;
use crate::assembler::syntax::Term;

/// The bits of a raw op's flag word that a program sets.
const RAW_FLAGS: [(u32, ItemFlags); 4] = [
    (0x20, ItemFlags::SPREAD),
    (0x80, ItemFlags::OPTIONAL),
    (0x100, ItemFlags::OPT_FLAG),
    (0x200, ItemFlags::NAMED),
];

impl Lowering<'_> {
    /// `set_args`, `get_results`, `get_params` or `set_returns`: a string of flag words, then a value for each.
    pub fn raw_transfer(&mut self, op: Op, terms: &[Term], place: Place) -> Result<()> {
        let words = match terms.first().map(|first| self.value(first)).transpose()? {
            Some(Operand::Str(id)) => flag_words(&self.tables.texts.get(id).to_string()),
            _ => None,
        };
        let words = words.ok_or_else(|| {
            fault(place, format!("'{}' needs a string of flags, such as \"0, 0x20\"", op.name()))
        })?;
        if words.len() != terms.len() - 1 {
            return Err(fault(
                place,
                format!("syntax error: {} flags for {} values", words.len(), terms.len() - 1),
            ));
        }
        let receives = matches!(op, Op::GetParams | Op::GetResults);
        let (mut items, mut name) = (Items::new(), None);
        for (index, (term, word)) in (1..).zip(terms[1..].iter().zip(words)) {
            let mut flags =
                RAW_FLAGS.iter().filter(|(bit, _)| word & bit != 0).map(|&(_, flag)| flag).collect();
            let value = self.value(term)?;
            if name.is_none() && lacks_name(&Item { value, flags, name }) {
                if value.kind() != Some(Kind::Str) || index + 1 == terms.len() {
                    return Err(fault(term.place, "a name must be a string, and have a value after it"));
                }
                name = Some(value);
            } else if value.kind().is_none() || (receives && !matches!(value, Operand::Register(_))) {
                return Err(fault(term.place, "expected a register"));
            } else {
                flags |= name.map_or(ItemFlags::empty(), |_| ItemFlags::NAMED);
                items.push(Item { value, flags, name: name.take() });
            }
        }
        let list: fn(Span) -> Operand = if receives { Operand::Targets } else { Operand::Args };
        let list = list(self.unit.list(items));
        self.unit.push(op, &[list]);
        Ok(())
    }
}

/// The numbers in `"0, 0x20"` or `"(0, 0x20)"`.
fn flag_words(text: &str) -> Option<Vec<u32>> {
    let text = text.trim();
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text);
    let number = |word: &str| {
        let (digits, radix) = match word.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&word[2..], 16),
            [b'0', b'b' | b'B', ..] => (&word[2..], 2),
            [b'0', ..] => (word, 8),
            _ => (word, 10),
        };
        u32::from_str_radix(digits, radix).ok()
    };
    text.split([',', ' ', '\t']).filter(|word| !word.is_empty()).map(number).collect()
}
