//! Facts about the platform.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use crate::limits::Permit;

constants! {
    /// What `sysinfo` is asked for.
    Sysinfo {
        IntSize "SYSINFO_PARROT_INTSIZE" = 1,
        NumSize "SYSINFO_PARROT_FLOATSIZE",
        PointerSize "SYSINFO_PARROT_POINTERSIZE",
        Os "SYSINFO_PARROT_OS",
        OsVersion "SYSINFO_PARROT_OS_VERSION",
        OsVersionNumber "SYSINFO_PARROT_OS_VERSION_NUMBER",
        CpuFamily "SYSINFO_CPU_ARCH",
        CpuModel "SYSINFO_CPU_TYPE",
    }
}

impl Sysinfo {
    pub fn size(self) -> Option<usize> {
        match self {
            Sysinfo::IntSize => Some(size_of::<i64>()),
            Sysinfo::NumSize => Some(size_of::<f64>()),
            Sysinfo::PointerSize => Some(size_of::<usize>()),
            _ => None,
        }
    }

    /// Without a permit, it tells only what Conure was built for.
    pub fn text(self, permit: Option<Permit>) -> Option<String> {
        let machine = || permit.map(|_| rustix::system::uname());
        Some(match self {
            // Programs compare this with the names that Perl gives.
            Sysinfo::Os if cfg!(target_os = "macos") => "darwin".into(),
            Sysinfo::Os => std::env::consts::OS.into(),
            Sysinfo::OsVersion | Sysinfo::OsVersionNumber => {
                machine()?.release().to_string_lossy().into_owned()
            }
            Sysinfo::CpuFamily => std::env::consts::ARCH.into(),
            Sysinfo::CpuModel => machine()?.machine().to_string_lossy().into_owned(),
            _ => return None,
        })
    }
}
