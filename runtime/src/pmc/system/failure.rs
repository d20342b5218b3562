//! An op that cannot open or find something gives an Undef, for the program to test. If the program uses it instead,
//! the exception says where it came from.

use std::fmt::Display;

use conure_pbc::Type;

use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error};
use crate::heap::Pmc;

const PROPERTY: &str = "_failure";

impl Vm {
    pub(super) fn undef_for_failure(&mut self, attempt: impl Display, cause: &str) -> Res<Pmc> {
        let (name, text) =
            (self.heap.str_from(PROPERTY), self.heap.str_from(&format!("{attempt} failed: {cause}")));
        let (undef, properties) = (self.heap.new_blank(Type::Undef), self.heap.new_hash());
        properties.set_keyed(self, name.into(), text.into())?;
        self.heap.set_properties(undef, properties);
        Ok(undef)
    }

    /// What failed and why, if this PMC was given in place of a result.
    pub(super) fn failure_behind(&mut self, pmc: Pmc) -> Option<String> {
        let properties = self.heap.properties(pmc).non_null().filter(|_| pmc.pmc_type() == Type::Undef)?;
        let name = self.heap.str_from(PROPERTY);
        let text = self.heap.hash_get(properties, name).filter(|text| text.pmc_type() == Type::String)?;
        Some(text.get_string(self).ok()?.to_string())
    }

    /// The exception for a PMC that is not what an op needs. Any failure behind it follows the message.
    #[cold]
    pub(crate) fn misused(&mut self, pmc: Pmc, error_type: ErrorType, message: impl Display) -> Unwind {
        match self.failure_behind(pmc) {
            Some(failure) => error(error_type, format!("{message} ({failure})")),
            None => error(error_type, message.to_string()),
        }
    }
}
