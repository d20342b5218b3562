//! The configuration hash: what Parrot's libraries and compilers ask about the build.

use std::env::consts;
use std::ffi::{c_int, c_long, c_short};

use super::{Info, new_hash};
use crate::Vm;
use crate::error::Res;
use crate::heap::Pmc;
use crate::value::Value;

/// The facts that are text. `VERSION` and its parts are those of the Parrot that Conure follows.
const TEXTS: &[(&str, &str)] = &[
    ("VERSION", "0.6.4"),
    ("DEVEL", ""),
    ("conure_version", env!("CARGO_PKG_VERSION")),
    ("test_prog", "conure"),
    ("osname", if cfg!(target_os = "macos") { "darwin" } else { consts::OS }),
    ("cpuarch", if cfg!(target_arch = "x86_64") { "amd64" } else { consts::ARCH }),
    ("byteorder", if cfg!(target_endian = "big") { "87654321" } else { "12345678" }),
    ("slash", std::path::MAIN_SEPARATOR_STR),
    ("exe", consts::EXE_SUFFIX),
    ("load_ext", consts::DLL_SUFFIX),
    ("share_ext", consts::DLL_SUFFIX),
    ("o", ".o"),
    ("a", ".a"),
    ("iv", "long"),
    ("nv", "double"),
];

const NUMBERS: &[(&str, usize)] = &[
    ("MAJOR", 0),
    ("MINOR", 6),
    ("PATCH", 4),
    ("revision", 0),
    ("has_icu", 1),
    ("HAS_GMP", 1),
    ("jitcapable", 0),
    ("execcapable", 0),
    ("bigendian", cfg!(target_endian = "big") as usize),
    ("intvalsize", size_of::<i64>()),
    ("numvalsize", size_of::<f64>()),
    ("nvsize", size_of::<f64>()),
    ("doublesize", size_of::<f64>()),
    ("floatsize", size_of::<f32>()),
    ("shortsize", size_of::<c_short>()),
    ("intsize", size_of::<c_int>()),
    ("longsize", size_of::<c_long>()),
    ("ptrsize", size_of::<usize>()),
];

impl Vm {
    pub(super) fn new_config(&mut self) -> Res<Pmc> {
        let prefix = self.string_info(Info::RuntimePrefix as i64)?;
        let archname = self.heap.str_from(&format!("{}-{}", consts::ARCH, consts::OS));
        let mut entries: Vec<(&str, Value)> =
            vec![("prefix", prefix.into()), ("build_dir", prefix.into()), ("archname", archname.into())];
        entries.extend(TEXTS.iter().map(|&(key, text)| (key, self.heap.str_from(text).into())));
        entries.extend(NUMBERS.iter().map(|&(key, number)| (key, Value::Int(number as i64))));
        new_hash(self, entries)
    }
}
