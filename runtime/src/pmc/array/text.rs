//! Arrays to text and back.

use conure_pbc::{Kind, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, error};
use crate::heap::{Heap, Pmc, Str};
use crate::string::StrBuilder;

/// An array of booleans as ones and zeros.
pub fn bits(heap: &mut Heap, array: Pmc) -> Str {
    let digits: String =
        heap.elements::<bool>(array).iter().map(|&bit| if bit { '1' } else { '0' }).collect();
    heap.str_from(&digits)
}

/// `[ 1, 2 ]`, or for a FixedPMCArray the tuple `(1, 2)`.
pub fn repr(vm: &mut Vm, array: Pmc) -> Res<Str> {
    let len = array.elements(vm)?;
    let (open, close) = match array.pmc_type() {
        Type::FixedPmcArray => ("(", if len == 1 { ",)" } else { ")" }),
        _ => ("[ ", " ]"),
    };
    let mut text = StrBuilder::default();
    text.push_text(open);
    for index in 0..len {
        let element = array.get_keyed(vm, index.into(), Kind::Pmc)?.to_pmc(vm)?;
        text.push_text(if index == 0 { "" } else { ", " });
        let element = vm.within(array, |vm| element.get_repr(vm))?;
        text.append(&vm.heap, element)?;
    }
    text.push_text(close);
    Ok(text.finish(&mut vm.heap))
}

/// The numbers of a list such as `(1, 0x10, 0b11)`.
pub fn parse_integers(source: Str) -> Res<Vec<i64>> {
    let source = source.to_string().to_ascii_lowercase();
    let list = source.trim_matches(|character: char| character.is_whitespace() || "()".contains(character));
    let parse = |number: &str| {
        let parsed = match number.split_at_checked(2) {
            Some(("0x", digits)) => i64::from_str_radix(digits, 16),
            Some(("0b", digits)) => i64::from_str_radix(digits, 2),
            _ => number.parse(),
        };
        parsed.map_err(|_| error(ErrorType::ValueError, format!("'{number}' is not an integer")))
    };
    list.split_terminator(',').map(str::trim).map(parse).collect()
}
