//! The profiler. A timer thread raises the poll flag, and the VM then books the time since its last sample.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Interrupted, Location, SubRef};
use crate::Vm;

const PERIOD: Duration = Duration::from_millis(1);
/// A sample sees only this many of the innermost callers, which bounds its cost.
const MOST_CALLERS: usize = 1000;

/// Where the wall-clock time went.
#[derive(Default)]
#[non_exhaustive]
pub struct Profile {
    pub samples: usize,
    /// The time in the last sub of each chain of calls. A sub that calls itself is there once.
    pub stacks: HashMap<Vec<SubRef>, Duration>,
    pub instructions: HashMap<Location, Duration>,
}

pub struct Sampler {
    latest: Instant,
    profile: Profile,
}

impl Vm {
    /// Call this before the program runs, as code that is already compiled takes no samples.
    pub fn start_profile(&mut self) -> std::io::Result<()> {
        let flag = Arc::downgrade(self.poll_flag());
        std::thread::Builder::new().spawn(move || {
            std::thread::sleep(PERIOD);
            while flag.upgrade().inspect(|flag| flag.store(true, Ordering::Relaxed)).is_some() {
                std::thread::sleep(PERIOD);
            }
        })?;
        self.observation.sampler =
            Some(Box::new(Sampler { latest: Instant::now(), profile: Profile::default() }));
        Ok(())
    }

    /// Stops sampling, and gives the samples.
    pub fn take_profile(&mut self) -> Profile {
        self.observation.sampler.take().map(|sampler| sampler.profile).unwrap_or_default()
    }

    pub(super) fn sample(&mut self, Interrupted { code, instructions, depth }: Interrupted) {
        let Some(mut sampler) = self.observation.sampler.take() else { return };
        let callers = self.stack().map(|(frame, _)| frame).filter(|frame| frame.depth() < depth);
        let mut chain = vec![code];
        chain.extend(callers.take(MOST_CALLERS).map(|frame| frame.code()));
        chain.dedup();

        let (now, profile) = (Instant::now(), &mut sampler.profile);
        let spent = now - std::mem::replace(&mut sampler.latest, now);
        profile.samples += 1;
        *profile.stacks.entry(chain.into_iter().rev().map(SubRef::of).collect()).or_default() += spent;
        // The suspects take turns, so each gets an even share.
        let (first, last) = instructions.into_inner();
        let pc = (first + profile.samples % (last - first + 1)).min(code.definition().code.len() - 1);
        *profile.instructions.entry(Location { sub: SubRef::of(code), pc }).or_default() += spent;
        self.observation.sampler = Some(sampler);
    }
}
