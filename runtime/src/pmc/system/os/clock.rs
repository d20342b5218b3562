//! The time of day, and the calendar.

use std::time::{SystemTime, UNIX_EPOCH};

use tz::{DateTime, LocalTimeType};

use crate::Vm;
use crate::constants::Constants;
use crate::error::{ErrorType, Res, fail};
use crate::limits::Outside;

const DAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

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

pub struct Date(DateTime);

impl Date {
    pub fn universal(seconds: i64) -> Res<Date> {
        Date::at(seconds, LocalTimeType::utc())
    }

    /// In a sandbox, which may not read the time zone, this is UTC too.
    pub fn local(vm: &mut Vm, seconds: i64) -> Res<Date> {
        let Ok(permit) = vm.permit(Outside::Environment) else { return Date::universal(seconds) };
        let system = &mut vm.types.system;
        Date::at(seconds, system.time_zone.at(permit, &system.environment, seconds))
    }

    fn at(seconds: i64, offset: LocalTimeType) -> Res<Date> {
        match DateTime::from_timespec_and_local(seconds, 0, offset) {
            Ok(date) => Ok(Date(date)),
            Err(_) => fail(ErrorType::ValueError, format!("the time {seconds} is outside the calendar")),
        }
    }

    /// Months count from 1, and the year is given in full.
    fn field(&self, field: DateField) -> i64 {
        let date = &self.0;
        match field {
            DateField::Second => date.second().into(),
            DateField::Minute => date.minute().into(),
            DateField::Hour => date.hour().into(),
            DateField::Day => date.month_day().into(),
            DateField::Month => date.month().into(),
            DateField::Year => date.year().into(),
            DateField::Weekday => date.week_day().into(),
            DateField::DayOfYear => date.year_day().into(),
            DateField::IsSummerTime => date.local_time_type().is_dst().into(),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = i64> {
        DateField::ALL.iter().map(|field| self.field(field.0))
    }
}

/// The form of C's `asctime`, with its newline.
impl std::fmt::Display for Date {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let date = &self.0;
        let (weekday, month) = (DAYS[usize::from(date.week_day())], MONTHS[usize::from(date.month()) - 1]);
        let (day, hour, minute, second) = (date.month_day(), date.hour(), date.minute(), date.second());
        writeln!(out, "{weekday} {month} {day:2} {hour:02}:{minute:02}:{second:02} {}", date.year())
    }
}
