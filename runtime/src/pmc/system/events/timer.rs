//! The settings of a Timer, and its countdown.

use std::time::{Duration, Instant};

use conure_pbc::{Kind, Type};

use super::record::{Field, Record};
use crate::Vm;
use crate::constants::Constants;
use crate::error::{ErrorType, Res, error};
use crate::heap::Pmc;
use crate::value::Value;

const MICROSECONDS: f64 = 1e6;
/// Any longer wait is as good as endless, and might overflow the clock.
const LONGEST_WAIT: Duration = Duration::from_secs(1 << 32);

constants! {
    /// A key of a Timer.
    Setting {
        Seconds "PARROT_TIMER_SEC",
        Microseconds "PARROT_TIMER_USEC",
        Delay "PARROT_TIMER_NSEC",
        Repeats "PARROT_TIMER_REPEAT",
        Interval "PARROT_TIMER_INTERVAL",
        Running "PARROT_TIMER_RUNNING",
        Handler "PARROT_TIMER_HANDLER",
        Count "PARROT_TIMER_MAX",
    }
}

/// A negative wait, or NaN, is none.
pub fn seconds_after(start: Instant, seconds: f64) -> Instant {
    start + Duration::from_secs_f64(seconds.max(0.0).min(LONGEST_WAIT.as_secs_f64()))
}

#[derive(Clone, Copy, Default)]
pub struct Countdown {
    delay: f64,
    /// Between repeats. If it is 0, the delay serves.
    interval: f64,
    /// How many more times it goes off after the next. A negative count never runs out.
    repeats: i64,
    /// When it next goes off, if it is running.
    pub due: Option<Instant>,
}

impl Countdown {
    /// Gives when it is due.
    pub fn start(&mut self) -> Instant {
        *self.due.insert(seconds_after(Instant::now(), self.delay))
    }

    /// Sets the next repeat, or stops.
    pub fn went_off(&mut self, now: Instant) {
        let wait = if self.interval > 0.0 { self.interval } else { self.delay };
        self.due = (self.repeats != 0).then(|| seconds_after(now, wait));
        self.repeats -= i64::from(self.repeats > 0);
    }
}

/// A timer from an array of keys and values in turn. It starts, if it is to, once all are set.
pub fn from_settings(vm: &mut Vm, settings: Pmc) -> Res<Pmc> {
    let timer = Record::create(vm, Type::Timer)?;
    let mut running = false;
    for index in settings.indices(vm)?.step_by(2) {
        let key = settings.element(vm, index, Kind::Int)?;
        let setting = setting_for(vm, key)?;
        let kind = match setting {
            Setting::Handler => Kind::Pmc,
            Setting::Delay | Setting::Interval => Kind::Num,
            _ => Kind::Int,
        };
        match (setting, settings.get_keyed(vm, (index + 1).into(), kind)?) {
            (Setting::Running, value) => running = value.is_true(vm)?,
            (_, value) => change(vm, timer, key, value)?,
        }
    }
    change(vm, timer, (Setting::Running as i64).into(), running.into()).map(|()| timer)
}

fn setting_for(vm: &mut Vm, key: Value) -> Res<Setting> {
    let number = key.to_int(vm)?;
    let setting = Setting::numbered(number).filter(|&setting| setting != Setting::Count);
    setting.ok_or_else(|| error(ErrorType::InvalidOperation, format!("Unknown timer attribute: {number}")))
}

pub fn setting(vm: &mut Vm, timer: Pmc, key: Value) -> Res<Value> {
    let countdown = vm.heap.body::<Record>(timer)?.countdown;
    Ok(match setting_for(vm, key)? {
        Setting::Seconds => (countdown.delay as i64).into(),
        Setting::Microseconds => ((countdown.delay.fract() * MICROSECONDS).round() as i64).into(),
        Setting::Delay => countdown.delay.into(),
        Setting::Repeats => countdown.repeats.into(),
        Setting::Interval => countdown.interval.into(),
        Setting::Running => countdown.due.is_some().into(),
        Setting::Handler | Setting::Count => Field::Code.get::<Pmc>(vm, timer)?.into(),
    })
}

pub fn change(vm: &mut Vm, timer: Pmc, key: Value, value: Value) -> Res<()> {
    let setting = setting_for(vm, key)?;
    if setting == Setting::Handler {
        return Field::Code.set(vm, timer, value);
    }
    let number = value.to_num(vm)?;
    let countdown = &mut vm.heap.body_mut::<Record>(timer)?.countdown;
    match setting {
        Setting::Seconds | Setting::Delay => countdown.delay = number,
        Setting::Microseconds => countdown.delay = countdown.delay.trunc() + number / MICROSECONDS,
        Setting::Repeats => countdown.repeats = number as i64,
        Setting::Interval => countdown.interval = number,
        _ if number == 0.0 => {
            countdown.due = None;
            super::scheduler::forget_timer(vm, timer);
        }
        _ => return vm.schedule(timer),
    }
    Ok(())
}
