//! The include files that are built in. Each is made from the definitions that the runtime uses.

use crate::constants::Constants;
use crate::error::{ErrorType, Severity};
use crate::pmc::{code, system};

pub fn include_file(name: &str) -> Option<String> {
    Some(match name {
        "cclass.pasm" => crate::string::CharClass::include_file(),
        "stringinfo.pasm" => crate::ops::string::StringInfo::include_file(),
        "except_severity.pasm" => Severity::include_file(),
        "except_types.pasm" => ErrorType::include_file(),
        "iterator.pasm" => crate::pmc::iterator::Start::include_file(),
        "mmd.pasm" => crate::pmc::object::mmd_include_file(),
        "pmctypes.pasm" => crate::pmc::object::types_include_file(),
        _ => return code::flags::include_file(name).or_else(|| system::include_file(name)),
    })
}
