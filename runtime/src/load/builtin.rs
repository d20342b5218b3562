//! The files that are built in: libraries written in PIR, and includes made from the runtime's definitions.

use crate::constants::Constants;
use crate::error::{ErrorType, Severity};
use crate::pmc::{code, system};

/// A file by its name, which may start with the folders in which Parrot keeps it.
pub fn file(name: &str) -> Option<String> {
    let within = |folder| name.rsplit_once(folder).map_or(name, |(_, rest)| rest);
    library_file(within("library/")).map(String::from).or_else(|| include_file(within("include/")))
}

fn library_file(name: &str) -> Option<&'static str> {
    Some(match name {
        "Data/Dumper.pir" => include_str!("../../parrot/library/Data/Dumper.pir"),
        "Test/More.pir" => include_str!("../../parrot/library/Test/More.pir"),
        "Test/More/Matcher.pir" => include_str!("../../parrot/library/Test/More/Matcher.pir"),
        "Test/More/Pattern.pir" => include_str!("../../parrot/library/Test/More/Pattern.pir"),
        "dumper.pir" => include_str!("../../parrot/library/dumper.pir"),
        _ => return None,
    })
}

fn include_file(name: &str) -> Option<String> {
    Some(match name {
        "cclass.pasm" => crate::string::CharClass::include_file(),
        "stringinfo.pasm" => crate::ops::string::StringInfo::include_file(),
        "except_severity.pasm" => Severity::include_file(),
        "except_types.pasm" => ErrorType::include_file(),
        "iterator.pasm" => crate::pmc::iterator::Start::include_file(),
        "mmd.pasm" => crate::pmc::object::mmd_include_file(),
        "pmctypes.pasm" => crate::pmc::object::types_include_file(),
        "test_more.pir" => include_str!("../../parrot/include/test_more.pir").into(),
        _ => return code::flags::include_file(name).or_else(|| system::include_file(name)),
    })
}
