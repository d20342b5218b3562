//! The time zone that a VM's environment names. The C library knows only the process's, and keeps it in a global.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, Instant};

use tz::{LocalTimeType, TimeZone, TimeZoneSettings};

use super::Environment;
use crate::limits::Permit;

const SYSTEM_ZONE: &str = "/etc/localtime";
/// When summer time starts and ends if `TZ` has one and does not say. C libraries take the rule of the United States.
const USUAL_RULE: &str = ",M3.2.0,M11.1.0";
/// Real ones have a few kilobytes.
const LONGEST_FILE: u64 = 1 << 20;
/// The system's zone may be changed while a program runs.
const KEPT_FOR: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct ZoneCache(Option<Found>);

struct Found {
    /// `TZ` and `TZDIR`.
    settings: [Option<OsString>; 2],
    when: Instant,
    zone: TimeZone,
}

impl ZoneCache {
    /// How local time stands to UTC at a moment. A zone that cannot be understood is UTC, as in C.
    pub fn at(&mut self, permit: Permit, environment: &Environment, seconds: i64) -> LocalTimeType {
        let settings = ["TZ", "TZDIR"].map(|name| environment.get(permit, name.as_ref()));
        self.0.take_if(|found| found.settings != settings || found.when.elapsed() > KEPT_FOR);
        let found = self.0.get_or_insert_with(|| {
            let zone = find(settings[0].as_deref(), settings[1].as_deref()).unwrap_or_else(TimeZone::utc);
            Found { settings, when: Instant::now(), zone }
        });
        let zone = found.zone.as_ref();
        // A file with no rule for the future stays at its last change.
        let latest = || zone.local_time_types().get(zone.transitions().last()?.local_time_type_index());
        zone.find_local_time_type(seconds).ok().or_else(latest).copied().unwrap_or(LocalTimeType::utc())
    }
}

/// The name is that of a file, in the folder or the system's own, or else a rule such as `EST5EDT`.
fn find(name: Option<&OsStr>, folder: Option<&OsStr>) -> Option<TimeZone> {
    let Some(name) = name else { return read(SYSTEM_ZONE.as_ref()) };
    let name = OsStr::from_bytes(name.as_bytes().strip_prefix(b":").unwrap_or(name.as_bytes()));
    let in_file = match folder.filter(|folder| !folder.is_empty()) {
        Some(folder) => read(&Path::new(folder).join(name)),
        None => TimeZoneSettings::DEFAULT_DIRECTORIES.iter().find_map(|it| read(&Path::new(it).join(name))),
    };
    let with_rule = |ending: &str| parse_rule(&[name.as_bytes(), ending.as_bytes()].concat());
    in_file.or_else(|| with_rule("")).or_else(|| with_rule(USUAL_RULE))
}

/// The parser takes the whole syntax of rules, with times of change outside the day, only at the end of a zone file.
/// So this makes the least such file: version 3, with one type of time and no changes, first in 32 bits and then in 64.
fn parse_rule(rule: &[u8]) -> Option<TimeZone> {
    let counts = [0_u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let section = [&b"TZif3"[..], &[0; 15], &counts, &[0; 6], b"UTC\0"].concat();
    TimeZone::from_tz_data(&[&section[..], &section, b"\n", rule, b"\n"].concat()).ok()
}

fn read(path: &Path) -> Option<TimeZone> {
    path.metadata().ok().filter(|file| file.is_file() && file.len() <= LONGEST_FILE)?;
    TimeZone::from_tz_data(&std::fs::read(path).ok()?).ok()
}
