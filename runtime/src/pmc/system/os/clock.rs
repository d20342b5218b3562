//! The time of day, and the calendar.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::mem::MaybeUninit;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::constants::Constants;
use crate::error::{ErrorType, Res, fail};
use crate::limits::Permit;

const DAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

unsafe extern "C" {
    /// Makes the C library look at `TZ` again.
    fn tzset();
}

/// Seconds since 1970.
pub fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |since| since.as_secs_f64())
}

constants! {
    /// An index into what `decodetime` gives.
    DateField {
        Second "TM_SEC",
        Minute "TM_MIN",
        Hour "TM_HOUR",
        Day "TM_MDAY",
        Month "TM_MON",
        Year "TM_YEAR",
        Weekday "TM_WDAY",
        DayOfYear "TM_YDAY",
        IsSummerTime "TM_ISDST",
    }
}

pub struct Date(libc::tm);

impl Date {
    /// The time is local with a permit to read the time zone, and otherwise UTC.
    pub fn at(seconds: i64, local: Option<Permit>) -> Res<Date> {
        let (convert, mut date) =
            (if local.is_some() { libc::localtime_r } else { libc::gmtime_r }, MaybeUninit::uninit());
        // SAFETY: both pointers are valid, and the result is either null or the date, filled in.
        let converted = unsafe {
            tzset();
            convert(&seconds, date.as_mut_ptr()).as_ref()
        };
        match converted {
            Some(&date) => Ok(Date(date)),
            None => fail(ErrorType::ValueError, format!("the time {seconds} is outside the calendar")),
        }
    }

    /// Months count from 1, and the year is given in full.
    fn field(&self, field: DateField) -> i64 {
        let date = &self.0;
        match field {
            DateField::Second => date.tm_sec.into(),
            DateField::Minute => date.tm_min.into(),
            DateField::Hour => date.tm_hour.into(),
            DateField::Day => date.tm_mday.into(),
            DateField::Month => i64::from(date.tm_mon) + 1,
            DateField::Year => i64::from(date.tm_year) + 1900,
            DateField::Weekday => date.tm_wday.into(),
            DateField::DayOfYear => date.tm_yday.into(),
            DateField::IsSummerTime => date.tm_isdst.into(),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = i64> {
        DateField::ALL.iter().map(|field| self.field(field.0))
    }
}

/// The form of C's `asctime`, with its newline.
impl std::fmt::Display for Date {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let libc::tm { tm_wday, tm_mon, tm_mday, tm_hour, tm_min, tm_sec, .. } = self.0;
        let (day, month, year) =
            (DAYS[tm_wday as usize], MONTHS[tm_mon as usize], self.field(DateField::Year));
        writeln!(out, "{day} {month} {tm_mday:2} {tm_hour:02}:{tm_min:02}:{tm_sec:02} {year}")
    }
}
